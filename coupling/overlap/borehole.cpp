#include "coupling/overlap/borehole.hpp"

#include <numbers>

#include "coupling/overlap/blended_stress.hpp"
#include "dem/parallel/loops.hpp"

namespace arenite::coupling {
namespace {

double nine_tenths_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() * 9 / 10];
}

/// `heights` are those of the samples in 3D.
template <int dim>
StressRing measure_ring(const BlendedStress<dim>& field, const continuum::KirschHole& hole,
                        double radius, double diameter, const std::vector<double>& heights) {
  constexpr int sectors = StressRing::sectors;
  constexpr double sector_angle = std::numbers::pi / sectors;
  const int rays = std::clamp(static_cast<int>(radius * sector_angle / diameter / 2), 2, 20);
  StressRing ring{radius};
  double difference = 0;
  double size = 0;
  for (int sector = 0; sector < sectors; ++sector) {
    dem::Tensor<2> measured = dem::Tensor<2>::Zero();
    dem::Tensor<2> expected = dem::Tensor<2>::Zero();
    double count = 0;
    for (int sample = 0; sample < 4 * rays; ++sample) {
      const int ray = sample / 4;
      const double angle = sector_angle * (sector + (ray + 0.5) / rays - 0.5);
      const double reach = radius + (sample % 2 == 0 ? -0.75 : 0.75) * diameter;
      const dem::Vector<2> across =
          (sample % 4 < 2 ? reach : -reach) * dem::Vector<2>(std::cos(angle), std::sin(angle));
      for (const double height : heights) {
        dem::Vector<dim> place = dem::Vector<dim>::Constant(height);
        place.template head<2>() = across;
        const auto stress = field.at(place);
        if (!stress) continue;
        measured += continuum::KirschHole::polar(stress->template topLeftCorner<2, 2>(), across);
        expected += hole.polar_stress(across);
        ++count;
      }
    }
    ring.measured[sector] = measured / count;
    ring.kirsch[sector] = expected / count;
    if (count == 0) continue;
    difference += (ring.measured[sector] - ring.kirsch[sector]).squaredNorm();
    size += ring.kirsch[sector].squaredNorm();
  }
  ring.misfit = std::sqrt(difference / size);
  return ring;
}

}  // namespace

template <int dim>
continuum::KirschHole kirsch_hole(const CoupledBody<dim>& body, double radius) {
  const dem::Tensor<2> at_rest = body.start().stress.template topLeftCorner<2, 2>();
  continuum::KirschHole hole{radius, at_rest, at_rest};
  const auto states = body.boundaries();
  for (std::size_t k = 0; k < states.size(); ++k) {
    const CoupledCondition<dim>& coupled = body.problem().conditions[k];
    const std::string& name = coupled.condition.boundary;
    const double share = coupled.sets_pressure ? coupled.share_at(body.tally().factor) : 0;
    if (name == "cavity" && coupled.sets_pressure) {
      hole.filling =
          (1 - share) * at_rest + share * coupled.condition.pressure * dem::Tensor<2>::Identity();
    } else if (name == "right" || name == (dim == 2 ? "top" : "back")) {
      const int axis = name == "right" ? 0 : 1;
      hole.far(axis, axis) = states[k].pressure;
      hole.far(0, 1) = hole.far(1, 0) = (1 - share) * at_rest(0, 1);
    }
  }
  return hole;
}

template <int dim>
std::vector<StressRing> stress_rings(const CoupledBody<dim>& body,
                                     const continuum::KirschHole& hole) {
  const dem::Specimen<dim>& rest = body.grains_at_rest();
  const double diameter = rest.mean_diameter();
  const auto [low, high] = body.problem().blend.bounds_within(body.problem().mesh.bounds());
  const double reach = 1.5 * low.cwiseAbs().cwiseMax(high.cwiseAbs()).template head<2>().maxCoeff();
  const double height = (high - low)[dim - 1];
  std::vector<double> heights(dim == 2 ? 1 : std::clamp<int>(height / diameter / 2, 1, 20));
  for (std::size_t k = 0; k < heights.size(); ++k) {
    heights[k] = low[dim - 1] + (k + 0.5) * height / heights.size();
  }
  const BlendedStress<dim> field(body);
  std::vector<StressRing> rings(std::max((reach - hole.radius) / (3 * diameter), 2.0));
#pragma omp parallel for schedule(dynamic)
  for (std::size_t k = 0; k < rings.size(); ++k) {
    rings[k] = measure_ring(field, hole, hole.radius + (3 * k + 1.5) * diameter, diameter, heights);
  }
  return rings;
}

double misfit_away_from_wall(const std::vector<StressRing>& rings) {
  double worst = NAN;
  for (std::size_t k = 1; k < rings.size(); ++k) worst = std::fmax(worst, rings[k].misfit);
  return worst;
}

template <int dim>
std::vector<dem::Vector<2>> break_places(const CoupledBody<dim>& body) {
  const auto& grains = body.grains_at_rest().grains;
  std::vector<dem::Vector<2>> places;
  places.reserve(body.grains().breaks.size());
  for (const dem::BondBreak<dim>& event : body.grains().breaks) {
    places.emplace_back(
        (grains[event.first].position + grains[event.second].position).template head<2>() / 2);
  }
  return places;
}

Breakout measure_breakout(const std::vector<dem::Vector<2>>& breaks,
                          const continuum::KirschHole& hole) {
  if (breaks.empty()) return {};
  const auto angle_of = [](const dem::Vector<2>& place) { return std::atan2(place[1], place[0]); };
  const auto between_axes = [](double a, double b) {
    return std::abs(std::remainder(a - b, std::numbers::pi));
  };
  // Doubled angles make opposite sides agree.
  dem::Vector<2> mean = dem::Vector<2>::Zero();
  for (const dem::Vector<2>& place : breaks) {
    mean += dem::Vector<2>(std::cos(2 * angle_of(place)), std::sin(2 * angle_of(place)));
  }
  const double direction = angle_of(mean) / 2;
  const double weakest = angle_of({hole.far(1, 1) - hole.far(0, 0), -2 * hole.far(0, 1)}) / 2;
  std::vector<double> depths(breaks.size());
  std::vector<double> offsets(breaks.size());
  for (std::size_t k = 0; k < breaks.size(); ++k) {
    depths[k] = breaks[k].norm() - hole.radius;
    offsets[k] = between_axes(angle_of(breaks[k]), direction);
  }
  return {direction, between_axes(direction, weakest), mean.norm() / breaks.size(),
          nine_tenths_of(depths), 2 * nine_tenths_of(offsets)};
}

template <int dim>
Breakout measure_breakout(const CoupledBody<dim>& body, const continuum::KirschHole& hole) {
  std::vector<dem::Vector<2>> places = break_places(body);
  if (body.problem().mesh.bounds()[0][1] > -hole.radius) {
    const std::size_t count = places.size();
    places.resize(2 * count);
    for (std::size_t k = 0; k < count; ++k) places[count + k] << places[k][0], -places[k][1];
  }
  return measure_breakout(places, hole);
}

#define ARENITE_BOREHOLE(dim)                                                                \
  template Breakout measure_breakout(const CoupledBody<dim>&, const continuum::KirschHole&); \
  template continuum::KirschHole kirsch_hole(const CoupledBody<dim>&, double);               \
  template std::vector<StressRing> stress_rings(const CoupledBody<dim>&,                     \
                                                const continuum::KirschHole&);               \
  template std::vector<dem::Vector<2>> break_places(const CoupledBody<dim>&);
ARENITE_BOREHOLE(2)
ARENITE_BOREHOLE(3)
#undef ARENITE_BOREHOLE

}  // namespace arenite::coupling
