#pragma once

// A run's folder: results.h5, the XDMF files that index it, and a CSV per curve.

#include <filesystem>
#include <string>
#include <vector>

#include "dem/specimen/specimen.hpp"
#include "postproc/results/record.hpp"

namespace arenite::io {

inline constexpr const char* results_file_name = "results.h5";

/// Adds a stage or an analysis to folder/results.h5, in place of any of that name, and writes its
/// curves/NAME.TABLE.csv, paraview/NAME.xdmf and results.xdmf. A crash leaves the earlier stages.
void save_stage(const std::filesystem::path& folder, const std::string& name,
                const std::string& kind, const postproc::Record& record);

/// The same, with the specimen that the stage left, unless that has no grains and no materials.
template <int dim>
void save_stage(const std::filesystem::path& folder, const std::string& name,
                const std::string& kind, const postproc::Record& record,
                const dem::Specimen<dim>& specimen);

/// The names of the stages in a results.h5, in the order they were saved.
std::vector<std::string> saved_stages(const std::filesystem::path& file);

postproc::Record load_record(const std::filesystem::path& file, const std::string& stage);

/// The specimen after a stage; an empty name takes the last one in the file.
template <int dim>
dem::Specimen<dim> load_specimen(const std::filesystem::path& file, const std::string& stage = "");

}  // namespace arenite::io
