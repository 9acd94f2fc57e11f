#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "app/runner/analysis.hpp"
#include "coupling/strength/true_triaxial.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

struct PeakState {
  double b = 0;
  double ratio = 0;  ///< σ₁/σ₃

  [[nodiscard]] double angle() const {
    return std::asin((ratio - 1) / (ratio + 1)) / postproc::degree;
  }

  void add_to(postproc::Record& record, const std::string& table) const {
    const auto [x, y] = coupling::deviatoric_point({ratio, 1 + b * (ratio - 1), 1});
    postproc::TableRow(record, table)
        .add("b", "", b)
        .add("friction_angle", "deg", angle())
        .add("x", "", x)
        .add("y", "", y);
  }
};

class FailureSurfaceAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    keys.add("stage", stage_, "The name of the `stress_path` stage.");
    keys.add("where", where_, "Takes only the members with these swept values.");
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    if (ensemble.dimension == 2) keys.fail("", "needs three dimensions");
    ensemble.check_stage_path(keys, "stage", stage_ + ".peak_b");
    ensemble.check_where(where_);
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    std::vector<PeakState> peaks;
    for (const MemberGroup& group : group_members(ensemble.select(where_), ensemble.swept_keys)) {
      PeakState& peak = peaks.emplace_back();
      for (const Member* member : group.members) {
        const auto count = static_cast<double>(group.members.size());
        peak.b += member->result(stage_ + ".peak_b").value / count;
        peak.ratio += member->result(stage_ + ".peak_stress_ratio").value / count;
      }
      peak.add_to(record, "peaks");
    }
    if (peaks.empty()) throw std::runtime_error("no finished member matches `where`");
    const PeakState known = std::ranges::min(peaks, {}, &PeakState::b);
    record.add("friction_angle", known.angle());
    std::vector<postproc::Panel> panels{
        {"Strength", {"b = (σ₂ − σ₃)/(σ₁ − σ₃)"}, {"peak friction angle (degrees)"}, {}},
        {"A sixth of the deviatoric plane",
         {"√3 (σ₂ − σ₃)/2p′"},
         {"(σ₁ − (σ₂ + σ₃)/2)/p′"},
         {},
         {},
         true}};
    const auto draw = [&](postproc::Layer::Kind kind, const std::string& table, const char* label) {
      panels[0].layers.push_back({kind, table, {{"x", "b"}, {"y", "friction_angle"}}, label});
      panels[1].layers.push_back({kind, table, {{"x", "x"}, {"y", "y"}}, label});
    };
    draw(postproc::Layer::Kind::points, "peaks", "grains");
    using Criterion = coupling::FailureCriterion;
    for (const auto& [criterion, name, label] :
         {std::tuple{Criterion::mohr_coulomb, "mohr_coulomb", "Mohr-Coulomb"},
          {Criterion::lade_duncan, "lade_duncan", "Lade-Duncan"},
          {Criterion::matsuoka_nakai, "matsuoka_nakai", "Matsuoka-Nakai"}}) {
      const auto predicted = [&, own = criterion](double b) {
        return PeakState{b, coupling::failure_ratio(own, b, known.ratio, known.b)};
      };
      for (int k = 0; k <= 50; ++k) predicted(k / 50.0).add_to(record, name);
      draw(postproc::Layer::Kind::line, name, label);
      double worst = 0;
      for (const PeakState& peak : peaks)
        worst = std::max(worst, std::abs(predicted(peak.b).angle() - peak.angle()));
      record.add(std::string("misfit_") + name, worst);
    }
    record.figures.push_back({"failure_surface", "Peaks beside three failure criteria",
                              "Each criterion is calibrated on the peak with the least b, and "
                              "predicts the others.",
                              panels, 2});
  }

 private:
  std::string stage_ = "stress_path";
  Value where_;
};

const RegisterAnalysis<FailureSurfaceAnalysis> failure_surface_analysis(
    "failure_surface",
    "Draws the peaks of true triaxial tests on cohesionless grains beside Mohr-Coulomb, "
    "Lade-Duncan "
    "and Matsuoka-Nakai. Seeds are averaged.",
    {{"friction_angle", "deg",
      "Of the peak with the least b, on which the criteria are calibrated"},
     {"misfit_{mohr_coulomb,lade_duncan,matsuoka_nakai}", "deg",
      "Its worst miss of a peak's friction angle"}});

}  // namespace
}  // namespace arenite::app
