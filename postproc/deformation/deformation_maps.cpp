#include "postproc/deformation/deformation_maps.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dem/neighbours/bounds.hpp"
#include "postproc/deformation/shear_band.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/grain_cloud.hpp"
#include "postproc/structure/forces.hpp"

namespace arenite::postproc {
namespace {

template <int dim>
void add_band_results(Record& record, const ShearBand<dim>& band, double diameter) {
  band_results.add(record, "band_contrast", band.contrast);
  if (!band.stands_out()) {
    record.notes.emplace_back("The strain is diffuse: no one shear band stands out.");
    return;
  }
  const double angle = band.angle() / degree;
  band_results.add(record, "band_angle", angle);
  band_results.add(record, "band_thickness", band.thickness);
  record.notes.push_back(
      fmt::format("A shear band {:.0f} diameters thick lies at {:.0f}° to the horizontal.",
                  band.thickness / diameter, angle));
}

template <int dim>
dem::Bounds<dim> mapped_bounds(const dem::Specimen<dim>& specimen) {
  const dem::Periodicity<dim> periodicity(specimen.cell);
  return dem::bounds_of<dim>(specimen.grains.size(), [&](std::size_t i) {
    return periodicity.wrap(specimen.grains[i].position);
  });
}

/// Where the band's two faces cross the drawn plane.
template <int dim>
void draw_band(Record& record, Panel& panel, const dem::Specimen<dim>& specimen,
               const ShearBand<dim>& band) {
  const dem::Bounds<dim> bounds = mapped_bounds(specimen);
  Table table{"band_edges", {{"x", "m", {}}, {"y", "m", {}}}, false};
  for (const double side : {-0.5, 0.5}) {
    for (int i = 0; i <= 200; ++i) {
      dem::Vector<dim> point = (bounds.low + bounds.high) / 2;
      point[0] = std::lerp(bounds.low[0], bounds.high[0], i / 200.0);
      const double gap =
          band.offset + side * band.thickness - band.normal.dot(point - specimen.cell.origin);
      const double level = point[dim - 1] + gap / band.normal[dim - 1];
      if (level < bounds.low[dim - 1] || !(level <= bounds.high[dim - 1])) continue;
      table.add_row({point[0], level});
    }
    table.add_row({NAN, NAN});
  }
  record.tables.push_back(table);
  panel.layers.push_back({Layer::Kind::line, table.name, {{"x", "x"}, {"y", "y"}}, "", 1, 1});
}

/// Mean velocities on a grid of about 600 squares, over the drawn slice.
template <int dim>
Panel velocity_panel(Record& record, const dem::Specimen<dim>& specimen,
                     const std::vector<dem::Vector<dim>>& velocities, const Panel& like) {
  const dem::Periodicity<dim> periodicity(specimen.cell);
  const dem::Bounds<dim> bounds = mapped_bounds(specimen);
  const dem::Vector<dim> extent = bounds.high - bounds.low;
  const double diameter = specimen.mean_diameter();
  const double side = std::max(std::sqrt(extent[0] * extent[dim - 1] / 600), 1.5 * diameter);
  std::map<std::pair<int, int>, Eigen::Matrix<double, 5, 1>> squares;
  for (std::size_t i = 0; i < velocities.size(); ++i) {
    const dem::Vector<dim> point = periodicity.wrap(specimen.grains[i].position);
    const dem::Vector<dim> offset = point - bounds.low;
    if (dim == 3 && std::abs(offset[1] - extent[1] / 2) > side) continue;
    const std::pair<int, int> square(offset[0] / side, offset[dim - 1] / side);
    squares.try_emplace(square, Eigen::Matrix<double, 5, 1>::Zero()).first->second +=
        Eigen::Matrix<double, 5, 1>(point[0], point[dim - 1], velocities[i][0],
                                    velocities[i][dim - 1], 1);
  }
  Table table{"velocity_map",
              {{"x", "m", {}}, {"y", "m", {}}, {"dx", "m/s", {}}, {"dy", "m/s", {}}},
              false};
  for (const auto& [square, sum] : squares) {
    table.add_row({sum[0] / sum[4], sum[1] / sum[4], sum[2] / sum[4], sum[3] / sum[4]});
  }
  record.tables.push_back(table);
  const Layer arrows{
      Layer::Kind::arrows, table.name, {{"x", "x"}, {"y", "y"}, {"dx", "dx"}, {"dy", "dy"}}};
  return {"Mean velocity", like.x, like.y, {arrows}};
}

template <int dim>
Panel sliding_panel(Record& record, const dem::Specimen<dim>& specimen,
                    const dem::Network<dim>& network) {
  std::vector<double> weights = relative_forces(network.contacts);
  for (std::size_t c = 0; c < weights.size(); ++c) {
    if (!is_sliding(network.contacts[c], moving_slide_margin)) weights[c] = NAN;
  }
  Panel panel = force_chain_panel(record, "sliding_map", specimen, network, {}, weights);
  panel.title = "Sliding contacts";
  const dem::Bounds<dim> bounds = mapped_bounds(specimen);
  if (specimen.grains.size() <= View<dim>().most_grains) {
    panel.x.low = bounds.low[0];
    panel.x.high = bounds.high[0];
    panel.y.low = bounds.low[dim - 1];
    panel.y.high = bounds.high[dim - 1];
  }
  return panel;
}

template <int dim>
Panel grain_map(Record& record, const std::string& name, const std::string& title,
                const dem::Specimen<dim>& specimen, const GrainColours& colours) {
  Panel panel = grain_panel(record, name, specimen, colours);
  panel.title = title;
  return panel;
}

}  // namespace

template <int dim>
void add_deformation_maps(Record& record, const dem::Specimen<dim>& specimen,
                          const dem::Network<dim>& network, const Configuration<dim>& before,
                          const std::string& since) {
  const std::vector<dem::Tensor<dim>> gradients = deformation_gradients(specimen, before);
  std::vector<dem::Vector<dim>> velocities = displacements(specimen, before);
  Field moves{"displacement", "m", {}, dim};
  Field shears{"shear_strain", "", {}};
  Field compactions{"volumetric_strain", "", {}};
  std::vector<double> turns;
  for (std::size_t i = 0; i < gradients.size(); ++i) {
    const dem::Tensor<dim> strain = strain_of<dim>(gradients[i]);
    moves.values.insert(moves.values.end(), velocities[i].begin(), velocities[i].end());
    if (specimen.time > before.time) velocities[i] /= specimen.time - before.time;
    shears.values.push_back(shear_of<dim>(strain));
    compactions.values.push_back(strain.trace());
    const dem::Spin<dim> turn = specimen.grains[i].rotation - before.rotations[i];
    turns.push_back(dim == 2 ? turn[0] : turn.norm());
  }
  const ShearBand<dim> band = find_shear_band(specimen, gradients);
  add_band_results(record, band, specimen.mean_diameter());

  Panel shear =
      grain_map(record, "shear_map", "Local shear", specimen, {{"shear strain"}, shears.values});
  if (band.stands_out()) draw_band(record, shear, specimen, band);
  const Panel rotation =
      grain_map(record, "rotation_map", "Rotation", specimen, {{"rotation (deg)", degree}, turns});
  record.figures.push_back(
      {"deformation",
       "Deformation",
       fmt::format("Shear, rotation and velocity {}, and the contacts that slide at the end. {}{}",
                   since, band.stands_out() ? "Dashes mark the band. " : "",
                   describe_view(specimen)),
       {shear, rotation, velocity_panel(record, specimen, velocities, shear),
        sliding_panel(record, specimen, network)},
       2});

  Mesh mesh = grain_cloud("deformation", specimen);
  mesh.point_fields = {mesh.point_fields.front(), moves, shears, compactions};
  record.meshes.push_back(std::move(mesh));
}

template void add_deformation_maps(Record&, const dem::Specimen<2>&, const dem::Network<2>&,
                                   const Configuration<2>&, const std::string&);
template void add_deformation_maps(Record&, const dem::Specimen<3>&, const dem::Network<3>&,
                                   const Configuration<3>&, const std::string&);

}  // namespace arenite::postproc
