#pragma once

// Records and loose arrays in HDF5 groups, bit for bit. docs/outputs.md has the layout.

#include <map>
#include <string>
#include <vector>

#include "io/files/hdf5.hpp"
#include "postproc/results/record.hpp"

namespace arenite::io {

void write_record(const Group& group, const postproc::Record& record);
postproc::Record read_record(const Group& group);

void write_fields(const Group& group, const std::vector<postproc::Field>& fields);
void write_mesh(const Group& group, const postproc::Mesh& mesh);

/// Whatever else a checkpoint must hold.
struct NamedArrays {
  std::map<std::string, std::vector<double>> numbers;
  std::map<std::string, std::string> texts;
};

void write_arrays(const Group& group, const NamedArrays& arrays);
NamedArrays read_arrays(const Group& group);

}  // namespace arenite::io
