#include "app/runner/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace arenite::app {
namespace {

std::string stage_part(const std::string& path) {
  return path.substr(0, path.find('.'));
}

std::string name_part(const std::string& path) {
  return path.substr(path.find('.') + 1);
}

template <class Item>
const Item& find_named(const std::vector<Item>& items, std::string Item::*field,
                       const std::string& name, const std::string& lacks) {
  std::vector<std::string> names;
  for (const Item& item : items) {
    if (item.*field == name) return item;
    names.push_back(item.*field);
  }
  throw std::runtime_error(fmt::format("{} \"{}\"; {}", lacks, name, suggest(name, names)));
}

/// Whether a value as the user wrote it equals one that a key has read.
bool same_setting(const Value& written, const Value& read) {
  if (read.number && written.type != Value::Type::list && written.type != Value::Type::table) {
    try {
      const std::string text = written.type == Value::Type::text ? written.text : written.to_toml();
      const double number = parse_quantity(text).in(read.unit);
      return std::abs(number - *read.number) <= 1e-12 * std::abs(number);
    } catch (const std::invalid_argument&) {
      return false;
    }
  }
  if (written.type != read.type) return false;
  if (read.type == Value::Type::text) return written.text == read.text;
  if (read.items.empty()) return written.to_toml() == read.to_toml();
  return std::ranges::equal(written.items, read.items, same_setting);
}

bool agree_on(const Member& a, const Member& b, const std::string& key) {
  return same_setting(*a.values.find(key), *b.values.find(key));
}

std::string group_label(const Member& member, const std::vector<std::string>& keys) {
  std::vector<std::string> parts;
  for (const std::string& key : keys) {
    const Value& value = *member.values.find(key);
    const bool bare = value.type != Value::Type::text;
    const bool ambiguous = std::ranges::count(keys, name_part(key), name_part) > 1;
    parts.push_back(fmt::format("{} = {}{}", ambiguous ? key : name_part(key),
                                bare ? value.to_toml() : value.text,
                                bare && !value.unit.empty() ? " " + value.unit : ""));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace

const StageRecord& find_stage(const std::vector<StageRecord>& stages, const std::string& path) {
  return find_named(stages, &StageRecord::name, stage_part(path), "there are no results of");
}

const postproc::Result& find_result(const std::vector<StageRecord>& stages,
                                    const std::string& path) {
  return find_named(find_stage(stages, path).record.results, &postproc::Result::key,
                    name_part(path), stage_part(path) + " has no result");
}

const postproc::Column& find_column(const postproc::Table& table, const std::string& name) {
  return find_named(table.columns, &postproc::Column::name, name,
                    "the table " + table.name + " has no column");
}

const postproc::Result& Member::result(const std::string& path) const {
  return find_result(stages, path);
}

const postproc::Table& Member::table(const std::string& path) const {
  return find_named(find_stage(stages, path).record.tables, &postproc::Table::name, name_part(path),
                    stage_part(path) + " has no table");
}

postproc::Result Member::number(const std::string& path) const {
  const Value* value = values.find(path);
  if (value == nullptr) return result(path);
  if (!value->number) throw std::runtime_error("the swept key " + path + " is not one number");
  return {name_part(path), *value->number, value->unit, ""};
}

bool Member::has(const std::string& path) const {
  if (values.find(path) != nullptr) return true;
  const auto stage = std::ranges::find(stages, stage_part(path), &StageRecord::name);
  return stage != stages.end() &&
         std::ranges::count(stage->record.results, name_part(path), &postproc::Result::key) > 0;
}

bool Member::matches(const Value& where) const {
  const Value flat = flatten_table(where);
  return std::ranges::all_of(flat.items, [this](const Value& wanted) {
    if (wanted.key == "seed") return wanted.to_toml() == std::to_string(seed);
    const Value* own = values.find(wanted.key);
    return own != nullptr && same_setting(wanted, *own);
  });
}

bool Ensemble::sweeps(const std::string& path) const {
  return std::ranges::find(swept_keys, path) != swept_keys.end();
}

void Ensemble::check_stage_path(const Keys& keys, const std::string& key,
                                const std::string& path) const {
  std::vector<std::string> names;
  names.reserve(stages.size());
  for (const StageName& stage : stages) names.push_back(stage.name);
  if (path.find('.') == std::string::npos) {
    keys.fail(key, fmt::format("\"{0}\" lacks its stage; write it as \"{1}.{0}\", say", path,
                               names.back()));
  }
  if (std::ranges::find(names, stage_part(path)) == names.end()) {
    keys.fail(key, fmt::format("nothing is named \"{}\"; {}", stage_part(path),
                               suggest(stage_part(path), names)));
  }
}

void Ensemble::check_result(const Keys& keys, const std::string& key,
                            const std::string& path) const {
  check_stage_path(keys, key, path);
  const StageName& stage = *std::ranges::find(stages, stage_part(path), &StageName::name);
  if (sweeps(path) || stage.results.find(name_part(path)) != nullptr) return;
  std::vector<std::string> names;
  for (const postproc::Result& result : stage.results.items()) names.push_back(result.key);
  keys.fail(key, fmt::format("{} has no result \"{}\"; {}", stage.name, name_part(path),
                             suggest(name_part(path), names)));
}

void Ensemble::check_where(const Value& where) const {
  const Value flat = flatten_table(where);
  for (const Value& wanted : flat.items) {
    if (wanted.key != "seed" && !sweeps(wanted.key)) {
      wanted.fail("where", wanted.key + " is not swept; " + suggest(wanted.key, swept_keys));
    }
  }
}

std::vector<const Member*> Ensemble::select(const Value& where) const {
  std::vector<const Member*> chosen;
  for (const Member& member : members) {
    if (member.matches(where)) chosen.push_back(&member);
  }
  return chosen;
}

std::vector<const Member*> Ensemble::select_some(const Value& where) const {
  std::vector<const Member*> chosen = select(where);
  if (chosen.empty()) throw std::runtime_error("no finished member matches " + where.to_toml());
  return chosen;
}

std::vector<MemberGroup> group_members(const std::vector<const Member*>& members,
                                       const std::vector<std::string>& swept_keys) {
  std::vector<std::string> varying;
  for (const std::string& key : swept_keys) {
    const auto differs = [&](const Member* member) { return !agree_on(*member, *members[0], key); };
    if (std::ranges::any_of(members, differs)) varying.push_back(key);
  }
  std::vector<MemberGroup> groups;
  std::map<std::string, std::size_t> places;
  for (const Member* member : members) {
    const std::string label = group_label(*member, varying);
    const auto [place, is_new] = places.try_emplace(label, groups.size());
    if (is_new) groups.push_back({label, {}});
    groups[place->second].members.push_back(member);
  }
  return groups;
}

SampleMean sample_mean(const std::vector<double>& samples) {
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return {mean, count > 1 ? std::sqrt(squares / (count * (count - 1))) : 0};
}

}  // namespace arenite::app
