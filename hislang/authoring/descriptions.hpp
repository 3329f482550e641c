// What an editor says of a name.
#pragma once

#include "hislang/authoring/analysis.hpp"

namespace hislang::authoring {

enum class Sort : std::uint8_t {
    constant,
    variable,
    function,
    service,
    record,
    component_type,
    part,
    stream,
    object,
    control,
    keyword,
    experiment
};

struct Description {
    Sort sort = Sort::keyword;
    std::string declaration{};  // as HI-SLANG, on one line
    std::string comment{};      // the author's, or a sentence on what is predefined
};

Description describe(const Analysis& analysis, const Meaning& meaning);

// With one space wherever the text has white space or comments.
std::string on_one_line(const Analysis& analysis, Span span);

// Such as "m : INTEGER DEFAULT 1".
std::string declaration_of(const Analysis& analysis, const Variable& variable);

// As it is written; the variable has a DEFAULT.
std::string default_of(const Analysis& analysis, const Variable& variable);

// "accept" and so on.
std::string_view kind_of_control(const Predefined& procedure);

}  // namespace hislang::authoring
