#pragma once

#include "dem/specimen/specimen.hpp"
#include "io/files/hdf5.hpp"

namespace arenite::io {

/// Stores every field, bit for bit. docs/outputs.md has the layout.
template <int dim>
void write_specimen(const Group& group, const dem::Specimen<dim>& specimen);

/// Throws std::invalid_argument for another dimension, or arrays that do not fit together.
template <int dim>
dem::Specimen<dim> read_specimen(const Group& group);

}  // namespace arenite::io
