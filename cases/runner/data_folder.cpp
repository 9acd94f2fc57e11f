#include "cases/runner/run/shipped.hpp"

std::filesystem::path arenite::cases::data_folder_when_built() {
  return ARENITE_DATA_FOLDER;
}
