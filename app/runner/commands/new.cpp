#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "app/runner/commands/commands.hpp"
#include "app/runner/input/toml.hpp"
#include "app/runner/run/console.hpp"
#include "app/runner/run/shipped.hpp"

namespace arenite::app {
namespace {

std::filesystem::path shipped_case(const std::string& name) {
  return shipped_cases_folder() / (name + ".toml");
}

std::vector<std::string> shipped_names() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(shipped_cases_folder())) {
    if (entry.path().extension() == ".toml") names.push_back(entry.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

void list_shipped_cases() {
  for (const std::string& name : shipped_names()) {
    const Value tree = read_toml(shipped_case(name));
    const Value* title = tree.find("title");
    print_out(fmt::format("{:26} {}\n", name, title != nullptr ? title->text : ""));
  }
  print_out("\n`arenite new NAME` copies one of them here.\n");
}

/// The texts of a case that name files beside it.
std::set<std::filesystem::path> files_beside(const std::filesystem::path& case_file) {
  std::set<std::filesystem::path> files;
  Value tree = read_toml(case_file);
  for_each_leaf(tree, "", [&](const std::string&, const Value& value) {
    const std::filesystem::path name = std::filesystem::path(value.text).lexically_normal();
    std::error_code too_long;
    if (name.is_relative() && !name.string().starts_with("..") &&
        std::filesystem::is_regular_file(value.folder / name, too_long)) {
      files.insert(name);
    }
  });
  return files;
}

}  // namespace

int new_command(const std::string& name, const std::filesystem::path& target) {
  if (name.empty()) {
    list_shipped_cases();
    return exit_done;
  }
  const std::string stem = name.ends_with(".toml") ? name.substr(0, name.rfind('.')) : name;
  const std::vector<std::string> names = shipped_names();
  if (std::ranges::find(names, stem) == names.end()) {
    throw std::invalid_argument(
        fmt::format("no shipped case is named \"{}\"; {}", stem, suggest(stem, names)));
  }
  const std::filesystem::path source = shipped_case(stem);
  const bool names_file = target.has_extension() && !std::filesystem::is_directory(target);
  const std::filesystem::path copy = names_file ? target : target / source.filename();
  if (std::filesystem::exists(copy)) {
    throw std::invalid_argument(copy.string() +
                                ": exists already; give another name after the case's");
  }
  const std::filesystem::path folder = std::filesystem::absolute(copy).parent_path();
  std::filesystem::create_directories(folder);
  for (const std::filesystem::path& file : files_beside(source)) {
    std::filesystem::create_directories((folder / file).parent_path());
    if (!std::filesystem::copy_file(source.parent_path() / file, folder / file,
                                    std::filesystem::copy_options::skip_existing)) {
      print_out(fmt::format("Kept your own {}, which the case reads.\n", file.string()));
    }
  }
  std::filesystem::copy_file(source, copy);
  print_out(fmt::format("Wrote {0}. To run it: arenite run {0}\n", copy.string()));
  return exit_done;
}

}  // namespace arenite::app
