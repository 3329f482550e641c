// Which locals may still be read. A finished loop's counter would otherwise tell apart states
// that behave alike.
#include "hislang/code/code.hpp"

namespace hislang::solve {
namespace {

std::vector<std::size_t> successors(const Instruction& instruction, std::size_t at) {
    switch (instruction.op) {
        case Op::result:
        case Op::no_result:
        case Op::error:
        case Op::fail:
        case Op::replied:
        case Op::refuse: return {};
        case Op::jump: return {instruction.target};
        case Op::fork: {
            std::vector<std::size_t> all = instruction.branches;
            all.push_back(instruction.target);
            return all;
        }
        case Op::jump_unless:
        case Op::wait:
        case Op::spawn: return {at + 1, instruction.target};
        default: return {at + 1};
    }
}

// Branches use the locals of the process that waits for them, in any order.
void keep_shared(Code& code, std::size_t fork) {
    const std::size_t join = code.instructions[fork].target;
    for (std::size_t at = fork; at < join; ++at) {
        const Instruction& instruction = code.instructions[at];
        if (instruction.space == Space::shared) code.live[join][instruction.slot] = true;
    }
}

// `is_guarded` if the process could go on from here with its WHEN CANCELLED part.
bool update(Code& code, std::size_t at, bool is_guarded) {
    const Instruction& instruction = code.instructions[at];
    std::vector<bool> live(code.slots);
    for (const std::size_t next : successors(instruction, at)) {
        for (std::size_t slot = 0; slot < code.slots; ++slot)
            live[slot] = live[slot] || code.live[next][slot];
    }
    if (instruction.space == Space::local && instruction.op == Op::load)
        live[instruction.slot] = true;
    if (instruction.space == Space::local && instruction.op == Op::store)
        live[instruction.slot] =
            instruction.count > 0 || instruction.fixed > 0 || instruction.appends;
    bool has_grown = false;
    for (std::size_t slot = 0; slot < code.slots; ++slot) {
        if (is_guarded && code.live[code.cleanup][slot]) live[slot] = true;
        if (live[slot] && !code.live[at][slot]) has_grown = code.live[at][slot] = true;
    }
    return has_grown;
}

}  // namespace

void find_live_locals(Code& code) {
    const std::size_t size = code.instructions.size();
    code.live.assign(size + 1, std::vector<bool>(code.slots));
    // An inner CONCURRENT lies within the outer one, whose process holds the locals.
    std::vector<bool> is_guarded(size);
    for (std::size_t at = 0; at < size; ++at) {
        is_guarded[at] = at >= code.body && at < code.cleanup;
        if (code.instructions[at].op != Op::fork) continue;
        keep_shared(code, at);
        at = code.instructions[at].target - 1;
    }
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (std::size_t at = size; at-- > 0;)
            has_grown = update(code, at, is_guarded[at]) || has_grown;
    }
}

}  // namespace hislang::solve
