#include "app/runner/run/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

namespace arenite::app {
namespace {

/// Where a hierarchy of groups shows in the file system.
struct GroupMount {
  std::filesystem::path top_group;  ///< in a container, the container's own
  std::filesystem::path folder;
};

bool lists_controller(const std::string& list, const std::string& controller) {
  return ("," + list + ",").find("," + controller + ",") != std::string::npos;
}

/// The kernel writes a blank or a backslash in a mount's path as \ and three octal digits.
std::string unescape_mount_path(std::string path) {
  for (auto at = path.find('\\'); at != std::string::npos; at = path.find('\\', at + 1)) {
    const long code = std::strtol(path.substr(at + 1, 3).c_str(), nullptr, 8);
    path.replace(at, 4, 1, static_cast<char>(code));
  }
  return path;
}

/// An empty controller stands for version 2, which has one hierarchy for all.
std::vector<GroupMount> group_mounts(const std::filesystem::path& root,
                                     const std::string& controller) {
  std::vector<GroupMount> mounts;
  std::ifstream lines(root / "proc/self/mountinfo");
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string word, top_group, folder, type, options;
    words >> word >> word >> word >> top_group >> folder;
    while (word != "-" && words >> word) {
    }
    words >> type >> word >> options;
    const bool matches = controller.empty()
                             ? type == "cgroup2"
                             : type == "cgroup" && lists_controller(options, controller);
    const auto place = root / std::filesystem::path(unescape_mount_path(folder)).relative_path();
    std::error_code hidden;
    if (matches && std::filesystem::exists(place, hidden)) {
      mounts.push_back({unescape_mount_path(top_group), place});
    }
  }
  if (mounts.empty()) mounts.push_back({"/", root / "sys/fs/cgroup" / controller});
  return mounts;
}

/// The folders of the process's group under a controller, and of all visible groups above it.
std::vector<std::filesystem::path> group_folders(const std::filesystem::path& root,
                                                 const std::string& controller) {
  std::filesystem::path group = "/";
  std::ifstream lines(root / "proc/self/cgroup");
  for (std::string number, list, path; std::getline(lines, number, ':') &&
                                       std::getline(lines, list, ':') &&
                                       std::getline(lines, path);) {
    if (lists_controller(list, controller)) group = path;
  }
  std::vector<std::filesystem::path> folders;
  for (const GroupMount& mount : group_mounts(root, controller)) {
    folders.push_back(mount.folder);
    for (const std::filesystem::path& name : group.lexically_relative(mount.top_group)) {
      if (name == "." || name == "..") break;
      folders.push_back(folders.back() / name);
    }
  }
  return folders;
}

/// The positive number at a place in a file. No limit is written as "max" or -1.
std::optional<double> limit_in(const std::filesystem::path& file, int place = 0) {
  std::ifstream numbers(file);
  double number = 0;
  for (int read = 0; read <= place; ++read) numbers >> number;
  return numbers && number > 0 ? std::optional(number) : std::nullopt;
}

/// In version 1 this also covers the groups above, which a container cannot see.
std::optional<double> inherited_memory_limit(const std::filesystem::path& folder) {
  std::ifstream statistics(folder / "memory.stat");
  double bytes = 0;
  for (std::string name; statistics >> name >> bytes;) {
    if (name == "hierarchical_memory_limit") return bytes;
  }
  return std::nullopt;
}

}  // namespace

ControlGroupLimits control_group_limits(const std::filesystem::path& root) {
  ControlGroupLimits limits;
  const auto limit_memory = [&](std::optional<double> bytes) {
    if (bytes) limits.memory = std::min(limits.memory, *bytes);
  };
  const auto limit_cores = [&](std::optional<double> quota, std::optional<double> period) {
    if (quota && period) limits.cores = std::min(limits.cores, *quota / *period);
  };
  for (const std::filesystem::path& folder : group_folders(root, "")) {
    limit_memory(limit_in(folder / "memory.max"));
    limit_cores(limit_in(folder / "cpu.max"), limit_in(folder / "cpu.max", 1));
  }
  for (const std::filesystem::path& folder : group_folders(root, "memory")) {
    limit_memory(limit_in(folder / "memory.limit_in_bytes"));
    limit_memory(inherited_memory_limit(folder));
  }
  for (const std::filesystem::path& folder : group_folders(root, "cpu")) {
    limit_cores(limit_in(folder / "cpu.cfs_quota_us"), limit_in(folder / "cpu.cfs_period_us"));
  }
  return limits;
}

}  // namespace arenite::app
