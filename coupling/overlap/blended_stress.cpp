#include "coupling/overlap/blended_stress.hpp"

#include "continuum/materials/elastic_tensor.hpp"
#include "dem/experiments/cement/cementing.hpp"

namespace arenite::coupling {

template <int dim>
BlendedStress<dim>::BlendedStress(const CoupledBody<dim>& body)
    : body_(body), width_(1.5 * body.grains().mean_diameter()), moments_(body.moments()) {
  continuum::Voigt<dim> losses = continuum::ElasticTensor<dim>{body.problem().elasticity}
                                     .compliance()
                                     .template leftCols<dim>()
                                     .rowwise()
                                     .sum();
  losses.template tail<continuum::voigt_size<dim> - dim>() /= 2;
  shrinking_ = continuum::stress_tensor<dim>(losses);
  const dem::Specimen<dim>& rest = body.grains_at_rest();
  std::vector<dem::Vector<dim>> places(rest.grains.size());
  volumes_.resize(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    places[i] = rest.grains[i].position;
    volumes_[i] = body.problem().blend.share(places[i]) * body.volume_ratio() *
                  rest.grain_volume(rest.grains[i].radius);
  }
  grains_ = continuum::BoxTree<dim>::of_points(places);
}

template <int dim>
dem::Tensor<dim> BlendedStress<dim>::true_stress(const dem::Tensor<dim>& moment) const {
  const dem::Tensor<dim> stress = (moment + moment.transpose()) / 2;
  const dem::Tensor<dim>& at_rest = body_.start().stress;
  const double loss = shrinking_.cwiseProduct(stress - at_rest).sum();
  return stress + loss * (body_.problem().linear ? at_rest : stress);
}

template <int dim>
std::optional<dem::Tensor<dim>> BlendedStress<dim>::at(const dem::Vector<dim>& place) const {
  const auto point = body_.continuum().locate(place);
  if (!point) return std::nullopt;
  const dem::Tensor<dim> elastic =
      body_.start().stress +
      continuum::stress_tensor<dim>(body_.problem().elasticity *
                                    body_.continuum().strain(*point, body_.moves()));
  const double share = body_.problem().blend.share(place);
  if (share == 0) return elastic;
  dem::Tensor<dim> moment = dem::Tensor<dim>::Zero();
  double volume = 0;
  grains_.visit_near(place, 3 * width_, [&](std::size_t grain, double square) {
    const double weight = std::exp(-square / (2 * width_ * width_));
    moment += weight * moments_[grain];
    volume += weight * volumes_[grain];
  });
  if (volume == 0) return elastic;
  return (1 - share) * elastic + share * true_stress(moment / volume);
}

template <int dim>
dem::Vector<dim> BlendedStress<dim>::node_displacement(int node) const {
  const dem::Vector<dim>& place = body_.continuum().elements().nodes[node];
  const auto grain =
      body_.problem().blend.share(place) > 0.5 ? grains_.nearest(place, 3 * width_) : std::nullopt;
  if (!grain) return body_.moves().template segment<dim>(dim * node);
  return body_.grains().grains[*grain].position - body_.grains_at_rest().grains[*grain].position;
}

template <int dim>
std::optional<dem::Tensor<dim>> BlendedStress<dim>::core_change() const {
  dem::Tensor<dim> moment = dem::Tensor<dim>::Zero();
  double volume = 0;
  for (std::size_t i = 0; i < moments_.size(); ++i) {
    // A sharp rim would count rattlers and force chains in or out by chance.
    const double depth = -body_.problem().blend.distance(body_.grains_at_rest().grains[i].position);
    const double weight = Blend<dim>::smooth_step(depth / (2 * width_));
    moment += weight * (moments_[i] - body_.moments_at_rest()[i]);
    volume += weight * volumes_[i];
  }
  if (volume == 0) return std::nullopt;
  return true_stress(body_.start().stress + moment / volume) - body_.start().stress;
}

template <int dim>
CoreDamage core_damage(const CoupledBody<dim>& body) {
  const dem::Specimen<dim>& rest = body.grains_at_rest();
  const double rim = -3 * rest.mean_diameter();
  const auto is_near = [&](const auto& pair) {
    const dem::Vector<dim> place =
        (rest.grains[pair.first].position + rest.grains[pair.second].position) / 2;
    return body.problem().blend.distance(place) > rim;
  };
  CoreDamage damage;
  double near = 0;
  for (const dem::Bond<dim>& bond : rest.bonds) {
    if (!dem::is_breakable(bond, rest)) continue;
    ++damage.bonds;
    if (is_near(bond)) ++near;
  }
  damage.near_overlap = std::ranges::count_if(body.grains().breaks, is_near) / std::max(near, 1.0);
  return damage;
}

template class BlendedStress<2>;
template class BlendedStress<3>;
template CoreDamage core_damage(const CoupledBody<2>&);
template CoreDamage core_damage(const CoupledBody<3>&);

}  // namespace arenite::coupling
