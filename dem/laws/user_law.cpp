#include "dem/laws/user_law.hpp"

#include <fmt/format.h>

#include <stdexcept>

namespace arenite::dem {

std::map<std::string, UserLaw>& user_laws() {
  static std::map<std::string, UserLaw> laws;
  return laws;
}

const UserLaw& user_law_of(const Material& material) {
  const auto found = user_laws().find(material.law_name);
  if (found == user_laws().end()) {
    throw std::invalid_argument(
        fmt::format("the material '{}' has the contact law '{}', which this program lacks; use a "
                    "program that is built with that law",
                    material.name, material.law_name));
  }
  for (const LawKey& key : found->second.keys) {
    if (material.constants.contains(key.name)) continue;
    throw std::invalid_argument(fmt::format("the material '{}' has no {}, which the law '{}' needs",
                                            material.name, key.name, material.law_name));
  }
  return found->second;
}

}  // namespace arenite::dem
