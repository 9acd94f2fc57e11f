#include "continuum/body/loading.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <set>

#include "continuum/numerics/require.hpp"

namespace arenite::continuum {
namespace {

template <int dim>
Eigen::MatrixXd rigid_motions(const std::vector<Vector<dim>>& nodes) {
  const Eigen::Map<const NodeVectors<dim>> positions(nodes.front().data(), dim, std::ssize(nodes));
  NodeVectors<dim> arms = positions.colwise() - positions.rowwise().mean();
  arms /= arms.cwiseAbs().maxCoeff();
  Eigen::MatrixXd motions = Eigen::MatrixXd::Zero(arms.size(), voigt_size<dim>);
  for (int motion = 0; motion < voigt_size<dim>; ++motion) {
    const auto [i, j] = voigt_axes<dim>(motion);
    for (int node = 0; node < arms.cols(); ++node) {
      motions(dim * node + i, motion) = -arms(j, node);
      motions(dim * node + j, motion) = i == j ? 1 : arms(i, node);
    }
  }
  return motions;
}

/// Nanson's formula needs only the stretch along the face, which its own nodes give.
template <int dim>
void move_face(BoundaryFace<dim>& face, const NodeVectors<dim>& moves) {
  face.areas.setZero();
  face.normals.setZero();
  for (const FacePoint<dim>& point : face.points) {
    const Vector<dim> normal = point.area.normalized();
    const Tensor<dim> along = Tensor<dim>::Identity() - normal * normal.transpose();
    const Tensor<dim> stretch =
        Tensor<dim>::Identity() + moves.lazyProduct(point.gradients.transpose()) * along;
    const Vector<dim> area = stretch.determinant() * stretch.inverse().transpose() * point.area;
    face.areas += area.norm() * point.values;
    face.normals += area * point.values.transpose();
  }
}

}  // namespace

template <int dim>
std::vector<const BoundaryFace<dim>*> faces_of(const BoundaryCondition<dim>& condition,
                                               const Elements<dim>& elements) {
  const auto named = elements.boundaries.find(condition.boundary);
  if (named == elements.boundaries.end()) {
    throw std::invalid_argument(fmt::format("the mesh has no boundary \"{}\"; it has: {}",
                                            condition.boundary, names_in(elements.boundaries)));
  }
  std::vector<const BoundaryFace<dim>*> faces;
  for (const BoundaryFace<dim>& face : named->second) {
    if ((face.centre.array() < condition.low.array()).any()) continue;
    if ((face.centre.array() > condition.high.array()).any()) continue;
    faces.push_back(&face);
  }
  if (faces.empty()) {
    throw std::invalid_argument(
        fmt::format("no face of the boundary \"{}\" lies in the range given", condition.boundary));
  }
  return faces;
}

template <int dim>
typename Loading<dim>::Patch Loading<dim>::make_patch(const BoundaryCondition<dim>& condition,
                                                      const Elements<dim>& elements) {
  Patch patch{condition, {}, {}};
  std::set<int> touched;
  for (const BoundaryFace<dim>* face : faces_of(condition, elements)) {
    patch.faces.push_back(*face);
    touched.insert(face->nodes.begin(), face->nodes.end());
  }
  patch.nodes.assign(touched.begin(), touched.end());
  return patch;
}

template <int dim>
NodeVectors<dim> Loading<dim>::patch_forces(const Patch& patch, double factor) {
  const BoundaryCondition<dim>& condition = patch.condition;
  return factor * condition.traction * patch.areas.transpose() -
         std::lerp(condition.initial_pressure, condition.pressure, factor) * patch.normals;
}

template <int dim>
Loading<dim>::Loading(const BodyProblem<dim>& problem, const Elements<dim>& elements)
    : weights_(NodeVectors<dim>::Zero(dim, std::ssize(elements.nodes))),
      imposed_(Eigen::VectorXd::Zero(weights_.size())),
      holders_(imposed_.size(), -1) {
  for (const Element<dim>& cell : elements.cells) {
    for (const GaussPoint<dim>& point : cell.points) {
      weights_(Eigen::all, cell.nodes) +=
          point.volume * problem.body_force * point.values.transpose();
    }
  }
  for (const BoundaryCondition<dim>& condition : problem.conditions) {
    const Patch& patch = patches_.emplace_back(make_patch(condition, elements));
    for (int axis = 0; axis < dim; ++axis) {
      const std::optional<double>& displacement = condition.displacement[axis];
      if (!displacement) continue;
      for (const int node : patch.nodes) {
        imposed_[dim * node + axis] = *displacement;
        holders_[dim * node + axis] = static_cast<int>(patches_.size()) - 1;
      }
    }
  }
  gather_loads();
  require(forces(1).allFinite() && imposed_.allFinite(), "loads and displacements must be finite");
  for (int i = 0; i < imposed_.size(); ++i) {
    if (holders_[i] < 0) unknowns_.push_back(i);
  }
  pin_rigid_motions(elements);
}

template <int dim>
void Loading<dim>::gather_loads() {
  NodeVectors<dim> initial = weights_;
  NodeVectors<dim> added = NodeVectors<dim>::Zero(dim, weights_.cols());
  for (Patch& patch : patches_) {
    patch.areas.setZero(std::ssize(patch.nodes));
    patch.normals.setZero(dim, patch.areas.size());
    patch.outward.setZero(dim, patch.areas.size());
    for (const BoundaryFace<dim>& face : patch.faces) {
      for (int i = 0; i < face.areas.size(); ++i) {
        const auto place =
            std::ranges::lower_bound(patch.nodes, face.nodes[i]) - patch.nodes.begin();
        patch.areas[place] += face.areas[i];
        patch.normals.col(place) += face.normals.col(i);
        patch.outward.col(place) += face.normals.rowwise().sum();
      }
    }
    patch.outward.colwise().normalize();
    initial(Eigen::all, patch.nodes) += patch_forces(patch, 0);
    added(Eigen::all, patch.nodes) += patch_forces(patch, 1) - patch_forces(patch, 0);
  }
  initial_forces_ = initial.reshaped();
  added_forces_ = added.reshaped();
}

template <int dim>
void Loading<dim>::follow(const Eigen::VectorXd& displacement) {
  const Eigen::Map<const NodeVectors<dim>> moves(displacement.data(), dim, weights_.cols());
  for (Patch& patch : patches_) {
    for (BoundaryFace<dim>& face : patch.faces) move_face<dim>(face, moves(Eigen::all, face.nodes));
  }
  gather_loads();
}

// One more component is held for each free motion. It takes no force, as the loads do no work.
template <int dim>
void Loading<dim>::pin_rigid_motions(const Elements<dim>& elements) {
  const Eigen::MatrixXd motions = rigid_motions(elements.nodes);
  Eigen::MatrixXd held = motions;
  held(unknowns_, Eigen::all).setZero();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> restraint(held.transpose() * held);
  const auto count = (restraint.eigenvalues().array() < 1e-10).count();
  drifts_ = motions * restraint.eigenvectors().leftCols(count);
  Eigen::MatrixXd unpinned = drifts_;
  for (int k = 0; k < count; ++k) {
    drifts_.col(k) -= drifts_.leftCols(k) * (drifts_.leftCols(k).transpose() * drifts_.col(k));
    drifts_.col(k).normalize();
    for (const Eigen::VectorXd* load : {&initial_forces_, &added_forces_}) {
      require(std::abs(load->dot(drifts_.col(k))) <= 1e-7 * load->norm(),
              "no support keeps the loads from moving the body as a whole: hold a boundary");
    }
    int pin = 0;
    unpinned.col(k).cwiseAbs().maxCoeff(&pin);
    std::erase(unknowns_, pin);
    unpinned -= (unpinned.col(k) * unpinned.row(pin) / unpinned(pin, k)).eval();
  }
}

template <int dim>
Eigen::VectorXd Loading<dim>::without_drift(const Eigen::VectorXd& displacement) const {
  return displacement - drifts_ * (drifts_.transpose() * displacement);
}

template <int dim>
std::vector<BoundaryState<dim>> Loading<dim>::measure(
    double factor, const Eigen::VectorXd& displacement,
    const Eigen::VectorXd& internal_forces) const {
  const Eigen::VectorXd reactions = internal_forces - forces(factor);
  std::vector<BoundaryState<dim>> states;
  for (const Patch& patch : patches_) {
    BoundaryState<dim> state{
        .pressure = std::lerp(patch.condition.initial_pressure, patch.condition.pressure, factor),
        .area = patch.areas.sum()};
    const NodeVectors<dim> loads = patch_forces(patch, factor);
    for (int i = 0; i < patch.areas.size(); ++i) {
      const int first = dim * patch.nodes[i];
      Vector<dim> reaction = Vector<dim>::Zero();
      for (int axis = 0; axis < dim; ++axis) {
        if (holders_[first + axis] == std::ssize(states)) reaction[axis] = reactions[first + axis];
      }
      const Vector<dim> moved = displacement.template segment<dim>(first);
      state.force += loads.col(i) + reaction;
      state.pressure -= (reaction.dot(patch.outward.col(i)) +
                         factor * patch.condition.traction.dot(patch.normals.col(i))) /
                        state.area;
      state.displacement += patch.areas[i] * moved / state.area;
      state.normal_displacement -= patch.normals.col(i).dot(moved) / state.area;
    }
    states.push_back(state);
  }
  return states;
}

template std::vector<const BoundaryFace<2>*> faces_of(const BoundaryCondition<2>&,
                                                      const Elements<2>&);
template std::vector<const BoundaryFace<3>*> faces_of(const BoundaryCondition<3>&,
                                                      const Elements<3>&);
template class Loading<2>;
template class Loading<3>;

}  // namespace arenite::continuum
