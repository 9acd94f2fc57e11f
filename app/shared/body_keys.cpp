#include "app/shared/body_keys.hpp"

#include <fmt/format.h>

#include <cctype>
#include <set>

#include "app/runner/run/machine.hpp"
#include "continuum/body/loading.hpp"

namespace arenite::app {

template <int dim>
void BoundaryKeys<dim>::declare(Keys& keys) {
  keys.add("name", condition.boundary, "A boundary of the shape or mesh.").required();
  keys.add("label", label, "Starts the names of its results.").by_default("its name");
  keys.add("displacement", condition.displacement, "Imposed along each axis that is not free.")
      .unit("m")
      .one_for_all()
      .by_default("free");
  keys.add("initial_pressure", condition.initial_pressure, "The pressure at rest.").unit("Pa");
  keys.add("pressure", condition.pressure, "The pressure at a load factor of 1.")
      .unit("Pa")
      .by_default("the initial pressure");
  keys.add("traction", condition.traction, "Force over area, at a load factor of 1.").unit("Pa");
  keys.add("from", low, "Takes only faces whose centres lie beyond this corner.")
      .unit("m")
      .by_default("free");
  keys.add("to", high, "Takes only faces whose centres lie before this corner.")
      .unit("m")
      .by_default("free");
}

template <int dim>
void BoundaryKeys<dim>::check(const Keys& keys) {
  sets_stress = keys.given("pressure") || keys.given("initial_pressure") || keys.given("traction");
  if (!keys.given("pressure")) condition.pressure = condition.initial_pressure;
  for (int axis = 0; axis < dim; ++axis) {
    condition.low[axis] = low[axis].value_or(condition.low[axis]);
    condition.high[axis] = high[axis].value_or(condition.high[axis]);
  }
  // A label names results and a file.
  if (label.empty()) label = condition.boundary;
  label.resize(std::min<std::size_t>(label.size(), 60));
  for (char& letter : label) {
    if (std::isalnum(static_cast<unsigned char>(letter)) == 0) letter = '_';
  }
}

template <int dim>
bool BoundaryKeys<dim>::is_loaded() const {
  return condition.pressure != condition.initial_pressure || !condition.traction.isZero(0) ||
         std::ranges::any_of(condition.displacement,
                             [](const auto& move) { return move.value_or(0) != 0; });
}

template <int dim>
void BodyKeys<dim>::declare(Keys& keys) {
  geometry.declare(keys);
  keys.add_tables(
      "boundary", boundaries_, "Supports and loads; where they clash, the later wins.",
      [](Keys& own, BoundaryKeys<dim>& boundary) { boundary.declare(own); },
      [](Keys& own, BoundaryKeys<dim>& boundary) { boundary.check(own); });
  keys.add("axial_strain", axial_strain,
           "Tests the body as a specimen between platens, to this strain at a load factor of 1. "
           "Negative is extension.")
      .between(-0.9, 0.9);
  keys.add("confining_pressure", confining_pressure, "On the sides of that specimen.")
      .unit("Pa")
      .at_least(0)
      .by_default("its initial stress");
  keys.add("platens", platens_, "Whether they keep its ends from spreading.")
      .choices({"rough", "smooth"});
  keys.add("sides", sides_, "The boundaries that take the confining pressure.")
      .by_default("a cylinder's walls, or else the whole outside between the platens");
  keys.add("unit_weight", unit_weight, "Weight over volume.").unit("N/m3").at_least(0);
  keys.add("body_force", body_force_, "Beside the weight.").unit("N/m3");
  keys.add("path", problem.path, "Load factors to visit in turn, from 0.");
  keys.add("steps", problem.steps, "Along the whole path, before any cutting.").between(1, 1e6);
  keys.add("tolerance", problem.tolerance, "The largest unbalance, relative to the nodal forces.")
      .between(1e-12, 0.1);
  keys.add("section_axis", plane.axis, "In 3D, the report's maps cut across this axis.")
      .choices({"x", "y", "z"})
      .by_default("y; z round a cavity");
  keys.add("section_position", section_position_, "Where they cut.")
      .unit("m")
      .by_default("a plane of symmetry, or the middle");
}

template <int dim>
void BodyKeys<dim>::check(const Keys& keys, Plan& plan) {
  mesh_warnings_.clear();
  confinement_ = {};
  problem.mesh = geometry.make_mesh(keys, &mesh_warnings_);
  problem.body_force = body_force_ - unit_weight * continuum::Vector<dim>::Unit(dim - 1);
  check_specimen(keys);
  set_conditions();
  choose_section(keys);
  const auto cells = static_cast<double>(problem.mesh.cells.size());
  const double weight = problem.mesh.has_simplices() ? (dim == 2 ? 0.7 : 0.25) : 1;
  plan.memory = dim == 2 ? 4e4 * weight * cells : 1e5 * std::pow(weight * cells, 4.0 / 3);
  // The runner refuses a mesh that is too large for the memory.
  if (plan.memory <= usable_memory()) check_conditions(keys);
}

template <int dim>
void BodyKeys<dim>::confine(double pressure) {
  confining_pressure = pressure;
  set_conditions();
}

template <int dim>
void BodyKeys<dim>::warn(Context<dim>& context) const {
  for (const std::string& text : mesh_warnings_) context.warn(text);
  if (confining_pressure.value_or(0) == 0) return;
  for (const std::string& text : confinement_.doubts) context.warn(geometry.with_file(text));
}

template <int dim>
void BodyKeys<dim>::check_specimen(const Keys& keys) {
  if (!axial_strain) {
    if (!keys.given("boundary")) keys.fail("boundary", "is needed, or else axial_strain");
    for (const char* key : {"confining_pressure", "platens", "sides"}) {
      if (keys.given(key)) keys.fail(key, "goes with axial_strain only");
    }
    return;
  }
  if (*axial_strain == 0) keys.fail("axial_strain", "must not be zero");
  const bool is_cylinder = geometry.shape == "cylinder";
  if (!geometry.file && geometry.shape != "box" && !(is_cylinder && dim == 3)) {
    keys.fail("axial_strain", "is for a box, a cylinder in 3D, or a mesh file");
  }
  if (keys.given("sides")) return;
  sides_ = {"left", "right"};
  if (dim == 3) sides_.insert(sides_.end(), {"front", "back"});
  if (is_cylinder) sides_ = {"outer"};
  if (geometry.inner_radius > 0) sides_.emplace_back("inner");
}

template <int dim>
void BodyKeys<dim>::set_conditions() {
  using Condition = continuum::BoundaryCondition<dim>;
  problem.conditions = geometry.supports();
  watched.clear();
  if (axial_strain) {
    for (const char* end : {"bottom", "top"}) {
      problem.conditions.push_back(platens_ == "rough" ? Condition::fixed(end)
                                                       : Condition::rollers(end, dim - 1));
    }
    const auto [low, high] = problem.mesh.bounds();
    problem.conditions.back().displacement[dim - 1] = -*axial_strain * (high - low)[dim - 1];
    watched.push_back({"top", problem.conditions.size() - 1});
    const double pressure = confining_pressure.value_or(0);
    for (std::size_t side = 0; side < sides_.size(); ++side) {
      Condition& pressed = problem.conditions.emplace_back(sides_[side]);
      pressed.pressure = pressed.initial_pressure = pressure;
      if (!confinement_.faces.empty()) pressed.chosen_faces = confinement_.faces[side];
    }
  }
  // A label names a table too.
  std::set<std::string> taken = {"curve", "convergence", "single_packing"};
  if (axial_strain) taken.insert("top");
  for (const BoundaryKeys<dim>& boundary : boundaries_) {
    std::string label = boundary.label;
    for (int i = 2; !taken.insert(label).second; ++i) {
      label = fmt::format("{}_{}", boundary.label, i);
    }
    watched.push_back({label, problem.conditions.size(), boundary.is_loaded()});
    problem.conditions.push_back(boundary.condition);
  }
}

template <int dim>
void BodyKeys<dim>::check_conditions(const Keys& keys) {
  const char* key = geometry.file ? "mesh" : "shape";
  try {
    const continuum::Elements<dim> elements = continuum::make_elements(problem.mesh);
    key = "boundary";
    std::vector<continuum::BoundaryCondition<dim>> loaded;
    for (const BoundaryKeys<dim>& boundary : boundaries_) {
      continuum::faces_of(boundary.condition, elements, true);
      if (boundary.sets_stress) loaded.push_back(boundary.condition);
    }
    if (axial_strain) {
      key = "axial_strain";
      continuum::check_platens(elements);
      if (keys.given("sides")) key = "sides";
      const bool takes_outside = geometry.file && !keys.given("sides");
      confinement_ =
          continuum::find_confinement(elements, sides_, takes_outside, problem.conditions, loaded);
      set_conditions();
    }
    key = axial_strain && boundaries_.empty() ? "axial_strain" : "boundary";
    const continuum::Loading<dim> loading(problem, elements);
  } catch (const std::invalid_argument& error) {
    std::string cause = error.what();
    // Faces without the pressure leave it out of balance.
    if (confining_pressure.value_or(0) != 0 && cause.find("no support") != std::string::npos) {
      for (const std::string& doubt : confinement_.doubts) cause += "; " + doubt;
    }
    keys.fail(key, geometry.with_file(cause));
  }
}

template <int dim>
void BodyKeys<dim>::choose_section(const Keys& keys) {
  if (dim == 2) return;
  if (!keys.given("section_axis") && (geometry.shape == "cavity" || geometry.shape == "plate"))
    plane.axis = 2;
  const auto [low, high] = problem.mesh.bounds();
  const bool has_symmetry = plane.axis < 2 && !geometry.supports().empty();
  plane.position = section_position_.value_or(has_symmetry ? 0 : (low + high)[plane.axis] / 2);
  if (plane.position < low[plane.axis] || plane.position > high[plane.axis]) {
    keys.fail("section_position", "lies outside the body");
  }
}

template struct BoundaryKeys<2>;
template struct BoundaryKeys<3>;
template class BodyKeys<2>;
template class BodyKeys<3>;

}  // namespace arenite::app
