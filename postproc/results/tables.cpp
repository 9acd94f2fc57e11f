#include "postproc/results/tables.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "postproc/results/axes.hpp"

namespace arenite::postproc {
namespace {

Table& table_to_fill(Record& record, const std::string& name) {
  const auto table = std::ranges::find(record.tables, name, &Table::name);
  return table != record.tables.end() ? *table : record.tables.emplace_back(Table{name});
}

template <class Item>
const Item& item_named(const std::vector<Item>& items, const std::string& name) {
  const auto item = std::ranges::find(items, name, &Item::name);
  if (item == items.end()) throw std::logic_error("no table or column '" + name + "' to draw");
  return *item;
}

Axis axis_for(const Table& table, const std::string& quantity,
              const std::vector<std::string>& columns) {
  double largest = 0;
  for (const std::string& name : columns) {
    for (const double value : item_named(table.columns, name).values)
      largest = std::fmax(largest, std::abs(value));
  }
  return scaled_axis(quantity, item_named(table.columns, columns.front()).unit, largest);
}

}  // namespace

const std::vector<double>& column_of(const Record& record, const std::string& table,
                                     const std::string& column) {
  return item_named(item_named(record.tables, table).columns, column).values;
}

std::string spaced_words(std::string name) {
  std::ranges::replace(name, '_', ' ');
  return name;
}

TableRow::TableRow(Record& record, const std::string& table)
    : table_(table_to_fill(record, table)) {}

TableRow& TableRow::add(const std::string& column, const std::string& unit, double value) {
  if (next_ == table_.columns.size()) table_.columns.push_back({column, unit, {}});
  table_.columns[next_++].values.push_back(value);
  return *this;
}

Panel curve_panel(const Record& record, const std::string& table, const std::string& x,
                  const std::string& quantity, const std::vector<std::string>& columns) {
  const Table& source = item_named(record.tables, table);
  Panel panel{"", axis_for(source, spaced_words(x), {x}), axis_for(source, quantity, columns), {}};
  for (const std::string& column : columns) {
    panel.layers.push_back({Layer::Kind::line,
                            table,
                            {{"x", x}, {"y", column}},
                            columns.size() > 1 ? spaced_words(column) : ""});
  }
  return panel;
}

}  // namespace arenite::postproc
