#include "app/runner/run/checkpoints.hpp"

#include <fmt/format.h>

#include <charconv>
#include <map>

#include "app/runner/run/folder.hpp"
#include "io/results/record_file.hpp"
#include "io/results/specimen_file.hpp"

namespace arenite::app {
namespace {

constexpr std::size_t checkpoints_kept = 2;

/// The files beginning + NUMBER + ending, newest first.
std::map<long, std::filesystem::path, std::greater<>> numbered_checkpoints(
    const std::filesystem::path& folder, std::string_view beginning = "checkpoint-",
    std::string_view ending = ".h5") {
  std::map<long, std::filesystem::path, std::greater<>> files;
  std::error_code ignored;
  for (const auto& entry :
       std::filesystem::directory_iterator(folder / checkpoints_folder_name, ignored)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with(beginning)) continue;
    long number = 0;
    const auto [rest, error] =
        std::from_chars(name.data() + beginning.size(), name.data() + name.size(), number);
    if (error == std::errc() && rest == ending) files[number] = entry.path();
  }
  return files;
}

}  // namespace

template <int dim>
void write_checkpoint(const std::filesystem::path& folder, const std::string& stage,
                      const dem::Specimen<dim>& specimen, const postproc::Record& record,
                      SavedState state, double seconds) {
  const auto older = numbered_checkpoints(folder);
  const std::string name =
      fmt::format("checkpoint-{:06}.h5", older.empty() ? 1 : older.begin()->first + 1);
  const auto write = [&](const io::Group& root) {
    root.set("stage", stage);
    root.set("seconds", seconds);
    io::write_specimen(root.create("specimen"), specimen);
    io::write_record(root.create("record"), record);
    io::write_arrays(root.create("state"), {std::move(state), {}});
  };
  io::write_hdf5(folder / checkpoints_folder_name / name, "checkpoint", write);
  std::size_t count = 1;
  for (const auto& entry : older) {
    if (++count > checkpoints_kept) std::filesystem::remove(entry.second);
  }
}

template <int dim>
std::optional<Checkpoint<dim>> read_checkpoint(
    const std::filesystem::path& folder, const std::string& stage,
    const std::function<void(const std::string&)>& warn) {
  std::optional<Checkpoint<dim>> checkpoint;
  const auto read = [&](const io::Group& root) {
    if (root.text("stage") != stage) return;
    checkpoint = {io::read_specimen<dim>(root.open("specimen")),
                  io::read_record(root.open("record")), io::read_arrays(root.open("state")).numbers,
                  root.number("seconds")};
  };
  for (const auto& entry : numbered_checkpoints(folder)) {
    try {
      io::read_hdf5(entry.second, read);
      if (checkpoint) break;
    } catch (const std::invalid_argument& error) {
      warn(fmt::format("a checkpoint is damaged, so the run falls back to the one before: {}",
                       error.what()));
      std::filesystem::remove(entry.second);
    }
  }
  return checkpoint;
}

void remove_checkpoints(const std::filesystem::path& folder) {
  for (const auto& files :
       {numbered_checkpoints(folder), numbered_checkpoints(folder, ".checkpoint-", ".h5.part")}) {
    for (const auto& entry : files) std::filesystem::remove(entry.second);
  }
  std::error_code not_empty;
  std::filesystem::remove(folder / checkpoints_folder_name, not_empty);
}

template void write_checkpoint(const std::filesystem::path&, const std::string&,
                               const dem::Specimen<2>&, const postproc::Record&, SavedState,
                               double);
template void write_checkpoint(const std::filesystem::path&, const std::string&,
                               const dem::Specimen<3>&, const postproc::Record&, SavedState,
                               double);
template std::optional<Checkpoint<2>> read_checkpoint<2>(
    const std::filesystem::path&, const std::string&,
    const std::function<void(const std::string&)>&);
template std::optional<Checkpoint<3>> read_checkpoint<3>(
    const std::filesystem::path&, const std::string&,
    const std::function<void(const std::string&)>&);

}  // namespace arenite::app
