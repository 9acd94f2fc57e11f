#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "dem/contact/network.hpp"
#include "dem/membrane/surface.hpp"
#include "dem/rigid/step_measures.hpp"
#include "dem/step/control.hpp"
#include "dem/step/engine.hpp"
#include "dem/step/list_guard.hpp"
#include "dem/step/time_step.hpp"
#include "dem/walls/bearing.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/pressed_area.hpp"

namespace arenite::dem {
namespace {

/// Moreau's scheme: velocities jump by the step's impulses, and positions follow the new ones. The
/// specimen's grains are always current.
template <int dim>
class RigidEngine final : public StepEngine<dim> {
 public:
  RigidEngine(Specimen<dim>& specimen, StepperState<dim>& state, const Drive<dim>& drive)
      : specimen_(specimen),
        state_(state),
        drive_(drive),
        links_(specimen),
        problem_(specimen, state, drive_, links_),
        stresses_(specimen),
        diameter_(specimen.mean_diameter()),
        largest_diameter_(2 * specimen.largest_radius()),
        mean_mass_(specimen.total_mass() / static_cast<double>(specimen.grains.size())),
        travel_(specimen.rigid.travel * diameter_),
        // A pair that bounces may come back by its own speed, so that must be under the overlap.
        longest_move_(links_.any_law(&PairLaw::restitution) && !drive.minimise
                          ? std::min(2 * travel_, 2 * specimen.rigid.overlap_limit * diameter_)
                          : 2 * travel_) {
    check_no_escape(specimen, drive.is_awaited);
    for (auto* motions : {&motions_.before, &motions_.free})
      motions->resize(specimen.grains.size());
    set_applied_forces(Surface<dim>(specimen).forces(specimen.thickness()));
    for (const ContactHistory<dim>& contact : specimen.contacts) {
      mean_force_ += std::abs(contact.normal_force) / static_cast<double>(specimen.contacts.size());
    }
    force_errors_.assign(specimen.walls.size(), 0);
    build_lists();
  }

  Drive<dim>& drive() override { return drive_; }

  void set_applied_forces(std::vector<AppliedForce<dim>> forces) override {
    applied_.assign(specimen_.grains.size(), Vector<dim>::Zero());
    for (const AppliedForce<dim>& applied : forces) applied_.at(applied.grain) += applied.force;
  }

  void set_velocity(GrainIndex fixed_grain, const Vector<dim>& velocity) override {
    specimen_.grains.at(fixed_grain).velocity = velocity;
  }

  const Sample<dim>& advance(std::int64_t steps) override {
    if (!(drive_.time_step > 0)) throw std::invalid_argument("the time step must be positive");
    std::ranges::fill(force_errors_, 0);
    for (std::int64_t left = std::max<std::int64_t>(steps, 1); left > 0; --left) {
      for (double time = drive_.time_step; time > 0;) {
        const double parts = parts_for(time);
        take_step(time / parts, left == 1 && parts == 1);
        time = parts == 1 ? 0 : time - time / parts;
      }
      ++state_.steps;
    }
    return sample_;
  }

  [[nodiscard]] Vector<dim> position(GrainIndex grain) const override {
    return specimen_.grains[grain].position;
  }
  [[nodiscard]] Vector<dim> velocity(GrainIndex grain) const override {
    return specimen_.grains[grain].velocity;
  }

  void store() override {
    links_.store();
    check_no_escape(specimen_, drive_.is_awaited);
    check_not_crushed(specimen_);
  }

 private:
  void build_lists() {
    skin_ = std::clamp(0.9 * largest_search_gap(specimen_), 0.0, 6 * travel_);
    problem_.build_lists(skin_);
    moves_.assign(specimen_.grains.size(), Vector<dim>::Zero());
    largest_move_ = 0;
    list_strain_.setZero();
    ++state_.list_builds;
  }

  [[nodiscard]] Vector<dim> acceleration_of(std::size_t grain) const {
    return specimen_.gravity + applied_[grain] / specimen_.grains[grain].mass;
  }

  [[nodiscard]] bool falls_freely(std::size_t wall) const {
    return specimen_.walls[wall].control == WallControl::weight && !drive_.minimise &&
           std::ranges::none_of(specimen_.wall_contacts,
                                [&](const auto& contact) { return contact.second == wall; });
  }

  /// Into how many parts a step of this length must be split, for the present speeds.
  double parts_for(double time) {
    const std::vector<Grain<dim>>& grains = specimen_.grains;
    speed_ = std::sqrt(parallel_max(
        grains.size(), [&](std::size_t i) { return grains[i].velocity.squaredNorm(); }));
    const Tensor<dim> rate = current_strain_rate(drive_, state_);
    speed_ += rate.norm() * diameter_;
    double acceleration = specimen_.gravity.norm();
    double frequency = 0;
    for (std::size_t number = 0; number < specimen_.walls.size(); ++number) {
      const Wall<dim>& wall = specimen_.walls[number];
      // The advance under an exact force has a limit of its own.
      const double advance = wall.control == WallControl::force ? 0 : std::abs(wall.advance);
      speed_ = std::max(speed_, shifting_speed(wall, specimen_.time) + advance +
                                    turning_speed(specimen_, wall, rate));
      frequency = std::max(frequency, wall.frequency);
      if (falls_freely(number)) {
        acceleration =
            std::max(acceleration, std::abs(pressing_force(wall, specimen_.gravity)) / wall.mass);
      }
    }
    constexpr int least_steps_per_shake = 20;
    const double parts = std::ceil(
        std::max({speed_ * time / longest_move_, time * std::sqrt(acceleration / longest_move_),
                  time * frequency * least_steps_per_shake}));
    if (parts < 1e5) return std::max(parts, 1.0);
    throw std::runtime_error(
        fmt::format("at {:.6g} s a speed of {:.3g} m/s is far too high for steps of {:.3g} s. Use "
                    "a smaller time step",
                    specimen_.time, speed_, drive_.time_step));
  }

  void take_step(double step, bool sampled) {
    const double ahead = 1.5 * speed_ * step + travel_ / 4;
    if (2 * (largest_move_ + ahead) + list_strain_.norm() * (largest_diameter_ + skin_) > skin_ &&
        largest_move_ + list_strain_.norm() > 0) {
      store();
      build_lists();
    }
    links_.find_walls(2 * ahead + travel_, problem_.plan());
    const double keep = release_grains(step);
    const double speed =
        std::max({speed_, step * mean_force_ / mean_mass_, 1e-6 * diameter_ / step});
    const SolveReport report = problem_.solve(motions_, step, speed, specimen_.rigid.tolerance);
    state_.broken_bonds += static_cast<double>(links_.hand_over_breaks());
    links_.store_walls();

    const StepView<dim> view{specimen_, drive_, links_, problem_, motions_, applied_, step, keep};
    measure_contacts(view, state_, sample_);
    mean_force_ = sample_.mean_normal_force;
    if (drive_.budget_stride > 0) add_rigid_budget(view, state_);
    if (sampled) measure_grains(view, sample_);
    tally(report);
    move_walls(step);
    move(step);
    stresses_.follow(specimen_, true);
  }

  /// Sets the motions before the step and without contacts. Returns the share of a velocity that
  /// drag leaves. Rest is sought with a drag that lets a grain coast for some twenty steps.
  double release_grains(double step) {
    constexpr double resting = 0.95;
    const double keep = drive_.minimise ? resting : std::exp(-drive_.drag * step);
    const double kick = drive_.minimise || drive_.drag == 0 ? step : (1 - keep) / drive_.drag;
    const Tensor<dim> carry =
        keep * Tensor<dim>::Identity() + step * current_strain_rate(drive_, state_);
    parallel_for(specimen_.grains.size(), [&](std::size_t i) {
      const Grain<dim>& grain = specimen_.grains[i];
      motions_.free[i] = motions_.before[i] = {grain.velocity, grain.spin};
      if (!grain.fixed)
        motions_.free[i] = {carry * grain.velocity + kick * acceleration_of(i), keep * grain.spin};
    });
    return keep;
  }

  void tally(const SolveReport& report) {
    constexpr int patience = 20;
    const RigidSettings& settings = specimen_.rigid;
    SweepTally& tally = state_.tally;
    ++tally.solves;
    tally.sweeps += report.sweeps;
    tally.updates += report.sweeps * report.contacts;
    tally.residuals += report.residual;
    tally.largest_residual = std::max(tally.largest_residual, report.residual);
    if (report.residual > settings.tolerance) ++tally.unconverged;
    failures_ = report.residual > 10 * settings.tolerance ? failures_ + 1 : 0;
    if (failures_ >= patience || std::isnan(report.residual)) {
      throw std::runtime_error(fmt::format(
          "at {:.6g} s contact dynamics does not converge: the residual is {:.2g} after {} sweeps, "
          "against a tolerance of {:.2g}. Raise rigid.max_iterations or rigid.tolerance",
          specimen_.time, report.residual, report.sweeps, settings.tolerance));
    }
    first_overlap_ = first_overlap_.value_or(sample_.largest_overlap);
    if (sample_.largest_overlap >
        std::max(5 * settings.overlap_limit * diameter_, 1.1 * *first_overlap_)) {
      throw std::runtime_error(fmt::format(
          "at {:.6g} s rigid grains overlap by {:.2g} of a mean diameter. They cannot make room: "
          "hold a stress or a force in place of a volume or a speed, or else lower rigid.travel",
          specimen_.time, sample_.largest_overlap / diameter_));
    }
  }

  void move_walls(double step) {
    for (std::size_t number = 0; number < specimen_.walls.size(); ++number) {
      const Wall<dim>& wall = specimen_.walls[number];
      if (wall.control == WallControl::none) continue;
      force_errors_[number] =
          std::max(force_errors_[number],
                   std::abs(sample_.wall_pushes[number] - pressing_force(wall, specimen_.gravity)));
    }
    sample_.wall_force_errors = force_errors_;
    for (std::size_t number = 0; number < specimen_.walls.size(); ++number) {
      Wall<dim>& wall = specimen_.walls[number];
      const Vector<dim> offset = wall.point - specimen_.cell.origin;
      move_wall(wall, specimen_.time, step, !drive_.minimise);
      wall.point += strain_over(step) * offset;
      if (wall.control == WallControl::pid && !drive_.minimise)
        steer_by_pid(wall, sample_.wall_pushes[number], step);
    }
  }

  /// The cell's displacement gradient, to second order.
  [[nodiscard]] Tensor<dim> strain_over(double step) const {
    const Tensor<dim> gradient = -step * current_strain_rate(drive_, state_);
    return gradient + gradient * gradient / 2;
  }

  void move(double step) {
    const Tensor<dim> strain = strain_over(step);
    largest_move_ = std::sqrt(parallel_max(specimen_.grains.size(), [&](std::size_t i) {
      Grain<dim>& grain = specimen_.grains[i];
      grain.velocity = motions_.after[i].velocity;
      grain.spin = motions_.after[i].spin;
      grain.position += step * grain.velocity + strain * (grain.position - specimen_.cell.origin);
      if (drive_.track_rotation) grain.rotation += step * grain.spin;
      moves_[i] += step * grain.velocity;
      return moves_[i].squaredNorm();
    }));
    links_.turn_anchors(step);
    specimen_.cell.edges += strain * specimen_.cell.edges;
    list_strain_ += strain;
    state_.strain += step * current_strain_rate(drive_, state_);
    if (!drive_.minimise) specimen_.time += step;
  }

  Specimen<dim>& specimen_;
  StepperState<dim>& state_;
  Drive<dim> drive_;
  LinkList<dim> links_;
  StepProblem<dim> problem_;
  WallStresses<dim> stresses_;
  StepMotions<dim> motions_;
  Sample<dim> sample_;
  std::vector<Vector<dim>> applied_;  ///< N, by grain
  std::vector<Vector<dim>> moves_;    ///< m since the lists were built, less the cell's straining
  std::vector<double> force_errors_;
  Tensor<dim> list_strain_;
  double diameter_;
  double largest_diameter_;
  double mean_mass_;
  double travel_;        ///< m
  double longest_move_;  ///< m; a step that would move anything further is split
  double skin_ = 0;
  double largest_move_ = 0;
  double speed_ = 0;  ///< m/s, of the fastest grain or wall
  double mean_force_ = 0;
  std::optional<double> first_overlap_;
  int failures_ = 0;  ///< solves in a row that ended far above the tolerance
};

}  // namespace

template <int dim>
std::unique_ptr<StepEngine<dim>> make_rigid_engine(Specimen<dim>& specimen,
                                                   StepperState<dim>& state,
                                                   const Drive<dim>& drive) {
  if (specimen.grains.empty()) throw std::invalid_argument("the specimen has no grains");
  for (const Bond<dim>& bond : specimen.bonds) {
    if (specimen.cements[bond.cement].failure == Cement::Failure::drift) continue;
    throw std::invalid_argument("the specimen's bonds are springs, which need solver = \"soft\"");
  }
  return std::make_unique<RigidEngine<dim>>(specimen, state, drive);
}

template std::unique_ptr<StepEngine<2>> make_rigid_engine(Specimen<2>&, StepperState<2>&,
                                                          const Drive<2>&);
template std::unique_ptr<StepEngine<3>> make_rigid_engine(Specimen<3>&, StepperState<3>&,
                                                          const Drive<3>&);

}  // namespace arenite::dem
