#include "app/runner/run/shipped.hpp"

std::filesystem::path arenite::app::data_folder_when_built() {
  return ARENITE_DATA_FOLDER;
}
