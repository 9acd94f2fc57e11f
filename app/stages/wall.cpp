#include <fmt/format.h>

#include <algorithm>

#include "app/stages/common/wall_keys.hpp"
#include "app/stages/common/wall_motion_keys.hpp"
#include "dem/specimen/editing.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/walls/shapes.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::app {
namespace {

template <int dim>
class WallStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    shape_.declare(keys);
    keys.add("remove_grains", removal_,
             "Those that the wall would overlap; or also those behind a plane, or outside a box or "
             "a cylinder.")
        .choices({"none", "touching", "outside"});
    keys.add("periodic", periodic_, "The edges of the cell that stay periodic, if they are.")
        .one_for_all()
        .by_default("see [Walls](walls.md)");
    motion_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    shape_.check(keys, !plan.has_no_grains);
    motion_.check(keys);
    if (plan.has_no_grains && keys.given("stress")) keys.fail("stress", "needs grains to press on");
    if (removal_ == Removal::outside && !shape_.has_an_outside())
      keys.fail("remove_grains", "only a plane, a box or a cylinder has an outside");
    // Faults in the control do not depend on the grains, so one grain shows them.
    dem::Specimen<dim> trial;
    trial.grains.push_back({.radius = 1});
    dem::Wall<dim> wall = shape_.make(trial);
    motion_.apply(keys, trial, wall, true);
    plan.keep_specimen().add_wall(keys, wall);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    if (std::ranges::count(specimen.walls, context.name(), &dem::Wall<dim>::name) > 0)
      context.keys().fail("name", "the specimen has a wall of this name already");
    if (specimen.grains.empty()) shape_.check(context.keys(), false);
    open_cell(shape_.make(specimen), specimen);
    dem::Wall<dim> wall = shape_.make(specimen);
    wall.name = context.name();
    const std::size_t grains = specimen.grains.size();
    make_room(context, wall);
    motion_.apply(context.keys(), specimen, wall);
    context.record().add("position", wall.normal.dot(wall.point));
    if (!wall.facets.empty()) context.record().add("facets", wall.facets.size());
    if (removal_ != Removal::none) {
      context.record().add("removed_grains", grains - specimen.grains.size());
    }
    specimen.walls.push_back(std::move(wall));
  }

  [[nodiscard]] bool allows_no_grains() const override { return true; }

 private:
  enum class Removal { none, touching, outside };

  void open_cell(const dem::Wall<dim>& wall, dem::Specimen<dim>& specimen) const {
    const bool endless = dem::is_endless(wall);
    const bool encloses = shape_.is_box() || wall.shape == dem::WallShape::cylinder;
    const bool opens_all = !periodic_ && !endless && (encloses || specimen.cell.fully_periodic());
    dem::wrap_grains(specimen);
    for (int axis = 0; axis < dim; ++axis) {
      if (opens_all || (periodic_ && !(*periodic_)[axis])) specimen.cell.periodic[axis] = false;
    }
    dem::drop_severed_bonds(specimen);
    if (wall.shape == dem::WallShape::plane || (!endless && !periodic_))
      return dem::open_cell_along(wall.normal, specimen);
    for (int side = 0; endless && side < dim - 1; ++side)
      dem::open_cell_along<dim>(dem::directions_across<dim>(wall.normal).col(side), specimen);
  }

  void make_room(Context<dim>& context, const dem::Wall<dim>& wall) const {
    dem::Specimen<dim>& specimen = context.specimen();
    std::vector<bool> kept(specimen.grains.size(), true);
    const bool is_plane = wall.shape == dem::WallShape::plane;
    for (std::size_t i = 0; i < kept.size() && (is_plane || removal_ == Removal::outside); ++i) {
      kept[i] = !shape_.is_outside(wall, specimen.grains[i].position);
      if (kept[i] || removal_ == Removal::outside) continue;
      context.keys().fail("point", fmt::format("grain {} would lie behind the wall", i + 1));
    }
    dem::Specimen<dim> alone{.cell = specimen.cell, .grains = specimen.grains, .walls = {wall}};
    for (const dem::WallTouch<dim>& touch : dem::find_wall_touches(alone, 0)) {
      const dem::Grain<dim>& grain = specimen.grains[touch.first];
      const double overlap = 1 - touch.branch.norm() / grain.radius;
      if (removal_ != Removal::none && overlap > 1e-9) kept[touch.first] = false;
      if (!kept[touch.first] || is_plane || grain.fixed || overlap < 0.2) continue;
      context.keys().fail("", fmt::format("the wall would cut {:.0f} % of a radius into grain {}: "
                                          "move it, or set remove_grains",
                                          100 * overlap, touch.first + 1));
    }
    const std::size_t left = std::ranges::count(kept, true);
    if (left == 0 && !kept.empty()) context.keys().fail("remove_grains", "would leave no grain");
    if (left < kept.size()) dem::keep_grains(specimen, kept);
  }

  WallKeys<dim> shape_;
  WallMotionKeys<dim> motion_;
  Removal removal_ = Removal::none;
  std::optional<std::array<bool, dim>> periodic_;
};

/// A stage on walls that the key `walls` names.
template <int dim>
class NamedWallsStage : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("walls", names_, "One name, or a list.").required();
  }

  void check(const Keys& keys, Plan& plan) override {
    if (names_.empty()) keys.fail("walls", "must name a wall");
    for (const std::string& name : names_) {
      check_wall_name(keys, plan, "walls", name);
      foresee(keys, plan.keep_specimen(), name);
    }
  }

  void run(Context<dim>& context) override {
    for (const std::string& name : names_)
      change(context, find_wall(context.keys(), context.specimen(), "walls", name));
  }

  [[nodiscard]] bool allows_no_grains() const override { return true; }

 private:
  virtual void foresee(const Keys& /*keys*/, KnownSpecimen& known,
                       const std::string& /*name*/) const {
    known.forget_roles_of_walls();
  }
  virtual void change(Context<dim>& context, std::size_t wall) const = 0;

  std::vector<std::string> names_;
};

template <int dim>
class SetWallStage final : public NamedWallsStage<dim> {
 public:
  void declare(Keys& keys) override {
    NamedWallsStage<dim>::declare(keys);
    motion_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    NamedWallsStage<dim>::check(keys, plan);
    motion_.check(keys);
  }

 private:
  void change(Context<dim>& context, std::size_t wall) const override {
    motion_.apply(context.keys(), context.specimen(), context.specimen().walls[wall]);
  }

  WallMotionKeys<dim> motion_;
};

template <int dim>
class RemoveWallStage final : public NamedWallsStage<dim> {
  void foresee(const Keys& keys, KnownSpecimen& known, const std::string& name) const override {
    known.remove_wall(keys, name);
  }
  void change(Context<dim>& context, std::size_t wall) const override {
    dem::remove_wall(context.specimen(), wall);
  }
};

const RegisterStage<WallStage> wall_stage(
    "wall", SpecimenUse::needs, "Adds a wall, named as this stage: see [Walls](walls.md).",
    {{"position", "m", "Of its point, along its normal"},
     {"facets", "", "Triangles or segments"},
     {"removed_grains", "", "To make room for it"}});

const RegisterStage<SetWallStage> set_wall_stage(
    "set_wall", SpecimenUse::needs,
    "Changes the motion or the control of walls. What is left out stays as it was, except that a "
    "new shaking or schedule replaces both.",
    {});

const RegisterStage<RemoveWallStage> remove_wall_stage("remove_wall", SpecimenUse::needs,
                                                       "Takes walls away.", {});

}  // namespace
}  // namespace arenite::app
