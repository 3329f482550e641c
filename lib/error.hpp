// The one exception type of Hitwarp. It carries the exit status that a program should end with.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace hitwarp {

enum class Status : std::uint8_t {
    ok = 0,
    model = 1,
    usage = 2,
    environment = 3,
    interrupted = 130
};

// A position in a model's source text. Line 0 means that none is known.
struct Place {
    std::uint32_t line = 0;
    std::uint32_t column : 24 = 0;
    std::uint32_t file : 8 = 0;
};

// The statement that this thread executes. Translated models keep it up to date.
inline constinit thread_local Place current_place;

class Error : public std::runtime_error {
public:
    Error(Status status, const std::string& message, Place place = {})
        : std::runtime_error(message), status_(status), place_(place) {}

    Status status() const { return status_; }
    Place place() const { return place_; }

private:
    Status status_;
    Place place_;
};

// The model is at fault, at the current place. Each `{}` in `pattern` takes one of the numbers.
[[noreturn, gnu::cold]] void fault(const std::string& message);
[[noreturn, gnu::cold]] void fault(const char* pattern, double first = 0, double second = 0,
                                   double third = 0);

[[noreturn, gnu::cold]] void usage_error(const std::string& message);
[[noreturn, gnu::cold]] void environment_error(const std::string& message);

// An environment error that ends with the system's description of `errno`.
[[noreturn, gnu::cold]] void system_error(const std::string& what);

}  // namespace hitwarp
