#include "app/stages/common/size_keys.hpp"
#include "dem/experiments/packing/deposition.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::app {
namespace {

template <int dim>
class DepositStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("grains", settings_.grains, "How many.").between(1, 1e7).required();
    sizes_.declare(keys);
    keys.add("material", settings_.material, "Of the grains.").material().by_default("the first");
    keys.add("width", settings_.width, "Of the floor.")
        .unit("m")
        .positive()
        .by_default("from aspect_ratio");
    keys.add("aspect_ratio", settings_.aspect_ratio, "Height over width, roughly.").positive();
    keys.add("sides", sides_, "Walls are named `left` and `right`.").choices({"periodic", "walls"});
  }

  void check(const Keys& keys, Plan& plan) override {
    if (dim != 2) keys.fail("", "needs dimension = 2; in 3D, use a stage of kind \"pack\"");
    keys.at_most_one_of({"width", "aspect_ratio"});
    sizes_.check(keys, plan);
    settings_.sizes = sizes_.distribution();
    settings_.periodic = sides_ == "periodic";
    settings_.width = settings_.find_width();
    plan.grains = static_cast<double>(settings_.grains);
    plan.keep_specimen() = settings_.periodic
                               ? KnownSpecimen::bed(dim, true, {"floor"})
                               : KnownSpecimen::bed(dim, false, {"floor", "left", "right"});
    constexpr double bytes_a_grain = 400;
    plan.memory = bytes_a_grain * plan.grains;
  }

  void run([[maybe_unused]] Context<dim>& context) override {
    if constexpr (dim == 2) {
      dem::Specimen<2>& specimen = context.specimen();
      dem::deposit_grains(settings_, context.seed(), specimen,
                          [&](double share) { context.progress(share, "laying grains"); });
      postproc::Record& record = context.record();
      postproc::add_specimen_results(record, specimen);
      record.add("width", specimen.cell.edges(0, 0));
      record.add("height", specimen.cell.edges(1, 1));
      postproc::add_grain_picture(record, specimen);
      sizes_.record(context, settings_.grains);
    }
  }

 private:
  dem::DepositSettings settings_;
  SizeKeys sizes_;
  std::string sides_ = "periodic";
};

const RegisterStage<DepositStage> deposit_stage(
    "deposit", SpecimenUse::makes,
    "In 2D, lays grains on a wall named `floor`, each at the lowest place of the surface. The "
    "packing is dense, and its grains touch without force: see [Simple shear](simple-shear.md).",
    {postproc::specimen_results,
     {"width", "m", "Of the floor"},
     {"height", "m", "Mean level of the surface"},
     grading_results});

}  // namespace
}  // namespace arenite::app
