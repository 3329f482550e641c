// Times that are drawn, and the constants that set their means.
#pragma once

#include "hislang/imports/jmt/write/draft.hpp"

namespace hislang::imports::jmt {

// An expression for a time with the law's own parameters. `owner` begins the names that it needs.
std::string draw(Draft& draft, const Law& law, const std::string& owner);

// The time between a source's jobs.
std::string draw_gap(Draft& draft, Id source, Id job_class);

// Sets `work` for the job's class. `jobs` is how many are at the station.
void draw_work(Draft& draft, Code& out, Id node, const std::string& jobs, Id pool = none);

// The mean of that, if the law has an exact one.
std::string mean_work(Draft& draft, Id node, Id job_class, Id pool = none);

}  // namespace hislang::imports::jmt
