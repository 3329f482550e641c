// The process view: a simprocess written as straight-line code that waits for messages and time.
#pragma once

#include <optional>

#include "oopdes/coroutine/coroutine.hpp"
#include "oopdes/kernel/simprocess.hpp"

namespace oopdes {

class Process : public SimProcess {
protected:
    // Starts at time 0. Messages that come after it has returned are dropped.
    virtual void body() = 0;

public:
    // These are for the process's own code, and for what it calls.
    // The next message, in the order of arrival. It is valid until the next wait.
    Message receive();

    // The next one of this kind. Others stay kept.
    Message receive(Kind kind);

    // Messages that arrive meanwhile are kept for `receive`.
    void hold(Time delay);

private:
    static void run_body(void* self) { static_cast<Process*>(self)->body(); }
    Message await(Kind kind);
    void start() final;
    void handle(const Message& message) final;

    Coroutine coroutine_;
    const detail::Event* delivered_ = nullptr;  // in this event, straight from the LSM
    std::optional<Kind> awaited_;
    detail::MemoryBlock* first_kept_ = nullptr;
    detail::MemoryBlock* last_kept_ = nullptr;
    detail::MemoryBlock* being_read_ = nullptr;
};

}  // namespace oopdes
