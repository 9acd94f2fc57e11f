#pragma once

// How a case's materials take over from those of a file.

#include <map>
#include <string>
#include <vector>

#include "io/formats/load.hpp"

namespace arenite::io {

/// The case's material for each of a file's types, which count from 1 and may have names: as
/// `chosen` lists them, else the only one, else the one of that name, else by their order.
/// Errors give the file's own numbers, which start from `first_type`.
std::map<int, int> match_materials(const std::map<int, std::string>& types,
                                   const std::vector<dem::Material>& materials,
                                   const std::vector<int>& chosen, const std::string& file,
                                   int first_type = 1);

/// The same for another code's packing. Where there is a choice, it notes what each type gets.
std::map<int, int> match_types(ForeignPacking& packing, const std::vector<dem::Material>& materials,
                               const std::vector<int>& chosen);

/// Gives grains the density of their material. One without a density takes its grains' mean.
template <int dim>
void settle_densities(Loaded<dim>& loaded, const std::string& file);

/// Replaces the materials, interfaces and disc length of a stored specimen by the case's.
template <int dim>
void impose_materials(Loaded<dim>& loaded, const dem::Specimen<dim>& base,
                      const std::vector<int>& chosen, const std::string& file);

}  // namespace arenite::io
