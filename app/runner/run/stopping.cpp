#include "app/runner/run/stopping.hpp"

#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <exception>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include "dem/parallel/ranks.hpp"

namespace arenite::app {
namespace {

/// Whole seconds on the monotonic clock, plus one; 0 before any signal.
std::atomic<long> first_signal_time = 0;

struct StopWatcher {
  StopWatcher() { sem_init(&signalled, 0, 0); }

  sem_t signalled{};  ///< a semaphore, as a signal handler may wake a thread by nothing else
  std::mutex mutex;
  std::condition_variable changed;
  int uninterrupted = 0;
  bool is_ending = false;
  std::vector<std::function<void()>> last_words;
};

/// Never destroyed, since its thread outlives main.
StopWatcher& stop_watcher = *new StopWatcher;

void on_stop_signal(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  long first = 0;
  if (first_signal_time.compare_exchange_strong(first, now.tv_sec + 1)) {
    sem_post(&stop_watcher.signalled);
    return;
  }
  // A wrapper may pass one signal on twice, so only a late repeat counts as impatience.
  if (signal == SIGINT && now.tv_sec > first) _exit(1);
}

sigset_t only_sigterm() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  return signals;
}

/// Or the report's Python would go on writing to a folder that is no longer locked.
void end_child_processes() {
  for (const auto& process : std::filesystem::directory_iterator("/proc")) {
    // The line is "id (name) state parent ...", and the name may hold any letter.
    std::ostringstream text;
    text << std::ifstream(process.path() / "stat").rdbuf();
    const std::string line = text.str();
    std::istringstream fields(line.substr(line.rfind(')') + 1));
    char state = 0;
    pid_t parent = 0;
    if (fields >> state >> parent && parent == getpid()) kill(std::stoi(line), SIGTERM);
  }
}

[[noreturn]] void abandon_work(int exit_status) {
  std::unique_lock lock(stop_watcher.mutex);
  stop_watcher.is_ending = true;
  stop_watcher.changed.wait(lock, [] { return stop_watcher.uninterrupted == 0; });
  auto& steps = stop_watcher.last_words;
  steps.insert(steps.begin(), end_child_processes);
  for (; !steps.empty(); steps.pop_back()) {
    try {
      steps.back()();
    } catch (const std::exception& error) {
      std::fprintf(stderr, "error: %s\n", error.what());
    }
  }
  _exit(exit_status);
}

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  const sigset_t sigterm = only_sigterm();
  pthread_sigmask(SIG_UNBLOCK, &sigterm, nullptr);
  // A closed pipe must not end a long run, and a file size limit is better told as an error.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool stop_requested() {
  // One that was sent to this thread alone never comes to the thread that waits for it.
  sigset_t pending;
  if (sigpending(&pending) == 0 && sigismember(&pending, SIGTERM) == 1) on_stop_signal(SIGTERM);
  return first_signal_time.load(std::memory_order_relaxed) != 0;
}

void watch_stop_signals(int exit_status) {
  catch_stop_signals();
  // METIS puts in its own handler for SIGTERM, which jumps out of whatever thread it meets, and
  // then restores ours for one use only. A blocked signal that is waited for calls no handler.
  const sigset_t sigterm = only_sigterm();
  pthread_sigmask(SIG_BLOCK, &sigterm, nullptr);
  std::thread([=] {
    for (int signal = 0; sigwait(&sigterm, &signal) == 0;) on_stop_signal(signal);
  }).detach();
  std::thread([=] {
    while (!stop_requested()) sem_wait(&stop_watcher.signalled);
    // A launcher ends all ranks when one leaves, and the first has the summary to write.
    const double seconds = seconds_to_stop + (dem::own_rank() > 0 ? 2 : 0);
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
    abandon_work(exit_status);
  }).detach();
}

Uninterrupted::Uninterrupted() {
  std::unique_lock lock(stop_watcher.mutex);
  stop_watcher.changed.wait(lock, [] { return !stop_watcher.is_ending; });
  ++stop_watcher.uninterrupted;
}

Uninterrupted::~Uninterrupted() {
  const std::lock_guard lock(stop_watcher.mutex);
  --stop_watcher.uninterrupted;
  stop_watcher.changed.notify_all();
}

LastWords::LastWords(std::function<void()> say) {
  const std::lock_guard lock(stop_watcher.mutex);
  stop_watcher.last_words.push_back(std::move(say));
}

LastWords::~LastWords() {
  // Waits for the end if it has begun, or the main thread would take these words away from it.
  const Uninterrupted unless_ending;
  const std::lock_guard lock(stop_watcher.mutex);
  stop_watcher.last_words.pop_back();
}

}  // namespace arenite::app
