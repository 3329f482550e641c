// Data that looks like an address, as a short string does that lies in the remains of an old one.
#pragma once

#include <cstdint>

namespace test {

class Decoy {
public:
    // `fixed` has the bits that must not change.
    explicit Decoy(std::uintptr_t word, std::uintptr_t fixed = ~std::uintptr_t{0})
        : word_(word), opposite_(~word), fixed_(fixed) {}

    bool is_intact() const { return ((word_ ^ ~opposite_) & fixed_) == 0; }

private:
    volatile std::uintptr_t word_;
    volatile std::uintptr_t opposite_;
    std::uintptr_t fixed_;
};

}  // namespace test
