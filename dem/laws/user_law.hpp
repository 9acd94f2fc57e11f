#pragma once

// A contact law that a user's own program adds. docs/example/cone.cpp is a whole one.

#include <cstring>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "dem/laws/pair_law.hpp"

namespace arenite::dem {

/// A key of [material], whose value goes to Material::constants.
struct LawKey {
  std::string name;
  std::string unit;  ///< SI; with "deg", the default and the range are in degrees
  std::string meaning;
  std::optional<double> by_default = {};  ///< without one, the key is required
  std::optional<double> above = {};
  std::optional<double> at_least = {};
  std::optional<double> below = {};
  std::optional<double> at_most = {};
};

/// The elastic answer of one contact along its normal.
struct NormalSpring {
  double force = 0;      ///< N; it starts from 0 and rises with the overlap
  double stiffness = 0;  ///< N/m: the force's derivative
  double energy = 0;     ///< J: its integral
};

/// What RegisterLaw makes of a law.
struct UserLaw {
  std::string manual;
  std::vector<LawKey> keys;
  PairConstants (*mix)(const Material& first, const Material* second);
  NormalSpring (*spring)(const PairConstants&, double overlap, double reduced_radius);
  double (*stiffness_bound)(const PairConstants&, double overlap, double reduced_radius);
  double (*exponent)(const PairConstants&);
};

/// By name.
std::map<std::string, UserLaw>& user_laws();

/// Throws std::invalid_argument if this program lacks the material's law, or the material a value
/// for one of its keys.
const UserLaw& user_law_of(const Material& material);

/// Makes `law = "name"` available. A Law is a plain struct of up to eight numbers, which holds the
/// constants of contacts between two materials. It owes these, which run on many threads at once:
///
///   static Law mix(const Material& first, const Material* second)
///     The same in either order. `second` is null for a wall that does not deform.
///   NormalSpring spring(double overlap, double reduced_radius) const
///     For an overlap above 0. On a wall, the reduced radius is the grain's.
///   double stiffness_bound(double overlap, double reduced_radius) const
///     N/m that the stiffness does not exceed up to this overlap, for the time step.
///   double exponent() const
///     The power of the overlap that the force is closest to. It sets the dashpot, whose
///     restitution is exact for a force of just that power.
template <class Law>
struct RegisterLaw {
  RegisterLaw(const std::string& name, const std::string& manual, const std::vector<LawKey>& keys) {
    user_laws()[name] = {
        manual,
        keys,
        [](const Material& first, const Material* second) {
          const Law law = Law::mix(first, second);
          PairConstants constants{};
          std::memcpy(constants.data(), &law, sizeof(Law));
          return constants;
        },
        [](const PairConstants& constants, double overlap, double radius) {
          return law_of(constants).spring(overlap, radius);
        },
        [](const PairConstants& constants, double overlap, double radius) {
          return law_of(constants).stiffness_bound(overlap, radius);
        },
        [](const PairConstants& constants) { return law_of(constants).exponent(); }};
  }

 private:
  static_assert(std::is_trivially_copyable_v<Law> && sizeof(Law) <= sizeof(PairConstants),
                "a law must be a plain struct of up to eight numbers");

  static Law law_of(const PairConstants& constants) {
    Law law{};
    std::memcpy(static_cast<void*>(&law), constants.data(), sizeof(Law));
    return law;
  }
};

}  // namespace arenite::dem
