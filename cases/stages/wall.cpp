#include <fmt/format.h>

#include <algorithm>

#include "cases/runner/stage.hpp"
#include "dem/specimen/editing.hpp"

namespace arenite::cases {
namespace {

template <int dim>
class WallStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("point", point_, "A point of the plane.")
        .unit("m")
        .by_default("where it just touches the nearest grain");
    keys.add("normal", wall_.normal, "Towards the grains; of any length.");
    keys.add("velocity", wall_.velocity, "Kept in later stages.").unit("m/s");
    keys.add("material", wall_.material, "What the wall is made of.")
        .material()
        .by_default("rigid, with each grain's own friction and damping");
    keys.add("smooth", wall_.smooth, "Takes all friction from the wall.");
  }

  void check(const Keys& keys, Plan& /*plan*/) override {
    if (wall_.normal.isZero(0)) keys.fail("normal", "must not be zero");
    wall_.normal.normalize();
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    dem::open_cell_along(wall_.normal, specimen);
    wall_.name = context.name();
    const auto clearance = [&](const dem::Grain<dim>& grain) {
      return wall_.normal.dot(grain.position) - grain.radius;
    };
    wall_.point =
        point_.value_or(wall_.normal * clearance(std::ranges::min(specimen.grains, {}, clearance)));
    for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
      if (wall_.normal.dot(specimen.grains[i].position - wall_.point) > 0) continue;
      context.keys().fail("point", fmt::format("grain {} would lie behind the wall", i + 1));
    }
    specimen.walls.push_back(wall_);
    context.record().results.push_back(
        {"position", wall_.normal.dot(wall_.point), "m", "Of the plane, along its normal"});
  }

 private:
  dem::Wall<dim> wall_;
  std::optional<dem::Vector<dim>> point_;
};

const RegisterStage<WallStage> wall_stage("wall", SpecimenUse::needs,
                                          "Adds an endless plane wall, named as this stage. The "
                                          "cell stops being periodic along each edge "
                                          "that the wall crosses. Result: `position`.");

}  // namespace
}  // namespace arenite::cases
