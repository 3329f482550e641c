// The sections in which jobs wait and are served.
#pragma once

#include "hislang/imports/jmt/read/reader.hpp"

namespace hislang::imports::jmt {

// Refuses a parameter that is not among these and has an effect.
void allow_only(const Reader& reader, Element section,
                std::initializer_list<std::string_view> names);

void read_queue(const Reader& reader, Element section, Node& node);

// After the queue. False if the section is no server and no delay.
bool read_server(const Reader& reader, Element section, Node& node);

}  // namespace hislang::imports::jmt
