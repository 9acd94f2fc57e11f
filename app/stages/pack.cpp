#include <fmt/format.h>

#include "app/stages/common/resting.hpp"
#include "app/stages/common/size_keys.hpp"
#include "app/stages/common/stepping.hpp"
#include "dem/experiments/packing/gas.hpp"

namespace arenite::app {
namespace {

template <int dim>
class PackStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("grains", gas_.grains, "How many.").between(dim == 2 ? 40 : 100, 1e9).required();
    sizes_.declare(keys);
    keys.add("materials", gas_.materials, "The materials to mix.")
        .material()
        .by_default("the first");
    keys.add("material_shares", gas_.material_shares, "Their shares by number.")
        .positive()
        .by_default("equal");
    keys.add("shape", gas_.shape, "The ratios of the gas cell's sides.").positive();
    resting_.declare(keys);
    stepping_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    keys.exactly_one_of({"pressure", "stress"});
    if (gas_.materials.empty()) keys.fail("materials", "must name at least one material");
    if (keys.given("material_shares") && gas_.material_shares.size() != gas_.materials.size()) {
      keys.fail("material_shares", "must have one entry for each of `materials`");
    }
    sizes_.check(keys, plan);
    gas_.sizes = sizes_.distribution();
    check_room(keys);
    plan.grains = static_cast<double>(gas_.grains);
    plan.keep_specimen() = KnownSpecimen::loose_grains(dim, true);
    resting_.check(keys, plan);
    resting_.hasten_gas(stepping_.check(keys, plan).has_value());
    if (!resting_.control().holds_stress.diagonal().any()) {
      keys.fail("stress", "must set a normal stress, or nothing compresses the gas");
    }
  }

  void run(Context<dim>& context) override {
    if (context.resumed() == nullptr) {
      sizes_.record(context, gas_.grains);
      dem::make_gas(gas_, context.seed(), context.specimen());
    }
    resting_.run(context);
  }

 private:
  /// A cell that holds the grains without any voids is the smallest that it could become.
  void check_room(const Keys& keys) const {
    const double largest = 2 * gas_.sizes.radius_at(gas_.grains - 1, gas_.grains);
    const auto side_for = [&](double mean_power) {
      const double solid = std::numbers::pi * (dim == 2 ? 1 : 4.0 / 3) * mean_power *
                           static_cast<double>(gas_.grains);
      return gas_.shape.minCoeff() * std::pow(solid / gas_.shape.prod(), 1.0 / dim);
    };
    if (side_for(std::pow(gas_.sizes.radius_at(0, gas_.grains), dim)) > 2 * largest) return;
    const double side = side_for(gas_.sizes.mean_power(dim, gas_.grains));
    if (side > 2 * largest) return;
    keys.fail(
        "grains",
        fmt::format("are too few: the cell would be only {:.2g} times as wide as the largest "
                    "grain, and must be over twice; use more grains, or a narrower range of sizes",
                    side / largest));
  }

  dem::GasSettings<dim> gas_;
  SizeKeys sizes_;
  Resting<dim> resting_{false, 0.01};
  SteppingKeys stepping_{{"inertial_number"}, false};
};

const RegisterStage<PackStage> pack_stage(
    "pack", SpecimenUse::makes,
    "Compresses a gas of grains in a periodic cell to a set pressure or stress, and brings it to "
    "rest. Without friction the packing is dense, and friction acts again in later stages.",
    {resting_results, grading_results});

}  // namespace
}  // namespace arenite::app
