#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <string_view>

namespace arenite::dem {

/// Random numbers that are a function of seed, purpose and index, and so of no order or thread.
class KeyedRandom {
 public:
  KeyedRandom(std::uint64_t seed, std::string_view purpose) : key_(mix(seed)) {
    for (const char letter : purpose) key_ = mix(key_ ^ static_cast<unsigned char>(letter));
  }

  /// Uniform on (0, 1).
  [[nodiscard]] double uniform(std::uint64_t index, std::uint64_t draw = 0) const {
    return (static_cast<double>(mix(mix(key_ ^ index) ^ draw) >> 12) + 0.5) * 0x1p-52;
  }

  /// Standard normal, by Box and Muller.
  [[nodiscard]] double normal(std::uint64_t index, std::uint64_t draw = 0) const {
    return std::sqrt(-2 * std::log(uniform(index, 2 * draw))) *
           std::cos(2 * std::numbers::pi * uniform(index, 2 * draw + 1));
  }

 private:
  /// The SplitMix64 finaliser.
  static std::uint64_t mix(std::uint64_t bits) {
    bits += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  std::uint64_t key_;
};

}  // namespace arenite::dem
