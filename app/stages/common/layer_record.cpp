#include "app/stages/common/layer_record.hpp"

#include "app/stages/common/cell_keys.hpp"
#include "coupling/moduli/layered_moduli.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

template <int dim>
void add_layer_row(postproc::Record& record, const coupling::LayerModuli<dim>& layer) {
  constexpr int up = dim - 1;
  constexpr int upright_shear = dim == 2 ? 2 : 4;
  const auto& voigt = layer.relaxed.voigt;
  const auto [bulk, shear] = layer.relaxed.isotropic_part();
  postproc::TableRow row(record, "layers");
  row.add("height", "m", (layer.low + layer.high) / 2)
      .add("thickness", "m", layer.high - layer.low)
      .add("grains", "", layer.state.grains)
      .add("solid_fraction", "", layer.state.solid_fraction)
      .add("coordination", "", layer.state.coordination)
      .add("vertical_stress", "Pa", layer.state.stress(up, up))
      .add("horizontal_stress", "Pa", layer.state.stress.diagonal().template head<up>().mean())
      .add("vertical_modulus", "Pa", voigt(up, up))
      .add("horizontal_modulus", "Pa", voigt.diagonal().template head<up>().mean())
      .add("shear_modulus", "Pa", voigt(upright_shear, upright_shear))
      .add("bulk_relaxed", "Pa", bulk)
      .add("shear_relaxed", "Pa", shear)
      .add("anisotropy", "", layer.relaxed.anisotropy());
  for (int i = 0; i < voigt.rows(); ++i) {
    for (int j = 0; j < voigt.cols(); ++j)
      row.add("c_" + component_name<dim>(i) + component_name<dim>(j), "Pa", voigt(i, j));
  }
}

/// Columns of `layers` along the horizontal axis, against height.
postproc::Panel panel_against_height(const postproc::Record& record, const std::string& quantity,
                                     const std::vector<std::string>& columns) {
  postproc::Panel panel = postproc::curve_panel(record, "layers", "height", quantity, columns);
  std::swap(panel.x, panel.y);
  for (std::size_t k = 0; k < columns.size(); ++k) {
    postproc::Layer& line = panel.layers[k];
    std::swap(line.columns["x"], line.columns["y"]);
    line.colour = static_cast<int>(k);
    const postproc::Layer points{postproc::Layer::Kind::points, "layers", line.columns, "",
                                 line.colour};
    panel.layers.push_back(points);
  }
  return panel;
}

}  // namespace

template <int dim>
void add_layer_record(postproc::Record& record, const coupling::PackingModuli<dim>& moduli) {
  layer_results.add(record, "layers", moduli.layers.size());
  layer_results.add(record, "measured_grains", moduli.state.grains);
  if (const auto exponent = coupling::stiffness_exponent(moduli.layers)) {
    layer_results.add(record, "stiffness_exponent", *exponent);
  }
  for (const coupling::LayerModuli<dim>& layer : moduli.layers) add_layer_row(record, layer);
  if (moduli.layers.size() < 2) return;
  postproc::Figure figure{
      "layers",
      "Moduli layer by layer",
      "Each layer's stress over its strain, under strains imposed on the specimen's surface. The "
      "vertical and horizontal moduli are with the other strains held at zero, and the shear is in "
      "an upright plane.",
      {panel_against_height(record, "modulus",
                            {"vertical_modulus", "horizontal_modulus", "shear_modulus"}),
       panel_against_height(record, "stress at rest", {"vertical_stress", "horizontal_stress"}),
       panel_against_height(record, "coordination", {"coordination"})}};
  figure.panels[0].x.low = 0;
  record.figures.push_back(figure);
}

template void add_layer_record(postproc::Record&, const coupling::PackingModuli<2>&);
template void add_layer_record(postproc::Record&, const coupling::PackingModuli<3>&);

}  // namespace arenite::app
