#include "continuum/materials/body_material.hpp"

#include <exception>

namespace arenite::continuum {
namespace {

class SeparatePoints final : public BodyMaterial {
 public:
  SeparatePoints(const MaterialFactory& factory, const std::vector<PointSite>& sites) {
    points_.reserve(sites.size());
    for (const PointSite& site : sites) points_.push_back(factory(site));
  }

  void respond(std::span<const PointMotion> motions, std::span<PointResponse> responses) override {
    std::vector<std::exception_ptr> errors(points_.size());
#pragma omp parallel for schedule(guided)
    for (std::size_t i = 0; i < points_.size(); ++i) {
      try {
        responses[i] = points_[i]->respond(motions[i].strain);
      } catch (...) {
        errors[i] = std::current_exception();
      }
    }
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
  }

  void accept() override {
    for (const auto& point : points_) point->accept();
  }

  [[nodiscard]] double plastic_strain(std::size_t point) const override {
    return points_[point]->plastic_strain();
  }

  [[nodiscard]] std::vector<double> to_numbers() const override {
    std::vector<double> numbers;
    for (const auto& point : points_) point->save(numbers);
    return numbers;
  }

  void restore(std::span<const double> numbers) override {
    for (const auto& point : points_) point->restore(numbers);
  }

 private:
  std::vector<std::unique_ptr<MaterialPoint>> points_;
};

}  // namespace

std::shared_ptr<BodyMaterial> separate_points(const MaterialFactory& factory,
                                              const std::vector<PointSite>& sites) {
  return std::make_shared<SeparatePoints>(factory, sites);
}

}  // namespace arenite::continuum
