// What drawing in the editor's picture does to the text. An edit changes as little as it can,
// leaves comments and layout alone, and never adds an error. tools/web/src/server/structure.ts
// lists them.
#pragma once

#include "hislang/authoring/analysis.hpp"

namespace hislang::drawing {

struct Edit {
    std::string op;
    std::map<std::string, std::string> fields;  // a flag is "true" or "false"
    std::map<std::string, std::vector<std::string>> lists;
    std::map<std::string, std::optional<std::string>> arguments;
    std::optional<authoring::Extent> at;
};

struct Edited {
    authoring::Changes changes;  // in order
    std::string name;            // of what was added, if it has one
};

// Throws `authoring::Declined`.
Edited carry_out(const authoring::Analysis& analysis, const Edit& edit);

}  // namespace hislang::drawing
