// HI-SLANG's arrays: values with bounds of their own and checked indices.
#pragma once

#include <initializer_list>
#include <tuple>
#include <type_traits>
#include <vector>

#include "hislang/runtime/numbers.hpp"
#include "hit/component/service.hpp"

namespace hs {

inline constexpr std::size_t largest_array = 100'000'000;  // elements, in all dimensions together

struct Bounds {
    Integer first;
    Integer last;

    // Faults if an array of that many elements, each of `cells` cells, is too large.
    std::size_t size(std::size_t cells = 1) const;
};

// Stands for a dimension that is declared without bounds.
inline constexpr struct Unbounded {
} unbounded;

[[noreturn, gnu::cold]] void reject_length(std::size_t given, Bounds wanted);

template <class T>
class Array;

template <class T>
inline constexpr bool is_array = false;
template <class T>
inline constexpr bool is_array<Array<T>> = true;

template <class T>
class Array {
    // std::vector<bool> has no references to its elements.
    struct Flag {
        Flag(bool flag = false) : value(flag) {}
        bool operator==(const Flag&) const = default;
        bool value;
    };
    using Cell = std::conditional_t<std::is_same_v<T, bool>, Flag, T>;

public:
    using Element = T;

    Array() = default;
    Array(std::initializer_list<T> elements) : cells_(elements.begin(), elements.end()) {}
    Array(Bounds bounds, const T& element)
        : first_(bounds.first), cells_(bounds.size(cells_in(element)), element) {}

    // From an array of INTEGER.
    template <class Narrow>
    explicit Array(const Array<Narrow>& other) : first_(other.first_index()) {
        cells_.reserve(other.size());
        for (std::size_t i = 0; i < other.size(); ++i)
            cells_.push_back(static_cast<T>(other.nth(i)));
    }

    const T& operator[](Integer index) const {
        return nth(hit::detail::checked_offset(index, first_, size()));
    }
    T& operator[](Integer index) { return nth(hit::detail::checked_offset(index, first_, size())); }

    // Counted from 0, unchecked.
    T& nth(std::size_t offset) { return const_cast<T&>(std::as_const(*this).nth(offset)); }
    const T& nth(std::size_t offset) const {
        if constexpr (std::is_same_v<T, bool>) {
            return cells_[offset].value;
        } else {
            return cells_[offset];
        }
    }

    std::size_t size() const { return cells_.size(); }
    Integer first_index() const { return first_; }
    Integer last_index() const { return first_ + (static_cast<Integer>(size()) - 1); }
    std::size_t cells() const { return cells_.empty() ? 1 : size() * cells_in(nth(0)); }

    void push_back(const T& element) { cells_.push_back(element); }
    void rebase(Unbounded) {}
    void rebase(Bounds bounds) {
        if (bounds.size() != size()) reject_length(size(), bounds);
        first_ = bounds.first;
    }

    operator const std::vector<Cell>&() const { return cells_; }
    bool operator==(const Array& other) const { return cells_ == other.cells_; }
    auto fields() { return std::tie(first_, cells_); }

private:
    static std::size_t cells_in(const T& element) {
        if constexpr (is_array<T>) return element.cells();
        return 1;
    }

    Integer first_ = 1;
    std::vector<Cell> cells_;
};

// Gives an array the declared bounds, dimension by dimension. The lengths must agree.
template <class T, class Outer, class... Inner>
void refit(Array<T>& array, Outer outer, Inner... inner) {
    array.rebase(outer);
    if constexpr (sizeof...(Inner) > 0) {
        for (std::size_t i = 0; i < array.size(); ++i) hs::refit(array.nth(i), inner...);
    }
}

template <class T, class... Levels>
Array<T> fit(Array<T> value, Levels... levels) {
    hs::refit(value, levels...);
    return value;
}

template <class T, class Outer, class... Inner>
bool has_bounds(const Array<T>& array, Outer outer, Inner... inner) {
    if constexpr (std::is_same_v<Outer, Bounds>) {
        if (array.first_index() != outer.first || array.last_index() != outer.last) return false;
    }
    if constexpr (sizeof...(Inner) > 0) {
        for (std::size_t i = 0; i < array.size(); ++i) {
            if (!hs::has_bounds(array.nth(i), inner...)) return false;
        }
    }
    return true;
}

// The array itself if it has these bounds already, or else a fitted copy in `spare`.
template <class T, class... Levels>
const Array<T>* fitted(const Array<T>* array, Array<T>& spare, Levels... levels) {
    if (hs::has_bounds(*array, levels...)) return array;
    spare = hs::fit(*array, levels...);
    return &spare;
}

// Assigns to an array whose first `Fixed` dimensions keep the bounds that they have.
template <int Fixed, class T>
void assign(T& target, std::type_identity_t<T> value) {
    if constexpr (Fixed > 0) {
        value.rebase(Bounds{target.first_index(), target.last_index()});
    }
    if constexpr (Fixed > 1) {
        for (std::size_t i = 0; i < value.size(); ++i)
            hs::assign<Fixed - 1>(target.nth(i), std::move(value.nth(i)));
    } else {
        target = std::move(value);
    }
}

}  // namespace hs
