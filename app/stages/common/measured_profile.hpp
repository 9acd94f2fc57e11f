#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "app/runner/input/keys.hpp"
#include "io/formats/text_table.hpp"

namespace arenite::app {

/// A user's measurement of the pressure on the floor under a point force.
class MeasuredProfile {
 public:
  /// What the simulated bed and its load are.
  struct Bed {
    int dimension = 2;
    double depth = 0;      ///< m
    double force = 0;      ///< N
    double thickness = 1;  ///< m in 2D, and 1 in 3D
  };
  struct Points {
    std::vector<double> x;         ///< m
    std::vector<double> pressure;  ///< Pa
  };

  void declare(Keys& keys);
  /// Reads the file, if one is named.
  void check(const Keys& keys, int dimension);

  [[nodiscard]] bool is_given() const { return !file_.empty(); }
  /// As it would be under that bed: lengths scale with its depth, and pressures with its force.
  [[nodiscard]] Points scaled_to(const Bed& bed) const;
  /// What scaled_to takes from the bed because the keys leave it out; empty if nothing.
  [[nodiscard]] std::string assumptions(const Bed& bed) const;

 private:
  void read(int dimension);

  std::filesystem::path file_;
  std::vector<std::string> columns_;
  std::vector<std::string> units_;
  io::DecimalMark decimal_ = io::DecimalMark::detect;
  std::optional<double> depth_;
  std::optional<double> force_;

  Points points_;  ///< in SI units, unless scaled already
  bool is_x_scaled_ = false;
  bool is_pressure_scaled_ = false;
  bool is_per_length_ = false;  ///< the pressure is in N/m along a 2D floor
};

}  // namespace arenite::app
