#include "io/formats/lethe_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

struct LetheParameter {
  std::string value;
  std::string place;
};

/// By "subsection/name", with the innermost subsection only.
std::map<std::string, LetheParameter> lethe_parameters(std::string_view text,
                                                       const std::string& file) {
  std::map<std::string, LetheParameter> parameters;
  std::vector<std::string> sections{""};
  for (Lines lines(text, file); lines.next();) {
    const std::string first = lower_case(lines.fields().front());
    if (first == "subsection") sections.push_back(lines.words(1));
    if (first == "end" && sections.size() > 1) sections.pop_back();
    if (first != "set") continue;
    const std::string place = lines.place();
    std::string setting = fmt::to_string(fmt::join(lines.fields(), " ")).substr(3);
    while (setting.ends_with('\\') && lines.next()) {
      setting.pop_back();
      setting += fmt::to_string(fmt::join(lines.fields(), " "));
    }
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos) lines.fail("the line lacks its \"=\"");
    const std::string_view whole = setting;
    parameters[sections.back() + "/" + lower_case(without_blanks_around(whole.substr(0, equals)))] =
        {std::string(without_blanks_around(whole.substr(equals + 1))), place};
  }
  if (sections.size() > 1) {
    throw std::invalid_argument(fmt::format("{}: the subsection {} has no \"end\"; is it cut off?",
                                            file, quoted_excerpt(sections.back())));
  }
  return parameters;
}

std::vector<double> lethe_numbers(const LetheParameter& parameter) {
  std::vector<double> numbers;
  for (const std::string& cell : split_cells(parameter.value, ',')) {
    const std::optional<double> number = cell.empty() ? std::nullopt : parse_real(cell);
    if (!number) {
      throw std::invalid_argument(
          fmt::format("{}: {} is not a number", parameter.place, quoted_excerpt(cell)));
    }
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace

PointArrays parse_lethe_list(std::string_view text, const std::string& file) {
  auto parameters = lethe_parameters(text, file);
  const std::string method = parameters["insertion info/insertion method"].value;
  if (method == "file") {
    throw std::invalid_argument(
        file + ": Lethe inserts these grains from the file that it names; give that file instead");
  }
  PointArrays points{.points = lethe_numbers(parameters["insertion info/list x"]).size()};
  if ((!method.empty() && method != "list") || points.points == 0) {
    throw std::invalid_argument(
        file + ": this parameter file of Lethe lists no grains; give the .pvd or .pvtu of its run");
  }
  // Lethe leaves a short list of velocities at zero, and sizes to the first type's distribution.
  const auto add_list = [&](const std::string& name, const std::string& column, bool may_be_short) {
    const LetheParameter& parameter = parameters["insertion info/list " + name];
    std::vector<double> values = lethe_numbers(parameter);
    if (values.empty()) return;
    if (values.size() > points.points || (values.size() < points.points && !may_be_short)) {
      throw std::invalid_argument(fmt::format("{}: list {} has {} values, but list x has {}",
                                              parameter.place, name, values.size(), points.points));
    }
    values.resize(points.points);
    points.arrays.push_back({column, 1, std::move(values)});
  };
  const auto add_of_type = [&](const std::string& name, const std::string& column) {
    const std::vector<double> values = lethe_numbers(parameters["particle type 0/" + name]);
    if (values.size() != 1) return;
    points.arrays.push_back({column, 1, std::vector(points.points, values[0])});
    points.notes.push_back(fmt::format("All grains get the {} of particle type 0.", column));
  };
  for (const std::string axis : {"x", "y", "z"}) {
    add_list(axis, axis, false);
    add_list("velocity " + axis, "v" + axis, true);
    add_list("omega " + axis, "omega" + axis, true);
  }
  const std::vector<double> sizes = lethe_numbers(parameters["insertion info/list diameters"]);
  const std::string spread = parameters["particle type 0/size distribution type"].value;
  if (std::ranges::any_of(sizes, [](double size) { return size > 0; })) {
    add_list("diameters", "diameter", false);
  } else if (spread.empty() || spread == "uniform") {
    add_of_type("diameter", "diameter");
  }
  add_of_type("density particles", "density");
  return points;
}

}  // namespace arenite::io
