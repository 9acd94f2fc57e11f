// Left-looking: a tile of a panel takes the updates of earlier panels, and is then divided by the
// panel's diagonal block. To BLAS, a panel stored row by row is its transpose.

#include <sys/mman.h>

#include <cmath>
#include <new>
#include <stdexcept>

#include "blas/openblas.hpp"
#include "sparse/factor_layout.hpp"
#include "sparse/task_list.hpp"

// The last arguments are the lengths of Fortran's strings.
extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, const double*, double*, const int*, std::size_t, std::size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const double*, const double*, const int*, double*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
}

namespace arenite::sparse {
namespace {

struct NotDefinite : std::exception {};

/// Multiply-adds under which a call of BLAS, with its lock, takes longer than plain loops.
constexpr std::size_t least_for_blas = 600;

double dot(const double* first, const double* second, int count) {
  double sum = 0;
  for (int k = 0; k < count; ++k) sum += first[k] * second[k];
  return sum;
}

/// result = kept × result − rows × columnsᵀ, where all three are stored row by row. If the rows
/// start with the columns, what lies above the diagonal may be left out.
void subtract_products(const double* rows, int row_count, const double* columns, int column_count,
                       int depth, double kept, double* result, int stride) {
  const double minus_one = -1;
  if (rows == columns && column_count >= 32) {
    dsyrk_("U", "T", &column_count, &depth, &minus_one, columns, &depth, &kept, result, &stride, 1,
           1);
    rows += column_count * depth;
    result += column_count * stride;
    row_count -= column_count;
  }
  if (row_count == 0) return;
  dgemm_("T", "N", &column_count, &row_count, &depth, &minus_one, columns, &depth, rows, &depth,
         &kept, result, &stride, 1, 1);
}

/// One task's work on the factor.
class TileWork {
 public:
  TileWork(const FactorLayout& layout, double* values, TaskList& tasks)
      : layout_(layout), values_(values), tasks_(tasks) {}

  /// A panel's counter holds its finished tiles, of which the diagonal block is the first.
  void run(const Tile& tile, const std::vector<unsigned>& tile_counts) {
    const Branch& branch = layout_.branches[tile.branch];
    for (std::uint32_t number = branch.begin; number < branch.end; ++number) {
      const Panel& panel = layout_.panels[number];
      const std::uint32_t end = branch.is_subtree ? panel.height : tile.end;
      for (const Update& update : layout_.updates_of(number)) {
        tasks_.wait_for(update.source, tile_counts[update.source]);
        apply(update, panel, tile.begin, end);
      }
      if (tile.begin == 0) factorise_diagonal(panel);
      if (tile.begin > 0) tasks_.wait_for(number);
      divide(panel, std::max(tile.begin, panel.width), end);
      tasks_.advance(number);
    }
  }

 private:
  [[nodiscard]] double* row(const Panel& panel, std::size_t number) const {
    return values_ + panel.first_value + number * panel.width;
  }

  /// To the rows [begin, end) of the panel.
  void apply(const Update& update, const Panel& panel, std::uint32_t begin, std::uint32_t end) {
    const Panel& source = layout_.panels[update.source];
    const auto own = layout_.rows_of(panel);
    const auto theirs = layout_.rows_of(source);
    auto first = theirs.begin() + update.begin;
    auto last = theirs.end();
    if (begin > 0) first = std::lower_bound(first, last, own[begin]);
    if (end < panel.height) last = std::lower_bound(first, last, own[end]);
    if (first == last) return;
    places_.resize(last - first);
    std::uint32_t place = begin;
    for (std::size_t i = 0; i < places_.size(); ++i, ++place) {
      if (own[place] != first[i])
        place = std::lower_bound(own.begin() + place, own.begin() + end, first[i]) - own.begin();
      places_[i] = place;
    }

    const int height = static_cast<int>(places_.size());
    const int width = static_cast<int>(update.end - update.begin);
    const int depth = static_cast<int>(source.width);
    const std::uint32_t* columns = &theirs[update.begin];
    const double* left = row(source, first - theirs.begin());
    const double* right = row(source, update.begin);
    const auto scatter = [&](const auto& change) {
      for (int i = 0; i < height; ++i) {
        double* target = row(panel, places_[i]);
        const int count = left == right ? std::min(i + 1, width) : width;
        for (int j = 0; j < count; ++j) target[columns[j] - panel.first_column] += change(i, j);
      }
    };
    if (places_.size() * width * depth < least_for_blas)
      return scatter(
          [&](int i, int j) { return -dot(left + i * depth, right + j * depth, depth); });
    if (places_.back() - places_[0] + 1 == places_.size() &&
        columns[width - 1] - columns[0] + 1 == update.end - update.begin) {
      return subtract_products(left, height, right, width, depth, 1,
                               row(panel, places_[0]) + (columns[0] - panel.first_column),
                               static_cast<int>(panel.width));
    }
    products_.resize(std::max(products_.size(), places_.size() * width));
    subtract_products(left, height, right, width, depth, 0, products_.data(), width);
    scatter([&](int i, int j) { return products_[i * width + j]; });
  }

  /// The first `count` entries of a row, by the rows of the diagonal block.
  void substitute(const Panel& panel, double* entries, int count) const {
    for (int j = 0; j < count; ++j)
      entries[j] = (entries[j] - dot(entries, row(panel, j), j)) / row(panel, j)[j];
  }

  void factorise_diagonal(const Panel& panel) const {
    const int width = static_cast<int>(panel.width);
    const bool is_small = std::size_t{panel.width} * width * width / 6 < least_for_blas;
    int failed_at = 0;
    if (!is_small) dpotrf_("U", &width, row(panel, 0), &width, &failed_at, 1);
    for (int i = 0; i < width; ++i) {
      double* entries = row(panel, i);
      if (is_small) {
        substitute(panel, entries, i);
        entries[i] = std::sqrt(entries[i] - dot(entries, entries, i));
      }
      if (failed_at != 0 || !(entries[i] > 0)) throw NotDefinite();
    }
  }

  void divide(const Panel& panel, std::uint32_t begin, std::uint32_t end) const {
    const int width = static_cast<int>(panel.width);
    const int height = static_cast<int>(end - begin);
    if (std::size_t{end - begin} * width * width / 2 < least_for_blas) {
      for (std::uint32_t i = begin; i < end; ++i) substitute(panel, row(panel, i), width);
      return;
    }
    const double one = 1;
    dtrsm_("L", "U", "T", "N", &width, &height, &one, row(panel, 0), &width, row(panel, begin),
           &width, 1, 1, 1, 1);
  }

  const FactorLayout& layout_;
  double* values_;
  TaskList& tasks_;
  blas::OneThread one_thread_;
  std::vector<std::uint32_t> places_;  ///< of an update's rows, among the panel's
  std::vector<double> products_;
};

constexpr std::size_t huge_page = std::size_t{2} << 20;

/// Untouched, so that the threads which clear them also map them.
double* allocate_values(std::size_t count) {
  const std::size_t bytes = (count + 1) * sizeof(double);
  const std::size_t unit = bytes < 4 * huge_page ? 64 : huge_page;
  const std::size_t whole = (bytes + unit - 1) / unit * unit;
  void* values = std::aligned_alloc(unit, whole);
  if (values == nullptr) throw std::bad_alloc();
  if (unit == huge_page) madvise(values, whole, MADV_HUGEPAGE);
  return static_cast<double*>(values);
}

}  // namespace

Cholesky::Cholesky(const Pattern& pattern)
    : layout_(std::make_unique<FactorLayout>(pattern)),
      values_(allocate_values(layout_->value_count)) {}

Cholesky::~Cholesky() = default;

Cholesky::Block Cholesky::block(std::size_t row_node, std::size_t column_node) {
  const FactorLayout& layout = *layout_;
  const auto size_of = [&](std::size_t node) {
    return Eigen::Index{layout.first_unknowns[node + 1] - layout.first_unknowns[node]};
  };
  const auto [column, row] =
      std::minmax(layout.first_columns[row_node], layout.first_columns[column_node]);
  const Panel& panel = layout.panels[layout.panel_of[column]];
  const auto rows = layout.rows_of(panel);
  const auto place = std::ranges::lower_bound(rows, row);
  if (place == rows.end() || *place != row)
    throw std::invalid_argument("the matrix has an entry outside the pattern of its factor");
  double* first = values_.get() + panel.first_value + (place - rows.begin()) * panel.width +
                  (column - panel.first_column);
  const bool is_transposed = row != layout.first_columns[row_node];
  const Eigen::Index width = panel.width;
  return {first,
          size_of(row_node),
          size_of(column_node),
          {is_transposed ? width : 1, is_transposed ? 1 : width}};
}

bool Cholesky::factorise(const std::function<void(std::size_t)>& enter) {
  const FactorLayout& layout = *layout_;
  TaskList::run_pieces(layout.value_count, huge_page / sizeof(double),
                       [&](std::size_t begin, std::size_t end) {
                         std::fill(values_.get() + begin, values_.get() + end, 0.0);
                       });
  TaskList::run_pieces(layout.first_columns.size(), 256, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) enter(node);
  });
  std::vector<unsigned> tile_counts(layout.panels.size(), 1);
  for (const Tile& tile : layout.tiles) {
    if (tile.begin > 0) ++tile_counts[layout.branches[tile.branch].begin];
  }
  // With the serial build of OpenBLAS tasks take turns, so none may wait for another.
  const double chain = blas::loaded_build() == blas::Build::serial ? 1 : layout.factor_chain;
  TaskList tasks(layout.panels.size());
  try {
    tasks.run(layout.tiles.size(), chain, [&](std::size_t tile) {
      TileWork(layout, values_.get(), tasks).run(layout.tiles[tile], tile_counts);
    });
  } catch (const NotDefinite&) {
    return false;
  }
  return true;
}

}  // namespace arenite::sparse
