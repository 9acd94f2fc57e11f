#include "postproc/results/result_list.hpp"

#include <algorithm>
#include <sstream>

namespace arenite::postproc {
namespace {

std::size_t leading_capitals(std::string_view text) {
  return std::min(text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ"), text.size());
}

/// Each key that the braces and the known placeholders give.
std::vector<std::string> spellings(std::string_view key, const Placeholders& known) {
  if (key.empty()) return {""};
  const std::size_t braced = key[0] == '{' ? key.find('}') + 1 : 0;
  const std::string word(key.substr(0, std::max({braced, leading_capitals(key), std::size_t{1}})));
  std::vector<std::string> starts{word};
  if (known.contains(word)) starts.assign(known.at(word).begin(), known.at(word).end());
  if (braced > 0) {
    starts.clear();
    std::istringstream choices(word.substr(1, braced - 2) + ",");
    for (std::string choice; std::getline(choices, choice, ',');) starts.push_back(choice);
  }
  const std::vector<std::string> rests = spellings(key.substr(word.size()), known);
  std::vector<std::string> keys;
  for (const std::string& start : starts) {
    for (const std::string& rest : rests) keys.push_back(start + rest);
  }
  return keys;
}

bool family_has(std::string_view family, std::string_view key) {
  if (family.empty() || key.empty()) return family == key;
  const std::size_t capitals = leading_capitals(family);
  const std::string_view rest = family.substr(std::max<std::size_t>(capitals, 1));
  for (std::size_t n = 0; n < key.size(); ++n) {
    if (capitals == 0 && !(family[0] == '#' && key[n] >= '0' && key[n] <= '9')) break;
    if (family_has(rest, key.substr(n + 1))) return true;
  }
  return capitals == 0 && family[0] == key[0] && family_has(rest, key.substr(1));
}

}  // namespace

ResultList::ResultList(std::string_view key, std::string_view unit, std::string_view meaning) {
  append(key, unit, meaning);
}

ResultList::ResultList(std::initializer_list<ResultList> parts) {
  for (const ResultList& part : parts) {
    for (const Result& item : part.items_) {
      if (std::ranges::count(items_, item.key, &Result::key) == 0) items_.push_back(item);
    }
  }
}

void ResultList::append(std::string_view key, std::string_view unit, std::string_view meaning,
                        const Placeholders& known) {
  for (const std::string& name : spellings(key, known))
    items_.push_back({name, 0, std::string(unit), std::string(meaning)});
}

ResultList ResultList::with(const Placeholders& known) const {
  ResultList list{};
  for (const Result& item : items_) list.append(item.key, item.unit, item.meaning, known);
  return list;
}

ResultList ResultList::and_each(const std::string& ending, std::string_view meaning) const {
  ResultList list{};
  for (const Result& item : items_) {
    list.items_.push_back(item);
    list.append(item.key + ending, item.unit, meaning);
  }
  return list;
}

const Result* ResultList::find(std::string_view key) const {
  const auto has_key = [&](const Result& item) { return family_has(item.key, key); };
  auto found = std::ranges::find(items_, key, &Result::key);
  if (found == items_.end()) found = std::ranges::find_if(items_, has_key);
  return found == items_.end() ? nullptr : &*found;
}

Result ResultList::described(Result result) const {
  const Result* declared = find(result.key);
  if (declared == nullptr || !result.meaning.empty()) return result;
  if (declared->unit != "varies") result.unit = declared->unit;
  result.meaning = declared->meaning;
  return result;
}

void ResultList::add(Record& record, const std::string& key, double value) const {
  record.results.push_back(described({key, value}));
}

void ResultList::add(Record& record, std::initializer_list<Result> results) const {
  for (const Result& result : results) record.results.push_back(described(result));
}

}  // namespace arenite::postproc
