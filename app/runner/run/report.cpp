#include "app/runner/run/report.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <sstream>
#include <vector>

#include "app/runner/run/shipped.hpp"

namespace arenite::app {
namespace {

constexpr int modules_missing = 77;

/// Its arguments are the package's parent folder, which takes the working directory's place in
/// the search path, and the run's folder.
constexpr const char* report_script = R"(
import sys
sys.path[:] = [sys.argv.pop(1)] + [folder for folder in sys.path if folder]
import os, runpy
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("OMPI_COMM_WORLD_SIZE", None)  # or Debian's h5py tries to join the ranks
try:
    import h5py, jinja2, matplotlib, numpy
except Exception:
    sys.exit(77)
runpy.run_module("arenite", run_name="__main__")
)";

std::vector<std::string> python_candidates() {
  if (const char* chosen = std::getenv("ARENITE_PYTHON")) return {chosen};
  std::vector<std::string> candidates{"/usr/bin/python3"};
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (folder.starts_with('/')) candidates.push_back(folder + "/python3");
  }
  return candidates;
}

ReportStatus try_python(const std::string& python, const std::filesystem::path& folder) {
  std::vector<std::string> words{python,
                                 "-B",
                                 "-c",
                                 report_script,
                                 shipped_python_folder().string(),
                                 "report",
                                 std::filesystem::absolute(folder).string()};
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  pid_t child = 0;
  if (posix_spawnp(&child, python.c_str(), nullptr, nullptr, arguments.data(), environ) != 0) {
    return ReportStatus::no_python;
  }
  int status = 0;
  if (waitpid(child, &status, 0) < 0 || !WIFEXITED(status)) return ReportStatus::failed;
  if (WEXITSTATUS(status) == modules_missing) return ReportStatus::no_python;
  return WEXITSTATUS(status) == 0 ? ReportStatus::drawn : ReportStatus::failed;
}

}  // namespace

ReportStatus draw_report(const std::filesystem::path& folder) {
  for (const std::string& python : python_candidates()) {
    const ReportStatus status = try_python(python, folder);
    if (status != ReportStatus::no_python) return status;
  }
  return ReportStatus::no_python;
}

std::string explain_missing_report(ReportStatus status, const std::filesystem::path& folder) {
  if (status == ReportStatus::failed) {
    return "the report could not be drawn. To try again: arenite report " + folder.string();
  }
  return fmt::format(
      "there is no report, as no python3 imports numpy, h5py, matplotlib and jinja2. Install them "
      "(Debian: python3-h5py, python3-matplotlib, python3-jinja2) or name one that has them in "
      "ARENITE_PYTHON, then run: arenite report "
      "{}",
      folder.string());
}

}  // namespace arenite::app
