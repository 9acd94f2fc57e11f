#pragma once

// Stresses and strain rates as users list them: xx, yy, xy in 2D and xx, yy, zz, yz, xz, xy in 3D,
// with or without the shear entries.

#include <optional>
#include <string>
#include <vector>

#include "app/runner/stage.hpp"
#include "dem/step/drive.hpp"

namespace arenite::app {

inline const ResultList stress_results{{"stress_IJ", "Pa", "Of the contacts, over the cell"}};

using Components = std::vector<std::optional<double>>;

inline const std::string component_order =
    "xx, yy and optionally xy; in 3D xx, yy, zz and optionally yz, xz, xy. Compression is "
    "positive.";

template <int dim>
std::string component_name(int component);

/// The keys `strain_rate` and `stress`, of which each may be empty.
template <int dim>
dem::CellControl<dim> read_cell_control(const Keys& keys, const Components& strain_rate,
                                        const Components& stress);

/// Fails if the control strains the cell along an axis that is not periodic.
template <int dim>
void check_cell_control(const Keys& keys, const dem::CellControl<dim>& control,
                        const dem::Cell<dim>& cell);

/// The same before the run, along the axes that are known.
template <int dim>
void check_cell_control(const Keys& keys, const dem::CellControl<dim>& control,
                        const KnownSpecimen& specimen);

/// `stress_xx` and so on.
template <int dim>
void add_stress_results(postproc::Record& record, const dem::Tensor<dim>& stress);

}  // namespace arenite::app
