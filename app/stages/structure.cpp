#include "app/stages/structure.hpp"

#include "app/runner/stage.hpp"
#include "postproc/results/specimen_results.hpp"
#include "postproc/structure/coordination.hpp"
#include "postproc/structure/sharing.hpp"

namespace arenite::app {
namespace {

template <int dim>
class StructureStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("contact_gap", settings_.contact_gap,
             "Grains this many mean diameters apart count as touching, as measured positions need. "
             "Above 0, forces are not analysed.")
        .between(0, 1);
    keys.add("least_contacts", settings_.least_contacts,
             "A grain left with fewer contacts is a rattler.")
        .between(1, 12)
        .by_default("2 with friction, else dimension + 1");
    keys.add("size_classes", settings_.size_classes,
             "Most classes of size, for coordination by size.")
        .between(1, 100);
    keys.add("range", settings_.range,
             "Reach of g(r) and the correlations in mean diameters, up to half the periodic cell.")
        .between(1, 100)
        .by_default("12 in 2D, 4.5 in 3D");
    keys.add("bin_width", settings_.bin_width,
             "Of g(r), in mean diameters. The correlations take bins 5 times as wide.")
        .between(0.001, 1);
    keys.add("rose_bins", settings_.rose_bins, "Bins of the roses, over a whole turn.")
        .between(4, 720);
    keys.add("chain_angle", settings_.chain_angle, "Largest turn between two contacts of a chain.")
        .unit("deg")
        .above(0)
        .below(90);
    keys.add("chain_force", settings_.chain_force,
             "Least normal force in a chain, over the mean; 0 takes every contact.")
        .at_least(0);
  }

  void check(const Keys& /*keys*/, Plan& plan) override {
    constexpr double bytes_a_grain = dim == 2 ? 1000 : 2000;
    plan.memory = bytes_a_grain * plan.grains;
    plan.keep_specimen();
  }

  void run(Context<dim>& context) override {
    const dem::Specimen<dim>& specimen = context.specimen();
    postproc::Record& record = context.record();
    const bool by_gap = settings_.contact_gap > 0;
    const dem::Network<dim> network =
        by_gap ? postproc::near_network(specimen, settings_.contact_gap * specimen.mean_diameter())
               : dem::find_network(specimen);
    postproc::add_specimen_results(record, specimen, network);
    if (by_gap)
      std::erase_if(record.results, [](const auto& result) { return result.key == "pressure"; });
    context.progress(0.1, "geometry");
    record_geometry(record, specimen, network, settings_);
    context.progress(0.6, "forces");
    if (network.contacts.empty()) {
      record.notes.emplace_back("No grains touch. For measured positions, set contact_gap.");
    } else if (!by_gap) {
      record_forces(record, specimen, network, settings_);
    }
  }

 private:
  StructureSettings<dim> settings_;
};

const RegisterStage<StructureStage> structure_stage(
    "structure", SpecimenUse::needs,
    "Measures the specimen's geometry and forces, and leaves it as it is. "
    "[Structure](structure.md) defines the measures.",
    {postproc::specimen_results, geometry_results, force_results, postproc::sharing_results,
     postproc::force_level_results});

}  // namespace

postproc::Panel radial_panel(postproc::Record& record, const std::string& name,
                             const postproc::RadialFunction& function, double diameter,
                             const std::string& title, const std::string& label) {
  std::vector<double> diameters = function.distance;
  for (double& distance : diameters) distance /= diameter;
  record.tables.push_back({name, {{"diameters", "", diameters}, {"value", "", function.values}}});
  return {title,
          {"distance / mean diameter"},
          {label},
          {{postproc::Layer::Kind::line, name, {{"x", "diameters"}, {"y", "value"}}}}};
}

}  // namespace arenite::app
