#include "app/runner/input/key.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "app/runner/input/keys.hpp"
#include "io/files/text.hpp"
#include "io/formats/units.hpp"
#include "postproc/results/angles.hpp"

namespace arenite::app {

Key& Key::unit(std::string symbol) {
  unit_ = std::move(symbol);
  return *this;
}

Key& Key::required() {
  required_ = true;
  return *this;
}

Key& Key::above(double bound) {
  low_ = Bound{bound, false};
  return *this;
}

Key& Key::at_least(double bound) {
  low_ = Bound{bound, true};
  return *this;
}

Key& Key::below(double bound) {
  high_ = Bound{bound, false};
  return *this;
}

Key& Key::at_most(double bound) {
  high_ = Bound{bound, true};
  return *this;
}

Key& Key::choices(std::vector<std::string> words) {
  choices_ = std::move(words);
  return *this;
}

Key& Key::material() {
  material_ = true;
  return choices(owner_->surroundings().materials);
}

Key& Key::one_for_all() {
  one_for_all_ = true;
  return *this;
}

Key& Key::by_default(std::string words) {
  default_words_ = std::move(words);
  return *this;
}

bool Key::read_boolean(const Value& value) const {
  if (value.type != Value::Type::boolean) {
    fail(value, "must be true or false, not " + value.to_toml());
  }
  return value.boolean;
}

std::int64_t Key::read_integer(Value& value, double lowest, double highest) const {
  if (material_ || !choices_.empty()) return static_cast<std::int64_t>(read_choice(value));
  const double number = read_number(value);
  if (number != std::floor(number)) fail(value, "must be a whole number, not " + value.to_toml());
  const bool exact = value.type == Value::Type::integer;
  if (!exact) highest = std::min(highest, 0x1p53);
  lowest = std::max(lowest, -0x1p53);
  if (number < lowest || number > highest) {
    fail(value, fmt::format("must be {} {:.0f}, not {}", number < lowest ? "at least" : "at most",
                            number < lowest ? lowest : highest, value.to_toml()));
  }
  return exact ? value.integer : static_cast<std::int64_t>(number);
}

Quantity Key::read_quantity(const Value& value) const {
  if (value.type == Value::Type::integer) return {static_cast<double>(value.integer)};
  if (value.type == Value::Type::real && std::isfinite(value.real)) return {value.real};
  if (value.type != Value::Type::text)
    fail(value, "must be a finite number, not " + value.to_toml());
  try {
    return parse_quantity(value.text);
  } catch (const std::invalid_argument& error) {
    fail(value, error.what());
  }
}

double Key::read_number(Value& value) const {
  const Quantity quantity = read_quantity(value);
  double number = 0;
  try {
    number = quantity.in(unit_);
  } catch (const std::invalid_argument& error) {
    fail(value, error.what());
  }
  if (!std::isfinite(number)) fail(value, value.to_toml() + " is too large");
  check_range(value, number);
  value.number = number;
  value.unit = unit_;
  return unit_ == "deg" ? number * postproc::degree : number;
}

std::string Key::read_text(Value& value) const {
  if (material_ || !choices_.empty()) return choices_[read_choice(value)];
  // A --set has no quotes that could tell the text "3" from the number.
  if (value.type != Value::Type::text && value.text.empty()) {
    fail(value, "must be text in quotes, not " + value.to_toml());
  }
  value.type = Value::Type::text;
  return value.text;
}

std::filesystem::path Key::read_file(Value& value) const {
  const std::filesystem::path name = read_text(value);
  if (name.empty()) fail(value, "must name a file");
  std::error_code ignored;
  std::filesystem::path file = value.folder / name;
  if (value.folder.empty() && !std::filesystem::exists(file, ignored)) {
    file = owner_->surroundings().case_folder / name;
  }
  try {
    io::require_readable(file);
  } catch (const std::invalid_argument& error) {
    fail(value, error.what());
  }
  value.file =
      std::filesystem::canonical(std::filesystem::absolute(file).parent_path()) / file.filename();
  return value.file;
}

std::vector<Value*> Key::read_list(Value& value) const {
  if (value.type != Value::Type::list) return {&value};
  if (required_ && value.items.empty()) fail(value, "must not be empty");
  std::vector<Value*> entries;
  entries.reserve(value.items.size());
  for (Value& item : value.items) entries.push_back(&item);
  return entries;
}

std::vector<Value*> Key::read_vector(Value& value, std::size_t size) const {
  std::vector<Value*> entries = read_list(value);
  if (one_for_all_ && value.type != Value::Type::list) entries.assign(size, &value);
  if (entries.size() != size) {
    fail(value, fmt::format("must be a list of {} entries, not {}", size, value.to_toml()));
  }
  return entries;
}

std::string Key::show_integer(std::int64_t number) const {
  if (!material_ && choices_.empty()) return std::to_string(number);
  if (number < 0 || number >= std::ssize(choices_)) return "";
  return toml_string(choices_[number]);
}

std::string Key::show_number(double number) const {
  return fmt::format("{:.12g}", unit_ == "deg" ? number / postproc::degree : number);
}

std::string Key::type_name(std::string plain) const {
  if (material_) return "material";
  return choices_.empty() ? std::move(plain) : "choice";
}

void Key::fail(const Value& value, std::string_view cause) const {
  value.fail(owner_->path_of(name_), cause);
}

std::size_t Key::read_choice(const Value& value) const {
  const auto found = std::ranges::find(choices_, value.text);
  if (found == choices_.end()) {
    fail(value, fmt::format("unknown {} {}; {}", type_name(""), value.to_toml(),
                            suggest(value.text, choices_)));
  }
  return found - choices_.begin();
}

void Key::check_range(const Value& value, double number) const {
  const bool too_low = low_ && (low_->included ? number < low_->value : number <= low_->value);
  const bool too_high = high_ && (high_->included ? number > high_->value : number >= high_->value);
  if (too_low || too_high) {
    fail(value, fmt::format("must be {}{}{}, not {}", range_text(), unit_.empty() ? "" : " ", unit_,
                            value.to_toml()));
  }
}

std::string Key::range_text() const {
  if (low_ && high_ && low_->included && high_->included) {
    return fmt::format("from {:.12g} to {:.12g}", low_->value, high_->value);
  }
  std::vector<std::string> parts;
  if (low_) {
    parts.push_back(fmt::format("{} {:.12g}", low_->included ? "at least" : "above", low_->value));
  }
  if (high_) {
    parts.push_back(fmt::format("{} {:.12g}", high_->included ? "at most" : "below", high_->value));
  }
  return fmt::format("{}", fmt::join(parts, " and "));
}

}  // namespace arenite::app
