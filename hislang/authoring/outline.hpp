// The declarations of one file, as a tree.
#pragma once

#include "hislang/authoring/descriptions.hpp"

namespace hislang::authoring {

struct Heading {
    std::string name;
    Description description;
    Extent whole;
    Extent name_extent;
    std::vector<Heading> below;
};

std::vector<Heading> outline(const Analysis& analysis, std::size_t file);

}  // namespace hislang::authoring
