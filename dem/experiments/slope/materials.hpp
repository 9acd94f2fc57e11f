#pragma once

// The materials of a slope's layers and boundaries.

#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// The specimen's interface of two materials; an empty one is added if there is none.
template <int dim>
Interface& interface_of(Specimen<dim>& specimen, int first, int second);

/// Adds a material that meets all others as this one does, and returns its place.
template <int dim>
int copy_material(Specimen<dim>& specimen, int material);

/// Puts back the materials, the interfaces, the weakenings, each grain's material and the rigid
/// solver's settings when it ends. The grains must stay the same ones.
template <int dim>
class BorrowedMaterials {
 public:
  explicit BorrowedMaterials(Specimen<dim>& specimen)
      : specimen_(specimen),
        materials_(specimen.materials),
        interfaces_(specimen.interfaces),
        weakenings_(specimen.weakenings),
        rigid_(specimen.rigid),
        of_grains_(specimen.grains.size()) {
    for (std::size_t i = 0; i < of_grains_.size(); ++i) of_grains_[i] = specimen.grains[i].material;
  }
  ~BorrowedMaterials() {
    specimen_.materials.swap(materials_);
    specimen_.interfaces.swap(interfaces_);
    specimen_.weakenings.swap(weakenings_);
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
  std::vector<Weakening> weakenings_;
  RigidSettings rigid_;
  std::vector<int> of_grains_;
};

}  // namespace arenite::dem
