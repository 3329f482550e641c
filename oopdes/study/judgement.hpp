// Whether the replications of a point are enough: for a precision, or to decide requirements.
// It is asked only at the end of a stage, so the answer never depends on which runs end first.
#pragma once

#include <string>
#include <vector>

#include "oopdes/report/results.hpp"
#include "oopdes/run/study_options.hpp"

namespace oopdes::detail {

inline constexpr std::size_t most_for_precision = 100'000;

// The number at which to ask again; `done` if that is enough, or if no number will be.
std::size_t replications_for(double precision, const std::vector<Result>& pooled, std::size_t done);

// Names a mean that is not known so well; empty if all are.
std::string shortfall_from(double precision, const std::vector<Result>& pooled);

enum class Verdict : std::uint8_t { met, missed, undecided };

const char* name_of(Verdict verdict);

// With the intervals widened by `margin`.
Verdict verdict_on(const std::vector<Requirement>& requirements, const std::vector<Result>& pooled,
                   double margin);

// One that names no measure is a usage error.
void check_names(const std::vector<Requirement>& requirements, const std::vector<Result>& pooled);

}  // namespace oopdes::detail
