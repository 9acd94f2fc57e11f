#include "cases/runner/stage.hpp"

namespace arenite::cases {
namespace {

template <int dim>
class KickStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("velocity", velocity_, "Added to each grain's velocity.").unit("m/s").required();
    keys.add("material", material_, "Kicks only this material.").material().by_default("all");
  }

  void check(const Keys& keys, Plan& /*plan*/) override {
    if (velocity_.isZero()) keys.fail("velocity", "must not be zero");
  }

  void run(Context<dim>& context) override {
    double kicked = 0;
    for (dem::Grain<dim>& grain : context.specimen().grains) {
      if (material_ && grain.material != *material_) continue;
      grain.velocity += velocity_;
      ++kicked;
    }
    context.record().results.push_back({"kicked", kicked, "", "Grains that were kicked"});
  }

 private:
  dem::Vector<dim> velocity_ = dem::Vector<dim>::Zero();
  std::optional<int> material_;
};

const RegisterStage<KickStage> kick_stage("kick", SpecimenUse::needs,
                                          "Adds a velocity to grains. Result: `kicked`.");

}  // namespace
}  // namespace arenite::cases
