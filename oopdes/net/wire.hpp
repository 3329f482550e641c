// Mail to and from its Protocol Buffers form.
#pragma once

#include "oopdes/frame.pb.h"
#include "oopdes/protocol/mail.hpp"

namespace oopdes::detail {

void pack(const Mail& mail, wire::Mail& packed);

// Malformed mail is an environment error.
Mail unpack(const wire::Mail& packed);

}  // namespace oopdes::detail
