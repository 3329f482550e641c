// State that may grow large: records, and containers of them.
//
// Ordinary members and heap of a simprocess are copied whole for a checkpoint. These types cost
// only what is changed, because every change goes through `edit` or `set`. They hold trivially
// copyable values, belong to one simprocess, and may be filled only while it runs an event.
// What is not freed by hand goes when the run ends.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <type_traits>

#include "oopdes/state/store.hpp"

namespace oopdes {

template <class T>
class Ref {
public:
    Ref() = default;

    // `extra` bytes follow the value.
    static Ref make(std::size_t extra = 0) { return make(extra, extra, detail::Role::record); }

    // For the layers of the library: the extra bytes are the first of `room`.
    static Ref make(std::size_t extra, std::size_t room, detail::Role role) {
        static_assert(std::is_trivially_copyable_v<T> && alignof(T) <= 8);
        Ref ref;
        ref.block_ =
            detail::current_store->create(sizeof(detail::MemoryBlock) + sizeof(T) + room, role);
        ref.block_->size = static_cast<std::uint32_t>(extra);
        new (ref.block_->contents()) T;
        return ref;
    }
    static Ref of(detail::MemoryBlock* block) { return std::bit_cast<Ref>(block); }
    detail::MemoryBlock* block() const { return block_; }

    // The same record, by a class that it derives from or that it is known to have.
    template <class Other>
    Ref<Other> as() const {
        static_assert(std::is_base_of_v<Other, T> || std::is_base_of_v<T, Other>);
        return Ref<Other>::of(block_);
    }

    void free() const { detail::current_store->release(block_); }

    const T& operator*() const { return *value(); }
    const T* operator->() const { return value(); }
    T& edit() const {
        detail::current_store->touch(block_);
        return *value();
    }

    // In place of `edit`, where that or `make` has been called already in this event.
    T& edit_again() const {
        HITWARP_DEBUG(detail::current_store->is_saved(block_->stamp));
        return *value();
    }

    std::span<const std::byte> extra() const {
        return {block_->contents() + sizeof(T), block_->size};
    }
    std::byte* edit_extra() const { return reinterpret_cast<std::byte*>(&edit() + 1); }

    void prefetch() const { block_->prefetch(sizeof(T)); }

    explicit operator bool() const { return block_ != nullptr; }
    bool operator==(const Ref&) const = default;

private:
    T* value() const { return reinterpret_cast<T*>(block_->contents()); }

    detail::MemoryBlock* block_ = nullptr;
};

template <class T>
class Array {
public:
    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    const T& operator[](std::size_t index) const { return data()[index]; }
    std::span<const T> values() const { return {block_ ? data() : nullptr, size_}; }

    void set(std::size_t index, const T& value) {
        static_assert(std::is_trivially_copyable_v<T> && sizeof(T) % 8 == 0 && alignof(T) <= 8);
        HITWARP_DEBUG(index < size_);
        detail::Store& store = *detail::current_store;
        if (store.must_save(block_)) {
            if (capacity_ * sizeof(T) <= saved_whole) {
                store.touch(block_);
            } else {
                store.save_piece(block_, data() + index, sizeof(T));
            }
        }
        data()[index] = value;
    }

    // Calls `change(set)`, where `set(index, value)` does what the member does, but faster.
    template <class Change>
    void set_many(Change change) {
        if (detail::current_store->must_save(block_)) {
            change([this](std::size_t index, const T& value) { set(index, value); });
        } else {
            change([values = data()](std::size_t index, const T& value) { values[index] = value; });
        }
    }

    void push_back(T value) {
        if (size_ == capacity_) [[unlikely]]
            grow();
        set(size_++, value);
    }

    // The first values, as far as a few cache lines hold them.
    void prefetch() const {
        const std::size_t bytes = std::min<std::size_t>(size_ * sizeof(T), 640);
        if (bytes > 0) block_->prefetch(bytes);
    }

    void truncate(std::size_t size) { size_ = static_cast<std::uint32_t>(size); }

    void free() {
        if (block_) detail::current_store->release(block_);
        *this = {};
    }

private:
    static constexpr std::size_t saved_whole = 256;

    T* data() const { return reinterpret_cast<T*>(block_->contents()); }

    [[gnu::noinline]] void grow() {
        const std::size_t wanted = sizeof(T) * std::max<std::size_t>(4, size_ + size_ / 2);
        Array larger = *this;
        larger.block_ = detail::current_store->create(sizeof(detail::MemoryBlock) + wanted,
                                                      detail::Role::record);
        larger.block_->size = larger.block_->kind = 0;
        const std::size_t room =
            detail::Pool::capacity(larger.block_) - sizeof(detail::MemoryBlock);
        larger.capacity_ = static_cast<std::uint32_t>(room / sizeof(T));
        std::ranges::copy(values(), larger.data());
        free();
        *this = larger;
    }

    detail::MemoryBlock* block_ = nullptr;
    std::uint32_t size_ = 0;
    std::uint32_t capacity_ = 0;
};

// A priority queue by `operator<`, smallest first.
template <class T>
class Heap {
public:
    bool empty() const { return !has_top_; }
    std::size_t size() const { return rest_.size() + (has_top_ ? 1 : 0); }
    const T& top() const { return top_; }
    void prefetch() const { rest_.prefetch(); }

    void push(T value) {
        if (has_top_) {
            push_further(T(value));  // the copy lets `value` stay in registers
        } else {
            top_ = value;
            has_top_ = true;
        }
    }

    void pop() {
        has_top_ = !rest_.empty();
        if (has_top_) lift_next();
    }

    // Takes out the one value for which `is_it` holds. It searches them all.
    template <class Predicate>
    void erase_where(Predicate is_it) {
        if (!is_it(top_)) {
            const std::span<const T> rest = rest_.values();
            auto hole = static_cast<std::size_t>(std::ranges::find_if(rest, is_it) - rest.begin());
            for (; hole > 0; hole = (hole - 1) / 2) rest_.set(hole, rest[(hole - 1) / 2]);
            rest_.set(0, top_);
        }
        pop();
    }

    void free() {
        rest_.free();
        has_top_ = false;
    }

private:
    [[gnu::noinline]] void push_further(T&& value) {
        if (value < top_) std::swap(value, top_);
        std::size_t hole = rest_.size();
        rest_.push_back(value);
        const T* const rest = rest_.values().data();
        rest_.set_many([&](auto set) {
            for (; hole > 0 && value < rest[(hole - 1) / 2]; hole = (hole - 1) / 2)
                set(hole, rest[(hole - 1) / 2]);
            set(hole, value);
        });
    }

    [[gnu::noinline]] void lift_next() {
        const T* const rest = rest_.values().data();
        const std::size_t size = rest_.size() - 1;
        const T& last = rest[size];
        top_ = rest[0];
        rest_.set_many([&](auto set) {
            std::size_t hole = 0;
            for (std::size_t child = 1; child < size; child = 2 * hole + 1) {
                child += child + 1 < size && rest[child + 1] < rest[child] ? 1 : 0;
                if (!(rest[child] < last)) break;
                set(hole, rest[child]);
                hole = child;
            }
            set(hole, last);
        });
        rest_.truncate(size);
    }

    T top_{};  // kept here, since many heaps never hold more than one value
    bool has_top_ = false;
    Array<T> rest_;
};

// A priority queue from which any value can be taken out. Values must be distinct.
template <class T>
class ErasableHeap {
public:
    bool empty() const { return values_.empty(); }
    std::size_t size() const { return values_.size() - erased_.size(); }
    bool is_single() const { return values_.size() == 1; }
    const T& top() const { return values_.top(); }
    void prefetch() const { values_.prefetch(); }
    void push(const T& value) { values_.push(value); }

    void pop() {
        values_.pop();
        if (!erased_.empty()) drop_erased();
    }

    void erase(const T& value) {
        erased_.push(value);
        drop_erased();
        if (erased_.size() > size() + 16) compact();
    }

    void free() {
        values_.free();
        erased_.free();
    }

private:
    // An erased value stays in `values_` until it comes to the top.
    [[gnu::noinline]] void drop_erased() {
        while (!erased_.empty() && !(values_.top() < erased_.top())) {
            values_.pop();
            erased_.pop();
        }
    }

    void compact() {
        Array<T> kept;
        for (; !empty(); pop()) kept.push_back(top());
        for (const T& value : kept.values()) push(value);
        kept.free();
    }

    Heap<T> values_;
    Heap<T> erased_;
};

// A hash table with linear probing. An `Entry` has `hash()` and `same_key(other)`, and converts
// to false when it is default-constructed.
template <class Entry>
class Table {
public:
    // Includes the empty slots.
    std::span<const Entry> slots() const { return slots_.values(); }

    [[gnu::noinline]] Entry find(const Entry& key) const {
        return slots_.empty() ? Entry{} : slots_[slot_of(key)];
    }

    [[gnu::noinline]] void put(const Entry& entry) {
        if (2 * count_ >= slots_.size()) grow();
        const std::size_t slot = slot_of(entry);
        if (!slots_[slot]) ++count_;
        slots_.set(slot, entry);
    }

    // The key must be present. Later entries move up, so that no probe meets a gap.
    [[gnu::noinline]] void erase(const Entry& key) {
        std::size_t hole = slot_of(key);
        for (std::size_t at = wrap(hole + 1); slots_[at]; at = wrap(at + 1)) {
            if (wrap(at - home_of(slots_[at])) >= wrap(at - hole)) {
                slots_.set(hole, slots_[at]);
                hole = at;
            }
        }
        slots_.set(hole, Entry{});
        --count_;
    }

    void clear() {
        slots_.free();
        count_ = 0;
    }

private:
    std::size_t wrap(std::size_t slot) const { return slot & (slots_.size() - 1); }

    std::size_t home_of(const Entry& entry) const {
        constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
        const std::uint64_t hash = entry.hash();
        return ((hash ^ (hash >> 32)) * golden_ratio) >> (std::countl_zero(slots_.size()) + 1);
    }

    std::size_t slot_of(const Entry& key) const {
        std::size_t slot = home_of(key);
        while (slots_[slot] && !slots_[slot].same_key(key)) slot = wrap(slot + 1);
        return slot;
    }

    void grow() {
        Array<Entry> old = slots_;
        slots_ = {};
        const std::size_t size = std::max<std::size_t>(8, 2 * old.size());
        while (slots_.size() < size) slots_.push_back({});
        for (const Entry& entry : old.values()) {
            if (entry) slots_.set(slot_of(entry), entry);
        }
        old.free();
    }

    Array<Entry> slots_;
    std::size_t count_ = 0;
};

}  // namespace oopdes
