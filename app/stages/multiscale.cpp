#include "app/stages/multiscale.hpp"

#include <fmt/format.h>

#include "dem/contact/network.hpp"

namespace arenite::app {
namespace {

template <int dim>
class MultiscaleStage final : public Stage<dim> {
 public:
  MultiscaleStage() {
    body_.geometry.cells = dim == 2 ? 4 : 2;
    body_.problem.tolerance = 2e-3;
    settings_.pace.inertial_number = dim == 2 ? 3e-4 : 3e-3;
    body_.problem.large_strains = true;
  }

  void declare(Keys& keys) override {
    body_.declare(keys);
    keys.add("orientation", orientation_, "Of each point's copy of the packing.")
        .choices({"same", "random"});
    keys.add("inertial_number", settings_.pace.inertial_number,
             "A packing's strain rate times d √(ρ/p).")
        .between(1e-6, 0.1)
        .by_default("0.0003 in 2D, 0.003 in 3D");
    keys.add("rest_tolerance", rest_tolerance_,
             "Of a packing's unbalanced forces over its mean contact force.")
        .between(1e-9, 0.1)
        .by_default("3 × tolerance, up to 0.006");
    keys.add("step_limit", settings_.pace.step_limit,
             "A load step is cut if a packing takes more steps to come to rest.")
        .between(20, 1e7);
    keys.add("detour", settings_.detour,
             "A correction may lengthen a packing's strain path by this share; beyond it, the "
             "packing starts again from its accepted state. With 0 it always does.")
        .between(0, 10);
    keys.add("lag", lag_,
             "A packing's moduli answer for it while they are likely to miss its stress by less "
             "than this share. With 0 its grains run at every correction.")
        .between(0, 0.1)
        .by_default("tolerance, up to 0.005; with cement 10 × tolerance, up to 0.02");
    keys.add("iteration_limit", body_.problem.iteration_limit, "Of a load step, before it is cut.")
        .between(1, 1e5);
    keys.add("unconverged_limit", body_.problem.unconverged_limit,
             "Steps that may miss the tolerance after all cuts, before the run fails.")
        .at_least(0);
    keys.add("probes", probes_,
             "Places whose packings go to the report and to ParaView, with their contacts.")
        .unit("m")
        .by_default("the most and the least sheared point");
    keys.add("all_grains", all_grains_, "Whether the grains of all points go to ParaView.")
        .by_default("up to two million grains");
  }

  void check(const Keys& keys, Plan& plan) override {
    plan.require_soft_grains(keys);
    plan.keep_specimen().require_periodic_packing(keys);
    if (plan.specimen.fixed_grains == true)
      keys.fail("",
                "needs a packing without fixed grains: free them with `fix` and release = true");
    body_.check(keys, plan);
    const double tolerance = body_.problem.tolerance;
    if (tolerance < 1e-6) keys.fail("tolerance", "must be at least 1e-6 with packings");
    settings_.pace.rest_tolerance = rest_tolerance_.value_or(std::min(3 * tolerance, 0.006));
    const continuum::Mesh<dim>& mesh = body_.problem.mesh;
    const auto [low, high] = mesh.bounds();
    for (const dem::Vector<dim>& probe : probes_) {
      if ((probe - probe.cwiseMax(low).cwiseMin(high)).norm() > 1e-6 * (high - low).norm()) {
        keys.fail("probes", "has a place outside the body");
      }
    }
    // Each packing as accepted and as tried, and twice more while a checkpoint is written.
    const auto points = static_cast<double>(mesh.cells.size() * mesh.cells.front().size());
    plan.memory += 4 * points * plan.grains * (dim == 2 ? 300 : 1000);
  }

  [[nodiscard]] Placeholders placeholders() const override {
    return boundary_labels(body_.watched);
  }

  void run(Context<dim>& context) override {
    const coupling::PointPacking<dim> first = prepare(context);
    body_.warn(context);
    std::shared_ptr<coupling::PackingMaterial<dim>> material;
    continuum::BodyProblem<dim> problem = body_.problem;
    problem.least_stress = settings_.pace.least_stress;
    problem.joint_material = [&](const auto& sites, const auto& /*elements*/) {
      material = std::make_shared<coupling::PackingMaterial<dim>>(first, sites.size(), settings_);
      return material;
    };
    continuum::Body<dim> body(std::move(problem));
    try {
      solve_body(body, context, {}, [&] { log_multiscale_step(body, context.record()); });
    } catch (const continuum::NoEquilibrium& error) {
      if (!body.history().empty()) record(body, *material, context);
      throw std::runtime_error(fmt::format(
          "{}; {}", error.what(),
          material->failure().empty() ? "see also tolerance, iteration_limit and unconverged_limit"
                                      : material->failure()));
    }
    std::optional<coupling::SinglePackingCurve> single;
    if (body_.axial_strain) single = test_alone(first, body, context);
    record(body, *material, context);
    if (single) record_single_packing(*single, context.record());
  }

 private:
  coupling::PointPacking<dim> prepare(Context<dim>& context) {
    const dem::Specimen<dim>& specimen = context.specimen();
    // Without cement the strength rests on the smallest stress, beside which a miss is larger.
    const double tolerance = body_.problem.tolerance;
    settings_.lag = lag_.value_or(specimen.bonds.empty() ? std::min(tolerance, 0.005)
                                                         : std::min(10 * tolerance, 0.02));
    if (orientation_ == "random") settings_.turning_seed = context.seed();
    if (body_.axial_strain && !body_.confining_pressure) {
      const double pressure =
          dem::mean_stress(dem::find_network(specimen), specimen.volume()).trace() / dim;
      body_.confine(std::max(pressure, 0.0));
    }
    try {
      return coupling::prepare_packing(specimen, body_.confining_pressure, settings_.pace);
    } catch (const std::invalid_argument& error) {
      context.keys().fail("", error.what());
    }
  }

  coupling::SinglePackingCurve test_alone(const coupling::PointPacking<dim>& packing,
                                          const continuum::Body<dim>& body,
                                          Context<dim>& context) const {
    std::vector<double> strains;
    strains.reserve(body.history().size());
    for (const continuum::LoadStep<dim>& step : body.history()) {
      strains.push_back(step.factor * body_.axial_strain.value_or(0));
    }
    return coupling::test_single_packing(
        packing, strains, body_.confining_pressure.value_or(0), settings_.pace, [&](double) {
          context.offer_checkpoint([&] { return SavedState{{"body", body.to_numbers()}}; });
          context.progress(1, "testing the packing alone");
        });
  }

  void record(const continuum::Body<dim>& body, const coupling::PackingMaterial<dim>& material,
              Context<dim>& context) const {
    postproc::Record& record = context.record();
    const auto packings = static_cast<double>(body.points().size());
    const double grains = packings * static_cast<double>(context.specimen().grains.size());
    record_multiscale(body, body_, record);
    record.add({{"packings", packings},
                {"grains", grains},
                {"advances", material.advances() / packings},
                {"steps", material.steps() / packings}});
    record_probes(body, material, probes_, record);
    if (all_grains_.value_or(grains <= 2e6)) record_all_grains(body, material, record);
    if (body.unconverged_steps() == 0) return;
    context.warn(fmt::format("{} steps missed the tolerance", body.unconverged_steps()));
  }

  BodyKeys<dim> body_;
  coupling::PackingMaterialSettings settings_;
  std::string orientation_ = "same";
  std::optional<double> rest_tolerance_;
  std::optional<double> lag_;
  std::vector<dem::Vector<dim>> probes_;
  std::optional<bool> all_grains_;
};

const RegisterStage<MultiscaleStage> multiscale_stage(
    "multiscale", SpecimenUse::needs,
    "Loads a body whose every Gauss point holds a copy of the periodic specimen (FEM × DEM), under "
    "large strains. The specimen itself stays as it is. See [Packings in elements](multiscale.md).",
    {multiscale_results,
     {"packings", "", "One for each Gauss point"},
     {"grains", "", "Of all packings"},
     {"advances", "", "Times that a mean packing was run"},
     {"steps", "", "Of a mean packing, rejected tries included"}});

}  // namespace
}  // namespace arenite::app
