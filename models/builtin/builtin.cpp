#include "models/builtin/builtin.hpp"

namespace models {

std::vector<Builtin> builtins() {
    return {phold(), devstone(), word(), sips(), banyan(), watershed()};
}

void require(bool holds, const std::string& what) {
    if (!holds) hitwarp::usage_error("--set: " + what);
}

void add_values(oopdes::Session& session, oopdes::Time end, std::vector<oopdes::Named> values) {
    oopdes::Result result;
    result.model_time = end;
    result.values = std::move(values);
    session.add(result);
}

}  // namespace models
