#pragma once

// A damage law at one point. docs/upscaling.md has the equations.

#include "continuum/damage/damage_law.hpp"
#include "continuum/materials/material_point.hpp"

namespace arenite::continuum {

/// A law's curves with all strains over that of each one's peak, so that a blend of two pressures
/// has one peak too.
struct ScaledLaw {
  struct Level {
    DamageCurve curve;
    double peak_strain = 0;
    double peak = 0;  ///< Pa
    /// The elastic strain that the first half of the softening gives back, over all that it takes.
    double recoil = 0;
  };

  explicit ScaledLaw(const DamageLaw& law);

  std::vector<Level> levels;
  int dimension;
};

class DamagePoint {
 public:
  /// `factor` scales the law's stresses and strains. `narrowing` is the internal length over the
  /// width of the band that this point can form. The law must outlive it.
  DamagePoint(const ScaledLaw& law, const Voigt<3>& stress, double factor, double narrowing);

  /// Tries an increment. The tangent is the elastic one. `own` is the forecast of `excess` at the
  /// end of the step, and `around` the average of that over the point's surroundings.
  PointResponse respond(const Voigt<3>& strain_increment, double own, double around);
  /// How far the last try is beyond the peak, in strains of the peak.
  [[nodiscard]] double excess() const { return std::max(tried_.progress - 1, 0.0); }
  void accept(double around);

  /// The excess after a step of `ratio` times the last one's size, at that step's rate.
  [[nodiscard]] double forecast(double ratio) const;
  /// The share of its peak strength that the point would have lost with these two excesses.
  [[nodiscard]] double strength_loss(double own = 0, double around = 0) const;

  [[nodiscard]] double damage() const { return now_.damage; }
  /// The share of the shear modulus that is lost.
  [[nodiscard]] double stiffness_loss() const { return 1 - now_.shear / blend(0).shear_modulus; }
  /// The largest so far.
  [[nodiscard]] double shear_strain() const { return accepted_.reached; }
  [[nodiscard]] double inelastic_strain() const { return accepted_.flow; }
  [[nodiscard]] double factor() const { return factor_; }

  void save(std::vector<double>& numbers) const;
  void restore(std::span<const double>& numbers);

 private:
  struct State {
    Voigt<3> strain = Voigt<3>::Zero();
    Voigt<3> stress = Voigt<3>::Zero();
    double reached = 0;    ///< the largest shear strain
    double progress = 0;   ///< the sum of its increments over the peak strain; 1 at the peak
    double gain = 0;       ///< of the progress, in the last step
    double softening = 0;  ///< the place on the curves beyond their peaks
    double flow = 0;
    double damage = 0;
  };
  /// What the accepted state fixes for the next step.
  struct Setting {
    const ScaledLaw::Level* low = nullptr;  ///< this level and the next are blended
    double weight = 0;                      ///< of the next
    double pressure = 0;                    ///< Pa
    double peak_strain = 0;
    double stretch = 1;     ///< of the strains beyond the peak
    double promptness = 1;  ///< the share of a forecast's error that acts within the step
    double bulk = 0;        ///< Pa
    double shear = 0;       ///< Pa
    double swelling = 0;
    double damage = 0;
  };

  void set_up();
  [[nodiscard]] DamageRow blend(double place) const;
  [[nodiscard]] double swelling_at(double progress) const;
  [[nodiscard]] double softening_with(double own, double around) const;
  /// The deviator at failure without confinement, and its slope against the least stress.
  [[nodiscard]] std::array<double, 2> envelope(double progress, double softening) const;
  /// Gives a planar solid the mean of xx and yy as its zz, which is then never an extreme.
  [[nodiscard]] Voigt<3> completed(Voigt<3> tensor) const;

  const ScaledLaw* law_;
  double factor_;
  double narrowing_;
  State accepted_;
  State tried_;
  Setting now_;
};

}  // namespace arenite::continuum
