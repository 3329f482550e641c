// The flat arrays of one strip with its halo. An *index* is a spot plus `shift`.
#pragma once

#include <algorithm>
#include <vector>

#include "lib/memory/arena.hpp"
#include "oopdes/cell/blueprint.hpp"

namespace cell::detail {

class Cells {
public:
    static constexpr std::uint16_t mixed = 0xFFFF;

    // With the initial values. The arrays last as long as the arena that is current.
    Cells(const Blueprint& blueprint, std::size_t strip);

    template <class T>
    T* make_room(std::size_t count) {
        return static_cast<T*>(memory_.allocate((count * sizeof(T) + 63) / 64 * 64, 64));
    }
    template <class T>
    T* make_array(std::size_t count, T value) {
        return std::uninitialized_fill_n(make_room<T>(count), count, value) - count;
    }
    double* make_plane(double value) { return make_array(words * lanes, value); }

    // The values of the strip's own cells, in the order of spots.
    std::vector<double> own_values(std::size_t plane) const;

    std::int64_t first_row;
    std::int64_t end_row;
    std::int64_t shift;
    std::size_t words;

    std::vector<double*> planes;        // what the cells have put out, and their variables
    Mask* own;                          // by word: the cells that are neither halo nor padding
    Mask* mirrored;                     // those that have images in the padding
    std::uint16_t* word_programs;       // or `mixed`,
    std::uint16_t* programs = nullptr;  // and then by index

private:
    void add_row(std::int64_t row, std::int64_t row_here);
    void add_line(std::int64_t spot, std::int64_t cell, std::size_t index);
    void add_zone(const Description::Zone& zone, std::uint16_t program, std::size_t axis,
                  std::int64_t index);
    void sum_up_zones();

    const Blueprint& blueprint_;
    hitwarp::Arena& memory_ = *hitwarp::current_arena;
};

}  // namespace cell::detail
