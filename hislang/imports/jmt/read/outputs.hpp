// The sections that decide where jobs go: routers, forks and joins.
#pragma once

#include "hislang/imports/jmt/read/reader.hpp"

namespace hislang::imports::jmt {

// These need all connections, and need to know which nodes are sinks.
void read_router(const Reader& reader, Element section, Node& node);
void read_fork(const Reader& reader, Element section, Node& node);

void read_join(const Reader& reader, Element section, Node& node);

}  // namespace hislang::imports::jmt
