#include <fmt/format.h>

#include "app/shared/body_record.hpp"
#include "app/shared/damage_keys.hpp"
#include "continuum/body/fields.hpp"
#include "continuum/materials/plasticity.hpp"
#include "continuum/numerics/require.hpp"
#include "coupling/damage/strength_field.hpp"

namespace arenite::app {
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
        .by_default("required without a damage law");
    keys.add("poisson_ratio", law.poisson_ratio, "Below 0.5, unless planar.")
        .above(-1)
        .below(1)
        .by_default("likewise");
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
    for (const char* key : {"young_modulus", "poisson_ratio"}) {
      if (!keys.given(key)) keys.fail(key, "is missing");
    }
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
class ContinuumStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    body_.declare(keys);
    solid_.declare(keys);
    damage_.declare(keys, "none");
    keys.add_tables(
        "region", regions_, "Parts of a Gmsh mesh that have a material of their own.",
        [](Keys& own, SolidKeys& solid) {
          own.add("name", solid.region, "A physical group of cells.").required();
          solid.declare(own);
        },
        [](Keys& own, SolidKeys& solid) { solid.check(own, dim); });
    keys.add("initial_stress", initial_stress_, "Uniform normal stresses at the start.")
        .unit("Pa")
        .one_for_all()
        .by_default("the confining pressure, or 0");
    keys.add("out_of_plane_stress", out_of_plane_stress_, "The initial stress zz in 2D.")
        .unit("Pa")
        .by_default("as xx");
    keys.add("earth_pressure_ratio", earth_pressure_ratio_,
             "Adds the weight below a level top to the initial stress, with this ratio of "
             "horizontal to vertical stress.")
        .positive();
  }

  void check(const Keys& keys, Plan& plan) override {
    check_material(keys);
    if (dim == 3 && out_of_plane_stress_) keys.fail("out_of_plane_stress", "is for 2D");
    if (body_.axial_strain && !body_.confining_pressure) {
      body_.confining_pressure = initial_stress_[0];
    }
    body_.check(keys, plan);
    if (!keys.given("initial_stress")) {
      initial_stress_.setConstant(body_.confining_pressure.value_or(0));
    }
    if (!damage_law_) body_.problem.material = material(keys);
    set_initial_state();
  }

  [[nodiscard]] Placeholders placeholders() const override {
    return boundary_labels(body_.watched);
  }

  void run(Context<dim>& context) override {
    body_.warn(context);
    if (damage_law_) {
      continuum::use_damage_law(body_.problem, *damage_law_,
                                coupling::random_strength(*damage_law_, context.seed()));
    }
    continuum::Body<dim> body(body_.problem);
    try {
      solve_body(body, context);
    } catch (const continuum::NoEquilibrium&) {
      record_damage(body, context);
      record_body(body, body_, context.record());
      throw;
    }
    record_shape_results(body, context.record());
    record_damage(body, context);
    record_body(body, body_, context.record());
  }

 private:
  void check_material(const Keys& keys) {
    if (!damage_.file) {
      for (const char* key : {"internal_length", "correlation_length", "scatter"}) {
        if (keys.given(key)) keys.fail(key, "goes with damage_law only");
      }
      solid_.check(keys, dim);
      return;
    }
    for (const char* key : {"young_modulus", "poisson_ratio", "criterion", "friction_angle",
                            "dilatancy_angle", "cohesion", "plastic_strain", "planar", "region"}) {
      keys.at_most_one_of({"damage_law", key});
    }
    damage_law_ = damage_.read(keys, dim);
  }

  void record_damage(const continuum::Body<dim>& body, Context<dim>& context) const {
    if (!damage_law_) return;
    const continuum::DamageSurvey survey = continuum::survey_damage(body, *damage_law_);
    for (const std::string& text : record_survey(survey, *damage_law_, dim, context.record())) {
      context.warn(text);
    }
  }

  continuum::MaterialFactory material(const Keys& keys) const {
    std::vector<continuum::MaterialFactory> factories = {
        continuum::elastoplastic_material(solid_.law)};
    std::vector<std::size_t> choices(body_.problem.mesh.cells.size(), 0);
    for (const SolidKeys& solid : regions_) {
      const auto& regions = body_.problem.mesh.regions;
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
    continuum::Voigt<3> uniform = continuum::Voigt<3>::Zero();
    uniform[2] = out_of_plane_stress_.value_or(initial_stress_[0]);
    uniform.head<dim>() = initial_stress_;
    const double top = body_.problem.mesh.bounds()[1][dim - 1];
    body_.problem.initial_stress =
        [=, this](const continuum::Vector<dim>& point) -> continuum::Voigt<3> {
      if (!earth_pressure_ratio_) return uniform;
      return uniform + continuum::geostatic_stress<dim>(body_.unit_weight, *earth_pressure_ratio_,
                                                        top - point[dim - 1]);
    };
  }

  void record_shape_results(const continuum::Body<dim>& body, postproc::Record& record) const {
    if (damage_law_ || solid_.law.criterion == continuum::Criterion::elastic) return;
    const auto footing = std::ranges::find(body_.watched, "footing", &WatchedBoundary::label);
    const double cohesion = solid_.law.strength.front().cohesion;
    if (footing != body_.watched.end() && cohesion > 0) {
      record.add("bearing_factor", peak_pressure(body.history(), footing->condition) / cohesion);
    }
    if (body_.geometry.shape == "cavity") {
      record.add("plastic_radius", continuum::plastic_radius(body, body_.geometry.radius));
    }
  }

  BodyKeys<dim> body_;
  SolidKeys solid_;
  std::vector<SolidKeys> regions_;
  DamageKeys damage_;
  std::optional<continuum::DamageLaw> damage_law_;
  continuum::Vector<dim> initial_stress_ = continuum::Vector<dim>::Zero();
  std::optional<double> out_of_plane_stress_;
  std::optional<double> earth_pressure_ratio_;
};

const RegisterStage<ContinuumStage> continuum_stage(
    "continuum", SpecimenUse::ignores,
    "Loads an elastic, elastoplastic or [damaging](upscaling.md) body in deal.II, without grains; "
    "2D is plane strain. With `axial_strain` it gives the table `curve`. See "
    "[Continuum](continuum.md).",
    {body_results,
     {"bearing_factor", "", "Largest pressure under the footing, over the cohesion"},
     {"plastic_radius", "m", "Radius of a ring as large as the yielded zone"},
     survey_results});

}  // namespace
}  // namespace arenite::app
