#pragma once

#include <array>
#include <optional>
#include <set>
#include <string>

#include "app/runner/input/keys.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::app {

/// What is known of the specimen before the run starts. An empty fact is unknown. A check may
/// refuse only on a known one, so it writes `fact == false` and never `!fact`.
struct KnownSpecimen {
  using Fact = std::optional<bool>;

  std::array<Fact, 3> periodic = {};  ///< by axis; in 2D the third stays unknown
  Fact walls = {};
  Fact container = {};  ///< a level, plane floor with upright walls or periodic sides
  Fact platens = {};    ///< a floor and a lid that can load it
  Fact membrane = {};
  Fact bare_sides = {};  ///< as an unconfined test leaves them
  Fact split_box = {};
  Fact gravity = {};
  Fact bonds = {};
  Fact fixed_grains = {};
  std::optional<std::set<std::string>> wall_names = {};  ///< all of them

  /// Of a specimen at hand, as from a file.
  template <int dim>
  static KnownSpecimen of(const dem::Specimen<dim>& specimen);
  /// Free grains without walls, bonds or gravity.
  static KnownSpecimen loose_grains(int dimension, bool periodic);
  /// Such grains in an open container with these walls.
  static KnownSpecimen bed(int dimension, bool periodic_sides, std::set<std::string> wall_names);
  /// Grains under gravity in the walls of `vessel`, which are a plain container's or else any.
  template <int dim>
  static KnownSpecimen poured_into(const dem::Specimen<dim>& vessel, bool is_plain);

  /// The wall takes the name of the stage with these keys. Fails if that is taken.
  template <int dim>
  void add_wall(const Keys& keys, const dem::Wall<dim>& wall);
  /// Fails if the wall holds a membrane.
  void remove_wall(const Keys& keys, const std::string& name);
  /// After a change to the walls, they may or may not make a container or platens.
  void forget_roles_of_walls();

  /// Whether it is known to have a wall, or an edge that is not periodic.
  [[nodiscard]] bool is_bounded() const;

  /// These fail if the specimen is known to be otherwise, at `key` or else at the stage.
  void require_periodic_packing(const Keys& keys, const std::string& key = "") const;
  void require_periodic_along(const Keys& keys, const std::string& key, int axis,
                              const std::string& advice) const;
  void require_room_to_pour(const Keys& keys, int dimension) const;
  void require_sides_to_lift(const Keys& keys) const;
  void require_wall(const Keys& keys, const std::string& key, const std::string& name) const;
  /// Fails likewise without a container, and puts a lid on one that has none.
  void close_container(const Keys& keys);
};

}  // namespace arenite::app
