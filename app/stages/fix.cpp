#include "app/runner/stage.hpp"
#include "dem/specimen/editing.hpp"

namespace arenite::app {
namespace {

template <int dim>
class FixStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("above", above_, "Only centres above these coordinates.")
        .unit("m")
        .by_default("no bound");
    keys.add("below", below_, "Only centres below these coordinates.")
        .unit("m")
        .by_default("no bound");
    keys.add("material", material_, "Only grains of this material.").material().by_default("any");
    keys.add("velocity", velocity_, "At which the fixed grains move.").unit("m/s");
    keys.add("release", release_, "Frees the chosen grains in place of fixing them.");
  }

  void check(const Keys& keys, Plan& plan) override {
    for (int axis = 0; axis < dim; ++axis) {
      if (above_[axis].value_or(-HUGE_VAL) > below_[axis].value_or(HUGE_VAL))
        keys.fail("below", "no grain lies within the bounds, as it is less than `above`");
    }
    plan.keep_specimen().fixed_grains = release_ ? KnownSpecimen::Fact() : true;
  }

  void run(Context<dim>& context) override {
    dem::wrap_grains(context.specimen());
    double chosen = 0;
    double fixed = 0;
    for (dem::Grain<dim>& grain : context.specimen().grains) {
      if (chooses(grain)) {
        grain.fixed = !release_;
        if (grain.fixed) {
          grain.velocity = velocity_;
          grain.spin.setZero();
        }
        ++chosen;
      }
      fixed += grain.fixed ? 1 : 0;
    }
    if (chosen == 0) context.keys().fail("below", "no grain lies within the bounds");
    context.record().add("fixed_grains", fixed);
  }

 private:
  [[nodiscard]] bool chooses(const dem::Grain<dim>& grain) const {
    for (int axis = 0; axis < dim; ++axis) {
      if (grain.position[axis] < above_[axis].value_or(-HUGE_VAL)) return false;
      if (grain.position[axis] > below_[axis].value_or(HUGE_VAL)) return false;
    }
    return grain.material == material_.value_or(grain.material);
  }

  std::array<std::optional<double>, dim> above_;
  std::array<std::optional<double>, dim> below_;
  std::optional<int> material_;
  dem::Vector<dim> velocity_ = dem::Vector<dim>::Zero();
  bool release_ = false;
};

const RegisterStage<FixStage> fix_stage(
    "fix", SpecimenUse::needs,
    "Fixes the grains in a box: they keep a set velocity whatever the forces, and so make a rough "
    "floor or a driven plate.",
    {{"fixed_grains", "", "Grains that are fixed now"}});

}  // namespace
}  // namespace arenite::app
