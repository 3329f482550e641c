// The memory that arenas take their chunks from. It lies in one range of addresses, so that
// `operator delete` knows it by its address alone.
//
// At fixed addresses (see fixed.hpp) the range is divided. What is taken on the ground comes from
// one part, which is alike in all processes. All else comes from the process's own *home*, so no
// two processes of a run ever give out the same address there.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace hitwarp::region {

inline constexpr std::uintptr_t ground_start = 0x2000'0000'0000;
inline constexpr std::uintptr_t homes_start = 0x2100'0000'0000;
inline constexpr std::uint32_t homes = 256;
inline constexpr std::size_t home_size = std::size_t{128} << 30;
inline constexpr std::uintptr_t homes_end = homes_start + homes * home_size;

// After the homes come the stacks of coroutines, and then those of threads.
inline constexpr std::uintptr_t stacks_start = homes_end;
inline constexpr std::size_t stacks_size = std::size_t{6} << 40;
inline constexpr std::uintptr_t threads_end = stacks_start + stacks_size + (std::size_t{1} << 40);

// Memory is mapped in multiples of this.
inline constexpr std::size_t step = std::size_t{4} << 20;

bool holds(const void* memory);

// Whether it is in a chunk of an arena. At fixed addresses, only those that events have taken
// count.
bool has_given(const void* memory);

// The size is a power of two.
void* take(std::size_t size);
void give(void* chunk, std::size_t size);

// At fixed addresses, the same for slabs.
void* take_slab(std::size_t size);
void give_slab(void* slab, std::size_t size);

// Call before anything is taken.
void use_fixed_addresses();

// The first `used` bytes of that home are left to what a snapshot may bring.
void move_into_home(std::uint32_t home, std::size_t used);
std::uint32_t home();
std::size_t used_of_home();

// For memory that another process has taken: maps its addresses here, unless they are already.
void make_present(const void* start, std::size_t size, bool is_dense);

// New pages at that very address. False if any of them is in use, or there is no memory.
bool map_at(std::uintptr_t address, std::size_t size);

}  // namespace hitwarp::region
