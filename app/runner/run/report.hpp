#pragma once

#include <filesystem>
#include <string>

namespace arenite::app {

enum class ReportStatus { drawn, no_python, failed };

/// Has the Python package draw folder/report.html, with the first python3 that imports its modules:
/// $ARENITE_PYTHON alone if that is set, or else Debian's and then those on the PATH.
ReportStatus draw_report(const std::filesystem::path& folder);

/// Why there is no report, and how to get it.
std::string explain_missing_report(ReportStatus status, const std::filesystem::path& folder);

}  // namespace arenite::app
