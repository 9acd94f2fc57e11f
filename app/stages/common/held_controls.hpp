#pragma once

#include <stdexcept>

#include "app/runner/stage.hpp"

namespace arenite::app {

/// Runs a test, and then gives the warnings that `review` returns of its curve. It does so even if
/// the test fails, as a control that was lost may well be the cause.
template <int dim, class Test, class Review>
void run_and_review(Context<dim>& context, const Test& test, const Review& review) {
  const auto warn = [&] {
    for (const std::string& warning : review()) context.warn(warning);
  };
  try {
    test();
  } catch (const std::runtime_error&) {
    warn();
    throw;
  }
  warn();
}

}  // namespace arenite::app
