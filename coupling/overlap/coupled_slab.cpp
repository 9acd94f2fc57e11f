#include "coupling/overlap/coupled_slab.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <stdexcept>

#include "continuum/mesh/shapes.hpp"
#include "coupling/overlap/overlap_system.hpp"
#include "coupling/response/response_survey.hpp"
#include "dem/parallel/jobs.hpp"

namespace arenite::coupling {
namespace {

/// The continuum's place: one period round the sources, from the floor to the roof or the surface.
template <int dim>
struct SlabBox {
  SlabBox(const GrainSlab<dim>& slab, const dem::Vector<dim>& centre)
      : edges(slab.specimen.cell.edges) {
    edges.col(dim - 1) = (slab.floor_depth + slab.roof_height) * dem::Vector<dim>::Unit(dim - 1);
    origin = centre - edges.rowwise().sum() / 2;
    origin[dim - 1] = centre[dim - 1] - slab.floor_depth;
  }

  [[nodiscard]] continuum::Mesh<dim> mesh(double cell_size) const {
    const dem::Vector<dim> size = edges.diagonal();
    auto made = continuum::box_mesh<dim>(size, std::max<int>(size.minCoeff() / cell_size, 2));
    for (dem::Vector<dim>& vertex : made.vertices) {
      vertex = origin + edges * vertex.cwiseQuotient(size);
    }
    return made;
  }

  dem::Tensor<dim> edges;
  dem::Vector<dim> origin;
};

template <int dim>
void hold_slab(const SlabBox<dim>& box, bool has_roof, const std::vector<dem::Vector<dim>>& nodes,
               OverlapSystem<dim>& system) {
  const double slack = 1e-8 * box.edges.norm();
  const auto tree = continuum::BoxTree<dim>::of_points(nodes);
  for (int node = 0; node < std::ssize(nodes); ++node) {
    const double height = (nodes[node] - box.origin)[dim - 1];
    const bool held = height < slack || (has_roof && height > box.edges(dim - 1, dim - 1) - slack);
    for (int axis = 0; axis < dim && held; ++axis) system.hold({{dim * node + axis, 1}});
    for (int side = 0; side < dim - 1 && !held; ++side) {
      const auto image = tree.nearest(nodes[node] + box.edges.col(side), slack);
      for (int axis = 0; axis < dim && image; ++axis) {
        system.hold({{dim * node + axis, 1}, {dim * static_cast<int>(*image) + axis, -1}});
      }
    }
  }
}

/// The middles of equal parts of the continuum, no larger than `largest`, with its share of their
/// volume. Also gives their height.
template <int dim>
std::pair<std::vector<continuum::CellPoint<dim>>, double> slab_parts(
    const continuum::Interpolation<dim>& body, const SlabBox<dim>& box, const Blend<dim>& blend,
    const dem::Vector<dim>& largest) {
  const dem::Vector<dim> counts = box.edges.diagonal().cwiseQuotient(largest).array().ceil();
  std::vector<continuum::CellPoint<dim>> points;
  for (long number = 0; number < counts.prod(); ++number) {
    dem::Vector<dim> unit;
    long rest = number;
    for (int axis = 0; axis < dim; rest /= std::lround(counts[axis++])) {
      unit[axis] = (rest % std::lround(counts[axis]) + 0.5) / counts[axis];
    }
    const dem::Vector<dim> place = box.origin + box.edges * unit;
    auto point = blend.distance(place) > 0 ? body.locate(place) : std::nullopt;
    if (!point) continue;
    point->volume = (1 - blend.share(place)) * box.edges.diagonal().prod() / counts.prod();
    points.push_back(std::move(*point));
  }
  return {std::move(points), box.edges(dim - 1, dim - 1) / counts[dim - 1]};
}

}  // namespace

template <int dim>
CoupledResponse<dim> coupled_response(const GrainSlab<dim>& slab, const PointLoad<dim>& load,
                                      const continuum::VoigtMatrix<dim>& elasticity,
                                      const SlabCoupling& coupling,
                                      const std::function<void(double)>& report) {
  const double diameter = slab.specimen.mean_diameter();
  const double thickness = slab.specimen.thickness();
  const double room = slab.specimen.cell.widths().template head<dim - 1>().minCoeff() / 2 -
                      2 * slab.specimen.largest_radius();
  if (coupling.radius + coupling.overlap > room) {
    throw std::invalid_argument(fmt::format(
        "core and overlap together must have a radius under {:.3g} diameters: ask for less, or "
        "`tile` the packing first",
        room / diameter));
  }
  GrainZone<dim> ball{.radius = coupling.radius};
  for (const dem::GrainIndex source : slab.sources) {
    ball.centre += slab.specimen.grains[source].position / slab.sources.size();
  }
  CoupledResponse<dim> coupled{.blend = {{ball}, coupling.overlap, coupling.tie_size}};
  std::vector<dem::Grain<dim>> grains = slab.specimen.grains;
  const dem::Periodicity<dim> periodicity(slab.specimen.cell);
  for (dem::Grain<dim>& grain : grains) {
    grain.position = ball.centre + periodicity.nearest(grain.position - ball.centre);
    if (ball.distance(grain.position) < coupling.overlap) ++coupled.grains;
  }
  for (const dem::GrainIndex source : slab.sources) {
    if (ball.distance(grains[source].position) < 0) continue;
    throw std::invalid_argument(
        "the sources must lie in the core: widen it, or narrow their reach");
  }

  const SlabBox<dim> box(slab, ball.centre);
  const continuum::Interpolation<dim> body(continuum::make_elements(box.mesh(coupling.cell_size)));
  double pressure = 0;
  for (const dem::Spring<dim>& spring : slab.network.springs)
    pressure += spring.force.dot(spring.branch);
  OverlapSystem<dim> system(body,
                            {elasticity, pressure / (dim * slab.specimen.volume()), thickness},
                            grains, slab.network, coupled.blend, 1e-6);
  hold_slab(box, slab.roof_height > 0, body.elements().nodes, system);
  coupled.is_stable = system.factorise();
  coupled.unknowns = system.size();

  dem::Vector<dim> largest = dem::Vector<dim>::Constant(std::min(load.width, coupling.overlap / 4));
  largest[dim - 1] = diameter;
  const auto parts = slab_parts(body, box, coupled.blend, largest);
  const auto& points = parts.first;
  ResponseSurvey<dim> survey(slab, system.springs(), load);
  coupled.response.shown_source = slab.sources.size() / 2;
  const auto add_source = [&](std::size_t source, std::vector<StressPatch<dim>>& patches) {
    const int row = system.row(slab.sources[source]);
    Eigen::VectorXd loads = Eigen::VectorXd::Zero(system.size());
    loads.segment<dim>(row) = load.force;
    const Eigen::VectorXd moves = system.solve(loads);
    for (std::size_t k = 0; k < points.size(); ++k) {
      patches[k] = {points[k].position, parts.second,
                    points[k].volume * thickness *
                        continuum::stress_tensor<dim>(elasticity * body.strain(points[k], moves))};
    }
    survey.add(source, system.motions(moves), patches);
    if (source == coupled.response.shown_source) {
      coupled.response.shown_move = moves.segment<dim>(row).dot(load.force.normalized());
    }
  };
  // The survey takes the sources of a bundle from one thread.
  const std::size_t count = slab.sources.size();
  const std::size_t round = std::size_t{dem::bundle_size} * omp_get_max_threads();
  for (std::size_t start = 0; start < count; start += round) {
    const std::size_t end = std::min(count, start + round);
    const auto add_bundle = [&](std::size_t bundle) {
      std::vector<StressPatch<dim>> patches(points.size());
      const std::size_t first = start + bundle * dem::bundle_size;
      for (std::size_t source = first; source < std::min(end, first + dem::bundle_size); ++source)
        add_source(source, patches);
    };
    std::optional<dem::SharedWork> shared;
    if (count > dem::bundle_size) shared.emplace();
    dem::run_jobs({(end - start + dem::bundle_size - 1) / dem::bundle_size, add_bundle});
    if (report) report(static_cast<double>(end) / static_cast<double>(count));
  }
  survey.finish(coupled.response);
  return coupled;
}

template <int dim>
std::vector<Section> profiles_within(SlabPart part, const std::vector<Section>& profiles,
                                     const GrainSlab<dim>& slab, const Blend<dim>& blend) {
  const auto lies_within = [&](double x, double depth) {
    return std::ranges::all_of(slab.sources, [&](dem::GrainIndex source) {
      const double distance =
          blend.distance(slab.specimen.grains[source].position + x * dem::Vector<dim>::Unit(0) -
                         depth * dem::Vector<dim>::Unit(dim - 1));
      return part == SlabPart::core ? distance <= 0 : distance >= blend.overlap;
    });
  };
  std::vector<Section> parts;
  for (const Section& profile : profiles) {
    if (!lies_within(0, profile.depth[0])) continue;
    Section& kept = parts.emplace_back(Section{{}, profile.depth, profile.row_height});
    for (std::size_t k = 0; k < profile.x.size(); ++k) {
      if (!lies_within(profile.x[k], profile.depth[0])) continue;
      kept.x.push_back(profile.x[k]);
      for (int component = 0; component < section_stress_count; ++component) {
        kept.stress[component].push_back(profile.stress[component][k]);
      }
    }
  }
  return parts;
}

#define ARENITE_COUPLED_SLAB(dim)                                                       \
  template CoupledResponse<dim> coupled_response<dim>(                                  \
      const GrainSlab<dim>&, const PointLoad<dim>&, const continuum::VoigtMatrix<dim>&, \
      const SlabCoupling&, const std::function<void(double)>&);                         \
  template std::vector<Section> profiles_within(SlabPart, const std::vector<Section>&,  \
                                                const GrainSlab<dim>&, const Blend<dim>&);
ARENITE_COUPLED_SLAB(2)
ARENITE_COUPLED_SLAB(3)
#undef ARENITE_COUPLED_SLAB

}  // namespace arenite::coupling
