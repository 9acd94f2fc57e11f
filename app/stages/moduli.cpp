#include <fmt/format.h>

#include <numbers>

#include "app/stages/common/cell_keys.hpp"
#include "app/stages/common/stiffness_keys.hpp"
#include "coupling/moduli/effective_medium.hpp"
#include "coupling/moduli/strain_step.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

template <int dim>
void add_moduli_tensors(postproc::Record& record, const coupling::PackingModuli<dim>& moduli) {
  for (const bool relaxed : {false, true}) {
    const auto& voigt = (relaxed ? moduli.relaxed : moduli.affine).voigt;
    for (int i = 0; i < voigt.rows(); ++i) {
      postproc::TableRow row(record, relaxed ? "tensor_relaxed" : "tensor_affine");
      for (int j = 0; j < voigt.cols(); ++j) row.add(component_name<dim>(j), "Pa", voigt(i, j));
    }
  }
  constexpr int directions = 180;
  for (int k = 0; k <= directions; ++k) {
    const double angle = std::numbers::pi * k / directions;
    const dem::Vector<dim> axis = std::cos(angle) * dem::Vector<dim>::Unit(0) +
                                  std::sin(angle) * dem::Vector<dim>::Unit(dim - 1);
    const continuum::Voigt<dim> strain = continuum::voigt_strain<dim>(axis * axis.transpose());
    postproc::TableRow(record, "directions")
        .add("angle", "rad", angle)
        .add("affine", "Pa", strain.dot(moduli.affine.voigt * strain))
        .add("relaxed", "Pa", strain.dot(moduli.relaxed.voigt * strain));
  }
  postproc::Panel panel = postproc::curve_panel(record, "directions", "angle",
                                                "constrained modulus", {"affine", "relaxed"});
  panel.x = {"angle from the horizontal (degrees)", postproc::degree};
  panel.y.low = 0;
  record.figures.push_back(
      {"directions",
       "Stiffness by direction",
       "Stress over strain along one direction, with the others held. Level lines mean isotropy.",
       {panel}});
}

template <int dim>
void add_effective_medium(postproc::Record& record, const dem::Specimen<dim>& specimen,
                          const coupling::PackingState<dim>& state) {
  const int material = specimen.grains.front().material;
  if (std::ranges::any_of(specimen.grains,
                          [&](const auto& grain) { return grain.material != material; })) {
    record.notes.emplace_back("The effective medium is left out: it is a theory of one material.");
    return;
  }
  coupling::EffectiveMedium<dim> medium{
      dem::LawTable(specimen.materials, specimen.interfaces).between(material, material),
      specimen.mean_diameter() / 2, specimen.thickness(), state.stress.trace() / dim};
  if (!(medium.pressure > 0)) return;
  record.add(
      {{"bulk_medium_plain", medium.moduli().bulk}, {"shear_medium_plain", medium.moduli().shear}});
  medium.coordination = state.coordination;
  medium.solid_fraction = state.solid_fraction;
  record.add({{"bulk_medium", medium.moduli().bulk}, {"shear_medium", medium.moduli().shear}});
}

void add_relaxation(postproc::Record& record, const coupling::RelaxationCurve& curve, double bulk,
                    double shear) {
  record.add("bulk_stepped", curve.bulk.back());
  record.add("shear_stepped", curve.shear.back());
  const std::size_t count = curve.time.size();
  record.tables.push_back({"relaxation",
                           {{"time", "s", curve.time},
                            {"bulk", "Pa", curve.bulk},
                            {"shear", "Pa", curve.shear},
                            {"bulk_from_the_matrix", "Pa", std::vector<double>(count, bulk)},
                            {"shear_from_the_matrix", "Pa", std::vector<double>(count, shear)}}});
  postproc::Panel panel =
      postproc::curve_panel(record, "relaxation", "time", "stress over strain",
                            {"bulk", "shear", "bulk_from_the_matrix", "shear_from_the_matrix"});
  panel.x.log = true;
  for (int k = 0; k < 4; ++k) {
    panel.layers[k].colour = k % 2;
    panel.layers[k].dashes = k / 2;
  }
  record.figures.push_back(
      {"relaxation",
       "Stress relaxation after a small strain step",
       "Each modulus starts at its affine value. A drag sets the time scale, not the end.",
       {panel}});
}

template <int dim>
class ModuliStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    stiffness_.declare(keys);
    stiffness_.declare_layers(keys);
    keys.add("relaxation", relaxation_,
             "Also measures a periodic packing by a small strain step and relaxation in time.");
    keys.add("strain_step", strain_step_, "The size of that step.")
        .positive()
        .at_most(0.01)
        .by_default("what changes the pressure by about 0.5 %");
  }

  void check(const Keys& keys, Plan& plan) override {
    plan.require_soft_grains(keys);
    if (strain_step_ && keys.given("relaxation") && !relaxation_)
      keys.fail("strain_step", "needs relaxation = true");
    const KnownSpecimen& known = plan.keep_specimen();
    if (relaxation_ || strain_step_) known.require_periodic_packing(keys, step_key());
    plan.memory = stiffness_.memory(plan);
  }

  void run(Context<dim>& context) override {
    const dem::Specimen<dim>& specimen = context.specimen();
    postproc::Record& record = context.record();
    const bool steps = relaxation_ || strain_step_;
    if (steps && !coupling::is_periodic_packing(specimen))
      context.keys().fail(step_key(), "needs a periodic packing without walls; leave it out");
    const dem::Network<dim> network = stiffness_.resting_network(context, false);
    const coupling::PackingModuli<dim> moduli = stiffness_.moduli(context, network);
    const continuum::IsotropicModuli<dim> affine = moduli.affine.isotropic_part();
    const continuum::IsotropicModuli<dim> relaxed = moduli.relaxed.isotropic_part();
    const coupling::WaveSpeeds speeds = coupling::wave_speeds(relaxed, moduli.state.density);
    record.add({{"bulk_affine", affine.bulk},
                {"shear_affine", affine.shear},
                {"bulk_over_shear", relaxed.bulk / relaxed.shear},
                {"poisson_ratio", relaxed.poisson_ratio()},
                {"p_speed", speeds.pressure},
                {"s_speed", speeds.shear},
                {"mean_normal_force", dem::mean_normal_force(network)}});
    add_effective_medium(record, specimen, moduli.state);
    add_moduli_tensors(record, moduli);
    if (!steps) return;
    const double pressure = moduli.state.stress.trace() / dim;
    add_relaxation(record,
                   coupling::relax_after_strain_step(
                       specimen, strain_step_.value_or(0.003 * pressure / affine.bulk), relaxed,
                       [&](double share) { context.progress(share, "relaxing"); }),
                   relaxed.bulk, relaxed.shear);
  }

 private:
  [[nodiscard]] const char* step_key() const { return relaxation_ ? "relaxation" : "strain_step"; }

  StiffnessKeys<dim> stiffness_;
  bool relaxation_ = false;
  std::optional<double> strain_step_;
};

const RegisterStage<ModuliStage> moduli_stage(
    "moduli", SpecimenUse::needs,
    "The elastic tensor of any specimen at rest, from its stiffness matrix; the specimen is left "
    "as it is. One that is not periodic is measured [layer by layer](models.md#moduli-in-layers). "
    "Curves: `tensor_affine`, `tensor_relaxed`, `directions`, `relaxation`, `layers`.",
    {stiffness_results,
     {"{bulk,shear}_affine", "Pa", "With every grain following the strain"},
     {"bulk_over_shear", "", "Of the relaxed moduli"},
     {"poisson_ratio", "", "Relaxed; in 2D, as in plane strain"},
     {"p_speed", "m/s", "Of pressure waves, from the relaxed moduli"},
     {"s_speed", "m/s", "Of shear waves, from the relaxed moduli"},
     {"mean_normal_force", "N", "Over all contacts"},
     {"{bulk,shear}_medium", "Pa",
      "Effective medium with the measured coordination and solid fraction"},
     {"{bulk,shear}_medium_plain", "Pa", "The same with those of frictionless grains at jamming"},
     {"{bulk,shear}_stepped", "Pa", "After a strain step and relaxation in time"}});

}  // namespace
}  // namespace arenite::app
