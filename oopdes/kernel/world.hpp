// The simprocesses of one run, as a tree of names. Every node builds the whole world, in the same
// order, and then runs its share of it. Of a large one it keeps no more than that in memory; see
// lib/memory/spill.hpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <new>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "lib/function_ref.hpp"
#include "lib/memory/arena.hpp"
#include "lib/memory/slabs.hpp"
#include "lib/memory/spill.hpp"
#include "oopdes/kernel/simprocess.hpp"

namespace oopdes {
namespace detail {

struct Mapping;

// In a catch block: throws the problem again, outside any arena, as a fault of what has that path.
[[noreturn]] void rethrow_from_set_up(const std::exception& problem, const std::string& path);

}  // namespace detail

class World {
public:
    static constexpr Id most_simprocesses = 20'000'000;
    static constexpr int deepest_nesting = 200;

    explicit World(std::uint64_t seed = 1) : seed_(seed) {}
    World(const World&) = delete;
    World& operator=(const World&) = delete;
    ~World();

    // Called from a simprocess's constructor, it adds a child of that one. The arguments are
    // copied, never moved, so that what the new simprocess keeps lies in its own arena.
    template <class T, class... Args>
    T& add(std::string_view name, const Args&... args) {
        return add_with<T>(name, [&](void* place) { return new (place) T(args...); });
    }

    // `construct` builds a T at the place given, with the new simprocess's arena current.
    template <class T, class Construct>
    T& add_with(std::string_view name, Construct construct) {
        static_assert(std::is_base_of_v<SimProcess, T> && alignof(T) <= 64);
        T* object = nullptr;
        build(name, sizeof(T),
              [&](void* place) -> SimProcess* { return object = construct(place); });
        return *object;
    }

    // Runs a later step of a simprocess's set-up, with its arena current.
    void set_up(Id id, hitwarp::FunctionRef<void()> step);

    // Values that never change once the run starts. They are no part of any checkpoint.
    template <class T>
    std::span<T> constants(std::size_t count) {
        static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= 16);
        return {new (keep(count * sizeof(T))) T[count](), count};
    }

    // For the layers of the library: a heap for state of that simprocess that no checkpoint copies,
    // since it keeps a journal of its own. Ask for it first during the set-up.
    hitwarp::Arena* annex(Id id);

    // Tells `--map auto` that a simprocess talks mostly to its parent.
    void keep_with_parent(Id id) { members_[id].clings = true; }

    // More hints: how many small models it holds, and an LSM for it.
    void set_weight(Id id, std::size_t weight) {
        members_[id].weight = static_cast<std::uint32_t>(weight);
    }
    std::uint32_t weight(Id id) const { return members_[id].weight; }
    void prefer_lsm(Id id, std::uint32_t lsm) { preferences_.emplace_back(id, lsm); }
    std::span<const std::pair<Id, std::uint32_t>> preferences() const { return preferences_; }

    // A simprocess that is to be in the unit of an earlier one, whatever the mapping says.
    void keep_with(Id id, Id companion) { companions_.emplace_back(id, companion); }
    std::span<const std::pair<Id, Id>> companions() const { return companions_; }

    // How much deeper than its cause an event without delay is. More than 1 leaves room between
    // the two, and changes no order.
    void set_depth_step(std::uint32_t step) { depth_step_ = step; }
    std::uint32_t depth_step() const { return depth_step_; }

    // No simprocess will call `stop`; if one does, that is a fault. Together with a lookahead, this
    // lets Time Warp run events without saving anything.
    void promise_no_stop() { may_stop_ = false; }
    bool may_stop() const { return may_stop_; }

    // For the layers of the library: how to find a mapping's notice; see notices.hpp.
    Time (*find_notice)(const World&, const detail::Mapping&) = nullptr;
    bool draws_by_site = false;  // likewise for them; see --streams

    std::size_t slot_bytes() const { return slot_bytes_; }
    // Whether its simprocesses are too large, with their heaps, to be copied for each event.
    bool is_costly_to_save() const { return bytes_after_set_up_ > std::size_t{2048} * size(); }
    void note_end_of_set_up();

    Id size() const { return static_cast<Id>(slots_.size()); }
    std::uint64_t seed() const { return seed_; }
    const std::string& path(Id id) const { return members_[id].path; }
    Id parent(Id id) const { return members_[id].parent; }
    bool clings(Id id) const { return members_[id].clings; }
    SimProcess& operator[](Id id) const {
        hitwarp::spill::note_visit();
        return *processes_[id];
    }
    std::span<SimProcess* const> processes() const { return processes_; }
    hitwarp::Arena& arena(Id id) const { return slots_[id]->arena; }

private:
    friend class SimProcess;

    struct Member {
        std::string path;
        Id parent;
        bool clings;
        std::uint32_t weight = 1;
    };

    void build(std::string_view name, std::size_t size,
               hitwarp::FunctionRef<SimProcess*(void*)> construct);
    detail::Slot& add_slot(std::string_view name, std::size_t size);
    void* keep(std::size_t bytes);
    static World& claim_newest();

    std::uint64_t seed_;
    std::vector<detail::Slot*> slots_;
    std::vector<SimProcess*> processes_;  // null until built
    std::vector<Member> members_;
    hitwarp::Slabs slot_memory_;
    hitwarp::Slabs constants_;
    std::vector<std::pair<Id, Id>> companions_;
    std::vector<std::pair<Id, std::uint32_t>> preferences_;
    std::uint32_t depth_step_ = 1;
    bool may_stop_ = true;
    std::size_t slot_bytes_ = 0;
    std::size_t bytes_after_set_up_ = 0;
    Id builder_ = nobody;  // whose constructor runs
    int nesting_ = 0;
};

}  // namespace oopdes
