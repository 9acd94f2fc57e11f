#include "io/formats/load.hpp"

#include "app/runner/input/reading_keys.hpp"
#include "app/runner/stage.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::app {
namespace {

template <int dim>
class LoadStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("file", settings_.file,
             "A LAMMPS or LIGGGHTS data or dump file, a packing of Yade or Lethe, a VTK file, a "
             "table of grains, or a "
             "run's results.h5.")
        .required();
    keys.add("periodic", settings_.periodic,
             "Whether the box is periodic, for all axes or for each.")
        .one_for_all()
        .by_default("as the file says; else true if there is a box");
    keys.add("materials", settings_.materials,
             "The material of each of the file's types, in rising order.")
        .material()
        .by_default("the only one, else by name, else in the case's order");
    declare_reading_keys(keys, settings_.reading, settings_.stage, settings_.box);
  }

  void check(const Keys& /*keys*/, Plan& plan) override {
    dem::Specimen<dim> base;
    base.materials = plan.materials;
    base.disc_length = plan.disc_length;
    const dem::Specimen<dim> specimen = io::load_grains(settings_, base).specimen;
    plan.materials = specimen.materials;
    plan.disc_length = specimen.disc_length;
    plan.grains = static_cast<double>(specimen.grains.size());
    plan.bonded = !specimen.bonds.empty();
    plan.keep_specimen() = KnownSpecimen::of(specimen);
    plan.memory = io::bytes_a_loaded_grain * plan.grains;
  }

  void run(Context<dim>& context) override {
    io::Loaded<dim> loaded = io::load_grains(settings_, context.specimen());
    for (const std::string& warning : loaded.warnings) context.warn(warning);
    context.specimen() = std::move(loaded.specimen);
    for (const std::string& note : loaded.notes) context.record().notes.push_back(note);
    postproc::add_specimen_results(context.record(), context.specimen());
    postproc::add_grain_picture(context.record(), context.specimen());
  }

 private:
  io::LoadSettings<dim> settings_;
};

const RegisterStage<LoadStage> load_stage(
    "load", SpecimenUse::loads,
    "Takes the specimen from a file: [Loading grains](loading.md) has the formats. The case's "
    "materials and density win over the file's.",
    postproc::specimen_results);

}  // namespace
}  // namespace arenite::app
