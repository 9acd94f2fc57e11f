#include <stdexcept>

#include "app/runner/stage.hpp"
#include "dem/specimen/tiling.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::app {
namespace {

template <int dim>
class TileStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("counts", counts_, "Copies along each edge of the cell; 1 where it is not periodic.")
        .at_least(1)
        .one_for_all()
        .required();
  }

  void check(const Keys& keys, Plan& plan) override {
    for (int axis = 0; axis < dim; ++axis) {
      if (counts_[axis] > 1)
        plan.specimen.require_periodic_along(keys, "counts", axis, "so that count must be 1");
    }
    plan.keep_specimen();
    for (const int count : counts_) plan.grains *= count;
  }

  void run(Context<dim>& context) override {
    try {
      context.specimen() = dem::tile(context.specimen(), counts_);
    } catch (const std::invalid_argument& error) {
      context.keys().fail("counts", error.what());
    }
    postproc::add_specimen_results(context.record(), context.specimen());
  }

 private:
  std::array<int, dim> counts_{};
};

const RegisterStage<TileStage> tile_stage("tile", SpecimenUse::needs,
                                          "Repeats a periodic specimen with the history of its "
                                          "contacts, so that one at rest stays at rest.",
                                          postproc::specimen_results);

}  // namespace
}  // namespace arenite::app
