#include "app/stages/common/resting.hpp"

namespace arenite::app {
namespace {

template <int dim>
class RelaxStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override { resting_.declare(keys); }
  void check(const Keys& keys, Plan& plan) override { resting_.check(keys, plan); }
  void run(Context<dim>& context) override { resting_.run(context); }

 private:
  Resting<dim> resting_{true, 1e-3};
};

const RegisterStage<RelaxStage> relax_stage(
    "relax", SpecimenUse::needs,
    "Brings the specimen to rest. With a pressure or stress it is first loaded to that, which "
    "leaves a history of tangential forces; without, the cell keeps its shape.",
    resting_results);

}  // namespace
}  // namespace arenite::app
