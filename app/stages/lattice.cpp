#include "dem/experiments/packing/lattice.hpp"

#include <fmt/format.h>

#include <set>

#include "app/runner/stage.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::app {
namespace {

template <int dim>
class LatticeStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("pattern", lattice_.kind,
             "In 3D, square is simple cubic, and the others are close-packed layers stacked ABAB "
             "or ABC.")
        .choices({"square", "hexagonal", "face_centred"});
    keys.add("counts", lattice_.counts, "Grains in a row, rows, and in 3D layers.")
        .between(1, 1e6)
        .one_for_all()
        .required();
    keys.add("radius", lattice_.radius, "Of every grain.").unit("m").positive().required();
    keys.add("spacing", lattice_.spacing, "Between neighbours' centres, in diameters.")
        .between(0.9, 100);
    keys.add("short_rows", lattice_.short_rows,
             "In 2D, every second row of a hexagonal lattice has one grain less.");
    keys.add("periodic", lattice_.periodic,
             "Along every axis; otherwise the specimen stands free.");
    keys.add("material", lattice_.material, "Of every grain.").material().by_default("the first");
    keys.add("remove", lattice_.removed,
             "Grains to leave out, numbered from 1 along x, then row by row and layer by layer "
             "from below.")
        .at_least(1)
        .by_default("none");
  }

  void check(const Keys& keys, Plan& plan) override {
    using Kind = dem::LatticeKind;
    if (dim == 2 && lattice_.kind == Kind::face_centred) keys.fail("pattern", "exists only in 3D");
    if (lattice_.short_rows && (dim == 3 || lattice_.kind == Kind::square || lattice_.periodic ||
                                lattice_.counts[0] < 2)) {
      keys.fail("short_rows",
                "needs a hexagonal lattice in 2D, not periodic, with rows of 2 or more");
    }
    if (lattice_.periodic) check_periods(keys);
    const double sites = lattice_.sites();
    if (sites > 1e9) keys.fail("counts", "make more than 1e9 grains");
    const std::set<std::int64_t> removed(lattice_.removed.begin(), lattice_.removed.end());
    if (!removed.empty() && static_cast<double>(*removed.rbegin()) > sites) {
      keys.fail("remove", fmt::format("the lattice has only {} grains", sites));
    }
    plan.grains = sites - static_cast<double>(removed.size());
    if (plan.grains == 0) keys.fail("remove", "leaves no grain");
    plan.keep_specimen() = KnownSpecimen::loose_grains(dim, lattice_.periodic);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    dem::make_lattice(lattice_, specimen);
    postproc::add_specimen_results(context.record(), specimen, dem::find_lazy_network(specimen));
    postproc::add_grain_picture(context.record(), specimen);
  }

 private:
  void check_periods(const Keys& keys) const {
    if (std::ranges::min(lattice_.counts) < 3) keys.fail("counts", "must be 3 or more if periodic");
    if (lattice_.kind == dem::LatticeKind::square) return;
    if (lattice_.counts[1] % 2 != 0)
      keys.fail("counts", "needs an even number of rows if periodic");
    if (dim == 3 && lattice_.counts[dim - 1] % lattice_.stacking_period() != 0) {
      keys.fail("counts", fmt::format("needs a multiple of {} layers if periodic",
                                      lattice_.stacking_period()));
    }
  }

  dem::LatticeSettings<dim> lattice_;
};

const RegisterStage<LatticeStage> lattice_stage(
    "lattice", SpecimenUse::makes, "Sets equal grains on a lattice, with chosen ones left out.",
    postproc::specimen_results);

}  // namespace
}  // namespace arenite::app
