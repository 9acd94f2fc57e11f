#pragma once

#include <algorithm>
#include <cmath>

namespace arenite::dem {

/// Seeks the speed, within limits, at which an error in force that rises with it is zero. It takes
/// Newton's steps, and halves the bracket where one leaves it or gains too little. Without a root
/// it ends on the least error: at a limit, or at a jump of the force.
class SpeedSearch {
 public:
  SpeedSearch() = default;
  /// Speeds in m/s, and the tolerance in N.
  SpeedSearch(double guess, double low, double high, double tolerance)
      : speed_(std::clamp(guess, low, high)),
        low_{low},
        high_{high},
        tolerance_(tolerance),
        done_(false) {}

  [[nodiscard]] bool done() const { return done_; }
  /// To try next; once done, the answer.
  [[nodiscard]] double speed() const { return speed_; }
  [[nodiscard]] int trials() const { return trials_; }
  void raise_limit(double speed) { high_.speed += speed; }

  /// Takes the error at speed(), and an estimate of its slope, which may be 0.
  void take(double error, double slope) {
    constexpr int most_trials = 50;
    if (trials_++ == 0 || std::abs(error) <= std::abs(best_.error)) best_ = {speed_, error};
    const End now{speed_, error};
    (error < 0 ? low_ : high_) = now;
    done_ = !(std::abs(error) > tolerance_) || low_.speed >= high_.speed || trials_ == most_trials;
    // The estimate leaves out friction and the growth of the dashpots, which a secant has.
    const double secant = (error - last_.error) / (speed_ - last_.speed);
    if (slope > 0 && secant > 0) slope = secant;
    const bool stalls = std::abs(error) > std::abs(last_.error) / 2;
    const End& ahead = error < 0 ? high_ : low_;
    const double newton = slope > 0 ? speed_ - error / slope : ahead.speed;
    const bool inside = newton > low_.speed && newton < high_.speed;
    if (std::isnan(ahead.error)) {
      speed_ = inside ? newton : ahead.speed;
    } else {
      speed_ = inside && !stalls ? newton : (low_.speed + high_.speed) / 2;
    }
    last_ = now;
    if (done_) speed_ = best_.speed;
  }

 private:
  struct End {
    double speed = 0;
    double error = NAN;  ///< until it is tried
  };

  double speed_ = 0;
  End low_;
  End high_;
  End last_;
  End best_;
  double tolerance_ = 0;
  int trials_ = 0;
  bool done_ = true;
};

}  // namespace arenite::dem
