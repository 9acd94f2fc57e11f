#include "postproc/structure/sharing.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "dem/contact/pair_law.hpp"
#include "postproc/results/tables.hpp"
#include "postproc/structure/forces.hpp"

namespace arenite::postproc {
namespace {

/// Grains that float collide feebly, so a contact under this share of the mean force bears no load.
constexpr double least_bearing_force = 1e-3;

template <int dim>
double tangential_size(const dem::Contact<dim>& contact) {
  return dem::moment_of<dim>(contact.branch, contact.force).norm() / contact.branch.norm();
}

/// 1 if it is at its limit of sliding, plus 2 if it is at that of rolling. Without a friction, it
/// is always at that limit. Springs that glue a pair have neither.
template <int dim>
int contact_mode(const dem::Specimen<dim>& specimen, const dem::LawTable& laws,
                 const dem::Contact<dim>& contact) {
  if (contact.bonded && !specimen.is_rigid()) return 0;
  const dem::Grain<dim>& first = specimen.grains[contact.first];
  const dem::Grain<dim>& second = specimen.grains[contact.second];
  const dem::PairLaw& law = laws.between(first.material, second.material);
  const double grip = (1 - moving_slide_margin) * (contact.normal_force + contact.adhesion);
  const bool slides = tangential_size(contact) >= law.friction * grip;
  const bool rolls =
      contact.rolling_moment.norm() >= law.rolling_friction * (first.radius + second.radius) * grip;
  return (slides ? 1 : 0) + (rolls ? 2 : 0);
}

template <int dim>
dem::Network<dim> bearing_network(const dem::Network<dim>& network) {
  const double least = least_bearing_force * dem::mean_normal_force(network);
  dem::Network<dim> bearing = network;
  for (auto* contacts : {&bearing.contacts, &bearing.wall_contacts}) {
    std::erase_if(*contacts,
                  [&](const dem::Contact<dim>& contact) { return contact.force.norm() <= least; });
  }
  return bearing;
}

template <int dim>
double skeleton_fraction(const dem::Specimen<dim>& specimen, const dem::Network<dim>& bearing) {
  const std::vector<bool> floats = dem::find_rattlers(specimen, bearing, 2);
  double all = 0;
  double held = 0;
  for (std::size_t i = 0; i < floats.size(); ++i) {
    const double size = std::pow(specimen.grains[i].radius, dim);
    all += size;
    held += floats[i] ? 0 : size;
  }
  return specimen.solid_fraction() * held / all;
}

/// Adds the exponents of the loads' two laws to the results, and the loads to their levels.
void add_load_laws(std::vector<double> loads, double least_mean, ForceLevels::Field field,
                   const std::string& prefix, ForceLevels& levels, std::vector<Result>& results) {
  double mean = 0;
  for (const double load : loads) mean += std::abs(load) / static_cast<double>(loads.size());
  if (!(mean > least_mean)) loads.clear();
  for (double& load : loads) levels.add(field, load /= mean);
  const ForceLaws laws = fit_force_laws(loads);
  results.push_back({prefix + "tail_decay", laws.exponential ? laws.exponential->decay : NAN});
  results.push_back({prefix + "weak_exponent", laws.weak_exponent.value_or(NAN)});
}

}  // namespace

void ForceLevels::add(Field field, double level, double value) {
  const int bin = level >= 0 && level < bins * width ? static_cast<int>(level / width) : bins;
  sums_[field * (bins + 1) + bin] += value;
}

double ForceLevels::density(Field field, int bin) const {
  double total = 0;
  for (int each = 0; each <= bins; ++each) total += at(field, each);
  return at(field, bin) > 0 ? at(field, bin) / (total * width) : NAN;
}

/// The last change of sign, as the very weakest contacts are mere collisions and lean either way.
double ForceLevels::support_level() const {
  const auto lean = [&](int bin) { return at(anisotropy, bin) / at(normal, bin); };
  for (int bin = bins - 2; bin >= 0; --bin) {
    if (at(normal, bin + 1) < fewest || !(lean(bin) < 0)) continue;
    return lean(bin + 1) < 0 ? NAN : width * (bin + 0.5 + lean(bin) / (lean(bin) - lean(bin + 1)));
  }
  return 0;
}

/// Least squares on ln P, from the mean up to the first bin with too few contacts.
double ForceLevels::strong_exponent(Field field) const {
  const int first = static_cast<int>(std::lround(1 / width));
  int end = first;
  while (end < bins && at(field, end) >= fewest) ++end;
  double products = 0;
  double squares = 0;
  for (int bin = first; bin < end; ++bin) {
    const double offset = width * (bin - (first + end - 1) / 2.0);
    products += offset * std::log(at(field, bin));
    squares += offset * offset;
  }
  return end - first < 4 ? NAN : -products / squares;
}

void ForceLevels::add_to(Record& record) const {
  const std::string name = "force_levels";
  for (int bin = 0; bin < bins; ++bin) {
    TableRow(record, name)
        .add("level", "", (bin + 0.5) * width)
        .add("normal", "", density(normal, bin))
        .add("tangential", "", density(tangential, bin))
        .add("moment", "", density(moment, bin))
        .add("anisotropy", "",
             at(normal, bin) >= fewest ? at(anisotropy, bin) / at(normal, bin) : NAN)
        .add("strength", "", at(strength, bin) / (sums_.back() * width));
  }
  for (const Result& result :
       std::vector<Result>{{"support_level", support_level()},
                           {"strong_force_exponent", strong_exponent(normal)},
                           {"strong_tangential_exponent", strong_exponent(tangential)},
                           {"strong_moment_exponent", strong_exponent(moment)}}) {
    if (!std::isnan(result.value)) force_level_results.add(record, {result});
  }
  const auto points = [&](const char* column, const char* label = "") {
    return Layer{Layer::Kind::points, name, {{"x", "level"}, {"y", column}}, label};
  };
  Panel loads{"Distributions",
              {"load / its mean"},
              {"probability density", 1, true},
              {points("normal", "normal force")}};
  if (!std::isnan(density(tangential, 0)))
    loads.layers.push_back(points("tangential", "tangential force"));
  if (!std::isnan(density(moment, 0))) loads.layers.push_back(points("moment", "moment"));
  const Axis level{.label = "normal force / mean", .low = 0, .high = 6};
  record.figures.push_back(
      {name,
       "Contacts by the size of their load",
       "The anisotropy is positive where contacts lie along the major stress, and negative where "
       "they lie across it. The area under the last curve is the whole strength.",
       {loads,
        {"Signed anisotropy", level, {"anisotropy"}, {points("anisotropy")}},
        {"Strength carried", level, {"strength per unit of level"}, {points("strength")}}}});
}

template <int dim>
std::vector<Result> measure_sharing(const dem::Specimen<dim>& specimen,
                                    const dem::Network<dim>& network, const StressAxes<dim>& axes,
                                    ForceLevels& levels) {
  const dem::Network<dim> bearing = bearing_network(network);
  const std::vector<dem::Contact<dim>>& contacts = bearing.contacts;
  const dem::LawTable laws(specimen.materials, specimen.interfaces);
  const std::vector<double> forces = relative_forces(contacts);
  double pressure = 0;
  for (const auto& contact : contacts)
    pressure += axes.half_sum(contact.force * contact.branch.transpose());
  std::array<double, 4> modes{};
  std::vector<double> tangential(contacts.size());
  std::vector<double> moments(contacts.size());
  double anisotropy = 0;
  for (std::size_t c = 0; c < contacts.size(); ++c) {
    const dem::Contact<dim>& contact = contacts[c];
    const double strength =
        axes.half_difference(contact.force * contact.branch.transpose()) / pressure;
    const double lean = 4 * axes.half_difference(contact.branch * contact.branch.transpose()) /
                        contact.branch.squaredNorm();
    modes[contact_mode(specimen, laws, contact)] += strength;
    anisotropy += lean / static_cast<double>(contacts.size());
    levels.add(ForceLevels::strength, forces[c], strength);
    levels.add(ForceLevels::anisotropy, forces[c], lean);
    tangential[c] = tangential_size(contact);
    moments[c] = contact.rolling_moment.norm();
  }
  levels.end_state();
  std::vector<Result> results{{"strength_locked", modes[0]},
                              {"strength_sliding", modes[1]},
                              {"strength_rolling", modes[2]},
                              {"strength_sliding_rolling", modes[3]},
                              {"signed_anisotropy", anisotropy},
                              {"skeleton_fraction", skeleton_fraction(specimen, bearing)}};
  add_load_laws(forces, 0, ForceLevels::normal, "", levels, results);
  add_load_laws(tangential, 1e-9 * dem::mean_normal_force(bearing), ForceLevels::tangential,
                "tangential_", levels, results);
  add_load_laws(moments, 0, ForceLevels::moment, "moment_", levels, results);
  for (Result& result : results) result = sharing_results.described(result);
  return results;
}

template std::vector<Result> measure_sharing(const dem::Specimen<2>&, const dem::Network<2>&,
                                             const StressAxes<2>&, ForceLevels&);
template std::vector<Result> measure_sharing(const dem::Specimen<3>&, const dem::Network<3>&,
                                             const StressAxes<3>&, ForceLevels&);

}  // namespace arenite::postproc
