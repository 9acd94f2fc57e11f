#pragma once

// What the readers of other codes' files return, before a case gives it materials and a dimension.

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "dem/specimen/algebra.hpp"

namespace arenite::postproc {

struct ForeignGrain {
  std::int64_t id = 0;
  std::size_t line = 0;  ///< where the file gives it
  int type = 1;          ///< from 1
  double radius = 0;
  double density = 0;  ///< 0 where the file has none
  dem::Vector<3> position = dem::Vector<3>::Zero();
  dem::Vector<3> velocity = dem::Vector<3>::Zero();
  dem::Spin<3> spin = dem::Spin<3>::Zero();
};

/// In the file's own units.
struct ForeignPacking {
  std::string file;
  std::string units;                 ///< the LAMMPS unit style that the file names, if any
  std::vector<ForeignGrain> grains;  ///< sorted by id
  std::map<int, std::string> type_names;
  dem::Vector<3> origin = dem::Vector<3>::Zero();
  dem::Tensor<3> edges = dem::Tensor<3>::Zero();
  std::array<bool, 3> has_edge{};
  std::vector<std::string> warnings;
};

}  // namespace arenite::postproc
