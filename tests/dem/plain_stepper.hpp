#pragma once

// The textbook algorithm in scalars, over all pairs, with no code shared with the real step.

#include <Eigen/Geometry>
#include <map>

#include "dem/laws/pair_law.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::tests {

/// Works in space whatever the dimension.
template <int dim>
class PlainStepper {
 public:
  using Space = Eigen::Vector3d;

  PlainStepper(const dem::Specimen<dim>& start, const dem::Tensor<dim>& strain_rate,
               double time_step)
      : specimen(start), gradient_(-strain_rate), step_(time_step) {}

  void step() {
    auto& grains = specimen.grains;
    forces_.assign(grains.size(), Space::Zero());
    torques_.assign(grains.size(), Space::Zero());
    const dem::Periodicity<dim> periodicity(specimen.cell);
    for (std::size_t i = 0; i < grains.size(); ++i) {
      for (std::size_t j = i + 1; j < grains.size(); ++j) {
        touch(i, j, grains[j], periodicity.nearest(grains[i].position - grains[j].position));
      }
      for (const dem::Wall<dim>& wall : specimen.walls) {
        dem::Grain<dim> body{.velocity = wall.velocity, .material = wall.material, .fixed = true};
        touch(i, grains.size(), body,
              wall.normal * wall.normal.dot(grains[i].position - wall.point));
      }
    }
    const dem::Tensor<dim> strain = step_ * gradient_ + step_ * step_ / 2 * gradient_ * gradient_;
    for (std::size_t i = 0; i < grains.size(); ++i) {
      dem::Grain<dim>& grain = grains[i];
      if (!grain.fixed) {
        grain.velocity += step_ * (forces_[i].template head<dim>() / grain.mass + specimen.gravity);
        grain.spin += step_ * torques_[i].template tail<dem::spin_size<dim>>() /
                      (specimen.inertia_factor() * grain.mass * grain.radius * grain.radius);
      }
      grain.position += step_ * grain.velocity + strain * (grain.position - specimen.cell.origin);
    }
    for (dem::Wall<dim>& wall : specimen.walls) wall.point += step_ * wall.velocity;
    specimen.cell.edges += strain * specimen.cell.edges;
  }

  dem::Specimen<dim> specimen;

 private:
  struct Memory {
    Space sliding = Space::Zero();
    Space rolling = Space::Zero();
    double contact_radius = 0;
  };

  static Space in_space(const dem::Vector<dim>& vector) {
    Space result = Space::Zero();
    result.head<dim>() = vector;
    return result;
  }

  static Space spin_of(const dem::Grain<dim>& grain) {
    Space result = Space::Zero();
    result.tail<dem::spin_size<dim>>() = grain.spin;
    return result;
  }

  /// Spring and dashpot behind a slider; updates the spring and returns the whole force.
  Space slide(Space& spring, const Space& speed, double stiffness, double dashpot,
              double limit) const {
    spring -= stiffness * step_ * speed;
    const Space force = spring - dashpot * speed;
    const double share = force.norm() > limit ? limit / force.norm() : 1;
    spring *= share;
    return share * force;
  }

  /// A wall is a body without a radius, whose number is past the grains'.
  void touch(std::size_t i, std::size_t j, const dem::Grain<dim>& second,
             const dem::Vector<dim>& branch) {
    const dem::Grain<dim>& first = specimen.grains[i];
    const double reach = first.radius + second.radius;
    const double overlap = reach - branch.norm();
    if (overlap <= 0) {
      if (overlap > -reach) memories_.erase({i, j});
      return;
    }
    const dem::Material& a = specimen.materials[first.material];
    const dem::Material& b = specimen.materials[second.material];
    const bool hertz = a.law == dem::ContactLaw::hertz_mindlin;
    const double radius = second.radius > 0 ? first.radius * second.radius / reach : first.radius;
    const double contact_radius = hertz ? std::sqrt(radius * overlap) : 1;
    const auto young = [](const dem::Material& m) {
      return 2 * m.shear_modulus * (1 + m.poisson_ratio);
    };
    const double kn = hertz ? 2 * contact_radius /
                                  ((1 - std::pow(a.poisson_ratio, 2)) / young(a) +
                                   (1 - std::pow(b.poisson_ratio, 2)) / young(b))
                            : 2 / (1 / a.normal_stiffness + 1 / b.normal_stiffness);
    const double kt = hertz ? 8 * contact_radius /
                                  ((2 - a.poisson_ratio) / a.shear_modulus +
                                   (2 - b.poisson_ratio) / b.shear_modulus)
                            : a.stiffness_ratio * kn;
    const double inverse_mass =
        (first.fixed ? 0 : 1 / first.mass) + (second.fixed ? 0 : 1 / second.mass);
    const double dashpot = inverse_mass == 0
                               ? 0
                               : dem::damping_ratio(std::min(a.restitution, b.restitution)) *
                                     std::sqrt((hertz ? 10.0 / 3 : 4) * kn / inverse_mass);

    const Space normal = in_space(branch).normalized();
    const Space first_arm = -in_space(branch) * first.radius / reach;
    const Space second_arm = in_space(branch) * second.radius / reach;
    const Space velocity = in_space(first.velocity - second.velocity + gradient_ * branch) +
                           spin_of(first).cross(first_arm) - spin_of(second).cross(second_arm);
    const double push =
        std::max((hertz ? 2.0 / 3 : 1) * kn * overlap - dashpot * velocity.dot(normal), 0.0);

    Memory& memory = memories_[{i, j}];
    if (memory.contact_radius > 0) {
      const double twist =
          step_ * normal.dot(first.radius * spin_of(first) + second.radius * spin_of(second)) /
          reach;
      for (Space* load : {&memory.sliding, &memory.rolling}) {
        const double size = load->norm() * std::min(contact_radius / memory.contact_radius, 1.0);
        *load = Eigen::AngleAxisd(twist, normal) *
                (*load - load->dot(normal) * normal).normalized() * size;
      }
    }
    memory.contact_radius = contact_radius;
    const Space force =
        push * normal + slide(memory.sliding, velocity - velocity.dot(normal) * normal, kt,
                              dashpot * std::sqrt(kt / kn),
                              std::min(a.friction, b.friction) * push);
    const Space rolling_speed =
        radius * normal.cross((spin_of(first) - spin_of(second)).cross(normal));
    const double rolling_limit =
        std::min(a.rolling_friction, b.rolling_friction) * reach * push / radius;
    const Space moment = radius * slide(memory.rolling, rolling_speed, kn, dashpot, rolling_limit);
    forces_[i] += force;
    torques_[i] += first_arm.cross(force) + moment;
    if (j == specimen.grains.size()) return;
    forces_[j] -= force;
    torques_[j] -= second_arm.cross(force) + moment;
  }

  dem::Tensor<dim> gradient_;
  double step_;
  std::vector<Space> forces_;
  std::vector<Space> torques_;
  std::map<std::pair<std::size_t, std::size_t>, Memory> memories_;
};

}  // namespace arenite::tests
