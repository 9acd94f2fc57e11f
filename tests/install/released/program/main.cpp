// A program written against release 0.1.0. It must build and succeed as it is.

#include "dem/packing/sizes.hpp"
#include "dem/rigid/step_problem.hpp"
#include "postproc/files/text.hpp"
#include "postproc/formats/units.hpp"
#include "postproc/results/results_file.hpp"

namespace arenite::postproc {
namespace {

bool stores_an_angle() {
  Record record;
  record.results.push_back({"tilt", parse_quantity("30 deg").in("rad") / degree, "deg", "Tilt"});
  record.tables.push_back({"tilts", {{"tilt", "deg", {30}}}});
  save_stage(".", "first", "mine", record);
  return std::abs(load_record(results_file_name, "first").results.at(0).value - 30) < 1e-12;
}

}  // namespace
}  // namespace arenite::postproc

int main() {
  using namespace arenite;
  const dem::Motion<2> at_rest;
  save_stage(".", "empty", "mine", postproc::Record{});
  const bool stored = postproc::stores_an_angle();
  const bool listed = postproc::read_text("curves/first.tilts.csv").starts_with("tilt [deg]");
  return at_rest.velocity.isZero() && stored && listed ? 0 : 1;
}
