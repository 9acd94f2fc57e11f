#pragma once

// Runs the real program in a temporary folder, and reads what it wrote.
//
//   Workspace workspace;
//   const Run run = workspace.run_shipped("response-2d", {"pack.grains=500"});
//   BOOST_TEST_REQUIRE(run.status == 0, run.output);
//   BOOST_TEST(run.result("moduli.coordination") > 4);

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace arenite::tests {

using Words = std::vector<std::string>;

/// A launcher of two ranks on this machine, which talk through shared memory.
inline const Words two_ranks{"mpirun",
                             "--allow-run-as-root",
                             "--oversubscribe",
                             "-n",
                             "2",
                             "--mca",
                             "plm",
                             "isolated",
                             "--mca",
                             "oob_tcp_if_include",
                             "lo",
                             "--mca",
                             "pml",
                             "ob1",
                             "--mca",
                             "btl",
                             "self,vader"};

/// A finished call of the program.
struct Run {
  int status = 0;                ///< 128 + the signal, if one ended it
  std::string output;            ///< standard output and error together
  std::filesystem::path folder;  ///< of its results
  std::string summary;           ///< summary.json as the call left it; empty if there is none

  [[nodiscard]] bool says(const std::string& text) const;
  /// "STAGE.KEY" of the summary's results. Like the next three, it throws if there is no such
  /// entry.
  [[nodiscard]] double result(const std::string& path) const;
  /// An entry of the summary by JSON pointer, such as "/members/0/results/pack/pressure".
  [[nodiscard]] double number(const std::string& pointer) const;
  /// An entry as JSON, with all digits; a string comes without its quotes.
  [[nodiscard]] std::string text(const std::string& pointer) const;
  [[nodiscard]] std::size_t count(const std::string& pointer) const;
  [[nodiscard]] bool has(const std::string& pointer) const;
};

/// A call that is still going.
struct Process {
  pid_t id = 0;
  std::filesystem::path log;
  std::filesystem::path folder;

  /// Throws std::logic_error if a stage or an analysis recorded a result that it does not declare.
  [[nodiscard]] Run wait() const;
};

/// `drill` is the runner with the stages of tests/app/drill in place of the real ones.
enum class Program { arenite, drill };

/// A temporary folder, which is the program's working directory and goes with this object.
class Workspace {
 public:
  explicit Workspace(Program program = Program::arenite);
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::filesystem::path& name, const std::string& text);

  /// `arenite run` with a --set for each setting. Unless the flags say otherwise, it has one thread
  /// and a new folder. It draws no report unless they hold the harness's own "--report".
  Run run(const std::filesystem::path& case_file, const Words& settings = {},
          const Words& flags = {});
  /// Writes case.toml and runs it. "$DATA" in the text stands for tests/data.
  Run run_text(std::string text, const Words& settings = {}, const Words& flags = {});
  /// Runs cases/NAME.toml.
  Run run_shipped(const std::string& name, const Words& settings = {}, const Words& flags = {});
  Process start(const std::filesystem::path& case_file, const Words& settings, const Words& flags);
  /// Any other call, such as {"check", "case.toml"}.
  Run command(const Words& words);

  Words environment;  ///< NAME=VALUE, added for the program
  Words launcher;     ///< a command that gets the program and its arguments

 private:
  Process spawn(Words words, const std::filesystem::path& folder);

  Program program_;
  std::filesystem::path path_;
  int calls_ = 0;
};

/// A path in the checkout.
std::filesystem::path source_path(const std::string& relative);

/// Throws std::runtime_error if the file cannot be read.
std::string file_bytes(const std::filesystem::path& file);

}  // namespace arenite::tests
