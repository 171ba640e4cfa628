// The outcomes of comparisons as text, JUnit XML and HTML.
#pragma once

#include "inspect/regression/diff.h"

namespace mote {

std::size_t count_failures(std::span<const Outcome> outcomes);

/// Writes the reports that the settings ask for, and returns one as text: a line for each failure, and a count.
std::string report_outcomes(std::span<const Outcome> outcomes, const DiffSettings& settings);

}  // namespace mote
