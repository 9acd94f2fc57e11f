#include "io/formats/lammps_dump.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/files/limits.hpp"
#include "io/formats/grain_columns.hpp"
#include "io/formats/lines.hpp"

namespace arenite::io {
namespace {

class LammpsDumpParser {
 public:
  LammpsDumpParser(std::string_view text, const std::string& file, const ReadSettings& settings)
      : lines_(text, file), settings_(settings), most_rows_(std::ranges::count(text, '\n') + 1) {
    packing_.file = file;
  }

  ForeignPacking parse() {
    choose_frame();
    std::int64_t atoms = -1;
    for (next_line(); !lines_.words().starts_with("item: atoms"); next_line()) {
      const std::string item = lines_.words();
      if (item.starts_with("item: box bounds")) {
        read_box(item);
      } else if (item == "item: number of atoms") {
        next_line();
        atoms = lines_.integer(0, "the number of atoms");
        if (atoms < 1)
          lines_.fail("this frame has no atoms; choose another with the key `timestep`");
      } else if (item == "item: time") {
        next_line();
      } else if (item == "item: number of entries") {
        lines_.fail("this is a dump of contacts or bonds; give one of atoms");
      } else {
        lines_.fail(fmt::format("{} is no item of a dump of atoms{}", quoted_excerpt(item),
                                lines_.lacks_line_break() ? cut_hint() : ""));
      }
    }
    if (atoms < 0) lines_.fail("the frame has no item NUMBER OF ATOMS");
    read_atoms(atoms);
    return std::move(packing_);
  }

 private:
  /// A run that is still going, or was killed, leaves its last frame unfinished.
  [[nodiscard]] std::string cut_hint() const {
    std::string hint = "; the file seems to be cut off";
    if (previous_) hint += fmt::format(", so set timestep = {} for the frame before", *previous_);
    return hint;
  }

  void next_line() {
    if (!lines_.next()) lines_.fail("the frame is not whole" + cut_hint());
  }

  [[nodiscard]] bool is_item() const { return lower_case(lines_.fields().front()) == "item:"; }

  /// Leaves the cursor on the frame's timestep.
  void choose_frame() {
    std::optional<Lines> chosen;
    std::vector<std::int64_t> steps;
    while (lines_.next_without_digit()) {
      const std::string item = is_item() ? lines_.words(1) : "";
      if (item == "units" && lines_.next()) packing_.units = lines_.words();
      if (item != "timestep") continue;
      const bool wants_last = !settings_.timestep;
      if (wants_last && !steps.empty()) previous_ = steps.back();
      if (!lines_.next() && !wants_last) break;
      if (lines_.fields().empty()) next_line();
      steps.push_back(lines_.integer(0, "the timestep"));
      if (wants_last || steps.back() == *settings_.timestep) chosen = lines_;
    }
    if (steps.empty()) lines_.fail("the dump has no item TIMESTEP");
    if (!chosen) {
      lines_.fail(fmt::format("no frame has the `timestep` {}; there are {}, from {} to {}",
                              *settings_.timestep, steps.size(), steps.front(), steps.back()));
    }
    lines_ = *chosen;
    if (steps.size() == 1 || settings_.timestep) return;
    packing_.notes.push_back(
        fmt::format("The last of {} frames is taken, at step {}. The key timestep chooses another.",
                    steps.size(), steps.back()));
  }

  void read_box(const std::string& item) {
    const bool has_vectors = item.starts_with("item: box bounds abc origin");
    const bool has_tilts = item.starts_with("item: box bounds xy xz yz");
    const std::size_t flags = has_vectors ? 5 : has_tilts ? 6 : 3;
    if (lines_.fields().size() == flags + 3) {
      const auto is_periodic = [&](int axis) {
        return lower_case(lines_.fields()[flags + axis]) == "pp";
      };
      packing_.periodic = {is_periodic(0), is_periodic(1), is_periodic(2)};
    } else if (lines_.fields().size() != flags) {
      lines_.fail("the box needs a boundary flag for each of three axes");
    }
    const std::size_t width = has_vectors ? 4 : has_tilts ? 3 : 2;
    Eigen::Matrix<double, 3, 4> rows = Eigen::Matrix<double, 3, 4>::Zero();
    for (int axis = 0; axis < 3; ++axis) {
      next_line();
      if (lines_.fields().size() != width) {
        lines_.fail(fmt::format("this row of the box has {} values, not {}{}",
                                lines_.fields().size(), width,
                                lines_.lacks_line_break() ? cut_hint() : ""));
      }
      for (std::size_t i = 0; i < width; ++i)
        rows(axis, i) = lines_.number(i, "a bound of the box");
    }
    if (has_vectors) {
      packing_.edges = rows.leftCols<3>().transpose();
      packing_.origin = rows.col(3);
    } else {
      take_bounds(rows.col(0), rows.col(1), rows.col(2));
    }
    for (int axis = 0; axis < 3; ++axis)
      packing_.has_edge[axis] = !packing_.edges.col(axis).isZero(0);
  }

  /// The bounds are those of the upright box round a tilted one.
  void take_bounds(const dem::Vector<3>& low, const dem::Vector<3>& high,
                   const dem::Vector<3>& tilts) {
    dem::Tensor<3>& edges = packing_.edges;
    edges << 0, tilts[0], tilts[1], 0, 0, tilts[2], 0, 0, 0;
    for (int axis = 0; axis < 3; ++axis) {
      packing_.origin[axis] = low[axis] - edges.row(axis).cwiseMin(0.0).sum();
      edges(axis, axis) = high[axis] - low[axis] - edges.row(axis).cwiseAbs().sum();
      if (edges(axis, axis) <= 0 && (axis < 2 || edges(2, 2) < 0)) {
        lines_.fail("the box's upper bounds must lie above its lower bounds");
      }
    }
  }

  void read_atoms(std::int64_t atoms) {
    std::vector<Heading> headings(std::max<std::size_t>(lines_.fields().size(), 2) - 2);
    for (std::size_t i = 0; i < headings.size(); ++i) headings[i].name = lines_.fields()[i + 2];
    if (headings.empty()) headings.resize(settings_.columns.size());
    if (lines_.lacks_line_break()) next_line();
    GrainColumns columns(headings, settings_, lines_.place());
    columns.refuse_units();
    require_memory_for(packing_.file, bytes_a_loaded_grain * std::min(atoms, most_rows_));
    GrainRow row{0,
                 [&](std::size_t column) { return lines_.number(column, headings[column].name); },
                 [&](std::size_t column) { return lines_.fields()[column]; }};
    CutWatch watch;
    for (std::int64_t count = 0; count < atoms; ++count) {
      const bool ended = !lines_.next();
      if (ended || is_item()) {
        lines_.fail(fmt::format("the frame has only {} of its {} atoms{}", count, atoms,
                                ended ? cut_hint() : ""));
      }
      if (lines_.fields().size() != headings.size()) {
        lines_.fail(fmt::format("this row has {} values, but the frame has {} columns{}",
                                lines_.fields().size(), headings.size(),
                                lines_.lacks_line_break() ? cut_hint() : ""));
      }
      row.line = lines_.line();
      columns.add(row, packing_);
      watch.see(lines_, packing_.warnings);
    }
    if (lines_.next() && lines_.is_number(0)) {
      lines_.fail(fmt::format("the frame has more rows than its {} atoms", atoms));
    }
    columns.finish(packing_);
  }

  Lines lines_;
  const ReadSettings& settings_;
  std::int64_t most_rows_;
  std::optional<std::int64_t> previous_;  ///< the timestep before the last frame's
  ForeignPacking packing_;
};

}  // namespace

ForeignPacking parse_lammps_dump(std::string_view text, const std::string& file,
                                 const ReadSettings& settings) {
  return LammpsDumpParser(text, file, settings).parse();
}

}  // namespace arenite::io
