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

std::vector<Builtin> builtins();

Builtin phold();
Builtin devstone();
Builtin word();
Builtin sips();
Builtin banyan();
Builtin watershed();

// For the models: a usage error unless a condition on the parameters holds; and a plain result.
void require(bool holds, const std::string& what);
void add_values(oopdes::Session& session, oopdes::Time end, std::vector<oopdes::Named> values);

}  // namespace models
