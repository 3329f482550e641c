// A node runs only its share of a large model. So past the first megabytes, its ground (see
// fixed.hpp) lies in a temporary file without a name. A page is in memory from when it is touched
// until the next `trim`, or for good once it has been pinned.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace hitwarp::spill {

// From now on the ground grows into a file in that folder, as far as there is room.
void allow(const std::string& folder);

// For the region. False if these addresses are to be ordinary memory.
bool takes(std::uintptr_t address, std::size_t size);
bool is_in_use();

// Any thread may call it at any time.
void trim();

// For a pass over the model: trims now and then.
inline constinit thread_local std::uint32_t visits = 0;
inline void note_visit() {
    if (++visits % 4096 == 0) [[unlikely]]
        trim();
}

// This process will work on these bytes. Once all are claimed, `pin_claimed` moves those parts of
// the file into ordinary memory that are mostly claimed. No other thread may run meanwhile.
void claim(const void* start, std::size_t size);
void pin_claimed();

}  // namespace hitwarp::spill
