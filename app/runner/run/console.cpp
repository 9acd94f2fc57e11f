#include "app/runner/run/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace arenite::app {
namespace {

constexpr const char* clear_line = "\r\033[K";

void write_stream(std::FILE* stream, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

bool has_terminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

}  // namespace

Console::Console() : terminal_(has_terminal()) {}

void Console::line(std::string_view text) {
  const std::lock_guard lock(mutex_);
  write_stream(stderr, fmt::format("{}{}\n", terminal_ ? clear_line : "", text));
}

void Console::line_once(const std::string& prefix, const std::string& text) {
  if (const std::lock_guard lock(mutex_); !written_once_.insert(text).second) return;
  line(prefix + text);
}

void Console::progress(std::string_view label, double fraction, std::string_view text) {
  const std::lock_guard lock(mutex_);
  const double now = clock_.seconds();
  if (label != label_ || first_fraction_ < 0 || fraction < first_fraction_) {
    label_ = label;
    first_time_ = now;
    first_fraction_ = fraction;
  }
  // A log gets rarer lines as the run grows long.
  if (now - shown_at_ < (terminal_ ? 0.2 : std::clamp(now / 10, 10.0, 600.0))) return;
  shown_at_ = now;
  std::string status = label_ + ":";
  if (fraction >= 0) {
    fraction = std::min(fraction, 1.0);
    status += fmt::format(" {:.0f} %", std::floor(100 * fraction));
    if (fraction > first_fraction_ && now - first_time_ > 1) {
      const double left = (now - first_time_) * (1 - fraction) / (fraction - first_fraction_);
      status += ", " + show_duration(left) + " left";
    }
  }
  if (!text.empty()) status += fmt::format("{} {}", fraction >= 0 ? "," : "", text);
  write_stream(stderr,
               terminal_ ? clear_line + status.substr(0, terminal_columns() - 1) : status + "\n");
}

std::string show_duration(double seconds) {
  if (seconds < 60) return fmt::format("{:.1f} s", seconds);
  const long whole = std::lround(std::min(seconds, 1e12));
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

std::string show_bytes(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

void print_out(std::string_view text) {
  write_stream(stdout, text);
}

}  // namespace arenite::app
