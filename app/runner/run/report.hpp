#pragma once

#include <sys/types.h>

#include <array>
#include <filesystem>
#include <string>

namespace arenite::app {

enum class ReportStatus { drawn, no_python, failed };

/// Has the Python package draw folder/report.html, with the first python3 that imports its modules:
/// $ARENITE_PYTHON alone if that is set, or else Debian's and then those on the PATH. It draws this
/// many figures at once.
ReportStatus draw_report(const std::filesystem::path& folder, int processes = 1);

/// One Python, which imports its modules and then waits. It ends with this object, or the program.
class ReportProcess {
 public:
  /// With no name, the first that draw_report would try.
  ReportProcess(const std::filesystem::path& folder, int processes, std::string python = "");
  ReportProcess(const ReportProcess&) = delete;
  ReportProcess& operator=(const ReportProcess&) = delete;
  ~ReportProcess();

  [[nodiscard]] bool is_alive();
  /// Call it once.
  ReportStatus draw();

 private:
  pid_t child_ = 0;
  /// A pipe to its standard input. Both ends stay open, so that writing never raises SIGPIPE.
  std::array<int, 2> order_{-1, -1};
};

/// Why there is no report, and how to get it.
std::string explain_missing_report(ReportStatus status, const std::filesystem::path& folder);

}  // namespace arenite::app
