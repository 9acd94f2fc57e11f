#include "coupling/damage/size_law.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/statistics/univariate_statistics.hpp>
#include <stdexcept>

namespace arenite::coupling {

double SizeLaw::strain_quantile(double bonds, double share, double damage) const {
  return scale * std::pow(mean_load_for(loads, thresholds, bonds, damage, share), 1 / exponent);
}

double SizeLaw::mean_first_break(double bonds) const {
  return boost::math::quadrature::gauss<double, 15>::integrate(
      [&](double share) { return strain_quantile(bonds, share); }, 0.0, 1.0);
}

SizeLaw fit_size_law(SizeLaw law, const std::vector<FirstBreak>& specimens, double confidence) {
  if (specimens.size() < 2) throw std::invalid_argument("a size law needs two specimens or more");
  law.scale = 1;
  std::vector<double> scales;
  scales.reserve(specimens.size());
  for (const FirstBreak& specimen : specimens) {
    scales.push_back(specimen.strain / law.mean_first_break(specimen.bonds));
  }
  const auto [mean, variance] = boost::math::statistics::mean_and_sample_variance(scales);
  const auto count = static_cast<double>(scales.size());
  law.scale = mean;
  law.scale_error = quantile(boost::math::students_t(count - 1), (1 + confidence) / 2) *
                    std::sqrt(variance / count) / mean;
  return law;
}

}  // namespace arenite::coupling
