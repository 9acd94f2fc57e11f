#include "continuum/body/loading.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <set>

#include "continuum/mesh/place_text.hpp"
#include "continuum/mesh/topology.hpp"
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

template <int dim>
std::string boundary_names(const Elements<dim>& elements) {
  std::map<std::string, bool> names;
  for (const auto& entry : elements.boundaries) names[entry.first];
  for (const auto& entry : elements.inner_faces) names[entry.first];
  return names_in(names);
}

}  // namespace

template <int dim>
std::vector<const BoundaryFace<dim>*> faces_of(const BoundaryCondition<dim>& condition,
                                               const Elements<dim>& elements, bool takes_inner) {
  std::vector<const BoundaryFace<dim>*> faces;
  if (condition.chosen_faces) {
    std::set<std::vector<int>> left = *condition.chosen_faces;
    for (const auto& [name, named] : elements.boundaries) {
      for (const BoundaryFace<dim>& face : named) {
        if (left.erase(face.nodes) > 0) faces.push_back(&face);
      }
    }
    return faces;
  }
  const std::string& name = condition.boundary;
  const auto is_in_range = [&](const Vector<dim>& centre) {
    return (centre.array() >= condition.low.array() && centre.array() <= condition.high.array())
        .all();
  };
  const auto strays = elements.stray_faces.find(name);
  if (strays != elements.stray_faces.end()) {
    const auto stray = std::ranges::find_if(strays->second, is_in_range);
    if (stray != strays->second.end()) {
      throw std::invalid_argument(fmt::format(
          "the boundary \"{}\" has a face at {} that is no face of any cell ({} in all), so it can "
          "take no load or support. In Gmsh, join it to the body with BooleanFragments, and put "
          "every part of the body into a physical group",
          name, place_text(*stray), std::ranges::count_if(strays->second, is_in_range)));
    }
  } else if (!elements.boundaries.contains(name) && !elements.inner_faces.contains(name)) {
    throw std::invalid_argument(
        fmt::format("the mesh has no boundary \"{}\"; it has: {}", name, boundary_names(elements)));
  }
  for (const auto* kind : {&elements.boundaries, &elements.inner_faces}) {
    if (!kind->contains(name)) continue;
    for (const BoundaryFace<dim>& face : kind->at(name)) {
      if (!is_in_range(face.centre)) continue;
      if (face.is_inner && !takes_inner) {
        throw std::invalid_argument(fmt::format(
            "the boundary \"{}\" has a face inside the body, at {}. Such a face has no side for a "
            "pressure to act on; it takes only a traction or a displacement, and only in the "
            "stages `continuum` and `multiscale`. Give the outer faces a group of their own",
            name, place_text(face.centre)));
      }
      faces.push_back(&face);
    }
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
  const bool presses = condition.pressure != 0 || condition.initial_pressure != 0;
  for (const BoundaryFace<dim>* face : faces_of(condition, elements, !presses)) {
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
  std::vector<bool> pinned(holders_.size(), false);
  for (const std::vector<int>& part : nodes_by_part(elements)) {
    pin_rigid_motions(elements, part, pinned);
  }
  for (int i = 0; i < imposed_.size(); ++i) {
    if (holders_[i] < 0 && !pinned[i]) unknowns_.push_back(i);
  }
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
void Loading<dim>::pin_rigid_motions(const Elements<dim>& elements, const std::vector<int>& part,
                                     std::vector<bool>& pinned) {
  std::vector<Vector<dim>> places;
  std::vector<int> components;
  for (const int node : part) {
    places.push_back(elements.nodes[node]);
    for (int axis = 0; axis < dim; ++axis) components.push_back(dim * node + axis);
  }
  const Eigen::MatrixXd motions = rigid_motions(places);
  Eigen::MatrixXd held = motions;
  for (int row = 0; row < held.rows(); ++row) {
    if (holders_[components[row]] < 0) held.row(row).setZero();
  }
  const bool is_whole = part.size() == elements.nodes.size();
  const auto require_held = [&](bool holds) {
    require(holds || !is_whole,
            "no support keeps the loads from moving the body as a whole: hold a boundary");
    if (holds) return;
    throw std::invalid_argument(fmt::format(
        "the part of the mesh {} is not joined to the rest, and no support holds it in place: "
        "join the parts, or hold a boundary of each",
        span_text(places)));
  };
  require_held(is_whole || !held.isZero(0));
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> restraint(held.transpose() * held);
  const auto count = (restraint.eigenvalues().array() < 1e-10).count();
  if (count == 0) return;
  Eigen::MatrixXd drifts = motions * restraint.eigenvectors().leftCols(count);
  Eigen::MatrixXd unpinned = drifts;
  for (int k = 0; k < count; ++k) {
    drifts.col(k) -= drifts.leftCols(k) * (drifts.leftCols(k).transpose() * drifts.col(k));
    drifts.col(k).normalize();
    for (const Eigen::VectorXd* loads : {&initial_forces_, &added_forces_}) {
      const Eigen::VectorXd load = (*loads)(components);
      require_held(std::abs(load.dot(drifts.col(k))) <= 1e-7 * load.norm());
    }
    int pin = 0;
    unpinned.col(k).cwiseAbs().maxCoeff(&pin);
    pinned[components[pin]] = true;
    unpinned -= (unpinned.col(k) * unpinned.row(pin) / unpinned(pin, k)).eval();
  }
  drifts_.push_back({std::move(components), std::move(drifts)});
}

template <int dim>
Eigen::VectorXd Loading<dim>::without_drift(const Eigen::VectorXd& displacement) const {
  Eigen::VectorXd steady = displacement;
  for (const Drifts& drifts : drifts_) {
    const Eigen::VectorXd own = displacement(drifts.components);
    steady(drifts.components) =
        Eigen::VectorXd(own - drifts.motions * (drifts.motions.transpose() * own));
  }
  return steady;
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
                                                      const Elements<2>&, bool);
template std::vector<const BoundaryFace<3>*> faces_of(const BoundaryCondition<3>&,
                                                      const Elements<3>&, bool);
template class Loading<2>;
template class Loading<3>;

}  // namespace arenite::continuum
