#pragma once

// The program's commands. Each returns its exit status, and throws std::invalid_argument for bad
// input.

#include <filesystem>
#include <string>
#include <vector>

#include "app/runner/run/folder.hpp"

namespace arenite::app {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;

struct RunOptions {
  std::filesystem::path case_file;
  std::vector<std::string> settings;
  std::filesystem::path out;  ///< empty: results/NAME, after the case's file
  int threads = 1;
  Reuse reuse = Reuse::refuse;
  bool report = true;
  bool alone = false;  ///< ignores the other tasks of a launcher
};

int run_command(const RunOptions& options);
int check_command(const RunOptions& options);

/// Lists the shipped cases, or copies the named one with its input files.
int new_command(const std::string& name, const std::filesystem::path& target);

/// Prints the reference: all of it, or that of one table or kind.
int keys_command(const std::string& topic, bool markdown);

int report_command(const std::filesystem::path& folder);

struct ConvertOptions {
  std::string from;
  std::string to;
  std::string format;  ///< empty: told from the target's extension
  std::vector<std::string> settings;
  bool overwrite = false;
};

int convert_command(const ConvertOptions& options);

}  // namespace arenite::app
