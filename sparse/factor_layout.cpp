#include "sparse/factor_layout.hpp"

#include <algorithm>
#include <numeric>

#include "sparse/supernodes.hpp"

namespace arenite::sparse {
namespace {

constexpr std::uint32_t widest_panel = 128;
constexpr std::uint32_t tile_height = 256;
constexpr std::uint32_t no_parent = UINT32_MAX;

/// Returns the first column of each node in the order of elimination, and then the end.
std::vector<std::uint32_t> number_columns(const Supernodes& supernodes, FactorLayout& layout) {
  std::vector<std::uint32_t> columns{0};
  layout.first_columns.resize(supernodes.order.size());
  layout.unknown_of.reserve(layout.unknowns());
  for (const std::int64_t node : supernodes.order) {
    layout.first_columns[node] = columns.back();
    for (auto k = layout.first_unknowns[node]; k < layout.first_unknowns[node + 1]; ++k)
      layout.unknown_of.push_back(k);
    columns.push_back(layout.unknown_of.size());
  }
  return columns;
}

/// Wide supernodes are cut between nodes, into panels that share one list of rows.
void cut_panels(const Supernodes& supernodes, FactorLayout& layout) {
  const std::vector<std::uint32_t> columns = number_columns(supernodes, layout);
  std::size_t row_count = 0;
  for (const std::int64_t node : supernodes.rows) row_count += columns[node + 1] - columns[node];
  layout.rows.reserve(row_count);
  layout.panel_of.reserve(layout.unknowns());
  for (std::size_t super = 0; super + 1 < supernodes.first_nodes.size(); ++super) {
    std::size_t first_row = layout.rows.size();
    for (auto k = supernodes.row_starts[super]; k < supernodes.row_starts[super + 1]; ++k) {
      const std::int64_t node = supernodes.rows[k];
      for (auto row = columns[node]; row < columns[node + 1]; ++row) layout.rows.push_back(row);
    }
    const std::int64_t end = supernodes.first_nodes[super + 1];
    for (std::int64_t node = supernodes.first_nodes[super]; node < end;) {
      const std::uint32_t first = columns[node++];
      while (node < end && columns[node + 1] - first <= widest_panel) ++node;
      const Panel panel{first, columns[node] - first,
                        static_cast<std::uint32_t>(layout.rows.size() - first_row), first_row,
                        layout.value_count};
      layout.panel_of.resize(columns[node], layout.panels.size());
      layout.panels.push_back(panel);
      layout.value_count += std::size_t{panel.width} * panel.height;
      first_row += panel.width;
    }
  }
}

std::uint32_t parent_of(const FactorLayout& layout, const Panel& panel) {
  return panel.height == panel.width ? no_parent
                                     : layout.panel_of[layout.rows_of(panel)[panel.width]];
}

/// In multiply-adds. Clearing, scattering and reading an entry take as long as about 50.
double panel_cost(const Panel& panel) {
  return static_cast<double>(panel.width) * panel.height * (50 + panel.height / 2.0);
}

/// Subtrees come first. The panels above follow level by level, so that neighbours in the list
/// seldom wait for each other.
void find_branches(FactorLayout& layout) {
  const auto count = static_cast<std::uint32_t>(layout.panels.size());
  std::vector<double> subtree_costs(count, 0);
  double total = 0;
  for (std::uint32_t k = 0; k < count; ++k) {
    total += panel_cost(layout.panels[k]);
    subtree_costs[k] += panel_cost(layout.panels[k]);
    const std::uint32_t parent = parent_of(layout, layout.panels[k]);
    if (parent != no_parent) subtree_costs[parent] += subtree_costs[k];
  }
  // A factor of under a millisecond is not worth waking threads for.
  const double most = total < 1e7 ? 2 * total : std::max(total / 512, 1e6);
  std::vector<std::uint32_t> levels(count, 0);
  std::vector<Branch> upper;
  double cost = 0;
  bool is_whole = true;
  for (std::uint32_t k = 0; k < count; ++k) {
    const std::uint32_t parent = parent_of(layout, layout.panels[k]);
    if (subtree_costs[k] > most) {
      upper.push_back({k, k + 1, false});
      if (parent != no_parent) levels[parent] = std::max(levels[parent], levels[k] + 1);
      continue;
    }
    if (layout.branches.empty() || layout.branches.back().end != k || (is_whole && cost > most)) {
      layout.branches.push_back({k, k, true});
      cost = 0;
    }
    ++layout.branches.back().end;
    cost += panel_cost(layout.panels[k]);
    is_whole = parent == no_parent || subtree_costs[parent] > most;
  }
  std::ranges::stable_sort(upper, {}, [&](const Branch& branch) { return levels[branch.begin]; });
  layout.branches.insert(layout.branches.end(), upper.begin(), upper.end());
}

/// Calls visit(target, update) for every update, in the order of the branches.
template <class Visit>
void for_updates(const FactorLayout& layout, const Visit& visit) {
  for (const Branch& branch : layout.branches) {
    for (std::uint32_t source = branch.begin; source < branch.end; ++source) {
      const auto rows = layout.rows_of(layout.panels[source]);
      for (std::uint32_t end = layout.panels[source].width; end < rows.size();) {
        const std::uint32_t begin = end;
        const std::uint32_t target = layout.panel_of[rows[begin]];
        const Panel& panel = layout.panels[target];
        while (end < rows.size() && rows[end] < panel.first_column + panel.width) ++end;
        visit(target, Update{source, begin, end});
      }
    }
  }
}

void list_updates(FactorLayout& layout) {
  auto& starts = layout.update_starts;
  starts.assign(layout.panels.size() + 1, 0);
  for_updates(layout, [&](std::uint32_t target, const Update&) { ++starts[target + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  layout.updates.resize(starts.back());
  std::vector<std::size_t> next = starts;
  for_updates(layout, [&](std::uint32_t target, const Update& update) {
    layout.updates[next[target]++] = update;
  });
}

void cut_tiles(FactorLayout& layout) {
  for (std::uint32_t number = 0; number < layout.branches.size(); ++number) {
    const Branch& branch = layout.branches[number];
    const Panel& panel = layout.panels[branch.begin];
    layout.tiles.push_back({number, 0, panel.width});
    for (auto row = panel.width; !branch.is_subtree && row < panel.height; row += tile_height)
      layout.tiles.push_back({number, row, std::min(row + tile_height, panel.height)});
  }
}

/// The time that any number of threads would take, over that of one. A panel's rows cost `width`
/// each if `factorises`, and are then shared out in tiles.
double chain_share(const FactorLayout& layout, bool factorises) {
  std::vector<double> finish(layout.panels.size(), 0);
  double total = 0;
  double longest = 0;
  for (const Branch& branch : layout.branches) {
    double time = 0;
    const auto spend = [&](double entries, std::uint32_t rows) {
      if (!factorises) rows = 1;
      total += entries * rows;
      time += entries * (branch.is_subtree ? rows : std::min(rows, tile_height));
    };
    for (std::uint32_t k = branch.begin; k < branch.end; ++k) {
      for (const Update& update : layout.updates_of(k)) {
        const Panel& source = layout.panels[update.source];
        time = std::max(time, finish[update.source]);
        spend(source.width * (update.end - update.begin), source.height - update.begin);
      }
      const Panel& panel = layout.panels[k];
      spend(panel.width * panel.width / 2.0, panel.height);
      finish[k] = time;
    }
    longest = std::max(longest, time);
  }
  return total > 0 ? longest / total : 1;
}

}  // namespace

FactorLayout::FactorLayout(const Pattern& pattern) : first_unknowns(pattern.first_unknowns) {
  cut_panels(find_supernodes(pattern), *this);
  find_branches(*this);
  list_updates(*this);
  cut_tiles(*this);
  factor_chain = chain_share(*this, true);
  solve_chain = chain_share(*this, false);
}

}  // namespace arenite::sparse
