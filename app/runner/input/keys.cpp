#include "app/runner/input/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace arenite::app {

Key& Keys::append(const std::string& name, const std::string& meaning) {
  if (std::ranges::find(keys_, name, &Key::name_) != keys_.end()) {
    throw std::logic_error("the key " + path_of(name) + " is declared twice");
  }
  Key& key = keys_.emplace_back();
  key.owner_ = this;
  key.name_ = name;
  key.meaning_ = meaning;
  return key;
}

std::string Keys::path_of(std::string_view name) const {
  return fmt::format("{}{}{}", scope_, scope_.empty() || name.empty() ? "" : ".", name);
}

bool Keys::given(std::string_view name) const {
  return table_.find(name) != nullptr;
}

void Keys::fail(std::string_view name, std::string_view cause) const {
  const Value* value = table_.find(name);
  (value != nullptr ? *value : table_).fail(path_of(name), cause);
}

void Keys::at_most_one_of(const std::vector<std::string>& names) const {
  const std::string* first = nullptr;
  for (const std::string& name : names) {
    if (!given(name)) continue;
    if (first != nullptr)
      fail(name, fmt::format("cannot stand beside {}; give one of them", *first));
    first = &name;
  }
}

void Keys::exactly_one_of(const std::vector<std::string>& names) const {
  at_most_one_of(names);
  if (std::ranges::none_of(names, [this](const std::string& name) { return given(name); })) {
    fail("", fmt::format("needs {}", fmt::join(names, " or ")));
  }
}

void Keys::read(Value& table) {
  if (table.type != Value::Type::table) table.fail(scope_, "must be a table of keys");
  table_ = table;
  std::vector<std::string> names;
  names.reserve(keys_.size());
  for (const Key& key : keys_) names.push_back(key.name_);
  // Unknown keys come first: a mistyped one would else be reported as a missing one.
  for (const Value& item : table.items) {
    if (std::ranges::find(names, item.key) == names.end()) {
      fail(item.key, "unknown key; " + suggest(item.key, names));
    }
  }
  table.defaults.clear();
  for (const Key& key : keys_) {
    if (Value* value = table.find(key.name_)) {
      key.read_(key, *value);
    } else if (key.required_) {
      fail(key.name_, "is missing. " + key.meaning_);
    } else if (const std::string shown = key.default_(key);
               key.default_words_.empty() && !shown.empty()) {
      table.defaults.push_back(key.name_ + " = " + shown);
    }
  }
}

std::vector<KeyManual> Keys::manual() const {
  std::vector<KeyManual> rows;
  for (const Key& key : keys_) {
    KeyManual row{key.name_,        key.type_(key),     key.unit_,
                  key.range_text(), key.default_words_, key.meaning_};
    if (key.one_for_all_) row.type += ", or one for all";
    for (const std::string& word : key.choices_) {
      row.range += (row.range.empty() ? "" : ", ") + toml_string(word);
    }
    if (key.required_) row.default_value = "required";
    if (row.default_value.empty()) row.default_value = key.default_(key);
    rows.push_back(row);
    if (!key.sub_keys_) continue;
    for (KeyManual& inner : key.sub_keys_()) {
      inner.name = key.name_ + "." + inner.name;
      rows.push_back(inner);
    }
  }
  return rows;
}

}  // namespace arenite::app
