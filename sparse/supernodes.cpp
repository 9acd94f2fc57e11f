#include "sparse/supernodes.hpp"

#include <cholmod.h>

#include <cmath>
#include <mutex>
#include <new>
#include <stdexcept>

namespace arenite::sparse {
namespace {

static_assert(std::is_same_v<SuiteSparse_long, std::int64_t>);

/// CHOLMOD's settings, workspace and result.
struct Cholmod {
  Cholmod() {
    cholmod_l_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
  }
  ~Cholmod() {
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw std::bad_alloc();
    if (common.status < CHOLMOD_OK) throw std::runtime_error("CHOLMOD failed");
  }

  cholmod_common common{};
  cholmod_factor* factor = nullptr;
};

cholmod_sparse lower_triangle_of(const Pattern& pattern) {
  cholmod_sparse view{};
  view.nrow = view.ncol = pattern.starts.size() - 1;
  view.nzmax = pattern.neighbours.size();
  view.p = const_cast<std::int64_t*>(pattern.starts.data());
  view.i = const_cast<std::int64_t*>(pattern.neighbours.data());
  view.stype = -1;
  view.itype = CHOLMOD_LONG;
  view.xtype = CHOLMOD_PATTERN;
  view.dtype = CHOLMOD_DOUBLE;
  view.packed = 1;
  return view;
}

std::vector<std::int64_t> copy_of(const void* indices, std::size_t count) {
  const auto* first = static_cast<const std::int64_t*>(indices);
  return {first, first + count};
}

}  // namespace

Supernodes find_supernodes(const Pattern& pattern) {
  cholmod_sparse graph = lower_triangle_of(pattern);
  const std::size_t nodes = graph.nrow;
  if (nodes == 0) return {{}, {0}, {0}, {}};
  const double node_size = pattern.first_unknowns.back() / static_cast<double>(nodes);
  Cholmod cholmod;
  cholmod_common& common = cholmod.common;
  // These widths, up to which supernodes are merged at the cost of zeros, are meant in unknowns.
  for (std::size_t& width : common.nrelax) width = std::lround(width / node_size);

  std::vector<std::int64_t> by_degree(nodes);
  cholmod_l_amd(&graph, nullptr, 0, by_degree.data(), &common);
  cholmod.check();
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_GIVEN;
  // Nested dissection mostly fills in less than minimum degree, but METIS works on one thread. So
  // it is tried only where the factor takes several times as long.
  const double metis_cost = 1e5 * static_cast<double>(nodes) + 1.5e4 * common.anz;  // in operations
  static std::mutex metis_turns;  // it draws from one random sequence for the whole process
  std::unique_lock turn(metis_turns, std::defer_lock);
  if (common.fl * std::pow(node_size, 3) > 5 * metis_cost) {
    common.method[common.nmethods++].ordering = CHOLMOD_METIS;
    turn.lock();
  }
  cholmod.factor = cholmod_l_analyze_p(&graph, by_degree.data(), nullptr, 0, &common);
  cholmod.check();
  const cholmod_factor& factor = *cholmod.factor;
  return {copy_of(factor.Perm, nodes), copy_of(factor.super, factor.nsuper + 1),
          copy_of(factor.pi, factor.nsuper + 1), copy_of(factor.s, factor.ssize)};
}

}  // namespace arenite::sparse
