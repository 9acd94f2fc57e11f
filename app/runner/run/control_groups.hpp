#pragma once

#include <filesystem>
#include <limits>

namespace arenite::app {

/// What a container or a batch system allows; infinite where it sets no limit.
struct ControlGroupLimits {
  double memory = std::numeric_limits<double>::infinity();  ///< bytes
  double cores = std::numeric_limits<double>::infinity();   ///< may be a fraction
};

/// The tightest limits of the process's control groups and of those above them, in versions 1
/// and 2. `root` is the folder that holds proc and sys.
ControlGroupLimits control_group_limits(const std::filesystem::path& root = "/");

}  // namespace arenite::app
