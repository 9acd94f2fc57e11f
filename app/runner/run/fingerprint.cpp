#include "app/runner/run/fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <boost/uuid/name_generator_sha1.hpp>
#include <boost/uuid/uuid_io.hpp>
#include <fstream>
#include <map>
#include <sstream>
#include <vector>

#include "app/runner/input/address.hpp"
#include "app/runner/input/doubts.hpp"

namespace arenite::app {
namespace {

constexpr std::size_t most_changes_named = 8;

std::string describe_contents(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> block(1 << 16);
  boost::crc_32_type checksum;
  std::size_t size = 0;
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0) {
    checksum.process_bytes(block.data(), stream.gcount());
    size += stream.gcount();
  }
  return fmt::format("a file of {} bytes with checksum {:08x}", size, checksum.checksum());
}

std::string describe_leaf(const Value& value) {
  if (!value.file.empty()) return describe_contents(value.file);
  const bool beyond_doubles = value.type == Value::Type::integer && value.integer > (1LL << 53);
  if (!value.number || beyond_doubles) return value.to_toml();
  return fmt::format("{}{}{}", *value.number, value.unit.empty() ? "" : " ", value.unit);
}

std::map<std::string, std::string> fingerprint_entries(const std::string& text) {
  std::map<std::string, std::string> entries;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t tab = line.find('\t');
    entries[line.substr(0, tab)] = line.substr(tab + 1);
  }
  return entries;
}

/// Order counts among stages, materials and swept keys.
std::string order_line(const std::string& subject, const std::vector<std::string>& names) {
  return fmt::format("the order of {}\t{}\n", subject, fmt::join(names, ", "));
}

/// A file's name counts too: it may choose the format, and notes repeat it.
std::string describe_input(const Value& value) {
  if (value.type != Value::Type::table && value.type != Value::Type::list)
    return describe_leaf(value) + toml_string(value.file.filename().string());
  const bool is_table = value.type == Value::Type::table;
  std::vector<std::string> items;
  items.reserve(value.items.size());
  for (const Value& item : value.items)
    items.push_back((is_table ? toml_key(item.key) + "=" : "") + describe_input(item));
  if (is_table && value.key != "materials") std::sort(items.begin(), items.end());
  return fmt::format("[{}]", fmt::join(items, ","));
}

}  // namespace

std::vector<std::string> stage_digests(Value tree) {
  Value common = tree;
  for (const char* key : {"stage", "seed", "title", "output"}) common.erase(key);
  const boost::uuids::name_generator_sha1 digest(boost::uuids::uuid{});
  std::string before = describe_input(common);
  std::vector<std::string> digests;
  for (const Value* stage : tables_of(tree, "stage")) {
    std::string inputs = before + describe_input(*stage);
    // A bare number may be warned of where the same with its unit is not. Its place is left out.
    for (const std::string& doubt : doubt_stage_keys(tree, digests.size()))
      inputs += doubt.substr(doubt.rfind(": ") + 1);
    before = digests.emplace_back(to_string(digest(inputs)));
  }
  return digests;
}

std::string case_fingerprint(Value tree) {
  std::string text;
  const auto add = [&text](const std::string& path, const Value& value) {
    text += fmt::format("{}\t{}\n", path, describe_leaf(value));
  };
  std::vector<std::string> names;
  for (Value* stage : tables_of(tree, "stage")) {
    names.push_back(stage->find("name")->text);
    stage->erase("name");
    for_each_leaf(*stage, names.back(), add);
  }
  text += order_line("stages", names);
  for (const char* key : {"materials", "sweep"}) {
    const Value* table = tree.find(key);
    if (table == nullptr) continue;
    names.clear();
    for (const Value& item : table->items) {
      const bool is_ordered =
          table->key == "materials" || (item.key != "seeds" && item.key != "points");
      if (is_ordered) names.push_back(item.key);
    }
    text += order_line(key, names);
  }
  for (const char* key : {"stage", "title", "output", "analysis", "expect"}) tree.erase(key);
  for_each_leaf(tree, "", add);
  return text;
}

std::string describe_changes(const std::string& before, const std::string& now) {
  auto old_entries = fingerprint_entries(before);
  auto new_entries = fingerprint_entries(now);
  for (const auto& entry : old_entries) new_entries.try_emplace(entry.first, "not given");
  std::vector<std::string> changes;
  for (const auto& [path, value] : new_entries) {
    const std::string& old = old_entries.try_emplace(path, "not given").first->second;
    if (old != value) changes.push_back(fmt::format("{} was {} and is now {}", path, old, value));
  }
  if (changes.size() > most_changes_named) {
    changes.resize(most_changes_named);
    changes.emplace_back("and more");
  }
  return fmt::format("{}", fmt::join(changes, "; "));
}

}  // namespace arenite::app
