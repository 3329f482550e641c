// Coroutines that can be checkpointed and rolled back.
//
// The coroutines of an LSM take turns on a large stack. A suspended one is just the live part
// of that stack, a few hundred bytes in a block of the Store, so a million of them are cheap and
// a checkpoint keeps the old block instead of copying it. The price: a coroutine's locals exist
// only while it runs, and no other coroutine may be given their addresses.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "oopdes/coroutine/context.hpp"
#include "oopdes/coroutine/stacks.hpp"
#include "oopdes/state/store.hpp"

namespace oopdes {

// Thrown where a coroutine has suspended, to end it. Code that catches it must throw it again.
struct Unwinding {};

// A handle that is itself state: keep it in a simprocess or a record.
class Coroutine {
public:
    using Entry = void (*)(detail::Transfer);

    // The entry of a coroutine that runs `Body(argument)`. It never returns: that would end the
    // whole process. Its last jump carries data, to say so.
    template <void (*Body)(void* argument)>
    static void entry(detail::Transfer from) {
        arrive(from);
        try {
            Body(from.data);
        } catch (const Unwinding&) {  // NOLINT(bugprone-empty-catch): it is an end like any other
        } catch (...) {
            note_failure();
        }
        detail::current_stacks->note_leaving_coroutine();
        detail::jump(detail::current_stacks->scheduler, detail::current_stacks);
    }

    // Both run the coroutine until it suspends or ends, and pass on what it throws.
    // With an `outer` coroutine the new one runs below its frames and may use its locals; then
    // surround each turn with `outer.load()` and `outer.store()`. `owner` is the id of its
    // simprocess, which tells only which of the LSM's stacks suits it best.
    [[gnu::always_inline]] void start(Entry body, void* argument, const Coroutine* outer = nullptr,
                                      std::uint32_t owner = 0) {
        const detail::Stack& usual = detail::current_stacks->of(owner);
        std::byte* base = outer ? outer->context_ : usual.top();
        const detail::Stack::Number stack = outer ? outer->image_->kind : usual.number();
        take_turn(detail::boost_make(base, detail::Stack::size, body), base, argument);
        if (image_) image_->kind = stack;
    }
    [[gnu::always_inline]] void resume() {
        load();
        take_turn(context_, context_ + image_->size, nullptr);
    }

    void unwind();

    // From inside: back to whoever resumed it.
    [[gnu::always_inline]] static void suspend() {
        detail::Stacks& stacks = *detail::current_stacks;
        if (stacks.in_exception()) [[unlikely]]
            reject_suspension();
        stacks.note_leaving_coroutine();
        const detail::Transfer from = detail::jump(stacks.scheduler, nullptr);
        arrive(from);
        if (from.data) [[unlikely]]
            throw_unwinding();
    }

    bool suspended() const { return image_ != nullptr; }

    void load() const { std::memcpy(context_, image_->contents(), image_->size); }
    void store();
    void prefetch() const {
        if (image_) image_->prefetch(192);
    }

private:
    static void arrive(detail::Transfer from) {
        detail::current_stacks->note_arrival_in_coroutine();
        detail::current_stacks->scheduler = from.context;
    }

    [[gnu::always_inline]] void take_turn(void* context, std::byte* base, void* data) {
        detail::current_stacks->note_leaving_scheduler(context);
        const detail::Transfer back = detail::jump(context, data);
        detail::current_stacks->note_arrival_in_scheduler();
        context_ = static_cast<std::byte*>(back.context);
        const auto size = static_cast<std::size_t>(base - context_);
        hitwarp::unpoison_stack(context_, size);
        if (!back.data) {
            store(size);
            return;
        }
        if (image_) detail::current_store->release(image_);
        image_ = nullptr;
        if (detail::current_stacks->failure) [[unlikely]]
            pass_on_failure();
    }

    [[gnu::always_inline]] void store(std::size_t size) {
        const std::size_t bytes = sizeof(detail::MemoryBlock) + size;
        detail::Store& store = *detail::current_store;
        if (!image_ || !store.is_young(image_) ||
            (size > image_->size && detail::Pool::capacity(image_) < bytes)) {
            const detail::Stack::Number stack = image_ ? image_->kind : 0;
            if (image_) store.release(image_);
            image_ = store.create(bytes, detail::Role::image);
            image_->kind = stack;
        }
        image_->size = static_cast<std::uint32_t>(size);
        std::memcpy(image_->contents(), context_, size);
    }

    [[noreturn, gnu::cold]] static void throw_unwinding();
    static void note_failure();
    [[noreturn]] static void pass_on_failure();
    [[noreturn]] static void reject_suspension();

    detail::MemoryBlock* image_ = nullptr;  // its kind is the number of the stack
    std::byte* context_ = nullptr;          // the stack pointer, where the registers are
};

// How many bytes the running code may still put on its stack.
std::size_t stack_room();

}  // namespace oopdes
