#include "postproc/formats/load.hpp"

#include "cases/runner/stage.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::cases {
namespace {

template <int dim>
class LoadStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("file", settings_.file,
             "A LAMMPS or LIGGGHTS data file of spheres, or a run's results.h5.")
        .required();
    keys.add("stage", settings_.stage, "Of a results.h5: takes the specimen that this stage left.")
        .by_default("the last");
    keys.add("periodic", settings_.periodic,
             "Whether the box is periodic, for all axes or for each.")
        .one_for_all()
        .by_default("as stored; true for a data file with a box");
    keys.add("box", settings_.box,
             "Where the file has no box, or in place of its own: a length for each axis, or a "
             "lower and an upper bound for each.")
        .unit("m")
        .by_default("the file's");
    keys.add("materials", settings_.materials,
             "The material of each of the file's types, from type 1.")
        .material()
        .by_default("the only one, else by name, else in the case's order");
    keys.add("units", settings_.units, "The LAMMPS unit style of a data file.")
        .choices({"si", "cgs", "micro", "nano"})
        .by_default("as its title says, else si");
  }

  void check(const Keys& /*keys*/, Plan& plan) override {
    dem::Specimen<dim> base;
    base.materials = plan.materials;
    base.disc_length = plan.disc_length;
    const dem::Specimen<dim> specimen = postproc::load_grains(settings_, base).specimen;
    plan.materials = specimen.materials;
    plan.disc_length = specimen.disc_length;
    plan.grains = static_cast<double>(specimen.grains.size());
    constexpr double bytes_a_grain = 400;
    plan.memory = bytes_a_grain * plan.grains;
  }

  void run(Context<dim>& context) override {
    postproc::Loaded<dim> loaded = postproc::load_grains(settings_, context.specimen());
    for (const std::string& warning : loaded.warnings) context.warn(warning);
    context.specimen() = std::move(loaded.specimen);
    if (!settings_.periodic && context.specimen().cell.fully_periodic()) {
      context.record().notes.emplace_back(
          "The box is taken as periodic on all sides. The key periodic opens them.");
    }
    postproc::add_specimen_results(context.record(), context.specimen());
    postproc::add_grain_picture(context.record(), context.specimen());
  }

 private:
  postproc::LoadSettings<dim> settings_;
};

const RegisterStage<LoadStage> load_stage(
    "load", SpecimenUse::loads,
    "Takes the specimen from a file: [Loading grains](loading.md) has the formats. The case's "
    "materials and density win over the file's. Results: `grains`, `mean_diameter`, "
    "`solid_fraction`, `contacts`, `coordination`, `pressure`.");

}  // namespace
}  // namespace arenite::cases
