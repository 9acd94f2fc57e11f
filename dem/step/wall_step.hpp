#pragma once

#include <vector>

#include "dem/step/drive.hpp"
#include "dem/step/layout.hpp"
#include "dem/step/speed_search.hpp"
#include "dem/walls/pressed_area.hpp"

namespace arenite::dem {

/// The walls' part of a step: their forces, their controls and their motion.
///
/// A wall under force control has one unknown in a step, its advance, which gives both its position
/// and its speed. Each trial runs the kernel on that wall's pairs alone and takes back what it
/// wrote, so the search sees just the forces that the step then applies, whatever the law. Threads
/// try their own blocks, and the sums are added in the blocks' order.
template <int dim>
class WallStep {
 public:
  explicit WallStep(Specimen<dim>& specimen);

  /// m; lists must reach this much further for walls, which a search moves after they are checked.
  [[nodiscard]] double list_margin() const { return 2 * largest_move_; }

  void begin_step(const StepInput<dim>& input);
  [[nodiscard]] bool searching() const { return searching_; }
  /// `loads` is as for step_block.
  void try_block(Block<dim>& block, std::vector<WallPairs<dim>>& walls, double* loads) const;
  /// Once all blocks are tried, moves each wall to its next trial or to its answer.
  void refine(const Layout<dim>& layout);
  /// Adds the walls' forces to the loads.
  void press_block(Block<dim>& block, std::vector<WallPairs<dim>>& walls, double* loads) const;
  /// Sums up what the walls did.
  void gather(const Layout<dim>& layout);
  /// Runs the controls that answer to the last step, and moves the walls to the next.
  void move_walls();

  /// W in the last step, which must have measured everything, given each wall's force.
  [[nodiscard]] double power(std::size_t wall, const Vector<dim>& force) const;
  /// Adds the torques, pushes and errors, and starts the errors anew.
  void add_to(Sample<dim>& sample);

  [[nodiscard]] bool is_pierced() const { return !pierced_.empty(); }
  /// Says which grain went through which wall.
  [[nodiscard]] const std::string& piercing() const { return pierced_; }

  /// Whether the last step, in which no grain moved over this many m, was so long that a grain
  /// could have passed a shell without being seen to pierce it.
  [[nodiscard]] bool may_have_leapt(double grain_move) const {
    return grain_move + shell_move_ > 0.4 * least_radius_;
  }
  /// Throws std::runtime_error if one did. The specimen's grains must be up to date.
  void check_no_leap(double grain_move) const;

 private:
  struct State {
    WallFlow<dim> flow;
    SpeedSearch search;
    WallLoad<dim> load;
    double gentle_speed = 0;  ///< m/s; see gentle_speed()
    double worst_error = 0;   ///< N
    double extent = 0;        ///< m, from a shell's point to its farthest place
  };

  [[nodiscard]] bool is_searched(const Wall<dim>& wall) const;
  [[nodiscard]] WallFlow<dim> flow_of(const Wall<dim>& wall) const;
  void set_advance(std::size_t wall, double advance);
  void sum_loads(const Layout<dim>& layout);
  void add_forces(Block<dim>& block, WallPairs<dim>& pairs, const StepInput<dim>& input,
                  double* loads) const;

  Specimen<dim>& specimen_;
  std::vector<State> states_;
  StepInput<dim> input_;
  double largest_move_;  ///< m in one step, by a search
  WallStresses<dim> stresses_;
  double least_radius_ = HUGE_VAL;  ///< m; endless without shells
  double shell_move_ = 0;           ///< m, of any place on a shell in the last step, at most
  bool searching_ = false;
  std::string pierced_;
};

}  // namespace arenite::dem
