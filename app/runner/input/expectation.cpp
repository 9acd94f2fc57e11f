#include "app/runner/input/expectation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "app/runner/input/address.hpp"

namespace arenite::app {
namespace {

void check_expected_range(const Keys& keys, const Expectation& expectation) {
  keys.at_most_one_of({"min", "value"});
  keys.at_most_one_of({"max", "value"});
  if (!expectation.min && !expectation.max && !expectation.value) {
    keys.fail("", "needs min, max or value");
  }
  if (expectation.tolerance && !expectation.value) keys.fail("tolerance", "needs a value");
  if (expectation.tolerance && expectation.tolerance->number < 0) {
    keys.fail("tolerance", "must not be negative");
  }
  if (!expectation.min || !expectation.max) return;
  const Quantity& low = *expectation.min;
  const Quantity& high = *expectation.max;
  // A bare bound is in the result's unit, which is not known yet.
  if (low.unit.empty() != high.unit.empty()) return;
  double least = 0;
  try {
    least = low.in(high.unit);
  } catch (const std::invalid_argument& error) {
    keys.fail("min", error.what());
  }
  if (least > high.number) keys.fail("min", "is above max");
}

postproc::Result measure_expected(const std::string& path, const Value& where,
                                  const std::vector<StageRecord>& own, const Ensemble& ensemble) {
  const auto owns_path = [&](const StageName& stage) { return path.starts_with(stage.name + "."); };
  if (std::ranges::none_of(ensemble.stages, owns_path)) return find_result(own, path);
  postproc::Result result;
  std::vector<double> samples;
  for (const Member* member : ensemble.select(where)) {
    result = member->result(path);
    samples.push_back(result.value);
  }
  if (samples.empty()) throw std::runtime_error("no finished member has these swept values");
  result.value = sample_mean(samples).mean;
  return result;
}

void set_verdict_range(const Expectation& expectation, Verdict& verdict) {
  if (expectation.min) verdict.min = expectation.min->in(verdict.unit);
  if (expectation.max) verdict.max = expectation.max->in(verdict.unit);
  if (!expectation.value) return;
  const double centre = expectation.value->in(verdict.unit);
  const Quantity tolerance = expectation.tolerance.value_or(Quantity{});
  const double reach =
      tolerance.unit == "%" ? std::abs(centre) * tolerance.in("") : tolerance.in(verdict.unit);
  verdict.min = centre - reach;
  verdict.max = centre + reach;
}

}  // namespace

void Expectation::declare(Keys& keys) {
  keys.add("result", result, "NAME.KEY of a stage's or an analysis' result.").required();
  keys.add("relative_to", relative_to, "Another result, by which the first is divided.");
  keys.add("where", where,
           "In a sweep, a stage's result is the mean over the members with these swept values.")
      .by_default("all members");
  keys.add("min", min, "The least that meets it. A bare number is in the result's unit.");
  keys.add("max", max, "The most that meets it.");
  keys.add("value", value, "The middle of the range, in place of min and max.");
  keys.add("tolerance", tolerance, "Half the range round value; in % it is a share of value.")
      .by_default("0");
  keys.add("source", source, "Where the range comes from.");
}

std::vector<Expectation> read_expectations(Value& root, const Ensemble& ensemble,
                                           const std::vector<StageName>& analyses) {
  Ensemble everything{ensemble.stages, {}, {}};
  everything.stages.insert(everything.stages.end(), analyses.begin(), analyses.end());
  std::vector<Expectation> expectations;
  for (Value* table : tables_of(root, "expect")) {
    Expectation expectation;
    Keys keys("expect");
    expectation.declare(keys);
    keys.read(*table);
    everything.check_result(keys, "result", expectation.result);
    if (keys.given("relative_to"))
      everything.check_result(keys, "relative_to", expectation.relative_to);
    if (keys.given("where")) {
      if (ensemble.members.empty()) keys.fail("where", "applies only in a [sweep]");
      for (const StageName& analysis : analyses) {
        if (expectation.result.starts_with(analysis.name + ".")) {
          keys.fail("where", "applies only to a stage's result; an analysis has its own where");
        }
      }
      ensemble.check_where(expectation.where);
    }
    check_expected_range(keys, expectation);
    expectations.push_back(expectation);
  }
  return expectations;
}

Verdict judge(const Expectation& expectation, const std::vector<StageRecord>& own,
              const Ensemble& ensemble) {
  Verdict verdict;
  verdict.source = expectation.source;
  verdict.subject = expectation.result;
  if (!expectation.relative_to.empty()) verdict.subject += " / " + expectation.relative_to;
  const Value where = flatten_table(expectation.where);
  for (const Value& wanted : where.items) {
    verdict.subject +=
        fmt::format("{} {} = {}", &wanted == where.items.data() ? " at" : ",", wanted.key,
                    wanted.type == Value::Type::text ? wanted.text : wanted.to_toml());
  }
  try {
    postproc::Result result = measure_expected(expectation.result, where, own, ensemble);
    if (!expectation.relative_to.empty()) {
      const postproc::Result base = measure_expected(expectation.relative_to, where, own, ensemble);
      if (base.unit != result.unit) throw std::runtime_error("the two results differ in unit");
      result.value /= base.value;
      result.unit.clear();
    }
    verdict.unit = result.unit;
    verdict.value = result.value;
    set_verdict_range(expectation, verdict);
    verdict.met = result.value >= verdict.min.value_or(-INFINITY) &&
                  result.value <= verdict.max.value_or(INFINITY);
  } catch (const std::exception& error) {
    verdict.problem = error.what();
  }
  return verdict;
}

}  // namespace arenite::app
