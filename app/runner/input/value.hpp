#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace arenite::app {

/// A node of a case file, with the place where the user wrote it.
struct Value {
  enum class Type { table, list, boolean, integer, real, text };

  Type type = Type::table;
  std::string key;  ///< its name in the table that holds it
  bool boolean = false;
  std::int64_t integer = 0;
  double real = 0;
  std::string text;
  std::vector<Value> items;  ///< of a list, or of a table in the order of the file

  std::string place;             ///< "case.toml:12", or the --set that gave it
  std::filesystem::path folder;  ///< where a relative path starts; empty for a --set

  // Filled in when a key reads the value.
  std::optional<double> number;       ///< in the key's unit
  std::string unit;                   ///< the key's
  std::filesystem::path file;         ///< absolute, if the key is a file
  std::vector<std::string> defaults;  ///< of a table: "key = value" for what it leaves out

  [[nodiscard]] const Value* find(std::string_view name) const;
  [[nodiscard]] Value* find(std::string_view name);
  /// Adds an entry to a table, or replaces the one of that name.
  Value& set(const std::string& name, Value value);
  void erase(std::string_view name);
  /// The value as TOML, on one line.
  [[nodiscard]] std::string to_toml() const;
  /// Throws std::invalid_argument with "place: subject: cause".
  [[noreturn]] void fail(std::string_view subject, std::string_view cause) const;
};

/// Calls `visit` on each value below `value` that is no list or table, with its dotted path.
/// Entries of a list count from 1.
void for_each_leaf(Value& value, const std::string& path,
                   const std::function<void(const std::string&, Value&)>& visit);

/// Turns nested tables into one whose keys are dotted paths.
Value flatten_table(const Value& table);

/// A whole case file, with the defaults that were used as comments.
std::string toml_document(const Value& root);

/// A TOML string, with its quotes.
std::string toml_string(std::string_view text);
/// A TOML key, quoted only if it must be.
std::string toml_key(std::string_view name);

/// The end of a message about an unknown word: the nearest valid one, or else all of them.
std::string suggest(std::string_view word, const std::vector<std::string>& valid);

}  // namespace arenite::app
