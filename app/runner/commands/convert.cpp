#include <fmt/format.h>

#include <stdexcept>

#include "app/runner/commands/commands.hpp"
#include "app/runner/input/doubts.hpp"
#include "app/runner/input/reading_keys.hpp"
#include "app/runner/input/toml.hpp"
#include "app/runner/run/console.hpp"
#include "app/runner/run/machine.hpp"
#include "io/formats/conversion.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::app {
namespace {

io::ExportFormat export_format(const ConvertOptions& options) {
  using enum io::ExportFormat;
  const std::filesystem::path target = io::lower_case(options.to);
  const std::string kind =
      options.format.empty() ? target.extension().string() : "." + options.format;
  if (kind == ".csv") return csv;
  if (kind == ".vtu") return vtu;
  if (kind == ".data" || kind == ".lmp" ||
      (target.stem() == "data" && kind != ".h5" && kind != ".vtk" && kind != ".gz"))
    return data;
  throw std::invalid_argument(
      options.to + ": the name tells no format; end it in .data, .csv or .vtu, or give --format");
}

/// Returns the doubts about their values.
std::vector<std::string> read_conversion_keys(const std::vector<std::string>& settings,
                                              io::Conversion& conversion) {
  Value table;
  table.place = "--set";
  for (const std::string& setting : settings) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos)
      throw std::invalid_argument(fmt::format("--set {}: must be KEY=VALUE", setting));
    std::string_view name = io::without_blanks_around(std::string_view(setting).substr(0, equals));
    if (name.starts_with("load.")) name.remove_prefix(5);
    table.set(std::string(name), parse_loose_value(setting.substr(equals + 1), "--set " + setting));
  }
  Keys keys;
  declare_reading_keys(keys, conversion.reading, conversion.stage, conversion.box);
  keys.add("periodic", conversion.periodic, "For all axes or for each.");
  keys.add("density", conversion.density, "In place of the file's.").unit("kg/m3").positive();
  keys.add("dimension", conversion.dimension, "In place of what the grains show.").between(2, 3);
  keys.read(table);
  return doubt_keys(table);
}

void check_conversion_target(const ConvertOptions& options) {
  std::error_code ignored;
  if (!std::filesystem::exists(options.to, ignored)) return;
  const char* cause = std::filesystem::equivalent(options.from, options.to, ignored)
                          ? "is the file to read; give another name"
                      : !std::filesystem::is_regular_file(options.to, ignored)
                          ? "is not a regular file"
                      : !options.overwrite ? "exists already; give another name, or --overwrite"
                                           : nullptr;
  if (cause != nullptr) throw std::invalid_argument(fmt::format("{}: {}", options.to, cause));
}

}  // namespace

int convert_command(const ConvertOptions& options) {
  io::Conversion conversion{options.from, options.to, export_format(options)};
  Console console;
  for (const std::string& doubt : read_conversion_keys(options.settings, conversion)) {
    console.line("warning: " + doubt);
  }
  check_conversion_target(options);
  io::ForeignPacking packing;
  with_threads(1, [&] { packing = io::convert_packing(conversion); });
  for (const std::string& warning : packing.warnings) console.line("warning: " + warning);
  for (const std::string& note : packing.notes) print_out(note + "\n");
  print_out(fmt::format("Wrote {} grains in {}D to {}\n", packing.grains.size(),
                        packing.is_plane ? 2 : 3, options.to));
  return exit_done;
}

}  // namespace arenite::app
