// All that is fixed about a DEVS model: its tree, its blocks, and after `finish` its routes.
// It is sized for tens of millions of atomics, so it keeps a few numbers for each and no text.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "lib/memory/arena.hpp"
#include "lib/memory/slabs.hpp"
#include "oopdes/devs/groups.hpp"
#include "oopdes/kernel/world.hpp"

namespace devs::detail {

// Stands right before an atomic in memory. From `stamp` on it is saved together with it.
struct Seat {
    Atomic* atomic = nullptr;
    hitwarp::Arena arena;
    std::size_t size = 0;
    std::uint64_t stamp = 0;
    Time last = 0;
    Time next = forever;
};

// An atomic's input port; or a hub, with the member of its group that is not to hear it.
struct Target {
    static constexpr Number hub_flag = Number{1} << 31;

    Number port;
    Number block;

    bool is_hub() const { return (port & hub_flag) != 0; }
    Number hub() const { return port & ~hub_flag; }
    Number deaf_member() const { return block; }
};

struct Hub {
    std::vector<Target> targets;  // by block, and then by port
    std::vector<Number> blocks;
    Order order;
};

struct BlockPlan {
    std::string path;
    Number preferred_lsm = none;
    oopdes::Id id = oopdes::nobody;  // once it has an atomic
    std::vector<Number> atomics;
    bool has_classic_models = false;
    bool is_traced = true;
    bool holds_cells = false;    // its atomics write their own trace, and give times for advances
    Number foreign_port = none;  // takes the messages of other simprocesses
};

class Structure {
public:
    static constexpr std::size_t most_models = 200'000'000;
    static constexpr int deepest_nesting = 2000;

    struct Member {
        Number parent;
        Number end;  // it and all within it are numbered below this
        Number name;
        Number index;
        Number block;
    };

    // From here to `finish`, models that are made on this thread are its own.
    Structure(oopdes::World& world, std::uint32_t lsms);
    Structure(const Structure&) = delete;
    Structure& operator=(const Structure&) = delete;
    ~Structure();

    // Flattens the couplings.
    void finish();

    std::string path(Number model) const;
    const Model& model(Number number) const;
    std::span<const Target> targets(Number port) const {
        return {&targets_[first_target_[port]], first_target_[port + 1] - first_target_[port]};
    }

    // For the functions that make and couple models.
    void add_model(Label label, Number block, bool is_atomic, std::size_t size,
                   hitwarp::FunctionRef<Model*(void*)> construct);
    Number claim_newest();
    Number under_construction() const { return open_; }
    void add_coupling(Number from, Number to) { couplings_.emplace_back(from, to); }

    oopdes::World& world;
    const std::uint32_t lsms;
    std::vector<Member> members;
    std::vector<Seat*> seats;    // null for coupled models
    std::vector<Number> owners;  // by port
    std::vector<BlockPlan> blocks;
    std::vector<Hub> hubs;
    std::vector<Number> hub_ports;
    std::map<Number, Coupled::Select> selects;

private:
    Number intern(std::string_view name);
    Seat& add_seat(Number model, std::size_t size);
    void construct_model(Number number, Seat* seat, std::size_t size,
                         hitwarp::FunctionRef<Model*(void*)> construct);
    void check_classic_models();
    void flatten();

    hitwarp::Slabs memory_;
    std::vector<std::string> names_;
    std::map<std::string, Number, std::less<>> name_numbers_;
    std::map<Number, Model*> coupled_;
    std::vector<std::pair<Number, Number>> couplings_;
    std::vector<Number> first_target_;
    std::vector<Target> targets_;
    Number open_ = none;
    int nesting_ = 0;
    bool awaits_model_ = false;
};

inline constinit thread_local Structure* current_structure = nullptr;

}  // namespace devs::detail
