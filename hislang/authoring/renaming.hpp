// Gives a declaration, and all that mention it, another name.
#pragma once

#include "hislang/authoring/analysis.hpp"

namespace hislang::authoring {

// These throw `Declined`.
void require_name(const std::string& text);
void require_renamable(const Analysis& analysis, std::size_t token);
void require_whole(const Analysis& analysis);

// The analysis after the changes, unless they add an error.
Analysis tried(const Analysis& analysis, const Changes& changes);

// It is declined if any name would stand for something else afterwards.
Changes renaming(const Analysis& analysis, std::size_t token, const std::string& name);

}  // namespace hislang::authoring
