#include "app/runner/input/toml.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <stdexcept>

#include "io/files/text.hpp"

namespace arenite::app {
namespace {

constexpr int deepest_nesting = 32;
constexpr std::size_t most_case_values = 250000;
constexpr std::size_t most_case_keys = 50000;

struct TomlOrigin {
  std::string name;
  std::filesystem::path folder;
  bool has_lines = true;
};

Value from_toml(const toml::node& node, const TomlOrigin& origin, int depth) {
  Value value;
  value.folder = origin.folder;
  value.place = origin.name;
  if (origin.has_lines && depth > 0) value.place += fmt::format(":{}", node.source().begin.line);
  if (depth > deepest_nesting) {
    value.fail("", fmt::format("lists and tables nest over {} deep", deepest_nesting));
  }
  if (const toml::table* table = node.as_table()) {
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [key, child] : *table) entries.emplace_back(&key, &child);
    std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
      return a.second->source().begin < b.second->source().begin;
    });
    for (const auto& [key, child] : entries) {
      value.items.push_back(from_toml(*child, origin, depth + 1));
      value.items.back().key = key->str();
    }
  } else if (const toml::array* list = node.as_array()) {
    value.type = Value::Type::list;
    for (const toml::node& child : *list)
      value.items.push_back(from_toml(child, origin, depth + 1));
  } else if (node.is_boolean()) {
    value.type = Value::Type::boolean;
    value.boolean = node.as_boolean()->get();
  } else if (node.is_integer()) {
    value.type = Value::Type::integer;
    value.integer = node.as_integer()->get();
  } else if (node.is_floating_point()) {
    value.type = Value::Type::real;
    value.real = node.as_floating_point()->get();
  } else if (node.is_string()) {
    value.type = Value::Type::text;
    value.text = node.as_string()->get();
  } else {
    value.fail("", "no key takes a date or a time of day; write a duration as \"5 min\"");
  }
  return value;
}

/// The length of the comment or string that the text starts with.
std::size_t quoted_or_comment_length(std::string_view text) {
  const char quote = text.front();
  if (quote == '#') return std::min(text.find('\n'), text.size());
  const std::string fence(text.starts_with(std::string(3, quote)) ? 3 : 1, quote);
  std::size_t at = fence.size();
  while (at < text.size() && !text.substr(at).starts_with(fence)) {
    if (text[at] == '\n' && fence.size() == 1) return at;
    at += quote == '"' && text[at] == '\\' ? 2 : 1;
  }
  at = std::min(at + fence.size(), text.size());
  // A long string may end in one or two quotes of its own.
  for (int own = 0; fence.size() == 3 && own < 2 && text.substr(at).starts_with(quote); ++own) ++at;
  return at;
}

/// Before toml++ builds the tree, on which it recurses: it bounds brackets but not dotted keys.
void refuse_excess(std::string_view text, const std::string& name, bool has_lines) {
  int depth = 0;
  int dots = 0;
  std::size_t keys = 0;
  std::size_t values = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    depth =
        std::max(depth + (letter == '[' || letter == '{') - (letter == ']' || letter == '}'), 0);
    dots = letter == '\n' || letter == ',' || letter == '=' ? 0 : dots + (letter == '.');
    keys += letter == '=';
    values += letter == '=' || letter == ',' || letter == '[' || letter == '{' ||
              (letter == '.' && dots > 1);
    const char* cause =
        depth > deepest_nesting  ? "lists and tables nest over 32 deep"
        : dots > deepest_nesting ? "a key has too many parts, and would nest over 32 deep"
        : keys > most_case_keys  ? "there are over 50,000 keys"
        : values > most_case_values
            ? "there are over 250,000 values; long lists belong in files of their own"
            : nullptr;
    if (cause != nullptr) {
      const auto line = std::ranges::count(text.substr(0, at), '\n') + 1;
      throw std::invalid_argument(has_lines ? fmt::format("{}:{}: {}", name, line, cause)
                                            : fmt::format("{}: {}", name, cause));
    }
    const bool hides = letter == '"' || letter == '\'' || letter == '#';
    at += hides ? quoted_or_comment_length(text.substr(at)) : 1;
  }
}

std::string explain_syntax_error(const toml::parse_error& error, std::string_view text,
                                 const std::string& name) {
  const std::size_t line = error.source().begin.line;
  for (std::size_t i = 1; i < line && text.find('\n') != std::string_view::npos; ++i) {
    text.remove_prefix(text.find('\n') + 1);
  }
  text = text.substr(0, std::min<std::size_t>(text.find('\n'), 160));
  std::string message = fmt::format("{}:{}: {}\n    {}", name, line, error.description(), text);
  if (text.find("\u00a0") != std::string_view::npos) {
    message += "\n  The line holds a no-break space, as text from a web page may; type it anew.";
  } else if (text.find('=') != std::string_view::npos && text.find('"') == std::string_view::npos) {
    message +=
        "\n  Words and numbers with units stand in straight quotes, as in \"30 GPa\", and a "
        "decimal number has a point.";
  }
  return message;
}

/// The entries of "[a, [b, c]]", cut at its own commas.
std::vector<std::string> split_loose_list(std::string_view text) {
  std::vector<std::string> entries(1);
  int depth = 0;
  for (const char letter : text.substr(1, text.size() - 2)) {
    depth += static_cast<int>(letter == '[') - static_cast<int>(letter == ']');
    if (letter == ',' && depth == 0) {
      entries.emplace_back();
    } else {
      entries.back() += letter;
    }
  }
  return entries;
}

Value parse_loose_at(int depth, const std::string& text, const std::string& place) {
  const std::size_t begin = std::min(text.find_first_not_of(' '), text.size());
  Value value;
  value.place = place;
  value.type = Value::Type::text;
  value.text = text.substr(begin, text.find_last_not_of(' ') + 1 - begin);
  if (depth > deepest_nesting) value.fail("", "lists nest over 32 deep");
  refuse_excess(text, place, false);
  try {
    const toml::table table = toml::parse("value = " + value.text);
    const toml::node& node = *table.get("value");
    if (table.size() > 1 || node.is_date() || node.is_time() || node.is_date_time()) return value;
    Value parsed = from_toml(node, {place, {}, false}, 0);
    if (node.is_number() || node.is_boolean()) parsed.text = value.text;
    return parsed;
  } catch (const toml::parse_error&) {
    if (!value.text.starts_with('[') || !value.text.ends_with(']')) return value;
  }
  value.type = Value::Type::list;
  for (const std::string& entry : split_loose_list(value.text)) {
    value.items.push_back(parse_loose_at(depth + 1, entry, place));
  }
  value.text.clear();
  return value;
}

}  // namespace

Value read_toml(const std::filesystem::path& file) {
  return parse_toml(io::read_text(file, io::case_file_limit), file);
}

Value parse_toml(std::string_view text, const std::filesystem::path& file) {
  refuse_excess(text, file.string(), true);
  try {
    return from_toml(toml::parse(text),
                     {file.string(), std::filesystem::absolute(file).parent_path()}, 0);
  } catch (const toml::parse_error& error) {
    throw std::invalid_argument(explain_syntax_error(error, text, file.string()));
  }
}

Value parse_loose_value(const std::string& text, const std::string& place) {
  return parse_loose_at(0, text, place);
}

}  // namespace arenite::app
