#include "coupling/moduli/layered_moduli.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <numbers>
#include <numeric>
#include <stdexcept>

#include "coupling/moduli/imposed_strain.hpp"
#include "coupling/moduli/outline.hpp"
#include "coupling/strength/least_squares.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/stiffness/block_matrix.hpp"

namespace arenite::coupling {
namespace {

/// A level slice of the core, which is the part of a specimen that lies clear of its surface.
template <int dim>
struct CoreLayer {
  struct SpringShare {
    std::size_t spring;
    double share;  ///< of its branch
  };

  double low = HUGE_VAL;  ///< m
  double high = 0;
  double measure = 0;  ///< area in 2D, volume in 3D
  std::vector<dem::GrainIndex> grains = {};
  std::vector<SpringShare> springs = {};
  /// One column for each imposed strain.
  continuum::VoigtMatrix<dim> affine_stresses = continuum::VoigtMatrix<dim>::Zero();
  continuum::VoigtMatrix<dim> stresses = continuum::VoigtMatrix<dim>::Zero();
  continuum::VoigtMatrix<dim> strains = continuum::VoigtMatrix<dim>::Zero();

  /// Σ share × term(spring).
  template <class Term>
  dem::Tensor<dim> sum(const dem::LinearNetwork<dim>& linear, const Term& term) const {
    return dem::ordered_sum<dem::Tensor<dim>>(
        springs.size(), dem::Tensor<dim>::Zero(), [&](std::size_t k) {
          return dem::Tensor<dim>(springs[k].share * term(linear.springs[springs[k].spring]));
        });
  }
};

/// Held grains stiffen their neighbours, so the core keeps two diameters from the surface, unless
/// that leaves it under a third of the grains.
template <int dim>
double core_margin(const dem::Specimen<dim>& specimen, const Outline<dim>& outline) {
  for (const double diameters : {2.0, 1.5, 1.0}) {
    const double margin = diameters * outline.diameter();
    const double inside = dem::ordered_sum(specimen.grains.size(), 0.0, [&](std::size_t i) {
      return outline.depth_at(specimen.grains[i].position) > margin ? 1.0 : 0.0;
    });
    if (3 * inside >= static_cast<double>(specimen.grains.size())) return margin;
  }
  return outline.diameter() / 2;
}

/// `grains` holds the count in each of the outline's rows.
std::vector<int> layers_of_rows(const std::vector<double>& grains, int wanted, bool is_periodic) {
  constexpr int least_rows = 4;
  constexpr int usual_rows = 5;
  constexpr int usual_grains = 400;
  constexpr int usual_layers = 12;
  const double total = std::accumulate(grains.begin(), grains.end(), 0.0);
  const auto rows = static_cast<int>(total / std::ranges::max(grains));
  const int most = is_periodic ? 1 : std::max(std::min<int>(rows / least_rows, total / 20), 1);
  if (wanted > most) {
    throw std::invalid_argument(fmt::format("this specimen has room for at most {}", most));
  }
  const int count = wanted > 0 ? wanted
                               : std::clamp(std::min<int>(rows / usual_rows, total / usual_grains),
                                            1, std::min(most, usual_layers));
  std::vector<int> layers;
  layers.reserve(grains.size());
  double below = 0;
  for (const double own : grains) {
    layers.push_back(std::min<int>(count * (below + own / 2) / total, count - 1));
    below += own;
  }
  return layers;
}

template <int dim>
std::vector<CoreLayer<dim>> slice_core(const dem::Specimen<dim>& specimen,
                                       const Outline<dim>& outline,
                                       const dem::LinearNetwork<dim>& linear, int wanted) {
  const auto& grains = specimen.grains;
  const double margin = core_margin(specimen, outline);
  std::vector<double> counts(outline.rows(), 0);
  double free_grains = 0;
  for (dem::GrainIndex i = 0; i < grains.size(); ++i) {
    const auto row = outline.row_of(grains[i].position, margin);
    if (row) ++counts[*row];
    if (row && linear.free[i]) ++free_grains;
  }
  if (free_grains < 4 * dim) {
    throw std::runtime_error(
        "the specimen is too thin for moduli: it needs an inside, some four grains across each "
        "way, whose grains bear a load");
  }
  // A row's count swings with the layering near a wall, and its room does not.
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  std::vector<double> measures(counts.size());
  for (int row = 0; row < outline.rows(); ++row) measures[row] = outline.measure(row, margin);
  const double density = total / std::accumulate(measures.begin(), measures.end(), 0.0);
  std::ranges::transform(measures, counts.begin(), [&](double room) { return density * room; });

  const std::vector<int> layer_of = layers_of_rows(counts, wanted, specimen.cell.periodic[dim - 1]);
  std::vector<CoreLayer<dim>> layers(layer_of.back() + 1);
  for (int row = 0; row < outline.rows(); ++row) {
    if (measures[row] == 0) continue;
    CoreLayer<dim>& layer = layers[layer_of[row]];
    layer.low = std::min(layer.low, outline.level(row));
    layer.high = outline.level(row + 1);
    layer.measure += measures[row];
  }
  for (dem::GrainIndex i = 0; i < grains.size(); ++i) {
    if (const auto row = outline.row_of(grains[i].position, margin))
      layers[layer_of[*row]].grains.push_back(i);
  }
  constexpr int parts = 4;
  for (std::size_t s = 0; s < linear.springs.size(); ++s) {
    const dem::Spring<dim>& spring = linear.springs[s];
    for (int part = 0; part < parts; ++part) {
      const auto row = outline.row_of(
          grains[spring.second].position + (part + 0.5) / parts * spring.branch, margin);
      if (!row) continue;
      auto& shares = layers[layer_of[*row]].springs;
      if (shares.empty() || shares.back().spring != s) shares.push_back({s, 0});
      shares.back().share += 1.0 / parts;
    }
  }
  return layers;
}

/// The gradient that fits the moves of a layer's load-bearing grains best. Along a periodic axis
/// they have none.
template <int dim>
dem::Tensor<dim> gradient_of_moves(const dem::Specimen<dim>& specimen,
                                   const std::vector<dem::GrainIndex>& grains,
                                   const std::vector<bool>& bears_load,
                                   const std::vector<dem::Motion<dim>>& moves) {
  const auto weight = [&](std::size_t k) {
    return bears_load[grains[k]] ? specimen.grains[grains[k]].mass : 0;
  };
  const auto centre_sum = dem::ordered_sum<dem::Vector<dim>>(
      grains.size(), dem::Vector<dim>::Zero(), [&](std::size_t k) {
        return dem::Vector<dim>(weight(k) * specimen.grains[grains[k]].position);
      });
  const dem::Vector<dim> centre = centre_sum / dem::ordered_sum(grains.size(), 0.0, weight);
  const auto offset = [&](std::size_t k) {
    dem::Vector<dim> arm = specimen.grains[grains[k]].position - centre;
    for (int axis = 0; axis < dim; ++axis) arm[axis] *= specimen.cell.periodic[axis] ? 0 : 1;
    return arm;
  };
  const auto moment = [&](const auto& vector_of) {
    return dem::ordered_sum<dem::Tensor<dim>>(
        grains.size(), dem::Tensor<dim>::Zero(), [&](std::size_t k) {
          return dem::Tensor<dim>(weight(k) * vector_of(k) * offset(k).transpose());
        });
  };
  dem::Tensor<dim> spread = moment(offset);
  for (int axis = 0; axis < dim; ++axis) spread(axis, axis) += specimen.cell.periodic[axis] ? 1 : 0;
  const auto move = [&](std::size_t k) {
    return dem::Vector<dim>(moves[grains[k]].template head<dim>());
  };
  return moment(move) * spread.inverse();
}

template <int dim>
PackingState<dim> state_of_layer(const dem::Specimen<dim>& specimen,
                                 const dem::LinearNetwork<dim>& linear,
                                 const std::vector<int>& contacts, const CoreLayer<dim>& layer) {
  const auto sum = [&](const auto& term) {
    return dem::ordered_sum(layer.grains.size(), 0.0,
                            [&](std::size_t k) { return 1.0 * term(layer.grains[k]); });
  };
  const auto solid = [&](dem::GrainIndex i) {
    return (dim == 2 ? 1 : 4.0 / 3) * std::numbers::pi * std::pow(specimen.grains[i].radius, dim);
  };
  const auto virial = [](const dem::Spring<dim>& spring) {
    return dem::Tensor<dim>(spring.force * spring.branch.transpose());
  };
  const double volume = layer.measure * specimen.thickness();
  const auto count = static_cast<double>(layer.grains.size());
  return {.grains = count,
          .solid_fraction = sum(solid) / layer.measure,
          .coordination = sum([&](dem::GrainIndex i) { return contacts[i]; }) / count,
          .density = sum([&](dem::GrainIndex i) { return specimen.grains[i].mass; }) / volume,
          .stress = layer.sum(linear, virial) / volume};
}

/// The whole core as one layer, with the mean stresses and strains.
template <int dim>
CoreLayer<dim> join_layers(const std::vector<CoreLayer<dim>>& layers) {
  CoreLayer<dim> core;
  for (const CoreLayer<dim>& layer : layers) core.measure += layer.measure;
  for (const CoreLayer<dim>& layer : layers) {
    const double share = layer.measure / core.measure;
    core.grains.insert(core.grains.end(), layer.grains.begin(), layer.grains.end());
    core.springs.insert(core.springs.end(), layer.springs.begin(), layer.springs.end());
    core.affine_stresses += share * layer.affine_stresses;
    core.stresses += share * layer.stresses;
    core.strains += share * layer.strains;
  }
  return core;
}

}  // namespace

template <int dim>
PackingModuli<dim> layered_moduli(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network, dem::SolverKind solver,
                                  int layers) {
  const Outline<dim> outline(specimen, network);
  dem::LinearNetwork<dim> linear = dem::linearise(specimen, network);
  const std::vector<bool> bears_load = linear.free;
  for (std::size_t i = 0; i < linear.free.size(); ++i) {
    if (outline.exposes(specimen.grains[i])) linear.free[i] = false;
  }
  for (const dem::Spring<dim>& spring : linear.wall_springs) linear.free[spring.first] = false;
  std::vector<CoreLayer<dim>> core = slice_core(specimen, outline, linear, layers);
  std::erase_if(core, [&](const CoreLayer<dim>& layer) {
    return std::ranges::count_if(layer.grains, [&](auto i) { return bears_load[i]; }) < 2 * dim;
  });

  const auto measure = [&](std::size_t component, const std::vector<dem::Motion<dim>>& moves) {
    const dem::Tensor<dim> imposed = unit_compression<dim>(component);
    for (CoreLayer<dim>& layer : core) {
      const auto stress = [&](const std::vector<dem::Motion<dim>>& more, double dilation) {
        const auto change = [&](const dem::Spring<dim>& spring) {
          return virial_change(spring, imposed, more, dilation);
        };
        return voigt_stress<dim>(layer.sum(linear, change), layer.measure * specimen.thickness());
      };
      const dem::Tensor<dim> gradient =
          imposed + gradient_of_moves<dim>(specimen, layer.grains, bears_load, moves);
      layer.affine_stresses.col(component) = stress({}, imposed.trace());
      layer.stresses.col(component) = stress(moves, gradient.trace());
      layer.strains.col(component) = -continuum::voigt_strain<dim>(gradient);
    }
  };
  bool buckles = false;
  try {
    impose_unit_strains(specimen, linear, solver, measure);
  } catch (const dem::UnstableNetwork&) {
    buckles = true;
    for (dem::Spring<dim>& spring : linear.springs) spring.prestress_stiffness = 0;
    impose_unit_strains(specimen, linear, solver, measure);
  }

  std::vector<int> contacts(specimen.grains.size(), 0);
  for (const dem::Contact<dim>& contact : network.contacts) {
    for (const auto i : {contact.first, contact.second}) contacts[i] += contact.stretched ? 0 : 1;
  }
  const auto moduli_of = [&](const CoreLayer<dim>& layer) {
    return LayerModuli<dim>{layer.low,
                            layer.high,
                            {layer.affine_stresses},
                            {layer.stresses * layer.strains.inverse()},
                            state_of_layer(specimen, linear, contacts, layer)};
  };
  const LayerModuli<dim> whole = moduli_of(join_layers(core));
  PackingModuli<dim> moduli{whole.affine, whole.relaxed, whole.state, {}, buckles};
  std::ranges::transform(core, std::back_inserter(moduli.layers), moduli_of);
  return moduli;
}

template <int dim>
std::optional<double> stiffness_exponent(const std::vector<LayerModuli<dim>>& layers) {
  if (layers.size() < 2) return std::nullopt;
  Eigen::ArrayXd stresses(layers.size());
  Eigen::ArrayXd moduli(layers.size());
  for (Eigen::Index k = 0; k < stresses.size(); ++k) {
    stresses[k] = layers[k].state.stress(dim - 1, dim - 1);
    moduli[k] = layers[k].relaxed.voigt(dim - 1, dim - 1);
  }
  if (stresses.minCoeff() <= 0 || moduli.minCoeff() <= 0 ||
      stresses.maxCoeff() < 1.5 * stresses.minCoeff())
    return std::nullopt;
  return weighted_line(stresses.log(), moduli.log(), Eigen::ArrayXd::Ones(stresses.size()))[0];
}

template PackingModuli<2> layered_moduli(const dem::Specimen<2>&, const dem::Network<2>&,
                                         dem::SolverKind, int);
template PackingModuli<3> layered_moduli(const dem::Specimen<3>&, const dem::Network<3>&,
                                         dem::SolverKind, int);
template std::optional<double> stiffness_exponent(const std::vector<LayerModuli<2>>&);
template std::optional<double> stiffness_exponent(const std::vector<LayerModuli<3>>&);

}  // namespace arenite::coupling
