// What could be typed next.
#pragma once

#include "hislang/authoring/descriptions.hpp"

namespace hislang::authoring {

struct Proposal {
    std::string word;
    Description description;
};

// The likeliest first. It is for the editor to sift them by the letters that are already there.
std::vector<Proposal> proposals(const Analysis& analysis, std::size_t file, std::size_t offset);

}  // namespace hislang::authoring
