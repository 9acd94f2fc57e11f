#include <fmt/format.h>

#include "app/runner/stage.hpp"
#include "app/stages/common/resting.hpp"
#include "dem/experiments/capillary/wetting.hpp"
#include "dem/laws/bridge_law.hpp"
#include "postproc/pile/pile_record.hpp"

namespace arenite::app {
namespace {

template <int dim>
class WetStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("water_content", water_content_,
             "The liquid's mass over the grains', shared evenly among the pairs that touch now; 0 "
             "dries the specimen.")
        .between(0, 1)
        .by_default("this or bridge_volume");
    keys.add("bridge_volume", liquid_.bridge_volume, "Of each bridge; 0 dries the specimen.")
        .unit("m3")
        .at_least(0)
        .by_default("from water_content");
    keys.add("surface_tension", liquid_.surface_tension, "Of the liquid against air.")
        .unit("N/m")
        .positive();
    keys.add("contact_angle", liquid_.contact_angle,
             "On every material that gives none of its own.")
        .unit("deg")
        .at_least(0)
        .below(90);
    keys.add("ratio_exponent", liquid_.ratio_exponent,
             "The power of a pair's size ratio in the length over which its pull decays.")
        .between(-2, 2);
    keys.add("liquid_density", liquid_.density, "Turns a water content into a volume.")
        .unit("kg/m3")
        .positive();
    keys.add("walls", liquid_.wets_walls,
             "Whether bridges also form on walls that are not smooth.");
  }

  void check(const Keys& keys, Plan& plan) override {
    keys.exactly_one_of({"water_content", "bridge_volume"});
    plan.keep_specimen();
    plan.memory = stepping_memory(dim, plan.grains);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    try {
      dem::wet_grains(specimen, liquid_, water_content_);
    } catch (const std::invalid_argument& error) {
      context.keys().fail(amount_key(), error.what());
    }
    const double radius = specimen.mean_diameter() / 2;
    if (specimen.liquid.bridge_volume > std::pow(2 * radius, 3)) {
      context.keys().fail(amount_key(),
                          fmt::format("a bridge of {:.3g} m3 would be larger than a grain",
                                      specimen.liquid.bridge_volume));
    }
    postproc::record_bridges(context.record(), specimen, dem::find_network(specimen));
    if (specimen.liquid.exists()) record_liquid(context, radius);
  }

 private:
  [[nodiscard]] std::string amount_key() const {
    return water_content_ ? "water_content" : "bridge_volume";
  }

  static void record_liquid(Context<dim>& context, double radius) {
    const dem::Specimen<dim>& specimen = context.specimen();
    const dem::Liquid& liquid = specimen.liquid;
    const int material = specimen.grains.front().material;
    const dem::BridgeLaw law =
        dem::BridgeTable(liquid, specimen.materials).between(material, material);
    const double pendular_share = liquid.bridge_volume / dem::pendular_volume(radius);
    context.record().add({{"bridge_volume", liquid.bridge_volume},
                          {"rupture_distance", law.rupture_distance},
                          {"pendular_share", pendular_share}});
    postproc::record_bond_number(context.record(), specimen);
    if (pendular_share <= 1) return;
    context.warn(fmt::format(
        "the liquid is beyond the pendular range: each bridge holds {:.3g} times the {:.3g} m3 at "
        "which neighbouring bridges merge, and the law takes them as separate",
        pendular_share, dem::pendular_volume(radius)));
  }

  dem::Liquid liquid_;
  std::optional<double> water_content_;
};

const RegisterStage<WetStage> wet_stage(
    "wet", SpecimenUse::needs,
    "Wets the grains: in all later stages, pairs that touch form a liquid bridge and keep it until "
    "it ruptures. See [Capillary bridges](capillary.md).",
    {postproc::bridge_results,
     {"bridge_volume", "m^3", "Of each bridge"},
     {"rupture_distance", "m", "Between two grains of the first one's material"},
     {"pendular_share", "", "That volume over the one at which bridges merge"}});

}  // namespace
}  // namespace arenite::app
