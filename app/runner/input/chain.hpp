#pragma once

// One list of stages with its materials: a plain case, or one member of a sweep.

#include <cstdint>
#include <filesystem>
#include <string>
#include <variant>
#include <vector>

#include "app/runner/input/step.hpp"
#include "app/runner/stage.hpp"

namespace arenite::app {

struct OutputSettings {
  double checkpoint_every = 300;  ///< s, by the clock
  bool report = true;

  void declare(Keys& keys);
};

/// The table [rigid].
struct RigidKeys {
  dem::RigidSettings settings;

  void declare(Keys& keys);
};

enum class Solver { soft, rigid };

/// The keys at the top of a case.
struct CaseHeading {
  std::string title;
  int dimension = 0;
  std::uint64_t seed = 1;
  double disc_length = 0;  ///< m
  Solver solver = Solver::soft;

  void declare(Keys& keys);
};

template <int dim>
using StageSteps = std::vector<Step<Stage<dim>>>;

struct Chain {
  Value tree;  ///< as read
  CaseHeading heading;
  OutputSettings output;
  RigidKeys rigid;
  std::vector<dem::Material> materials;
  std::vector<dem::Interface> interfaces;
  std::variant<StageSteps<2>, StageSteps<3>> stages;
  std::vector<StageName> names;
  double grains = 0;  ///< the most that any stage expects
  double memory = 0;  ///< bytes, estimated peak

  /// Makes rigid the materials that a file gave, if that is the case's solver.
  void impose_solver(std::vector<dem::Material>& loaded) const;
};

/// Reads and checks everything but [sweep], [[analysis]] and [[expect]], input files included.
/// Throws std::invalid_argument with the place and cause.
Chain read_chain(Value tree, const std::filesystem::path& case_folder);

}  // namespace arenite::app
