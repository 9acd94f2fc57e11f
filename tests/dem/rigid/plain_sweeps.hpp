#pragma once

// A textbook Gauss-Seidel sweep, one contact at a time in double precision, and problems to try it
// on. It is the reference of the tests and the baseline of the benchmark.

#include <algorithm>
#include <cmath>

#include "dem/neighbours/hilbert_order.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/random.hpp"
#include "dem/rigid/contact_solver.hpp"

namespace arenite::tests {

/// The touching grains of a packing, each of which is about to move at random.
template <int dim>
dem::ContactProblem<dim> shaken_problem(const dem::Specimen<dim>& packing, double friction,
                                        double rolling_friction) {
  dem::ContactProblem<dim> problem{.inertia_factor = packing.inertia_factor(),
                                   .rolls = rolling_friction > 0,
                                   .mass = packing.grains[0].mass,
                                   .length = packing.mean_diameter()};
  std::vector<std::uint32_t> rows(packing.grains.size());
  for (const dem::GrainIndex grain : dem::hilbert_order(packing.grains)) {
    rows[grain] = static_cast<std::uint32_t>(problem.inverse_masses.size());
    problem.inverse_masses.push_back(1 / packing.grains[grain].mass);
  }
  std::vector<dem::NearPair<dim>> pairs = dem::find_near_pairs(packing, 0);
  std::ranges::stable_sort(
      pairs, {}, [&](const auto& pair) { return std::min(rows[pair.first], rows[pair.second]); });
  std::vector<dem::RowPair> row_pairs(pairs.size());
  std::ranges::transform(pairs, row_pairs.begin(), [&](const auto& pair) {
    return dem::RowPair{rows[pair.first], rows[pair.second]};
  });
  problem.plan = dem::plan_sweeps(dim, static_cast<std::uint32_t>(rows.size()), row_pairs);
  problem.contacts.resize(problem.plan.tasks);
  const dem::KeyedRandom random(1, "shake");
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    const double first = packing.grains[pairs[p].first].radius;
    const double second = packing.grains[pairs[p].second].radius;
    const dem::Vector<dim> normal = pairs[p].branch.normalized();
    dem::Vector<dim> velocity;
    for (int k = 0; k < dim; ++k)
      velocity[k] = random.normal(pairs[p].first, k) - random.normal(pairs[p].second, k);
    problem.contacts[problem.plan.task_of_pair[p]].push_back(
        {.rows = row_pairs[p],
         .normal = normal,
         .length = first + second,
         .arms = {1 + second / first, 1 + first / second},
         .friction = friction,
         .rolling_friction = rolling_friction,
         .speed = {velocity.dot(normal), dem::moment_of<dim>(normal, velocity)}});
  }
  return problem;
}

template <int dim>
class PlainSweeps {
 public:
  /// Starts from the problem's impulses.
  explicit PlainSweeps(const dem::ContactProblem<dim>& problem)
      : rolls_(problem.rolls), inverse_inertia_(1 / problem.inertia_factor) {
    for (const double inverse_mass : problem.inverse_masses)
      bodies_.push_back({.inverse_mass = inverse_mass});
    for (const auto& task : problem.contacts) {
      for (const dem::ContactTerms<dim>& terms : task) {
        const double first = problem.inverse_masses[terms.rows.first];
        const double second = problem.inverse_masses[terms.rows.second];
        const double turning =
            first * std::pow(terms.arms[0], 2) + second * std::pow(terms.arms[1], 2);
        contacts_.push_back({terms, 1 / (first + second), problem.inertia_factor / turning});
        give(terms, terms.impulse);
      }
    }
  }

  /// Returns the size of the changes over that of the normal impulses. Without `update` nothing
  /// changes, and that is the residual.
  template <bool update = true>
  double sweep() {
    const double sliding_share = 1 / (1 + inverse_inertia_);
    double changes = 0;
    double impulses = 0;
    for (auto& [terms, mass, rolling_mass] : contacts_) {
      const Body& first = bodies_[terms.rows.first];
      const Body& second = bodies_[terms.rows.second];
      const dem::Vector<dim> velocity = first.velocity - second.velocity;
      const dem::ContactParts<dim>& old = terms.impulse;
      dem::ContactParts<dim> now;
      now.normal =
          std::max(old.normal - mass * (velocity.dot(terms.normal) + terms.speed.normal), 0.0);
      const Spin slip = dem::moment_of<dim>(terms.normal, velocity) - first.rim - second.rim +
                        terms.speed.sliding;
      now.sliding = capped(old.sliding - mass * sliding_share * across(slip, terms),
                           terms.friction * now.normal);
      if (rolls_) {
        const Spin turned = inverse_inertia_ * (now.sliding - old.sliding);
        const Spin roll = terms.arms[0] * (first.rim - first.inverse_mass * turned) -
                          terms.arms[1] * (second.rim - second.inverse_mass * turned) +
                          terms.speed.rolling;
        now.rolling = capped(old.rolling - rolling_mass * across(roll, terms),
                             terms.rolling_friction * now.normal);
      }
      const dem::ContactParts<dim> change{now.normal - old.normal, now.sliding - old.sliding,
                                          now.rolling - old.rolling};
      changes += change.normal * change.normal + change.sliding.squaredNorm() +
                 change.rolling.squaredNorm();
      impulses += now.normal * now.normal;
      if constexpr (update) {
        give(terms, change);
        terms.impulse = now;
      }
    }
    return std::sqrt(changes / impulses);
  }

  /// m/s that the impulses have added.
  [[nodiscard]] const dem::Vector<dim>& velocity(std::size_t row) const {
    return bodies_[row].velocity;
  }
  [[nodiscard]] std::size_t contacts() const { return contacts_.size(); }

 private:
  using Spin = dem::Spin<dim>;
  struct Body {
    dem::Vector<dim> velocity = dem::Vector<dim>::Zero();
    Spin rim = Spin::Zero();
    double inverse_mass = 0;
  };
  struct Contact {
    dem::ContactTerms<dim> terms;
    double mass = 0;
    double rolling_mass = 0;
  };

  [[gnu::always_inline]] static Spin across(const Spin& spin,
                                            [[maybe_unused]] const dem::ContactTerms<dim>& terms) {
    if constexpr (dim == 2) {
      return spin;
    } else {
      return spin - spin.dot(terms.normal) * terms.normal;
    }
  }

  [[gnu::always_inline]] static Spin capped(const Spin& load, double limit) {
    if constexpr (dim == 2) {
      return Spin(std::min(std::max(load[0], -limit), limit));
    } else {
      return load * std::min(limit / (load.norm() + 1e-300), 1.0);
    }
  }

  [[gnu::always_inline]] void give(const dem::ContactTerms<dim>& terms,
                                   const dem::ContactParts<dim>& impulse) {
    Body& first = bodies_[terms.rows.first];
    Body& second = bodies_[terms.rows.second];
    const dem::Vector<dim> push =
        impulse.normal * terms.normal + dem::velocity_of<dim>(impulse.sliding, terms.normal);
    first.velocity += first.inverse_mass * push;
    second.velocity -= second.inverse_mass * push;
    first.rim +=
        first.inverse_mass * inverse_inertia_ * (terms.arms[0] * impulse.rolling - impulse.sliding);
    second.rim -= second.inverse_mass * inverse_inertia_ *
                  (terms.arms[1] * impulse.rolling + impulse.sliding);
  }

  bool rolls_;
  double inverse_inertia_;
  std::vector<Body> bodies_;
  std::vector<Contact> contacts_;
};

}  // namespace arenite::tests
