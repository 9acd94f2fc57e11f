#include "app/runner/input/chain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "app/runner/input/address.hpp"
#include "app/runner/input/materials.hpp"

namespace arenite::app {
namespace {

/// A grain with its contacts, and their copies while the specimen is being saved.
template <int dim>
constexpr double bytes_per_stored_grain = dim == 2 ? 450 : 700;

/// Pairs are numbered in 32 bits, and a grain in 3D has up to ten.
constexpr double most_grains = 2e8;

void read_heading(Chain& chain) {
  Keys keys;
  chain.heading.declare(keys);
  // The tables have readers of their own; here they only have to be known.
  Value table;
  std::vector<Value> list;
  for (const char* name : {"material", "materials", "output", "rigid", "sweep"})
    keys.add(name, table, "");
  for (const char* name : {"interface", "stage", "analysis", "expect"}) keys.add(name, list, "");
  keys.read(chain.tree);
  if (chain.heading.dimension == 3 && keys.given("disc_length")) {
    keys.fail("disc_length", "applies only with dimension = 2");
  }
  if (Value* output = chain.tree.find("output")) {
    Keys output_keys("output");
    chain.output.declare(output_keys);
    output_keys.read(*output);
  }
  if (Value* rigid = chain.tree.find("rigid")) {
    Keys rigid_keys("rigid");
    chain.rigid.declare(rigid_keys);
    rigid_keys.read(*rigid);
  }
}

std::string kinds_that_give_grains() {
  std::vector<std::string> names;
  for (const auto& [name, kind] : stage_kinds()) {
    if (kind.use == SpecimenUse::makes || kind.use == SpecimenUse::loads) names.push_back(name);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

/// Errors from a library know their cause, but not the stage.
template <int dim>
void check_stage(const Step<Stage<dim>>& step, const Value& table, Plan& plan) {
  try {
    step.worker->check(*step.keys, plan);
  } catch (const std::invalid_argument& error) {
    const std::string_view cause = error.what();
    if (cause.find(": " + step.name + ".") != std::string_view::npos ||
        cause.starts_with(table.place + ": ")) {
      throw;
    }
    table.fail(step.name, cause);
  }
}

template <int dim>
ResultList results_in_case(const Step<Stage<dim>>& step, const KnownSpecimen& specimen) {
  Placeholders known = step.worker->placeholders();
  known.merge(dim == 2 ? Placeholders{{"I", {"x", "y"}}, {"IJ", {"xx", "yy", "xy"}}, {"K", {"z"}}}
                       : Placeholders{{"I", {"x", "y", "z"}},
                                      {"IJ", {"xx", "yy", "zz", "xy", "xz", "yz"}},
                                      {"K", {"x", "y", "z"}}});
  if (specimen.wall_names) known.emplace("WALL", *specimen.wall_names);
  return stage_kinds().at(step.kind).results.with(known);
}

template <int dim>
void check_stages(Chain& chain, const StageSteps<dim>& steps) {
  const std::vector<Value*> tables = tables_of(chain.tree, "stage");
  Plan plan;
  plan.disc_length = chain.heading.disc_length;
  plan.materials = chain.materials;
  bool has_specimen = false;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const Step<Stage<dim>>& step = steps[i];
    const SpecimenUse use = stage_kinds().at(step.kind).use;
    const auto require_material = [&] {
      if (plan.materials.empty()) step.keys->fail("", "needs a [material] table in the case");
    };
    if (use == SpecimenUse::needs && !has_specimen) {
      step.keys->fail(
          "", "needs grains; put a stage before it that gives them: " + kinds_that_give_grains());
    }
    if (use == SpecimenUse::makes || use == SpecimenUse::loads) {
      plan.materials = chain.materials;
      plan.specimen = {};
      plan.has_no_grains = false;
    }
    if (use == SpecimenUse::needs && plan.has_no_grains && !step.worker->allows_no_grains())
      step.keys->fail("", "there are no grains yet: put an `evolve` with a source before it");
    if (use == SpecimenUse::makes) {
      plan.bonded = false;
      require_material();
      require_densities(chain.tree, step.name);
    }
    plan.memory = 0;
    plan.specimen_is_kept = use == SpecimenUse::ignores;
    check_stage(step, *tables[i], plan);
    if (!plan.specimen_is_kept) plan.specimen = {};
    if (plan.grains > most_grains) {
      step.keys->fail("", fmt::format("would have {:.0f} grains, and the limit is {:.0f}",
                                      plan.grains, most_grains));
    }
    if (use == SpecimenUse::loads) require_material();
    chain.impose_solver(plan.materials);
    has_specimen = has_specimen || use != SpecimenUse::ignores;
    plan.earlier.push_back({step.name, step.kind, results_in_case(step, plan.specimen)});
    chain.grains = std::max(chain.grains, plan.grains);
    chain.memory = std::max(chain.memory, plan.memory + plan.grains * bytes_per_stored_grain<dim>);
  }
  chain.names = plan.earlier;
}

/// All keys are read before any file is, so that a slip of the pen is reported at once.
template <int dim>
void read_stages(Chain& chain, const Surroundings& surroundings) {
  StageSteps<dim> steps;
  for (Value* table : tables_of(chain.tree, "stage")) {
    const StageKind& kind = kind_of(*table, stage_kinds(), "stage");
    steps.push_back(read_step(*table, kind.make<dim>(), surroundings));
  }
  if (steps.empty()) chain.tree.fail("", "the case has no [[stage]]");
  check_stages<dim>(chain, steps);
  chain.stages = std::move(steps);
}

}  // namespace

void OutputSettings::declare(Keys& keys) {
  keys.add("checkpoint_every", checkpoint_every, "Time by the clock between checkpoints.")
      .unit("s")
      .at_least(0);
  keys.add("report", report, "Whether to draw report.html at the end.");
}

void CaseHeading::declare(Keys& keys) {
  keys.add("title", title, "Heads the report.").by_default("the file's name");
  keys.add("dimension", dimension, "2 or 3. The last axis is vertical.").between(2, 3).required();
  keys.add("seed", seed, "Of all random numbers.").at_least(0);
  keys.add("disc_length", disc_length, "In 2D, makes the grains discs of this length.")
      .unit("m")
      .positive()
      .by_default("spheres in a plane");
  keys.add("solver", solver,
           "Elastic grains in explicit steps, or [rigid grains](rigid.md) by contact dynamics.")
      .choices({"soft", "rigid"});
}

void RigidKeys::declare(Keys& keys) {
  keys.add("tolerance", settings.tolerance, "A step's sweeps stop at this residual.")
      .positive()
      .at_most(0.1);
  keys.add("max_iterations", settings.max_iterations, "The most sweeps in a step.").at_least(1);
  keys.add("travel", settings.travel,
           "A grain moves about this many mean diameters in a step, at most.")
      .positive()
      .at_most(0.2);
  keys.add("overlap_limit", settings.overlap_limit,
           "In mean diameters. Overlaps are worked off well before it, and one beyond it gives a "
           "warning.")
      .positive()
      .at_most(0.1);
  keys.add("time_step", settings.time_step, "For every stage that sets none of its own.")
      .unit("s")
      .positive()
      .by_default("from travel");
}

void Chain::impose_solver(std::vector<dem::Material>& loaded) const {
  if (heading.solver != Solver::rigid || dem::are_rigid(loaded)) return;
  for (dem::Material& material : loaded) {
    material.law = dem::ContactLaw::rigid;
    material.law_name.clear();
    material.constants.clear();
    if (material.relaxation_time > 0) material.restitution = 0;
  }
}

Chain read_chain(Value tree, const std::filesystem::path& case_folder) {
  Chain chain;
  chain.tree = std::move(tree);
  read_heading(chain);
  const bool rigid = chain.heading.solver == Solver::rigid;
  chain.materials = read_materials(chain.tree, rigid);
  Surroundings surroundings{{}, case_folder};
  for (const dem::Material& material : chain.materials) {
    surroundings.materials.push_back(material.name);
  }
  chain.interfaces = read_interfaces(chain.tree, surroundings, rigid);
  if (chain.heading.dimension == 2) {
    read_stages<2>(chain, surroundings);
  } else {
    read_stages<3>(chain, surroundings);
  }
  return chain;
}

}  // namespace arenite::app
