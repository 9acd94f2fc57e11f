// Forward and back substitution, with one task for each branch. They call no BLAS, as most panels
// are so small that the calls would take several times as long as their work.

#include <array>

#include "sparse/factor_layout.hpp"
#include "sparse/task_list.hpp"

namespace arenite::sparse {
namespace {

/// For `sides` right-hand sides at once.
template <int sides>
class Substitution {
 public:
  Substitution(const FactorLayout& layout, const double* values)
      : layout_(layout), values_(values), is_zero_(layout.panels.size()) {
    unknowns_.resize(sides, static_cast<Eigen::Index>(layout.unknowns()));
  }

  void solve(std::span<double> given) {
    const std::vector<Branch>& branches = layout_.branches;
    // Reading fewer entries takes less time than waking the threads.
    const double chain = layout_.value_count < 200000 ? 1 : layout_.solve_chain;
    TaskList down(layout_.panels.size());
    down.run(branches.size(), chain,
             [&](std::size_t task) { go_forwards(branches[task], given, down); });
    TaskList up(layout_.panels.size());
    up.run(branches.size(), chain,
           [&](std::size_t task) { go_back(branches[branches.size() - 1 - task], given, up); });
  }

 private:
  using Unknown = Eigen::Matrix<double, sides, 1>;
  using Entries = Eigen::Map<const Eigen::VectorXd>;

  [[nodiscard]] const double* row(const Panel& panel, std::size_t number) const {
    return values_ + panel.first_value + number * panel.width;
  }
  double* at(std::size_t column) { return unknowns_.data() + column * sides; }
  Eigen::Map<Unknown> unknown(std::size_t column) { return Eigen::Map<Unknown>(at(column)); }
  Eigen::Map<Unknown> given_for(std::size_t column, std::span<double> given) const {
    return Eigen::Map<Unknown>(&given[std::size_t{layout_.unknown_of[column]} * sides]);
  }

  /// The first `count` entries of a panel's row, times their unknowns.
  Unknown row_product(const Panel& panel, std::size_t number, std::uint32_t count) {
    const double* entries = row(panel, number);
    if constexpr (sides == 1) {
      for (std::uint32_t k = 0; k < count; k += 8) __builtin_prefetch(entries + k + 256);
      return Unknown(Entries(entries, count).dot(Entries(at(panel.first_column), count)));
    } else {
      Unknown sum = Unknown::Zero();
      for (std::uint32_t j = 0; j < count; ++j) sum += entries[j] * unknown(panel.first_column + j);
      return sum;
    }
  }

  /// A subtree passes its values on to its own later columns. A panel above fetches all of its own.
  void go_forwards(const Branch& branch, std::span<double> given, TaskList& tasks) {
    const Panel& last = layout_.panels[branch.end - 1];
    const std::uint32_t end = last.first_column + last.width;
    for (auto column = layout_.panels[branch.begin].first_column; column < end; ++column)
      unknown(column) = given_for(column, given);
    if (!branch.is_subtree) {
      for (const Update& update : layout_.updates_of(branch.begin)) {
        tasks.wait_for(update.source);
        if (is_zero_[update.source] != 0) continue;
        const Panel& source = layout_.panels[update.source];
        const auto rows = layout_.rows_of(source);
        for (std::uint32_t i = update.begin; i < update.end; ++i)
          unknown(rows[i]) -= row_product(source, i, source.width);
      }
    }
    for (std::uint32_t number = branch.begin; number < branch.end; ++number) {
      const Panel& panel = layout_.panels[number];
      const auto rows = layout_.rows_of(panel);
      // A point load leaves nearly all of them zero.
      is_zero_[number] = Entries(at(panel.first_column), panel.width * sides).isZero(0);
      for (std::uint32_t i = 0; is_zero_[number] == 0 && i < panel.height && rows[i] < end; ++i) {
        unknown(rows[i]) -= row_product(panel, i, std::min(i, panel.width));
        if (i < panel.width) unknown(rows[i]) /= row(panel, i)[i];
      }
      tasks.advance(number);
    }
  }

  /// Takes the rows [first, first + count) of a panel, times their unknowns, from its first
  /// `width` unknowns.
  template <int count>
  void subtract_rows(const Panel& panel, std::uint32_t first, std::uint32_t width) {
    std::array<Unknown, count> known;
    for (int i = 0; i < count; ++i) known[i] = unknown(layout_.rows_of(panel)[first + i]);
    const double* entries = row(panel, first);
    const std::size_t stride = panel.width;
    // The factor is read downwards, which the processor does not foresee.
    for (std::size_t k = 0; k < count * stride; k += 8) __builtin_prefetch(entries + k - 512);
    double* own = at(panel.first_column);
    if constexpr (sides == 1) {
#pragma omp simd
      for (std::size_t j = 0; j < width; ++j) {
        double sum = entries[j] * known[0][0];
#pragma GCC unroll 4
        for (int i = 1; i < count; ++i) sum += entries[i * stride + j] * known[i][0];
        own[j] -= sum;
      }
    } else {
      for (std::size_t j = 0; j < width; ++j) {
        Unknown sum = entries[j] * known[0];
#pragma GCC unroll 4
        for (int i = 1; i < count; ++i) sum += entries[i * stride + j] * known[i];
        Eigen::Map<Unknown>(own + j * sides) -= sum;
      }
    }
  }

  /// A panel starts with its last rows, whose unknowns are the first to be known.
  void go_back(const Branch& branch, std::span<double> given, TaskList& tasks) {
    constexpr int together = 4;
    for (std::uint32_t number = branch.end; number-- > branch.begin;) {
      const Panel& panel = layout_.panels[number];
      const auto rows = layout_.rows_of(panel);
      // Once the panel of a row is done, so are those of all later rows.
      const auto wait_for_row = [&](std::uint32_t i) { tasks.wait_for(layout_.panel_of[rows[i]]); };
      std::uint32_t i = panel.height;
      if (branch.is_subtree && i > panel.width) wait_for_row(panel.width);
      while (i > panel.width) {
        const bool is_full = i >= panel.width + together;
        i -= is_full ? together : 1;
        if (!branch.is_subtree) wait_for_row(i);
        if (is_full) {
          subtract_rows<together>(panel, i, panel.width);
        } else {
          subtract_rows<1>(panel, i, panel.width);
        }
      }
      while (i-- > 0) {
        given_for(rows[i], given) = unknown(rows[i]) /= row(panel, i)[i];
        subtract_rows<1>(panel, i, i);
      }
      tasks.advance(number);
    }
  }

  const FactorLayout& layout_;
  const double* values_;
  Eigen::MatrixXd unknowns_;           ///< by column of the factor
  std::vector<std::uint8_t> is_zero_;  ///< by panel, after the forward substitution
};

}  // namespace

void Cholesky::solve(std::span<double> values) const {
  Substitution<1>(*layout_, values_.get()).solve(values);
}

void Cholesky::solve_bundle(std::span<double> values) const {
  Substitution<bundle_size>(*layout_, values_.get()).solve(values);
}

}  // namespace arenite::sparse
