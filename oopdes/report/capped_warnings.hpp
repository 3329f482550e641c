// Passes on so many warnings of one sort, and counts the rest.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <utility>

#include "lib/error.hpp"

namespace oopdes::detail {

class CappedWarnings {
public:
    using Warn = std::function<void(const std::string&, hitwarp::Place)>;

    explicit CappedWarnings(Warn warn) : warn_(std::move(warn)) {}

    void add(const std::string& message, hitwarp::Place place = {}) {
        if (++count_ <= most) warn_(message, place);
    }

    // Another sort may follow.
    void finish() {
        if (count_ > most)
            warn_(std::to_string(count_ - most) + " more like these are left out", {});
        count_ = 0;
    }

private:
    static constexpr std::size_t most = 20;
    Warn warn_;
    std::size_t count_ = 0;
};

}  // namespace oopdes::detail
