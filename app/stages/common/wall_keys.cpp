#include "app/stages/common/wall_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"
#include "io/formats/stl.hpp"

namespace arenite::app {
namespace {

struct ShapeOfWall {
  std::string name;
  std::vector<std::string> required;
  std::vector<std::string> placing;  ///< required too where there are no grains
  std::vector<std::string> optional;
};

const std::vector<ShapeOfWall>& shapes_of_walls() {
  static const std::vector<ShapeOfWall> shapes{
      {"plane", {}, {"point"}, {}},
      {"plate", {"size"}, {"point"}, {"along"}},
      {"disc", {"radius"}, {"point"}, {}},
      {"box", {}, {"point", "size"}, {"open"}},
      {"cylinder", {}, {"point", "radius"}, {"axis", "length", "caps"}},
      {"polyline", {"points"}, {}, {"point", "closed", "segment_materials", "scale", "shift"}},
      {"mesh", {"file"}, {}, {"point", "scale", "shift"}},
      {"cone", {"point", "radius", "top_radius", "length"}, {}, {"axis"}}};
  return shapes;
}

/// The least of direction · x over the grains' surfaces.
template <int dim>
double lowest_along(const dem::Specimen<dim>& specimen, const dem::Vector<dim>& direction) {
  double lowest = HUGE_VAL;
  for (const dem::Grain<dim>& grain : specimen.grains)
    lowest = std::min(lowest, direction.dot(grain.position) - grain.radius);
  return lowest;
}

template <int dim>
double distance_from_axis(const dem::Wall<dim>& wall, const dem::Vector<dim>& place) {
  const dem::Vector<dim> offset = place - wall.point;
  return (offset - (dim == 2 ? 0 : offset.dot(wall.normal)) * wall.normal).norm();
}

template <int dim>
dem::Bounds<dim> bounds_of_facets(const std::vector<dem::Facet<dim>>& facets) {
  return dem::bounds_of<dim>(dim * facets.size(),
                             [&](std::size_t k) { return facets[k / dim][k % dim]; });
}

}  // namespace

template <int dim>
void WallKeys<dim>::declare(Keys& keys) {
  std::vector<std::string> shapes;
  for (const ShapeOfWall& shape : shapes_of_walls()) shapes.push_back(shape.name);
  keys.add("shape", shape_, "A plane is endless and has one face; the others have two.")
      .choices(shapes);
  keys.add("point", point_,
           "On a plane; the middle of a plate, a disc or a box; the middle of the base of a "
           "cylinder or a cone. The wall turns about it, and torques are about it.")
      .unit("m")
      .by_default("where it just touches the grains; the middle of a polyline or a mesh");
  keys.add(
      "normal", wall_.normal,
      "Of a flat wall, towards the grains; of any length. Any wall's control pushes along it.");
  keys.add("size", size_, "The sides of a plate or a box.")
      .unit("m")
      .positive()
      .by_default("a box just holds the grains");
  keys.add("along", along_, "In 3D, the direction of a plate's first side.")
      .by_default("nearest to x");
  keys.add("open", open_, "The faces that a box lacks.")
      .choices({"low_x", "high_x", "low_y", "high_y", "low_z", "high_z", "bottom", "top"});
  keys.add("radius", radius_, "Of a disc, a cone's base, or a cylinder, which is a circle in 2D.")
      .unit("m")
      .positive()
      .by_default("a cylinder just holds the grains");
  keys.add("top_radius", top_radius_, "Of a cone, at its other end.")
      .unit("m")
      .at_least(0)
      .by_default("");
  keys.add("axis", axis_, "Of a cylinder or a cone in 3D; another name for its normal.");
  keys.add("length", length_, "Of a cylinder or a cone in 3D, from its base.")
      .unit("m")
      .positive()
      .by_default("endless");
  keys.add("caps", caps_, "The closed ends of such a cylinder.").choices({"base", "top"});
  keys.add("points", points_, "The corners of a polyline, in 2D.").unit("m");
  keys.add("closed", closed_, "Joins the polyline's last point to its first.");
  keys.add("file", file_, "The mesh, in 3D: ASCII or binary STL.");
  keys.add("scale", scale_, "The length of one unit of the file or the points.")
      .unit("m")
      .positive();
  keys.add("shift", shift_, "Added to those, once they are scaled.").unit("m");
  add_turning_key<dim>(keys, "turn", turn_,
                       "Turns the wall about its point first: an angle in 2D, and a vector along "
                       "the axis in 3D.")
      .unit("deg");
  keys.add("material", wall_.material, "What the wall is made of.")
      .material()
      .by_default("rigid, with each grain's own friction and damping");
  keys.add("segment_materials", wall_.facet_materials, "One for each segment of a polyline.")
      .material();
  keys.add("smooth", wall_.smooth, "Takes all friction from the wall.");
}

template <int dim>
void WallKeys<dim>::check_keys_of_shape(const Keys& keys, bool has_grains) const {
  const ShapeOfWall& own = shapes_of_walls()[static_cast<int>(shape_)];
  if (dim == 2 ? shape_ == Shape::disc || shape_ >= Shape::mesh : shape_ == Shape::polyline)
    keys.fail("shape", fmt::format("a {} exists only in {}D", own.name, 5 - dim));
  const auto keys_of = [](const ShapeOfWall& shape) {
    std::vector<std::string> all = shape.required;
    all.insert(all.end(), shape.placing.begin(), shape.placing.end());
    all.insert(all.end(), shape.optional.begin(), shape.optional.end());
    return all;
  };
  for (const ShapeOfWall& other : shapes_of_walls()) {
    for (const std::string& key : keys_of(other)) {
      if (!keys.given(key) || std::ranges::count(keys_of(own), key) > 0) continue;
      keys.fail(key, fmt::format("does not apply to a {}; is `shape` right?", own.name));
    }
  }
  for (const std::string& key : keys_of(own)) {
    const bool needed = std::ranges::count(own.required, key) > 0 ||
                        (!has_grains && std::ranges::count(own.placing, key) > 0);
    if (needed && !keys.given(key)) keys.fail(key, fmt::format("is needed for a {}", own.name));
  }
  for (const char* key : {"along", "axis", "length", "caps"}) {
    if (dim == 2 && keys.given(key)) keys.fail(key, "applies only in 3D");
  }
}

template <int dim>
void WallKeys<dim>::check(const Keys& keys, bool has_grains) {
  check_keys_of_shape(keys, has_grains);
  keys.at_most_one_of({"normal", "axis"});
  keys.at_most_one_of({"material", "segment_materials"});
  wall_.normal = axis_.value_or(wall_.normal);
  if (wall_.normal.isZero(0)) keys.fail(axis_ ? "axis" : "normal", "must not be zero");
  wall_.normal.stableNormalize();
  if (along_ && !(dem::moment_of<dim>(*along_, wall_.normal).norm() > 1e-9 * along_->norm()))
    keys.fail("along", "must not be zero or lie along the normal");
  if (keys.given("size")) {
    const std::size_t sides = shape_ == Shape::box ? dim : dim - 1;
    if (size_.size() == 1) size_.resize(sides, size_[0]);
    if (size_.size() != sides)
      keys.fail("size", fmt::format("must have {} entries, or one", sides));
  }
  if (!caps_.empty() && !length_) keys.fail("caps", "need a length");
  if (dim == 2 && std::ranges::any_of(open_, [](int face) { return face / 2 == 2; }))
    keys.fail("open", "there is no z in 2D");
  if (std::ranges::count(open_faces(), false) == 0) keys.fail("open", "leaves no face");
  if (shape_ == Shape::polyline || shape_ == Shape::mesh) take_facets(keys);
}

template <int dim>
std::array<bool, std::size_t{2} * dim> WallKeys<dim>::open_faces() const {
  std::array<bool, std::size_t{2} * dim> open{};
  for (const int face : open_) open.at(face < 6 ? face : face - 8 + 2 * dim) = true;
  return open;
}

template <int dim>
void WallKeys<dim>::take_facets(const Keys& keys) {
  std::vector<dem::Facet<dim>>& facets = wall_.facets;
  facets.clear();
  if constexpr (dim == 2) {
    if (points_.size() < (closed_ ? 3 : 2)) keys.fail("points", "are too few");
    for (std::size_t k = closed_ ? 0 : 1; k < points_.size(); ++k) {
      facets.push_back({points_[facets.size()], points_[(facets.size() + 1) % points_.size()]});
    }
    if (keys.given("segment_materials") && wall_.facet_materials.size() != facets.size())
      keys.fail("segment_materials",
                fmt::format("must have {} entries, one for each segment", facets.size()));
  } else {
    try {
      facets = io::read_stl(file_);
    } catch (const std::invalid_argument& error) {
      keys.fail("file", error.what());
    }
  }
  const dem::Bounds<dim> box = bounds_of_facets<dim>(facets);
  const double extent = scale_ * (box.high - box.low).norm();
  if (!(extent > 0 && extent < 1e100))
    keys.fail(dim == 2 ? "points" : "file", fmt::format("the wall would be {:.3g} m wide", extent));
  wall_.point = point_.value_or(scale_ * (box.low + box.high) / 2 + shift_);
  for (dem::Facet<dim>& facet : facets) {
    for (dem::Vector<dim>& corner : facet) corner = scale_ * corner + shift_ - wall_.point;
  }
}

template <int dim>
void WallKeys<dim>::fit_to_grains(const dem::Specimen<dim>& specimen, dem::Wall<dim>& wall) const {
  dem::Bounds<dim> grains;
  for (int axis = 0; axis < dim; ++axis) {
    const dem::Vector<dim> direction = wall.orientation.col(axis);
    grains.low[axis] = lowest_along(specimen, direction);
    grains.high[axis] = -lowest_along<dim>(specimen, -direction);
  }
  dem::Vector<dim> middle = wall.orientation * (grains.low + grains.high) / 2;
  if (shape_ != Shape::box && (shape_ != Shape::cylinder || length_))
    middle += (lowest_along(specimen, wall.normal) - wall.normal.dot(middle)) * wall.normal;
  wall.point = point_.value_or(middle);
  if (shape_ == Shape::box) {
    const dem::Vector<dim> centre = wall.orientation.transpose() * wall.point;
    dem::Vector<dim> half = (grains.high - centre).cwiseMax(centre - grains.low);
    if (!size_.empty()) half = dem::Vector<dim>(size_.data()) / 2;
    wall.facets = dem::box_facets<dim>({-half, half}, open_faces());
  }
  if (shape_ != Shape::cylinder || radius_) return;
  for (const dem::Grain<dim>& grain : specimen.grains)
    wall.radius = std::max(wall.radius, distance_from_axis(wall, grain.position) + grain.radius);
}

template <int dim>
dem::Wall<dim> WallKeys<dim>::make(const dem::Specimen<dim>& specimen) const {
  dem::Wall<dim> wall = wall_;
  wall.shape = shape_ == Shape::plane      ? dem::WallShape::plane
               : shape_ == Shape::disc     ? dem::WallShape::disc
               : shape_ == Shape::cylinder ? dem::WallShape::cylinder
                                           : dem::WallShape::facets;
  wall.radius = radius_.value_or(0);
  wall.length = length_.value_or(HUGE_VAL);
  for (const int cap : caps_) wall.caps.at(cap) = true;
  if (shape_ == Shape::plate) {
    Eigen::Matrix<double, dim, dim - 1> sides = dem::directions_across<dim>(wall.normal, along_);
    for (int side = 0; side < dim - 1; ++side) sides.col(side) *= size_[side];
    wall.facets = dem::plate_facets<dim>(sides);
  }
  if constexpr (dim == 3) {
    if (shape_ == Shape::cone)
      wall.facets = dem::cone_facets(wall.normal, wall.length, {wall.radius, top_radius_});
  }
  dem::turn_wall<dim>(wall, turn_);
  if (shape_ == Shape::polyline || shape_ == Shape::mesh || shape_ == Shape::box) {
    // Their normal is only a direction to push in, and is given as it will be.
    wall.normal = wall_.normal;
  }
  if (shape_ != Shape::polyline && shape_ != Shape::mesh) fit_to_grains(specimen, wall);
  return wall;
}

template <int dim>
bool WallKeys<dim>::is_outside(const dem::Wall<dim>& wall, const dem::Vector<dim>& place) const {
  const double along = wall.normal.dot(place - wall.point);
  if (shape_ == Shape::plane) return along <= 0;
  if (shape_ == Shape::cylinder) {
    return distance_from_axis(wall, place) > wall.radius ||
           (length_ && (along < 0 || along > wall.length));
  }
  const dem::Bounds<dim> box = bounds_of_facets<dim>(wall.facets);
  const dem::Vector<dim> own = wall.orientation.transpose() * (place - wall.point);
  return (own.cwiseAbs() - box.high.cwiseMax(-box.low)).maxCoeff() > 0;
}

void check_wall_name(const Keys& keys, const Plan& plan, const std::string& key,
                     const std::string& name) {
  if (plan.specimen.wall_names) return plan.specimen.require_wall(keys, key, name);
  const std::vector<std::string> without_other_walls{"pack",     "lattice",    "tile",   "fix",
                                                     "cement",   "relax",      "evolve", "wall",
                                                     "set_wall", "remove_wall"};
  for (const StageName& stage : plan.earlier) {
    if (stage.kind == "wall" && stage.name == name) return;
    if (std::ranges::count(without_other_walls, stage.kind) == 0) return;
  }
  keys.fail(key, fmt::format("no earlier stage makes a wall named '{}'", name));
}

template <int dim>
std::size_t find_wall(const Keys& keys, const dem::Specimen<dim>& specimen, const std::string& key,
                      const std::string& name) {
  std::string names;
  for (std::size_t w = 0; w < specimen.walls.size(); ++w) {
    if (specimen.walls[w].name == name) return w;
    names += (w == 0 ? "" : ", ") + specimen.walls[w].name;
  }
  keys.fail(key, fmt::format("there is no wall '{}'; the specimen has {}", name,
                             names.empty() ? "none" : names));
}

template class WallKeys<2>;
template class WallKeys<3>;
template std::size_t find_wall(const Keys&, const dem::Specimen<2>&, const std::string&,
                               const std::string&);
template std::size_t find_wall(const Keys&, const dem::Specimen<3>&, const std::string&,
                               const std::string&);

}  // namespace arenite::app
