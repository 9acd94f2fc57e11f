#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "app/runner/input/units.hpp"
#include "app/runner/input/value.hpp"

namespace arenite::app {

class Keys;

/// One row of the reference.
struct KeyManual {
  std::string name;
  std::string type;
  std::string unit;
  std::string range;
  std::string default_value;
  std::string meaning;
};

/// One key of a case. Keys::add makes it, and the calls of the first group refine it.
/// Unit, range and choices hold for each entry of a list.
class Key {
 public:
  /// The SI unit: "Pa", "kg/m3", "1/s". With "deg", a bare number and the range are in degrees
  /// and the field gets radians.
  Key& unit(std::string symbol);
  Key& required();
  Key& above(double bound);
  Key& at_least(double bound);
  Key& below(double bound);
  Key& at_most(double bound);
  Key& positive() { return above(0); }
  Key& between(double low, double high) { return at_least(low).at_most(high); }
  /// Words to choose from. A string gets the word; an enum or integer gets its place in the list.
  Key& choices(std::vector<std::string> words);
  /// The name of one of the case's materials. An integer gets its place in Specimen::materials.
  Key& material();
  /// Lets a single value stand for all the entries of a vector.
  Key& one_for_all();
  /// What the reference says of the default, in place of the field's first value.
  Key& by_default(std::string words);

  // For the formats of fields.
  [[nodiscard]] bool read_boolean(const Value& value) const;
  [[nodiscard]] std::int64_t read_integer(Value& value, double lowest, double highest) const;
  [[nodiscard]] Quantity read_quantity(const Value& value) const;
  [[nodiscard]] double read_number(Value& value) const;
  [[nodiscard]] std::string read_text(Value& value) const;
  [[nodiscard]] std::filesystem::path read_file(Value& value) const;
  /// The entries of a list; a lone value is a list of one.
  [[nodiscard]] std::vector<Value*> read_list(Value& value) const;
  [[nodiscard]] std::vector<Value*> read_vector(Value& value, std::size_t size) const;
  [[nodiscard]] std::string show_integer(std::int64_t number) const;
  [[nodiscard]] std::string show_number(double number) const;
  /// The plain type's name, unless the key is a choice or a material.
  [[nodiscard]] std::string type_name(std::string plain) const;
  [[noreturn]] void fail(const Value& value, std::string_view cause) const;

 private:
  friend class Keys;

  struct Bound {
    double value = 0;
    bool included = false;
  };

  [[nodiscard]] std::size_t read_choice(const Value& value) const;
  void check_range(const Value& value, double number) const;
  [[nodiscard]] std::string range_text() const;

  const Keys* owner_ = nullptr;
  std::string name_;
  std::string meaning_;
  std::string unit_;
  std::string default_words_;
  std::vector<std::string> choices_;
  std::optional<Bound> low_;
  std::optional<Bound> high_;
  bool required_ = false;
  bool material_ = false;
  bool one_for_all_ = false;
  std::function<void(const Key&, Value&)> read_;
  std::function<std::string(const Key&)> type_;
  std::function<std::string(const Key&)> default_;
  std::function<std::vector<KeyManual>()> sub_keys_;
};

}  // namespace arenite::app
