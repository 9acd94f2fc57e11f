#include "continuum/mesh/joints.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "continuum/mesh/shapes.hpp"
#include "tests/continuum/simplices.hpp"

namespace arenite::continuum {
BOOST_AUTO_TEST_SUITE(joints)

/// Moves the vertices, and drops the curves of the edges.
template <int dim, class Move>
Mesh<dim> moved_mesh(Mesh<dim> mesh, const Move& move) {
  for (Vector<dim>& vertex : mesh.vertices) move(vertex);
  mesh.edge_midpoints.clear();
  return mesh;
}

template <int dim>
Mesh<dim> block_at(const Vector<dim>& corner, int cells, double size = 1) {
  return moved_mesh(box_mesh<dim>(Vector<dim>::Constant(size), cells),
                    [&](Vector<dim>& vertex) { vertex += corner; });
}

/// With `welds`, vertices in one place become one.
template <int dim>
Mesh<dim> both_meshes(Mesh<dim> mesh, const Mesh<dim>& other, bool welds) {
  std::vector<int> places;
  for (const Vector<dim>& vertex : other.vertices) {
    const auto same = std::ranges::find_if(mesh.vertices, [&](const Vector<dim>& own) {
      return welds && (own - vertex).norm() < 1e-12;
    });
    places.push_back(static_cast<int>(same - mesh.vertices.begin()));
    if (same == mesh.vertices.end()) mesh.vertices.push_back(vertex);
  }
  for (Corners cell : other.cells) {
    for (int& corner : cell) corner = places[corner];
    mesh.cells.push_back(cell);
  }
  for (const auto& [ends, middle] : other.edge_midpoints) {
    mesh.edge_midpoints[std::minmax(places[ends.first], places[ends.second])] = middle;
  }
  return mesh;
}

template <int dim>
std::string verdict_on(const Mesh<dim>& mesh, bool cracks = false) {
  try {
    const std::vector<std::string> doubts = check_joints(mesh, cracks);
    return doubts.empty() ? "sound" : "doubted: " + doubts[0];
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
}

/// As it is, and cut into simplices.
template <int dim>
void expect_verdict(const Mesh<dim>& mesh, const std::string& start, bool cracks = false) {
  for (const std::string& verdict :
       {verdict_on(mesh, cracks), verdict_on(testing::with_simplices(mesh), cracks)}) {
    BOOST_TEST(verdict.starts_with(start), dim << "D, expected " << start << ": " << verdict);
  }
}

template <int dim>
void try_pairs_of_blocks() {
  const Vector<dim> up = Vector<dim>::Unit(dim - 1);
  const Vector<dim> ones = Vector<dim>::Ones();
  const Mesh<dim> base = block_at<dim>(Vector<dim>::Zero(), 2);
  const auto pair = [&](const Vector<dim>& corner, int cells, bool welds, double size = 1) {
    return both_meshes(base, block_at<dim>(corner, cells, size), welds);
  };
  expect_verdict(pair(up, 2, true), "sound");
  for (const int cells : {3, 4}) expect_verdict(pair(up, cells, true), "cells are not joined");
  for (const double gap : {0.0, 1e-7, -1e-7}) {
    expect_verdict(pair((1 + gap) * up, 2, false), "cells are not joined");
  }
  expect_verdict(pair(up + 0.9 * (ones - up), 1, false), "cells are not joined");
  expect_verdict(pair(up + 0.001 * (ones - up), 1, false, 0.01), "cells are not joined");
  expect_verdict(pair(1.0001 * up, 3, false), "doubted: the mesh has 2 parts");
  expect_verdict(pair(0.9999 * up, 3, false), "cells overlap");
  for (const int cells : {2, 3}) expect_verdict(pair(0 * up, cells, false), "cells overlap", true);
  expect_verdict(pair(0.1 * ones, 1, false, 0.05), "cells overlap");
  expect_verdict(pair(0.25 * ones, 1, false, 0.5), "cells overlap");
  expect_verdict(pair(ones, 2, true), "two parts touch only");
  expect_verdict(pair(up + Vector<dim>::Unit(0), 2, true), "two parts touch only");
  // Two bars that cross, neither with a corner or the middle of a face in the other.
  const auto bar = [&](int axis) {
    return moved_mesh(block_at<dim>(-0.1 * ones, 1), [&](Vector<dim>& at) { at[axis] *= 50; });
  };
  expect_verdict(both_meshes(bar(0), bar(1), false), "cells overlap");
  expect_verdict(moved_mesh(block_at<dim>(-0.5 * ones, 4),
                            [&](Vector<dim>& at) {
                              if (at.norm() < 1e-9) at[0] = 2;
                            }),
                 "the mesh is folded");
}

BOOST_AUTO_TEST_CASE(blocks_must_share_their_faces_and_nothing_else) {
  try_pairs_of_blocks<2>();
  try_pairs_of_blocks<3>();
}

template <int dim>
void try_notches() {
  const Vector<dim> up = Vector<dim>::Unit(dim - 1);
  const auto notched = [&](double opening) {
    const Mesh<dim> upper = moved_mesh(block_at<dim>(up, 4), [&](Vector<dim>& at) {
      at[dim - 1] += opening * std::max(0.0, at[0] - 0.5);
    });
    return both_meshes(block_at<dim>(0 * up, 4), upper, true);
  };
  for (const double opening : {0.3, 1e-2, 1e-4}) expect_verdict(notched(opening), "sound");
  expect_verdict(notched(1e-9), "cells are not joined");
  expect_verdict(notched(1e-9), "sound", true);
  expect_verdict(notched(-0.01), "cells overlap", true);
}

BOOST_AUTO_TEST_CASE(a_notch_is_sound_until_it_closes) {
  try_notches<2>();
  try_notches<3>();
}

template <int dim>
void try_rings() {
  const auto ring = [](double inner, double outer, int cells, bool curved) {
    Mesh<dim> mesh = cylinder_mesh<dim>(outer, inner, 1, cells);
    if (!curved) mesh.edge_midpoints.clear();
    return mesh;
  };
  const auto expect = [](const Mesh<dim>& mesh, const std::string& start) {
    BOOST_TEST(verdict_on(mesh).starts_with(start), dim << "D: " << verdict_on(mesh));
  };
  for (const bool curved : {false, true}) {
    // The inner rings have 16 or 32 faces round them, and the outer ones 16, 24 or 32.
    expect(both_meshes(ring(1, 2, 1, curved), ring(2, 4, 1, curved), true), "sound");
    expect(both_meshes(ring(1, 2, 1, curved), ring(2, 4, 1, curved), false), "cells are not");
    expect(both_meshes(ring(1, 2, 1, curved), ring(2, 5, 4, curved), true), "cells are not");
    expect(both_meshes(ring(1, 2, 1, curved), ring(2, 5, 3, curved), false), "cells ");
  }
  // The gap is far narrower than a chord strays from its arc.
  expect(both_meshes(ring(1, 2, 3, true), ring(2.002, 4, 1, true), false), "doubted");
  expect(both_meshes(ring(1, 2, 3, false), ring(2.002, 4, 1, false), false), "cells overlap");
}

BOOST_AUTO_TEST_CASE(curved_seams_are_judged_by_their_curves) {
  try_rings<2>();
  try_rings<3>();
}

BOOST_AUTO_TEST_CASE(the_built_in_shapes_are_sound) {
  BOOST_TEST(verdict_on(plate_mesh<2>({4, 4}, 1e-3, 6)) == "sound");
  BOOST_TEST(verdict_on(plate_mesh<3>({4, 4, 1}, 1, 2)) == "sound");
  BOOST_TEST(verdict_on(cylinder_mesh<3>(1, 0, 2, 3)) == "sound");
  expect_verdict(footing_mesh<2>({1000, 1000}, 0.5, 20), "sound");
  expect_verdict(footing_mesh<3>({10, 10, 10}, 1, 2), "sound");
}

BOOST_AUTO_TEST_CASE(a_body_that_touches_itself_at_a_node_is_doubted) {
  Mesh<2> mesh = box_mesh<2>({1, 1}, 4);
  for (const int cell : {10, 5}) mesh.cells.erase(mesh.cells.begin() + cell);
  expect_verdict(mesh, "doubted: cells touch only at a node, at (0.5, 0.5) m");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::continuum
