#include "dem/stiffness/stiffness.hpp"

#include <omp.h>

#include <cmath>
#include <exception>
#include <optional>

#include "dem/neighbours/hilbert_order.hpp"
#include "dem/parallel/groups.hpp"
#include "dem/parallel/memory.hpp"
#include "dem/stiffness/block_matrix.hpp"

namespace arenite::dem {
namespace {

constexpr std::uint32_t no_row = UINT32_MAX;

bool solves_directly(int dimension, double grains, SolverKind kind) {
  return kind == SolverKind::automatic ? dimension == 2 || grains <= 3000
                                       : kind == SolverKind::direct;
}

/// Adds what a spring does to one of its grains when that one moves (`own`) and when the other
/// does (`other`, which may be null).
template <int dim>
void add_spring_blocks(const Spring<dim>& spring, bool is_first, int size, double* own,
                       double* other) {
  const Motion<dim> still = Motion<dim>::Zero();
  for (int j = 0; j < size; ++j) {
    const auto first_moves = spring.answer(Motion<dim>::Unit(j), still);
    const auto second_moves = spring.answer(still, Motion<dim>::Unit(j));
    for (int i = 0; i < size; ++i) {
      own[i * size + j] -= is_first ? first_moves.on_first[i] : second_moves.on_second[i];
      if (other == nullptr) continue;
      other[i * size + j] = -(is_first ? second_moves.on_first[i] : first_moves.on_second[i]);
    }
  }
}

template <int dim>
BlockMatrix assemble_stiffness(const LinearNetwork<dim>& network,
                               const std::vector<GrainIndex>& grain_of_row, int size) {
  std::vector<std::uint32_t> row_of(network.free.size(), no_row);
  for (std::uint32_t row = 0; row < grain_of_row.size(); ++row) row_of[grain_of_row[row]] = row;
  const Groups around = pairs_by_grain(network.springs, network.free.size());
  const auto other_row = [&](std::uint32_t item) {
    return row_of[item % 2 == 0 ? network.springs[item / 2].second
                                : network.springs[item / 2].first];
  };

  BlockMatrix matrix{size, {0}};
  for (const GrainIndex grain : grain_of_row) {
    matrix.starts.push_back(
        matrix.starts.back() + 1 +
        std::ranges::count_if(around[grain], [&](auto item) { return other_row(item) != no_row; }));
  }
  matrix.columns.resize(matrix.starts.back());
  make_anew(matrix.values, matrix.starts.back() * size * size);
  // Far below any true mode, this holds rigid translations and free spins.
  const double anchor = 1e-11 * parallel_max(network.springs.size(), [&](std::size_t s) {
                          return network.springs[s].normal_stiffness;
                        });
  parallel_for(grain_of_row.size(), [&](std::size_t row) {
    std::size_t entry = matrix.starts[row];
    double* own = matrix.block(entry);
    matrix.columns[entry] = row;
    for (int i = 0; i < size; ++i) own[i * size + i] = anchor;
    for (const std::uint32_t item : around[grain_of_row[row]]) {
      const std::uint32_t column = other_row(item);
      if (column != no_row) matrix.columns[++entry] = column;
      add_spring_blocks(network.springs[item / 2], item % 2 == 0, size, own,
                        column == no_row ? nullptr : matrix.block(entry));
    }
  });
  for (const Spring<dim>& spring : network.wall_springs) {
    const std::uint32_t row = row_of[spring.first];
    if (row != no_row)
      add_spring_blocks(spring, true, size, matrix.block(matrix.starts[row]), nullptr);
  }
  return matrix;
}

}  // namespace

template <int dim>
Stiffness<dim>::Stiffness(const Specimen<dim>& specimen, const LinearNetwork<dim>& network,
                          SolverKind kind, double tolerance)
    : grain_count_(specimen.grains.size()),
      grain_of_row_(hilbert_order(specimen.grains)),
      block_size_(network.has_spins ? Motion<dim>::SizeAtCompileTime : dim),
      direct_(solves_directly(dim, static_cast<double>(grain_count_), kind)) {
  std::erase_if(grain_of_row_, [&](GrainIndex grain) { return !network.free[grain]; });
  if (grain_of_row_.empty()) throw std::runtime_error("no free grain carries any force");
  BlockMatrix matrix = assemble_stiffness(network, grain_of_row_, block_size_);
  solver_ =
      direct_ ? make_direct_solver(matrix) : make_iterative_solver(std::move(matrix), tolerance);
}

template <int dim>
Stiffness<dim>::~Stiffness() = default;

template <int dim>
void Stiffness<dim>::solve_bundle(
    std::size_t begin, std::size_t end, const std::function<void(std::size_t, Motions&)>& load,
    const std::function<void(std::size_t, const Motions&)>& use) const {
  const std::size_t rows = grain_of_row_.size();
  std::vector<double> bundle(rows * block_size_ * bundle_size, 0);
  Motions motions;
  const auto for_entries = [&](std::size_t k, const auto& visit) {
    parallel_for(rows, [&](std::size_t row) {
      for (int i = 0; i < block_size_; ++i) {
        visit(bundle[(row * block_size_ + i) * bundle_size + k - begin],
              motions[grain_of_row_[row]][i]);
      }
    });
  };
  for (std::size_t k = begin; k < end; ++k) {
    motions.assign(grain_count_, Motion<dim>::Zero());
    load(k, motions);
    for_entries(k, [](double& entry, double value) { entry = value; });
  }
  solver_->solve(bundle);
  motions.assign(grain_count_, Motion<dim>::Zero());
  for (std::size_t k = begin; k < end; ++k) {
    for_entries(k, [](double entry, double& value) { value = entry; });
    use(k, motions);
  }
}

template <int dim>
void Stiffness<dim>::solve(std::size_t count,
                           const std::function<void(std::size_t, Motions&)>& load,
                           const std::function<void(std::size_t, const Motions&)>& use,
                           const std::function<void(double)>& report) const {
  // Direct solves go side by side, with their loads and uses. An iterative one uses all threads.
  const std::size_t round =
      direct_ ? std::size_t{bundle_size} * omp_get_max_threads() : bundle_size;
  for (std::size_t start = 0; start < count; start += round) {
    const std::size_t end = std::min(count, start + round);
    std::exception_ptr failure;
    std::optional<SharedWork> shared;
    if (direct_ && count > bundle_size) shared.emplace();
    for_tasks((end - start + bundle_size - 1) / bundle_size, [&](std::size_t bundle) {
      const std::size_t begin = start + bundle * bundle_size;
      try {
        solve_bundle(begin, std::min(end, begin + bundle_size), load, use);
      } catch (...) {
#pragma omp critical(arenite_stiffness_failure)
        failure = std::current_exception();
      }
    });
    if (failure) std::rethrow_exception(failure);
    if (report) report(static_cast<double>(end) / static_cast<double>(count));
  }
}

double stiffness_memory(int dimension, double grains, SolverKind kind) {
  const double matrix = grains * (dimension == 2 ? 2000 : 7000);
  if (!solves_directly(dimension, grains, kind)) return matrix;
  // The fill of nested dissection.
  return matrix +
         (dimension == 2 ? 250 * grains * std::log2(grains + 1) : 2000 * std::pow(grains, 4.0 / 3));
}

template class Stiffness<2>;
template class Stiffness<3>;

}  // namespace arenite::dem
