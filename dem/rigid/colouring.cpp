#include "dem/rigid/colouring.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

namespace arenite::dem {
namespace {

constexpr std::uint32_t colours_in_mask = 64;

/// Puts a task between two blocks in the first phase in which its rows are free.
void place_in_phase(std::uint32_t task, const std::vector<std::uint32_t>& rows,
                    std::vector<std::uint64_t>& busy, SweepPlan& plan) {
  std::uint64_t taken = 1;
  for (const std::uint32_t row : rows) taken |= busy[row];
  std::size_t phase = std::countr_one(taken);
  if (phase < colours_in_mask) {
    for (const std::uint32_t row : rows) busy[row] |= std::uint64_t{1} << phase;
  } else {
    phase = plan.phases.size();
  }
  plan.phases.resize(std::max(plan.phases.size(), phase + 1));
  plan.phases[phase].push_back(task);
}

}  // namespace

SweepPlan plan_sweeps(int dimension, std::uint32_t rows, std::span<const RowPair> pairs) {
  // A block's contacts fit the second cache, and few of them cross its border.
  const std::uint32_t blocks = std::bit_floor(std::max(rows / (dimension == 2 ? 1500 : 2000), 1U));
  SweepPlan plan{.rows = rows,
                 .block_rows = (rows / blocks / 4 + 1) * 4,  // whole cache lines
                 .tasks = blocks,
                 .phases = {std::vector<std::uint32_t>(blocks)}};
  std::iota(plan.phases[0].begin(), plan.phases[0].end(), 0);
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> borders;
  std::vector<std::vector<std::uint32_t>> border_rows;
  plan.task_of_pair.reserve(pairs.size());
  for (const RowPair& pair : pairs) {
    const std::uint32_t low = plan.block_of(std::min(pair.first, pair.second));
    const std::uint32_t other = std::max(pair.first, pair.second);
    if (other == still_body || plan.block_of(other) == low) {
      plan.task_of_pair.push_back(low);
      continue;
    }
    const auto [border, is_new] = borders.try_emplace({low, plan.block_of(other)}, plan.tasks);
    if (is_new) border_rows.resize(++plan.tasks - blocks);
    plan.task_of_pair.push_back(border->second);
    std::vector<std::uint32_t>& own = border_rows[border->second - blocks];
    own.insert(own.end(), {pair.first, pair.second});
  }
  std::vector<std::uint64_t> busy(borders.empty() ? 0 : rows, 0);
  for (const auto& [sides, task] : borders) {
    place_in_phase(task, border_rows[task - blocks], busy, plan);
  }
  return plan;
}

std::size_t colour_pairs(std::span<const RowPair> pairs, std::uint32_t width,
                         std::span<std::uint64_t> scratch, std::vector<std::uint32_t>& places) {
  constexpr std::uint32_t no_colour = std::numeric_limits<std::uint32_t>::max();
  places.assign(pairs.size(), no_colour);
  std::vector<std::uint32_t> counts;
  // Only a grain among far smaller ones needs a second round.
  for (std::size_t left = pairs.size(); left > 0;) {
    const auto base = static_cast<std::uint32_t>(counts.size());
    counts.resize(base + colours_in_mask, 0);
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      if (places[k] != no_colour) continue;
      std::uint64_t unused = 0;
      std::uint64_t& first = pairs[k].first == still_body ? unused : scratch[pairs[k].first];
      std::uint64_t& second = pairs[k].second == still_body ? unused : scratch[pairs[k].second];
      const std::uint32_t colour = std::countr_one(first | second);
      if (colour == colours_in_mask) continue;
      first |= std::uint64_t{1} << colour;
      second |= std::uint64_t{1} << colour;
      places[k] = base + colour;
      ++counts[base + colour];
      --left;
    }
    for (const RowPair& pair : pairs) {
      if (pair.first != still_body) scratch[pair.first] = 0;
      if (pair.second != still_body) scratch[pair.second] = 0;
    }
  }
  std::uint32_t batches = 0;
  for (std::uint32_t& count : counts) {
    const std::uint32_t needed = (count + width - 1) / width;
    count = batches * width;
    batches += needed;
  }
  for (std::uint32_t& place : places) place = counts[place]++;
  return batches;
}

}  // namespace arenite::dem
