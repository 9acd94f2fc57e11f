#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "dem/experiments/packing/sizes.hpp"
#include "dem/neighbours/bounds.hpp"
#include "dem/simulation/named_state.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Grains that have come from a source, or gone into a sink.
struct Throughput {
  double grains = 0;
  double mass = 0;  ///< kg
};

template <int dim>
struct SourceSettings {
  std::string name;
  Bounds<dim> region = {};
  Vector<dim> velocity = Vector<dim>::Zero();  ///< m/s
  double rate = 0;  ///< of new grains, in 1/s or kg/s; with 0 it only puts grains back
  bool rate_is_of_mass = false;
  SizeDistribution sizes = {};
  int material = 0;
  Throughput total = {HUGE_VAL, HUGE_VAL};  ///< of new grains; it ends with the first of the two
  double start = 0;                         ///< s into the run
  double stop = HUGE_VAL;

  /// Sizes are drawn evenly from so many.
  static constexpr std::size_t population = 1000000;
  /// m.
  [[nodiscard]] double largest_radius() const {
    return sizes.radius_at(population - 1, population);
  }
  /// How many of its new grains have the volume of its region.
  [[nodiscard]] double capacity() const;
  /// kg, of one of its new grains in a specimen with these materials and this disc length.
  [[nodiscard]] double mean_mass(const Specimen<dim>& specimen) const;
};

/// Puts grains at random free places of a box, in batches. What a full box has kept it from giving
/// is not made up later, so it never exceeds its rate.
template <int dim>
class Source {
 public:
  Source(SourceSettings<dim> settings, const Specimen<dim>& specimen, std::uint64_t seed);

  /// s from this time until its next batch is due.
  [[nodiscard]] double time_to_batch(double time) const;
  /// The grain joins the next batch, with its size, mass and material.
  void take_back(const Grain<dim>& grain);
  /// Adds the grains that are due up to this time, in s into the run. Returns the J that they
  /// bring.
  double feed(Specimen<dim>& specimen, double time);
  void keep(Kept& kept);

  [[nodiscard]] const SourceSettings<dim>& settings() const { return settings_; }
  [[nodiscard]] const Throughput& given() const { return given_; }
  /// s into the run at which a grain first found no room.
  [[nodiscard]] std::optional<double> first_full() const { return first_full_; }

 private:
  void make_due_grains(const Specimen<dim>& specimen, double duration);
  double place_waiting_grains(Specimen<dim>& specimen);

  SourceSettings<dim> settings_;
  std::uint64_t seed_;
  double capacity_ = 0;
  double batch_time_ = HUGE_VAL;  ///< s
  Throughput made_;
  Throughput given_;
  double fed_until_ = 0;  ///< s
  double owed_ = 0;       ///< grains or kg that are due and not yet made
  bool is_spent_ = false;
  std::vector<Vector<3>> waiting_;  ///< the radius, mass and material of grains without a place
  std::optional<double> first_full_;
};

}  // namespace arenite::dem
