#include "tests/app/harness.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>
#include <stdexcept>

namespace arenite::tests {
namespace {

nlohmann::json summary_entry(const Run& run, const std::string& pointer) {
  if (!run.has(pointer)) {
    throw std::runtime_error("summary.json has no " + pointer + "; the run said:\n" + run.output);
  }
  return nlohmann::json::parse(run.summary).at(nlohmann::json::json_pointer(pointer));
}

std::vector<char*> null_ended(Words& words) {
  std::vector<char*> pointers(words.size() + 1, nullptr);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

}  // namespace

bool Run::says(const std::string& text) const {
  return output.find(text) != std::string::npos;
}

double Run::result(const std::string& path) const {
  std::string pointer = "/results/" + path;
  std::ranges::replace(pointer, '.', '/');
  return number(pointer);
}

double Run::number(const std::string& pointer) const {
  const nlohmann::json entry = summary_entry(*this, pointer);
  return entry.is_null() ? NAN : entry.get<double>();
}

std::string Run::text(const std::string& pointer) const {
  const nlohmann::json entry = summary_entry(*this, pointer);
  return entry.is_string() ? entry.get<std::string>() : entry.dump();
}

std::size_t Run::count(const std::string& pointer) const {
  return summary_entry(*this, pointer).size();
}

bool Run::has(const std::string& pointer) const {
  return !summary.empty() &&
         nlohmann::json::parse(summary).contains(nlohmann::json::json_pointer(pointer));
}

Run Process::wait() const {
  int status = 0;
  if (waitpid(id, &status, 0) != id) throw std::runtime_error("the program was lost");
  const std::filesystem::path summary = folder / "summary.json";
  Run run{WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), file_bytes(log), folder,
          std::filesystem::exists(summary) ? file_bytes(summary) : ""};
  if (const auto at = run.summary.find(" is an undeclared result"); at != std::string::npos) {
    const auto start = run.summary.rfind('"', at) + 1;
    throw std::logic_error(run.summary.substr(start, run.summary.find('"', at) - start));
  }
  return run;
}

Workspace::Workspace(Program program) : program_(program) {
  std::string name = std::filesystem::temp_directory_path() / "arenite-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

Workspace::~Workspace() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Workspace::write(const std::filesystem::path& name, const std::string& text) {
  std::filesystem::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << text;
  return path_ / name;
}

Run Workspace::run(const std::filesystem::path& case_file, const Words& settings,
                   const Words& flags) {
  return start(case_file, settings, flags).wait();
}

Run Workspace::run_text(std::string text, const Words& settings, const Words& flags) {
  for (auto at = text.find("$DATA"); at != std::string::npos; at = text.find("$DATA", at + 1)) {
    text.replace(at, 5, source_path("tests/data").string());
  }
  write("case.toml", text);
  return run("case.toml", settings, flags);
}

Run Workspace::run_shipped(const std::string& name, const Words& settings, const Words& flags) {
  return run(source_path("cases/" + name + ".toml"), settings, flags);
}

Process Workspace::start(const std::filesystem::path& case_file, const Words& settings,
                         const Words& flags) {
  Words words{"run", case_file.string()};
  for (const std::string& setting : settings) words.insert(words.end(), {"--set", setting});
  words.insert(words.end(), flags.begin(), flags.end());
  if (std::erase(words, "--report") == 0) words.emplace_back("--no-report");
  const auto value_of = [&](const std::string& flag, const std::string& otherwise) {
    if (std::ranges::find(words, flag) == words.end()) words.insert(words.end(), {flag, otherwise});
    return *(std::ranges::find(words, flag) + 1);
  };
  value_of("--threads", "1");
  const std::string folder = value_of("--out", "run" + std::to_string(calls_));
  return spawn(words, path_ / folder);
}

Run Workspace::command(const Words& words) {
  return spawn(words, path_).wait();
}

Process Workspace::spawn(Words words, const std::filesystem::path& folder) {
  words.insert(words.begin(), program_ == Program::drill ? ARENITE_DRILL_PROGRAM : ARENITE_PROGRAM);
  words.insert(words.begin(), launcher.begin(), launcher.end());
  Words variables = environment;
  // Tests may ask for more threads than there are cores.
  variables.emplace_back("OMP_WAIT_POLICY=passive");
  for (char** variable = environ; *variable != nullptr; ++variable)
    variables.emplace_back(*variable);

  Process process{0, path_ / ("log" + std::to_string(calls_++)), folder};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, path_.c_str());
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, process.log.c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  const int error = posix_spawnp(&process.id, words[0].c_str(), &actions, nullptr,
                                 null_ended(words).data(), null_ended(variables).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start " + words[0]);
  return process;
}

std::filesystem::path source_path(const std::string& relative) {
  return std::filesystem::path(ARENITE_SOURCE_DIR) / relative;
}

std::string file_bytes(const std::filesystem::path& file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream) throw std::runtime_error("cannot read " + file.string());
  std::ostringstream bytes;
  bytes << stream.rdbuf();
  return bytes.str();
}

}  // namespace arenite::tests
