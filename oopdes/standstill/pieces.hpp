// State as bytes, for a snapshot or for another process: pieces of memory with their addresses and
// owners, in *parcels* of a few megabytes. Only the very same program can read them.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "lib/codec.hpp"
#include "lib/function_ref.hpp"
#include "oopdes/kernel/key.hpp"

namespace oopdes::detail {

using ParcelSink = hitwarp::FunctionRef<void(std::string_view)>;

struct Piece {
    enum class Kind : std::uint8_t {
        memory,
        zeros,   // memory that need not be written down
        record,  // memory that begins a block of a pool
        event,   // which may get another address
        frames,  // where the owner's coroutines have run
        statics,
        libraries,
    };

    std::byte* address = nullptr;
    std::uint64_t size = 0;
    std::uint64_t room = 0;  // from the address on, which the owner may come to use
    Id owner = nobody;
    Kind kind = Kind::memory;
    std::array<char, 3> padding{};
};

class Packer {
public:
    // Each parcel begins with `libraries`.
    Packer(ParcelSink sink, std::string libraries);

    void add_memory(Piece piece);
    void add(Piece::Kind kind, Id owner, hitwarp::Bytes bytes);
    void flush();

private:
    void append(const Piece& piece, const void* bytes);

    ParcelSink sink_;
    std::string parcel_;
    std::size_t size_when_empty_ = 0;
};

void for_each_piece(std::string_view parcel,
                    hitwarp::FunctionRef<void(const Piece&, hitwarp::Bytes)> visit);

}  // namespace oopdes::detail
