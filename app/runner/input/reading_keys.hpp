#pragma once

#include "app/runner/input/keys.hpp"
#include "io/formats/foreign_packing.hpp"

namespace arenite::app {

/// The keys that the stage `load` and the command `convert` share.
inline void declare_reading_keys(Keys& keys, io::ReadSettings& reading, std::string& stage,
                                 std::vector<double>& box) {
  keys.add("box", box,
           "Where the file has no box, or in place of its own: a length for each axis, or a lower "
           "and an upper bound for each, which the tilts xy, xz, yz may follow.")
      .unit("m")
      .by_default("the file's");
  keys.add("units", reading.units, "The file's LAMMPS unit style.")
      .choices({"si", "cgs", "micro", "nano"})
      .by_default("as the file says, else si");
  keys.add("length_unit", reading.length_unit,
           "In place of `units`: the unit of lengths, and per second of speeds, where the file "
           "gives none, such as \"mm\".")
      .by_default("the header's");
  keys.add("columns", reading.columns,
           "A name for each column of the file, such as \"x\", \"radius\", \"diameter "
           "(mm)\", or \"-\" for one that is not used.")
      .by_default("the header's");
  keys.add("radii", reading.radii,
           "For a file without sizes: one for all grains, or one for each type.")
      .unit("m")
      .positive();
  keys.add("decimal", reading.decimal, "A table's decimal mark.")
      .choices({"detect", "point", "comma"});
  keys.add("timestep", reading.timestep,
           "Of a dump, or a table with a column TimeStep: takes the frame at this step.")
      .by_default("the last");
  keys.add("stage", stage, "Of a results.h5: takes the specimen that this stage left.")
      .by_default("the last");
}

}  // namespace arenite::app
