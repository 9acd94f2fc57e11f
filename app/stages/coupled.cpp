#include <fmt/format.h>

#include <set>
#include <utility>

#include "app/runner/run/machine.hpp"
#include "app/stages/common/overlap_keys.hpp"
#include "app/stages/coupled_log.hpp"
#include "continuum/mesh/topology.hpp"
#include "continuum/numerics/require.hpp"

namespace arenite::app {
namespace {

template <int dim>
struct GrainZoneKeys {
  coupling::GrainZone<dim> zone;
  std::array<std::optional<double>, dim> size = {};

  void declare(Keys& keys) {
    keys.add("centre", zone.centre, "Of the zone.").unit("m");
    keys.add("size", size, "Of a box; it has no end along a free axis.")
        .unit("m")
        .at_least(0)
        .one_for_all()
        .by_default("0");
    keys.add("radius", zone.radius, "The zone is all within this distance of that box.")
        .unit("m")
        .at_least(0);
  }

  void check(const Keys& keys) {
    for (int axis = 0; axis < dim && keys.given("size"); ++axis) {
      zone.half_size[axis] = size[axis].value_or(HUGE_VAL) / 2;
    }
    if (zone.radius == 0 && zone.half_size.minCoeff() == 0) {
      keys.fail("radius", "is needed, or else a size along every axis");
    }
  }
};

template <int dim>
struct CoupledBoundaryKeys {
  BoundaryKeys<dim> common;
  coupling::CoupledCondition<dim> coupled;

  void declare(Keys& keys) {
    common.declare(keys);
    keys.add("ramp", coupled.ramp, "The load factors between which it comes on, to stay.")
        .at_least(0)
        .by_default("it goes with the load factor");
  }

  void check(const Keys& keys) {
    if (keys.given("initial_pressure")) {
      keys.fail("initial_pressure", "has no use here: boundaries start under the packing's stress");
    }
    if (coupled.ramp && !((*coupled.ramp)[0] < (*coupled.ramp)[1])) keys.fail("ramp", "must rise");
    common.check(keys);
    coupled.condition = common.condition;
    coupled.sets_pressure = keys.given("pressure");
  }
};

template <int dim>
class CoupledStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    geometry_.declare(keys);
    keys.add_tables(
            "zone", zones_, "Where the body is grains: boxes, balls or cylinders, taken together.",
            [](Keys& own, GrainZoneKeys<dim>& zone) { zone.declare(own); },
            [](Keys& own, GrainZoneKeys<dim>& zone) { zone.check(own); })
        .required();
    keys.add_tables(
        "boundary", boundaries_,
        "Supports and loads. Each boundary keeps the traction of the packing's own stress, unless "
        "a `pressure` takes its place.",
        [](Keys& own, CoupledBoundaryKeys<dim>& boundary) { boundary.declare(own); },
        [](Keys& own, CoupledBoundaryKeys<dim>& boundary) { boundary.check(own); });
    keys.add_tables("point", problem_.point_forces, "Forces on single grains.",
                    [](Keys& own, coupling::PointForce<dim>& push) {
                      own.add("position", push.position, "In a zone; the nearest grain takes it.")
                          .unit("m")
                          .required();
                      own.add("force", push.force, "At a load factor of 1.").unit("N").required();
                    });
    keys.add("linear", linear_, "No contact slides, opens or breaks, so each step is one solve.");
    keys.add("path", path_, "Load factors to visit in turn, from 0.");
    keys.add("steps", steps_, "Along the whole path.")
        .between(1, 1e5)
        .by_default("20; 1 if linear");
    keys.add("tolerance", problem_.tolerance,
             "Of the unbalanced forces, over the mean contact force.")
        .between(1e-9, 0.1);
    keys.add("iteration_limit", problem_.iteration_limit, "In one step.").between(1, 1e6);
    keys.add("frames", frames_,
             "Of the grains, for ParaView, evenly along the path; not if linear.")
        .between(0, 1e4);
    keys.add("section_axis", section_axis_, "In 3D, the maps cut the first zone across this axis.")
        .choices({"x", "y", "z"})
        .by_default("y; z round a hole");
    overlap_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    overlap_.check(keys, plan);
    problem_.mesh = geometry_.make_mesh(keys, &mesh_warnings_);
    problem_.linear = linear_;
    set_zones(keys);
    set_conditions();
    set_factors(keys);
    if (!keys.given("section_axis") && hole_radius() > 0) section_axis_ = 2;
    // The count of grains waits for their size, so this is a guess at a middling core.
    const auto cells = static_cast<double>(problem_.mesh.cells.size());
    plan.memory += dim == 2 ? 3e8 + 4e4 * cells : 1e9 + 1e5 * std::pow(cells, 4.0 / 3);
    if (plan.memory <= usable_memory()) check_boundaries(keys);
  }

  [[nodiscard]] Placeholders placeholders() const override { return boundary_labels(watched_); }

  void run(Context<dim>& context) override {
    for (const std::string& text : mesh_warnings_) context.warn(text);
    const dem::Specimen<dim>& packing = context.specimen();
    const SavedState* saved = context.resumed();
    const std::vector<postproc::Result> results = context.record().results;
    problem_.elasticity = overlap_.elasticity(context, overlap_.stiffness.resting_network(context));
    if (saved != nullptr) context.record().results = results;
    problem_.blend.overlap = overlap_.overlap * packing.mean_diameter();
    problem_.blend.tie_size = overlap_.tie_size * packing.mean_diameter();
    require_memory(context.keys(), packing);
    context.progress(-1, "factorising");
    std::optional<coupling::CoupledBody<dim>> body;
    try {
      body.emplace(problem_, packing);
    } catch (const std::invalid_argument& error) {
      context.keys().fail(key_at_fault(error.what()), error.what());
    }
    CoupledLog<dim> log{context.record(), *body, watched_, section_plane(), hole_radius()};
    if (saved != nullptr) {
      body->restore(saved->at("body"));
      log.history = saved->at("history");
    } else {
      if (!body->is_stable()) overlap_.warn_of_buckling(context);
      log.add_step();
    }
    follow_path(context, *body, log);
    log.finish();
    warn_of_limits(context, *body);
  }

 private:
  [[nodiscard]] double hole_radius() const {
    return geometry_.shape == "plate" || geometry_.shape == "cavity" ? geometry_.radius : 0;
  }

  [[nodiscard]] SectionPlane section_plane() const {
    if (dim == 2) return {};
    const auto [low, high] = problem_.blend.bounds_within(problem_.mesh.bounds());
    const coupling::GrainZone<dim>& zone = problem_.blend.zones[0];
    const int axis = section_axis_;
    const double margin = 1e-6 * (high - low)[axis];
    return {axis, std::isinf(zone.half_size[axis])
                      ? (low + high)[axis] / 2
                      : std::clamp(zone.centre[axis], low[axis] + margin, high[axis] - margin)};
  }

  [[nodiscard]] const char* key_at_fault(std::string_view cause) const {
    if (cause.find("point force") != cause.npos) return "point";
    if (cause.find("boundary") != cause.npos) return "boundary";
    if (cause.find("mesh") != cause.npos) return geometry_.file ? "mesh" : "cells";
    return "zone";
  }

  void require_memory(const Keys& keys, const dem::Specimen<dim>& packing) const {
    const double grains = problem_.blend.measure_within(problem_.mesh.bounds()) /
                          packing.cell.measure() * packing.grains.size();
    const double bytes = 3.5 * dem::stiffness_memory(dim, grains, dem::SolverKind::direct);
    if (bytes < usable_memory()) return;
    keys.fail("zone", fmt::format("holds some {:.2g} grains with its overlap, whose factor needs "
                                  "about {:.2g} GB, more than this machine has: make it smaller",
                                  grains, bytes / 1e9));
  }

  void set_zones(const Keys& keys) {
    if (zones_.empty()) keys.fail("zone", "must hold at least one zone");
    problem_.blend.zones.clear();
    for (const GrainZoneKeys<dim>& given : zones_) problem_.blend.zones.push_back(given.zone);
    const auto [low, high] = problem_.blend.bounds_within(problem_.mesh.bounds());
    if (!((high - low).minCoeff() > 0)) keys.fail("zone", "lies outside the body");
    for (const coupling::PointForce<dim>& push : problem_.point_forces) {
      if (problem_.blend.distance(push.position) > 0) keys.fail("point", "must act in a zone");
    }
  }

  void set_conditions() {
    problem_.conditions.clear();
    watched_.clear();
    for (const auto& support : geometry_.supports()) problem_.conditions.push_back({support});
    // A label names a table too.
    std::set<std::string> taken = {"steps",       "events",       "kirsch",       "breakout",
                                   "grain_moves", "grain_damage", "break_places", "hole_wall"};
    for (const CoupledBoundaryKeys<dim>& boundary : boundaries_) {
      std::string label = boundary.common.label;
      for (int i = 2; !taken.insert(label).second; ++i) {
        label = fmt::format("{}_{}", boundary.common.label, i);
      }
      watched_.push_back({label, problem_.conditions.size(),
                          boundary.common.is_loaded() || boundary.coupled.sets_pressure});
      problem_.conditions.push_back(boundary.coupled);
    }
  }

  void set_factors(const Keys& keys) {
    if (path_.empty()) keys.fail("path", "must hold at least one load factor");
    std::vector<double> starts = {0};
    starts.insert(starts.end(), path_.begin(), path_.end());
    double length = 0;
    for (std::size_t leg = 0; leg < path_.size(); ++leg)
      length += std::abs(path_[leg] - starts[leg]);
    if (!(length > 0 && std::isfinite(length)))
      keys.fail("path", "must leave the load factor of 0");
    problem_.factors.clear();
    for (std::size_t leg = 0; leg < path_.size(); ++leg) {
      const double share = std::abs(path_[leg] - starts[leg]) / length;
      const long count = std::max(std::lround(share * steps_.value_or(linear_ ? 1 : 20)), 1L);
      for (long step = 1; step <= count; ++step) {
        problem_.factors.push_back(std::lerp(starts[leg], path_[leg], 1.0 * step / count));
      }
    }
  }

  void check_boundaries(const Keys& keys) const {
    const char* key = geometry_.file ? "mesh" : "shape";
    try {
      const continuum::Elements<dim> elements = continuum::make_elements(problem_.mesh);
      continuum::require(continuum::nodes_by_part(elements).size() == 1,
                         "the mesh has parts that are not joined, and this stage takes one body");
      key = "boundary";
      for (const auto& coupled : problem_.conditions)
        continuum::faces_of(coupled.condition, elements);
    } catch (const std::invalid_argument& error) {
      keys.fail(key, geometry_.with_file(error.what()));
    }
  }

  void follow_path(Context<dim>& context, coupling::CoupledBody<dim>& body,
                   CoupledLog<dim>& log) const {
    const auto steps = static_cast<double>(problem_.factors.size());
    while (!body.finished()) {
      context.progress(body.tally().steps / steps,
                       fmt::format("loading, {} bonds broken", body.grains().breaks.size()));
      context.offer_checkpoint([&] {
        return SavedState{{"body", body.to_numbers()}, {"history", log.history}};
      });
      try {
        if (!body.advance()) continue;
      } catch (const std::runtime_error&) {
        log.finish();
        throw;
      }
      log.add_step();
      const double done = body.tally().steps;
      if (linear_ ||
          std::floor(done * frames_ / steps) == std::floor((done - 1) * frames_ / steps)) {
        continue;
      }
      dem::Specimen<dim> packing = std::exchange(context.specimen(), body.grains());
      context.write_frame();
      context.specimen() = std::move(packing);
    }
  }

  static void warn_of_limits(Context<dim>& context, const coupling::CoupledBody<dim>& body) {
    const double damage = coupling::core_damage(body).near_overlap;
    if (damage > 0.02) {
      context.warn(fmt::format(
          "the damage has reached the overlap, which stays elastic and holds it back: {:.0f} % of "
          "the bonds next to it are broken. Widen the zones",
          100 * damage));
    }
    if (!body.runaways().empty()) {
      context.warn(fmt::format(
          "{} grains came loose from a loaded boundary and lost their load, since loads do not "
          "follow a surface that breaks up",
          body.runaways().size()));
    }
  }

  BodyGeometry<dim> geometry_;
  std::vector<std::string> mesh_warnings_;
  OverlapKeys<dim> overlap_;
  std::vector<GrainZoneKeys<dim>> zones_;
  std::vector<CoupledBoundaryKeys<dim>> boundaries_;
  bool linear_ = false;
  std::vector<double> path_ = {1};
  std::optional<int> steps_;
  int frames_ = 1;
  int section_axis_ = 1;
  coupling::CoupledProblem<dim> problem_;
  std::vector<WatchedBoundary> watched_;
};

const RegisterStage<CoupledStage> coupled_stage(
    "coupled", SpecimenUse::needs,
    "Loads an elastic body in deal.II, some zones of which are the grains of a periodic packing at "
    "rest; the specimen is left as it is. [Grains inside a continuum](coupled.md) has the method. "
    "Curves: `steps`, `events`, one for each boundary, and round a hole `kirsch` and `breakout`.",
    {stiffness_results, coupled_results});

}  // namespace
}  // namespace arenite::app
