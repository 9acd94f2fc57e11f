// A libFuzzer target over every parser of users' files. An input's first byte picks the parser and
// its second the settings. A parser may throw std::invalid_argument; all else is a finding.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <stdexcept>

#include "app/runner/input/toml.hpp"
#include "io/files/text.hpp"
#include "io/formats/gmsh.hpp"
#include "io/formats/packing_file.hpp"
#include "io/formats/packing_writers.hpp"
#include "io/formats/size_tables.hpp"
#include "io/formats/stl.hpp"
#include "io/formats/units.hpp"

namespace arenite::io {
namespace {

void insist(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

void try_packing(const std::string& text, unsigned choice) {
  ReadSettings settings;
  if (choice == 1) settings.length_unit = "mm";
  if (choice == 2) settings.columns = {"x", "y", "z", "diameter"};
  if (choice == 3) settings.radii = {1, 2};
  if (choice == 4) settings.timestep = 1;
  if (choice == 5) settings.decimal = DecimalMark::comma;
  const ForeignPacking packing = parse_packing(text, "file", settings);
  insist(!packing.grains.empty(), "a packing has grains");
  for (const ForeignGrain& grain : packing.grains) insist(grain.type >= 1, "types count from 1");
  std::ostringstream written;
  write_packing_csv(written, packing);
}

void try_table(const std::string& text, unsigned choice) {
  const TextTable table(text, "file", static_cast<DecimalMark>(choice % 3));
  static_cast<void>(table.find({"q", "2"}));
  for (std::size_t column = 0; column < table.headings().size(); ++column) {
    insist(table.numbers(column).size() == table.rows(), "a column has a value in each row");
  }
}

void try_sizes(const std::string& text, unsigned choice, bool is_sieve_curve) {
  SizeTableSettings settings;
  if (choice == 1) settings.size_unit = "mm";
  if (choice == 2) settings.amount_column = "2";
  if (choice == 3 || choice == 4) settings.smallest_diameter = 2e-4;
  if (choice == 4) settings.largest_diameter = 3e-3;
  if (choice > 4) settings.amounts = static_cast<SieveAmounts>(choice - 4);
  const dem::SizeDistribution sizes =
      (is_sieve_curve ? parse_sieve_curve : parse_diameter_list)(text, "file", settings).sizes;
  const std::vector<double>& range = is_sieve_curve ? sizes.grading.radii : sizes.radii;
  for (std::size_t rank = 0; rank < 5; ++rank) {
    const double radius = sizes.radius_at(rank, 5);
    insist(radius > 0.999 * range.front() && radius < 1.001 * range.back(), "sizes are in range");
  }
}

void try_mesh(const std::string& text) {
  const GmshFile mesh = parse_gmsh(text, "file");
  for (const GmshElement& element : mesh.elements) {
    for (const int node : element.corners) {
      insist(node >= 0 && node < std::ssize(mesh.nodes), "an element's nodes exist");
    }
  }
}

void try_case(const std::string& text) {
  const app::Value tree = app::parse_toml(text, "file");
  static_cast<void>(app::toml_document(tree));
  static_cast<void>(app::flatten_table(tree));
}

void try_input(std::string_view bytes, char parser, unsigned choice) {
  if (parser == 'w') return static_cast<void>(parse_stl(bytes, "file"));
  if (parser == 'v') return static_cast<void>(app::parse_loose_value(std::string(bytes), "--set"));
  if (parser == 'u') return static_cast<void>(parse_quantity(bytes).in(choice == 0 ? "Pa" : "m/s"));
  const std::string text = decode_text(bytes);
  if (parser == 'p') try_packing(text, choice);
  if (parser == 't') try_table(text, choice);
  if (parser == 's' || parser == 'l') try_sizes(text, choice, parser == 's');
  if (parser == 'm') try_mesh(text);
  if (parser == 'c') try_case(text);
}

}  // namespace
}  // namespace arenite::io

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return 0;
  try {
    arenite::io::try_input({reinterpret_cast<const char*>(data) + 2, size - 2},
                           static_cast<char>(data[0]), data[1] % 8);
  } catch (const std::invalid_argument&) {
    return 0;
  }
  return 0;
}
