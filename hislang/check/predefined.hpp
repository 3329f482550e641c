// The built-ins as the checker enters them into the outermost scope, with their signatures parsed.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <variant>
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
        action,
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
    // Nothing for those that are a kind by themselves.
    std::variant<std::monostate, Function, Distribution, ControlProcedure, Action> id;

    template <class Id>
    bool is(Id wanted) const {
        return id == decltype(id)(wanted);
    }
    bool is_control() const { return kind >= Kind::accept; }
};

inline constexpr std::array<std::string_view, 9> standard_streams{
    "throughput",  "turnaroundtime", "waitingtime", "population", "occupation",
    "utilization", "cancelled",      "rejected",    "failures"};

const std::vector<Predefined>& predefined_functions();
const std::vector<ComponentType>& standard_types();

// `index`, in the actuals of a component array.
const Variable& element_index();

}  // namespace hislang
