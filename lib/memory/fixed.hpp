// A process at *fixed addresses* has its code, its main stack and its model where every other such
// process of the program has them. So the model's state can go from one to another as it is.
//
// The model is built *on the ground*: there `operator new` draws on a heap whose addresses follow
// from the order of the calls alone. Whatever differs between processes must be done off it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "lib/function_ref.hpp"
#include "lib/memory/arena.hpp"

namespace hitwarp::fixed {

// The command line with which a program starts at fixed addresses. It finds `options` in
// `handed_options`. Unless `for_main` is empty, `main` gets that, and is on the ground from its
// start: a model may then point at what `main` has made.
std::vector<std::string> command_line(const std::vector<std::string>& options,
                                      const std::vector<std::string>& for_main);

// Why this program cannot run at fixed addresses here; empty if it can.
std::string obstacle();

bool is_on();
bool is_main_on_ground();
std::span<char*> handed_options();
std::vector<std::string> arguments_for_main();

// Null unless that is an address on the main stack, at fixed addresses.
const std::byte* bottom_of_stack_around(const void* address);

// At fixed addresses, a stack for a new thread, whose thread-local variables lie at its top. The
// threads of all processes so have theirs at the same few places. The caller unmaps it.
std::span<std::byte> map_thread_stack(std::size_t wanted);

// Runs `work` on the ground, at one depth of the stack whoever calls. Elsewhere it just runs it.
void run_on_ground(FunctionRef<void()> work);
bool is_on_ground();

// A hash of all that has been allocated on the ground, and of where the code is.
std::uint64_t trail();

// Within this scope `operator new` uses the ordinary heap, also at fixed addresses.
class OffGround {
public:
    OffGround() : previous_(std::exchange(outer_arena, nullptr)) {}
    OffGround(const OffGround&) = delete;
    OffGround& operator=(const OffGround&) = delete;
    ~OffGround() { outer_arena = previous_; }

private:
    OutsideArena outside_;
    Arena* previous_;
};

// For `operator new` and the region. It does nothing off the ground.
void note_on_ground(const void* memory, std::size_t size);

}  // namespace hitwarp::fixed
