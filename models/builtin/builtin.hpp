// The models that `hitwarp run NAME` knows. Each is written against the public headers.
#pragma once

#include <string>
#include <vector>

#include "oopdes/oopdes.hpp"

namespace models {

struct Parameter {
    std::string name;
    oopdes::Value fallback;
    std::string meaning;
};

struct Builtin {
    std::string name;
    std::string description;
    std::vector<Parameter> parameters;
    void (*run)(oopdes::Session&);
};

Builtin phold();

inline std::vector<Builtin> builtins() {
    return {phold()};
}

}  // namespace models
