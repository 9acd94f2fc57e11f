#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/files/hdf5.hpp"
#include "io/results/xdmf.hpp"

namespace arenite::io {

/// A film for ParaView: folder/paraview/NAME.frames.xdmf, over one HDF5 file a frame.
class FrameSeries {
 public:
  /// Takes up the frames that an earlier run left there.
  FrameSeries(const std::filesystem::path& folder, const std::string& name);

  /// Drops the frames at or after `time` first, so a resumed stage has nothing to remember.
  /// `write_meshes` fills a group as write_specimen_meshes does.
  void add(double time, const GroupVisitor& write_meshes);

  [[nodiscard]] std::size_t size() const { return frames_.size(); }

 private:
  [[nodiscard]] std::string frame_file(std::size_t frame) const;
  void take_up_next();
  void write_index() const;

  std::filesystem::path folder_;
  std::string name_;
  std::vector<XdmfFrame> frames_;
};

}  // namespace arenite::io
