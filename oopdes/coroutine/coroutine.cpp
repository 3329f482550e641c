#include "oopdes/coroutine/coroutine.hpp"

#include <utility>

#include "lib/error.hpp"

namespace oopdes {

using detail::current_stacks;

void Coroutine::unwind() {
    load();
    take_turn(context_, context_ + image_->size, this);
}

void Coroutine::throw_unwinding() {
    throw Unwinding{};
}

void Coroutine::note_failure() {
    current_stacks->failure = std::current_exception();
}

void Coroutine::pass_on_failure() {
    std::rethrow_exception(std::exchange(current_stacks->failure, nullptr));
}

// The C++ run time keeps exceptions under way in the thread, where they cannot be saved.
void Coroutine::reject_suspension() {
    hitwarp::fault("a process cannot wait inside a catch block or while an exception unwinds");
}

void Coroutine::store() {
    hitwarp::unpoison_stack(context_, image_->size);
    store(image_->size);
}

}  // namespace oopdes
