#pragma once

#include "app/runner/input/keys.hpp"
#include "io/formats/slope_tables.hpp"

namespace arenite::app {

/// The keys of a line of a cross-section, whose points stand in the case or in a table.
class PolylineKeys {
 public:
  void declare(Keys& keys, const std::string& points_key, const std::string& file_key,
               const std::string& meaning) {
    points_key_ = points_key;
    file_key_ = file_key;
    keys.add(points_key, points_, meaning + " Each point is x and the elevation.")
        .unit("m")
        .between(-1e9, 1e9);
    keys.add(file_key, file_, "In place of `" + points_key + "`: a table of them.");
    keys.add("length_unit", table_.length_unit, "Of that table, if its header gives none.")
        .by_default("the header's");
    keys.add("columns", table_.columns, "Its two columns: headings, or places as in \"2\".")
        .by_default("told from the header");
    keys.add("decimal", table_.decimal, "A table's decimal mark.")
        .choices({"detect", "point", "comma"});
  }

  /// From left to right; empty if neither key is given. Unless it `may_be_upright`, it makes a
  /// dem::Profile.
  [[nodiscard]] dem::Polyline read(const Keys& keys, bool may_be_upright = false) const {
    keys.at_most_one_of({points_key_, file_key_});
    for (const char* key : {"length_unit", "columns"}) {
      if (keys.given(key) && file_.empty()) keys.fail(key, "goes with " + file_key_ + " only");
    }
    if (keys.given("columns") && table_.columns.size() != 2)
      keys.fail("columns", "must name two columns");
    if (!keys.given(points_key_) && file_.empty()) return {};
    try {
      dem::Polyline line =
          dem::rightwards(file_.empty() ? points_ : io::read_polyline(file_, table_));
      if (!may_be_upright) static_cast<void>(dem::Profile(line));
      return line;
    } catch (const std::invalid_argument& error) {
      keys.fail(file_.empty() ? points_key_ : file_key_, error.what());
    }
  }

  [[nodiscard]] io::DecimalMark decimal() const { return table_.decimal; }

 private:
  std::string points_key_;
  std::string file_key_;
  dem::Polyline points_;
  std::filesystem::path file_;
  io::PolylineTableSettings table_;
};

}  // namespace arenite::app
