#include "app/shared/tested_specimen.hpp"

#include <numbers>

namespace arenite::app {

double result_or_zero(const StageRecord& stage, const std::string& key) {
  const auto found = std::ranges::find(stage.record.results, key, &postproc::Result::key);
  return found == stage.record.results.end() ? 0 : found->value;
}

bool has_membrane(const StageRecord& test) {
  return std::ranges::count(test.record.results, "membrane_remakes", &postproc::Result::key) > 0;
}

double tested_grains(const Member& member, const std::string& test) {
  double grains = 0;
  for (const StageRecord& stage : member.stages) {
    if (stage.name == test) break;
    if (const double count = result_or_zero(stage, "grains"); count > 0) grains = count;
  }
  if (grains == 0) throw std::runtime_error("no stage before the test counts its grains");
  return grains;
}

template <int dim>
coupling::ContinuumSpecimen<dim> tested_specimen(const std::vector<const Member*>& members,
                                                 const std::string& test, bool is_round) {
  const auto mean = [&](const char* key) {
    std::vector<double> values;
    values.reserve(members.size());
    for (const Member* member : members) values.push_back(member->result(test + "." + key).value);
    return sample_mean(values).mean;
  };
  StageRecord cut;
  for (const StageRecord& stage : members[0]->stages) {
    if (stage.name == test) break;
    if (stage.kind == "cut") cut.record.results = stage.record.results;
  }
  const bool is_wrapped = has_membrane(find_stage(members[0]->stages, test));
  coupling::ContinuumSpecimen<dim> specimen;
  specimen.rough_platens = is_wrapped && result_or_zero(cut, "platen_grains") > 0;
  double width = mean("width");
  // Without a membrane the continuum is a box of the same section.
  if (dim == 3 && !is_wrapped && std::ranges::all_of(members, [&](const Member* member) {
        return result_or_zero(find_stage(member->stages, test), "section") > 0;
      })) {
    width = std::sqrt(mean("section"));
  }
  if (dim == 3 && is_wrapped) {
    // The width is that of a circle with the outer cross-section; a bore holds no volume.
    specimen.is_cylinder = is_round;
    if (!is_round) width *= std::sqrt(std::numbers::pi / 4);
    const double whole = std::numbers::pi / 4 * std::pow(result_or_zero(cut, "width"), 2) *
                         result_or_zero(cut, "height");
    const double hollow = whole > 0 ? 1 - result_or_zero(cut, "volume") / whole : 0;
    if (hollow > 1e-3) specimen.inner_diameter = width * std::sqrt(hollow);
  }
  specimen.size.setConstant(width);
  specimen.size[dim - 1] = mean("height");
  return specimen;
}

template coupling::ContinuumSpecimen<2> tested_specimen<2>(const std::vector<const Member*>&,
                                                           const std::string&, bool);
template coupling::ContinuumSpecimen<3> tested_specimen<3>(const std::vector<const Member*>&,
                                                           const std::string&, bool);

}  // namespace arenite::app
