#include "postproc/results/flow_results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

/// The curve `flow`, straight between its rows.
class FlowCurve {
 public:
  explicit FlowCurve(const Record& record)
      : table_(*std::ranges::find(record.tables, "flow", &Table::name)), times_(column("time")) {}

  [[nodiscard]] const std::vector<double>& column(const std::string& name) const {
    return std::ranges::find(table_.columns, name, &Column::name)->values;
  }
  [[nodiscard]] double duration() const { return times_.back(); }

  [[nodiscard]] double rate(const std::string& name, double from, double until) const {
    return (value_at(column(name), until) - value_at(column(name), from)) / (until - from);
  }

  [[nodiscard]] std::pair<double, double> steady_part(const std::string& name,
                                                      const FlowWindow& window) const {
    if (window.from || window.until)
      return {window.from.value_or(0), window.until.value_or(duration())};
    const std::vector<double>& counts = column(name);
    const auto time_of = [&](double share) {
      return times_[std::ranges::lower_bound(counts, share * counts.back()) - counts.begin()];
    };
    // All may have passed at once, or none.
    if (time_of(0.2) == time_of(0.8)) return {0, duration()};
    return {time_of(0.2), time_of(0.8)};
  }

  [[nodiscard]] double rate_error(const std::string& name, double from, double until) const {
    constexpr int parts = 5;
    const double length = (until - from) / parts;
    double squares = 0;
    for (int k = 0; k < parts; ++k) {
      const double own = rate(name, from + k * length, from + (k + 1) * length);
      squares += std::pow(own - rate(name, from, until), 2);
    }
    return std::sqrt(squares / (parts * (parts - 1)));
  }

 private:
  [[nodiscard]] double value_at(const std::vector<double>& values, double time) const {
    const std::size_t next =
        std::upper_bound(times_.begin() + 1, times_.end() - 1, time) - times_.begin();
    const double share = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
    return std::lerp(values[next - 1], values[next], std::min(share, 1.0));
  }

  Table table_;
  const std::vector<double>& times_;
};

/// The curve `flow_rates`, over stretches that are long enough to hide the batches.
void add_rate_curve(Record& record, const FlowCurve& curve, const std::vector<std::string>& ports) {
  constexpr int stretches = 25;
  const double length = curve.duration() / stretches;
  for (int k = 0; k < stretches; ++k) {
    TableRow row(record, "flow_rates");
    row.add("time", "s", (k + 0.5) * length);
    for (const std::string& port : ports) {
      row.add(port + "_flow_rate", "1/s",
              curve.rate(port + "_grains", k * length, (k + 1) * length));
      row.add(port + "_mass_flow_rate", "kg/s",
              curve.rate(port + "_mass", k * length, (k + 1) * length));
    }
  }
}

void add_flow_figure(Record& record, const std::vector<std::string>& ports, bool has_sinks) {
  std::vector<std::string> masses{"mass"};
  std::vector<std::string> rates;
  for (const std::string& port : ports) {
    masses.push_back(port + "_mass");
    rates.push_back(port + "_flow_rate");
  }
  Panel amounts = curve_panel(record, "flow", "time", "mass", masses);
  amounts.layers[0].label = "present";
  Panel speeds = curve_panel(record, "flow_rates", "time", "flow rate", rates);
  speeds.x = amounts.x;
  speeds.y = {"flow rate (grains/s)"};
  speeds.y.low = 0;
  for (std::size_t k = 0; k < ports.size(); ++k) {
    amounts.layers[k + 1].label = speeds.layers[k].label = spaced_words(ports[k]);
    amounts.layers[k + 1].colour = speeds.layers[k].colour = static_cast<int>(k) + 1;
  }
  amounts.layers[0].colour = 0;
  if (has_sinks) {
    speeds.layers.push_back({Layer::Kind::line,
                             "steady_flow",
                             {{"x", "time"}, {"y", "flow_rate"}},
                             "mean of all sinks",
                             0,
                             1});
  }
  record.figures.push_back({"flow",
                            "Flow through the sources and sinks",
                            "The mass that has passed each of them, and its rate.",
                            {amounts, speeds},
                            2});
}

}  // namespace

template <int dim>
void add_flow_row(Record& record, const dem::Flow<dim>& flow, const dem::Specimen<dim>& specimen,
                  double time) {
  TableRow row(record, "flow");
  const auto add = [&](const std::string& prefix, const dem::Throughput& passed) {
    row.add(prefix + "grains", "", passed.grains).add(prefix + "mass", "kg", passed.mass);
  };
  dem::Throughput total;
  const auto add_port = [&](const std::string& name, const dem::Throughput& passed) {
    add(name + "_", passed);
    total = {total.grains + passed.grains, total.mass + passed.mass};
  };
  row.add("time", "s", time);
  add("", {static_cast<double>(specimen.grains.size()), specimen.total_mass()});
  for (const dem::Source<dim>& source : flow.sources())
    add_port(source.settings().name, source.given());
  add("inserted_", std::exchange(total, {}));
  for (std::size_t k = 0; k < flow.sinks().size(); ++k)
    add_port(flow.sinks()[k].name, flow.taken()[k]);
  add("removed_", total);
}

template <int dim>
void add_flow_results(Record& record, const dem::Flow<dim>& flow, const FlowWindow& window) {
  const FlowCurve curve(record);
  for (const char* key :
       {"inserted_grains", "inserted_mass", "removed_grains", "removed_mass", "mass"})
    record.add(key, curve.column(key).back());
  if (!flow.sinks().empty()) {
    const auto [from, until] = curve.steady_part("removed_grains", window);
    const double rate = curve.rate("removed_grains", from, until);
    record.add({{"flow_rate", rate},
                {"flow_rate_error", curve.rate_error("removed_grains", from, until)},
                {"mass_flow_rate", curve.rate("removed_mass", from, until)},
                {"flow_from", from},
                {"flow_until", until}});
    record.tables.push_back(
        {"steady_flow", {{"time", "s", {from, until}}, {"flow_rate", "1/s", {rate, rate}}}, false});
  }
  std::vector<std::string> ports;
  for (const dem::Source<dim>& source : flow.sources()) ports.push_back(source.settings().name);
  for (const dem::Sink<dim>& sink : flow.sinks()) ports.push_back(sink.name);
  for (const std::string& port : ports) {
    const auto [from, until] = curve.steady_part(port + "_grains", window);
    record.add({{port + "_flow_rate", curve.rate(port + "_grains", from, until)},
                {port + "_mass_flow_rate", curve.rate(port + "_mass", from, until)},
                {port + "_grains", curve.column(port + "_grains").back()},
                {port + "_mass", curve.column(port + "_mass").back()}});
    record.notes.push_back(
        fmt::format("The rates of '{}' are means from {:.4g} s to {:.4g} s.", port, from, until));
  }
  add_rate_curve(record, curve, ports);
  add_flow_figure(record, ports, !flow.sinks().empty());
}

#define ARENITE_INSTANTIATE_FLOW_RESULTS(dim)                                                    \
  template void add_flow_row(Record&, const dem::Flow<dim>&, const dem::Specimen<dim>&, double); \
  template void add_flow_results(Record&, const dem::Flow<dim>&, const FlowWindow&);
ARENITE_INSTANTIATE_FLOW_RESULTS(2)
ARENITE_INSTANTIATE_FLOW_RESULTS(3)

}  // namespace arenite::postproc
