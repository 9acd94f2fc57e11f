#pragma once

// What follows from the table "curve" of a triaxial test, whether or not the test reached its end.

#include <optional>
#include <string>
#include <vector>

#include "dem/experiments/loading/triaxial.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList pore_pressure_results{
    {"pore_pressure_ratio", "", "Excess pore pressure over the confining pressure, at the end"},
    {"peak_pore_pressure_ratio", "", "The largest"},
    {"liquefied", "", "1 if the specimen liquefied"},
    {"cycles_to_liquefaction", "", "The cycle in which it did, counted from 1"},
    {"strain_at_liquefaction", "", "Axial, or else the largest component"}};

/// A warning for each thing that the test did not hold: the volume, the lateral stress, or the
/// stresses among its targets. `membrane_stress` is the lateral stress in Pa that a membrane calls
/// for, if there is one.
std::vector<std::string> triaxial_lapses(const Record& record, const dem::TriaxialSettings& test,
                                         std::optional<double> membrane_stress);

/// Adds the columns of the pore pressure that the like undrained test would have, which is 0 in a
/// drained one, and at constant volume the results of that and of liquefaction.
void record_pore_pressure(Record& record, const dem::TriaxialSettings& test,
                          const dem::Liquefaction& liquefaction);

/// Those results alone, from the column of the ratio.
void add_pore_pressure_results(Record& record, const dem::Liquefaction& liquefaction, double cycle);

/// Where and by which criterion, as "liquefied at ..., where ...".
std::string describe_liquefaction(const dem::TriaxialSettings& test,
                                  const dem::Liquefaction& liquefaction);
/// The last part of that.
std::string describe_sign(const dem::LiquefactionCriterion& criterion,
                          dem::Liquefaction::Sign sign);

}  // namespace arenite::postproc
