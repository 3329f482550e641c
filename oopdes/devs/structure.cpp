#include "oopdes/devs/structure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "oopdes/devs/block.hpp"

namespace devs::detail {

using hitwarp::fault;

Structure::Structure(oopdes::World& own_world, std::uint32_t lsms_in_use)
    : world(own_world), lsms(lsms_in_use) {
    current_structure = this;
}

Structure::~Structure() {
    current_structure = this;
    for (Seat* seat : std::views::reverse(seats)) {
        hitwarp::spill::note_visit();
        if (seat && seat->atomic) seat->arena.wind_up([&] { seat->atomic->~Atomic(); });
    }
    for (const auto& [number, coupled] : std::views::reverse(coupled_)) coupled->~Model();
    for (Seat* seat : seats) {
        hitwarp::spill::note_visit();
        if (seat) seat->~Seat();
    }
    current_structure = nullptr;
}

std::string Structure::path(Number model) const {
    std::string text;
    for (; model != none; model = members[model].parent) {
        const Member& member = members[model];
        const std::string index = member.index == none ? "" : fmt::format("[{}]", member.index);
        text.insert(0, names_[member.name] + index + (text.empty() ? "" : "."));
    }
    return text;
}

const Model& Structure::model(Number number) const {
    return seats[number] ? *seats[number]->atomic : *coupled_.at(number);
}

Number Structure::intern(std::string_view name) {
    const auto found = name_numbers_.find(name);
    if (found != name_numbers_.end()) return found->second;
    names_.emplace_back(name);
    return name_numbers_[names_.back()] = static_cast<Number>(names_.size() - 1);
}

Seat& Structure::add_seat(Number model, std::size_t size) {
    const Number block = members[model].block;
    BlockPlan& plan = blocks[block];
    if (plan.atomics.empty()) {
        plan.id = world.add<Block>(plan.path, this, block).id();
        if (plan.preferred_lsm != none) world.prefer_lsm(plan.id, plan.preferred_lsm);
    }
    plan.atomics.push_back(model);
    Seat* seat = seats[model] = new (memory_.cut(sizeof(Seat) + size)) Seat;
    seat->size = size;
    return *seat;
}

void Structure::add_model(Label label, Number block, bool is_atomic, std::size_t size,
                          hitwarp::FunctionRef<Model*(void*)> construct) {
    if (open_ != none && seats[open_]) fault("an atomic model cannot have components");
    if (members.size() >= most_models) fault("there are more than {} models", most_models);
    if (nesting_ >= deepest_nesting) fault("models are nested more than {} deep", deepest_nesting);
    const auto number = static_cast<Number>(members.size());
    members.push_back({open_, number + 1, intern(label.name), label.index, block});
    seats.push_back(nullptr);
    if (block == parents_block) members[number].block = members[open_].block;
    if (block == own_block) members[number].block = new_block(path(number));
    const Number outer = std::exchange(open_, number);
    ++nesting_;
    construct_model(number, is_atomic ? &add_seat(number, size) : nullptr, size, construct);
    --nesting_;
    open_ = outer;
    members[number].end = static_cast<Number>(members.size());
}

void Structure::construct_model(Number number, Seat* seat, std::size_t size,
                                hitwarp::FunctionRef<Model*(void*)> construct) {
    hitwarp::spill::note_visit();
    awaits_model_ = true;
    try {
        if (seat) {
            const hitwarp::ArenaScope scope(&seat->arena);
            seat->atomic = static_cast<Atomic*>(construct(seat + 1));
        } else {
            Model* model = construct(memory_.cut(size));
            coupled_[number] = model;
        }
    } catch (const std::exception& problem) {
        const hitwarp::OutsideArena outside;
        oopdes::detail::rethrow_from_set_up(problem, path(number));
    }
}

Number Structure::claim_newest() {
    if (!std::exchange(awaits_model_, false)) fault("a model must be made by add or build");
    return open_;
}

void Structure::check_classic_models() {
    for (const auto& [classic, select] : selects) {
        Number block = none;
        for (Number inner = classic; inner < members[classic].end; ++inner) {
            if (!seats[inner]) continue;
            if (block != none && block != members[inner].block) {
                fault(fmt::format("{} has a select function, so it cannot hold several blocks",
                                  path(classic)));
            }
            block = members[inner].block;
            blocks[block].has_classic_models = true;
        }
    }
}

void Structure::finish() {
    check_classic_models();
    flatten();
    for (const BlockPlan& block : blocks) {
        if (!block.atomics.empty()) world.set_weight(block.id, block.atomics.size());
    }
}

}  // namespace devs::detail
