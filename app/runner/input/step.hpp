#pragma once

// What stages and analyses share: a kind, a name, and keys.

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "app/runner/input/keys.hpp"

namespace arenite::app {

/// A stage or an analysis with its keys read. Both stay in place, as the keys point into it.
template <class Worker>
struct Step {
  std::string name;
  std::string kind;
  std::unique_ptr<Worker> worker;
  std::unique_ptr<Keys> keys;
};

/// The registered kind that a table asks for. `what` is "stage" or "analysis".
template <class Kind>
const Kind& kind_of(const Value& table, const std::map<std::string, Kind>& kinds,
                    const std::string& what) {
  std::vector<std::string> names;
  names.reserve(kinds.size());
  for (const auto& entry : kinds) names.push_back(entry.first);
  const Value* kind = table.find("kind");
  if (kind == nullptr) table.fail(what + ".kind", "is missing; `arenite keys` lists the kinds");
  const auto found = kinds.find(kind->text);
  if (found == kinds.end()) {
    kind->fail(what + ".kind",
               "unknown kind " + kind->to_toml() + "; " + suggest(kind->text, names));
  }
  return found->second;
}

template <class Worker>
Step<Worker> read_step(Value& table, std::unique_ptr<Worker> worker,
                       const Surroundings& surroundings) {
  const Value* name = table.find("name");
  if (name == nullptr) table.fail("name", "is missing");
  Step<Worker> step{"", "", std::move(worker), std::make_unique<Keys>(name->text, surroundings)};
  step.keys->add("kind", step.kind, "");
  step.keys->add("name", step.name, "");
  step.worker->declare(*step.keys);
  step.keys->read(table);
  return step;
}

}  // namespace arenite::app
