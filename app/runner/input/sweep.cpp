#include "app/runner/input/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "app/runner/input/address.hpp"

namespace arenite::app {
namespace {

void refuse_too_many(const Value& sweep, double members) {
  if (members > most_members) {
    sweep.fail("sweep", fmt::format("has over {} members, which is the limit", most_members));
  }
}

/// The explicit points, or one empty point.
std::vector<Value> listed_points(Value& sweep) {
  std::vector<Value> points;
  for (const Value* point : tables_of(sweep, "points")) {
    points.push_back(*point);
    const auto in_first = [&](const Value& item) { return points[0].find(item.key) != nullptr; };
    if (point->items.size() != points[0].items.size() ||
        !std::ranges::all_of(point->items, in_first)) {
      point->fail("sweep.points", "each point must set the same keys as the first");
    }
  }
  if (points.empty()) points.emplace_back();
  return points;
}

/// Every listed point with every value of each swept key; the last key runs fastest.
std::vector<Value> grid_points(Value& sweep) {
  std::vector<Value> points = listed_points(sweep);
  for (const Value& axis : sweep.items) {
    if (axis.key == "points" || axis.key == "seeds" || axis.key == "held_out") continue;
    const std::string subject = "sweep." + axis.key;
    const std::vector<std::string> plain{"seeds",     "points",      "held_out",
                                         "dimension", "disc_length", "solver"};
    if (axis.key.find('.') == std::string::npos &&
        std::ranges::find(plain, axis.key) == plain.end()) {
      axis.fail(subject,
                "unknown key; a swept key is written NAME.KEY; " + suggest(axis.key, plain));
    }
    if (axis.type != Value::Type::list || axis.items.empty()) {
      axis.fail(subject, "must be a list of the values to run");
    }
    if (points[0].find(axis.key) != nullptr) axis.fail(subject, "is also set by sweep.points");
    refuse_too_many(sweep, static_cast<double>(points.size() * axis.items.size()));
    std::vector<Value> crossed;
    for (const Value& point : points) {
      for (const Value& value : axis.items) crossed.emplace_back(point).set(axis.key, value);
    }
    points = std::move(crossed);
  }
  if (const Value* seed = points[0].find("seed")) {
    seed->fail("sweep.points", "cannot set the seed; use sweep.seeds");
  }
  return points;
}

std::vector<std::uint64_t> read_seeds(const Value& sweep, std::uint64_t case_seed) {
  const Value* given = sweep.find("seeds");
  if (given == nullptr) return {case_seed};
  const bool is_count = given->type != Value::Type::list;
  std::vector<std::uint64_t> seeds;
  Keys keys("sweep");
  Key& key = keys.add("seeds", seeds, "").required();
  if (is_count) key.between(1, most_members);
  Value table;
  table.set("seeds", *given);
  keys.read(table);
  if (is_count) {
    seeds.resize(seeds[0]);
    std::iota(seeds.begin(), seeds.end(), case_seed);
  }
  if (std::set(seeds.begin(), seeds.end()).size() < seeds.size()) {
    keys.fail("seeds", "has a seed twice, which would shrink the error bars");
  }
  return seeds;
}

/// The sweep's own tree is never read by keys, so it learns of its files from the points' trees.
void note_files(Value& read, Value& root) {
  for_each_leaf(read, "", [&](const std::string&, const Value& source) {
    if (source.file.empty()) return;
    for_each_leaf(root, "", [&](const std::string&, Value& target) {
      if (target.place == source.place && target.text == source.text) target.file = source.file;
    });
  });
}

Value point_case(const Value& root, const Value& values) {
  Value tree = root;
  for (const Value& value : values.items) {
    if (value.key.ends_with(".name") || value.key.ends_with(".kind") ||
        value.key.starts_with("sweep.") || value.key.starts_with("expect.")) {
      value.fail(value.key, "cannot be swept");
    }
    set_at(tree, value.key, value);
  }
  for (const Value* analysis : tables_of(tree, "analysis")) {
    for (const Value& value : values.items) {
      const Value* name = analysis->find("name");
      if (name != nullptr && value.key.starts_with(name->text + ".")) {
        value.fail(value.key, "belongs to an analysis, so cannot be swept");
      }
    }
  }
  for (const char* key : {"sweep", "analysis", "expect"}) tree.erase(key);
  return tree;
}

/// Checks the case at one point and notes its memory. `values` become as their keys read them.
Chain read_point(Value& root, const std::filesystem::path& case_folder, Value& values,
                 Sweep& sweep) {
  Chain chain = read_chain(point_case(root, values), case_folder);
  note_files(chain.tree, root);
  Value read;
  for (const Value& value : values.items) read.set(value.key, *find_at(chain.tree, value.key));
  values = read;
  const bool agrees = sweep.memory.empty() || sweep.ensemble.dimension == chain.heading.dimension;
  sweep.ensemble.dimension = agrees ? chain.heading.dimension : 0;
  // A result counts if any point has it.
  std::vector<StageName>& stages = sweep.ensemble.stages;
  if (stages.empty()) stages = chain.names;
  for (std::size_t i = 0; i < std::min(stages.size(), chain.names.size()); ++i)
    stages[i].results = {stages[i].results, chain.names[i].results};
  sweep.memory.push_back(chain.memory);
  return chain;
}

/// Unless it names a seed, each gets one that no other member has.
void read_held_out(Value& root, const std::filesystem::path& case_folder, std::uint64_t last_seed,
                   Sweep& sweep) {
  std::vector<Member>& members = sweep.ensemble.held_out;
  for (const Value* table : tables_of(*root.find("sweep"), "held_out")) {
    Member member{fmt::format("held_out_{}", members.size() + 1), 0, sweep.memory.size(), *table};
    const Chain chain = read_point(root, case_folder, member.values, sweep);
    member.seed = table->find("seed") != nullptr ? chain.heading.seed : ++last_seed;
    member.values.erase("seed");
    members.push_back(member);
  }
}

}  // namespace

void flatten_sweep(Value& root) {
  Value* sweep = root.find("sweep");
  if (sweep == nullptr) return;
  if (sweep->type != Value::Type::table) sweep->fail("sweep", "must be one table: write [sweep]");
  *sweep = flatten_table(*sweep);
  for (const char* key : {"points", "held_out"}) {
    for (Value* point : tables_of(*sweep, key)) *point = flatten_table(*point);
  }
}

Sweep read_sweep(Value& root, const std::filesystem::path& case_folder, Chain& first) {
  Value& table = *root.find("sweep");
  std::vector<Value> points = grid_points(table);
  Sweep sweep;
  std::vector<std::uint64_t> seeds;
  for (std::size_t point = 0; point < points.size(); ++point) {
    Value values = points[point];
    Chain chain = read_point(root, case_folder, values, sweep);
    if (point == 0) {
      seeds = read_seeds(table, chain.heading.seed);
      refuse_too_many(table, static_cast<double>(points.size() * seeds.size()));
      first = std::move(chain);
    }
    const std::size_t digits =
        std::max<std::size_t>(3, std::to_string(points.size() * seeds.size()).size());
    for (const std::uint64_t seed : seeds) {
      const std::string name = fmt::format("{:0{}}", sweep.ensemble.members.size() + 1, digits);
      sweep.ensemble.members.push_back({name, seed, point, values});
    }
  }
  read_held_out(root, case_folder, std::ranges::max(seeds), sweep);
  for (const Value& value : points[0].items) sweep.ensemble.swept_keys.push_back(value.key);
  return sweep;
}

Value member_case(const Value& root, const Member& member) {
  Value tree = point_case(root, member.values);
  Value seed;
  seed.type = Value::Type::integer;
  seed.integer = static_cast<std::int64_t>(member.seed);
  const Value* sweep = root.find("sweep");
  seed.place = (sweep != nullptr ? *sweep : root).place;
  tree.set("seed", seed);
  return tree;
}

std::vector<KeyManual> sweep_manual() {
  return {{"NAME.KEY", "list", "", "", "", "Values of any key. Several such lists make a grid."},
          {"points", "list of table", "", "", "",
           "Keys that vary together: each table sets the same NAME.KEY keys."},
          {"held_out", "list of table", "", "", "",
           "Single further members that no fit sees: each table sets any NAME.KEY, and `seed`."},
          {"seeds", "list of integer, or integer", "", "at least 0", "the case's seed",
           "The seeds of each point, or how many, counting up from the case's seed."}};
}

}  // namespace arenite::app
