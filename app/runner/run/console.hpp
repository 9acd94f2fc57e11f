#pragma once

#include <mutex>
#include <set>
#include <string>
#include <string_view>

#include "dem/parallel/clock.hpp"

namespace arenite::app {

using dem::Stopwatch;

/// Standard error, for any thread: a live line on a terminal, and sparse plain lines in a log.
class Console {
 public:
  Console();

  void line(std::string_view text);
  /// Writes nothing if this text was written before, whatever its prefix was.
  void line_once(const std::string& prefix, const std::string& text);
  /// The time left is reckoned from the first call with this label. A negative fraction is unknown.
  void progress(std::string_view label, double fraction, std::string_view text);

 private:
  std::mutex mutex_;
  std::set<std::string> written_once_;
  bool terminal_;
  Stopwatch clock_;
  double shown_at_ = 0;
  std::string label_;
  double first_time_ = 0;
  double first_fraction_ = 0;
};

/// "4.2 s", "3 min 05 s" or "2 h 10 min".
std::string show_duration(double seconds);
/// "150 MB" or "1.2 GB".
std::string show_bytes(double bytes);
/// Writes to standard output, and does not mind if that is closed.
void print_out(std::string_view text);

}  // namespace arenite::app
