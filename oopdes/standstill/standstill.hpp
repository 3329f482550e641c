// A process's share of a run between two *legs*. All events before some time have run, no other
// has, and no LSM has a past. So a simprocess can go on elsewhere: on another LSM, on another
// node, or from a snapshot. Its memory keeps its addresses, and nothing is asked of its author.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/standstill/pieces.hpp"
#include "oopdes/standstill/tenancy.hpp"

namespace oopdes::detail {

using Reports = decltype(Outcome::reports);

class Standstill {
public:
    // `lsms` are all that this process has had or is about to have, and `mapping` is that of the
    // leg that has ended. Without one, nothing is here yet. It takes the pending events.
    Standstill(World& world, std::vector<LocalLsm> lsms, const Mapping* mapping);

    // Call before simprocesses part: for the units of that mapping, or without one for any.
    void untie(const Mapping* next);

    // Whether a coroutine here could not go on in another thread.
    bool is_bound_to_threads() const;

    Store::Counts counts() const;

    // All that is here. The second is for what is not to be here any more.
    void pack(ParcelSink sink);
    void send_away(const Mapping& next, ParcelSink sink);

    // Takes from a parcel what is to be here.
    void unpack(std::string_view parcel, const Mapping& next);

    // Ends the standstill. `next` must keep the tenants of each stack together. `all` are the
    // counts of every process whose state has come here.
    void settle(const Mapping& next, const Store::Counts& all);

    // Calls `visit(start, used, size)` for all the state of a simprocess but its records.
    using SpanVisitor = hitwarp::FunctionRef<void(std::byte*, std::size_t, std::size_t)>;
    static void visit_state(SimProcess& process, SpanVisitor visit);

private:
    using Chooser = hitwarp::FunctionRef<bool(Id)>;

    static constexpr std::uint32_t no_frames = ~0U;

    const LocalLsm* place_of(Id id, const Mapping& mapping) const;
    std::uint32_t number_of(const Berth& berth);
    void for_each_record(hitwarp::FunctionRef<void(MemoryBlock*)> visit) const;
    void pack_simprocesses(Packer& packer, Chooser is_chosen);
    void take(const Piece& piece, hitwarp::Bytes bytes, Store& store, const Shifts& shifts);
    void place_frames(const Mapping& next);

    World& world_;
    std::vector<LocalLsm> lsms_;
    std::vector<const LocalLsm*> by_index_;
    std::vector<bool> is_here_;
    std::vector<std::uint32_t> berth_of_;  // by id, of its suspended coroutines
    std::vector<Berth> berths_;
    std::vector<MemoryBlock*> images_;
    std::vector<Event*> events_;
    std::vector<MemoryBlock*> maybe_tied_;
    bool is_dense_ = true;  // all that is unpacked stays
};

// After the last leg: those that are not empty, of the simprocesses on these LSMs.
Reports collect_reports(const std::vector<LocalLsm>& lsms, const Mapping& mapping,
                        const Ending& ending);

}  // namespace oopdes::detail
