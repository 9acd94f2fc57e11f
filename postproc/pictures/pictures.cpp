#include "postproc/pictures/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "dem/walls/shapes.hpp"

namespace arenite::postproc {
namespace {

/// The part of a specimen that a picture shows.
template <int dim>
class PictureWindow {
 public:
  static constexpr int vertical = dim - 1;

  PictureWindow(const dem::Specimen<dim>& specimen, const View<dim>& view)
      : periodicity_(specimen.cell) {
    if (specimen.grains.empty()) return;
    const auto& grains = specimen.grains;
    const auto [low, high] = dem::bounds_of<dim>(
        grains.size(), [&](std::size_t i) { return periodicity_.wrap(grains[i].position); });
    reach_ = std::max(low.cwiseAbs().maxCoeff(), high.cwiseAbs().maxCoeff());
    centre_ = view.centre.value_or((low + high) / 2);
    const double count = dem::ordered_sum(grains.size(), 0.0, [&](std::size_t i) {
      return depth(periodicity_.wrap(grains[i].position)) < grains[i].radius ? 1.0 : 0.0;
    });
    cropped_ = count > static_cast<double>(view.most_grains);
    if (cropped_) crop(high - low, static_cast<double>(view.most_grains) / count);
  }

  /// A window may straddle a periodic side.
  [[nodiscard]] dem::Vector<dim> place(const dem::Vector<dim>& position) const {
    if (!cropped_) return periodicity_.wrap(position);
    return centre_ + periodicity_.nearest(position - centre_);
  }
  [[nodiscard]] bool holds(const dem::Vector<dim>& point) const {
    return !cropped_ || (std::abs(point[0] - centre_[0]) <= width_ / 2 &&
                         std::abs(point[vertical] - centre_[vertical]) <= height_ / 2);
  }
  /// Distance from the plane of the slice.
  [[nodiscard]] double depth(const dem::Vector<dim>& point) const {
    return dim == 2 ? 0
                    : std::abs(periodicity_.nearest((point[1] - centre_[1]) *
                                                    dem::Vector<dim>::Unit(1))[1]);
  }
  [[nodiscard]] const dem::Vector<dim>& centre() const { return centre_; }
  [[nodiscard]] bool cropped() const { return cropped_; }
  [[nodiscard]] Panel panel(Layer layer, const Axis& colour) const {
    return {"",
            scaled_axis("x", "m", reach_),
            scaled_axis(dim == 2 ? "y" : "z", "m", reach_),
            {std::move(layer)},
            colour};
  }

 private:
  /// As square as the specimen allows.
  void crop(const dem::Vector<dim>& extent, double share) {
    const double area = share * extent[0] * extent[vertical];
    height_ = std::min(extent[vertical], std::sqrt(area));
    width_ = height_ > 0 ? std::min(extent[0], area / height_) : share * extent[0];
    height_ = width_ > 0 ? area / width_ : share * extent[vertical];
  }

  dem::Periodicity<dim> periodicity_;
  dem::Vector<dim> centre_ = dem::Vector<dim>::Zero();
  double reach_ = 0;
  double width_ = 0;
  double height_ = 0;
  bool cropped_ = false;
};

/// A layer whose roles are the table's column names.
Layer picture_layer(Layer::Kind kind, const Table& table) {
  Layer layer{kind, table.name, {}};
  for (const Column& column : table.columns) layer.columns[column.name] = column.name;
  return layer;
}

/// Adds the lines in which the picture's plane cuts the walls. Those far from the grains are left
/// out, so as not to shrink the picture.
template <int dim>
Panel with_walls(Panel panel, Record& record, const std::string& name,
                 const dem::Specimen<dim>& specimen, const PictureWindow<dim>& window) {
  if (specimen.walls.empty() || window.cropped()) return panel;
  const dem::Bounds<dim> view = dem::drawn_bounds(specimen);
  Table table{
      name + "_walls", {{"x0", "m", {}}, {"y0", "m", {}}, {"x1", "m", {}}, {"y1", "m", {}}}, false};
  for (const dem::Wall<dim>& wall : specimen.walls) {
    if (wall.shape == dem::WallShape::plane &&
        wall.normal.dot((view.low + view.high) / 2 - wall.point) > (view.high - view.low).norm()) {
      continue;
    }
    for (const dem::Facet<dim>& facet : dem::drawn_facets(wall, view)) {
      std::vector<dem::Vector<dim>> ends;
      for (int k = 0; k < dim; ++k) {
        const dem::Vector<dim>& next = facet[(k + 1) % dim];
        const double from = facet[k][1] - window.centre()[1];
        const double to = next[1] - window.centre()[1];
        if (dim == 2 || (from < 0) != (to < 0))
          ends.emplace_back(facet[k] + (dim == 2 ? 0 : from / (from - to)) * (next - facet[k]));
      }
      if (ends.size() == 2)
        table.add_row({ends[0][0], ends[0][dim - 1], ends[1][0], ends[1][dim - 1]});
    }
  }
  if (table.columns[0].values.empty()) return panel;
  record.tables.push_back(std::move(table));
  panel.layers.push_back(picture_layer(Layer::Kind::segments, record.tables.back()));
  return panel;
}

template <int dim>
GrainColours default_colours(const dem::Specimen<dim>& specimen) {
  const auto differ = [](const auto& a, const auto& b) { return a.material != b.material; };
  const bool mixed = std::ranges::adjacent_find(specimen.grains, differ) != specimen.grains.end();
  GrainColours colours{mixed ? Axis{"material, in the order of the case"}
                             : scaled_axis("radius", "m", specimen.largest_radius())};
  for (const auto& grain : specimen.grains) {
    colours.values.push_back(mixed ? grain.material + 1 : grain.radius);
  }
  return colours;
}

std::string joined_caption(const std::string& lead, const std::string& view) {
  return view.empty() ? lead : lead + " " + view;
}

}  // namespace

template <int dim, class Contacts>
Panel force_chain_panel(Record& record, const std::string& name, const dem::Specimen<dim>& specimen,
                        const dem::Network<dim, Contacts>& network, const View<dim>& view,
                        const std::vector<double>& weights) {
  const PictureWindow<dim> window(specimen, view);
  if (!weights.empty() && weights.size() != network.contacts.size())
    throw std::logic_error("force chains need one weight for each contact");
  const double mean =
      dem::ordered_sum(weights.empty() ? network.contacts.size() : 0, 0.0,
                       [&](std::size_t i) { return std::abs(network.contacts[i].normal_force); }) /
      static_cast<double>(network.contacts.size());
  const double half_slice = specimen.mean_diameter();
  Table table{
      name,
      {{"x0", "m", {}}, {"y0", "m", {}}, {"x1", "m", {}}, {"y1", "m", {}}, {"weight", "", {}}},
      false};
  using Line = std::array<double, 5>;
  const auto lines =
      dem::ordered_collect<Line>(network.contacts.size(), [&](std::size_t i, auto& found) {
        const dem::Contact<dim>& contact = network.contacts[i];
        const dem::Vector<dim> half = contact.branch / 2;
        const dem::Vector<dim> middle =
            window.place(specimen.grains[contact.first].position - half);
        const double weight =
            weights.empty() ? contact.normal_force / (mean > 0 ? mean : 1) : weights[i];
        if (std::isnan(weight) || !window.holds(middle) || window.depth(middle) > half_slice)
          return;
        found.push_back({middle[0] - half[0], middle[dim - 1] - half[dim - 1], middle[0] + half[0],
                         middle[dim - 1] + half[dim - 1], weight});
      });
  for (const Line& line : lines) table.add_row({line[0], line[1], line[2], line[3], line[4]});
  record.tables.push_back(std::move(table));
  return with_walls(window.panel(picture_layer(Layer::Kind::segments, record.tables.back()),
                                 {"normal force / mean"}),
                    record, name, specimen, window);
}

template <int dim>
Panel grain_panel(Record& record, const std::string& name, const dem::Specimen<dim>& specimen,
                  const GrainColours& colours, const View<dim>& view) {
  const PictureWindow<dim> window(specimen, view);
  const GrainColours shown = colours.values.empty() ? default_colours(specimen) : colours;
  Table table{
      name, {{"x", "m", {}}, {"y", "m", {}}, {"radius", "m", {}}, {"colour", "", {}}}, false};
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    const double radius = specimen.grains[i].radius;
    const dem::Vector<dim> point = window.place(specimen.grains[i].position);
    const double depth = window.depth(point);
    if (!window.holds(point) || depth >= radius) continue;
    table.add_row(
        {point[0], point[dim - 1], std::sqrt(radius * radius - depth * depth), shown.values.at(i)});
  }
  record.tables.push_back(std::move(table));
  return with_walls(
      window.panel(picture_layer(Layer::Kind::discs, record.tables.back()), shown.axis), record,
      name, specimen, window);
}

template <int dim>
std::string describe_view(const dem::Specimen<dim>& specimen, const View<dim>& view) {
  const bool cropped = PictureWindow<dim>(specimen, view).cropped();
  if (dim == 2 && !cropped) return "";
  const char* part = dim == 2  ? "A window on"
                     : cropped ? "A window on a vertical slice through"
                               : "A vertical slice through";
  return fmt::format("{} the {} grains.", part, specimen.grains.size());
}

template <int dim, class Contacts>
void add_force_chains(Record& record, const dem::Specimen<dim>& specimen,
                      const dem::Network<dim, Contacts>& network, const View<dim>& view) {
  if (network.contacts.empty()) return;
  Panel panel = force_chain_panel(record, "force_chains", specimen, network, view);
  record.figures.push_back(
      {"force_chains",
       "Force chains",
       joined_caption(
           "Each line joins two grains that touch. Its width and colour show their normal force.",
           describe_view(specimen, view)),
       {std::move(panel)}});
}

template <int dim>
void add_grain_picture(Record& record, const dem::Specimen<dim>& specimen,
                       const GrainColours& colours, const View<dim>& view) {
  Panel panel = grain_panel(record, "grains", specimen, colours, view);
  record.figures.push_back({"grains",
                            "Grains",
                            joined_caption("Drawn to scale.", describe_view(specimen, view)),
                            {std::move(panel)}});
}

#define ARENITE_PICTURES(dim)                                                                      \
  template void add_force_chains(Record&, const dem::Specimen<dim>&, const dem::Network<dim>&,     \
                                 const View<dim>&);                                                \
  template void add_force_chains(Record&, const dem::Specimen<dim>&, const dem::LazyNetwork<dim>&, \
                                 const View<dim>&);                                                \
  template void add_grain_picture(Record&, const dem::Specimen<dim>&, const GrainColours&,         \
                                  const View<dim>&);                                               \
  template Panel force_chain_panel(Record&, const std::string&, const dem::Specimen<dim>&,         \
                                   const dem::Network<dim>&, const View<dim>&,                     \
                                   const std::vector<double>&);                                    \
  template Panel grain_panel(Record&, const std::string&, const dem::Specimen<dim>&,               \
                             const GrainColours&, const View<dim>&);                               \
  template std::string describe_view(const dem::Specimen<dim>&, const View<dim>&);
ARENITE_PICTURES(2)
ARENITE_PICTURES(3)
#undef ARENITE_PICTURES

}  // namespace arenite::postproc
