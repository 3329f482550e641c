// Memory for coroutines to run in, with a guard area below it. Its number stands for its address,
// which at fixed addresses is the same in every process.
#pragma once

#include <cstddef>
#include <cstdint>

namespace oopdes::detail {

class Stack {
public:
    using Number = std::uint16_t;

    static constexpr std::size_t size = std::size_t{64} << 20;

    // The first takes any that is not in use. The second takes that one, which must not be.
    Stack();
    explicit Stack(Number number);
    Stack(const Stack&) = delete;
    Stack& operator=(const Stack&) = delete;
    ~Stack();

    // How many this process can have, and still leave most of its addresses to the model.
    static std::size_t affordable();

    Number number() const { return number_; }
    std::byte* bottom() const { return top_ - size; }
    std::byte* top() const { return top_; }
    bool holds(const void* address) const { return address >= bottom() && address < top_; }
    bool guards(const void* address) const;

private:
    Number number_ = 0;
    std::byte* top_ = nullptr;
};

}  // namespace oopdes::detail
