#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// All that a word in capitals can stand for in one case.
using Placeholders = std::map<std::string, std::set<std::string>>;

/// The results that a stage, an analysis or a function may record, with their units and meanings.
///
/// A key may name a family: `d{10,50}` is d10 and d50, `#` is any number, and a word in capitals is
/// any text until with() spells it out. The unit "varies" is given where the result is recorded.
class ResultList {
 public:
  ResultList(std::string_view key, std::string_view unit, std::string_view meaning);
  /// Of two declarations of a key, the first holds.
  ResultList(std::initializer_list<ResultList> parts);

  [[nodiscard]] const std::vector<Result>& items() const { return items_; }
  [[nodiscard]] ResultList with(const Placeholders& known) const;
  /// These results, and for each another in its unit, such as KEY_error.
  [[nodiscard]] ResultList and_each(const std::string& ending, std::string_view meaning) const;
  /// The declaration of just this key, or else of the first family that has it, or null.
  [[nodiscard]] const Result* find(std::string_view key) const;
  /// With the declared unit and meaning, unless it has a meaning or is not declared.
  [[nodiscard]] Result described(Result result) const;

  /// As Record::add, for a library's function, whose caller may not be the runner.
  void add(Record& record, const std::string& key, double value) const;
  void add(Record& record, std::initializer_list<Result> results) const;

 private:
  void append(std::string_view key, std::string_view unit, std::string_view meaning,
              const Placeholders& known = {});

  std::vector<Result> items_;
};

}  // namespace arenite::postproc
