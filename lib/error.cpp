#include "lib/error.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <system_error>

#include "lib/invariant.hpp"
#include "lib/real_text.hpp"

namespace hitwarp {

void fault(const std::string& message) {
    throw Error(Status::model, message, current_place);
}

void fault(const char* pattern, double first, double second, double third) {
    fault(
        fmt::format(fmt::runtime(pattern), real_text(first), real_text(second), real_text(third)));
}

void usage_error(const std::string& message) {
    throw Error(Status::usage, message);
}

void environment_error(const std::string& message) {
    throw Error(Status::environment, message);
}

void break_invariant(const char* condition, const char* file, int line) {
    environment_error(
        fmt::format("internal error: '{}' does not hold, at {}:{}", condition, file, line));
}

void system_error(const std::string& what) {
    const int code = errno;
    environment_error(what + ": " + std::generic_category().message(code));
}

}  // namespace hitwarp
