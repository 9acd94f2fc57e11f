#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "app/runner/analysis.hpp"
#include "postproc/results/axes.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

/// The steepest last slope of any line along an axis, over the steepest slope anywhere along it.
double levelling_along(const postproc::Map& map, bool along_x) {
  const std::vector<double>& places = along_x ? map.x : map.y;
  const std::size_t stride = along_x ? 1 : map.x.size();
  double steepest = 0;
  double last = 0;
  for (std::size_t k = 0; k < map.values.size(); ++k) {
    const std::size_t place = k / stride % places.size();
    if (place == 0) continue;
    const double slope =
        std::abs(map.values[k] - map.values[k - stride]) / (places[place] - places[place - 1]);
    steepest = std::fmax(steepest, slope);
    if (place + 1 == places.size()) last = std::fmax(last, slope);
  }
  return places.size() > 2 ? last / steepest : NAN;
}

std::string column_label(const postproc::Column& column) {
  return postproc::spaced_words(column.name) +
         (column.unit.empty() ? "" : " (" + column.unit + ")");
}

class MapAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    keys.add("results", results_, "The results to map, each as STAGE.KEY.").required();
    keys.add("x", axes_[0], "A swept key.").by_default("the first");
    keys.add("y", axes_[1], "Another.").by_default("the next");
    keys.add("where", where_, "Only the members with these swept values.")
        .by_default("all members");
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    for (const std::string& path : results_) {
      ensemble.check_result(keys, "results", path);
      if (std::ranges::count(results_, path) > 1) keys.fail("results", "has " + path + " twice");
    }
    ensemble.check_where(where_);
    for (int axis = 0; axis < 2; ++axis) {
      const char* key = axis == 0 ? "x" : "y";
      std::string& name = axes_[axis];
      for (const std::string& swept : ensemble.swept_keys) {
        if (name.empty() && swept != axes_[1 - axis]) name = swept;
      }
      if (name.empty() || name == axes_[1 - axis]) keys.fail(key, "a map needs two swept keys");
      if (!ensemble.sweeps(name))
        keys.fail(key, name + " is not swept; " + suggest(name, ensemble.swept_keys));
      if (!ensemble.members[0].values.find(name)->number)
        keys.fail(key, "the swept values are not single numbers");
    }
    const std::vector<const Member*> members = ensemble.select(where_);
    const std::size_t cells = group_members(members, {axes_[0], axes_[1]}).size();
    for (const std::string& swept : ensemble.swept_keys) {
      if (group_members(members, {axes_[0], axes_[1], swept}).size() == cells) continue;
      keys.fail("where",
                fmt::format("a third swept key varies; hold it, as in where = {{ {} = {} }}", swept,
                            members[0]->values.find(swept)->to_toml()));
    }
  }

  [[nodiscard]] Placeholders placeholders() const override {
    Placeholders known;
    for (const std::string& path : results_) known["KEY"].insert(name_of(path));
    return known;
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    const std::vector<MemberGroup> points =
        group_members(ensemble.select_some(where_), ensemble.swept_keys);
    postproc::Table table{"points", {}};
    for (const std::string& axis : axes_) table.columns.push_back(means_of(points, axis));
    postproc::Figure figure{
        "maps",
        "Over " + table.columns[0].name + " and " + table.columns[1].name,
        "Each cell is a point of the sweep, averaged over its seeds. Blank ones lack the result.",
        {}};
    for (const std::string& path : results_) {
      table.columns.push_back(means_of(points, path));
      figure.panels.push_back(add_map(record, table));
    }
    record.tables.push_back(std::move(table));
    record.figures.push_back(std::move(figure));
  }

 private:
  [[nodiscard]] std::string name_of(std::string path) const {
    const auto key_of = [](const std::string& other) { return other.substr(other.find('.') + 1); };
    std::string key = key_of(path);
    if (std::ranges::count(results_, key, key_of) + std::ranges::count(axes_, key, key_of) < 2)
      return key;
    std::ranges::replace(path, '.', '_');
    return path;
  }

  /// NaN at points that lack a result, such as a moment's exponent without rolling friction.
  [[nodiscard]] postproc::Column means_of(const std::vector<MemberGroup>& points,
                                          const std::string& path) const {
    postproc::Column column{name_of(path), "", {}};
    std::string lack;
    for (const MemberGroup& point : points) {
      std::vector<double> values;
      for (const Member* member : point.members) {
        try {
          values.push_back(member->number(path).value);
          column.unit = member->number(path).unit;
        } catch (const std::runtime_error& error) {
          lack = error.what();
        }
      }
      const bool is_swept = std::ranges::count(axes_, path) > 0;
      column.values.push_back(values.empty() ? NAN
                              : is_swept     ? values[0]
                                             : sample_mean(values).mean);
    }
    if (std::ranges::all_of(column.values, [](double value) { return std::isnan(value); }))
      throw std::runtime_error(lack);
    return column;
  }

  /// Of the table's last column over its first two.
  static postproc::Panel add_map(postproc::Record& record, const postproc::Table& table) {
    const auto distinct = [](std::vector<double> values) {
      std::ranges::sort(values);
      values.erase(std::unique(values.begin(), values.end()), values.end());
      return values;
    };
    const postproc::Column& x = table.columns[0];
    const postproc::Column& y = table.columns[1];
    const postproc::Column& shown = table.columns.back();
    postproc::Map map{shown.name, shown.unit, distinct(x.values), distinct(y.values), {}};
    map.values.assign(map.x.size() * map.y.size(), NAN);
    double least = NAN;
    double most = NAN;
    for (std::size_t k = 0; k < shown.values.size(); ++k) {
      map.values[(std::ranges::find(map.y, y.values[k]) - map.y.begin()) * map.x.size() +
                 (std::ranges::find(map.x, x.values[k]) - map.x.begin())] = shown.values[k];
      least = std::fmin(least, shown.values[k]);
      most = std::fmax(most, shown.values[k]);
    }
    record.add({{shown.name + "_min", least, shown.unit}});
    record.add({{shown.name + "_max", most, shown.unit}});
    for (const bool along_x : {true, false}) {
      const double levelling = levelling_along(map, along_x);
      if (!std::isfinite(levelling)) continue;
      record.add(shown.name + (along_x ? "_levelling_x" : "_levelling_y"), levelling);
    }
    const auto axis = [](const postproc::Column& column, const std::vector<double>& places) {
      return postproc::scaled_axis(postproc::spaced_words(column.name), column.unit,
                                   std::max(-places.front(), places.back()));
    };
    postproc::Panel panel{postproc::spaced_words(shown.name),
                          axis(x, map.x),
                          axis(y, map.y),
                          {{postproc::Layer::Kind::map,
                            shown.name,
                            {{"x", x.name}, {"y", y.name}},
                            column_label(shown)}},
                          {column_label(shown)}};
    record.maps.push_back(std::move(map));
    return panel;
  }

  std::vector<std::string> results_;
  std::array<std::string, 2> axes_;
  Value where_;
};

const RegisterAnalysis<MapAnalysis> map_analysis(
    "map",
    "Means of results over the seeds, as maps over two swept keys and as the table `points`. KEY "
    "is each of `results`. Its levelling is near 0 where the result levels off, and 1 where it "
    "does not.",
    {{"KEY_min", "varies", "The least of any point"},
     {"KEY_max", "varies", "The greatest"},
     {"KEY_levelling_{x,y}", "",
      "The steepest last slope along that axis, over the steepest of all"}});

}  // namespace
}  // namespace arenite::app
