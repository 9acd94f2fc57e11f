#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "app/runner/input/value.hpp"

namespace arenite::app {

inline constexpr const char* summary_file_name = "summary.json";
inline constexpr const char* report_file_name = "report.html";
inline constexpr const char* resolved_case_name = "case.resolved.toml";
inline constexpr const char* members_folder_name = "members";
inline constexpr const char* checkpoints_folder_name = "checkpoints";
/// Which stages are finished, and their timings.
inline constexpr const char* progress_file_name = ".arenite/progress.h5";
/// Holds a run's folder for each row of stages that members share.
inline constexpr const char* shared_folder_name = ".arenite/shared";

/// Whether the folder holds a finished stage or a checkpoint.
bool has_begun(const std::filesystem::path& folder);

/// Copies all that the stages of one run saved, as far as they did, into another's folder.
void copy_stage_files(const std::filesystem::path& from, const std::filesystem::path& to);
/// Comes after the files, as it makes the stages count as finished there.
void copy_progress(const std::filesystem::path& from, const std::filesystem::path& to);

void remove_shared_stages(const std::filesystem::path& folder);

/// What to do with a folder that is not empty.
enum class Reuse { refuse, resume, overwrite };

/// The folder of one run, locked for as long as this lives.
class RunFolder {
 public:
  /// Makes or takes over the folder, and writes the case as resolved. Throws std::invalid_argument
  /// if it is in use, may not be reused, or was started with another case.
  RunFolder(std::filesystem::path path, Reuse reuse, const Value& tree);
  RunFolder(const RunFolder&) = delete;
  RunFolder& operator=(const RunFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] bool is_resumed() const { return resumed_; }

 private:
  /// The system drops the lock with the process, however that ends.
  class Lock {
   public:
    Lock() = default;
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock();
    void take(const std::filesystem::path& folder);

   private:
    int descriptor_ = -1;
  };

  static void remove_run(const std::filesystem::path& folder);

  std::filesystem::path path_;
  Lock lock_;
  bool resumed_ = false;
};

}  // namespace arenite::app
