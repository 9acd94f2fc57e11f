#include "coupling/overlap/coupled_loading.hpp"

#include <fmt/format.h>

#include "continuum/numerics/require.hpp"

namespace arenite::coupling {

template <int dim>
CoupledLoading<dim>::CoupledLoading(const CoupledProblem<dim>& problem,
                                    const continuum::Interpolation<dim>& body,
                                    const GrainRegion<dim>& region, const Start& start,
                                    OverlapSystem<dim>& system)
    : problem_(problem),
      body_(body),
      region_(region),
      system_(system),
      start_(start),
      diameter_(region.specimen.mean_diameter()),
      reach_(8 * region.specimen.largest_radius()),
      pivot_(region.specimen.cell.origin + region.specimen.cell.edges.diagonal() / 2),
      lever_(region.specimen.cell.edges.maxCoeff() / 2) {
  std::vector<dem::Vector<dim>> places;
  for (std::size_t grain = 0; grain < region.specimen.grains.size(); ++grain) {
    if (!system.is_steady(grain)) continue;
    steady_grains_.push_back(grain);
    places.push_back(region.specimen.grains[grain].position);
  }
  steady_tree_ = continuum::BoxTree<dim>::of_points(places);
  for (const PointForce<dim>& push : problem.point_forces) {
    const auto grain = grain_near(push.position);
    if (!grain || problem.blend.distance(push.position) > 0) {
      throw std::invalid_argument(
          fmt::format("the point force at ({:.6g}) must act in a zone of grains, inside the body",
                      fmt::join(push.position.begin(), push.position.end(), ", ")));
    }
    pushed_grains_.push_back(*grain);
  }
  find_faces();
  share_out_cuts();
  std::map<continuum::Corners, std::size_t> last_pressure;
  for (std::size_t k = 0; k < patches_.size(); ++k) {
    if (!problem.conditions[k].sets_pressure) continue;
    for (const Face* face : patches_[k].faces) last_pressure[face->nodes] = k;
  }
  for (std::size_t k = 0; k < patches_.size(); ++k) {
    for (const Face* face : patches_[k].faces) {
      load_face(k, *face, problem.conditions[k].sets_pressure && last_pressure[face->nodes] == k);
      hold_face(k, *face);
    }
  }
  for (const auto& [row, hold] : holds_) system.hold({{row, 1}});
  hold_rigid_motions(system);
}

template <int dim>
void CoupledLoading<dim>::find_faces() {
  const Eigen::VectorXd zeros = Eigen::VectorXd::Zero(system_.size());
  for (const CoupledCondition<dim>& coupled : problem_.conditions) {
    patches_.push_back(
        {continuum::faces_of(coupled.condition, body_.elements()), zeros, zeros, zeros, zeros});
  }
}

template <int dim>
void CoupledLoading<dim>::sample_near_grains(
    const Face& face,
    const std::function<void(const continuum::CellPoint<dim>&, const dem::Vector<dim>&)>& visit)
    const {
  const double size =
      (body_.positions(face.nodes).colwise() - face.centre).colwise().norm().maxCoeff();
  const bool has_grains = problem_.blend.distance(face.centre) - size < problem_.blend.overlap;
  body_.sample_face(face, has_grains ? diameter_ : HUGE_VAL, visit);
}

// Each cut belongs to the nearest face, be that loaded or not.
template <int dim>
void CoupledLoading<dim>::share_out_cuts() {
  std::vector<dem::Vector<dim>> places;
  std::vector<const Face*> owners;
  for (const auto& [name, faces] : body_.elements().boundaries) {
    for (const Face& face : faces) {
      if (!cuts_.try_emplace(face.nodes).second) continue;
      sample_near_grains(face, [&](const continuum::CellPoint<dim>& point, const auto&) {
        places.push_back(point.position);
        owners.push_back(&face);
      });
    }
  }
  const auto tree = continuum::BoxTree<dim>::of_points(places);
  for (const CutContact<dim>& cut : region_.cuts) {
    if (!cut.at_boundary || system_.row(cut.grain) < 0) continue;
    const auto sample = tree.nearest(cut.place, reach_);
    if (sample) cuts_[owners[*sample]->nodes].push_back(&cut);
  }
}

template <int dim>
void CoupledLoading<dim>::load_face(std::size_t condition, const Face& face, bool presses) {
  const continuum::BoundaryCondition<dim>& given = problem_.conditions[condition].condition;
  Patch& patch = patches_[condition];
  // The cut contacts bear as much of a pressure as they did at rest, since they fit the grains.
  const double at_rest = start_.stress.trace() / dim;
  const double kept = at_rest > 0 ? std::clamp(given.pressure / at_rest, 0.0, 1.0) : 0;
  sample_near_grains(
      face, [&](const continuum::CellPoint<dim>& point, const dem::Vector<dim>& normal) {
        const double area = normal.norm();
        const dem::Vector<dim> first = -start_.stress * normal;
        dem::Vector<dim> added = area * given.traction;
        if (presses) added -= given.pressure * normal + first;
        const auto give = [&](int row, double share, const dem::Vector<dim>& force) {
          patch.forces.template segment<dim>(row) += share * start_.thickness * force;
          patch.areas.template segment<dim>(row).array() += share * area;
          patch.normals.template segment<dim>(row) += share * normal;
        };
        double share = problem_.blend.share(point.position);
        if (const auto grain = share > 0 ? grain_near(point.position) : std::nullopt) {
          give(system_.row(*grain), share, added + (presses ? 1 - kept : 0) * first);
        } else {
          share = 0;
        }
        const std::vector<int>& nodes = body_.elements().cells[point.cell].nodes;
        for (int i = 0; i < std::ssize(nodes); ++i) {
          give(dim * nodes[i], (1 - share) * point.values[i], added);
        }
        patch.area += area;
        for (int k = 0; k < 2; ++k) {
          patch.force[k] += k == 0 ? first : added;
          patch.thrust[k] -= (k == 0 ? first : added).dot(normal) / area;
        }
        const Wrench wrench = wrench_of(point.position, start_.thickness * added);
        patch.wrench += wrench;
        patch.wrench_size += wrench.norm();
      });
  if (!presses) return;
  for (const CutContact<dim>* cut : cuts_.at(face.nodes)) {
    patch.forces.template segment<dim>(system_.row(cut->grain)) -=
        (1 - kept) * problem_.blend.share(cut->place) * cut->force;
  }
}

template <int dim>
void CoupledLoading<dim>::hold_face(std::size_t condition, const Face& face) {
  const dem::Vector<dim> outward = face.normals.rowwise().sum().normalized();
  const auto hold = [&](int row, const dem::Vector<dim>& place) {
    patches_[condition].outward.template segment<dim>(row) = outward;
    for (int axis = 0; axis < dim; ++axis) {
      if (!problem_.conditions[condition].condition.displacement[axis]) continue;
      holds_[row + axis] = {condition, axis, place};
    }
  };
  for (const int node : face.nodes) hold(dim * node, body_.elements().nodes[node]);
  for (const CutContact<dim>* cut : cuts_.at(face.nodes)) {
    hold(system_.row(cut->grain), region_.specimen.grains[cut->grain].position);
  }
}

// The motions that no support prevents are held at the overlap, so the grains stay in place. That
// takes no force, as the loads do no work on them.
template <int dim>
void CoupledLoading<dim>::hold_rigid_motions(OverlapSystem<dim>& system) const {
  continuum::VoigtMatrix<dim> free = continuum::VoigtMatrix<dim>::Identity();
  for (const auto& [row, hold] : holds_) {
    const Wrench motion =
        free * wrench_of(hold.place, dem::Vector<dim>::Unit(hold.axis)).normalized();
    if (motion.norm() > 1e-6) free -= motion * motion.transpose() / motion.squaredNorm();
  }
  if (free.trace() < 0.5) return;
  for (const double factor : problem_.factors) {
    Wrench net = Wrench::Zero();
    double size = 0;
    for (std::size_t k = 0; k < patches_.size(); ++k) {
      net += problem_.conditions[k].share_at(factor) * patches_[k].wrench;
      size += std::abs(problem_.conditions[k].share_at(factor)) * patches_[k].wrench_size;
    }
    for (const PointForce<dim>& push : problem_.point_forces) {
      net += factor * wrench_of(push.position, push.force);
      size += std::abs(factor) * push.force.norm();
    }
    continuum::require(
        (free * net).norm() <= 1e-6 * size,
        "no support keeps the loads from moving the body as a whole: hold a boundary");
  }
  std::vector<std::size_t> grains = system.tied();
  const auto place_of = [&](std::size_t grain) { return region_.specimen.grains[grain].position; };
  std::erase_if(grains,
                [&](std::size_t grain) { return problem_.blend.share(place_of(grain)) < 0.2; });
  const std::size_t stride = grains.size() / 64 + 1;
  for (int motion = 0; motion < free.cols(); ++motion) {
    if (free(motion, motion) < 1e-6) continue;
    TieTerms terms;
    for (std::size_t k = 0; k < grains.size(); k += stride) {
      for (int axis = 0; axis < dim; ++axis) {
        const Wrench own = wrench_of(place_of(grains[k]), dem::Vector<dim>::Unit(axis));
        terms.emplace_back(system.row(grains[k]) + axis, free.col(motion).dot(own) / 64);
      }
    }
    system.hold(terms);
  }
}

template <int dim>
std::optional<std::size_t> CoupledLoading<dim>::grain_near(const dem::Vector<dim>& place) const {
  const auto found = steady_tree_.nearest(place, reach_);
  return found ? std::optional(steady_grains_[*found]) : std::nullopt;
}

template <int dim>
typename CoupledLoading<dim>::Wrench CoupledLoading<dim>::wrench_of(
    const dem::Vector<dim>& place, const dem::Vector<dim>& force) const {
  Wrench wrench;
  wrench << force, dem::moment_of<dim>((place - pivot_) / lever_, force);
  return wrench;
}

template <int dim>
double CoupledLoading<dim>::imposed(const Hold& hold, double factor) const {
  const CoupledCondition<dim>& coupled = problem_.conditions[hold.condition];
  return coupled.share_at(factor) * coupled.condition.displacement[hold.axis].value_or(0);
}

template <int dim>
Eigen::VectorXd CoupledLoading<dim>::loads(double factor) const {
  Eigen::VectorXd all = Eigen::VectorXd::Zero(system_.size());
  for (std::size_t k = 0; k < patches_.size(); ++k) {
    all += problem_.conditions[k].share_at(factor) * patches_[k].forces;
  }
  for (std::size_t k = 0; k < pushed_grains_.size(); ++k) {
    all.segment<dim>(system_.row(pushed_grains_[k])) += factor * problem_.point_forces[k].force;
  }
  for (const auto& [row, hold] : holds_)
    all[row] += system_.hold_stiffness() * imposed(hold, factor);
  return all;
}

template <int dim>
bool CoupledLoading<dim>::holds_grain(std::size_t grain) const {
  const int row = system_.row(grain);
  return row >= 0 && holds_.lower_bound(row) != holds_.lower_bound(row + dim);
}

template <int dim>
std::vector<continuum::BoundaryState<dim>> CoupledLoading<dim>::measure(
    double factor, const Eigen::VectorXd& moves) const {
  const int node_rows = dim * static_cast<int>(body_.elements().nodes.size());
  std::vector<continuum::BoundaryState<dim>> states(patches_.size());
  for (std::size_t k = 0; k < patches_.size(); ++k) {
    const Patch& patch = patches_[k];
    const double share = problem_.conditions[k].share_at(factor);
    continuum::BoundaryState<dim>& state = states[k];
    state.area = patch.area;
    state.force = patch.force[0] + share * patch.force[1];
    state.pressure = (patch.thrust[0] + share * patch.thrust[1]) / patch.area;
    state.normal_displacement = -patch.normals.dot(moves) / patch.area;
    for (int row = 0; row < moves.size();
         row += row < node_rows ? dim : dem::Motion<dim>::SizeAtCompileTime) {
      state.displacement += patch.areas[row] / patch.area * moves.segment<dim>(row);
    }
  }
  for (const auto& [row, hold] : holds_) {
    const double reaction =
        system_.hold_stiffness() * (imposed(hold, factor) - moves[row]) / start_.thickness;
    continuum::BoundaryState<dim>& state = states[hold.condition];
    state.force[hold.axis] += reaction;
    state.pressure -= reaction * patches_[hold.condition].outward[row] / state.area;
  }
  return states;
}

template class CoupledLoading<2>;
template class CoupledLoading<3>;

}  // namespace arenite::coupling
