#pragma once

#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "dem/specimen/specimen.hpp"
#include "postproc/results/record.hpp"

namespace arenite::tests {

/// A temporary folder that goes with this object.
struct Scratch {
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::filesystem::path put(const std::string& name, const std::string& bytes) const;

  std::filesystem::path folder;
};

std::string bytes_of(const std::filesystem::path& file);
std::filesystem::path data_file(const std::string& name);

/// The call throws std::invalid_argument with each of these words in its message.
void check_refused(const std::function<void()>& call, const std::vector<std::string>& words);

/// Glass with no grains yet.
template <int dim>
dem::Specimen<dim> glass();

/// A periodic crystal whose nearest neighbours are 1 apart and overlap by 1 %.
dem::Specimen<2> hexagonal_lattice(int cells);
dem::Specimen<2> square_lattice(int cells);
dem::Specimen<3> cubic_lattice(int cells);
dem::Specimen<3> face_centred_lattice(int cells);

// tests/data/format-1.h5 holds these two, as format version 1 stored them. Leave them as they are.

/// No member has its default value.
template <int dim>
dem::Specimen<dim> unusual_specimen();
/// Every kind of layer, and names that would break careless HTML, XML, CSV or HDF5.
postproc::Record gallery_record();

}  // namespace arenite::tests
