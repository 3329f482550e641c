// A strip's arrays are far too large to copy for a checkpoint. So every change goes through this
// class, which writes the old bytes to the LSM's log if a checkpoint is open.
#pragma once

#include "oopdes/cell/rules/kernels.hpp"
#include "oopdes/state/store.hpp"

namespace cell::detail {

// For so few cells of a word, a loop over them is faster than vectors.
inline bool has_few(Mask mask) {
    for (int i = 0; i < 3; ++i) mask &= mask - 1;
    return mask == 0;
}

class Journal {
public:
    explicit Journal(const Kernels& own_kernels) : kernels(own_kernels) {}

    void begin_event() {
        store_ = oopdes::detail::current_store;
        if (store_->is_saved(0)) store_ = nullptr;
    }

    template <class T>
    void put(T& place, std::type_identity_t<T> value) const {
        static_assert(sizeof(T) % 8 == 0);
        if (store_) store_->save(&place, sizeof place);
        place = value;
    }

    // Before the caller changes a word.
    void save_word(double* word) const {
        if (store_) store_->save(word, lanes * sizeof(double));
    }

    void copy(double* word, const double* from, Mask mask) const {
        if (has_few(mask))
            return for_each_lane(mask, [&](std::size_t lane) { put(word[lane], from[lane]); });
        save_word(word);
        kernels.copy(word, from, mask);
    }

    void fill(double* word, double value, Mask mask) const {
        if (has_few(mask))
            return for_each_lane(mask, [&](std::size_t lane) { put(word[lane], value); });
        save_word(word);
        kernels.fill(word, value, mask);
    }

    const Kernels& kernels;

private:
    oopdes::detail::Store* store_ = nullptr;
};

}  // namespace cell::detail
