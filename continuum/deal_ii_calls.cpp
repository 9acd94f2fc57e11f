// The calls that go on into the module of continuum/deal_ii. Each holds a blas::OneThread, since
// deal.II calls BLAS too.

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "blas/openblas.hpp"
#include "continuum/deal_ii/module.hpp"
#include "continuum/deal_ii/slab_system.hpp"
#include "continuum/numerics/sparse_solver.hpp"

namespace arenite::continuum {
namespace {

void* loaded(void* address) {
  if (address != nullptr) return address;
  throw std::runtime_error(fmt::format("deal.II cannot be loaded: {}", dlerror()));
}

template <class Function>
Function module_function(const char* name, int dimension) {
  static void* const module = loaded(dlopen("libarenite_deal_ii.so", RTLD_LAZY | RTLD_GLOBAL));
  return *static_cast<const Function*>(
      loaded(dlsym(module, fmt::format("arenite_{}_{}d", name, dimension).c_str())));
}

}  // namespace

template <int dim>
Elements<dim> make_elements(const Mesh<dim>& mesh) {
  const blas::OneThread one_thread;
  return module_function<ElementsModule<dim>>("make_elements", dim)(mesh);
}

template <int dim>
SlabElements<dim>::SlabElements(const SlabProblem<dim>& problem, const SlabMesh& mesh) {
  problem.validate();
  if (problem.width < 1e-6 * problem.periods.maxCoeff()) {
    throw std::invalid_argument("finite elements need a load of positive width");
  }
  if (mesh.degree < 1 || mesh.degree > 8 || mesh.extra_refinements < 0) {
    throw std::invalid_argument(
        "the slab's mesh needs a degree of 1 to 8, and 0 or more refinements");
  }
  SlabSystem<dim> system = [&] {
    const blas::OneThread one_thread;
    return module_function<SlabSystemModule<dim>>("assemble_slab", dim)(problem, mesh);
  }();
  SparseSolver solver;
  if (!solver.factorise_symmetric(assemble_lower_triangle(system.stiffness)))
    throw std::runtime_error("the slab's stiffness matrix is singular");
  for (Eigen::VectorXd& load : system.loads) load = solver.solve(load);
  solution_ = system.solution(system.loads);
}

template <int dim>
std::vector<Tensor<dim>> SlabElements<dim>::stresses(const std::vector<Vector<dim>>& points) const {
  std::vector<Tensor<dim>> result(points.size());
  std::ranges::transform(points, result.begin(), solution_.stress_at);
  return result;
}

template Elements<2> make_elements<2>(const Mesh<2>&);
template Elements<3> make_elements<3>(const Mesh<3>&);
template class SlabElements<2>;
template class SlabElements<3>;

}  // namespace arenite::continuum
