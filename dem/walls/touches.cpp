#include "dem/walls/touches.hpp"

#include "dem/walls/geometry.hpp"

namespace arenite::dem {

template <int dim>
std::vector<WallTouch<dim>> find_wall_touches(const Specimen<dim>& specimen, double gap) {
  if (specimen.walls.empty()) return {};
  const WallFinder<dim> finder(specimen);
  return ordered_collect<WallTouch<dim>>(specimen.grains.size(), [&](std::size_t i, auto& touches) {
    const Grain<dim>& grain = specimen.grains[i];
    thread_local std::vector<WallPoint<dim>> points;
    for (GrainIndex w = 0; w < specimen.walls.size(); ++w) {
      const Wall<dim>& wall = specimen.walls[w];
      finder.find(w, grain.position, blending_reach * grain.radius + gap, points);
      keep_contacts(points, grain.radius);
      for (const WallPoint<dim>& point : points) {
        if (point.distance >= grain.radius + gap) continue;
        touches.push_back({{static_cast<GrainIndex>(i), w, point.branch},
                           point.piece.offset(grain.position, wall, specimen.cell) - point.branch,
                           point.piece.number,
                           material_of_piece(wall, point.piece.number)});
      }
    }
  });
}

template <int dim>
std::vector<const ContactHistory<dim>*> match_wall_histories(
    const Specimen<dim>& specimen, const std::vector<WallTouch<dim>>& touches) {
  std::vector<const ContactHistory<dim>*> matches(touches.size(), nullptr);
  if (touches.empty() || specimen.wall_contacts.empty()) return matches;
  const WallFinder<dim> finder(specimen);
  parallel_for(touches.size(), [&](std::size_t begin) {
    const auto same_pair = [&](std::size_t k) {
      return touches[k].first == touches[begin].first && touches[k].second == touches[begin].second;
    };
    if (begin > 0 && same_pair(begin - 1)) return;
    const auto histories = histories_on_wall(specimen, touches[begin].first, touches[begin].second);
    EarlierNormals<dim> earlier;
    for (const ContactHistory<dim>& history : histories) earlier.add(finder.normal_of(history));
    for (std::size_t k = begin; k < touches.size() && same_pair(k); ++k) {
      const int found = earlier.claim(touches[k].branch);
      if (found >= 0) matches[k] = &histories[found];
    }
  });
  return matches;
}

template <int dim>
void index_walls(Specimen<dim>& specimen) {
  for (Wall<dim>& wall : specimen.walls) {
    if (wall.shape != WallShape::facets || wall.tree) continue;
    wall.tree = std::make_shared<const FacetTree<dim>>(wall.facets);
  }
}

template std::vector<WallTouch<2>> find_wall_touches(const Specimen<2>&, double);
template std::vector<WallTouch<3>> find_wall_touches(const Specimen<3>&, double);
template std::vector<const ContactHistory<2>*> match_wall_histories(
    const Specimen<2>&, const std::vector<WallTouch<2>>&);
template std::vector<const ContactHistory<3>*> match_wall_histories(
    const Specimen<3>&, const std::vector<WallTouch<3>>&);
template void index_walls(Specimen<2>&);
template void index_walls(Specimen<3>&);

}  // namespace arenite::dem
