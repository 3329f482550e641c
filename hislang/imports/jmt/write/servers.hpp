// How a station serves. Where it can, a standard server does all. Otherwise the job takes a
// server, holds it and gives it back.
#pragma once

#include "hislang/imports/jmt/write/probes.hpp"

namespace hislang::imports::jmt {

// The condition, in `at` and `class`, under which a job that leaves the node blocks it until the
// next has room. It is empty if that never happens.
std::string blocking_test(const Draft& draft, Id node);

// Whether its part sees each job for the whole of its stay.
bool is_plain_station(const Draft& draft, Id node);

bool has_reneging(const Draft& draft, Id node);

// The names of a constant, and of the variable that counts the jobs at the node.
std::string servers_of(Draft& draft, Id node);
std::string present_at(Draft& draft, Id node);

// Leaves the time of service in `work`. With reneging it sets `lost`.
void write_service(Draft& draft, Probes& probes, Code& out, Id node);

// Frees what `write_service` has taken, if anything.
void write_release(Draft& draft, Code& out, Id node);

}  // namespace hislang::imports::jmt
