#include "sparse/cholesky.hpp"

#include <omp.h>

#include <Eigen/SparseCholesky>
#include <boost/test/unit_test.hpp>
#include <random>

#include "sparse/factor_layout.hpp"

namespace arenite::sparse {
namespace {

/// A random positive definite matrix on a periodic grid, whose nodes have 1 to `largest` unknowns.
struct Grid {
  Grid(int side, int dimension, int largest) {
    std::mt19937 random(1);
    const int nodes = dimension == 2 ? side * side : side * side * side;
    for (int node = 0; node < nodes; ++node)
      pattern.first_unknowns.push_back(pattern.first_unknowns.back() + 1 + random() % largest);
    const auto& firsts = pattern.first_unknowns;
    std::vector<Eigen::Triplet<double>> entries;
    std::vector<std::vector<std::int64_t>> later(nodes);
    for (int node = 0; node < nodes; ++node) {
      for (int stride = 1; stride < nodes; stride *= side) {
        const int other = node + (node / stride % side == side - 1 ? 1 - side : 1) * stride;
        later[std::min(node, other)].push_back(std::max(node, other));
        std::vector<std::pair<int, double>> spring;
        for (const int end : {node, other}) {
          for (auto k = firsts[end]; k < firsts[end + 1]; ++k)
            spring.emplace_back(k, std::uniform_real_distribution(-1.0, 1.0)(random));
        }
        for (const auto& [row, first] : spring) {
          for (const auto& [column, second] : spring)
            entries.emplace_back(row, column, first * second + (row == column ? 1e-3 : 0));
        }
      }
    }
    for (const auto& neighbours : later) {
      pattern.neighbours.insert(pattern.neighbours.end(), neighbours.begin(), neighbours.end());
      pattern.starts.push_back(std::ssize(pattern.neighbours));
    }
    matrix.resize(firsts.back(), firsts.back());
    matrix.setFromTriplets(entries.begin(), entries.end());
  }

  bool factorise(Cholesky& factor) const {
    return factor.factorise([&](std::size_t node) {
      const auto enter = [&](std::size_t other) {
        Cholesky::Block block = factor.block(other, node);
        for (int i = 0; i < block.rows(); ++i) {
          for (int j = 0; j < block.cols(); ++j) {
            block(i, j) +=
                matrix.coeff(pattern.first_unknowns[other] + i, pattern.first_unknowns[node] + j);
          }
        }
      };
      enter(node);
      for (auto k = pattern.starts[node]; k < pattern.starts[node + 1]; ++k)
        enter(pattern.neighbours[k]);
    });
  }

  /// One in each row: a point load, none, and then loads on all unknowns.
  [[nodiscard]] Eigen::MatrixXd loads() const {
    Eigen::MatrixXd all(Cholesky::bundle_size, matrix.rows());
    for (Eigen::Index k = 0; k < all.size(); ++k) all(k) = std::sin(static_cast<double>(k * k));
    all.topRows(2).setZero();
    all(0, matrix.rows() / 3) = 1;
    return all;
  }

  /// Of the loads as a bundle, and below them of each alone.
  [[nodiscard]] Eigen::MatrixXd solutions() const {
    Cholesky factor(pattern);
    if (!factorise(factor)) throw std::runtime_error("not positive definite");
    Eigen::MatrixXd bundle = loads();
    Eigen::MatrixXd alone = bundle.transpose();
    factor.solve_bundle({bundle.data(), static_cast<std::size_t>(bundle.size())});
    for (auto column : alone.colwise())
      factor.solve({column.data(), static_cast<std::size_t>(column.size())});
    Eigen::MatrixXd both(2 * bundle.rows(), bundle.cols());
    both << bundle, alone.transpose();
    return both;
  }

  Pattern pattern{{0}, {0}, {}};
  Eigen::SparseMatrix<double> matrix;
};

struct KeptThreads {
  ~KeptThreads() { omp_set_num_threads(before); }
  int before = omp_get_max_threads();
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(cholesky, KeptThreads)

BOOST_AUTO_TEST_CASE(solutions_are_those_of_a_plain_factorisation) {
  for (const Grid& grid : {Grid(3, 2, 1), Grid(60, 2, 3), Grid(9, 3, 6)}) {
    const Eigen::MatrixXd expected = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(grid.matrix)
                                         .solve(Eigen::MatrixXd(grid.loads().transpose()));
    const Eigen::MatrixXd found = grid.solutions().transpose();
    for (int k = 0; k < found.cols(); ++k) {
      const auto column = expected.col(k % Cholesky::bundle_size);
      BOOST_TEST((found.col(k) - column).norm() <= 1e-10 * column.norm());
    }
  }
}

BOOST_AUTO_TEST_CASE(any_threads_give_the_same_bits_and_so_do_jobs_side_by_side) {
  for (const Grid& grid : {Grid(100, 2, 3), Grid(14, 3, 6)}) {
    const FactorLayout layout(grid.pattern);
    BOOST_TEST_REQUIRE(layout.tiles.size() > 100U);
    BOOST_TEST(layout.factor_chain < 0.25);
    BOOST_TEST(layout.solve_chain < 0.25);
    omp_set_num_threads(1);
    const Eigen::MatrixXd one = grid.solutions();
    const Eigen::MatrixXd loads = grid.loads();
    BOOST_TEST((one.topRows(loads.rows()) * grid.matrix - loads).norm() < 1e-10 * loads.norm());
    for (const int threads : {2, 3}) {
      omp_set_num_threads(threads);
      BOOST_TEST((grid.solutions() == one));
    }
    std::array<Eigen::MatrixXd, 2> jobs;
#pragma omp parallel for
    for (int job = 0; job < 2; ++job) jobs[job] = grid.solutions();
    BOOST_TEST((jobs[0] == one && jobs[1] == one));
  }
}

BOOST_AUTO_TEST_CASE(a_matrix_that_is_not_definite_is_refused_wherever_it_fails) {
  omp_set_num_threads(3);
  Grid grid(9, 3, 6);
  const std::vector<std::uint32_t> order = FactorLayout(grid.pattern).unknown_of;
  Cholesky factor(grid.pattern);
  for (const std::uint32_t unknown : {order.front(), order[order.size() * 3 / 4], order.back()}) {
    double& entry = grid.matrix.coeffRef(unknown, unknown);
    const double sound = entry;
    for (const double bad : {0.0, -1.0, std::nan("")}) {
      entry = bad;
      BOOST_TEST(!grid.factorise(factor));
    }
    entry = sound;
    BOOST_TEST(grid.factorise(factor));
  }
}

BOOST_AUTO_TEST_CASE(an_entry_outside_the_pattern_is_refused) {
  Cholesky factor(Pattern{{0, 2, 4}, {0, 0, 0}, {}});
  BOOST_CHECK_THROW(factor.factorise([&](std::size_t) { factor.block(1, 0).setOnes(); }),
                    std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::sparse
