// The built-in protocols. They use the public interface alone.
#pragma once

#include "oopdes/protocol/filter.hpp"

namespace oopdes::detail {

std::unique_ptr<Filter> make_time_warp();
std::unique_ptr<Filter> make_moving_time_window();
std::unique_ptr<Filter> make_null_messages();
std::unique_ptr<Filter> make_appointments();
std::unique_ptr<Filter> make_window();
std::unique_ptr<Filter> make_srads();

}  // namespace oopdes::detail
