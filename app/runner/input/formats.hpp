#pragma once

// How each type of field is read from a case, named in the reference and shown as a default.

#include <array>
#include <concepts>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "app/runner/input/key.hpp"
#include "dem/specimen/algebra.hpp"

namespace arenite::app {

template <class Field>
struct Format;

template <>
struct Format<bool> {
  static bool read(const Key& key, Value& value) { return key.read_boolean(value); }
  static std::string type(const Key&) { return "boolean"; }
  static std::string show(const Key&, bool field) { return field ? "true" : "false"; }
};

template <class Field>
requires std::integral<Field> || std::is_enum_v<Field>
struct Format<Field> {
  static Field read(const Key& key, Value& value) {
    using Limits = std::numeric_limits<std::conditional_t<std::is_enum_v<Field>, int, Field>>;
    return static_cast<Field>(key.read_integer(value, static_cast<double>(Limits::lowest()),
                                               static_cast<double>(Limits::max())));
  }
  static std::string type(const Key& key) { return key.type_name("integer"); }
  static std::string show(const Key& key, Field field) {
    return key.show_integer(static_cast<std::int64_t>(field));
  }
};

template <>
struct Format<double> {
  static double read(const Key& key, Value& value) { return key.read_number(value); }
  static std::string type(const Key&) { return "number"; }
  static std::string show(const Key& key, double field) { return key.show_number(field); }
};

/// A number whose unit is not known until the run has given its results.
template <>
struct Format<Quantity> {
  static Quantity read(const Key& key, Value& value) { return key.read_quantity(value); }
  static std::string type(const Key&) { return "number"; }
  static std::string show(const Key&, const Quantity&) { return ""; }
};

template <>
struct Format<std::string> {
  static std::string read(const Key& key, Value& value) { return key.read_text(value); }
  static std::string type(const Key& key) { return key.type_name("text"); }
  static std::string show(const Key&, const std::string& field) {
    return field.empty() ? "" : toml_string(field);
  }
};

template <>
struct Format<std::filesystem::path> {
  static std::filesystem::path read(const Key& key, Value& value) { return key.read_file(value); }
  static std::string type(const Key&) { return "file"; }
  static std::string show(const Key&, const std::filesystem::path&) { return ""; }
};

/// A table whose keys are the user's own, left as it was written.
template <>
struct Format<Value> {
  static Value read(const Key& key, Value& value) {
    if (value.type != Value::Type::table) key.fail(value, "must be a table");
    return value;
  }
  static std::string type(const Key&) { return "table"; }
  static std::string show(const Key&, const Value&) { return ""; }
};

template <class Item>
struct Format<std::optional<Item>> {
  static std::optional<Item> read(const Key& key, Value& value) {
    return Format<Item>::read(key, value);
  }
  static std::string type(const Key& key) { return Format<Item>::type(key); }
  static std::string show(const Key& key, const std::optional<Item>& field) {
    return field ? Format<Item>::show(key, *field) : "";
  }
};

/// An entry of a list. An optional one may be left "free".
template <class Item>
struct EntryFormat : Format<Item> {};

template <class Item>
struct EntryFormat<std::optional<Item>> {
  static std::optional<Item> read(const Key& key, Value& value) {
    if (value.type == Value::Type::text && value.text == "free") return std::nullopt;
    return Format<Item>::read(key, value);
  }
  static std::string type(const Key& key) { return Format<Item>::type(key) + " or \"free\""; }
  static std::string show(const Key& key, const std::optional<Item>& field) {
    return field ? Format<Item>::show(key, *field) : "\"free\"";
  }
};

template <class Item, class List>
std::string show_entries(const Key& key, const List& list) {
  std::string text;
  for (const Item& item : list) {
    text += (text.empty() ? "[" : ", ") + EntryFormat<Item>::show(key, item);
  }
  return text.empty() ? text : text + "]";
}

template <class Item>
struct Format<std::vector<Item>> {
  static std::vector<Item> read(const Key& key, Value& value) {
    std::vector<Item> field;
    for (Value* entry : key.read_list(value)) field.push_back(EntryFormat<Item>::read(key, *entry));
    return field;
  }
  static std::string type(const Key& key) { return "list of " + EntryFormat<Item>::type(key); }
  static std::string show(const Key& key, const std::vector<Item>& field) {
    return show_entries<Item>(key, field);
  }
};

template <class Field, class Item, std::size_t size>
struct FixedListFormat {
  static Field read(const Key& key, Value& value) {
    const std::vector<Value*> entries = key.read_vector(value, size);
    Field field;
    for (std::size_t i = 0; i < size; ++i) field[i] = EntryFormat<Item>::read(key, *entries[i]);
    return field;
  }
  static std::string type(const Key& key) {
    return std::to_string(size) + " × " + EntryFormat<Item>::type(key);
  }
  static std::string show(const Key& key, const Field& field) {
    return show_entries<Item>(key, field);
  }
};

template <class Item, std::size_t size>
struct Format<std::array<Item, size>> : FixedListFormat<std::array<Item, size>, Item, size> {};

template <int size>
struct Format<Eigen::Matrix<double, size, 1>>
    : FixedListFormat<dem::Vector<size>, double, static_cast<std::size_t>(size)> {};

}  // namespace arenite::app
