// Sums up the legs of the processes that leave a component, in classes by their turnaround time.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "oopdes/kernel/world.hpp"
#include "oopdes/report/evidence.hpp"
#include "oopdes/state/records.hpp"

namespace hit::detail {

// The time of a process at one component.
struct Leg {
    std::uint64_t component;
    oopdes::Time waiting;
    oopdes::Time service;
};

// The rows of a breakdown: one for each component, but one for all elements of a large array.
struct Rows {
    static constexpr std::size_t largest_listed_array = 16;

    explicit Rows(const oopdes::World& world);

    std::vector<std::uint32_t> of_component;
    std::vector<std::string> names;  // "m.disk[*].arm"
};

class Splitter {
public:
    void add(oopdes::Time turnaround, std::span<const Leg> legs, const Rows& rows);
    void clear() { cells_.clear(); }
    oopdes::detail::Split split(const Rows& rows) const;

private:
    // In this row, the sums are the number of processes and their whole time.
    static constexpr std::uint32_t whole = UINT32_MAX;

    struct Cell {
        std::uint32_t time_class = 0;  // never 0 for a time
        std::uint32_t row = 0;
        double waiting = 0;
        double service = 0;

        explicit operator bool() const { return time_class != 0; }
        std::uint64_t hash() const { return std::uint64_t{row} << 20 ^ time_class; }
        bool same_key(const Cell& other) const {
            return time_class == other.time_class && row == other.row;
        }
    };

    void add_to(Cell cell);

    oopdes::Table<Cell> cells_;
};

}  // namespace hit::detail
