// A file of a snapshot that only grows. Each record has a checksum, which also depends on its place
// and on a number that the head has, so that no part of another file can pass for it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "oopdes/snapshot/folder.hpp"

namespace oopdes::detail {

class RecordFile {
public:
    static constexpr std::size_t bytes_before_record = 16;

    // It is made if `size` is 0. What it has beyond that does not count.
    RecordFile(const Folder& folder, std::string name, std::uint64_t salt, std::uint64_t size);

    std::uint64_t size() const { return size_; }

    // After an error it is as it was.
    void append(std::string_view record);
    void sync() const;

    // Moves `offset` on to the next.
    std::string read(std::uint64_t& offset) const;

private:
    void read_exactly(void* to, std::size_t size, std::uint64_t offset) const;

    const Folder& folder_;
    std::string name_;
    std::uint64_t salt_;
    std::uint64_t size_;
    hitwarp::Descriptor file_;
};

}  // namespace oopdes::detail
