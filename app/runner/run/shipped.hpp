#pragma once

#include <filesystem>

namespace arenite::app {

/// Holds the ready cases.
std::filesystem::path shipped_cases_folder();

/// Holds the Python package `arenite`.
std::filesystem::path shipped_python_folder();

/// Where both lay when this program was linked, for a program that lies elsewhere.
std::filesystem::path data_folder_when_built();

}  // namespace arenite::app
