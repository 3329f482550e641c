#include "oopdes/standstill/pieces.hpp"

#include <algorithm>
#include <cstring>

#include "lib/invariant.hpp"

namespace oopdes::detail {
namespace {

constexpr std::size_t usual_parcel = std::size_t{2} << 20;
constexpr std::size_t largest_piece = std::size_t{64} << 10;

bool is_zero(const std::byte* start, std::size_t size) {
    return start[0] == std::byte{0} && std::memcmp(start, start + 1, size - 1) == 0;
}

}  // namespace

Packer::Packer(ParcelSink sink, std::string libraries) : sink_(sink) {
    parcel_.reserve(usual_parcel + 2 * largest_piece);
    append({.size = libraries.size(), .kind = Piece::Kind::libraries}, libraries.data());
    size_when_empty_ = parcel_.size();
}

void Packer::append(const Piece& piece, const void* bytes) {
    parcel_.append(reinterpret_cast<const char*>(&piece), sizeof piece);
    if (piece.kind != Piece::Kind::zeros)
        parcel_.append(static_cast<const char*>(bytes), piece.size);
    if (parcel_.size() >= usual_parcel) flush();
}

// Large arrays are rounded up, and the rest of them has seldom been touched.
void Packer::add_memory(Piece piece) {
    for (std::size_t left = piece.size; left > 0; left -= piece.size) {
        piece.size = std::min(left, largest_piece);
        if (piece.size == largest_piece && is_zero(piece.address, piece.size))
            piece.kind = Piece::Kind::zeros;
        append(piece, piece.address);
        piece.address += piece.size;
        piece.room = 0;
        piece.kind = Piece::Kind::memory;
    }
}

void Packer::add(Piece::Kind kind, Id owner, hitwarp::Bytes bytes) {
    append({.size = bytes.size(), .owner = owner, .kind = kind}, bytes.data());
}

void Packer::flush() {
    if (parcel_.size() > size_when_empty_) sink_(parcel_);
    parcel_.resize(size_when_empty_);
}

void for_each_piece(std::string_view parcel,
                    hitwarp::FunctionRef<void(const Piece&, hitwarp::Bytes)> visit) {
    for (hitwarp::Bytes left = std::as_bytes(std::span(parcel)); !left.empty();) {
        Piece piece;
        HITWARP_ALWAYS(left.size() >= sizeof piece);
        std::memcpy(&piece, left.data(), sizeof piece);
        left = left.subspan(sizeof piece);
        const std::size_t size = piece.kind == Piece::Kind::zeros ? 0 : piece.size;
        HITWARP_ALWAYS(left.size() >= size);
        visit(piece, left.first(size));
        left = left.subspan(size);
    }
}

}  // namespace oopdes::detail
