#pragma once

#include <cstdint>
#include <optional>

#include "continuum/materials/body_material.hpp"
#include "coupling/multiscale/point_packing.hpp"

namespace arenite::coupling {

struct PackingMaterialSettings {
  PackingPace pace;
  /// A correction goes on from the packing's last try while that lengthens its strain path by less
  /// than this share. Otherwise the packing starts again from its accepted state.
  double detour = 0.5;
  /// A packing may wait, and answer by its moduli, while they are likely to miss its stress by less
  /// than this share of that stress, or of the usual one in the body.
  double lag = 0.01;
  /// Turns each point's copy at random, by this seed.
  std::optional<std::uint64_t> turning_seed = {};
};

/// A copy of one packing at each Gauss point, for a body under large strains.
///
/// Two runs of a packing to nearly the same strain may end in different avalanches. So small
/// corrections go on from the last try, which answers them smoothly.
template <int dim>
class PackingMaterial final : public continuum::BodyMaterial {
 public:
  PackingMaterial(const PointPacking<dim>& first, std::size_t points,
                  const PackingMaterialSettings& settings);

  void respond(std::span<const continuum::PointMotion> motions,
               std::span<continuum::PointResponse> responses) override;
  void accept() override;
  void reject() override;
  /// Shear and volumetric strain, void ratio, rotation, coordination and, if cemented, damage.
  [[nodiscard]] std::vector<continuum::PointField> fields() const override;
  [[nodiscard]] bool is_rough() const override { return true; }
  [[nodiscard]] std::vector<double> to_numbers() const override;
  void restore(std::span<const double> numbers) override;

  /// As accepted.
  [[nodiscard]] const PointPacking<dim>& packing(std::size_t point) const {
    return points_[point].accepted;
  }
  /// Of all packings, rejected tries included.
  [[nodiscard]] double steps() const { return steps_; }
  [[nodiscard]] double advances() const { return advances_; }
  /// Why a packing could not follow, since the last accepted step; empty if all could.
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  struct Point {
    PointPacking<dim> accepted;
    std::optional<PointPacking<dim>> tried = {};
    /// The largest strain on the try's path, from the accepted state.
    continuum::Voigt<dim> farthest = continuum::Voigt<dim>::Zero();

    [[nodiscard]] const PointPacking<dim>& latest() const { return tried ? *tried : accepted; }
  };
  struct Task {
    std::size_t point = 0;
    dem::Tensor<dim> deformation;
    double stress_change = 0;  ///< Pa, were it elastic
  };

  [[nodiscard]] std::vector<Task> choose_tasks(
      std::span<const continuum::PointMotion> motions) const;
  /// Restores the point's accepted state, unless its last try lies on the way.
  void choose_start(const Task& task);
  void run_tasks(const std::vector<Task>& tasks);

  PackingMaterialSettings settings_;
  std::vector<Point> points_;
  double first_bonds_;
  continuum::VoigtMatrix<dim> least_moduli_;
  double steps_ = 0;
  double advances_ = 0;
  std::string failure_;
};

/// A packing tested alone, at each of the axial strains that it reached.
struct SinglePackingCurve {
  std::vector<double> axial_stress;  ///< Pa
  std::vector<double> volumetric_strain;
  std::vector<double> damage;
};

/// The drained test through these axial strains, which are shortenings over the first height. It
/// ends early if the packing finds no rest. `progress` gets the share done.
template <int dim>
SinglePackingCurve test_single_packing(PointPacking<dim> packing,
                                       const std::vector<double>& axial_strains, double pressure,
                                       const PackingPace& pace,
                                       const std::function<void(double)>& progress = {});

}  // namespace arenite::coupling
