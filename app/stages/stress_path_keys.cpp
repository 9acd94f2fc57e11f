#include "app/stages/stress_path_keys.hpp"

#include <numbers>
#include <stdexcept>

#include "app/stages/common/cell_keys.hpp"
#include "continuum/materials/voigt.hpp"

namespace arenite::app {
namespace {

template <int dim>
std::vector<std::string> quantity_names() {
  std::vector<std::string> names;
  for (const auto& one : dem::path_quantities<dim>()) names.push_back(one.name);
  return names;
}

template <int dim>
dem::Tensor<dim> relation_weights(const std::vector<double>& listed) {
  dem::Tensor<dim> weights = dem::Tensor<dim>::Zero();
  for (int component = 0; component < std::ssize(listed); ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    weights(i, j) = listed[component];
  }
  return weights;
}

void require_of_segment(bool holds, const char* cause) {
  if (!holds) throw std::invalid_argument(cause);
}

}  // namespace

template <int dim>
void QuantityKeys<dim>::declare(Keys& keys, const std::string& purpose) {
  for (const dem::PathCondition<dim>& one : dem::path_quantities<dim>()) {
    Key& key = keys.add(one.name, values[one.name], purpose);
    one.is_of_stress() ? key.unit("Pa") : key.between(-100, 100);
  }
}

template <int dim>
std::vector<dem::PathCondition<dim>> QuantityKeys<dim>::conditions(std::optional<double> b) const {
  std::vector<dem::PathCondition<dim>> given;
  for (dem::PathCondition<dim>& one : dem::path_quantities<dim>(b)) {
    one.target = values.at(one.name);
    if (one.target) given.push_back(one);
  }
  if (stress_ratio) given.push_back(dem::stress_ratio_condition<dim>(*stress_ratio, b));
  return given;
}

template <int dim>
void SegmentKeys<dim>::declare(Keys& keys) {
  targets_.declare(keys, "A target to ramp to.");
  keys.add("relative", relative_, "Targets are changes from the segment's start.")
      .by_default("false");
  keys.add("hold", hold_, "The quantities that keep their values.").choices(quantity_names<dim>());
  keys.add("drainage", drainage_, "Undrained, or at constant volume, holds the volumetric strain.")
      .choices({"drained", "undrained", "constant_volume"})
      .by_default("drained");
  keys.add("stress_ratio", targets_.stress_ratio, "Holds q/p′ at this value.").between(-3, 3);
  if (dim == 3) {
    keys.add("b", b_, "Holds (σyy − σxx)/(σzz − σxx) at this value.").between(0, 1);
    keys.add("lode_angle", lode_angle_, "In its place: from 0 in compression to 60 in extension.")
        .unit("deg")
        .between(0, 60);
  }
  keys.add_tables(
      "relation", relations_, "Weighted sums of your own, to hold or to ramp.",
      [](Keys& own, Relation& relation) {
        own.add("stress", relation.stress, "The weights of " + component_order);
        own.add("strain", relation.strain, "Likewise; beside weights of stresses they are in Pa.");
        own.add("value", relation.value, "The target, in Pa or as a strain.").by_default("held");
      },
      [](Keys& own, Relation& relation) {
        for (const auto& [key, list] :
             {std::pair{"stress", &relation.stress}, {"strain", &relation.strain}}) {
          if (!list->empty() && list->size() != dim && list->size() != continuum::voigt_size<dim>)
            own.fail(key, "takes a weight for each normal component, or for all components");
        }
        if (relation_weights<dim>(relation.stress).isZero(0) &&
            relation_weights<dim>(relation.strain).isZero(0))
          own.fail("", "needs a weight that is not zero");
      });
  declare_cycles(keys);
  declare_stops(keys);
  keys.add("duration", duration_, "For which the last values are then held.").unit("s").positive();
  keys.add("rest", rest_, "Then brings the grains to rest under them.")
      .by_default("true for a probe, and if nothing ramps and there is no duration");
  keys.add("probe", probe_, "Puts the specimen back as it was afterwards.").by_default("false");
}

template <int dim>
void SegmentKeys<dim>::declare_cycles(Keys& keys) {
  keys.add("cycle", cycle_, "The quantity that swings round its first value.")
      .choices(quantity_names<dim>());
  keys.add("cycles", cycles_, "How often.").between(1, 1e6).by_default("1");
  keys.add("probes", probes_,
           "In place of a cycle: so many probes of one size, in all directions of the plane of the "
           "axial and the lateral stress or strain.")
      .between(1, 1000);
  keys.add("stress_amplitude", stress_amplitude_, "Of a cycle in stress, or of the probes.")
      .unit("Pa")
      .positive();
  keys.add("strain_amplitude", strain_amplitude_, "The same in strain.").positive().below(1);
  keys.add("cyclic_stress_ratio", cyclic_stress_ratio_,
           "In place of an amplitude: a shear stress over the first axial stress, or half the "
           "deviator over the first lateral stress.")
      .positive();
}

template <int dim>
void SegmentKeys<dim>::declare_stops(Keys& keys) {
  keys.add_tables("until", until_, "Ends the segment early, once any of these is passed.",
                  [](Keys& own, QuantityKeys<dim>& stop) {
                    stop.declare(own, "The value to stop at.");
                    own.add("stress_ratio", stop.stress_ratio, "Of q/p′.");
                    own.add("void_ratio", stop.void_ratio, "The value to stop at.").positive();
                  });
  keys.add("stop_after_peak", peak_drop_, "Or once q has lost this share of its peak.")
      .above(0)
      .below(1);
  keys.add("stop_at_damage", damage_, "Or once this share of the bonds is broken.")
      .above(0)
      .at_most(1);
  keys.add("stop_at_liquefaction", stop_at_liquefaction_, "Whether the whole path ends there.")
      .by_default("true if a stress is driven");
  keys.add("liquefaction_ratio", liquefaction_ratio_, "As in `triaxial`.")
      .above(0)
      .below(1)
      .by_default("0.95");
  keys.add("liquefaction_amplitude", liquefaction_amplitude_, "As in `triaxial`.")
      .above(0)
      .below(1)
      .by_default("5 %; 7.5 % in a shear");
}

template <int dim>
void SegmentKeys<dim>::inherit(const SegmentKeys& stage) {
  const auto take = [&](auto... members) {
    ((this->*members = this->*members ? this->*members : stage.*members), ...);
  };
  using Own = SegmentKeys;
  if (!b_ && !lode_angle_) take(&Own::b_, &Own::lode_angle_);
  if (!stress_amplitude_ && !strain_amplitude_ && !cyclic_stress_ratio_)
    take(&Own::stress_amplitude_, &Own::strain_amplitude_, &Own::cyclic_stress_ratio_);
  take(&Own::drainage_, &Own::cycle_, &Own::cycles_, &Own::probes_, &Own::duration_,
       &Own::peak_drop_, &Own::damage_, &Own::liquefaction_ratio_, &Own::liquefaction_amplitude_,
       &Own::relative_, &Own::rest_, &Own::probe_, &Own::stop_at_liquefaction_);
  for (auto& [name, value] : targets_.values)
    value = value ? value : stage.targets_.values.at(name);
  if (!targets_.stress_ratio) targets_.stress_ratio = stage.targets_.stress_ratio;
  if (hold_.empty()) hold_ = stage.hold_;
  if (relations_.empty()) relations_ = stage.relations_;
  if (until_.empty()) until_ = stage.until_;
}

template <int dim>
std::optional<double> SegmentKeys<dim>::intermediate_ratio() const {
  require_of_segment(!b_ || !lode_angle_, "give only one of b and lode_angle");
  if (!lode_angle_) return b_;
  const double slope = std::tan(*lode_angle_);
  return 2 * slope / (std::numbers::sqrt3 + slope);
}

template <int dim>
dem::PathCondition<dim> SegmentKeys<dim>::quantity(const std::string& name) const {
  const auto all = dem::path_quantities<dim>(intermediate_ratio());
  return *std::ranges::find(all, name, &dem::PathCondition<dim>::name);
}

template <int dim>
dem::PathCondition<dim> SegmentKeys<dim>::swing() const {
  dem::PathCondition<dim> one = quantity(cycle_.value());
  const double per_ratio = one.weights().isDiagonal(0) ? 2 : 1;
  require_of_segment(!stress_amplitude_ || !cyclic_stress_ratio_,
                     "give only one of stress_amplitude and cyclic_stress_ratio");
  one.target = !one.is_of_stress()    ? strain_amplitude_
               : cyclic_stress_ratio_ ? per_ratio * *cyclic_stress_ratio_
                                      : stress_amplitude_;
  require_of_segment(one.target.has_value(),
                     one.is_of_stress()
                         ? "a cycle in stress needs stress_amplitude or cyclic_stress_ratio"
                         : "a cycle in strain needs strain_amplitude");
  return one;
}

template <int dim>
std::vector<dem::PathCondition<dim>> SegmentKeys<dim>::given_conditions() const {
  const std::optional<double> b = intermediate_ratio();
  std::vector<dem::PathCondition<dim>> given = targets_.conditions(b);
  for (const dem::PathCondition<dim>& one : given) {
    const bool presses = one.is_of_stress() && one.weights().trace() > 0.9 && one.ramps();
    require_of_segment(
        !presses || relative_.value_or(false) || one.target >= 0 || damage_,
        "a normal stress under 0 is a tension, which only cement bears: give stop_at_damage too");
  }
  if (b) given.push_back(dem::intermediate_stress_condition<dim>(*b));
  for (const std::string& name : hold_) given.push_back(quantity(name));
  for (const Relation& one : relations_) {
    given.push_back({"a relation", relation_weights<dim>(one.stress),
                     relation_weights<dim>(one.strain), one.value});
  }
  if (cycle_) {
    require_of_segment(std::ranges::none_of(given, &dem::PathCondition<dim>::ramps),
                       "a cycle cannot ramp to a target too: give that a segment of its own");
    given.push_back(swing());
  }
  if (drainage_.value_or("drained") != "drained" && !dem::keep_the_volume(given))
    given.push_back(quantity("volumetric_strain"));
  return given;
}

template <int dim>
std::vector<dem::PathSegment<dim>> SegmentKeys<dim>::segments(dem::PathFreedom freedom) const {
  require_of_segment(
      cycle_ || probes_ || !(stress_amplitude_ || strain_amplitude_ || cyclic_stress_ratio_),
      "an amplitude needs `cycle` or `probes`");
  require_of_segment(cycle_ || !cycles_, "`cycles` needs `cycle`, the quantity that swings");
  const std::vector<dem::PathCondition<dim>> given = given_conditions();
  dem::PathSegment<dim> segment{.conditions = dem::complete_conditions(given, freedom),
                                .is_relative = relative_.value_or(false) || probes_,
                                .cycles = cycle_ ? cycles_.value_or(1) : 0,
                                .peak_drop = peak_drop_.value_or(HUGE_VAL),
                                .most_damage = damage_.value_or(HUGE_VAL),
                                .duration = duration_.value_or(0),
                                .is_probe = probe_.value_or(false) || probes_};
  segment.given = given.size();
  const int driver = segment.driver();
  const bool by_stress = driver >= 0 && segment.conditions[driver].is_of_stress();
  const bool shears = driver >= 0 && !segment.conditions[driver].weights().isDiagonal(0);
  segment.amplitude_is_ratio = cycle_ && by_stress && cyclic_stress_ratio_;
  segment.rests = rest_.value_or(segment.is_probe || (driver < 0 && !duration_));
  segment.liquefaction = {liquefaction_ratio_.value_or(0.95),
                          liquefaction_amplitude_.value_or(shears ? 0.075 : 0.05),
                          stop_at_liquefaction_.value_or(by_stress)};
  for (const QuantityKeys<dim>& stop : until_) {
    for (const auto& one : stop.conditions(intermediate_ratio())) segment.until.push_back(one);
    if (stop.void_ratio) segment.until_void_ratio = stop.void_ratio;
  }
  require_of_segment(driver >= 0 || (until_.empty() && !peak_drop_),
                     "a stop needs a target to drive towards, which may lie beyond it");
  if (!probes_) return {segment};

  require_of_segment(given.empty(),
                     "`probes` sets all conditions itself; for others, use probe = true");
  require_of_segment(stress_amplitude_.has_value() != strain_amplitude_.has_value(),
                     "`probes` needs one of stress_amplitude and strain_amplitude");
  const std::string kind = stress_amplitude_ ? "stress" : "strain";
  const double size = stress_amplitude_.value_or(strain_amplitude_.value_or(0));
  std::vector<dem::PathSegment<dim>> fan(*probes_, segment);
  for (int k = 0; k < *probes_; ++k) {
    const double angle = 2 * std::numbers::pi * k / *probes_;
    std::vector both{quantity("axial_" + kind), quantity("lateral_" + kind)};
    both[0].target = size * std::cos(angle);
    both[1].target = size * std::sin(angle) / std::sqrt(dim - 1.0);
    fan[k].conditions = dem::complete_conditions(both, freedom);
    fan[k].given = fan[k].conditions.size();
  }
  return fan;
}

template struct QuantityKeys<2>;
template struct QuantityKeys<3>;
template class SegmentKeys<2>;
template class SegmentKeys<3>;

}  // namespace arenite::app
