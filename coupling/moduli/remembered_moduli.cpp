// Moduli are remembered under a fingerprint of all that they depend on. So a resumed run, which
// remembers none, works out the same ones again.

#include <map>
#include <mutex>
#include <string_view>
#include <tuple>

#include "coupling/moduli/elastic_moduli.hpp"
#include "dem/specimen/numbers.hpp"
#include "dem/specimen/tiling.hpp"

namespace arenite::coupling {
namespace {

template <int dim>
std::pair<std::size_t, std::size_t> fingerprint_of(const dem::Specimen<dim>& specimen) {
  std::vector<double> numbers;
  dem::append_specimen(numbers, specimen);
  const std::string_view bytes(reinterpret_cast<const char*>(numbers.data()),
                               numbers.size() * sizeof(double));
  return {bytes.size(), std::hash<std::string_view>()(bytes)};
}

/// `network` is null if it has yet to be found.
template <int dim>
PackingModuli<dim> recall_or_work_out(const dem::Specimen<dim>& specimen,
                                      const dem::Network<dim>* network, dem::SolverKind solver,
                                      int layers) {
  const std::tuple key(fingerprint_of(specimen), solver, layers);
  static std::map<std::remove_const_t<decltype(key)>, PackingModuli<dim>> known;
  static std::mutex turns;  // of a sweep's members
  if (const std::scoped_lock turn(turns); known.contains(key)) return known.at(key);
  PackingModuli<dim> moduli =
      network != nullptr ? packing_moduli(specimen, *network, solver, layers)
                         : packing_moduli(specimen, dem::find_network(specimen), solver, layers);
  const std::scoped_lock turn(turns);
  constexpr std::size_t most_known = 1000;
  if (known.size() == most_known) known.clear();
  known.emplace(key, moduli);
  return moduli;
}

}  // namespace

template <int dim>
PackingModuli<dim> remembered_moduli(const dem::Specimen<dim>& specimen,
                                     const dem::Network<dim>& network, dem::SolverKind solver,
                                     int layers) {
  const std::optional<dem::Specimen<dim>> tile = dem::find_tile(specimen);
  if (!tile) return recall_or_work_out(specimen, &network, solver, layers);
  PackingModuli<dim> moduli = recall_or_work_out<dim>(*tile, nullptr, solver, layers);
  moduli.state.grains = static_cast<double>(specimen.grains.size());
  return moduli;
}

template PackingModuli<2> remembered_moduli(const dem::Specimen<2>&, const dem::Network<2>&,
                                            dem::SolverKind, int);
template PackingModuli<3> remembered_moduli(const dem::Specimen<3>&, const dem::Network<3>&,
                                            dem::SolverKind, int);

}  // namespace arenite::coupling
