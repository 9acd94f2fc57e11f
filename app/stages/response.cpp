#include "app/stages/response_figures.hpp"
#include "app/stages/response_floor.hpp"
#include "coupling/moduli/layered_moduli.hpp"
#include "dem/parallel/clock.hpp"
#include "postproc/pictures/pictures.hpp"

namespace arenite::app {
namespace {

void add_misfits(postproc::Record& record, const ResponseAxes& axes,
                 const coupling::GrainResponse& grains, const coupling::Theories& theories) {
  std::string ranking;
  std::vector<std::pair<double, const coupling::Theory*>> misfits;
  for (const coupling::Theory& theory : theories.all) {
    misfits.emplace_back(coupling::worst_misfit(grains.profiles, theory.profiles), &theory);
    record.add("misfit_" + theory.key, misfits.back().first);
  }
  for (const int component : {coupling::horizontal_stress, coupling::shear_stress}) {
    record.add("misfit_fem_" + axes.name(component),
               coupling::worst_misfit(grains.profiles, theories.all[0].profiles, component));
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
  const auto& isotropic = theories.all[1].profiles;
  const double gap = coupling::worst_misfit(isotropic, theories.all[0].profiles);
  record.add("isotropic_gap", gap);
  record.notes.push_back(fmt::format(
      "A uniform isotropic solid is {:.1f} % off the grains, and {:.1f} % off deal.II with the "
      "specimen's own moduli.",
      100 * coupling::worst_misfit(grains.profiles, isotropic), 100 * gap));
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
void tell_of_braces(Context<dim>& context, const coupling::GrainSlab<dim>& slab) {
  if (slab.vessel.is_periodic()) {
    context.warn(fmt::format(
        "the cut surface would buckle under the confining pressure, so {} weak ties hold its top "
        "grains together. A buried load needs none",
        slab.braces));
    return;
  }
  const std::string text = fmt::format(
      "ties of {:.2g} times a contact's stiffness join near neighbours, as some loosely held "
      "grains would buckle",
      slab.brace_share());
  // Without friction the network is so near a mechanism that even weak ties stiffen it.
  if (slab.brace_share() > 0.02 || !slab.network.has_spins) return context.warn(text);
  context.record().notes.push_back("Weak " + text + ".");
}

template <int dim>
class ResponseStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("load", place_,
             "Halfway up, or on the top, which goes on bearing any confining pressure.")
        .choices({"buried", "surface"})
        .by_default("on a free surface if there is one, and else buried");
    load_.declare(keys);
    keys.add("force", force_, "The response is linear, so this only scales it.")
        .unit("N")
        .positive();
    keys.add("finite_forces", finite_forces_,
             "Also loads one buried source with these multiples of the mean contact force, letting "
             "contacts open and slide.")
        .between(1e-5, 1e4);
    keys.add("concentration_factor", concentration_,
             "Of Froehlich's theory for a load on the surface; 3 is Boussinesq's.")
        .above(2)
        .at_most(12)
        .by_default("3 plus `stiffness_exponent`, or else 4");
    measured_.declare(keys);
    stiffness_.declare(keys);
    stiffness_.declare_layers(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    plan.require_soft_grains(keys);
    load_.check(keys);
    if (!finite_forces_.empty() && place_ != coupling::LoadPlace::buried) {
      keys.fail("finite_forces", "needs load = \"buried\"");
    }
    measured_.check(keys, dim);
    plan.keep_specimen();
    plan.memory = stiffness_.memory(plan);
  }

  void run(Context<dim>& context) override {
    const dem::Specimen<dim>& specimen = context.specimen();
    const dem::Network<dim> network = stiffness_.resting_network(context, false);
    const ResponseAxes axes = ResponseAxes::of(specimen, force_);
    const coupling::PackingModuli<dim> moduli = stiffness_.moduli(context, network);
    const dem::Stopwatch clock;
    auto slab = load_.at_depths(context.keys(), [&] {
      return coupling::cut_slab(specimen, network, place_for(context, network), load_.sources,
                                context.seed());
    });
    const coupling::PointLoad<dim> load = load_on(context, slab);
    const continuum::SlabProblem<dim> problem = continuum_for(context, slab, moduli, load);
    const auto grains = load_.at_depths(context.keys(), [&] {
      return coupling::braced_response(slab, load, stiffness_.solver,
                                       [&](double share) { context.progress(share, "sources"); });
    });
    context.timing("sources_seconds", clock.seconds());
    if (slab.braces > 0) tell_of_braces(context, slab);
    context.progress(-1, "continuum");
    const coupling::Theories theories =
        coupling::solve_theories(problem, grains, concentration_for(moduli, load));

    postproc::Record& record = context.record();
    double carried = 0;
    for (const coupling::Section& profile : grains.profiles) {
      carried += coupling::carried_share(profile, load.force) / grains.profiles.size();
    }
    const continuum::OrthotropicConstants constants = problem.elasticity.orthotropic_constants();
    record.add({{"orthotropy_t", constants.t()},
                {"orthotropy_r", constants.r()},
                {"sources", static_cast<double>(slab.sources.size())},
                {"carried_fraction", carried},
                {"width_slope", coupling::width_slope(grains.map, load.depths)},
                {"width_slope_fem", coupling::width_slope(theories.map, load.depths)}});
    add_misfits(record, axes, grains, theories);
    if (load.shows_floor) record_floor(context, axes, grains, theories, load);
    add_response_figures(record, axes, grains, theories);
    // The answer comes first, and the moduli behind it after.
    std::stable_partition(record.figures.begin(), record.figures.end(),
                          [](const auto& figure) { return figure.name != "layers"; });
    add_source_picture(record, slab, grains, force_);
    if (!finite_forces_.empty())
      probe_linearity(context, slab, load.depths, dem::mean_normal_force(network));
  }

 private:
  [[nodiscard]] coupling::LoadPlace place_for(Context<dim>& context,
                                              const dem::Network<dim>& network) const {
    if (context.keys().given("load") || !finite_forces_.empty()) return place_;
    const dem::Specimen<dim>& specimen = context.specimen();
    const coupling::Vessel<dim> vessel = coupling::find_vessel(specimen, network);
    const bool is_open = vessel.supports[coupling::roof_face<dim>] == continuum::Support::free;
    return is_open ? coupling::LoadPlace::surface : place_;
  }

  coupling::PointLoad<dim> load_on(Context<dim>& context,
                                   const coupling::GrainSlab<dim>& slab) const {
    const double diameter = slab.specimen.mean_diameter();
    PointLoadKeys<dim> chosen = load_;
    const double room = slab.free_depth / diameter - 1;
    if (!context.keys().given("depths") && !slab.vessel.is_periodic() &&
        room < chosen.depths.back()) {
      for (double& depth : chosen.depths)
        depth = std::max(std::floor(depth / load_.depths.back() * room), 1.0);
      chosen.check(context.keys());
      context.warn(fmt::format("the specimen is too shallow for the usual depths, so they are {}",
                               fmt::join(chosen.depths, ", ")));
    }
    coupling::PointLoad<dim> load = chosen.load(force_, diameter);
    load.shows_floor = slab.is_held_at(coupling::floor_face<dim>) || measured_.is_given();
    return load;
  }

  /// Refuses what the continuum cannot take before the grains' long solves.
  continuum::SlabProblem<dim> continuum_for(Context<dim>& context,
                                            const coupling::GrainSlab<dim>& slab,
                                            const coupling::PackingModuli<dim>& moduli,
                                            const coupling::PointLoad<dim>& load) const {
    auto problem = slab.as_continuum(moduli.relaxed, load.force, load.width, moduli.layers);
    if (!slab.vessel.fits) {
      context.warn(fmt::format(
          "the specimen is no upright {0}, but the theories take it for one, so they can be far "
          "off",
          dim == 2 ? "rectangle" : "box or cylinder"));
    }
    if (load_.angle != 0 && !problem.is_held_along(0))
      context.keys().fail("angle", "the specimen would slide away on its smooth floor");
    if (load.width > problem.periods.minCoeff())
      context.keys().fail("smoothing", "is wider than the specimen");
    const auto is_stable = [](const continuum::SlabLayer<dim>& layer) {
      return layer.elasticity.is_stable();
    };
    if (!std::ranges::all_of(problem.layers, is_stable)) {
      problem.layers.clear();
      context.warn(
          "a layer's moduli do not resist every strain, so deal.II takes those of the whole "
          "specimen. Fewer `layers` are steadier");
    }
    return problem;
  }

  /// 0 leaves Froehlich out.
  [[nodiscard]] double concentration_for(const coupling::PackingModuli<dim>& moduli,
                                         const coupling::PointLoad<dim>& load) const {
    if (!load.shows_floor) return concentration_.value_or(0);
    const std::optional<double> exponent = coupling::stiffness_exponent(moduli.layers);
    return concentration_.value_or(exponent ? 3 + std::max(*exponent, -0.5) : 4);
  }

  void record_floor(Context<dim>& context, const ResponseAxes& axes,
                    const coupling::GrainResponse& grains, const coupling::Theories& theories,
                    const coupling::PointLoad<dim>& load) const {
    const MeasuredProfile::Bed bed{dim, grains.floor.depth[0], force_,
                                   context.specimen().thickness()};
    if (measured_.is_given() && !measured_.assumptions(bed).empty())
      context.warn("the measured profile is taken to be for " + measured_.assumptions(bed));
    context.record().add("floor_fraction", coupling::carried_share(grains.floor, load.force));
    add_floor_record(context.record(), axes, grains, theories, measured_.scaled_to(bed));
  }

  void probe_linearity(Context<dim>& context, const coupling::GrainSlab<dim>& slab,
                       const std::vector<double>& depths, double mean_force) const {
    coupling::PointLoad<dim> load = load_.load(mean_force, slab.specimen.mean_diameter());
    load.depths = depths;
    const std::vector<coupling::FiniteAnswer> answers =
        coupling::finite_answers(slab, load, finite_forces_, stiffness_.solver,
                                 [&](double share) { context.progress(share, "finite forces"); });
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
      context.record().add("linear_limit", limit);
    }
  }

  coupling::LoadPlace place_ = coupling::LoadPlace::buried;
  PointLoadKeys<dim> load_{200};
  double force_ = 1;
  std::vector<double> finite_forces_;
  std::optional<double> concentration_;
  MeasuredProfile measured_;
  StiffnessKeys<dim> stiffness_;
};

const RegisterStage<ResponseStage> response_stage(
    "response", SpecimenUse::needs,
    "The linear response of any specimen at rest to a point force, beside deal.II with the "
    "specimen's own moduli and beside closed forms; the specimen is left as it is. [Response to a "
    "point force](response.md) has the method. Curves: `profile_DEPTH`, `floor`, `measured`, "
    "`layers`, `widths`, `linearity`.",
    {stiffness_results,
     {"misfit_{fem,isotropic,closed_form,froehlich,orthotropic,hyperbolic,diffusive}", "",
      "Of the vertical stress at the worst depth, to that theory; fem is deal.II"},
     {"misfit_fem_IJ", "", "Likewise of σxx or the shear, to deal.II"},
     {"isotropic_gap", "", "Misfit of the uniform isotropic solid to deal.II, free of noise"},
     {"orthotropy_t", "", "Horizontal over vertical Young's modulus"},
     {"orthotropy_r", "", "1 when isotropic; the response has two peaks below 0"},
     {"sources", "", "Grains loaded"},
     {"carried_fraction", "", "Share of the force that passes down through the depths"},
     {"width_slope", "", "Full width at half height over depth"},
     {"width_slope_fem", "", "The same from deal.II"},
     {"floor_fraction", "", "Share of the force that the floor bears"},
     {"linear_limit", "",
      "Force, in mean contact forces, at which the profiles leave the linear ones by 5 %"},
     floor_results});

}  // namespace
}  // namespace arenite::app
