#include <CLI/CLI.hpp>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>

#include "app/runner/commands/commands.hpp"
#include "app/runner/run/machine.hpp"
#include "io/files/limits.hpp"

namespace arenite::app {
namespace {

constexpr int most_threads = 4096;

struct CommandLine {
  RunOptions options;
  ConvertOptions conversion;
  std::string case_file;
  std::string folder;
  std::string name;
  bool resume = false;
  bool overwrite = false;
  bool no_report = false;
  bool markdown = false;
};

void add_case_options(CLI::App& command, CommandLine& line) {
  command.add_option("case", line.case_file, "The case's TOML file")->required();
  command.add_option("--set", line.options.settings, "Changes a key; may be given many times")
      ->type_name("NAME.KEY=VALUE")
      ->allow_extra_args(false);
  command.add_option("--threads", line.options.threads, "Default: the cores that may be used")
      ->check(CLI::Range(1, most_threads));
}

void add_convert_options(CLI::App& command, ConvertOptions& options) {
  command.add_option("from", options.from, "Any file that the stage load reads")->required();
  command.add_option("to", options.to, "NAME.data for LAMMPS, NAME.csv, or NAME.vtu for ParaView")
      ->required();
  command.add_option("--format", options.format, "Default: told from the target's name")
      ->check(CLI::IsMember({"data", "csv", "vtu"}));
  command
      .add_option("--set", options.settings,
                  "A key of load, density or dimension; may be given many times")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command.add_flag("--overwrite", options.overwrite, "Replace the target");
}

void add_commands(CLI::App& program, CommandLine& line) {
  CLI::App* run = program.add_subcommand("run", "Run a case");
  add_case_options(*run, line);
  run->add_option("--out", line.folder, "The folder for results; default: results/CASE")
      ->type_name("DIR");
  CLI::Option* resume = run->add_flag("--resume", line.resume, "Go on with the run in the folder");
  run->add_flag("--overwrite", line.overwrite, "Replace the run in the folder")->excludes(resume);
  run->add_flag("--no-report", line.no_report, "Save the results, but draw no report");
  run->add_flag("--alone", line.options.alone, "Do not join the other tasks of mpirun or srun");

  add_case_options(*program.add_subcommand("check", "Validate a case and estimate its memory"),
                   line);

  CLI::App* copy = program.add_subcommand("new", "List the shipped cases, or copy one");
  copy->add_option("name", line.name, "The case to copy");
  copy->add_option("target", line.folder, "A file or folder; default: the working directory");

  CLI::App* keys = program.add_subcommand("keys", "Print the reference of case keys");
  keys->add_option("topic", line.name, "Only this table, stage kind or analysis kind");
  keys->add_flag("--markdown", line.markdown, "As docs/keys.md has it");

  program.add_subcommand("report", "Draw the report of a run again")
      ->add_option("folder", line.folder, "The run's folder")
      ->required();

  add_convert_options(*program.add_subcommand("convert", "Write a packing in another format"),
                      line.conversion);
}

int run_program(int count, char** words) {
  CLI::App program("Arenite: grains by the discrete element method, beside continuum solutions",
                   "arenite");
  program.set_version_flag("--version", "arenite " ARENITE_VERSION);
  program.require_subcommand(0, 1);
  CommandLine line;
  line.options.threads = default_threads();
  add_commands(program, line);
  try {
    program.parse(count, words);
  } catch (const CLI::ParseError& error) {
    return program.exit(error) == 0 ? exit_done : exit_bad_input;
  }
  io::set_memory_for_reading(usable_memory());
  RunOptions& options = line.options;
  options.case_file = line.case_file;
  options.out = line.folder;
  options.report = !line.no_report;
  if (line.resume) options.reuse = Reuse::resume;
  if (line.overwrite) options.reuse = Reuse::overwrite;

  if (program.got_subcommand("run")) return run_command(options);
  if (program.got_subcommand("check")) return check_command(options);
  if (program.got_subcommand("new")) return new_command(line.name, line.folder);
  if (program.got_subcommand("keys")) return keys_command(line.name, line.markdown);
  if (program.got_subcommand("report")) return report_command(line.folder);
  if (program.got_subcommand("convert")) return convert_command(line.conversion);
  std::cerr << program.help();
  return exit_bad_input;
}

}  // namespace
}  // namespace arenite::app

int main(int count, char** words) {
  try {
    const char* name = std::getenv("ARENITE_INSTRUCTION_SET");
    if (name != nullptr && *name != '\0') arenite::app::pin_instruction_set(name);
    return arenite::app::run_program(count, words);
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    const bool is_bad_input = dynamic_cast<const std::invalid_argument*>(&error) != nullptr;
    return is_bad_input ? arenite::app::exit_bad_input : arenite::app::exit_failed;
  }
}
