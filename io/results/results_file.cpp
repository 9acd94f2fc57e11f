#include "io/results/results_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>

#include "dem/parallel/memory.hpp"
#include "io/files/replace.hpp"
#include "io/results/csv.hpp"
#include "io/results/record_file.hpp"
#include "io/results/specimen_file.hpp"
#include "io/results/specimen_meshes.hpp"
#include "io/results/xdmf.hpp"

namespace arenite::io {
namespace {

Group stages_of(const Group& root) {
  if (const std::string content = root.text("content"); content != "results") {
    throw std::invalid_argument(
        fmt::format("it holds a {}; take the run's {}", content, results_file_name));
  }
  return root.open("stages");
}

Group stage_named(const Group& stages, const std::string& name) {
  if (stages.has(name)) return stages.open(name);
  throw std::invalid_argument(fmt::format("it has no stage \"{}\"; its stages are: {}", name,
                                          fmt::join(stages.names(), ", ")));
}

std::string stage_grids(const Group& stage, const std::string& file, const std::string& prefix) {
  return xdmf_meshes(stage.open("meshes"), file, prefix) +
         xdmf_maps(stage.open("maps"), file, prefix);
}

std::string specimen_grids(const Group& stage, const std::string& file) {
  return stage.has("view") ? xdmf_meshes(stage.open("view"), file, "") : "";
}

/// The last specimen, and the meshes and maps of every stage.
std::string run_grids(const Group& stages) {
  std::string specimen;
  std::string others;
  for (const std::string& name : stages.names()) {
    const Group stage = stages.open(name);
    if (stage.has("view")) specimen = specimen_grids(stage, results_file_name);
    others += stage_grids(stage, results_file_name, name + ".");
  }
  return specimen + others;
}

void save_stage_with(const std::filesystem::path& folder, const std::string& name,
                     const std::string& kind, const postproc::Record& record,
                     const GroupVisitor& add) {
  std::string own_grids;
  std::string all_grids;
  extend_hdf5(folder / results_file_name, "results", [&](const Group& root) {
    const Group stages = root.has("stages") ? root.open("stages") : root.create("stages");
    const Group stage = stages.create(name);
    stage.set("kind", kind);
    write_record(stage, record);
    add(stage);
    const std::string from_below = fmt::format("../{}", results_file_name);
    own_grids = specimen_grids(stage, from_below) + stage_grids(stage, from_below, "");
    all_grids = run_grids(stages);
  });
  const std::string stem = escape_name(name);
  if (!own_grids.empty()) {
    write_text(folder / "paraview" / (stem + ".xdmf"), xdmf_document(own_grids));
    write_text(folder / "results.xdmf", xdmf_document(all_grids));
  }
  for (const postproc::Table& table : record.tables) {
    if (!table.is_curve) continue;
    write_text(folder / "curves" / (stem + "." + escape_name(table.name) + ".csv"), to_csv(table));
  }
}

}  // namespace

void save_stage(const std::filesystem::path& folder, const std::string& name,
                const std::string& kind, const postproc::Record& record) {
  save_stage_with(folder, name, kind, record, [](const Group&) {});
}

template <int dim>
void save_stage(const std::filesystem::path& folder, const std::string& name,
                const std::string& kind, const postproc::Record& record,
                const dem::Specimen<dim>& specimen) {
  if (specimen.grains.empty() && specimen.materials.empty())
    return save_stage(folder, name, kind, record);
  dem::release_freed_memory(specimen.grains.size());
  save_stage_with(folder, name, kind, record, [&](const Group& stage) {
    write_specimen(stage.create("specimen"), specimen);
    write_specimen_meshes(stage.create("view"), specimen);
  });
}

std::vector<std::string> saved_stages(const std::filesystem::path& file) {
  std::vector<std::string> names;
  read_hdf5(file, [&](const Group& root) { names = stages_of(root).names(); });
  return names;
}

postproc::Record load_record(const std::filesystem::path& file, const std::string& stage) {
  postproc::Record record;
  read_hdf5(file,
            [&](const Group& root) { record = read_record(stage_named(stages_of(root), stage)); });
  return record;
}

template <int dim>
dem::Specimen<dim> load_specimen(const std::filesystem::path& file, const std::string& stage) {
  dem::Specimen<dim> specimen;
  read_hdf5(file, [&](const Group& root) {
    const Group stages = stages_of(root);
    std::vector<std::string> names = stage.empty() ? stages.names() : std::vector{stage};
    std::erase_if(names,
                  [&](const auto& name) { return !stage_named(stages, name).has("specimen"); });
    if (names.empty()) {
      throw std::invalid_argument(
          stage.empty() ? "it holds no grains; those of a sweep are in its members' folders"
                        : fmt::format("its stage \"{}\" holds no grains", stage));
    }
    specimen = read_specimen<dim>(stages.open(names.back()).open("specimen"));
  });
  return specimen;
}

template void save_stage(const std::filesystem::path&, const std::string&, const std::string&,
                         const postproc::Record&, const dem::Specimen<2>&);
template void save_stage(const std::filesystem::path&, const std::string&, const std::string&,
                         const postproc::Record&, const dem::Specimen<3>&);
template dem::Specimen<2> load_specimen(const std::filesystem::path&, const std::string&);
template dem::Specimen<3> load_specimen(const std::filesystem::path&, const std::string&);

}  // namespace arenite::io
