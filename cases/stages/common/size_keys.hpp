#pragma once

#include "cases/runner/stage.hpp"
#include "dem/packing/sizes.hpp"

namespace arenite::cases {

/// The keys that give grains their sizes, for any stage that makes grains.
class SizeKeys {
 public:
  void declare(Keys& keys);
  void check(const Keys& keys, const Plan& plan);

  /// Once checked.
  [[nodiscard]] const dem::SizeDistribution& distribution() const { return sizes_; }

 private:
  dem::SizeDistribution sizes_;
};

}  // namespace arenite::cases
