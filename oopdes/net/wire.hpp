// Mail to and from its Protocol Buffers form.
#pragma once

#include <optional>

#include "oopdes/frame.pb.h"
#include "oopdes/kernel/location.hpp"
#include "oopdes/parallel/mail.hpp"

namespace oopdes::detail {

void pack(const Mail& mail, wire::Mail& packed);

// Nothing if the mail is malformed, or does not fit the mapping.
std::optional<Mail> unpack(const wire::Mail& packed, const Mapping& mapping);

}  // namespace oopdes::detail
