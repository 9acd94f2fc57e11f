#pragma once

// How a signal stops a run. A stage that comes to a checkpoint soon writes it and unwinds. Work
// that takes longer, such as a factorisation, is abandoned: the process ends in the middle of it.
// That is safe because no file is written in place, so the folder resumes as after any crash.

#include <functional>

namespace arenite::app {

/// From now on SIGINT and SIGTERM only ask for a stop. A later second SIGINT ends the process.
void catch_stop_signals();
bool stop_requested();

/// Unwinds a stage after a signal. It is no std::exception, so that stages do not catch it.
struct Interrupted {};

/// How long a stage has after a signal to come to a checkpoint.
inline constexpr double seconds_to_stop = 3;

/// If the process still runs that long after a signal, another thread calls each LastWords, from
/// the newest to the oldest, and ends the process and its children with this status. Call it before
/// any other thread starts. It blocks SIGTERM, so call catch_stop_signals again before starting a
/// program, which would inherit that.
void watch_stop_signals(int exit_status);

/// The work is not abandoned while one lives. Hold one while saving, and while changing what a
/// LastWords reads, and never two on one thread. Once the end has begun, making one never returns.
class Uninterrupted {
 public:
  Uninterrupted();
  ~Uninterrupted();
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;
};

/// What to save or say if the work is abandoned while this lives. For the main thread's locals.
class LastWords {
 public:
  explicit LastWords(std::function<void()> say);
  ~LastWords();
  LastWords(const LastWords&) = delete;
  LastWords& operator=(const LastWords&) = delete;
};

}  // namespace arenite::app
