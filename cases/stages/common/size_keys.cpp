#include "cases/stages/common/size_keys.hpp"

namespace arenite::cases {

void SizeKeys::declare(Keys& keys) {
  keys.add("radius", sizes_.radius, "The middle of the range of radii.")
      .unit("m")
      .positive()
      .required();
  keys.add("spread", sizes_.spread,
           "Radii reach from radius × (1 − spread) to radius × (1 + spread).")
      .between(0, 0.95);
  keys.add("sizes", sizes_.kind,
           "Only the two ends of the range, or all of it evenly by number, or evenly by volume "
           "(for discs, by area).")
      .choices({"two", "uniform", "by_volume"});
  keys.add("small_share", sizes_.small_share, "Of two sizes, the smaller one's share by number.")
      .between(0, 1);
}

void SizeKeys::check(const Keys& keys, const Plan& plan) {
  if (keys.given("small_share") && sizes_.kind != dem::SizeDistribution::Kind::two) {
    keys.fail("small_share", "goes with sizes = \"two\" only");
  }
  sizes_.power = plan.disc_length > 0 ? 2 : 3;
}

}  // namespace arenite::cases
