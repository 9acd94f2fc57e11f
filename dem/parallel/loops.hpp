#pragma once

// Threaded loops whose results do not depend on the number of threads: the work is cut into
// chunks of a fixed size, and the chunks' results are joined in order. Bodies must not throw.

#include <algorithm>
#include <cstddef>
#include <numeric>

#include <vector>

#include "dem/parallel/clock.hpp"
#include "dem/parallel/memory.hpp"

namespace arenite::dem {

inline constexpr std::size_t chunk_size = 1024;

constexpr std::size_t chunk_count(std::size_t count) {
  return (count + chunk_size - 1) / chunk_size;
}

/// Calls body(task) for each of [0, count), where one task is worth a thread's while.
template <class Body>
void for_tasks(std::size_t count, const Body& body) {
  if (count == 1) body(std::size_t{0});
  if (count <= 1) return;
  const SharedWork shared;
#pragma omp parallel for schedule(static)
  for (std::size_t task = 0; task < count; ++task) body(task);
}

/// Calls body(chunk, begin, end) on the chunks of [0, count).
template <class Body>
void for_chunks(std::size_t count, const Body& body) {
  for_tasks(chunk_count(count), [&](std::size_t chunk) {
    body(chunk, chunk * chunk_size, std::min(count, (chunk + 1) * chunk_size));
  });
}

/// Calls body(i) for each i in [0, count).
template <class Body>
void parallel_for(std::size_t count, const Body& body) {
  for_chunks(count, [&](std::size_t, std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(i);
  });
}

/// Folds term(i) over [0, count) with join(total, term), from a neutral value.
template <class Value, class Term, class Join>
Value ordered_fold(std::size_t count, const Value& neutral, const Term& term, const Join& join) {
  std::vector<Value> partial(chunk_count(count), neutral);
  for_chunks(count, [&](std::size_t chunk, std::size_t begin, std::size_t end) {
    Value total = neutral;
    for (std::size_t i = begin; i < end; ++i) join(total, term(i));
    partial[chunk] = total;
  });
  Value total = neutral;
  for (const Value& value : partial) join(total, value);
  return total;
}

template <class Value, class Term>
Value ordered_sum(std::size_t count, const Value& zero, const Term& term) {
  return ordered_fold(count, zero, term, [](Value& total, const Value& value) { total += value; });
}

/// The largest of term(i) and zero.
template <class Term>
double parallel_max(std::size_t count, const Term& term) {
  return ordered_fold(count, 0.0, term,
                      [](double& total, double value) { total = std::max(total, value); });
}

/// Replaces each count by the sum of it and all before it.
template <class Counts>
void sum_up(Counts& counts) {
  std::vector<typename Counts::value_type> before(chunk_count(counts.size()) + 1, 0);
  for_chunks(counts.size(), [&](std::size_t chunk, std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) before[chunk + 1] += counts[i];
  });
  std::partial_sum(before.begin(), before.end(), before.begin());
  for_chunks(counts.size(), [&](std::size_t chunk, std::size_t begin, std::size_t end) {
    auto total = before[chunk];
    for (std::size_t i = begin; i < end; ++i) counts[i] = total += counts[i];
  });
}

/// All that emit(i, items) appends, chunk by chunk.
template <class Item, class Emit>
std::vector<std::vector<Item>> collect_parts(std::size_t count, const Emit& emit) {
  std::vector<std::vector<Item>> parts(chunk_count(count));
  for_chunks(count, [&](std::size_t chunk, std::size_t begin, std::size_t end) {
    std::vector<Item> items;
    for (std::size_t i = begin; i < end; ++i) emit(i, items);
    parts[chunk] = std::move(items);
  });
  return parts;
}

/// convert(item) for the items of one part after another.
template <class Item, class Convert>
auto join_parts(const std::vector<std::vector<Item>>& parts, const Convert& convert) {
  std::vector<std::size_t> starts(parts.size() + 1, 0);
  for (std::size_t part = 0; part < parts.size(); ++part) {
    starts[part + 1] = starts[part] + parts[part].size();
  }
  std::vector<decltype(convert(parts[0][0]))> all;
  make_anew(all, starts.back());
  for_tasks(parts.size(), [&](std::size_t part) {
    std::transform(parts[part].begin(), parts[part].end(), all.begin() + starts[part], convert);
  });
  return all;
}

/// All that emit(i, items) appends, in the order of i.
template <class Item, class Emit>
std::vector<Item> ordered_collect(std::size_t count, const Emit& emit) {
  return join_parts(collect_parts<Item>(count, emit), [](const Item& item) { return item; });
}

}  // namespace arenite::dem
