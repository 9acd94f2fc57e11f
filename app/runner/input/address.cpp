#include "app/runner/input/address.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>
#include <stdexcept>

#include "app/runner/input/toml.hpp"

namespace arenite::app {
namespace {

constexpr std::size_t longest_step_name = 60;

const std::vector<std::string>& case_tables() {
  static const std::vector<std::string> names{"material", "materials", "interface",
                                              "output",   "rigid",     "stage",
                                              "sweep",    "analysis",  "expect"};
  return names;
}

bool is_case_table(const std::string& name) {
  return std::ranges::find(case_tables(), name) != case_tables().end();
}

std::vector<Value*> steps_of(Value& root) {
  std::vector<Value*> steps = tables_of(root, "stage");
  for (Value* analysis : tables_of(root, "analysis")) steps.push_back(analysis);
  return steps;
}

void check_step_name(const Value& name) {
  const bool has_control =
      std::ranges::any_of(name.text, [](unsigned char letter) { return letter < 0x20; });
  if (name.text.empty() || name.text.size() > longest_step_name || has_control ||
      name.text.find_first_of(".=") != std::string::npos) {
    name.fail("name", fmt::format("must be text of 1 to {} letters without \".\" or \"=\", not {}",
                                  longest_step_name, name.to_toml()));
  }
  if (is_case_table(name.text)) name.fail("name", name.to_toml() + " is a table of the case");
}

/// The table that a path's first part names: a stage, an analysis or a material.
Value* find_named_table(Value& root, const std::string& name, std::vector<std::string>& names) {
  for (Value* step : steps_of(root)) {
    const Value* own = step->find("name");
    if (own == nullptr) continue;
    if (own->text == name) return step;
    names.push_back(own->text);
  }
  Value* materials = root.find("materials");
  return materials != nullptr ? materials->find(name) : nullptr;
}

Value* find_entry(Value& parent, const std::string& name) {
  if (parent.type != Value::Type::list) return parent.find(name);
  std::size_t place = 0;
  const char* end = std::from_chars(name.data(), name.data() + name.size(), place).ptr;
  const bool valid = *end == '\0' && place >= 1 && place <= parent.items.size();
  return valid ? &parent.items[place - 1] : nullptr;
}

/// The list or table that holds a path's last part, and that part. Missing tables are made.
std::pair<Value*, std::string> walk_to(Value& root, const std::string& path, const Value& blame) {
  Value* parent = &root;
  std::size_t begin = 0;
  for (std::size_t dot = path.find('.'); dot != std::string::npos; dot = path.find('.', begin)) {
    const std::string name = path.substr(begin, dot - begin);
    Value* child = nullptr;
    if (parent == &root && !is_case_table(name)) {
      std::vector<std::string> names = case_tables();
      child = find_named_table(root, name, names);
      if (child == nullptr) {
        blame.fail(
            path, fmt::format("no stage or table is named \"{}\"; {}", name, suggest(name, names)));
      }
    } else {
      child = find_entry(*parent, name);
    }
    if (child == nullptr) {
      if (parent->type != Value::Type::table || dot > 200) blame.fail(path, "has no entry " + name);
      child = &parent->set(name, {});
      child->place = blame.place;
    }
    parent = child;
    begin = dot + 1;
  }
  return {parent, path.substr(begin)};
}

void erase_at(Value& root, const std::string& path, const Value& blame) {
  const auto [parent, name] = walk_to(root, path, blame);
  if (parent->find(name) == nullptr) blame.fail(path, "is not in the case, so cannot be removed");
  parent->erase(name);
}

/// Holds a swept key at one value. False if the key is not swept.
bool pin_swept_key(Value& sweep, const std::string& path, const Value& value) {
  bool pinned = false;
  Value* values = sweep.find(path == "seed" ? "seeds" : path);
  if (values != nullptr && values->type == Value::Type::list) {
    values->items = {value};
    pinned = true;
  }
  for (Value* point : tables_of(sweep, "points")) {
    if (point->find(path) == nullptr) continue;
    point->set(path, value);
    pinned = true;
  }
  return pinned;
}

}  // namespace

std::vector<Value*> tables_of(Value& root, const std::string& key) {
  Value* list = root.find(key);
  if (list == nullptr) return {};
  std::vector<Value*> tables;
  for (Value& item : list->items) {
    if (item.type == Value::Type::table) tables.push_back(&item);
  }
  if (list->type != Value::Type::list || tables.size() != list->items.size()) {
    list->fail(key, fmt::format("must be a list of tables: write [[{}]], in double brackets", key));
  }
  return tables;
}

void name_steps(Value& root) {
  std::set<std::string> taken;
  for (Value* step : steps_of(root)) {
    const Value* name = step->find("name");
    if (name == nullptr) continue;
    check_step_name(*name);
    if (!taken.insert(name->text).second) name->fail("name", name->to_toml() + " is used twice");
  }
  for (Value* step : steps_of(root)) {
    const Value* kind = step->find("kind");
    if (step->find("name") != nullptr || kind == nullptr || kind->text.empty()) continue;
    Value name = *kind;
    for (int count = 2; !taken.insert(name.text).second; ++count) {
      name.text = fmt::format("{}_{}", kind->text, count);
    }
    name.key = "name";
    step->items.insert(step->items.begin() + (kind - step->items.data()) + 1, name);
  }
}

void set_at(Value& root, const std::string& path, const Value& value) {
  const auto [parent, name] = walk_to(root, path, value);
  if (parent->type == Value::Type::table) {
    parent->set(name, value);
  } else if (Value* entry = find_entry(*parent, name)) {
    *entry = value;
  } else {
    value.fail(path, fmt::format("has no entry {}; entries of a list count from 1", name));
  }
}

Value* find_at(Value& root, const std::string& path) {
  const auto [parent, name] = walk_to(root, path, root);
  return find_entry(*parent, name);
}

void apply_setting(Value& root, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  std::string path = setting.substr(0, equals);
  path.erase(path.find_last_not_of(' ') + 1);
  if (equals == std::string::npos || path.empty()) {
    throw std::invalid_argument(fmt::format("--set {}: write it as NAME.KEY=VALUE", setting));
  }
  const Value value = parse_loose_value(setting.substr(equals + 1), "--set " + setting);
  const bool removes = equals + 1 == setting.size();
  if (path.starts_with("sweep.")) {
    // The keys of the sweep, and of each of its points, are whole paths.
    std::size_t begin = path.find('.') + 1;
    if (path.starts_with("sweep.points.") || path.starts_with("sweep.held_out.")) {
      begin = path.find('.', path.find('.', begin) + 1) + 1;
      if (begin == 0) return set_at(root, path, value);
    }
    Value& sweep = *walk_to(root, path.substr(0, begin) + "key", value).first;
    const std::string key = path.substr(begin);
    if (removes && sweep.find(key) == nullptr) value.fail(key, "is not swept");
    if (removes) {
      sweep.erase(key);
    } else {
      sweep.set(key, value);
    }
  } else if (removes) {
    erase_at(root, path, value);
  } else if (Value* sweep = root.find("sweep");
             sweep == nullptr || !pin_swept_key(*sweep, path, value)) {
    set_at(root, path, value);
  }
}

}  // namespace arenite::app
