#include "app/runner/run/report.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <sstream>
#include <utility>
#include <vector>

#include "app/runner/run/shipped.hpp"

namespace arenite::app {
namespace {

constexpr int modules_missing = 77;

/// Its arguments are the package's parent folder, which takes the working directory's place in
/// the search path, and those of the package's command. It draws once it can read a byte.
constexpr const char* report_script = R"(
import sys
sys.path[:] = [sys.argv.pop(1)] + [folder for folder in sys.path if folder]
import gc, os, signal
signal.signal(signal.SIGINT, signal.SIG_DFL)  # or Ctrl-C in a stage would print a traceback
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("OMPI_COMM_WORLD_SIZE", None)  # or Debian's h5py tries to join the ranks
gc.disable()
try:
    import h5py, jinja2, matplotlib, numpy
except Exception:
    sys.exit(77)
import arenite.__main__, arenite.report
arenite.report.prepare()
# The modules stay to the end, so neither the collector nor an orderly exit need walk them.
gc.freeze()
gc.set_threshold(100000)
gc.enable()
status = arenite.__main__.main() if os.read(0, 1) else 0
sys.stderr.flush()
os._exit(status)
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

/// Returns 0 if the program cannot be started.
pid_t start_program(std::vector<std::string> words, int input) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  // SIGTERM is blocked here while stages run.
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments[0], &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error == 0 ? child : 0;
}

}  // namespace

ReportProcess::ReportProcess(const std::filesystem::path& folder, int processes,
                             std::string python) {
  if (python.empty()) python = python_candidates().front();
  if (pipe2(order_.data(), O_CLOEXEC) != 0) return;
  child_ = start_program(
      {python, "-B", "-c", report_script, shipped_python_folder().string(), "report",
       std::filesystem::absolute(folder).string(), "--processes", std::to_string(processes)},
      order_[0]);
}

ReportProcess::~ReportProcess() {
  for (const int end : order_) {
    if (end >= 0) close(end);
  }
  if (child_ == 0) return;
  kill(child_, SIGKILL);
  waitpid(child_, nullptr, 0);
}

ReportStatus ReportProcess::draw() {
  if (child_ == 0 || write(order_[1], "\n", 1) != 1) return ReportStatus::no_python;
  int status = 0;
  if (waitpid(std::exchange(child_, 0), &status, 0) < 0 || !WIFEXITED(status))
    return ReportStatus::failed;
  if (WEXITSTATUS(status) == modules_missing) return ReportStatus::no_python;
  return WEXITSTATUS(status) == 0 ? ReportStatus::drawn : ReportStatus::failed;
}

bool ReportProcess::is_alive() {
  if (child_ != 0 && waitpid(child_, nullptr, WNOHANG) != 0) child_ = 0;
  return child_ != 0;
}

ReportStatus draw_report(const std::filesystem::path& folder, int processes) {
  for (const std::string& python : python_candidates()) {
    const ReportStatus status = ReportProcess(folder, processes, python).draw();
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
