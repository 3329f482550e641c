// The functions behind the public headers, for making and coupling models.
#include "oopdes/devs/model.hpp"

#include <fmt/format.h>

#include "oopdes/devs/structure.hpp"

namespace devs {

using detail::none;
using detail::Number;
using detail::structure;
using hitwarp::fault;

namespace detail {
namespace {

// A port that a coupled model may use: its own, or one of a component.
void check_port(const Model& coupled, Number port, bool is_own, const char* end) {
    const Structure& all = structure();
    const Number owner = all.owners[port];
    if ((is_own ? owner : all.members[owner].parent) == coupled.number()) return;
    fault(fmt::format("a coupling leads {} a port of {}, but here that must be a port of {}{}", end,
                      all.path(owner), is_own ? "" : "a component of ", coupled.path()));
}

}  // namespace

Structure& structure() {
    if (!current_structure) fault("a model must be made by add or build");
    return *current_structure;
}

Number new_block(const std::string& path, Number preferred_lsm) {
    structure().blocks.push_back({.path = path, .preferred_lsm = preferred_lsm, .atomics = {}});
    return static_cast<Number>(structure().blocks.size() - 1);
}

void make_model(Label label, Number block, bool is_atomic, std::size_t size,
                hitwarp::FunctionRef<Model*(void*)> construct) {
    const hitwarp::OutsideArena outside;
    structure().add_model(label, block, is_atomic, size, construct);
}

Number add_port(Model& owner) {
    Structure& all = structure();
    if (all.under_construction() != owner.number()) {
        fault("a port must be made while its own model is being constructed");
    }
    if (all.owners.size() >= Target::hub_flag - 1) fault("there are over 2e9 ports");
    const hitwarp::OutsideArena outside;
    all.owners.push_back(owner.number());
    return static_cast<Number>(all.owners.size() - 1);
}

Number add_hub(const Model& group) {
    Structure& all = structure();
    all.hub_ports.push_back(static_cast<Number>(all.owners.size()));
    all.owners.push_back(group.number());
    all.hubs.emplace_back();
    return static_cast<Number>(all.hubs.size() - 1);
}

void couple_to_hub(const Port& from, bool is_own, const Model& group, Number hub) {
    check_port(group, from.number(), is_own, "from");
    structure().add_coupling(from.number(), structure().hub_ports[hub]);
}

void couple_from_hub(Number hub, const Port& to) {
    structure().add_coupling(structure().hub_ports[hub], to.number());
}

void set_order(Number hub, Order order) {
    structure().hubs[hub].order = std::move(order);
}

std::uint32_t lsms_in_use() {
    return structure().lsms;
}

std::size_t count_blocks() {
    return structure().blocks.size();
}

void check_group_size(std::int64_t width, std::int64_t height) {
    const double size = static_cast<double>(width) * static_cast<double>(height);
    if (width >= 1 && height >= 1 && size <= Structure::most_models) return;
    fault("a group must have from 1 to {} members, not {}", Structure::most_models, size);
}

}  // namespace detail

Model::Model() : number_(structure().claim_newest()) {}

std::string Model::path() const {
    return structure().path(number_);
}

void Coupled::require_under_construction() const {
    if (structure().under_construction() == number()) return;
    fault(fmt::format("components can be added to {} only in its constructor", path()));
}

void Coupled::add_coupling(const detail::Port& from, bool is_own_input, const detail::Port& to,
                           bool is_own_output) const {
    if (structure().under_construction() == none) fault("couplings are made in constructors only");
    detail::check_port(*this, from.number(), is_own_input, "from");
    detail::check_port(*this, to.number(), is_own_output, "to");
    structure().add_coupling(from.number(), to.number());
}

void Coupled::select(Select choose) {
    structure().selects[number()] = std::move(choose);
}

}  // namespace devs
