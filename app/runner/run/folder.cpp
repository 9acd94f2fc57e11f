#include "app/runner/run/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "app/runner/input/address.hpp"
#include "app/runner/run/checkpoints.hpp"
#include "app/runner/run/fingerprint.hpp"
#include "io/files/replace.hpp"
#include "io/files/text.hpp"
#include "io/results/results_file.hpp"

namespace arenite::app {
namespace {

constexpr const char* state_folder_name = ".arenite";
constexpr const char* fingerprint_file_name = ".arenite/fingerprint.txt";
/// How the files of each stage and analysis begin, one to a line.
constexpr const char* prefixes_file_name = ".arenite/prefixes.txt";

std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder) {
  std::error_code ignored;
  return {std::filesystem::directory_iterator(folder, ignored), {}};
}

void remove_if_empty(const std::filesystem::path& folder) {
  rmdir(folder.c_str());
}

bool holds_files(const std::filesystem::path& folder) {
  return std::ranges::any_of(entries_of(folder), [](const std::filesystem::path& entry) {
    return entry.filename() != state_folder_name;
  });
}

/// Removes the files PREFIX + one word + one of the endings, and their unfinished twins. A user's
/// "walk.path.xlsx" or "walk.path (copy).csv" beside "walk.path.csv" stays.
void remove_files_like(const std::filesystem::path& folder, const std::string& prefix,
                       std::initializer_list<std::string_view> endings) {
  for (const std::filesystem::path& entry : entries_of(folder)) {
    std::string name = entry.filename();
    if (name.starts_with('.') && name.ends_with(".part"))
      name = name.substr(1, name.rfind('.') - 1);
    if (!name.starts_with(prefix)) continue;
    const std::size_t end = std::min(name.find_first_of(". ", prefix.size()), name.size());
    if (std::ranges::find(endings, name.substr(end)) != endings.end())
      std::filesystem::remove(entry);
  }
  remove_if_empty(folder);
}

/// Leaves the file's date alone if it is right already.
void write_if_changed(const std::filesystem::path& file, const std::string& text) {
  std::ostringstream old;
  old << std::ifstream(file, std::ios::binary).rdbuf();
  if (old.str() != text || !std::filesystem::exists(file)) io::write_text(file, text);
}

std::vector<std::string> saved_prefixes(const std::filesystem::path& folder) {
  std::vector<std::string> prefixes;
  std::ifstream lines(folder / prefixes_file_name);
  for (std::string prefix; lines >> prefix;) prefixes.push_back(prefix);
  return prefixes;
}

/// All that is made from the stages' and analyses' records.
void remove_outputs(const std::filesystem::path& folder) {
  for (const std::string name :
       {summary_file_name, report_file_name, io::results_file_name, "results.xdmf"}) {
    std::filesystem::remove(folder / name);
    std::filesystem::remove(folder / ("." + name + ".part"));
  }
  const std::initializer_list<std::string_view> pictures{".png", ".pdf", ".svg"};
  // A sweep's report also shows one member's figures.
  for (const std::filesystem::path& member : entries_of(folder / members_folder_name)) {
    for (const std::string& prefix : saved_prefixes(member)) {
      remove_files_like(folder / "figures", member.filename().string() + "." + prefix, pictures);
    }
  }
  for (const std::string& prefix : saved_prefixes(folder)) {
    remove_files_like(folder / "curves", prefix, {".csv"});
    remove_files_like(folder / "figures", prefix, pictures);
    remove_files_like(folder / "paraview" / (prefix + "frames"), "", {".h5"});
    std::filesystem::remove(folder / "paraview" / (prefix + "xdmf"));
    remove_files_like(folder / "paraview", prefix + "frames", {".xdmf"});
  }
}

std::string file_prefixes(Value tree) {
  std::string text;
  for (const Value* step : tables_of(tree, tree.find("sweep") != nullptr ? "analysis" : "stage")) {
    text += io::escape_name(step->find("name")->text) + ".\n";
  }
  return text;
}

void refuse_inputs_among_outputs(Value tree, const std::filesystem::path& folder) {
  const std::filesystem::path root = std::filesystem::weakly_canonical(folder);
  for_each_leaf(tree, "", [&](const std::string&, const Value& value) {
    if (value.file.empty()) return;
    const std::filesystem::path inside =
        std::filesystem::weakly_canonical(value.file).lexically_relative(root);
    for (const char* own : {io::results_file_name, members_folder_name, checkpoints_folder_name,
                            "curves", "paraview"}) {
      if (!inside.empty() && *inside.begin() == own) {
        value.fail(value.text, "this input would be overwritten; give another folder with --out");
      }
    }
  });
}

void check_reuse(const std::filesystem::path& folder, Reuse reuse) {
  if (reuse == Reuse::overwrite || !holds_files(folder)) return;
  if (reuse == Reuse::refuse) {
    throw std::invalid_argument(fmt::format(
        "{}: the folder is not empty; add --resume to go on, --overwrite to start again, or give "
        "another with --out",
        folder.string()));
  }
  if (!std::filesystem::exists(folder / fingerprint_file_name)) {
    throw std::invalid_argument(folder.string() +
                                ": the folder is not empty, but holds no run to resume");
  }
}

/// Hidden files are those that a crash left unfinished.
void copy_whole(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (from.filename().string().starts_with('.')) return;
  if (std::filesystem::is_directory(from)) {
    for (const auto& entry : std::filesystem::directory_iterator(from))
      copy_whole(entry.path(), to / entry.path().filename());
  } else {
    io::replace_file(to,
                     [&](const auto& temporary) { std::filesystem::copy_file(from, temporary); });
  }
}

}  // namespace

bool has_begun(const std::filesystem::path& folder) {
  return std::filesystem::exists(folder / progress_file_name) ||
         std::filesystem::exists(folder / checkpoints_folder_name);
}

void copy_stage_files(const std::filesystem::path& from, const std::filesystem::path& to) {
  for (const char* name : {io::results_file_name, "results.xdmf", "curves", "paraview"}) {
    if (std::filesystem::exists(from / name)) copy_whole(from / name, to / name);
  }
}

void copy_progress(const std::filesystem::path& from, const std::filesystem::path& to) {
  copy_whole(from / progress_file_name, to / progress_file_name);
}

/// They are renamed first, so that a crash leaves none with only some of its files.
void remove_shared_stages(const std::filesystem::path& folder) {
  const std::filesystem::path shared = folder / shared_folder_name;
  const std::filesystem::path doomed = shared.string() + ".removed";
  std::filesystem::remove_all(doomed);
  if (!std::filesystem::exists(shared)) return;
  std::filesystem::rename(shared, doomed);
  // On a network file system, a file that was open on another node may linger.
  std::error_code ignored;
  std::filesystem::remove_all(doomed, ignored);
}

RunFolder::Lock::~Lock() {
  if (descriptor_ >= 0) close(descriptor_);
}

void RunFolder::Lock::take(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder / state_folder_name, error);
  if (!error) {
    const std::filesystem::path file = folder / state_folder_name / "lock";
    descriptor_ = open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) error.assign(errno, std::generic_category());
  }
  if (error) {
    throw std::invalid_argument(
        fmt::format("{}: cannot write to this folder: {}", folder.string(), error.message()));
  }
  // Other errors mean a file system without locks, which is no reason to refuse the run.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw std::invalid_argument(folder.string() + ": the folder is in use by another run");
  }
}

/// Progress goes first, so that a crash in between leaves a run that merely starts again.
void RunFolder::remove_run(const std::filesystem::path& folder) {
  std::filesystem::remove(folder / progress_file_name);
  remove_checkpoints(folder);
  for (const std::filesystem::path& shared : entries_of(folder / shared_folder_name))
    Lock().take(shared);  // which refuses if a rank of an earlier run still writes there
  remove_shared_stages(folder);
  remove_outputs(folder);
  for (const std::filesystem::path& member : entries_of(folder / members_folder_name)) {
    if (!std::filesystem::exists(member / state_folder_name)) continue;
    Lock lock;
    lock.take(member);
    remove_run(member);
    std::filesystem::remove_all(member / state_folder_name);
    remove_if_empty(member);
  }
  remove_if_empty(folder / members_folder_name);
  std::filesystem::remove(folder / resolved_case_name);
}

RunFolder::RunFolder(std::filesystem::path path, Reuse reuse, const Value& tree)
    : path_(std::move(path)) {
  // A folder of the user's is left without a trace; one of ours is judged once it is locked.
  if (!std::filesystem::exists(path_ / state_folder_name)) check_reuse(path_, reuse);
  if (reuse == Reuse::overwrite) refuse_inputs_among_outputs(tree, path_);
  const std::string fingerprint = case_fingerprint(tree);
  lock_.take(path_);
  check_reuse(path_, reuse);

  resumed_ = reuse == Reuse::resume && std::filesystem::exists(path_ / fingerprint_file_name);
  if (resumed_) {
    const std::string changes =
        describe_changes(io::read_text(path_ / fingerprint_file_name), fingerprint);
    if (!changes.empty()) {
      throw std::invalid_argument(
          fmt::format("{}: cannot resume, as the case has changed: {}. The run's own case is {}",
                      path_.string(), changes, (path_ / resolved_case_name).string()));
    }
    // A sweep's own outputs are all made again from its members.
    if (tree.find("sweep") != nullptr) remove_outputs(path_);
  } else {
    remove_run(path_);
    io::write_text(path_ / fingerprint_file_name, fingerprint);
  }
  write_if_changed(path_ / prefixes_file_name, file_prefixes(tree));
  write_if_changed(path_ / resolved_case_name,
                   "# The case as it was run. Comments give the defaults that applied.\n\n" +
                       toml_document(tree));
}

}  // namespace arenite::app
