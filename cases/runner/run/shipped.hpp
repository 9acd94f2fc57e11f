#pragma once

#include <filesystem>

namespace arenite::cases {

/// Holds the ready cases.
std::filesystem::path shipped_cases_folder();

/// Holds the Python package `arenite`.
std::filesystem::path shipped_python_folder();

}  // namespace arenite::cases
