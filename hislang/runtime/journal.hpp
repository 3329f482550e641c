// A component's heap is copied whole for a checkpoint. So an array that is only ever changed cell
// by cell lies outside it, and each change goes through a journal, which logs just that cell.
#pragma once

#include "hislang/runtime/array.hpp"
#include "oopdes/state/store.hpp"

namespace hs {

// For the component that is being built. It is null where the ordinary heap will do.
hitwarp::Arena* heap_apart();

// `make` changes no variable of the component.
template <class Make>
auto apart(Make make) {
    const hitwarp::ArenaScope scope(heap_apart());
    return make();
}

class Journal {
public:
    // Call before a change of `cell`, which lies in `array`. Returns it.
    template <class T, class Cell>
    Cell& note(Array<T>& array, Cell& cell) {
        const oopdes::detail::Store* store = oopdes::detail::current_store;
        if (store && !store->is_saved(stamp_)) [[unlikely]]
            log(array, &cell, sizeof cell);
        return cell;
    }

private:
    // Once the entries under one checkpoint add up, a copy of the array is cheaper than more.
    template <class T>
    [[gnu::noinline]] void log(Array<T>& array, void* cell, std::size_t size) {
        oopdes::detail::Store& store = *oopdes::detail::current_store;
        if (std::exchange(counted_under_, store.saved_stamp()) != store.saved_stamp()) entries_ = 0;
        if (++entries_ < array.cells() / 4) return store.save_bytes(cell, size);
        save_all(array, store);
        stamp_ = store.saved_stamp();
    }

    template <class T>
    static void save_all(Array<T>& array, oopdes::detail::Store& store) {
        if constexpr (is_array<T>) {
            for (std::size_t i = 0; i < array.size(); ++i) save_all(array.nth(i), store);
        } else {
            static_assert(std::is_trivially_copyable_v<T>);
            if (array.size() > 0) store.save_bytes(&array.nth(0), array.size() * sizeof(T));
        }
    }

    std::uint64_t stamp_ = 0;  // see Store
    std::uint64_t counted_under_ = 0;
    std::size_t entries_ = 0;
};

}  // namespace hs
