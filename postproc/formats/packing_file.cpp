#include "postproc/formats/packing_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "postproc/formats/lammps_data.hpp"
#include "postproc/formats/lammps_dump.hpp"
#include "postproc/formats/lines.hpp"
#include "postproc/formats/packing_table.hpp"

namespace arenite::postproc {
namespace {

enum class PackingFormat : std::uint8_t { data, dump, table };

PackingFormat packing_format(std::string_view text, const std::string& file) {
  Lines lines(text, file);
  if (!lines.next()) lines.fail("the file is empty");
  const bool is_named_data = file.ends_with(".data") || file.ends_with(".lmp");
  bool has_rows = false;
  for (int count = 0; count < 50 && !lines.fields().empty(); ++count, lines.next()) {
    const std::string words = lines.words();
    if (words.starts_with("item: ")) return PackingFormat::dump;
    if (words.ends_with(" xlo xhi") || words.ends_with(" avec") || words == "atoms")
      return PackingFormat::data;
    if (words == "$meshformat")
      lines.fail("this is a Gmsh mesh, which the stage `continuum` reads");
    if (words.starts_with("facet normal"))
      lines.fail("this is an STL file, which the stage `wall` reads");
    if (words.starts_with("<vtkfile") || words.starts_with("dataset ")) {
      lines.fail("VTK files are not read; save the points as CSV from ParaView");
    }
    if (lines.words(1) == "atom types") return PackingFormat::data;
    has_rows = has_rows || (lines.is_number(0) && lines.is_number(1)) ||
               std::ranges::count(words, ',') > 1;
  }
  // What is left of a damaged data file is best explained by that reader.
  return is_named_data && !has_rows ? PackingFormat::data : PackingFormat::table;
}

ForeignPacking parse_by_format(std::string_view text, const std::string& file,
                               const ReadSettings& settings) {
  const PackingFormat format = packing_format(text, file);
  if (format == PackingFormat::table) {
    refuse_other_keys(settings, {"units", "length_unit", "columns", "radii", "decimal"}, file,
                      "a table");
    return parse_packing_table(text, file, settings);
  }
  if (format == PackingFormat::data) {
    refuse_other_keys(settings, {"units", "length_unit"}, file, "a data file");
  } else {
    refuse_other_keys(settings, {"units", "length_unit", "columns", "radii", "timestep"}, file,
                      "a dump");
  }
  ForeignPacking packing = format == PackingFormat::data ? parse_lammps_data(text, file)
                                                         : parse_lammps_dump(text, file, settings);
  convert_to_si(packing, settings);
  return packing;
}

void give_radii(ForeignPacking& packing, const std::vector<double>& radii) {
  for (ForeignGrain& grain : packing.grains) {
    if (radii.size() > 1 && grain.type > std::ssize(radii)) {
      throw std::invalid_argument(fmt::format("{}:{}: type {} has no entry in the key `radii`",
                                              packing.file, grain.line, grain.type));
    }
    grain.radius = radii[radii.size() > 1 ? grain.type - 1 : 0];
  }
}

}  // namespace

void refuse_other_keys(const ReadSettings& settings, const std::vector<std::string>& useful,
                       const std::string& file, const std::string& format) {
  for (const auto& [key, is_given] :
       {std::pair("units", !settings.units.empty()),
        std::pair("length_unit", !settings.length_unit.empty()),
        std::pair("columns", !settings.columns.empty()),
        std::pair("radii", !settings.radii.empty()),
        std::pair("timestep", settings.timestep.has_value()),
        std::pair("decimal", settings.decimal != DecimalMark::detect)}) {
    if (!is_given || std::ranges::count(useful, key) > 0) continue;
    throw std::invalid_argument(
        fmt::format("{}: it is {}; leave out the key `{}`", file, format, key));
  }
}

ForeignPacking parse_packing(std::string_view text, const std::string& file,
                             const ReadSettings& settings) {
  if (!settings.units.empty() && !settings.length_unit.empty()) {
    throw std::invalid_argument(file + ": give only one of the keys `units` and `length_unit`");
  }
  ForeignPacking packing = parse_by_format(text, file, settings);
  if (!settings.radii.empty()) give_radii(packing, settings.radii);
  align_with_axes(packing);
  return packing;
}

}  // namespace arenite::postproc
