#pragma once

// The two newest checkpoints of the running stage, in folder/checkpoints.

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "app/runner/stage.hpp"

namespace arenite::app {

template <int dim>
struct Checkpoint {
  dem::Specimen<dim> specimen;
  postproc::Record record;
  SavedState state;
  double seconds = 0;  ///< that the stage had run
};

template <int dim>
void write_checkpoint(const std::filesystem::path& folder, const std::string& stage,
                      const dem::Specimen<dim>& specimen, const postproc::Record& record,
                      SavedState state, double seconds);

/// The stage's newest checkpoint that can be read. Damaged ones are told to `warn` and removed.
template <int dim>
std::optional<Checkpoint<dim>> read_checkpoint(const std::filesystem::path& folder,
                                               const std::string& stage,
                                               const std::function<void(const std::string&)>& warn);

void remove_checkpoints(const std::filesystem::path& folder);

}  // namespace arenite::app
