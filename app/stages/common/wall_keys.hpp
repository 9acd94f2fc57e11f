#pragma once

#include <optional>

#include "app/runner/stage.hpp"

namespace arenite::app {

/// The keys that give a wall its shape, place and material.
template <int dim>
class WallKeys {
 public:
  void declare(Keys& keys);
  /// Reads the mesh too. Without grains, a wall cannot take its place or size from them.
  void check(const Keys& keys, bool has_grains);

  /// Once checked: the wall at rest and without a name.
  [[nodiscard]] dem::Wall<dim> make(const dem::Specimen<dim>& specimen) const;
  /// Whether a place lies behind the plane, or outside the box or the cylinder, that make() gave.
  [[nodiscard]] bool is_outside(const dem::Wall<dim>& wall, const dem::Vector<dim>& place) const;
  [[nodiscard]] bool is_box() const { return shape_ == Shape::box; }
  [[nodiscard]] bool has_an_outside() const {
    return shape_ == Shape::plane || shape_ == Shape::box || shape_ == Shape::cylinder;
  }

 private:
  enum class Shape { plane, plate, disc, box, cylinder, polyline, mesh, cone };

  void check_keys_of_shape(const Keys& keys, bool has_grains) const;
  void take_facets(const Keys& keys);
  void fit_to_grains(const dem::Specimen<dim>& specimen, dem::Wall<dim>& wall) const;
  [[nodiscard]] std::array<bool, std::size_t{2} * dim> open_faces() const;

  Shape shape_ = Shape::plane;
  dem::Wall<dim> wall_;
  std::optional<dem::Vector<dim>> point_;
  std::optional<dem::Vector<dim>> axis_;
  std::optional<dem::Vector<dim>> along_;
  std::optional<double> radius_;
  std::optional<double> length_;
  double top_radius_ = 0;
  std::vector<double> size_;
  std::vector<int> caps_;
  std::vector<int> open_;
  std::vector<dem::Vector<dim>> points_;
  bool closed_ = false;
  std::filesystem::path file_;
  double scale_ = 1;
  dem::Vector<dim> shift_ = dem::Vector<dim>::Zero();
  dem::Spin<dim> turn_ = dem::Spin<dim>::Zero();
};

/// A key for a spin or a turn: one number in 2D, and a vector along its axis in 3D.
template <int dim>
Key& add_turning_key(Keys& keys, const std::string& name, dem::Spin<dim>& field,
                     const std::string& meaning) {
  if constexpr (dim == 2) {
    return keys.add(name, field[0], meaning);
  } else {
    return keys.add(name, field, meaning);
  }
}

/// Fails at `key` if no earlier stage can have made a wall of this name.
void check_wall_name(const Keys& keys, const Plan& plan, const std::string& key,
                     const std::string& name);

/// The wall's place in the specimen. Fails at `key`, and lists the walls, if there is none.
template <int dim>
std::size_t find_wall(const Keys& keys, const dem::Specimen<dim>& specimen, const std::string& key,
                      const std::string& name);

}  // namespace arenite::app
