#include "oopdes/run/preview.hpp"

#include <unistd.h>

#include "lib/os/files.hpp"
#include "lib/text/text.hpp"
#include "oopdes/engine/node.hpp"
#include "oopdes/run/options.hpp"

namespace oopdes::detail {
namespace {

// No std::exception, so that a program's own handlers let it pass.
struct Finished {};

bool has_suffix(const std::string& name, std::string_view suffix) {
    return hitwarp::lower_case(name).ends_with(suffix);
}

}  // namespace

Preview::Preview(const Options& options)
    : Session(options.settings), file_(options.graph_file), plan_(options.plan) {
    plan_.nodes = options.cluster.nodes.value_or(1);
    if (plan_.map.starts_with('@')) {
        plan_.map_source = plan_.map.substr(1);
        plan_.map = hitwarp::decode_text(Session::read_file(plan_.map_source));
    }
    complete_plan(plan_);
}

void Preview::run(hitwarp::FunctionRef<void(Session&)> body) {
    try {
        body(*this);
    } catch (const Finished&) {
        return;
    }
    throw hitwarp::Error(hitwarp::Status::model, "no model is evaluated, so there is none to draw");
}

bool Preview::wants_svg() const {
    return has_suffix(file_, ".svg");
}

std::vector<std::uint32_t> Preview::lsm_of(World& world, Limits limits) const {
    check_settings();
    limits.until = until().value_or(limits.until);
    std::vector<std::uint32_t> lsms;
    if (plan_.lsms_in_use() == 1) return lsms;
    for (const Location& location : choose_mapping(plan_, nullptr, world, limits).locations)
        lsms.push_back(location.lsm);
    return lsms;
}

void Preview::finish(const std::string& drawing) const {
    if (file_ == "-") {
        hitwarp::write_all(STDOUT_FILENO, drawing, "the graph");
    } else {
        hitwarp::write_file(file_, drawing);
    }
    throw Finished();
}

Outcome Preview::run_world(World&, const Limits&) {
    hitwarp::usage_error("only a model of HIT components can be drawn");
}

void check_graph_file(const std::string& name) {
    if (name == "-" || has_suffix(name, ".svg") || has_suffix(name, ".dot") ||
        has_suffix(name, ".gv"))
        return;
    hitwarp::usage_error("cannot tell the format of '" + name + "'; end its name in .svg or .dot");
}

}  // namespace oopdes::detail
