#include "app/runner/stage.hpp"

namespace arenite::app {
namespace {

template <int dim>
class EmptyStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("region", corners_,
             "Two opposite corners of the cell, round where the grains will be.")
        .unit("m")
        .required();
    keys.add("periodic", periodic_, "Whether it is periodic along each axis.").one_for_all();
  }

  void check(const Keys& keys, Plan& plan) override {
    if (!((corners_[0] - corners_[1]).cwiseAbs().minCoeff() > 0))
      keys.fail("region", "must have a width along each axis");
    plan.grains = 0;
    plan.has_no_grains = true;
    plan.keep_specimen() = KnownSpecimen::loose_grains(dim, false);
    std::ranges::copy(periodic_, plan.specimen.periodic.begin());
  }

  void run(Context<dim>& context) override {
    context.specimen().cell = {corners_[0].cwiseMin(corners_[1]),
                               (corners_[0] - corners_[1]).cwiseAbs().asDiagonal(), periodic_};
  }

  [[nodiscard]] bool allows_no_grains() const override { return true; }

 private:
  std::array<dem::Vector<dim>, 2> corners_;
  std::array<bool, dim> periodic_{};
};

const RegisterStage<EmptyStage> empty_stage(
    "empty", SpecimenUse::makes,
    "Starts with no grains, for walls and then an `evolve` with a source: see [Flow](flow.md).",
    ResultList{});

}  // namespace
}  // namespace arenite::app
