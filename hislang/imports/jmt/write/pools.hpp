// Stations whose servers choose among the classes: those with several types of server or jobs that
// need several servers, and those that poll.
#pragma once

#include "hislang/imports/jmt/write/probes.hpp"

namespace hislang::imports::jmt {

std::string all_pool_servers(Draft& draft, Id node);
std::string servers_needed(Draft& draft, Id node);
void write_pool_service(Draft& draft, Probes& probes, Code& out, Id node);
void write_pool_release(Draft& draft, Code& out, Id node);

void write_polled_waiting(Draft& draft, Code& out, Id node);
void write_polled_release(Draft& draft, Code& out, Id node);

}  // namespace hislang::imports::jmt
