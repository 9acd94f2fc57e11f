#pragma once

// How grains hold to each other's layers and to the boundaries.

#include <optional>
#include <vector>

#include "dem/step/drive.hpp"

namespace arenite::dem {

/// The specimen's interface of two materials; an empty one is added if there is none.
template <int dim>
Interface& interface_of(Specimen<dim>& specimen, int first, int second);

/// Adds a material that meets all others as this one does, and returns its place.
template <int dim>
int copy_material(Specimen<dim>& specimen, int material);

/// Puts back the materials, the interfaces, each grain's material and the rigid solver's settings
/// when it ends. The grains must stay the same ones.
template <int dim>
class BorrowedMaterials {
 public:
  explicit BorrowedMaterials(Specimen<dim>& specimen)
      : specimen_(specimen),
        materials_(specimen.materials),
        interfaces_(specimen.interfaces),
        rigid_(specimen.rigid),
        of_grains_(specimen.grains.size()) {
    for (std::size_t i = 0; i < of_grains_.size(); ++i) of_grains_[i] = specimen.grains[i].material;
  }
  ~BorrowedMaterials() {
    specimen_.materials.swap(materials_);
    specimen_.interfaces.swap(interfaces_);
    specimen_.rigid = rigid_;
    for (std::size_t i = 0; i < of_grains_.size(); ++i)
      specimen_.grains[i].material = of_grains_[i];
  }
  BorrowedMaterials(const BorrowedMaterials&) = delete;
  BorrowedMaterials& operator=(const BorrowedMaterials&) = delete;

 private:
  Specimen<dim>& specimen_;
  std::vector<Material> materials_;
  std::vector<Interface> interfaces_;
  RigidSettings rigid_;
  std::vector<int> of_grains_;
};

/// A wall's friction and adhesion for the grains that have moved far enough.
struct Weakening {
  int wall = 0;     ///< it has a material that nothing else has
  double slip = 0;  ///< m
  /// m; from here to `slip` the values change in eight equal steps. Left out, they jump.
  std::optional<double> from_slip = {};
  std::optional<double> friction = {};
  std::optional<double> adhesion = {};  ///< N/m
};

/// Gives each grain that has moved a twin of its material with weaker interfaces. Call it under
/// BorrowedMaterials, with the weakenings in the order of their slips.
template <int dim>
void weaken_walls(Specimen<dim>& specimen, const std::vector<Weakening>& weakenings,
                  const std::vector<Vector<dim>>& moves);

/// The soft contact law has no adhesion. A force that pulls each touching grain to the wall does
/// the same, since friction then acts on the load plus that pull. Rigid grains get none.
template <int dim>
struct WallAdhesion {
  explicit WallAdhesion(const Specimen<dim>& specimen);

  std::vector<AppliedForce<dim>> forces;
  std::vector<Vector<dim>> totals;  ///< N, by wall
};

}  // namespace arenite::dem
