#include "cases/runner/run/shipped.hpp"

namespace arenite::cases {
namespace {

/// The checkout that the program's build folder lies in, so that it may be moved, or else the one
/// that it was built from.
std::filesystem::path checkout_folder() {
  std::error_code ignored;
  auto above = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
  if (above.is_absolute() && std::filesystem::exists(above / "cases/runner/stage.hpp", ignored)) {
    return above;
  }
  return ARENITE_SOURCE_DIR;
}

}  // namespace

std::filesystem::path shipped_cases_folder() {
  return checkout_folder() / "cases";
}

std::filesystem::path shipped_python_folder() {
  return checkout_folder() / "postproc/python";
}

}  // namespace arenite::cases
