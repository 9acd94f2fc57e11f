#include "coupling/overlap/overlap_system.hpp"

#include <fmt/format.h>

#include <map>
#include <stdexcept>

#include "continuum/numerics/sparse_solver.hpp"
#include "dem/parallel/loops.hpp"

namespace arenite::coupling {

/// Sums the lower triangle of a matrix. Ties repeat each entry many times, so those that wait are
/// merged as they pile up.
class LowerTriangleSum {
 public:
  explicit LowerTriangleSum(int size = 0) : sum_(size, size) {}

  void add(const Eigen::SparseMatrix<double>& lower) { sum_ += lower; }
  void add(int row, int column, double value) {
    if (row < column) return;
    waiting_.emplace_back(row, column, value);

    if (std::ssize(waiting_) > 1'000'000 + sum_.nonZeros() / 2) total();
  }

  const Eigen::SparseMatrix<double>& total() {
    Eigen::SparseMatrix<double> added(sum_.rows(), sum_.cols());
    added.setFromTriplets(waiting_.begin(), waiting_.end());
    waiting_ = std::vector<Eigen::Triplet<double>>();

    sum_ += added;
    return sum_;
  }

 private:
  std::vector<Eigen::Triplet<double>> waiting_;
  Eigen::SparseMatrix<double> sum_;
};

namespace {

/// Keeps a cell regular that reaches into the core.
constexpr double least_continuum_share = 1e-3;

template <int dim>
void add_spring_entries(const dem::Spring<dim>& spring, const std::array<int, 2>& rows,
                        LowerTriangleSum& entries) {
  using Motion = dem::Motion<dim>;
  for (int moved = 0; moved < 2; ++moved) {
    for (int j = 0; j < Motion::SizeAtCompileTime && rows[moved] >= 0; ++j) {
      const auto answer = spring.answer((1 - moved) * Motion::Unit(j), moved * Motion::Unit(j));
      for (int loaded = 0; loaded < 2; ++loaded) {
        const Motion& load = loaded == 0 ? answer.on_first : answer.on_second;
        for (int i = 0; i < load.size() && rows[loaded] >= 0; ++i) {
          entries.add(rows[loaded] + i, rows[moved] + j, -load[i]);
        }
      }
    }
  }
}

/// `products` holds the integrals of each two components of the shape functions' gradients.
template <int dim>
void add_cell_entries(const std::vector<int>& nodes, const Eigen::MatrixXd& products,
                      const continuum::VoigtMatrix<dim>& elasticity, LowerTriangleSum& entries) {
  Eigen::Matrix<int, dim, dim> voigt;
  for (int component = 0; component < continuum::voigt_size<dim>; ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    voigt(i, j) = voigt(j, i) = component;
  }
  for (int a = 0; a < products.rows(); ++a) {
    for (int b = 0; b < products.cols(); ++b) {
      const int row = dim * nodes[a / dim] + a % dim;
      const int column = dim * nodes[b / dim] + b % dim;
      if (row < column) continue;
      double value = 0;
      for (int k = 0; k < dim * dim; ++k) {
        value += elasticity(voigt(a % dim, k / dim), voigt(b % dim, k % dim)) *
                 products(a - a % dim + k / dim, b - b % dim + k % dim);
      }
      entries.add(row, column, value);
    }
  }
}

// The contacts' own energy has no term for the work of the pressure round them, which turns and
// stretches with the overlap. That is p ∫ share × (the second invariant of ∇u), or by parts
// -p/2 ∫ ∇share · (u div u - u·∇u). `products` holds the integrals of Nₐ ∂ᵢshare ∂ⱼN_b.
template <int dim>
void add_pressure_entries(const std::vector<int>& nodes, const Eigen::MatrixXd& products,
                          double pressure, LowerTriangleSum& entries) {
  for (int a = 0; a < products.rows(); ++a) {
    for (int b = 0; b < products.cols(); ++b) {
      const int swap = b % dim - a % dim;
      const double value = products(a + swap, b - swap) + products(b - swap, a + swap) -
                           products(a, b) - products(b, a);
      entries.add(dim * nodes[a / dim] + a % dim, dim * nodes[b / dim] + b % dim,
                  pressure / 2 * value);
    }
  }
}

/// The same sum along another axis.
TieTerms shifted_terms(TieTerms terms, int axis) {
  for (auto& term : terms) term.first += axis;
  return terms;
}

}  // namespace

template <int dim>
struct OverlapSystem<dim>::Matrices {
  LowerTriangleSum entries;  ///< of all but the contacts
  Eigen::SparseMatrix<double> pressure;
  Eigen::SparseMatrix<double> elastic;  ///< both triangles
  continuum::SparseSolver solver;
};

template <int dim>
OverlapSystem<dim>::OverlapSystem(const continuum::Interpolation<dim>& body,
                                  const OverlapSolid<dim>& solid,
                                  const std::vector<dem::Grain<dim>>& grains,
                                  const dem::LinearNetwork<dim>& network, const Blend<dim>& blend,
                                  double bracing)
    : size_(dim * static_cast<int>(body.elements().nodes.size())),
      steady_contacts_(network.has_spins ? dim : dim + 1),
      rows_(grains.size(), -1),
      contacts_(grains.size(), 0),
      blended_(grains.size(), false),
      matrices_(std::make_unique<Matrices>()) {
  const int node_rows = size_;
  const std::vector<double> shares = take_springs(grains, network, blend, bracing);
  matrices_->entries = LowerTriangleSum(size_);
  // Ties join each axis alone, which would hide the nodes and grains from the solver.
  std::vector<std::uint32_t> node_of(size_);
  for (int row = 0; row < size_; ++row) {
    const int of_grains = std::max(row - node_rows, 0);
    node_of[row] = (row - of_grains) / dim + of_grains / dem::Motion<dim>::SizeAtCompileTime;
  }
  matrices_->solver.set_nodes(std::move(node_of));
  // Far below any true mode, this holds groups of grains that the cut has left adrift.
  for (int row = node_rows; row < size_; ++row) add_tie({{row, 1}}, 1e-12 * stiffness_);
  tie_grains(body, add_continuum(body, solid, blend), grains, shares, blend);
  if (tied_.empty()) {
    throw std::invalid_argument(
        "no grain lies in the overlap: the grains must fill a part of the body, and not all of it");
  }
}

template <int dim>
OverlapSystem<dim>::~OverlapSystem() = default;

template <int dim>
std::vector<double> OverlapSystem<dim>::take_springs(const std::vector<dem::Grain<dim>>& grains,
                                                     const dem::LinearNetwork<dim>& network,
                                                     const Blend<dim>& blend, double bracing) {
  std::vector<double> shares(grains.size(), 0);
  for (dem::Spring<dim> spring : network.springs) {
    const dem::Vector<dim>& start = grains[spring.second].position;
    if (blend.distance(start) >= blend.overlap ||
        blend.distance(grains[spring.first].position) >= blend.overlap) {
      continue;
    }
    const double share = blend.share(start + spring.branch / 2);
    stiffness_ += spring.normal_stiffness;
    const double brace = bracing * spring.normal_stiffness;
    spring.tangential_stiffness = std::max(spring.tangential_stiffness, brace);
    for (double* turning : {&spring.rolling_stiffness, &spring.twist_stiffness}) {
      *turning = share * std::max(*turning, brace * spring.first_radius * spring.second_radius);
    }
    spring.normal_stiffness *= share;
    spring.tangential_stiffness *= share;
    spring.prestress_stiffness *= share;
    spring.force *= share;
    springs_.push_back(spring);
    for (const dem::GrainIndex grain : {spring.first, spring.second}) {
      ++contacts_[grain];
      shares[grain] = std::max(shares[grain], share);
      if (share < 1) blended_[grain] = true;
    }
  }
  stiffness_ /= std::max<double>(springs_.size(), 1);
  for (std::size_t grain = 0; grain < grains.size(); ++grain) {
    if (!network.free[grain] || contacts_[grain] == 0) continue;
    rows_[grain] = size_;
    size_ += dem::Motion<dim>::SizeAtCompileTime;
  }
  return shares;
}

template <int dim>
std::vector<bool> OverlapSystem<dim>::add_continuum(const continuum::Interpolation<dim>& body,
                                                    const OverlapSolid<dim>& solid,
                                                    const Blend<dim>& blend) {
  const continuum::Elements<dim>& elements = body.elements();
  std::vector<bool> has_energy(elements.cells.size(), false);
  idle_.assign(dim * elements.nodes.size(), true);
  LowerTriangleSum pressure(size_);
  for (std::size_t cell = 0; cell < elements.cells.size(); ++cell) {
    const std::vector<int>& nodes = elements.cells[cell].nodes;
    const continuum::NodeVectors<dim> corners = body.positions(nodes);
    const dem::Vector<dim> centre = corners.rowwise().mean();
    const double reach = (corners.colwise() - centre).colwise().norm().maxCoeff();
    const double distance = blend.distance(centre);
    if (distance + reach <= 0) continue;
    Eigen::MatrixXd products = Eigen::MatrixXd::Zero(corners.size(), corners.size());
    Eigen::MatrixXd pulls = products;
    Eigen::VectorXd pull(corners.size());
    const auto add_point = [&](const continuum::GaussPoint<dim>& point) {
      const double share = 1 - blend.share(point.position);
      if (share > 0) has_energy[cell] = true;
      const Eigen::Map<const Eigen::VectorXd> slopes(point.gradients.data(), corners.size());
      const double volume = std::max(share, least_continuum_share) * point.volume;
      for (int k = 0; k < slopes.size(); ++k) products.col(k) += volume * slopes[k] * slopes;
      if (share == 0 || share == 1) return;
      const dem::Vector<dim> gradient = point.volume * blend.gradient(point.position);
      for (int k = 0; k < pull.size(); ++k) pull[k] = point.values[k / dim] * gradient[k % dim];
      for (int k = 0; k < pull.size(); ++k) pulls.col(k) += slopes[k] * pull;
    };
    if (distance - reach >= blend.overlap) {
      std::ranges::for_each(elements.cells[cell].points, add_point);
    } else if (reach > (dim == 2 ? 10 : 4) * blend.overlap) {
      throw std::invalid_argument(fmt::format(
          "a cell {:.3g} m across reaches the grains, whose overlap is {:.3g} m wide: refine the "
          "mesh there",
          2 * reach, blend.overlap));
    } else {
      body.sample_cell(cell, blend.overlap / (dim == 2 ? 3 : 2), add_point);
    }
    if (!has_energy[cell]) continue;
    add_cell_entries<dim>(nodes, products, solid.thickness * solid.elasticity, matrices_->entries);
    if (!pulls.isZero(0)) {
      add_pressure_entries<dim>(nodes, pulls, solid.thickness * solid.pressure, pressure);
    }
    for (const int node : nodes) std::fill_n(idle_.begin() + dim * node, dim, false);
  }

  matrices_->pressure = pressure.total();
  return has_energy;
}

// Only the mean of each group of grains follows the continuum, so they stay free to move against
// each other. A uniform stress passes from one side to the other in proportion to the slope of the
// share, and so the mean is weighted by it.
template <int dim>
void OverlapSystem<dim>::tie_grains(const continuum::Interpolation<dim>& body,
                                    const std::vector<bool>& cells,
                                    const std::vector<dem::Grain<dim>>& grains,
                                    const std::vector<double>& shares, const Blend<dim>& blend) {
  struct Group {
    std::map<int, double> factors;
    double weight = 0;
  };
  std::map<std::array<long, dim>, Group> groups;
  for (std::size_t grain = 0; grain < grains.size(); ++grain) {
    const dem::Vector<dim>& place = grains[grain].position;
    if (rows_[grain] < 0 || !(blend.slope(place) > 0)) continue;
    const auto point = body.locate(place);
    if (!point || !cells[point->cell]) continue;
    TieTerms lag = {{rows_[grain], 1}};
    const std::vector<int>& nodes = body.elements().cells[point->cell].nodes;
    for (int i = 0; i < std::ssize(nodes); ++i) lag.emplace_back(dim * nodes[i], -point->values[i]);
    // Where their share runs out, the grains have lost the contacts that would hold them.
    const double grip = shares[grain] * std::pow(1 - blend.share(place), 16) * stiffness_;
    for (int axis = 0; axis < dim; ++axis) add_tie(shifted_terms(lag, axis), grip);
    blended_[grain] = true;
    if (contacts_[grain] <= dim) continue;
    tied_.push_back(grain);
    std::array<long, dim> key{};
    for (int axis = 0; axis < dim; ++axis) {
      key[axis] = std::lround((place - blend.zones[0].centre)[axis] / blend.tie_size);
    }
    const double weight = blend.slope(place) * blend.overlap *
                          std::pow(2 * grains[grain].radius / blend.tie_size, dim);
    Group& group = groups[key];
    group.weight += weight;
    for (const auto& [row, factor] : lag) group.factors[row] += weight * factor;
  }
  for (const auto& [key, group] : groups) {
    const TieTerms terms(group.factors.begin(), group.factors.end());
    for (int axis = 0; axis < dim; ++axis) {
      add_tie(shifted_terms(terms, axis), 1e3 * stiffness_ / group.weight);
    }
  }
}

template <int dim>
void OverlapSystem<dim>::add_tie(const TieTerms& terms, double stiffness) {
  for (const auto& [row, factor] : terms) {
    for (const auto& [column, other] : terms) {
      matrices_->entries.add(row, column, stiffness * factor * other);
    }
  }
}

template <int dim>
void OverlapSystem<dim>::hold(const TieTerms& terms) {
  add_tie(terms, hold_stiffness());
  if (terms.size() == 1 && terms[0].first < std::ssize(idle_)) idle_[terms[0].first] = false;
}

// A pressure on a closed surface takes no force to move as a whole.
template <int dim>
bool OverlapSystem<dim>::overlap_is_closed() const {
  const Eigen::SparseMatrix<double>& pressure = matrices_->pressure;
  if (pressure.nonZeros() == 0) return false;
  Eigen::VectorXd shift(size_);
  for (int row = 0; row < size_; ++row) shift[row] = 1 + row % dim;
  const Eigen::VectorXd forces = pressure.selfadjointView<Eigen::Lower>() * shift;
  return forces.cwiseAbs().maxCoeff() < 0.1 * pressure.coeffs().abs().maxCoeff();
}

template <int dim>
bool OverlapSystem<dim>::try_factorising(const std::vector<bool>& live, bool pressure_follows) {
  LowerTriangleSum entries = matrices_->entries;
  if (pressure_follows) entries.add(matrices_->pressure);
  for (const bool of_live_grains : {false, true}) {
    for (const dem::Spring<dim>& spring : springs_) {
      if ((!live.empty() && (live[spring.first] || live[spring.second])) != of_live_grains)
        continue;
      add_spring_entries(spring, {rows_[spring.first], rows_[spring.second]}, entries);
    }
    if (!of_live_grains && !live.empty())
      matrices_->elastic = entries.total().selfadjointView<Eigen::Lower>();
  }
  return matrices_->solver.factorise_symmetric(entries.total());
}

template <int dim>
bool OverlapSystem<dim>::factorise(const std::vector<bool>& live) {
  for (int row = 0; row < std::ssize(idle_); ++row) {
    if (idle_[row]) add_tie({{row, 1}}, stiffness_);
  }
  matrices_->entries.total();
  const bool stable = try_factorising(live, overlap_is_closed());
  if (!stable) {
    for (dem::Spring<dim>& spring : springs_) spring.prestress_stiffness = 0;
    if (!try_factorising(live, false)) {
      throw std::invalid_argument("a part of the body is not held: join it to the rest");
    }
  }
  matrices_->entries = LowerTriangleSum();
  return stable;
}

template <int dim>
Eigen::VectorXd OverlapSystem<dim>::solve(const Eigen::VectorXd& loads) const {
  return matrices_->solver.solve(loads);
}

template <int dim>
Eigen::VectorXd OverlapSystem<dim>::elastic_forces(const Eigen::VectorXd& moves) const {
  Eigen::VectorXd forces(size_);
  dem::parallel_for(size_,
                    [&](std::size_t row) { forces[row] = matrices_->elastic.col(row).dot(moves); });
  return forces;
}

template <int dim>
std::vector<dem::Motion<dim>> OverlapSystem<dim>::motions(const Eigen::VectorXd& moves) const {
  std::vector<dem::Motion<dim>> all(rows_.size(), dem::Motion<dim>::Zero());
  for (std::size_t grain = 0; grain < rows_.size(); ++grain) {
    if (rows_[grain] >= 0) all[grain] = dem::Motion<dim>(&moves[rows_[grain]]);
  }
  return all;
}

template class OverlapSystem<2>;
template class OverlapSystem<3>;

}  // namespace arenite::coupling
