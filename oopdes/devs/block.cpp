#include "oopdes/devs/block.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "oopdes/devs/classic.hpp"
#include "oopdes/devs/post.hpp"
#include "oopdes/devs/totals.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace devs {
namespace detail {
namespace {

using oopdes::Key;
using oopdes::detail::current_lsm;

enum Kinds : oopdes::Kind {
    output_kind = oopdes::SimProcess::reserved_kinds + 2,
    bundle_kind,
    transition_kind,
    stop_kind,
};

// What a thread needs while it runs an event of a block.
struct Desk {
    Block* block = nullptr;
    Number atomic = none;  // the latest one that ran
    bool takes_output = false;
    Dispatcher dispatcher;
    Sorter sorter;
    std::vector<Number> imminent;
    std::vector<Appointment> appointments;
};

constinit thread_local Desk* desk = nullptr;

Desk& desk_of_running_atomic() {
    if (!desk || desk->atomic == none) hitwarp::fault("only a running atomic can do this");
    return *desk;
}

// Within this scope an atomic's own code runs, on its own heap, after it has been saved.
class Turn {
public:
    Turn(Number atomic, Seat& seat) {
        desk->atomic = atomic;
        oopdes::pulse();
        oopdes::detail::Store& store = *oopdes::detail::current_store;
        if (!store.is_saved(seat.stamp)) save(store, seat);
        hitwarp::current_arena = &seat.arena;
    }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() { hitwarp::current_arena = nullptr; }

private:
    static void save(oopdes::detail::Store& store, Seat& seat) {
        const oopdes::detail::TaskScope task(oopdes::detail::Task::checkpoints);
        store.save(&seat.stamp, sizeof seat - offsetof(Seat, stamp) + seat.size,
                   oopdes::detail::Store::Image::shared);
        seat.stamp = store.saved_stamp();
        seat.arena.for_each_span([&](void* start, std::size_t size) {
            store.save(start, size, oopdes::detail::Store::Image::shared);
        });
    }
};

std::uint32_t depth_now() {
    return current_lsm->running_depth();
}

template <class Note>
oopdes::Ref<Note> note_of(hitwarp::Bytes bytes) {
    const auto note = oopdes::Ref<Note>::make(bytes.size());
    std::ranges::copy(bytes, note.edit_extra());
    return note;
}

}  // namespace

Bag bag_at(Number port) {
    return desk ? desk->sorter.bag_at(port) : Bag();
}

std::byte* send_letter(Number from, Number to, std::size_t size) {
    const Structure& all = *current_structure;
    if (!desk || !desk->takes_output || all.owners[from] != desk->atomic) {
        hitwarp::fault("an atomic can send only in its output function, and only to its own ports");
    }
    if (to != none && !all.seats[all.owners[to]]) {
        hitwarp::fault(fmt::format("send_to needs the port of an atomic, but {} is coupled",
                                   all.path(all.owners[to])));
    }
    return desk->dispatcher.add(from, to, size);
}

void send_foreign(oopdes::Id to, oopdes::Kind kind, std::string_view bytes, const Key* key) {
    Block& block = *desk_of_running_atomic().block;
    auto* event = current_lsm->compose(block, to, block.now(), kind, bytes.size());
    if (key) event->key = *key;
    std::ranges::copy(std::as_bytes(std::span(bytes)), event->payload());
    current_lsm->post_anywhere(event);
}

// The block itself keeps nothing on a heap, so between turns the ordinary one is current.
void Block::begin_event() {
    hitwarp::current_arena = nullptr;
    static thread_local Desk own_desk;
    desk = &own_desk;
    desk->block = this;
    desk->atomic = none;
    desk->takes_output = false;
    desk->appointments.clear();
    desk->sorter.empty_bags();
    current_structure = &structure_;
    hitwarp::current_place = {};
}

void Block::start() {
    begin_event();
    origin_is_now_ = !plan().holds_cells;
    for (const Number atomic : plan().atomics) schedule(atomic, *structure_.seats[atomic], false);
    plan_next_step(0);
}

void Block::handle(const oopdes::Message& message) {
    begin_event();
    switch (message.kind()) {
        case output_kind: give_outputs(); break;
        case bundle_kind: keep_bundle(message.bytes()); break;
        case transition_kind: make_transitions(); break;
        case stop_kind: stop(); break;
        default: keep_foreign(message);
    }
}

void Block::post_at(Key key, oopdes::Kind kind, hitwarp::Bytes bytes) {
    auto* event = current_lsm->compose(*this, key.receiver, key.time, kind, bytes.size());
    key.nth = kind == output_kind ? timers_set_++ : event->key.nth;
    event->key = key;
    std::ranges::copy(bytes, event->payload());
    current_lsm->post_anywhere(event);
}

void Block::give_outputs() {
    if (timer_at_ <= now()) timer_at_ = forever;
    if (imminent_) return;  // another timer for this very step
    std::vector<Number>& imminent = desk->imminent;
    agenda_.take_due(now(), structure_, imminent);
    if (imminent.empty()) {
        if (!transition_is_planned_) plan_next_step(0);
        return;
    }
    if (plan().has_classic_models) {
        std::vector<Number> passed_over;
        apply_selects(structure_, imminent, passed_over);
        for (const Number atomic : passed_over) desk->appointments.push_back({now(), atomic});
        agenda_.add(desk->appointments);
    }
    desk->dispatcher.clear();
    desk->takes_output = true;
    for (const Number atomic : imminent) {
        Seat& seat = *structure_.seats[atomic];
        const Turn turn(atomic, seat);
        seat.atomic->output();
    }
    imminent_ = note_of<Note>(std::as_bytes(std::span(imminent)));
    plan_transition();
    for (const auto& [block, last_letter, letters] : desk->dispatcher.bundle(structure_)) {
        const hitwarp::Bytes bytes = std::as_bytes(std::span(letters));
        if (block == number_) {
            keep_bundle(bytes);
        } else {
            post_at({now(), now(), depth_now() + 1, id(), 0, structure_.blocks[block].id},
                    bundle_kind, bytes);
        }
    }
}

void Block::keep_bundle(hitwarp::Bytes bundle) {
    const auto note = note_of<Note>(bundle);
    (first_bundle_ ? last_bundle_.edit().next : first_bundle_) = note;
    last_bundle_ = note;
    plan_transition();
}

void Block::keep_foreign(const oopdes::Message& message) {
    if (plan().foreign_port == none) hitwarp::fault("a DEVS block takes messages only at ports");
    const hitwarp::Bytes bytes = message.bytes();
    const Foreign foreign{message.sender(),
                          message.kind(),
                          {reinterpret_cast<const char*>(bytes.data()), bytes.size()}};
    desk->dispatcher.clear();
    hitwarp::encode_to(
        desk->dispatcher.add(none, plan().foreign_port, hitwarp::encoded_size(foreign)), foreign);
    keep_bundle(std::as_bytes(std::span(desk->dispatcher.bundle(structure_)[0].letters)));
}

void Block::plan_transition() {
    if (std::exchange(transition_is_planned_, true)) return;
    post_at({now(), forever, depth_now() | 1, id(), 0, id()}, transition_kind);
}

// With no sender, its key is after those of all transitions of this step, in every block.
void Block::request_stop() {
    if (std::exchange(stop_is_planned_, true)) return;
    post_at({now(), forever, depth_now() | 1, oopdes::nobody, 0, id()}, stop_kind);
}

void Block::make_transitions() {
    transition_is_planned_ = false;
    Sorter& sorter = desk->sorter;
    sorter.clear();
    for (auto note = first_bundle_; note; note = note->next) sorter.add_bundle(note.extra());
    sorter.sort(structure_, number_);
    const hitwarp::Bytes due = imminent_ ? imminent_.extra() : hitwarp::Bytes();
    std::span imminent(reinterpret_cast<const Number*>(due.data()), due.size() / sizeof(Number));
    for (;;) {
        const Number next_due = imminent.empty() ? none : imminent[0];
        const Number atomic = std::min(next_due, sorter.next_atomic(structure_));
        if (atomic == none) break;
        if (atomic == next_due) imminent = imminent.subspan(1);
        make_transition(atomic, atomic == next_due);
    }
    sorter.empty_bags();
    if (imminent_) std::exchange(imminent_, {}).free();
    while (first_bundle_) std::exchange(first_bundle_, first_bundle_->next).free();
    plan_next_step(depth_now() + 1);
}

inline void Block::make_transition(Number atomic, bool is_imminent) {
    const bool has_input = desk->sorter.fill_bags(structure_, atomic);
    if (!has_input && !is_imminent) return;
    active_at_ = now();
    if (current_lsm->is_tracing() && plan().is_traced && !plan().holds_cells) [[unlikely]] {
        const std::string name = structure_.path(atomic);
        current_lsm->write_trace(name, name,
                                 !has_input    ? "internal"
                                 : is_imminent ? "confluent"
                                               : "external");
    }
    Seat& seat = *structure_.seats[atomic];
    {
        const Turn turn(atomic, seat);
        if (!has_input) {
            seat.atomic->internal();
        } else if (is_imminent) {
            seat.atomic->confluent();
        } else {
            seat.atomic->external(now() - seat.last);
        }
    }
    schedule(atomic, seat, !is_imminent);
}

inline void Block::schedule(Number atomic, Seat& seat, bool is_due_already) {
    Time advance = 0;
    {
        const Turn turn(atomic, seat);
        advance = seat.atomic->time_advance();
    }
    if (!(advance >= 0))
        hitwarp::fault(advance < 0 ? "the time advance {} is negative" : "the time advance is {}",
                       advance);
    seat.last = now();
    const Time before = std::exchange(seat.next, origin_is_now_ ? now() + advance : advance);
    if (seat.next < forever && !(is_due_already && seat.next == before)) {
        desk->appointments.push_back({seat.next, atomic});
    }
}

// A timer that has become too early finds nothing to do, and sets the next one. Its key does not
// tell when it was set, so that blocks give their outputs in their own order, however they are cut.
void Block::plan_next_step(std::uint32_t depth) {
    agenda_.add(desk->appointments);
    agenda_.tidy(structure_, plan(), desk->appointments);
    const Time time = agenda_.first_time();
    if (time > now() && time >= timer_at_) return;
    if (time > now()) timer_at_ = time;
    post_at({time, time, time > now() ? 0 : depth, id(), 0, id()}, output_kind);
}

std::string Block::report(const oopdes::Ending& ending) {
    begin_event();
    Totals totals;
    for (const Number atomic : plan().atomics) {
        desk->atomic = atomic;
        const Seat& seat = *structure_.seats[atomic];
        seat.atomic->report(totals, ending.time - seat.last);
    }
    return hitwarp::encode(totals);
}

void Block::visit_outlying_state(oopdes::detail::StateVisitor visit) {
    for (const Number atomic : plan().atomics) {
        Seat* seat = structure_.seats[atomic];
        visit(seat, sizeof *seat + seat->size, &seat->arena);
    }
}

std::string Block::culprit() const {
    const bool is_known = desk && desk->block == this && desk->atomic != none;
    return is_known ? structure_.path(desk->atomic) : path();
}

}  // namespace detail

Time Atomic::now() {
    return detail::structure().under_construction() != detail::none
               ? 0
               : detail::desk_of_running_atomic().block->now();
}

hitwarp::Random& Atomic::random() {
    if (random_) return *random_;
    const hitwarp::Random stream = [&] {
        const hitwarp::OutsideArena outside;
        return hitwarp::Random(detail::structure().world.seed(), path());
    }();
    random_ = std::make_unique<hitwarp::Random>(stream);
    return *random_;
}

void Atomic::write_line(std::string_view line) {
    oopdes::SimProcess::write_line(line);
}

void Atomic::stop() {
    if (!oopdes::detail::current_lsm) hitwarp::fault("only a running atomic can do this");
    detail::desk_of_running_atomic().block->request_stop();
}

}  // namespace devs
