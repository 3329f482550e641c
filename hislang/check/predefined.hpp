// The functions, control procedures and component types that every model knows.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "hislang/syntax/ast.hpp"

namespace hislang {

struct Predefined {
    enum class Kind : std::uint8_t {
        pure,     // its value depends on its arguments alone
        clock,    // `time`
        present,  // `popul`
        random,
        hold,
        spend,
        // These take arguments of several types, which their signatures cannot say.
        number,  // abs, min, max
        bound,
        writeln,
        // Control procedures.
        accept,
        schedule,
        dispatch,
        offer,
    };

    Kind kind;
    std::string_view cpp;  // the function that it becomes
    Signature signature;

    bool is_control() const { return kind >= Kind::accept; }
};

const std::vector<Predefined>& predefined_functions();
const std::vector<ComponentType>& standard_types();

// `index`, in the actuals of a component array.
const Variable& element_index();

}  // namespace hislang
