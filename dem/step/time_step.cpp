#include "dem/step/time_step.hpp"

#include <cmath>
#include <map>
#include <tuple>

#include "dem/laws/bond-inl.hpp"
#include "dem/laws/bridge_law.hpp"
#include "dem/laws/pair_law.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/neighbours/sorted_run.hpp"
#include "dem/parallel/groups.hpp"
#include "dem/step/engine.hpp"
#include "dem/walls/bearing.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

using HWY_NAMESPACE::BondLaw;

/// The springs (N/m) or the dashpots (N s/m) on one grain.
template <int dim>
struct Restraint {
  Tensor<dim> normal = Tensor<dim>::Zero();  ///< Σ k n ⊗ n
  double tangential = 0;                     ///< rolling included, as felt at the rim

  /// `directions` is Σ n ⊗ n over the contacts that are added, and so its trace is their count.
  void add(const Tensor<dim>& directions, double along, double across) {
    normal += along * directions;
    tangential += across * directions.trace();
  }
  /// The fastest mode has neighbours in opposition, which doubles each restraint.
  [[nodiscard]] double fastest_mode(double inertia_factor) const {
    const double mean = normal.trace() / dim;
    // No less than the largest eigenvalue, and equal to it for a chain.
    const double stiffest =
        mean + std::sqrt(1 - 1.0 / dim) * (normal - mean * Tensor<dim>::Identity()).norm();
    return 2 * (stiffest + (dim == 2 ? 1 : 0.75) * tangential / inertia_factor);
  }
};

template <int dim>
struct Suspension {
  Restraint<dim> springs;
  Restraint<dim> dashpots;

  void add(const Tensor<dim>& directions, const PairLaw& law, double overlap, double reduced_radius,
           double inverse_mass) {
    const double stiffness = law.normal * law.contact_radius_bound(overlap, reduced_radius);
    const double dashpot = law.dashpot(stiffness, inverse_mass);
    const double rolling = law.rolling_friction > 0 ? 0.5 : 0;
    springs.add(directions, stiffness, stiffness * (law.tangential / law.normal + rolling));
    dashpots.add(directions, dashpot, dashpot * (law.tangential_damping + rolling));
  }

  void add_bond(const Tensor<dim>& direction, const Cement& cement, double scale, double radius,
                double inverse_mass) {
    const auto [along, shear, turning] = BondLaw::stiffness_bounds(cement, scale, radius);
    const auto dashpot = [&](double stiffness) {
      return BondLaw::dashpot_of(cement, stiffness, inverse_mass);
    };
    springs.add(direction, along, shear + turning);
    dashpots.add(direction, dashpot(along), dashpot(shear) + dashpot(turning));
  }
};

/// Leapfrog's limit for an oscillator with this ω² and damping rate.
double leapfrog_limit(double frequency_squared, double damping_rate) {
  return 4 / (damping_rate + std::sqrt(damping_rate * damping_rate + 4 * frequency_squared));
}

template <int dim>
class TimeStepSurvey {
 public:
  TimeStepSurvey(const Specimen<dim>& specimen, const Outlook& outlook)
      : specimen_(specimen),
        outlook_(outlook),
        laws_(specimen.materials, specimen.interfaces),
        thickness_(specimen.thickness()),
        largest_radius_(specimen.largest_radius()),
        periodicity_(specimen.cell),
        pairs_(list_near_or_bonded_pairs(specimen, 0)),

        around_(pairs_by_grain(pairs_, specimen.grains.size())),
        touches_(find_wall_touches(specimen, 0)) {
    if (!specimen.bonds.empty()) bonds_ = match_pairs(pairs_, specimen.bonds);
    const auto& grains = specimen.grains;
    const double own_speed = parallel_max(grains.size(), [&](std::size_t i) {
      return grains[i].velocity.norm() + grains[i].radius * grains[i].spin.norm();
    });
    const Bounds<dim> scene = scene_bounds(specimen);
    const double fall = (scene.high - scene.low).dot(specimen.gravity.cwiseAbs());
    double wall_speed = 0;
    double wall_stress = 0;
    for (std::size_t w = 0; w < specimen.walls.size(); ++w) {
      const Wall<dim>& wall = specimen.walls[w];
      wall_speed = std::max(wall_speed, driven_speed(specimen, wall) + advancing_speed(w, scene));
      if (wall.control != WallControl::none)
        wall_stress = std::max(wall_stress, bearing_of(specimen, wall).stress);
      const bool weakens = weakening_steps(specimen.weakenings, w, HUGE_VAL) > 0;
      const auto add = [&](int material) {
        wall_kinds_.try_emplace({material, wall.smooth, weakens ? w + 1 : 0}, w);
      };
      add(wall.material);
      std::ranges::for_each(wall.facet_materials, add);
    }
    outlook_.stress = std::max(outlook_.stress, wall_stress);
    outlook_.speed += 2 * (own_speed + wall_speed) + std::sqrt(2 * fall);
    outlook_.stress += specimen.total_mass() / (specimen.solid_measure() * thickness_) * fall;
  }

  /// Over every `stride`-th grain.
  [[nodiscard]] double limit(std::size_t stride = 1) const {
    double step = 1 / parallel_max((specimen_.grains.size() + stride - 1) / stride,
                                   [&](std::size_t k) { return 1 / limit_of(k * stride); });
    for (std::size_t wall = 0; wall < specimen_.walls.size(); ++wall)
      step = std::min(step, limit_of_weight(wall));
    return step;
  }

  void expect_strain(double strain) { outlook_.strain = strain; }

 private:
  [[nodiscard]] double limit_of(std::size_t i) const {
    const Grain<dim>& grain = specimen_.grains[i];
    if (grain.fixed) return HUGE_VAL;
    return std::min(safe_limit(contacts_of(i, outlook_.strain), grain), foreseen_limit(grain));
  }

  /// A light dead weight on many contacts may vibrate faster than any grain.
  [[nodiscard]] double limit_of_weight(std::size_t number) const {
    const Wall<dim>& wall = specimen_.walls[number];
    if (wall.control != WallControl::weight || !outlook_.damped) return HUGE_VAL;
    const double contacts =
        std::max<double>(bearing_of(specimen_, wall).contacts, touch_count(number));
    const double radius = specimen_.mean_diameter() / 2;
    const double mass = specimen_.total_mass() / static_cast<double>(specimen_.grains.size());
    const double force = 4 * outlook_.stress * radius * (dim == 2 ? thickness_ : 2 * radius);
    const PairLaw law = laws_.on_wall(specimen_, specimen_.grains.front(), number, wall.material);
    const double overlap =
        std::max(law.overlap_under(force, radius),
                 law.overlap_storing(mass * outlook_.speed * outlook_.speed / 2, radius));
    const double stiffness =
        (law.normal + law.tangential) * law.contact_radius_bound(overlap, radius);
    const double share = 2 * contacts / wall.mass;
    return 0.85 * leapfrog_limit(share * stiffness, share * law.dashpot(stiffness, 1 / mass));
  }

  [[nodiscard]] std::ptrdiff_t touch_count(std::size_t wall) const {
    return std::ranges::count_if(touches_, [&](const auto& touch) { return touch.second == wall; });
  }

  /// m/s; what a wall's control may add to the speed of impacts.
  [[nodiscard]] double advancing_speed(std::size_t number, const Bounds<dim>& scene) const {
    const Wall<dim>& wall = specimen_.walls[number];
    if (wall.control == WallControl::none) return std::abs(wall.advance);
    // Left to itself, a search keeps to speeds that the stress allows for.
    if (wall.control == WallControl::force || !outlook_.damped)
      return std::isinf(wall.largest_speed) ? 0 : wall.largest_speed;
    const bool seated = touch_count(number) > 0;
    double speed = std::abs(wall.advance);
    if (wall.control == WallControl::pid) {
      return std::min(wall.largest_speed, speed + (seated ? 0 : wall.gains[0] * wall.force));
    }
    if (!seated) {
      const double fall = (scene.high - scene.low).dot(wall.normal.cwiseAbs());
      speed += std::sqrt(2 * std::abs(pressing_force(wall, specimen_.gravity)) * fall / wall.mass);
    }
    // A heavy wall hands its energy on to the grains.
    return std::min(wall.largest_speed, speed) *
           std::max(1.0, std::sqrt(wall.mass / specimen_.total_mass()));
  }

  [[nodiscard]] double safe_limit(const Suspension<dim>& suspension,
                                  const Grain<dim>& grain) const {
    const double inertia = specimen_.inertia_factor();
    const double damping = outlook_.damped ? suspension.dashpots.fastest_mode(inertia) : 0;
    return 0.85 * leapfrog_limit(suspension.springs.fastest_mode(inertia) / grain.mass,
                                 damping / grain.mass);
  }

  [[nodiscard]] Suspension<dim> contacts_of(std::size_t i, double strain) const {
    const Grain<dim>& grain = specimen_.grains[i];
    Suspension<dim> suspension;
    for (const std::uint32_t item : around_[i]) {
      const GrainPair& pair = pairs_[item / 2];
      const Grain<dim>& other = specimen_.grains[item % 2 == 0 ? pair.second : pair.first];
      const double reach = grain.radius + other.radius;
      const double inverse_mass = 1 / grain.mass + (other.fixed ? 0 : 1 / other.mass);
      const Vector<dim> branch = periodicity_.nearest(grain.position - other.position);
      const Tensor<dim> direction = (1 / branch.squaredNorm() * branch) * branch.transpose();
      const double overlap = reach * (1 + strain) - branch.norm();
      if (overlap > 0) {
        suspension.add(direction, laws_.between(grain, other), overlap,
                       grain.radius * other.radius / reach, inverse_mass);
      }
      if (const Bond<dim>* bond = bonds_.empty() ? nullptr : bonds_[item / 2]) {
        suspension.add_bond(direction, specimen_.cements[bond->cement], bond->stiffness_scale,
                            grain.radius, inverse_mass);
      }
    }
    for (const WallTouch<dim>& touch :
         run_with_key(touches_, i, [](const auto& one) { return std::size_t{one.first}; })) {
      suspension.add(touch.branch.normalized() * touch.branch.normalized().transpose(),
                     laws_.on_wall(specimen_, grain, touch.second, touch.material),
                     grain.radius * (1 + strain) - touch.branch.norm(), grain.radius,
                     1 / grain.mass);
    }
    return suspension;
  }

  /// The limit were the grain fully surrounded, at the deepest overlap in the outlook.
  [[nodiscard]] double foreseen_limit(const Grain<dim>& grain) const {
    double step = HUGE_VAL;
    const double bridge = strongest_bridge(specimen_.liquid, 2 * grain.radius);
    const auto foresee = [&](const PairLaw& law, double bodies, double contacts_per_axis) {
      const double reduced_radius = grain.radius / bodies;
      const double mass = grain.mass / bodies;
      const double diameter = 2 * grain.radius;
      // A small grain may be caught between two large ones. Up to a ratio of 1.5, the margin of
      // being fully surrounded covers that.
      const double ratio = std::max(largest_radius_ / (1.5 * grain.radius), 1.0);
      const double pull = law.adhesion * (grain.radius + (bodies - 1) * largest_radius_);
      const double force =
          2 * outlook_.stress * ratio * diameter * (dim == 2 ? thickness_ : ratio * diameter) +
          2 * (bridge + pull);
      double speed = outlook_.speed;
      if (pull > 0) speed += std::sqrt(pull * law.overlap_under(pull, reduced_radius) / mass);
      const double energy = mass * speed * speed / 2;
      const double impact = law.overlap_storing(energy, reduced_radius);
      const double squeeze =
          ratio > 1 ? law.overlap_storing(std::pow(ratio, 3) * energy, reduced_radius) : impact;
      // The last entry keeps the step finite where nothing moves at all.
      const double overlap = std::max({squeeze, law.overlap_under(force, reduced_radius),
                                       outlook_.strain * diameter, 1e-6 * diameter});
      Suspension<dim> suspension;
      suspension.add(contacts_per_axis * Tensor<dim>::Identity(), law, overlap, reduced_radius,
                     1 / mass);
      step = std::min(step, safe_limit(suspension, grain));
      if (outlook_.steps_per_impact == 0 || speed == 0) return;
      step = std::min(step, 3 * impact / speed / outlook_.steps_per_impact);
    };
    for (std::size_t other = 0; other < specimen_.materials.size(); ++other) {
      foresee(laws_.between(grain.material, static_cast<int>(other), grain.smooth), 2, 3.3);
    }
    for (const auto& [kind, wall] : wall_kinds_) {
      foresee(laws_.on_wall(specimen_, grain, wall, std::get<0>(kind)), 1, 1.2);
    }
    return step;
  }

  const Specimen<dim>& specimen_;
  Outlook outlook_;
  LawTable laws_;
  double thickness_;
  double largest_radius_;
  Periodicity<dim> periodicity_;
  std::vector<GrainPair> pairs_;
  std::vector<const Bond<dim>*> bonds_;
  Groups around_;
  std::vector<WallTouch<dim>> touches_;
  /// One wall for each material, smoothness and weakening.
  std::map<std::tuple<int, bool, std::size_t>, std::size_t> wall_kinds_;
};

}  // namespace

template <int dim>
double safe_time_step(const Specimen<dim>& specimen, const Outlook& outlook) {
  if (specimen.is_rigid()) return rigid_time_step(specimen, outlook);
  return TimeStepSurvey<dim>(specimen, outlook).limit();
}

template <int dim>
double safe_time_step_for_leg(const Specimen<dim>& specimen, const Outlook& outlook,
                              double strain_rate, double most_strain) {
  if (strain_rate == 0 || specimen.is_rigid()) return safe_time_step(specimen, outlook);
  TimeStepSurvey<dim> survey(specimen, outlook);
  const auto steps = static_cast<double>(leg_steps(specimen));
  // A sample of the grains can only overrate the step, and so the strain.
  const double guess = survey.limit(1 + specimen.grains.size() / 500);
  survey.expect_strain(std::min(most_strain, strain_rate * guess * steps));
  return survey.limit();
}

template double safe_time_step_for_leg(const Specimen<2>&, const Outlook&, double, double);
template double safe_time_step_for_leg(const Specimen<3>&, const Outlook&, double, double);
template double safe_time_step(const Specimen<2>&, const Outlook&);
template double safe_time_step(const Specimen<3>&, const Outlook&);

}  // namespace arenite::dem
