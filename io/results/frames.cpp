#include "io/results/frames.hpp"

#include <fmt/format.h>

#include "io/files/replace.hpp"

namespace arenite::io {

FrameSeries::FrameSeries(const std::filesystem::path& folder, const std::string& name)
    : folder_(folder / "paraview"), name_(escape_name(name) + ".frames") {
  try {
    while (std::filesystem::exists(folder_ / frame_file(size()))) take_up_next();
  } catch (const std::invalid_argument&) {
    // A damaged frame ends the film there, and must not keep the run from resuming.
  }
}

void FrameSeries::add(double time, const GroupVisitor& write_meshes) {
  const std::size_t before = size();
  while (!frames_.empty() && frames_.back().time >= time) frames_.pop_back();
  if (size() < before) write_index();
  // From the last one back, so that a crash leaves no gap.
  std::size_t end = size();
  while (std::filesystem::exists(folder_ / frame_file(end))) ++end;
  while (end > size()) std::filesystem::remove(folder_ / frame_file(--end));

  write_hdf5(folder_ / frame_file(size()), "frame", [&](const Group& root) {
    root.set("time", time);
    write_meshes(root.create("meshes"));
  });
  take_up_next();
  write_index();
}

std::string FrameSeries::frame_file(std::size_t frame) const {
  return fmt::format("{}/{:06}.h5", name_, frame);
}

void FrameSeries::take_up_next() {
  const std::string file = frame_file(size());
  read_hdf5(folder_ / file, [&](const Group& root) {
    frames_.push_back({root.number("time"), xdmf_meshes(root.open("meshes"), file, "")});
  });
}

void FrameSeries::write_index() const {
  write_text(folder_ / (name_ + ".xdmf"), xdmf_document(xdmf_series(frames_)));
}

}  // namespace arenite::io
