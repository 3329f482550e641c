// The model is sound, but outside the method. The experiment adds which method would work.
#pragma once

#include <string>

#include "lib/error.hpp"

namespace hislang::solve {

struct Refusal : hitwarp::Error {
    Refusal(const std::string& reason, hitwarp::Place place)
        : Error(hitwarp::Status::model, reason, place) {}
};

// Lines of `reason` after the first are shown below the source line.
[[noreturn]] inline void refuse(const std::string& reason,
                                hitwarp::Place place = hitwarp::current_place) {
    throw Refusal(reason, place);
}

}  // namespace hislang::solve
