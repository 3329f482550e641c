// Coroutines that can be checkpointed and rolled back.
//
// All coroutines of an LSM take turns on one large stack. A suspended one is just the live part
// of that stack, a few hundred bytes in a block of the Store, so a million of them are cheap and
// a checkpoint keeps the old block instead of copying it. The price: a coroutine's locals exist
// only while it runs, and no other coroutine may be given their addresses.
#pragma once

#include <cstddef>

#include "oopdes/kernel/pool.hpp"

namespace oopdes {

// A handle that is itself state: keep it in a simprocess or a record.
class Coroutine {
public:
    using Body = void (*)(void* argument);

    // Both run the coroutine until it suspends or ends, and pass on what it throws.
    // With an `outer` coroutine the new one runs below its frames and may use its locals; then
    // surround each turn with `outer.load()` and `outer.store()`.
    void start(Body body, void* argument, const Coroutine* outer = nullptr);
    void resume();

    // From inside: back to whoever resumed it.
    static void suspend();

    bool suspended() const { return image_ != nullptr; }

    void load() const;
    void store();

private:
    void take_turn(void* context, std::byte* base, void* data);
    void store(std::size_t size);

    detail::Block* image_ = nullptr;
    std::byte* context_ = nullptr;  // the stack pointer, where the registers are
};

// How many bytes the running code may still put on its stack.
std::size_t stack_room();

}  // namespace oopdes
