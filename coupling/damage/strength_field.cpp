#include "coupling/damage/strength_field.hpp"

#include <cmath>
#include <numbers>

#include "dem/parallel/random.hpp"

namespace arenite::coupling {
namespace {

struct StrengthWave {
  continuum::Vector<3> number;  ///< rad/m
  double phase = 0;
  double variance = 0;  ///< before any smoothing
};

/// Waves spread evenly over the logarithm of their length, so that a mean over any length keeps
/// some hundreds. A Gaussian window of width w keeps exp(-k^2 w^2 / 4 pi) of a wave's variance, and
/// the sum then goes as w^(-2 power) if the variances go as k^(2 power).
std::vector<StrengthWave> strength_waves(const continuum::DamageLaw& law, std::uint64_t seed) {
  constexpr int waves_in_octave = 128;
  constexpr int octaves = 20;
  const dem::KeyedRandom random(seed, "strength field");
  const double power = law.dimension * law.scatter_exponent;
  const double spacing = std::numbers::ln2 / waves_in_octave;
  const double unit = 2 * std::sqrt(std::numbers::pi) / law.correlation_length;
  const double variance = std::log1p(law.scatter * law.scatter);
  std::vector<StrengthWave> waves(waves_in_octave * octaves);
  for (std::size_t i = 0; i < waves.size(); ++i) {
    const double scaled = 4 * std::exp(-spacing * (static_cast<double>(i) + 0.5));
    continuum::Vector<3> direction = continuum::Vector<3>::Zero();
    for (int axis = 0; axis < law.dimension; ++axis) direction[axis] = random.normal(i, axis + 1);
    waves[i] = {scaled * unit * direction.normalized(), 2 * std::numbers::pi * random.uniform(i),
                variance * 2 * spacing * std::pow(scaled, 2 * power) / std::tgamma(power)};
  }
  return waves;
}

}  // namespace

continuum::StrengthField random_strength(const continuum::DamageLaw& law, std::uint64_t seed) {
  if (law.scatter == 0) return {};
  return [waves = strength_waves(law, seed), least = law.correlation_length](
             const std::vector<continuum::Vector<3>>& positions, double length) {
    const double window = std::pow(std::max(length, least), 2) / (4 * std::numbers::pi);
    std::vector<double> factors(positions.size(), 0);
    double total = 0;
    for (const StrengthWave& wave : waves) {
      const double fading = window * wave.number.squaredNorm();
      if (fading > 16) continue;
      const double variance = wave.variance * std::exp(-fading);
      if (variance < 1e-6 * total) break;
      total += variance;
      const double amplitude = std::sqrt(2 * variance);
      for (std::size_t i = 0; i < positions.size(); ++i) {
        factors[i] += amplitude * std::cos(wave.number.dot(positions[i]) + wave.phase);
      }
    }
    for (double& factor : factors) factor = std::exp(factor - total / 2);
    return factors;
  };
}

}  // namespace arenite::coupling
