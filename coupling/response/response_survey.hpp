#pragma once

#include <algorithm>
#include <cmath>

#include "coupling/response/grain_response.hpp"
#include "dem/stiffness/block_matrix.hpp"

namespace arenite::coupling {

/// A small part of a continuum that shares the slab with the grains.
template <int dim>
struct StressPatch {
  dem::Vector<dim> centre;  ///< m
  double height = 0;        ///< m
  dem::Tensor<dim> moment;  ///< N m; its stress times its volume
};

/// Sums the sections of the sources in their order, whichever thread solved them.
template <int dim>
class ResponseSurvey {
 public:
  /// The slab and the springs must outlive it.
  ResponseSurvey(const GrainSlab<dim>& slab, const std::vector<dem::Spring<dim>>& springs,
                 const PointLoad<dim>& load)
      : slab_(slab),
        springs_(springs),
        grainer_(slab.specimen, load.width),
        depths_(load.depths.size()),
        width_(load.width),
        reach_(slab.profile_reach(load.width)),
        profiles_(slab.sources.size()),
        maps_((slab.sources.size() + dem::bundle_size - 1) / dem::bundle_size) {
    const double diameter = slab.specimen.mean_diameter();
    const double deepest = std::ranges::max(load.depths);
    for (const double depth : load.depths) blanks_.push_back(grainer_.blank(depth, 1, diameter));
    if (load.shows_floor) {
      blanks_.push_back(grainer_.blank(slab.floor_depth, 1, diameter));
      floor_ = find_bearings(slab.specimen, slab.network.springs, slab.network.wall_springs);
      std::erase_if(floor_, [](const auto& bearing) { return bearing.face != floor_face<dim>; });
    }
    // Rows meet at the load's own plane, where the stress jumps.
    const auto rows =
        static_cast<std::size_t>(std::min(1.35 * deepest + diameter, slab.free_depth) / diameter);
    const std::size_t above = std::min<std::size_t>(rows / 2, slab.roof_height / diameter);
    blanks_.push_back(grainer_.blank((0.5 - above) * diameter, rows + above, diameter));
    map_reach_ = std::min(2 * deepest, reach_);
    margin_ = 3 * slab.specimen.largest_radius() + diameter;
    heights_.reserve(springs.size());
    for (const dem::Spring<dim>& spring : springs)
      heights_.push_back(slab.specimen.grains[spring.second].position[dim - 1]);
  }

  /// Sources of one bundle come in order, from one thread.
  void add(std::size_t source, const std::vector<dem::Motion<dim>>& moves,
           const std::vector<StressPatch<dim>>& patches = {}) {
    const auto& grains = slab_.specimen.grains;
    const dem::Vector<dim> origin = grains[slab_.sources[source]].position;
    const double top = blanks_.back().depth.front() - margin_;
    const double bottom = blanks_.back().depth.back() + margin_;
    std::vector<Section> sections = blanks_;
    const auto spread = [&](const dem::Vector<dim>& start, const dem::Vector<dim>& branch,
                            const dem::Tensor<dim>& moment) {
      for (std::size_t k = 0; k < depths_; ++k)
        grainer_.add_moment(sections[k], start, branch, moment);
      grainer_.add_moment(sections.back(), start, branch, moment);
    };
    for (std::size_t k = 0; k < springs_.size(); ++k) {
      const double depth = origin[dim - 1] - heights_[k];
      if (depth < top || depth > bottom) continue;
      const dem::Spring<dim>& spring = springs_[k];
      spread(grains[spring.second].position - origin, spring.branch,
             force_change(spring, moves, false) * spring.branch.transpose());
    }
    for (const dem::Spring<dim>& spring : slab_.network.wall_springs) {
      spread(grains[spring.first].position - spring.branch - origin, spring.branch,
             force_change(spring, moves, true) * spring.branch.transpose());
    }
    for (const StressPatch<dim>& patch : patches) {
      const dem::Vector<dim> rise = patch.height * dem::Vector<dim>::Unit(dim - 1);
      spread(patch.centre - rise / 2 - origin, rise, patch.moment);
    }
    if (!floor_.empty()) press_on_floor(sections[depths_], origin, moves);
    const double inside = slab_.smoothed_share(slab_.sources[source], width_);
    for (Section& section : sections) {
      for (std::vector<double>& values : section.stress) {
        for (double& value : values) value /= inside;
      }
    }
    Section& map = maps_[source / dem::bundle_size];
    if (map.x.empty()) map = blanks_.back();
    map.add(sections.back(), 1);
    sections.pop_back();
    for (Section& profile : sections) {
      grainer_.smooth(profile);
      profiles_[source].push_back(trimmed(profile));
    }
  }

  void finish(GrainResponse& response) const {
    const auto count = static_cast<double>(profiles_.size());
    Section map = blanks_.back();
    for (const Section& part : maps_) map.add(part, 1 / count);
    grainer_.smooth(map);
    response.map = map.within(map_reach_);
    for (std::size_t depth = 0; depth + 1 < blanks_.size(); ++depth) {
      const Section blank = trimmed(blanks_[depth]);
      Section& mean = response.profiles.emplace_back(blank);
      for (const auto& profiles : profiles_) mean.add(profiles[depth], 1 / count);
      Section& error = response.errors.emplace_back(blank);
      for (int component = 0; component < section_stress_count; ++component) {
        for (std::size_t k = 0; k < blank.x.size(); ++k) {
          double squares = 0;
          for (const auto& profiles : profiles_) {
            squares +=
                std::pow(profiles[depth].stress[component][k] - mean.stress[component][k], 2);
          }
          error.stress[component][k] = std::sqrt(squares / count / std::max(count - 1, 1.0));
        }
      }
    }
    if (floor_.empty()) return;
    response.floor = response.profiles.back();
    response.floor_error = response.errors.back();
    response.floor.row_height = response.floor_error.row_height = 0;
    response.profiles.pop_back();
    response.errors.pop_back();
  }

 private:
  /// N, on the first grain.
  static dem::Vector<dim> force_change(const dem::Spring<dim>& spring,
                                       const std::vector<dem::Motion<dim>>& moves, bool on_wall) {
    const dem::Motion<dim> second = on_wall ? dem::Motion<dim>::Zero() : moves[spring.second];
    return spring.answer(moves[spring.first], second).on_first.template head<dim>();
  }

  void press_on_floor(Section& section, const dem::Vector<dim>& origin,
                      const std::vector<dem::Motion<dim>>& moves) const {
    const dem::Vector<dim> rise = section.row_height * dem::Vector<dim>::Unit(dim - 1);
    for (const Bearing<dim>& bearing : floor_) {
      const dem::Spring<dim>& spring =
          (bearing.on_wall ? slab_.network.wall_springs : slab_.network.springs)[bearing.number];
      const double sign = spring.first == bearing.grain ? 1 : -1;
      dem::Vector<dim> place = bearing.place - origin;
      place[dim - 1] = -section.depth[0];
      grainer_.add_moment(section, place, dem::Vector<dim>::Zero(),
                          sign * force_change(spring, moves, bearing.on_wall) * rise.transpose());
    }
  }

  [[nodiscard]] Section trimmed(const Section& profile) const {
    return profile.within(std::min(2 * profile.depth[0], reach_));
  }

  const GrainSlab<dim>& slab_;
  const std::vector<dem::Spring<dim>>& springs_;
  std::vector<double> heights_;  ///< m, of the springs' second grains; each source scans them all
  CoarseGrainer<dim> grainer_;
  std::size_t depths_;
  double width_;
  double reach_;  ///< m to each side of a source
  std::vector<Bearing<dim>> floor_;
  std::vector<Section> blanks_;  ///< the profiles at the depths, any of the floor, then the map
  double map_reach_ = 0;
  double margin_ = 0;  ///< m above and below the map, from which a branch may reach into it
  std::vector<std::vector<Section>> profiles_;  ///< by source and depth
  std::vector<Section> maps_;                   ///< sums by bundle
};

}  // namespace arenite::coupling
