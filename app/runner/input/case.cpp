#include "app/runner/input/case.hpp"

#include "app/runner/input/address.hpp"
#include "app/runner/input/toml.hpp"

namespace arenite::app {

Case read_case(const std::filesystem::path& file, const std::vector<std::string>& settings) {
  Case whole;
  whole.file = file;
  whole.tree = read_toml(file);
  whole.folder = whole.tree.folder;
  flatten_sweep(whole.tree);
  name_steps(whole.tree);
  for (const std::string& setting : settings) {
    apply_setting(whole.tree, setting);
    flatten_sweep(whole.tree);
    name_steps(whole.tree);
  }

  Ensemble plain;
  if (whole.tree.find("sweep") != nullptr) {
    whole.sweep = read_sweep(whole.tree, whole.folder, whole.chain);
  } else {
    whole.chain = read_chain(whole.tree, whole.folder);
    whole.tree = whole.chain.tree;
    plain.stages = whole.chain.names;
  }
  if (whole.chain.heading.title.empty()) whole.chain.heading.title = file.stem().string();

  Ensemble& ensemble = whole.sweep ? whole.sweep->ensemble : plain;
  for (Value* table : tables_of(whole.tree, "analysis")) {
    if (!whole.sweep) table->fail("analysis", "needs a [sweep], whose members it compares");
    const AnalysisKind& kind = kind_of(*table, analysis_kinds(), "analysis");
    whole.analyses.push_back(read_step(*table, kind.make(), {{}, whole.folder}));
    const Step<Analysis>& step = whole.analyses.back();
    step.worker->check(*step.keys, ensemble);
    if (const Value* where = table->find("where"); where && ensemble.select(*where).empty())
      step.keys->fail("where", "no member of the sweep has these values");
    ensemble.analyses.push_back(
        {step.name, step.kind, kind.results.with(step.worker->placeholders())});
  }
  whole.expectations = read_expectations(whole.tree, ensemble, ensemble.analyses);
  return whole;
}

}  // namespace arenite::app
