#pragma once

#include <map>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "app/runner/stage.hpp"

namespace arenite::app {

/// How a note of a record begins if it is a warning.
inline constexpr std::string_view warning_prefix = "Warning: ";

/// Gives a record's results their units and meanings. One that is not declared is kept.
inline void describe_results(const ResultList& declared, postproc::Record& record) {
  for (postproc::Result& result : record.results) {
    result = declared.described(result);
    if (declared.find(result.key) != nullptr) continue;
    record.notes.push_back(std::string(warning_prefix) + result.key +
                           " is an undeclared result, so a case cannot name it");
  }
}

enum class Status { running, done, failed, refused, interrupted };

using Timings = std::map<std::string, double>;

/// What came of a list of stages or analyses.
struct Outcome {
  Status status = Status::running;  ///< `refused` is a failure that bad input caused
  std::string error;
  std::vector<StageRecord> stages;  ///< those that finished, and one that failed
  std::map<std::string, Timings> timings;

  /// Notes the exception that is being handled.
  void note_current_exception(const std::string& subject) {
    status = Status::failed;
    try {
      throw;
    } catch (const std::bad_alloc&) {
      error = subject + ": out of memory";
    } catch (const std::exception& cause) {
      if (dynamic_cast<const std::invalid_argument*>(&cause) != nullptr) status = Status::refused;
      error = subject + ": " + cause.what();
    }
  }
};

}  // namespace arenite::app
