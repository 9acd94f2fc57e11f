#include "continuum/damage/damage_material.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numbers>

#include "continuum/damage/damage_point.hpp"
#include "continuum/damage/nonlocal_average.hpp"
#include "continuum/numerics/numbers.hpp"
#include "continuum/numerics/require.hpp"

namespace arenite::continuum {
namespace {

/// m: the side of the cube that it fills, or of which it is a corner.
template <int dim>
double element_side(const Element<dim>& cell) {
  double volume = 0;
  for (const GaussPoint<dim>& point : cell.points) volume += point.volume;
  const bool is_simplex = cell.points.size() == dim + 1;
  return std::pow(volume * (is_simplex ? dim * (dim - 1) : 1), 1.0 / dim);
}

/// Under linear softening a band's strain goes as 1 + sqrt(2) cos(x / length), and its integral is
/// that of an even layer of 3 pi / 2 + 2 lengths.
template <int dim>
std::vector<double> averaging_lengths(const DamageLaw& law, const Elements<dim>& elements) {
  std::vector<double> lengths;
  lengths.reserve(elements.cells.size());
  for (const Element<dim>& cell : elements.cells) {
    lengths.push_back(law.band_width(element_side(cell)) / (1.5 * std::numbers::pi + 2));
  }
  return lengths;
}

class NonlocalDamage final : public BodyMaterial {
 public:
  template <int dim>
  NonlocalDamage(const DamageLaw& law, const StrengthField& strength,
                 const std::vector<PointSite>& sites, const Elements<dim>& elements)
      : law_(law),
        average_(elements, averaging_lengths(law, elements)),
        own_(Eigen::VectorXd::Zero(std::ssize(sites))),
        around_(own_) {
    points_.reserve(sites.size());
    volumes_.reserve(sites.size());
    for (const Element<dim>& cell : elements.cells) {
      const double side = element_side(cell);
      const auto own = std::span(sites).subspan(points_.size(), cell.points.size());
      std::vector<Vector<3>> positions(own.size());
      std::ranges::transform(own, positions.begin(), &PointSite::position);
      const std::vector<double> factors =
          strength ? strength(positions, side) : std::vector<double>(own.size(), 1);
      for (std::size_t i = 0; i < own.size(); ++i) {
        points_.emplace_back(law_, own[i].initial_stress, factors[i],
                             law.internal_length / law.band_width(side));
        volumes_.push_back(own[i].volume);
      }
    }
  }

  // Strain speeds up towards a peak, so the size is judged by looking two steps ahead.
  bool begin_step(double change) override {
    constexpr double largest_loss = 0.1;
    change_ = change;
    const double ratio = change * last_change_ > 0 ? change / last_change_ : 0;
    own_ = forecast(ratio);
    around_ = average_.of(own_);
    return typical_loss(forecast(2 * ratio)) <= largest_loss;
  }

  void respond(std::span<const PointMotion> motions, std::span<PointResponse> responses) override {
#pragma omp parallel for if (points_.size() > 2000)
    for (int i = 0; i < around_.size(); ++i) {
      responses[i] = points_[i].respond(motions[i].strain, own_[i], around_[i]);
    }
  }

  void accept() override {
    around_ = average_.of(each(&DamagePoint::excess));
#pragma omp parallel for if (points_.size() > 2000)
    for (int i = 0; i < around_.size(); ++i) points_[i].accept(around_[i]);
    last_change_ = change_;
  }

  [[nodiscard]] double plastic_strain(std::size_t point) const override {
    return points_[point].inelastic_strain();
  }

  [[nodiscard]] std::vector<PointField> fields() const override {
    const auto field = [&](const char* name, const Measure& measure) {
      const Eigen::VectorXd values = each(measure);
      return PointField{name, "", {values.begin(), values.end()}};
    };
    return {field("damage", &DamagePoint::damage),
            field("stiffness_loss", &DamagePoint::stiffness_loss),
            field("strength_loss", [](const DamagePoint& point) { return point.strength_loss(); }),
            field("shear_strain", &DamagePoint::shear_strain),
            field("strength_factor", &DamagePoint::factor)};
  }

  [[nodiscard]] std::vector<double> to_numbers() const override {
    std::vector<double> numbers = {last_change_};
    for (const DamagePoint& point : points_) point.save(numbers);
    return numbers;
  }

  void restore(std::span<const double> numbers) override {
    take_numbers(numbers, last_change_);
    for (DamagePoint& point : points_) point.restore(numbers);
  }

  [[nodiscard]] const DamagePoint& point(std::size_t index) const {
    return points_[index];
  }

 private:
  using Measure = std::function<double(const DamagePoint&)>;

  [[nodiscard]] Eigen::VectorXd each(const Measure& measure) const {
    Eigen::VectorXd values(points_.size());
    std::ranges::transform(points_, values.begin(), measure);
    return values;
  }

  [[nodiscard]] Eigen::VectorXd forecast(double ratio) const {
    return each([=](const DamagePoint& point) { return point.forecast(ratio); });
  }

  /// Of strength, among the points that would lose any by reaching these excesses.
  [[nodiscard]] double typical_loss(const Eigen::VectorXd& own) const {
    const Eigen::VectorXd around = average_.of(own);
    double losses = 0;
    double squares = 0;
    for (int i = 0; i < own.size(); ++i) {
      const double loss =
          std::abs(points_[i].strength_loss(own[i], around[i]) - points_[i].strength_loss());
      losses += volumes_[i] * loss;
      squares += volumes_[i] * loss * loss;
    }
    return losses > 0 ? squares / losses : 0;
  }

  ScaledLaw law_;
  NonlocalAverage average_;
  std::vector<DamagePoint> points_;
  std::vector<double> volumes_;
  Eigen::VectorXd own_;     ///< each point's forecast of its excess
  Eigen::VectorXd around_;  ///< the average of that
  double change_ = 0;       ///< of the load factor, in the step in hand
  double last_change_ = 0;
};

bool is_untested(const DamageLaw& law, const Voigt<3>& stress) {
  Eigen::SelfAdjointEigenSolver<Tensor<3>> spectrum;
  const double least =
      spectrum.computeDirect(stress_tensor<3>(stress), Eigen::EigenvaluesOnly).eigenvalues()[0];
  const double margin = (law.curves.back().pressure - law.curves.front().pressure) / 4;
  return least < law.curves.front().pressure - margin ||
         least > law.curves.back().pressure + margin;
}

}  // namespace

template <int dim>
void use_damage_law(BodyProblem<dim>& problem, const DamageLaw& law,
                    const StrengthField& strength) {
  law.validate();
  require(law.dimension >= dim, "a law from grains in a plane cannot serve in 3D");
  problem.keeps_first_stiffness = true;
  problem.joint_material = [law, strength](const std::vector<PointSite>& sites,
                                           const Elements<dim>& elements) {
    return std::make_shared<NonlocalDamage>(law, strength, sites, elements);
  };
}

template <int dim>
DamageSurvey survey_damage(const Body<dim>& body, const DamageLaw& law) {
  const auto& material = dynamic_cast<const NonlocalDamage&>(body.material());
  DamageSurvey survey;
  double least_width = HUGE_VAL;
  double softened = 0;
  std::size_t index = 0;
  for (const Element<dim>& cell : body.elements().cells) {
    const double width = law.band_width(element_side(cell));
    least_width = std::min(least_width, width);
    for (const GaussPoint<dim>& geometry : cell.points) {
      const Voigt<3>& stress = body.points()[index].stress;
      const DamagePoint& point = material.point(index++);
      survey.volume += geometry.volume;
      survey.mean_damage += geometry.volume * point.damage();
      survey.largest_damage = std::max(survey.largest_damage, point.damage());
      if (point.strength_loss() < 0.1) continue;
      softened += geometry.volume;
      survey.band_width += geometry.volume * width;
      if (is_untested(law, stress)) survey.untested_share += geometry.volume;
    }
  }
  survey.mean_damage /= survey.volume;
  survey.softened_share = softened / survey.volume;
  survey.band_width = softened > 0 ? survey.band_width / softened : least_width;
  if (softened > 0) survey.untested_share /= softened;
  return survey;
}

template void use_damage_law(BodyProblem<2>&, const DamageLaw&, const StrengthField&);
template void use_damage_law(BodyProblem<3>&, const DamageLaw&, const StrengthField&);
template DamageSurvey survey_damage(const Body<2>&, const DamageLaw&);
template DamageSurvey survey_damage(const Body<3>&, const DamageLaw&);

}  // namespace arenite::continuum
