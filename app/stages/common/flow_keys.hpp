#pragma once

#include <optional>

#include "app/stages/common/size_keys.hpp"
#include "postproc/results/flow_results.hpp"

namespace arenite::app {

/// The keys of a stage's sources and sinks, and their part in its run.
template <int dim>
class FlowKeys {
 public:
  void declare(Keys& keys);
  /// The duration is in s.
  void check(const Keys& keys, Plan& plan, double duration);

  [[nodiscard]] bool any() const { return !sources_.empty() || !sinks_.empty(); }
  /// Of the sources and sinks.
  [[nodiscard]] std::set<std::string> names() const;

  /// Adds the flow and its curve to the phase, if there is any. The flow must outlive that.
  std::unique_ptr<dem::Flow<dim>> join(Context<dim>& context, dem::Simulation<dim>& simulation,
                                       dem::Phase& phase) const;
  void record(Context<dim>& context, const dem::Flow<dim>& flow) const;

 private:
  using Corners = std::array<dem::Vector<dim>, 2>;

  struct SourceKeys {
    void declare(Keys& keys);
    void check(const Keys& keys);

    dem::SourceSettings<dim> settings{"source"};
    SizeKeys sizes;
    Corners region;
    std::optional<std::int64_t> grains;
  };

  struct SinkKeys {
    void declare(Keys& keys);
    void check(const Keys& keys);

    dem::Sink<dim> sink{"sink"};
    Corners region;
    dem::Vector<dim> point = dem::Vector<dim>::Zero();
    dem::Vector<dim> normal = dem::Vector<dim>::Unit(dim - 1);
    std::string recycle;
  };

  void check_sources(const Keys& keys, Plan& plan);

  std::vector<SourceKeys> sources_;
  std::vector<SinkKeys> sinks_;
  postproc::FlowWindow window_;
  double duration_ = 0;
};

}  // namespace arenite::app
