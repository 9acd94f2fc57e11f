#pragma once

#include <string>
#include <vector>

#include "app/runner/input/value.hpp"

namespace arenite::app {

/// All that a case's results depend on, as lines of path and value. Numbers are in their key's
/// unit, and files stand by their contents.
std::string case_fingerprint(Value tree);

/// For each stage of a chain's tree, a digest of all that it and the stages before it depend on,
/// but for the seed. Equal digests and seeds give equal records and specimens.
std::vector<std::string> stage_digests(Value tree);

/// The differences between two fingerprints in words; empty if there are none.
std::string describe_changes(const std::string& before, const std::string& now);

}  // namespace arenite::app
