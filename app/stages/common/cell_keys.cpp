#include "app/stages/common/cell_keys.hpp"

#include <fmt/format.h>

#include "continuum/materials/voigt.hpp"

namespace arenite::app {

template <int dim>
std::string component_name(int component) {
  const auto [i, j] = continuum::voigt_axes<dim>(component);
  return {"xyz"[i], "xyz"[j]};
}

template <int dim>
dem::CellControl<dim> read_cell_control(const Keys& keys, const Components& strain_rate,
                                        const Components& stress) {
  constexpr std::size_t size = continuum::voigt_size<dim>;
  const auto padded = [&](const std::string& key, Components entries) {
    if (!entries.empty() && entries.size() != dim && entries.size() != size) {
      keys.fail(key, fmt::format("has {} entries, but takes {}, or {} with the shears",
                                 entries.size(), dim, size));
    }
    entries.resize(size);
    return entries;
  };
  const Components rates = padded("strain_rate", strain_rate);
  const Components stresses = padded("stress", stress);
  dem::CellControl<dim> control;
  for (int component = 0; component < continuum::voigt_size<dim>; ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    if (rates[component] && stresses[component]) {
      keys.fail("stress",
                fmt::format("{} has both a stress and a strain rate; write \"free\" for one",
                            component_name<dim>(component)));
    }
    if (i == j && stresses[component].value_or(1) <= 0) {
      keys.fail("stress", component_name<dim>(component) +
                              " must be positive: dry grains bear only compression");
    }
    control.strain_rate(i, j) = rates[component].value_or(0);
    control.stress(i, j) = stresses[component].value_or(0);
    control.holds_stress(i, j) = stresses[component].has_value();
  }
  return control;
}

template <int dim>
void check_cell_control(const Keys& keys, const dem::CellControl<dim>& control,
                        const dem::Cell<dim>& cell) {
  for (int component = 0; component < continuum::voigt_size<dim>; ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    if ((cell.periodic[i] && cell.periodic[j]) ||
        (control.strain_rate(i, j) == 0 && !control.holds_stress(i, j))) {
      continue;
    }
    keys.fail(!control.holds_stress(i, j) ? "strain_rate"
              : keys.given("stress")      ? "stress"
                                          : "pressure",
              fmt::format("{} cannot be controlled, as the cell is not periodic along {}",
                          component_name<dim>(component), "xyz"[cell.periodic[i] ? j : i]));
  }
}

template <int dim>
void check_cell_control(const Keys& keys, const dem::CellControl<dim>& control,
                        const KnownSpecimen& specimen) {
  dem::Cell<dim> cell;
  for (int axis = 0; axis < dim; ++axis) cell.periodic[axis] = specimen.periodic[axis] != false;
  check_cell_control(keys, control, cell);
}

template <int dim>
void add_stress_results(postproc::Record& record, const dem::Tensor<dim>& stress) {
  for (int component = 0; component < continuum::voigt_size<dim>; ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    stress_results.add(record, "stress_" + component_name<dim>(component), stress(i, j));
  }
}

template std::string component_name<2>(int);
template std::string component_name<3>(int);
template dem::CellControl<2> read_cell_control<2>(const Keys&, const Components&,
                                                  const Components&);
template dem::CellControl<3> read_cell_control<3>(const Keys&, const Components&,
                                                  const Components&);
template void check_cell_control(const Keys&, const dem::CellControl<2>&, const dem::Cell<2>&);
template void check_cell_control(const Keys&, const dem::CellControl<3>&, const dem::Cell<3>&);
template void check_cell_control(const Keys&, const dem::CellControl<2>&, const KnownSpecimen&);
template void check_cell_control(const Keys&, const dem::CellControl<3>&, const KnownSpecimen&);
template void add_stress_results<2>(postproc::Record&, const dem::Tensor<2>&);
template void add_stress_results<3>(postproc::Record&, const dem::Tensor<3>&);

}  // namespace arenite::app
