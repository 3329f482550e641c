#include "oopdes/standstill/standstill.hpp"

#include <algorithm>
#include <cstring>

#include "lib/memory/fixed.hpp"
#include "lib/memory/kept_statics.hpp"
#include "lib/memory/lazy_statics.hpp"
#include "lib/memory/region.hpp"

namespace oopdes::detail {
namespace {

// Hitwarp's own models keep no pointers into libraries.
std::string libraries_that_matter() {
    return hitwarp::encode(hitwarp::fixed::is_main_on_ground()
                               ? hitwarp::loaded_libraries_with_targets()
                               : std::vector<hitwarp::Library>());
}

std::span<std::byte> whole_of(MemoryBlock* block) {
    return {reinterpret_cast<std::byte*>(block), Pool::capacity(block)};
}

void add_record(Packer& packer, MemoryBlock* record) {
    const std::span<std::byte> whole = whole_of(record);
    packer.add_memory(
        {whole.data(), whole.size(), whole.size(), record->owner->id(), Piece::Kind::record});
}

std::string_view as_text(hitwarp::Bytes bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Pages that are not written take no memory.
void clear(std::span<std::byte> memory) {
    if (std::ranges::any_of(memory, [](std::byte byte) { return byte != std::byte{0}; }))
        std::ranges::fill(memory, std::byte{0});
}

Event* copy_of_event(hitwarp::Bytes bytes, Store& store) {
    Event old;
    std::memcpy(&old, bytes.data(), sizeof old);
    auto* event = static_cast<Event*>(store.create_untracked(bytes.size(), old.role));
    event->size = old.size;
    event->kind = old.kind;
    std::ranges::copy(bytes.subspan(sizeof(MemoryBlock)), event->contents());
    return event;
}

std::vector<const LocalLsm*> by_index(const std::vector<LocalLsm>& lsms) {
    std::vector<const LocalLsm*> table;
    for (const LocalLsm& local : lsms) {
        table.resize(std::max<std::size_t>(table.size(), local.lsm->index() + 1));
        table[local.lsm->index()] = &local;
    }
    return table;
}

}  // namespace

Standstill::Standstill(World& world, std::vector<LocalLsm> lsms, const Mapping* mapping)
    : world_(world),
      lsms_(std::move(lsms)),
      by_index_(by_index(lsms_)),
      is_here_(world.size()),
      berth_of_(world.size(), no_frames) {
    for (const LocalLsm& local : lsms_) {
        berths_.push_back(local.berth);
        std::ranges::copy(local.lsm->events.take_all(), std::back_inserter(events_));
    }
    if (!mapping) return;
    for (Id id = 0; id < world.size(); ++id) is_here_[id] = place_of(id, *mapping) != nullptr;
    for_each_record([&](MemoryBlock* record) {
        if (record->role >= Role::lent) maybe_tied_.push_back(record);
        if (record->role != Role::image) return;
        images_.push_back(record);
        const Id id = record->owner->id();
        berth_of_[id] = static_cast<std::uint32_t>(place_of(id, *mapping) - lsms_.data());
    });
}

const LocalLsm* Standstill::place_of(Id id, const Mapping& mapping) const {
    const std::uint32_t lsm = mapping.locations[id].lsm;
    return lsm < by_index_.size() ? by_index_[lsm] : nullptr;
}

std::uint32_t Standstill::number_of(const Berth& berth) {
    const auto number = std::ranges::find(berths_, berth) - berths_.begin();
    if (number == std::ssize(berths_)) berths_.push_back(berth);
    return static_cast<std::uint32_t>(number);
}

void Standstill::for_each_record(hitwarp::FunctionRef<void(MemoryBlock*)> visit) const {
    for (const LocalLsm& local : lsms_) {
        local.lsm->store.pool().for_each_block([&](MemoryBlock* block) {
            if (block->is_record()) visit(block);
        });
    }
}

void Standstill::untie(const Mapping* next) {
    for (const LocalLsm& local : lsms_) {
        if (next) local.lsm->has_given_up_inland = false;
    }
    if (maybe_tied_.empty()) return;
    const Lsm::Scope scope(*lsms_[0].lsm);
    for (MemoryBlock* record : std::exchange(maybe_tied_, {})) {
        const Id own = record->owner->id();
        record->owner->untie_record(record, [&](Id other) {
            return other != own && (!next || next->locations[other] != next->locations[own]);
        });
    }
}

bool Standstill::is_bound_to_threads() const {
    return hitwarp::has_built_thread_tables() && !images_.empty();
}

Store::Counts Standstill::counts() const {
    Store::Counts all;
    for (const LocalLsm& local : lsms_) all.merge(local.lsm->store.counts());
    return all;
}

void Standstill::visit_state(SimProcess& process, SpanVisitor visit) {
    hitwarp::spill::note_visit();
    const auto with_arena = [&](void* start, std::size_t size, hitwarp::Arena* arena) {
        visit(static_cast<std::byte*>(start), size, size);
        if (arena) arena->for_each_whole_chunk(visit);
    };
    Slot& slot = process.own_slot();
    with_arena(&slot, sizeof slot + slot.size, &slot.arena);
    if (slot.annex) with_arena(slot.annex.get(), sizeof *slot.annex, slot.annex.get());
    process.visit_outlying_state(with_arena);
}

void Standstill::pack_simprocesses(Packer& packer, Chooser is_chosen) {
    packer.add(Piece::Kind::statics, nobody,
               std::as_bytes(std::span<const char>(hitwarp::kept_statics::pack())));
    for (Id id = 0; id < world_.size(); ++id) {
        if (!is_chosen(id)) continue;
        visit_state(world_[id], [&](std::byte* start, std::size_t used, std::size_t size) {
            packer.add_memory({start, used, size, id});
        });
        if (berth_of_[id] != no_frames)
            packer.add(Piece::Kind::frames, id,
                       std::as_bytes(std::span(&berths_[berth_of_[id]], 1)));
    }
    // NOLINTNEXTLINE(modernize-loop-convert): those from other processes may be added meanwhile
    for (std::size_t i = 0; i < events_.size(); ++i) {
        Event* event = events_[i];
        if (is_chosen(event->key.receiver)) {
            packer.add(Piece::Kind::event, event->key.receiver,
                       whole_of(event).first(sizeof(Event) + event->size));
        }
    }
}

void Standstill::pack(ParcelSink sink) {
    Packer packer(sink, libraries_that_matter());
    pack_simprocesses(packer, [&](Id id) -> bool { return is_here_[id]; });
    for_each_record([&](MemoryBlock* record) { add_record(packer, record); });
    packer.flush();
}

// The blocks that leave stay taken, since their addresses are in use elsewhere.
void Standstill::send_away(const Mapping& next, ParcelSink sink) {
    const auto leaves = [&](Id id) { return is_here_[id] && !place_of(id, next); };
    std::erase_if(images_, [&](MemoryBlock* image) { return leaves(image->owner->id()); });
    std::vector<MemoryBlock*> records;
    for_each_record([&](MemoryBlock* record) {
        if (leaves(record->owner->id())) records.push_back(record);
    });
    Packer packer(sink, libraries_that_matter());
    pack_simprocesses(packer, leaves);
    for (MemoryBlock* record : records) {
        add_record(packer, record);
        lsms_[0].lsm->store.pool().send_away(record);
    }
    if (!records.empty()) lsms_[0].lsm->store.pool().end_sending();
    packer.flush();
    std::erase_if(events_, [&](Event* event) {
        if (!leaves(event->key.receiver)) return false;
        lsms_[0].lsm->store.discard(event);
        return true;
    });
}

void Standstill::unpack(std::string_view parcel, const Mapping& next) {
    is_dense_ = lsms_.size() == next.active_lsms().size();
    Shifts shifts;
    for_each_piece(parcel, [&](const Piece& piece, hitwarp::Bytes bytes) {
        if (piece.kind == Piece::Kind::libraries) {
            shifts =
                Shifts::for_libraries(hitwarp::Reader(bytes).read<std::vector<hitwarp::Library>>(),
                                      hitwarp::loaded_libraries());
        } else if (piece.kind == Piece::Kind::statics) {
            hitwarp::kept_statics::unpack(as_text(bytes),
                                          [&](std::span<std::byte> words) { shifts.apply(words); });
        } else if (const LocalLsm* place = place_of(piece.owner, next)) {
            take(piece, bytes, place->lsm->store, shifts);
        }
    });
}

void Standstill::take(const Piece& piece, hitwarp::Bytes bytes, Store& store,
                      const Shifts& shifts) {
    if (piece.kind == Piece::Kind::event) return events_.push_back(copy_of_event(bytes, store));
    if (piece.kind == Piece::Kind::frames) {
        berth_of_[piece.owner] = number_of(hitwarp::Reader(bytes).read<Berth>());
        return;
    }
    hitwarp::spill::note_visit();
    hitwarp::region::make_present(piece.address, piece.room, is_dense_);
    hitwarp::unpoison(piece.address, piece.size);
    const std::span<std::byte> memory(piece.address, piece.size);
    if (piece.kind == Piece::Kind::zeros) return clear(memory);
    auto* const block = reinterpret_cast<MemoryBlock*>(piece.address);
    std::ranges::copy(bytes, piece.address);
    shifts.apply(memory);
    if (piece.kind != Piece::Kind::record) return;
    lsms_[0].lsm->store.pool().adopt(block);
    if (block->role == Role::image) images_.push_back(block);
}

void Standstill::place_frames(const Mapping& next) {
    std::list<Stack> spare;
    for (const LocalLsm& local : lsms_) local.lsm->stacks.give_up(spare);
    for (MemoryBlock* image : std::exchange(images_, {})) {
        const Id id = image->owner->id();
        const LocalLsm& place = *place_of(id, next);
        place.lsm->stacks.claim(id, image->kind, spare);
        if (const Berth& before = berths_[berth_of_[id]]; before != place.berth)
            Shifts::for_frames(before, place.berth).apply({image->contents(), image->size});
    }
}

void Standstill::settle(const Mapping& next, const Store::Counts& all) {
    place_frames(next);
    for (const LocalLsm& local : lsms_) local.lsm->store.catch_up_with(all);
    for (Event* event : std::exchange(events_, {}))
        place_of(event->key.receiver, next)->lsm->events.push(event);
}

// A record may lie in the pool of any LSM that its owner has been on, so one of them asks all.
Reports collect_reports(const std::vector<LocalLsm>& lsms, const Mapping& mapping,
                        const Ending& ending) {
    Reports reports;
    if (lsms.empty()) return reports;
    Lsm& first = *lsms[0].lsm;
    for (const LocalLsm& other : std::span(lsms).subspan(1))
        first.store.pool().adopt_all_of(other.lsm->store.pool());
    const std::vector<const LocalLsm*> table = by_index(lsms);
    const Lsm::Scope scope(first);
    for (Id id = 0; id < mapping.locations.size(); ++id) {
        const std::uint32_t lsm = mapping.locations[id].lsm;
        if (lsm >= table.size() || !table[lsm]) continue;
        std::string report = first.report_of(id, ending);
        if (!report.empty()) reports.emplace_back(id, std::move(report));
    }
    return reports;
}

}  // namespace oopdes::detail
