#include "io/formats/packing_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/formats/lammps_data.hpp"
#include "io/formats/lammps_dump.hpp"
#include "io/formats/lethe_list.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/packing_table.hpp"
#include "io/formats/vtk.hpp"

namespace arenite::io {
namespace {

enum class PackingFormat : std::uint8_t { data, dump, table, legacy_vtk, vtk_xml, lethe };

constexpr const char* text_dump_advice =
    "write a text dump with `dump custom` and the columns id type x y z radius";

/// Files that users take for packings, known by their first bytes.
void refuse_saved_states(std::string_view bytes, const std::string& file) {
  const std::string_view start = bytes.substr(0, 200);
  const auto refuse_if = [&](std::string_view mark, const char* kind, const char* advice) {
    if (start.find(mark) == std::string_view::npos) return;
    throw std::invalid_argument(fmt::format("{}: this is {}; {}", file, kind, advice));
  };
  refuse_if("LammpS RestartT", "a restart file of LAMMPS",
            "turn it into a data file with `lmp -restart2data FILE NEW.data`");
  if (start.starts_with('\0')) {
    refuse_if("LIGGGHTS", "a restart file of LIGGGHTS",
              "turn it into a data file with `read_restart` and `write_data`");
  }
  for (const char* mark : {"DUMPCUSTOM", "DUMPATOM"}) {
    refuse_if(mark, "a binary dump of LAMMPS", text_dump_advice);
  }
  refuse_if("serialization::archive", "a saved simulation of Yade or a checkpoint of Lethe",
            "write the spheres with Yade's `export.text`, or give Lethe's .pvd or .pvtu");
  refuse_if("creator: LAMMPS", "a YAML dump of LAMMPS", text_dump_advice);
  refuse_if("Number of particles =", "a CFG dump of LAMMPS", text_dump_advice);
}

/// The same, known by one of their first lines.
void refuse_other_texts(const Lines& lines, const std::string& words) {
  if (words == "$meshformat") lines.fail("this is a Gmsh mesh, which the stage `continuum` reads");
  if (words.starts_with("facet normal"))
    lines.fail("this is an STL file, which the stage `wall` reads");
  if (words.starts_with("atom_style ") && lines.line() > 1) {
    lines.fail(
        "this is a script or a log of LAMMPS or LIGGGHTS; give the file that its "
        "`write_data` or `dump custom` writes");
  }
  if (words.starts_with("atoms. timestep:")) {
    lines.fail(fmt::format("this is an XYZ dump, which has no sizes; {}", text_dump_advice));
  }
}

PackingFormat packing_format(std::string_view text, const std::string& file) {
  if (is_legacy_vtk(text)) return PackingFormat::legacy_vtk;
  if (is_vtk_xml(text)) return PackingFormat::vtk_xml;
  Lines lines(text, file);
  if (!lines.next()) lines.fail("the file is empty");
  const bool is_named_data = file.ends_with(".data") || file.ends_with(".lmp");
  bool has_rows = false;
  for (int count = 0; count < 50 && !lines.fields().empty(); ++count, lines.next()) {
    const std::string words = lines.words();
    if (words.starts_with("item: ")) return PackingFormat::dump;
    if (words.ends_with(" xlo xhi") || words.ends_with(" avec") || words == "atoms")
      return PackingFormat::data;
    if (words.starts_with("subsection ") || words.starts_with("set list "))
      return PackingFormat::lethe;
    refuse_other_texts(lines, words);
    if (lines.words(1) == "atom types") return PackingFormat::data;
    has_rows = has_rows || (lines.is_number(0) && lines.is_number(1)) ||
               std::ranges::count(words, ',') > 1;
  }
  // What is left of a damaged data file is best explained by that reader.
  return is_named_data && !has_rows ? PackingFormat::data : PackingFormat::table;
}

ForeignPacking parse_in_own_units(std::string_view text, PackingFormat format,
                                  const std::string& file, const ReadSettings& settings) {
  if (format == PackingFormat::dump) {
    refuse_other_keys(settings, {"units", "length_unit", "columns", "radii", "timestep"}, file,
                      "a dump");
    return parse_lammps_dump(text, file, settings);
  }
  const std::vector<std::string> useful{"units", "length_unit", "columns", "radii"};
  if (format == PackingFormat::data) {
    refuse_other_keys(settings, useful, file, "a data file");
    return parse_lammps_data(text, file, settings);
  }
  if (format == PackingFormat::lethe) {
    refuse_other_keys(settings, useful, file, "a parameter file of Lethe");
    return packing_of_points(parse_lethe_list(text, file), file, settings);
  }
  refuse_other_keys(settings, useful, file, "a VTK file");
  return packing_of_points(
      format == PackingFormat::vtk_xml ? parse_vtk_xml(text, file) : parse_legacy_vtk(text, file),
      file, settings);
}

ForeignPacking parse_by_format(std::string_view text, const std::string& file,
                               const ReadSettings& settings) {
  const PackingFormat format = packing_format(text, file);
  if (format == PackingFormat::table) return parse_packing_table(text, file, settings);
  ForeignPacking packing = parse_in_own_units(text, format, file, settings);
  convert_to_si(packing, settings);
  return packing;
}

void give_radii(ForeignPacking& packing, const std::vector<double>& radii) {
  const std::map<int, std::string> types = types_in(packing);
  for (ForeignGrain& grain : packing.grains) {
    const std::optional<std::size_t> entry =
        radii.size() == 1 ? 0 : entry_for_type(grain.type, types, radii.size());
    if (!entry) {
      throw std::invalid_argument(fmt::format("{}: type {} has no entry in the key `radii`",
                                              packing.place(grain.line),
                                              grain.type - 1 + packing.first_type));
    }
    grain.radius = radii[*entry];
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

ForeignPacking read_packing(const std::filesystem::path& file, const ReadSettings& settings) {
  const std::string name = file.string();
  std::string content = read_bytes(file, bulk_file_limit);
  refuse_saved_states(content, name);
  if (!is_binary_vtk(content)) content = decode_file(content, name);
  return parse_packing(content, name, settings);
}

}  // namespace arenite::io
