#include "io/files/limits.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cmath>
#include <stdexcept>

namespace arenite::io {
namespace {

std::atomic<double> memory_for_reading = HUGE_VAL;

}  // namespace

void set_memory_for_reading(double bytes) {
  memory_for_reading = bytes;
}

void require_memory_for(std::string_view file, double bytes) {
  if (bytes <= memory_for_reading) return;
  throw std::invalid_argument(
      fmt::format("{}: reading it needs about {:.3g} GB of memory, and only {:.3g} GB is there",
                  file, bytes / 1e9, memory_for_reading / 1e9));
}

}  // namespace arenite::io
