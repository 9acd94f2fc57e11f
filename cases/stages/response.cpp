#include "cases/stages/response_figures.hpp"
#include "dem/parallel/clock.hpp"
#include "postproc/pictures/pictures.hpp"

namespace arenite::cases {
namespace {

void add_misfits(postproc::Record& record, const ResponseAxes& axes,
                 const coupling::GrainResponse& grains, const coupling::Theories& theories) {
  std::string ranking;
  std::vector<std::pair<double, const coupling::Theory*>> misfits;
  for (const coupling::Theory& theory : theories.all) {
    misfits.emplace_back(coupling::worst_misfit(grains.profiles, theory.profiles), &theory);
    record.results.push_back({"misfit_" + theory.key, misfits.back().first, "",
                              "Of the vertical stress at the worst depth, to " + theory.name});
  }
  for (const int component : {coupling::horizontal_stress, coupling::shear_stress}) {
    record.results.push_back(
        {"misfit_fem_" + axes.name(component),
         coupling::worst_misfit(grains.profiles, theories.all[0].profiles, component), "",
         "Likewise of σ" + axes.name(component) + ", to deal.II"});
  }
  std::ranges::stable_sort(misfits, {}, [](const auto& entry) { return entry.first; });
  for (const auto& [misfit, theory] : misfits) {
    ranking +=
        fmt::format("{}{} {:.1f} %", ranking.empty() ? "" : "; ", theory->name, 100 * misfit);
  }
  const auto [least, best] = misfits.front();
  const std::string verdict =
      least > 0.2     ? "No theory fits within 20 %: more sources would lessen the noise"
      : best->elastic ? "Elasticity fits best, with nothing fitted"
                      : "The " + best->key + " theory fits best, with its one fitted parameter";
  record.notes.push_back(verdict + ". Misfits: " + ranking + ".");
}

template <int dim>
void add_source_picture(postproc::Record& record, const coupling::GrainSlab<dim>& slab,
                        const coupling::GrainResponse& grains, double force) {
  dem::Network<dim> network;
  for (const dem::Spring<dim>& spring : slab.network.springs) {
    network.contacts.push_back(
        {spring.first, spring.second, spring.branch, spring.force, dem::Spin<dim>::Zero()});
    network.contacts.back().normal_force = spring.force.dot(spring.normal);
  }
  const postproc::View<dim> view{slab.specimen.grains[slab.sources[grains.shown_source]].position,
                                 2500};
  postproc::Panel before =
      postproc::force_chain_panel(record, "chains", slab.specimen, network, view);
  postproc::Panel change = postproc::force_chain_panel(record, "chain_changes", slab.specimen,
                                                       network, view, grains.force_changes);
  before.title = "before the load";
  change.title = "change under one source";
  change.colour = {"change of normal force / F", force};
  record.figures.push_back({"force_chains",
                            "Force chains round one source",
                            "One source follows the disorder; only the mean over many is smooth.",
                            {before, change},
                            2});
}

template <int dim>
class ResponseStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("load", place_,
             "Halfway between a floor and a roof of fixed grains, or on a surface that still "
             "carries the confining pressure.")
        .choices({"buried", "surface"});
    load_.declare(keys);
    keys.add("force", force_, "The response is linear, so this only scales it.")
        .unit("N")
        .positive();
    keys.add("finite_forces", finite_forces_,
             "Also loads one buried source with these multiples of the mean contact force, letting "
             "contacts open and slide.")
        .between(1e-5, 1e4);
    stiffness_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    plan.require_soft_grains(keys);
    load_.check(keys);
    if (!finite_forces_.empty() && place_ != coupling::LoadPlace::buried) {
      keys.fail("finite_forces", "needs load = \"buried\"");
    }
    plan.memory = stiffness_.memory(plan);
  }

  void run(Context<dim>& context) override {
    const dem::Specimen<dim>& specimen = context.specimen();
    const dem::Network<dim> network = stiffness_.resting_network(context);
    const ResponseAxes axes = ResponseAxes::of(specimen, force_);
    const coupling::PointLoad<dim> load = load_.load(force_, axes.diameter);
    const dem::Stopwatch clock;
    auto slab = load_.at_depths(context.keys(), [&] {
      return coupling::cut_slab(specimen, network, place_, load_.sources, context.seed());
    });
    const auto grains = load_.at_depths(context.keys(), [&] {
      return coupling::braced_response(slab, load, stiffness_.solver,
                                       [&](double share) { context.progress(share, "sources"); });
    });
    context.timing("sources_seconds", clock.seconds());
    if (slab.braces > 0) {
      context.warn(fmt::format(
          "the cut surface would buckle under the confining pressure, so {} weak ties hold its top "
          "grains together. A buried load needs none",
          slab.braces));
    }
    const auto problem =
        slab.as_continuum(stiffness_.moduli(context, network).relaxed, load.force, load.width);
    context.progress(-1, "continuum");
    const coupling::Theories theories = coupling::solve_theories(problem, grains);

    postproc::Record& record = context.record();
    double carried = 0;
    for (const coupling::Section& profile : grains.profiles) {
      carried += coupling::carried_share(profile, load.force) / grains.profiles.size();
    }
    const continuum::OrthotropicConstants constants = problem.elasticity.orthotropic_constants();
    record.results.insert(
        record.results.end(),
        {{"orthotropy_t", constants.t(), "", "Horizontal over vertical Young's modulus"},
         {"orthotropy_r", constants.r(), "",
          "1 when isotropic; the response has two peaks below 0"},
         {"sources", static_cast<double>(slab.sources.size()), "", "Grains loaded"},
         {"carried_fraction", carried, "",
          "Share of the force that passes down through the depths"},
         {"width_slope", coupling::width_slope(grains.map, load.depths), "",
          "Full width at half height over depth"},
         {"width_slope_fem", coupling::width_slope(theories.map, load.depths), "",
          "The same from deal.II"}});
    add_misfits(record, axes, grains, theories);
    add_response_figures(record, axes, grains, theories);
    add_source_picture(record, slab, grains, force_);
    if (!finite_forces_.empty()) probe_linearity(context, slab, dem::mean_normal_force(network));
  }

 private:
  void probe_linearity(Context<dim>& context, const coupling::GrainSlab<dim>& slab,
                       double mean_force) const {
    const std::vector<coupling::FiniteAnswer> answers = coupling::finite_answers(
        slab, load_.load(mean_force, slab.specimen.mean_diameter()), finite_forces_,
        stiffness_.solver, [&](double share) { context.progress(share, "finite forces"); });
    if (answers.size() < finite_forces_.size()) {
      context.warn(
          fmt::format("the source ploughs through the packing under the {} largest finite forces",
                      finite_forces_.size() - answers.size()));
    }
    if (answers.empty()) return;
    add_linearity_figure(context.record(), answers, mean_force);
    const double limit = coupling::linear_limit(answers, 0.05) / mean_force;
    if (std::isnan(limit)) {
      context.record().notes.emplace_back(
          "The finite forces all lie on one side of the linear limit.");
    } else {
      context.record().results.push_back(
          {"linear_limit", limit, "",
           "Force, in mean contact forces, at which the profiles leave the linear ones by 5 %"});
    }
  }

  coupling::LoadPlace place_ = coupling::LoadPlace::buried;
  PointLoadKeys<dim> load_{200};
  double force_ = 1;
  std::vector<double> finite_forces_;
  StiffnessKeys<dim> stiffness_;
};

const RegisterStage<ResponseStage> response_stage(
    "response", SpecimenUse::needs,
    "The linear response of a periodic packing at rest to a point force, beside deal.II with the "
    "packing's own elastic tensor and beside closed forms; the specimen is left as it is. "
    "[Response to a point force](response.md) has the method. Results: `carried_fraction`, "
    "`width_slope`, `width_slope_fem`, `misfit_fem` (also `misfit_fem_xx` and the shear's), "
    "`misfit_isotropic`, `misfit_closed_form`, `misfit_orthotropic` (2D surface), "
    "`misfit_hyperbolic`, `misfit_diffusive`, `sources`, `linear_limit`, `coordination`, "
    "`solid_fraction`, `bulk_relaxed`, `shear_relaxed`, `anisotropy`, `orthotropy_t`, "
    "`orthotropy_r`. Curves: `profile_DEPTH`, `widths`, `linearity`.");

}  // namespace
}  // namespace arenite::cases
