#include "cases/stages/continuum.hpp"

#include <fmt/format.h>

#include <cctype>

#include "continuum/body/fields.hpp"
#include "continuum/materials/plasticity.hpp"
#include "continuum/numerics/require.hpp"

namespace arenite::cases {
namespace {

/// The keys of one elastoplastic material.
struct SolidKeys {
  std::string region;
  continuum::Elastoplastic law;
  std::vector<double> friction = {0};
  std::vector<double> dilatancy;
  std::vector<double> cohesion = {0};
  std::vector<double> plastic_strain = {0};

  void declare(Keys& keys) {
    keys.add("young_modulus", law.young_modulus, "Young's modulus.")
        .unit("Pa")
        .positive()
        .required();
    keys.add("poisson_ratio", law.poisson_ratio, "Below 0.5, unless planar.")
        .above(-1)
        .below(1)
        .required();
    keys.add("criterion", law.criterion, "The yield surface.")
        .choices({"mohr_coulomb", "drucker_prager", "drucker_prager_plane_strain", "elastic"});
    keys.add("friction_angle", friction, "One value, or one for each `plastic_strain`.")
        .unit("deg")
        .at_least(0)
        .below(90);
    keys.add("dilatancy_angle", dilatancy, "Likewise; at most the friction angle.")
        .unit("deg")
        .above(-90)
        .below(90)
        .by_default("the friction angle");
    keys.add("cohesion", cohesion, "Likewise.").unit("Pa").at_least(0);
    keys.add("plastic_strain", plastic_strain,
             "The rising plastic shear strains of a hardening or softening curve.")
        .at_least(0);
    keys.add("planar", law.planar, "In 2D, a solid with no third axis, in place of plane strain.");
  }

  void check(const Keys& keys, int dimension) {
    if (law.planar && dimension == 3) keys.fail("planar", "is for 2D");
    if (!law.planar && law.poisson_ratio >= 0.5) keys.fail("poisson_ratio", "must be below 0.5");
    law.strength.clear();
    for (std::size_t i = 0; i < plastic_strain.size(); ++i) {
      const auto entry = [&](const char* key, const std::vector<double>& values) {
        if (values.size() != 1 && values.size() != plastic_strain.size()) {
          keys.fail(key, "needs one value, or one for each plastic_strain");
        }
        return values[values.size() == 1 ? 0 : i];
      };
      law.strength.push_back({entry("friction_angle", friction),
                              entry("dilatancy_angle", dilatancy.empty() ? friction : dilatancy),
                              entry("cohesion", cohesion), plastic_strain[i]});
    }
    try {
      law.validate();
    } catch (const std::invalid_argument& error) {
      const std::string_view cause = error.what();
      if (cause.find("dilatancy") != cause.npos) keys.fail("dilatancy_angle", cause);
      keys.fail(cause.find("strains") != cause.npos ? "plastic_strain" : "criterion", cause);
    }
  }
};

template <int dim>
struct BoundaryKeys {
  continuum::BoundaryCondition<dim> condition;
  std::string label;
  std::array<std::optional<double>, dim> low = {};
  std::array<std::optional<double>, dim> high = {};

  void declare(Keys& keys) {
    keys.add("name", condition.boundary, "A boundary of the shape or mesh.").required();
    keys.add("label", label, "Starts the names of its results.").by_default("its name");
    keys.add("displacement", condition.displacement, "Imposed along each axis that is not free.")
        .unit("m")
        .one_for_all()
        .by_default("free");
    keys.add("initial_pressure", condition.initial_pressure, "The pressure at rest.").unit("Pa");
    keys.add("pressure", condition.pressure, "The pressure at a load factor of 1.")
        .unit("Pa")
        .by_default("the initial pressure");
    keys.add("traction", condition.traction, "Force over area, at a load factor of 1.").unit("Pa");
    keys.add("from", low, "Takes only faces whose centres lie beyond this corner.")
        .unit("m")
        .by_default("free");
    keys.add("to", high, "Takes only faces whose centres lie before this corner.")
        .unit("m")
        .by_default("free");
  }

  void check(const Keys& keys) {
    if (!keys.given("pressure")) condition.pressure = condition.initial_pressure;
    for (int axis = 0; axis < dim; ++axis) {
      condition.low[axis] = low[axis].value_or(condition.low[axis]);
      condition.high[axis] = high[axis].value_or(condition.high[axis]);
    }
    // A label names results and a file.
    if (label.empty()) label = condition.boundary;
    label.resize(std::min<std::size_t>(label.size(), 60));
    for (char& letter : label) {
      if (std::isalnum(static_cast<unsigned char>(letter)) == 0) letter = '_';
    }
  }

  bool is_loaded() const {
    return condition.pressure != condition.initial_pressure || !condition.traction.isZero(0) ||
           std::ranges::any_of(condition.displacement,
                               [](const auto& move) { return move.value_or(0) != 0; });
  }
};

template <int dim>
class ContinuumStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    geometry_.declare(keys);
    solid_.declare(keys);
    keys.add_tables(
        "region", regions_, "Parts of a Gmsh mesh that have a material of their own.",
        [](Keys& own, SolidKeys& solid) {
          own.add("name", solid.region, "A physical group of cells.").required();
          solid.declare(own);
        },
        [](Keys& own, SolidKeys& solid) { solid.check(own, dim); });
    keys.add_tables(
            "boundary", boundaries_, "Supports and loads; where they clash, the later wins.",
            [](Keys& own, BoundaryKeys<dim>& boundary) { boundary.declare(own); },
            [](Keys& own, BoundaryKeys<dim>& boundary) { boundary.check(own); })
        .required();
    keys.add("initial_stress", initial_stress_, "Uniform normal stresses at the start.")
        .unit("Pa")
        .one_for_all();
    keys.add("out_of_plane_stress", out_of_plane_stress_, "The initial stress zz in 2D.")
        .unit("Pa")
        .by_default("as xx");
    keys.add("unit_weight", unit_weight_, "Weight over volume.").unit("N/m3").at_least(0);
    keys.add("earth_pressure_ratio", earth_pressure_ratio_,
             "Adds the weight below a level top to the initial stress, with this ratio of "
             "horizontal to vertical stress.")
        .positive();
    keys.add("body_force", body_force_, "Beside the weight.").unit("N/m3");
    keys.add("path", problem_.path, "Load factors to visit in turn, from 0.");
    keys.add("steps", problem_.steps, "Along the whole path, before any cutting.").between(1, 1e6);
    keys.add("tolerance", problem_.tolerance,
             "The largest unbalance, relative to the nodal forces.")
        .between(1e-12, 0.1);
    keys.add("section_axis", plane_.axis, "In 3D, the report's maps cut across this axis.")
        .choices({"x", "y", "z"})
        .by_default("y; z round a cavity");
    keys.add("section_position", section_position_, "Where they cut.")
        .unit("m")
        .by_default("a plane of symmetry, or the middle");
  }

  void check(const Keys& keys, Plan& plan) override {
    solid_.check(keys, dim);
    if (dim == 3 && out_of_plane_stress_) keys.fail("out_of_plane_stress", "is for 2D");
    problem_.mesh = geometry_.make_mesh(keys);
    problem_.material = material(keys);
    set_initial_state();
    set_conditions();
    choose_section(keys);
    const auto cells = static_cast<double>(problem_.mesh.cells.size());
    const double weight = problem_.mesh.has_simplices() ? (dim == 2 ? 0.7 : 0.25) : 1;
    plan.memory = dim == 2 ? 4e4 * weight * cells : 1e5 * std::pow(weight * cells, 4.0 / 3);
    // A huge mesh is left to the run, so that the estimate of its memory comes first.
    if (cells <= 5e4) check_conditions(keys);
  }

  void run(Context<dim>& context) override {
    continuum::Body<dim> body(problem_);
    try {
      body.solve([&](double done) { context.progress(done, "loading"); });
    } catch (const std::runtime_error&) {
      record_body(body, watched_, plane_, context.record());
      throw;
    }
    record_shape_results(body, context.record());
    record_body(body, watched_, plane_, context.record());
  }

 private:
  continuum::MaterialFactory material(const Keys& keys) const {
    std::vector<continuum::MaterialFactory> factories = {
        continuum::elastoplastic_material(solid_.law)};
    std::vector<std::size_t> choices(problem_.mesh.cells.size(), 0);
    for (const SolidKeys& solid : regions_) {
      const auto& regions = problem_.mesh.regions;
      if (!regions.contains(solid.region)) {
        keys.fail("region", fmt::format("the mesh has no region \"{}\"; it has: {}", solid.region,
                                        continuum::names_in(regions)));
      }
      for (const int cell : regions.at(solid.region)) choices[cell] = factories.size();
      factories.push_back(continuum::elastoplastic_material(solid.law));
    }
    return [factories, choices](const continuum::PointSite& site) {
      return factories[choices[site.cell]](site);
    };
  }

  void set_initial_state() {
    problem_.body_force = body_force_ - unit_weight_ * continuum::Vector<dim>::Unit(dim - 1);
    continuum::Voigt<3> uniform = continuum::Voigt<3>::Zero();
    uniform[2] = out_of_plane_stress_.value_or(initial_stress_[0]);
    uniform.head<dim>() = initial_stress_;
    const double top = problem_.mesh.bounds()[1][dim - 1];
    problem_.initial_stress = [=,
                               this](const continuum::Vector<dim>& point) -> continuum::Voigt<3> {
      if (!earth_pressure_ratio_) return uniform;
      return uniform + continuum::geostatic_stress<dim>(unit_weight_, *earth_pressure_ratio_,
                                                        top - point[dim - 1]);
    };
  }

  void set_conditions() {
    problem_.conditions = geometry_.supports();
    watched_.clear();
    for (const BoundaryKeys<dim>& boundary : boundaries_) {
      std::string label = boundary.label;
      for (int i = 2; std::ranges::count(watched_, label, &WatchedBoundary::label) > 0; ++i) {
        label = fmt::format("{}_{}", boundary.label, i);
      }
      watched_.push_back({label, problem_.conditions.size(), boundary.is_loaded()});
      problem_.conditions.push_back(boundary.condition);
    }
  }

  void check_conditions(const Keys& keys) const {
    const char* key = geometry_.file ? "mesh" : "shape";
    try {
      const continuum::Elements<dim> elements = continuum::make_elements(problem_.mesh);
      key = "boundary";
      const continuum::Loading<dim> loading(problem_, elements);
    } catch (const std::invalid_argument& error) {
      keys.fail(key, error.what());
    }
  }

  void choose_section(const Keys& keys) {
    if (dim == 2) return;
    if (!keys.given("section_axis") && geometry_.shape == "cavity") plane_.axis = 2;
    const auto [low, high] = problem_.mesh.bounds();
    const bool has_symmetry = plane_.axis < 2 && !geometry_.supports().empty();
    plane_.position = section_position_.value_or(has_symmetry ? 0 : (low + high)[plane_.axis] / 2);
    if (plane_.position < low[plane_.axis] || plane_.position > high[plane_.axis]) {
      keys.fail("section_position", "lies outside the body");
    }
  }

  void record_shape_results(const continuum::Body<dim>& body, postproc::Record& record) const {
    if (solid_.law.criterion == continuum::Criterion::elastic) return;
    const auto footing = std::ranges::find(watched_, "footing", &WatchedBoundary::label);
    const double cohesion = solid_.law.strength.front().cohesion;
    if (footing != watched_.end() && cohesion > 0) {
      record.results.push_back({"bearing_factor",
                                peak_pressure(body, footing->condition) / cohesion, "",
                                "Largest pressure under the footing, over the cohesion"});
    }
    if (geometry_.shape == "cavity") {
      record.results.push_back({"plastic_radius", continuum::plastic_radius(body, geometry_.radius),
                                "m", "Radius of a ring as large as the yielded zone"});
    }
  }

  BodyGeometry<dim> geometry_;
  SolidKeys solid_;
  std::vector<SolidKeys> regions_;
  std::vector<BoundaryKeys<dim>> boundaries_;
  continuum::Vector<dim> initial_stress_ = continuum::Vector<dim>::Zero();
  std::optional<double> out_of_plane_stress_;
  double unit_weight_ = 0;
  std::optional<double> earth_pressure_ratio_;
  continuum::Vector<dim> body_force_ = continuum::Vector<dim>::Zero();
  SectionPlane plane_;
  std::optional<double> section_position_;
  continuum::BodyProblem<dim> problem_;
  std::vector<WatchedBoundary> watched_;
};

const RegisterStage<ContinuumStage> continuum_stage(
    "continuum", SpecimenUse::ignores,
    "Loads an elastic or elastoplastic body in deal.II, without grains; 2D is plane strain. "
    "Results for each boundary: `LABEL_pressure`, `LABEL_peak_pressure`, `LABEL_displacement` "
    "(inwards), and `LABEL_displacement_x`, `LABEL_force_x` and so on. Also `bearing_factor` for "
    "the "
    "label `footing`, `plastic_radius` round a cavity, `plastic_fraction`, `load_factor`, "
    "`residual`, `unknowns`, `iterations` and `cut_steps`. See docs/continuum.md.");

}  // namespace
}  // namespace arenite::cases
