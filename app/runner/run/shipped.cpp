#include "app/runner/run/shipped.hpp"

namespace arenite::app {
namespace {

constexpr const char* python_folder_name = "python";

/// The installation or the checkout that the program lies in, so that either may be moved.
std::filesystem::path data_folder() {
  std::error_code ignored;
  const auto above =
      std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
  for (const std::filesystem::path& folder : {above / "share/arenite", above}) {
    if (folder.is_absolute() &&
        std::filesystem::exists(folder / python_folder_name / "arenite", ignored)) {
      return folder;
    }
  }
  return data_folder_when_built();
}

}  // namespace

std::filesystem::path shipped_cases_folder() {
  return data_folder() / "cases";
}

std::filesystem::path shipped_python_folder() {
  return data_folder() / python_folder_name;
}

}  // namespace arenite::app
