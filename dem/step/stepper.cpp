#include "dem/step/stepper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "dem/membrane/surface.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/team.hpp"
#include "dem/specimen/editing.hpp"
#include "dem/step/control.hpp"
#include "dem/step/empty_engine.hpp"
#include "dem/step/engine.hpp"

#include "dem/step/kernel.hpp"
#include "dem/step/list_guard.hpp"
#include "dem/step/pair_lists.hpp"
#include "dem/step/wall_step.hpp"

namespace arenite::dem {

template <int dim>
class Stepper<dim>::Engine final : public StepEngine<dim> {
 public:
  Engine(Specimen<dim>& specimen, StepperState<dim>& state, const Drive<dim>& drive)
      : specimen_(specimen),
        state_(state),
        drive_(drive),
        mean_diameter_(specimen.mean_diameter()),
        thickness_(specimen.thickness()),
        walls_(specimen) {
    if (specimen.grains.empty()) throw std::invalid_argument("the specimen has no grains");
    if (!specimen.bonds.empty() &&
        std::ranges::count(specimen.cements, Cement::Failure::drift, &Cement::failure) > 0)
      throw std::invalid_argument(
          "the specimen's cement has no springs, and needs solver = \"rigid\"");
    check_no_escape(specimen, drive.is_awaited);
    totals_.walls.resize(specimen.walls.size());
    applied_forces_ = Surface<dim>(specimen).forces(thickness_);
    require_search_gap(specimen, 0);
    cut_blocks();
  }

  const Sample<dim>& advance(std::int64_t steps) override {
    if (!(drive_.time_step > 0)) throw std::invalid_argument("the time step must be positive");
    steps_left_ = std::max<std::int64_t>(steps, 1);
    while (steps_left_ > 0) {
      if (guard_.in_doubt(specimen_)) renew_lists_if_needed();
      run_steps();
      if (blown_up_) report_blow_up();
      if (walls_.is_pierced()) {
        store_all();
        throw std::runtime_error(
            fmt::format("at {:.6g} s, {}: the load or the speed is too much for its stiffness, a "
                        "given time_step is too long, or it is pinched",
                        specimen_.time, walls_.piercing()));
      }
      if (walls_.may_have_leapt(last_move_)) {
        store_all();
        walls_.check_no_leap(last_move_);
      }
    }
    return sample_;
  }

  void store() override {
    store_all();
    check_bounds();
  }

  void finish() override {
    if (static_cast<double>(list_age_) * state_.skin > 4 * best_age_times_skin) adapt_skin();
    store_grains(layout_, specimen_);
    dissolve_layout();
    check_bounds();
  }

  void set_applied_forces(std::vector<AppliedForce<dim>> forces) override {
    applied_forces_ = std::move(forces);
    share_applied_forces();
  }

  [[nodiscard]] Vector<dim> grain_values(GrainIndex grain, int column) const {
    return row_values<dim>(layout_.row(layout_.places[grain], column));
  }

  void set_velocity(GrainIndex grain, const Vector<dim>& velocity) override {
    const RowPlace place = layout_.places.at(grain);
    row_values<dim>(layout_.blocks[place.block()].rows.at(place.row(), Row<dim>::velocity)) =
        velocity;
    ghosts_are_stale_ = true;
  }

  Drive<dim>& drive() override { return drive_; }
  [[nodiscard]] Vector<dim> position(GrainIndex grain) const override {
    return grain_values(grain, Row<dim>::position);
  }
  [[nodiscard]] Vector<dim> velocity(GrainIndex grain) const override {
    return grain_values(grain, Row<dim>::velocity);
  }

 private:
  /// A list costs some 10 steps, and a skin of one diameter would add half to each step. The sum is
  /// least where a list's steps times its skin come to this.
  static constexpr double best_age_times_skin = 20;

  void store_all() {
    store_grains(layout_, specimen_);
    store_pairs(layout_, specimen_);
  }

  void check_bounds() const {
    check_no_escape(specimen_, drive_.is_awaited);
    check_not_crushed(specimen_);
  }

  void cut_blocks() {
    specimen_.cell.reduce_tilt();
    wrap_grains(specimen_);
    layout_ = make_layout(specimen_, layout_options(drive_));
    masses_are_new_ = true;
    share_applied_forces();
    build_lists();
    fresh_border_share_ = layout_.border_share;
  }

  /// The rows go before the histories come, so that memory never holds all three.
  void dissolve_layout() {
    guard_ = {};
    for (Block<dim>& block : layout_.blocks) {
      block.rows = RowStore<dim>();
      block.ghost_rows = RowStore<dim>();
      block.next_ghost_rows = RowStore<dim>();
    }
    release_freed_memory(specimen_.grains.size());
    store_pairs(layout_, specimen_);
    layout_ = {};
    release_freed_memory(specimen_.grains.size());
  }

  void build_lists() {
    const double skin =
        std::min(state_.skin * mean_diameter_, std::max(0.9 * largest_search_gap(specimen_), 0.0));
    guard_ = {};
    list_pairs(layout_, specimen_, skin, skin + walls_.list_margin());
    guard_ = ListGuard<dim>(specimen_, layout_, skin);
    list_age_ = 0;
    ghosts_are_stale_ = true;
    ++state_.list_builds;
  }

  void adapt_skin() {
    const double factor =
        std::sqrt(best_age_times_skin / (static_cast<double>(list_age_ + 1) * state_.skin));
    state_.skin = std::clamp(state_.skin * std::clamp(factor, 0.7, 2.0), 0.02, 0.6);
  }

  void renew_lists_if_needed() {
    guard_.measure(specimen_, layout_);
    if (!guard_.in_doubt(specimen_, 0.1)) return;
    adapt_skin();
    store_grains(layout_, specimen_);
    specimen_.cell.reduce_tilt();
    try {
      check_bounds();
    } catch (const std::runtime_error&) {
      store_pairs(layout_, specimen_);
      throw;
    }
    if (layout_.border_share < 1.4 * fresh_border_share_ + 0.05) return build_lists();
    dissolve_layout();
    cut_blocks();
  }

  void share_applied_forces() {
    for (Block<dim>& block : layout_.blocks) block.applied_forces.clear();
    for (const AppliedForce<dim>& applied : applied_forces_) {
      const RowPlace place = layout_.places.at(applied.grain);
      RowForce<dim> force{place.row()};
      row_values<dim>(force.force.data()) = applied.force;
      layout_.blocks[place.block()].applied_forces.push_back(force);
    }
  }

  /// Steps inside one parallel region until the steps are done or the lists are in doubt.
  void run_steps() {
    const std::size_t blocks = layout_.blocks.size();
    const std::size_t rows = whole_batches(specimen_.grains.size() / blocks + 1) + 1;
    loads_.resize(std::min<std::size_t>(blocks, omp_get_max_threads()));
    if (std::exchange(ghosts_are_stale_, false))
      for_tasks(blocks, [&](std::size_t b) { refresh_ghosts(layout_, b); });
    begin_step();
    pausing_ = false;
    team_.run(blocks, [&](std::size_t thread) {
      loads_[thread].resize(rows * Row<dim>::load_size);
      while (!pausing_) take_step(thread, loads_[thread].data());
    });
  }

  /// One thread's share of a step.
  void take_step(std::size_t thread, double* loads) {
    constexpr int steps_between_retirements = 32;
    while (walls_.searching()) {
      team_.share(thread, [&](std::size_t b) {
        walls_.try_block(layout_.blocks[b], layout_.walls[b], loads);
      });
      team_.meet([&] { walls_.refine(layout_); });
    }
    team_.share(thread, [&](std::size_t b) {
      Block<dim>& block = layout_.blocks[b];
      walls_.press_block(block, layout_.walls[b], loads);
      step_block(block, input_, loads);
      exchange_ghosts(layout_, b);
      if ((list_age_ + 1) % steps_between_retirements == 0) retire_parted_pairs(block);
    });
    team_.meet([&] { end_step(); });
  }

  [[nodiscard]] bool budget_is_due() const {
    const int stride = drive_.budget_stride;
    return stride > 0 && static_cast<std::int64_t>(state_.steps) % stride == stride / 2;
  }

  [[nodiscard]] bool steers() const { return drive_.cell.holds_stress.any(); }

  void begin_step() {
    Measure measure = steers() ? Measure::stress : Measure::nothing;
    if (steps_left_ == 1 || budget_is_due()) measure = Measure::everything;
    input_ = make_step_input(specimen_, drive_, state_, measure);
    input_.masses_are_new = masses_are_new_;

    walls_.begin_step(input_);
    if (budget_is_due()) applied_power_ = applied_power() / 2;
  }

  void end_step() {
    totals_.gather(layout_.blocks, input_.measure);
    walls_.gather(layout_);
    state_.broken_bonds += totals_.damage.new_breaks;
    state_.budget.fracture_loss += totals_.damage.fracture_loss;
    const double volume = specimen_.cell.measure() * thickness_;
    if (steps_left_ == 1) take_sample(volume);
    if (budget_is_due()) {
      double power = applied_power_ + applied_power() / 2;
      for (std::size_t wall = 0; wall < totals_.walls.size(); ++wall)
        power += walls_.power(wall, totals_.wall_force(wall));
      add_to_budget(totals_, drive_, power, state_);
    }
    move_boundaries();
    if (steers()) steer_cell(totals_, volume, drive_, state_);
    if (drive_.minimise) steer_minimiser(totals_, state_);

    last_move_ = std::sqrt(totals_.grains[GrainSums::largest_speed_square]) * drive_.time_step;
    guard_.add_move(last_move_);
    blown_up_ = !std::isfinite(totals_.grains[GrainSums::speed_squares]) ||
                !specimen_.cell.edges.allFinite() || last_move_ > mean_diameter_ / 2;
    ++state_.steps;
    ++list_age_;
    masses_are_new_ = false;
    --steps_left_;
    pausing_ = steps_left_ == 0 || blown_up_ || walls_.is_pierced() ||
               walls_.may_have_leapt(last_move_) || guard_.in_doubt(specimen_);
    if (!pausing_) begin_step();
  }

  void move_boundaries() {
    const Tensor<dim> strain = Eigen::Map<const Tensor<dim>>(input_.step_strain.data()).transpose();
    walls_.move_walls();
    specimen_.cell.edges += strain * specimen_.cell.edges;
    state_.strain += drive_.time_step * current_strain_rate(drive_, state_);
    if (!drive_.minimise) specimen_.time += drive_.time_step;
  }

  [[nodiscard]] double applied_power() const {
    double power = 0;
    for (const AppliedForce<dim>& applied : applied_forces_) {
      power += applied.force.dot(grain_values(applied.grain, Row<dim>::velocity));
    }
    return power;
  }

  void take_sample(double volume) {
    using Sums = ContactSums<dim>;
    const auto& contacts = totals_.contacts;
    sample_ = {specimen_.time, state_.strain, totals_.virial() / volume};
    sample_.sliding_contacts = contacts[Sums::sliding_count];
    for (std::size_t wall = 0; wall < totals_.walls.size(); ++wall) {
      sample_.wall_contacts += totals_.walls[wall][Sums::count];
      sample_.sliding_contacts -= totals_.walls[wall][Sums::sliding_count];
      sample_.wall_forces.push_back(totals_.wall_force(wall));
    }
    walls_.add_to(sample_);
    sample_.contacts = contacts[Sums::count] - sample_.wall_contacts;
    sample_.mean_normal_force = contacts[Sums::normal_force] / std::max(contacts[Sums::count], 1.0);
    sample_.broken_bonds = state_.broken_bonds;
    sample_.fading_bonds = totals_.damage.fading_bonds;
    sample_.largest_force = contacts[Sums::largest_force];
    sample_.largest_overlap = contacts[Sums::largest_overlap];
    const double unbalanced =
        std::sqrt(totals_.grains[GrainSums::force_squares] / specimen_.grains.size());
    sample_.residual = unbalanced == 0 ? 0 : unbalanced / sample_.mean_normal_force;
    sample_.mass = totals_.grains[GrainSums::mass];
    sample_.elastic_energy = contacts[Sums::stored_energy];
    sample_.translation_energy = totals_.grains[GrainSums::translation_energy];
    sample_.rotation_energy = totals_.grains[GrainSums::rotation_energy];
  }

  [[noreturn]] void report_blow_up() const {
    throw std::runtime_error(fmt::format(
        "at {:.6g} s the step became unstable: a grain's speed is not a number, or takes it over "
        "half a diameter in one step of {:.3g} s. Use a smaller time step, and check that no "
        "grains "
        "start deep inside each other",
        specimen_.time, drive_.time_step));
  }

  Team team_;
  Specimen<dim>& specimen_;
  StepperState<dim>& state_;
  Drive<dim> drive_;
  double mean_diameter_;
  double thickness_;
  WallStep<dim> walls_;
  Layout<dim> layout_;
  ListGuard<dim> guard_;
  std::vector<AppliedForce<dim>> applied_forces_;
  std::vector<AlignedVector<double>> loads_;  ///< one block's worth for each thread
  StepInput<dim> input_;

  StepTotals<dim> totals_;
  Sample<dim> sample_;
  double applied_power_ = 0;
  double last_move_ = 0;  ///< m, of the fastest grain in the last step
  double fresh_border_share_ = 0;
  std::int64_t steps_left_ = 0;
  std::int64_t list_age_ = 0;
  bool ghosts_are_stale_ = true;
  bool pausing_ = false;
  bool blown_up_ = false;
  bool masses_are_new_ = false;
};

template <int dim>
Stepper<dim>::Stepper(Specimen<dim>& specimen, StepperState<dim>& state, const Drive<dim>& drive) {
  if (specimen.grains.empty() && drive.is_awaited) {
    engine_ = std::make_unique<EmptyEngine<dim>>(specimen, state, drive);
  } else if (specimen.is_rigid()) {
    engine_ = make_rigid_engine(specimen, state, drive);
  } else {
    engine_ = std::make_unique<Engine>(specimen, state, drive);
  }
}

template <int dim>
Stepper<dim>::~Stepper() = default;

template <int dim>
Drive<dim>& Stepper<dim>::drive() {
  return engine_->drive();
}

template <int dim>
void Stepper<dim>::set_applied_forces(std::vector<AppliedForce<dim>> forces) {
  engine_->set_applied_forces(std::move(forces));
}

template <int dim>
void Stepper<dim>::set_velocity(GrainIndex fixed_grain, const Vector<dim>& velocity) {
  engine_->set_velocity(fixed_grain, velocity);
}

template <int dim>
const Sample<dim>& Stepper<dim>::advance(std::int64_t steps) {
  return engine_->advance(steps);
}

template <int dim>
Vector<dim> Stepper<dim>::position(GrainIndex grain) const {
  return engine_->position(grain);
}

template <int dim>
Vector<dim> Stepper<dim>::velocity(GrainIndex grain) const {
  return engine_->velocity(grain);
}

template <int dim>
void Stepper<dim>::store() {
  engine_->store();
}

template <int dim>
void Stepper<dim>::finish() {
  engine_->finish();
}

std::int64_t leg_steps(std::size_t grain_count) {
  return grain_count > 1000000 ? 1000 : 2000;
}

int budget_stride_for(std::size_t grain_count, bool cemented) {
  // A few impacts, or the ringing of a few breaks, would slip between the samples.
  const std::size_t least = grain_count < 100 || cemented ? 1 : 12;
  // Odd, so that it cannot lock on to the fastest vibration, whose period is near two steps.
  return static_cast<int>(std::clamp<std::size_t>(grain_count / 500, least, 30)) | 1;
}

template class Stepper<2>;
template class Stepper<3>;

}  // namespace arenite::dem
