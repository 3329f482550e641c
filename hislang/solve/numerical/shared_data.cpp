// What processes share within a state: their component's variables and population, and the locals
// of a process that has split. Each is unpacked when code asks for it, and packed after the move.
#include "hislang/code/refusal.hpp"
#include "hislang/solve/numerical/instant.hpp"

namespace hislang::solve {

const Value& Instant::read(const Instruction& load, ComponentId component) {
    return (load.space == Space::shared ? shared_locals() : variables(component))[load.slot];
}

Value& Instant::write(const Instruction& store, ComponentId component) {
    if (store.space == Space::shared) return shared_locals()[store.slot];
    has_written_ = true;
    return variables(component)[store.slot];
}

Integer Instant::population(ComponentId component) {
    return states_.presence(*state_, component).population;
}

std::vector<Value>& Instant::variables(ComponentId component) {
    Unpacked& unpacked = unpacked_[component];
    if (const std::uint32_t number = state_->data[unpacked.slot]; number != unpacked.number) {
        std::string_view bytes = variables_[unpacked.number = number];
        for (Value& value : unpacked.values) value = Value::decode(bytes);
    }
    return unpacked.values;
}

std::vector<Value>& Instant::shared_locals() {
    if (shared_) return *shared_;
    const std::vector<Family>& families = state_->families;
    while (stacks_[families[family_ - 1].stack].role == Top::Role::branch &&
           !stacks_.is_in_own_call(families[family_ - 1].stack))
        family_ = families[family_ - 1].parent;
    return shared_.emplace(stacks_.locals(families[family_ - 1].stack));
}

std::uint32_t Instant::number_of(const std::vector<Value>& variables) {
    constexpr std::size_t most_bytes = std::size_t{1} << 30;
    bytes_.clear();
    for (const Value& value : variables) value.encode(bytes_);
    if (variables_.bytes() > most_bytes)
        refuse("the different values of components' variables take more than 1 GB");
    return variables_.add(bytes_).first;
}

void Instant::commit() {
    if (std::exchange(has_written_, false)) {
        Unpacked& unpacked = unpacked_[state_->current];
        state_->data[unpacked.slot] = unpacked.number = number_of(unpacked.values);
    }
    if (!shared_) return;
    StackId& owner = state_->families[family_ - 1].stack;
    owner = stacks_.with_locals(owner, *std::exchange(shared_, std::nullopt));
}

}  // namespace hislang::solve
