#pragma once

// The figures of soil mechanics, from the table "curve".

#include <string>

#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// The stress of one column against the strain of another and against p′, the void ratio against
/// log p′, and the pore pressure or else the volume.
void add_stress_path_figure(Record& record, const std::string& strain, const std::string& stress);

/// From the table "k0".
void add_k0_figure(Record& record, bool has_formula);

/// From the table "probes".
void add_probe_figure(Record& record, int dimension);

}  // namespace arenite::postproc
