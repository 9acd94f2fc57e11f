#include "io/formats/packing_writers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <ostream>

namespace arenite::io {
namespace {

using GrainText = std::function<std::string(const ForeignGrain&)>;

std::string joined_vector(const dem::Vector<3>& vector, const char* separator, int first = 0,
                          int end = 3) {
  return fmt::to_string(fmt::join(vector.data() + first, vector.data() + end, separator));
}

void write_each_grain(std::ostream& stream, const ForeignPacking& packing, const GrainText& text) {
  for (const ForeignGrain& grain : packing.grains) stream << text(grain) << '\n';
}

bool has_fixed_grains(const ForeignPacking& packing) {
  return std::ranges::any_of(packing.grains, &ForeignGrain::fixed);
}

std::pair<dem::Vector<3>, dem::Tensor<3>> box_for_lammps(const ForeignPacking& packing) {
  const std::array<bool, 3> periodic = packing.periodic.value_or(std::array{true, true, true});
  dem::Vector<3> origin = packing.origin;
  dem::Tensor<3> edges = packing.edges;
  dem::Vector<3> low = dem::Vector<3>::Zero();
  dem::Vector<3> high = dem::Vector<3>::Zero();
  for (const ForeignGrain& grain : packing.grains) {
    const dem::Vector<3> share =
        edges.triangularView<Eigen::Upper>().solve(dem::Vector<3>(grain.position - origin));
    low = low.cwiseMin(share);
    high = high.cwiseMax(share);
  }
  constexpr double margin = 1e-6;
  for (int axis = 0; axis < 3; ++axis) {
    if (periodic[axis] || (low[axis] >= 0 && high[axis] < 1)) continue;
    origin += (low[axis] - margin) * edges.col(axis);
    edges.col(axis) *= std::max(high[axis], 1.0) - low[axis] + 2 * margin;
  }
  for (const auto& [edge, other] : {std::pair(2, 1), std::pair(2, 0), std::pair(1, 0)}) {
    const double tilt = edges(other, edge) / edges(other, other);
    if (periodic[other] && std::abs(tilt) > 0.5)
      edges.col(edge) -= std::round(tilt) * edges.col(other);
  }
  return {origin, edges};
}

}  // namespace

void write_lammps_data(std::ostream& stream, const ForeignPacking& packing) {
  stream << "LAMMPS data file from Arenite, ";
  if (packing.periodic) {
    const auto flag = [&](int axis) { return (*packing.periodic)[axis] ? 'p' : 'f'; };
    stream << fmt::format("boundary = {} {} {}, ", flag(0), flag(1), flag(2));
  }
  stream << fmt::format("units = si\n\n{} atoms\n{} atom types\n\n", packing.grains.size(),
                        std::ranges::max(packing.grains, {}, &ForeignGrain::type).type);
  const auto [origin, edges] = box_for_lammps(packing);
  for (int axis = 0; axis < 3; ++axis) {
    stream << fmt::format("{0} {1} {2}lo {2}hi\n", origin[axis], origin[axis] + edges(axis, axis),
                          "xyz"[axis]);
  }
  if (!edges.isDiagonal(0))
    stream << fmt::format("{} {} {} xy xz yz\n", edges(0, 1), edges(0, 2), edges(1, 2));
  stream << "\nAtoms # sphere\n\n";
  write_each_grain(stream, packing, [](const ForeignGrain& grain) {
    return fmt::format("{} {} {} {} {}", grain.id, grain.type, 2 * grain.radius, grain.density,
                       joined_vector(grain.position, " "));
  });
  stream << "\nVelocities\n\n";
  write_each_grain(stream, packing, [](const ForeignGrain& grain) {
    return fmt::format("{} {} {}", grain.id, joined_vector(grain.velocity, " "),
                       joined_vector(grain.spin, " "));
  });
}

void write_packing_csv(std::ostream& stream, const ForeignPacking& packing) {
  const int dimension = packing.is_plane ? 2 : 3;
  const bool has_density = packing.grains.front().density > 0;
  const bool has_fixed = has_fixed_grains(packing);
  stream << (packing.is_plane ? "id,type,x [m],y [m],radius [m],vx [m/s],vy [m/s],wz [rad/s]"
                              : "id,type,x [m],y [m],z [m],radius [m],vx [m/s],vy [m/s],vz "
                                "[m/s],wx [rad/s],wy [rad/s],wz [rad/s]")
         << (has_density ? ",density [kg/m3]" : "") << (has_fixed ? ",fixed\n" : "\n");
  write_each_grain(stream, packing, [&](const ForeignGrain& grain) {
    std::string row = fmt::format("{},{},{},{},{},{}", grain.id, grain.type,
                                  joined_vector(grain.position, ",", 0, dimension), grain.radius,
                                  joined_vector(grain.velocity, ",", 0, dimension),
                                  joined_vector(grain.spin, ",", packing.is_plane ? 2 : 0));
    if (has_density) row += fmt::format(",{}", grain.density);
    if (has_fixed) row += grain.fixed ? ",1" : ",0";
    return row;
  });
}

void write_packing_vtu(std::ostream& stream, const ForeignPacking& packing) {
  const auto write_array = [&](const char* type, const char* name, int components,
                               const GrainText& text) {
    stream << fmt::format(R"(<DataArray type="{}" Name="{}"{} format="ascii">)", type, name,
                          components > 1 ? R"( NumberOfComponents="3")" : "")
           << '\n';
    write_each_grain(stream, packing, text);
    stream << "</DataArray>\n";
  };
  const auto scalar = [](auto member) -> GrainText {
    return [member](const ForeignGrain& grain) { return fmt::to_string(+(grain.*member)); };
  };
  const auto vector = [](dem::Vector<3> ForeignGrain::*member) -> GrainText {
    return [member](const ForeignGrain& grain) { return joined_vector(grain.*member, " "); };
  };
  const auto place = [&](int from) -> GrainText {
    return [&packing, from](const ForeignGrain& grain) {
      return fmt::to_string(&grain - packing.grains.data() + from);
    };
  };
  stream << fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">
<UnstructuredGrid>
<Piece NumberOfPoints="{0}" NumberOfCells="{0}">
<PointData Scalars="radius" Vectors="velocity">
)",
                        packing.grains.size());
  write_array("Int64", "id", 1, scalar(&ForeignGrain::id));
  write_array("Int32", "type", 1, scalar(&ForeignGrain::type));
  write_array("Float64", "radius", 1, scalar(&ForeignGrain::radius));
  if (packing.grains.front().mass > 0)
    write_array("Float64", "mass", 1, scalar(&ForeignGrain::mass));
  write_array("Float64", "velocity", 3, vector(&ForeignGrain::velocity));
  write_array("Float64", "spin", 3, vector(&ForeignGrain::spin));
  if (has_fixed_grains(packing)) write_array("Int32", "fixed", 1, scalar(&ForeignGrain::fixed));
  stream << "</PointData>\n<Points>\n";
  write_array("Float64", "position", 3, vector(&ForeignGrain::position));
  stream << "</Points>\n<Cells>\n";
  write_array("Int64", "connectivity", 1, place(0));
  write_array("Int64", "offsets", 1, place(1));
  write_array("UInt8", "types", 1, [](const ForeignGrain&) { return "1"; });
  stream << "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace arenite::io
