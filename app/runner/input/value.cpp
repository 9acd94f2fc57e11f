#include "app/runner/input/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <stdexcept>

namespace arenite::app {
namespace {

/// Insertions, removals, changes and swaps of neighbours that turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [](unsigned char x, unsigned char y) {
    return std::tolower(x) == std::tolower(y);
  };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_above = above;
    above = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t change = same(a[i - 1], b[j - 1]) ? 0 : 1;
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + change});
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

std::string join_path(const std::string& path, const std::string& name) {
  return path.empty() ? name : path + "." + name;
}

bool holds_tables(const Value& value) {
  return value.type == Value::Type::list && !value.items.empty() &&
         std::ranges::all_of(value.items,
                             [](const Value& item) { return item.type == Value::Type::table; });
}

void write_toml_table(const Value& table, const std::string& path, std::string& text) {
  for (const Value& item : table.items) {
    if (item.type == Value::Type::table || holds_tables(item)) continue;
    text += fmt::format("{} = {}\n", toml_key(item.key), item.to_toml());
  }
  for (const std::string& line : table.defaults) text += fmt::format("# {}\n", line);
  for (const Value& item : table.items) {
    const std::string inner = join_path(path, toml_key(item.key));
    if (item.type == Value::Type::table) {
      text += fmt::format("\n[{}]\n", inner);
      write_toml_table(item, inner, text);
    } else if (holds_tables(item)) {
      for (const Value& entry : item.items) {
        text += fmt::format("\n[[{}]]\n", inner);
        write_toml_table(entry, inner, text);
      }
    }
  }
}

}  // namespace

const Value* Value::find(std::string_view name) const {
  if (type != Type::table) return nullptr;
  const auto found = std::ranges::find(items, name, &Value::key);
  return found == items.end() ? nullptr : &*found;
}

Value* Value::find(std::string_view name) {
  return const_cast<Value*>(static_cast<const Value*>(this)->find(name));
}

Value& Value::set(const std::string& name, Value value) {
  value.key = name;
  if (Value* old = find(name)) return *old = std::move(value);
  return items.emplace_back(std::move(value));
}

void Value::erase(std::string_view name) {
  std::erase_if(items, [&](const Value& item) { return item.key == name; });
}

std::string Value::to_toml() const {
  if (type == Type::boolean) return boolean ? "true" : "false";
  if (type == Type::integer) return std::to_string(integer);
  if (type == Type::text) return toml_string(file.empty() ? text : file.string());
  if (type == Type::real) {
    const std::string digits = fmt::format("{}", real);
    return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
  }
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const Value& item : items) {
    parts.push_back((type == Type::table ? toml_key(item.key) + " = " : "") + item.to_toml());
  }
  return type == Type::table ? fmt::format("{{ {} }}", fmt::join(parts, ", "))
                             : fmt::format("[{}]", fmt::join(parts, ", "));
}

void Value::fail(std::string_view subject, std::string_view cause) const {
  throw std::invalid_argument(
      fmt::format("{}: {}{}{}", place, subject, subject.empty() ? "" : ": ", cause));
}

void for_each_leaf(Value& value, const std::string& path,
                   const std::function<void(const std::string&, Value&)>& visit) {
  if (value.type != Value::Type::table && value.type != Value::Type::list) visit(path, value);
  for (std::size_t i = 0; i < value.items.size(); ++i) {
    Value& item = value.items[i];
    const std::string name = value.type == Value::Type::table ? item.key : std::to_string(i + 1);
    for_each_leaf(item, join_path(path, name), visit);
  }
}

Value flatten_table(const Value& table) {
  Value flat = table;
  flat.items.clear();
  const auto add = [&flat](const std::string& path, const Value& value) {
    if (flat.find(path) != nullptr) value.fail(path, "is given twice");
    flat.set(path, value);
  };
  for (const Value& item : table.items) {
    if (item.type != Value::Type::table) {
      add(item.key, item);
      continue;
    }
    const Value inner = flatten_table(item);
    for (const Value& leaf : inner.items) add(join_path(item.key, leaf.key), leaf);
  }
  return flat;
}

std::string toml_document(const Value& root) {
  std::string text;
  write_toml_table(root, "", text);
  return text;
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    if (code < 0x20 || code == 0x7f) {
      quoted += fmt::format("\\u{:04X}", code);
      continue;
    }
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  return quoted + '"';
}

std::string toml_key(std::string_view name) {
  const bool bare = !name.empty() && std::ranges::all_of(name, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  });
  return bare ? std::string(name) : toml_string(name);
}

std::string suggest(std::string_view word, const std::vector<std::string>& valid) {
  if (valid.empty()) return "there is none to choose from";
  const std::string_view start = word.substr(0, 100);
  const auto nearest = std::ranges::min_element(valid, {}, [&](const std::string& candidate) {
    // A part of a name, as "modulus" is, counts as near.
    const bool part = start.size() > 2 && (candidate.find(start) != std::string::npos ||
                                           start.find(candidate) != std::string::npos);
    const std::size_t distance = edit_distance(start, candidate);
    return std::pair(part ? std::min<std::size_t>(distance, 3) : distance, distance);
  });
  if (edit_distance(start, *nearest) <= std::max<std::size_t>(1, start.size() / 3)) {
    return fmt::format("did you mean \"{}\"?", *nearest);
  }
  if (valid.size() == 1) return fmt::format("the only one is \"{}\"", *nearest);
  return fmt::format("the nearest is \"{}\", out of: {}", *nearest, fmt::join(valid, ", "));
}

}  // namespace arenite::app
