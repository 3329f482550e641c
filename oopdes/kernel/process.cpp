#include "oopdes/kernel/process.hpp"

#include <cstring>
#include <utility>

#include "oopdes/kernel/lsm.hpp"

namespace oopdes {
namespace {

using detail::current_store;
using detail::Event;
using detail::MemoryBlock;

constexpr Kind wake_up = SimProcess::reserved_kinds + 1;

// A kept message is a record that holds a link and then a copy of the event.
struct Kept : MemoryBlock {
    MemoryBlock* later;
    Event* event() { return reinterpret_cast<Event*>(this + 1); }
};

Kept* keep(const Event& event) {
    const std::size_t bytes = sizeof(Event) + event.size;
    auto* kept =
        static_cast<Kept*>(current_store->create(sizeof(Kept) + bytes, detail::Role::record));
    kept->later = nullptr;
    std::memcpy(kept->event(), &event, bytes);
    return kept;
}

}  // namespace

void Process::start() {
    coroutine_.start(Coroutine::entry<run_body>, this, nullptr, id());
}

void Process::handle(const Message& message) {
    if (!coroutine_.suspended()) return;
    const Event& event = message.event();
    if (awaited_.value_or(message.kind()) == message.kind()) {
        delivered_ = &event;
        coroutine_.resume();
        delivered_ = nullptr;
        return;
    }
    Kept* kept = keep(event);
    if (first_kept_) {
        current_store->touch(last_kept_);
        static_cast<Kept*>(last_kept_)->later = kept;
    } else {
        first_kept_ = kept;
    }
    last_kept_ = kept;
}

Message Process::receive() {
    if (being_read_) current_store->release(std::exchange(being_read_, nullptr));
    if (!first_kept_) {
        Coroutine::suspend();
        return Message(*delivered_);
    }
    auto* kept = static_cast<Kept*>(first_kept_);
    first_kept_ = kept->later;
    being_read_ = kept;
    return Message(*kept->event());
}

Message Process::receive(Kind kind) {
    Kept* before = nullptr;
    for (auto* kept = static_cast<Kept*>(first_kept_); kept;
         kept = static_cast<Kept*>(kept->later)) {
        if (kept->event()->kind != kind) {
            before = kept;
            continue;
        }
        if (before) current_store->touch(before);
        (before ? before->later : first_kept_) = kept->later;
        if (last_kept_ == kept) last_kept_ = before;
        if (being_read_) current_store->release(being_read_);
        being_read_ = kept;
        return Message(*kept->event());
    }
    return await(kind);
}

Message Process::await(Kind kind) {
    awaited_ = kind;
    Coroutine::suspend();
    awaited_.reset();
    return Message(*delivered_);
}

void Process::hold(Time delay) {
    send(id(), delay, wake_up);
    await(wake_up);
}

}  // namespace oopdes
