// What one core of this machine can do at most: multiply-adds, and updates of an array by its size.

#include <fmt/format.h>

#include <array>

#include "dem/parallel/clock.hpp"
#include "dem/parallel/memory.hpp"

namespace {

/// The compiler splits it into the widest vectors that the processor has.
using Line = double __attribute__((vector_size(64)));

double giga_multiply_adds() {
  constexpr long rounds = 100'000'000;
  std::array<Line, 10> sums{};
  for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += static_cast<double>(k);
  const arenite::dem::Stopwatch clock;
  for (long round = 0; round < rounds; ++round) {
    for (Line& sum : sums) sum = sum * 0.999 + 1.0;
  }
  const double seconds = clock.seconds();
  asm volatile("" : : "g"(sums.data()) : "memory");
  return 8e-9 * sums.size() * rounds / seconds;
}

/// Each byte counts twice, as it is read and written.
double gigabytes_moved(std::size_t megabytes) {
  arenite::dem::AlignedVector<double> values(megabytes << 17, 0);
  const std::size_t passes = 8192 / megabytes;
  const arenite::dem::Stopwatch clock;
  for (std::size_t pass = 0; pass < passes; ++pass) {
    for (double& value : values) value += 1;
    asm volatile("" : : "g"(values.data()) : "memory");
  }
  return 16e-9 * static_cast<double>(passes * values.size()) / clock.seconds();
}

}  // namespace

int main() {
  fmt::print("{:.0f} billion multiply-adds of doubles a second\n", giga_multiply_adds());
  for (const std::size_t megabytes : {8, 32, 512})
    fmt::print("{:.0f} GB/s to and from an array of {} MB\n", gigabytes_moved(megabytes),
               megabytes);
}
