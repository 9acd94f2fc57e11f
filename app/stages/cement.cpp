#include "app/runner/stage.hpp"
#include "dem/experiments/cement/cementing.hpp"
#include "postproc/damage/catalogue.hpp"

namespace arenite::app {
namespace {

template <int dim>
class CementStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("law", failure_,
             "Cement acts beside the contact and breaks at an energy (Gland). Glue takes the "
             "contact's place and breaks under force and moment (Delenne).")
        .choices({"cement", "glue"});
    keys.add("share", cementing_.share, "The chance that a pair is bonded.").between(0, 1);
    keys.add("gap", gap_, "Grains this many mean diameters apart are bonded too.").between(0, 0.4);
    keys.add("adhesion", cementing_.adhesion,
             "Of rigid grains' cement, which holds this × the sum of the radii (Estrada). They "
             "ignore the keys of springs, and soft grains ignore this one.")
        .unit("N/m")
        .at_least(0)
        .by_default("required for rigid grains");
    keys.add("range", range_,
             "That cement is laid across gaps up to this share of the sum of the radii, and is "
             "lost once its contact has opened, slid or rolled as far.")
        .positive()
        .at_most(0.2);
    declare_stiffnesses(keys);
    declare_strengths(keys);
    keys.add("damping_ratio", damping_ratio_, "Of each of a bond's springs.").between(0, 2);
    keys.add("fade_time", cementing_.fade_time,
             "A broken bond's force falls to nothing in this time.")
        .unit("s")
        .at_least(0)
        .by_default("two periods of a grain on a mean bond");
  }

  void check(const Keys& keys, Plan& plan) override {
    if (plan.is_rigid() && !keys.given("adhesion")) {
      keys.fail("adhesion", "is needed for rigid grains, whose cement has no springs");
    }
    if (!plan.is_rigid()) check_springs(keys);
    plan.bonded = true;
    plan.keep_specimen().bonds.reset();
    const bool by_factor = is_glue() || plan.is_rigid();
    const char* key = by_factor ? "strength_factor" : "threshold";
    const std::vector<double>& range = by_factor ? strength_factor_ : threshold_;
    if (range.empty() || range.size() > 2 || range.front() > range.back()) {
      keys.fail(key, "must be one value, or the least and the largest");
    }
    if (range.size() == 2 && weibull_modulus_)
      keys.fail(key, "must be one value with a weibull_modulus");
    cementing_.thresholds = {range.front(), range.back(), weibull_modulus_.value_or(0)};
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    cementing_.cement = make_cement(specimen);
    cementing_.gap = gap_ * specimen.mean_diameter();
    cementing_.scales_with_length = !stiffness_ && !specimen.is_rigid();
    const auto laid = static_cast<double>(dem::lay_cement(cementing_, context.seed(), specimen));
    postproc::Record& record = context.record();
    record.results = {{"bonds", laid},
                      {"bonds_per_grain", 2.0 * specimen.bonds.size() / specimen.grains.size()}};
    if (laid > 0) {
      record_cement(record, specimen);
      postproc::add_bond_picture(record, specimen);
    } else if (cementing_.share > 0) {
      context.warn("no pair was bonded: where grains do not quite touch, give a gap");
    }
  }

 private:
  void check_springs(const Keys& keys) const {
    if (keys.given("adhesion") && !keys.given("stiffness") && !keys.given("young_modulus")) {
      keys.fail(
          "adhesion",
          "applies only with solver = \"rigid\"; soft grains need a stiffness or a young_modulus");
    }
    keys.exactly_one_of({"stiffness", "young_modulus"});
    if (keys.given("young_modulus") && !keys.given("radius"))
      keys.fail("radius", "is needed with young_modulus");
    for (const char* key : {"radius", "poisson_ratio"}) {
      if (keys.given(key) && !keys.given("young_modulus"))
        keys.fail(key, "goes with young_modulus only");
    }
    for (const char* key : {"tensile_strength", "shear_strength", "bending_strength",
                            "twist_strength", "strength_factor"}) {
      const bool scales_adhesion = keys.given("adhesion") && key == std::string("strength_factor");
      if (keys.given(key) && !is_glue() && !scales_adhesion)
        keys.fail(key, "goes with law = \"glue\" only");
    }
    if (is_glue() && keys.given("threshold"))
      keys.fail("threshold", "is an energy; glue takes strengths and a strength_factor");
    if (is_glue() && contact_energy_)
      keys.fail("contact_energy", "goes with law = \"cement\" only");
    const char* needed = is_glue() ? "tensile_strength" : "threshold";
    if (!keys.given(needed)) keys.fail(needed, "is needed for this law");
  }

  [[nodiscard]] bool is_glue() const { return failure_ == dem::Cement::Failure::load; }

  void declare_stiffnesses(Keys& keys) {
    keys.add("stiffness", stiffness_, "Of a bond in tension.").unit("N/m").positive();
    keys.add("young_modulus", rod_.young_modulus,
             "In place of stiffness: a bond is a rod of this modulus from centre to centre, which "
             "sets the default of every stiffness.")
        .unit("Pa")
        .positive()
        .by_default("");
    keys.add("poisson_ratio", rod_.poisson_ratio, "Of that rod.").above(-1).at_most(0.5);
    keys.add("radius", rod_.radius, "Of that rod; between discs, half the joint's width.")
        .unit("m")
        .positive()
        .by_default("");
    keys.add("compression_stiffness", compression_, "Of a bond in compression.")
        .unit("N/m")
        .positive()
        .by_default("stiffness");
    keys.add("shear_stiffness", shear_, "On the slip of the two surfaces.")
        .unit("N/m")
        .at_least(0)
        .by_default("stiffness");
    keys.add("bending_stiffness", bending_, "On the grains' relative rotation across the bond.")
        .unit("N m/rad")
        .at_least(0)
        .by_default("0");
    keys.add("twist_stiffness", twist_, "In 3D, on that about the bond.")
        .unit("N m/rad")
        .at_least(0)
        .by_default("bending_stiffness");
  }

  void declare_strengths(Keys& keys) {
    keys.add("threshold", threshold_,
             "The energy that breaks cement: one value, or the two ends of a uniform range.")
        .unit("J")
        .positive()
        .by_default("");
    keys.add("contact_energy", contact_energy_,
             "Whether the energy of the contact beside a bond counts towards its threshold too.");
    keys.add("tensile_strength", tensile_strength_, "Of glue.").unit("N").positive();
    keys.add("shear_strength", shear_strength_, "Of glue.")
        .unit("N")
        .positive()
        .by_default("no limit");
    keys.add("bending_strength", bending_strength_, "Of glue.")
        .unit("N m")
        .positive()
        .by_default("no limit");
    keys.add("twist_strength", twist_strength_, "Of glue, in 3D.")
        .unit("N m")
        .positive()
        .by_default("bending_strength");
    keys.add("strength_factor", strength_factor_,
             "Times all strengths of a glued bond, or the adhesion: one value, or the two ends of "
             "a uniform range.")
        .positive();
    keys.add("weibull_modulus", weibull_modulus_,
             "Draws the threshold or factor from a Weibull law, with the one value as its scale.")
        .between(0.5, 1000);
  }

  [[nodiscard]] dem::Cement make_cement(const dem::Specimen<dim>& specimen) const {
    if (specimen.is_rigid()) {
      return {
          .failure = dem::Cement::Failure::drift, .opening_range = range_, .sliding_range = range_};
    }
    dem::Cement cement = dem::cement_of_rod(rod_, specimen);
    if (stiffness_) {
      cement.tension_stiffness = cement.compression_stiffness = cement.shear_stiffness =
          *stiffness_;
    }
    cement.compression_stiffness = compression_.value_or(cement.compression_stiffness);
    cement.shear_stiffness = shear_.value_or(cement.shear_stiffness);
    cement.bending_stiffness = bending_.value_or(cement.bending_stiffness);
    if (dim == 3)
      cement.twist_stiffness = twist_.value_or(bending_.value_or(cement.twist_stiffness));
    cement.failure = failure_;
    cement.replaces_contact = is_glue();
    cement.counts_contact_energy = contact_energy_;
    cement.tensile_strength = tensile_strength_.value_or(0);
    cement.shear_strength = shear_strength_.value_or(0);
    cement.bending_strength = bending_strength_.value_or(0);
    cement.twist_strength = twist_strength_.value_or(cement.bending_strength);
    cement.damping_ratio = damping_ratio_;
    return cement;
  }

  void record_cement(postproc::Record& record, const dem::Specimen<dim>& specimen) const {
    const dem::Cement& cement = specimen.cements.back();
    if (cement.failure == dem::Cement::Failure::drift) {
      const double length = dim == 2 ? specimen.thickness() : specimen.mean_diameter();
      record.add("adhesion_stress", cementing_.adhesion / length);
      record.add("adhesive_pressure", dem::adhesive_pressure(specimen));
      return;
    }
    const dem::Thresholds& thresholds = cementing_.thresholds;
    const std::string unit = is_glue() ? "" : "J";
    record.add({{"stiffness", cement.tension_stiffness},
                {"shear_stiffness", cement.shear_stiffness},
                {"bending_stiffness", cement.bending_stiffness},
                {"fade_time", cement.fade_time},
                {"threshold_low", thresholds.low, unit},
                {"threshold_high", thresholds.high, unit},
                {"weibull_modulus", thresholds.weibull_modulus}});
  }

  dem::CementingSettings cementing_;
  bool contact_energy_ = false;
  dem::Cement::Failure failure_ = dem::Cement::Failure::energy;
  dem::CementRod rod_{.poisson_ratio = 0.25};
  double gap_ = 0;
  double range_ = 0.02;
  double damping_ratio_ = dem::Cement().damping_ratio;
  std::optional<double> stiffness_, compression_, shear_, bending_, twist_;
  std::optional<double> tensile_strength_, shear_strength_, bending_strength_, twist_strength_;
  std::vector<double> threshold_;
  std::vector<double> strength_factor_{1};
  std::optional<double> weibull_modulus_;
};

const RegisterStage<CementStage> cement_stage(
    "cement", SpecimenUse::needs,
    "Bonds grains that touch and have no bond yet, without changing any force: see [Cemented "
    "grains](cement.md).",
    {{"bonds", "", "Bonds laid by this stage"},
     {"bonds_per_grain", "", "Earlier ones included"},
     {"adhesion_stress", "Pa", "The adhesion over the discs' length, or else the mean diameter"},
     {"adhesive_pressure", "Pa", "What whole bonds add to the confining pressure"},
     {"stiffness", "N/m", "In tension; of a rod, one mean diameter long"},
     {"shear_stiffness", "N/m", "Likewise, in shear"},
     {"bending_stiffness", "N m/rad", "Likewise, in bending"},
     {"fade_time", "s", "In which a broken bond's force falls to nothing"},
     {"threshold_low", "varies", "The least threshold (J) or factor, or Weibull's scale"},
     {"threshold_high", "varies", "The largest, or Weibull's scale"},
     {"weibull_modulus", "", "0 for a uniform law"}});

}  // namespace
}  // namespace arenite::app
