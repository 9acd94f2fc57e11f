#pragma once

// One step's problem: the impulses that let every contact obey its law (Estrada 2008, chapter 2).

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "dem/parallel/team.hpp"
#include "dem/rigid/batches.hpp"
#include "dem/rigid/colouring.hpp"
#include "dem/specimen/algebra.hpp"

namespace arenite::dem {

/// Speeds of the first body against the second, or loads on the first. The normal n points to it.
template <int dim>
struct ContactParts {
  double normal = 0;
  Spin<dim> sliding = Spin<dim>::Zero();  ///< n × the slip, or n × the force
  /// The difference in spin times Rᵢ + Rⱼ, or the moment over that; across the normal.
  Spin<dim> rolling = Spin<dim>::Zero();
};

template <int dim>
struct ContactTerms {
  RowPair rows;
  Vector<dim> normal;
  double length = 0;             ///< m, of the branch
  std::array<double, 2> arms{};  ///< (Rᵢ + Rⱼ) over each radius; any for a still body
  double friction = 0;
  double rolling_friction = 0;
  double adhesion = 0;        ///< N s
  ContactParts<dim> speed;    ///< m/s without impulses; the normal one less the least allowed
  ContactParts<dim> impulse;  ///< N s: a first guess, and then the answer
};

/// A wall's speed or one of the cell's strain rates, where a load sets it. The solver finds its
/// change from the value that the contacts' speeds assume.
template <int dim>
struct Freedom {
  /// A contact on the wall, and the direction in which the wall advances there.
  struct Push {
    std::uint32_t task = 0;
    std::uint32_t contact = 0;
    Vector<dim> direction = Vector<dim>::Zero();
  };
  int strain_entry = -1;  ///< its place in a Tensor; -1 for a wall
  double load = 0;        ///< N s, or N m s on the cell
  double mass = 0;        ///< kg, of a wall
  double least = 0;       ///< bounds of the change, in m/s or 1/s
  double most = 0;
  std::vector<Push> pushes = {};
  double change = 0;
};

template <int dim>
struct ContactProblem {
  SweepPlan plan;
  std::vector<double> inverse_masses;  ///< 1/kg, by row
  double inertia_factor = 0;           ///< as in Specimen
  bool rolls = false;                  ///< whether any contact has rolling friction
  std::vector<std::vector<ContactTerms<dim>>> contacts;  ///< by task
  std::vector<Freedom<dim>> freedoms;
  /// Typical values, in kg, m and m/s, to within some powers of ten.
  double mass = 1;
  double length = 1;
  double speed = 1;
};

struct SolveReport {
  int sweeps = 0;
  /// The root mean square of what each contact's law would change in its impulse, with all others
  /// as they are, over that of the normal impulses; or the worst relative miss of a freedom's load.
  double residual = 0;
  double contacts = 0;
};

/// Nonlinear Gauss-Seidel with momentum, with results that do not depend on the number of threads.
template <int dim>
class ContactSolver {
 public:
  SolveReport solve(ContactProblem<dim>& problem, double tolerance, int most_sweeps);

 private:
  struct alignas(64) Task {
    std::vector<ContactBatch<dim>> batches;
    std::vector<RollingBatch<dim>> rolling;
    std::vector<RowPair> pairs;
    std::vector<std::uint32_t> places;
    double leverage = 0;  ///< Σ mass × length²
    SweepSums<dim> sums;
  };
  /// A freedom in the kernel's units.
  struct Servo {
    double unit = 1;
    double load = 0;
    double mass = 0;
    double ballast = 0;  ///< holds it to `anchor`, so that a sweep cannot overshoot
    double anchor = 0;
    double value = 0;
    double earlier = 0;
    double miss = 0;
  };
  struct alignas(64) RowLine {
    std::array<double, batch_width> values;
  };

  void set_rows();
  void pack(std::uint32_t number);
  void unpack(std::uint32_t number);
  void set_servos();
  void iterate();
  void run_task(std::uint32_t number);
  void end_pass();
  void choose_next_pass(double residual, double changes);
  [[nodiscard]] double carried_by(const Freedom<dim>& freedom, const SweepSums<dim>& sums) const;
  void steer(const Freedom<dim>& freedom, Servo& servo, double carried) const;
  void apply(const Freedom<dim>& freedom, double value);
  [[nodiscard]] double* rows() { return rows_.data()->values.data(); }

  Team team_;
  ContactProblem<dim>* problem_ = nullptr;
  std::vector<Task> tasks_;
  std::vector<Servo> servos_;
  std::vector<RowLine> rows_;
  std::vector<RowLine> earlier_rows_;
  std::vector<std::uint64_t> colours_;
  SweepInput<dim> input_;
  SolveReport report_;
  double tolerance_ = 0;
  int most_sweeps_ = 0;
  int next_check_ = 0;
  double run_length_ = 0;  ///< sweeps since the momentum was last dropped
  double last_changes_ = 0;

  bool done_ = false;
};

}  // namespace arenite::dem
