// What the turns of a study have said while an earlier one still runs. A few megabytes stay in
// memory; the rest waits in temporary files without names, so nothing is ever left behind.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "lib/function_ref.hpp"

namespace oopdes::detail {

class Backlog {
public:
    using Place = std::pair<std::uint64_t, std::uint64_t>;  // a trial and a turn

    void add(Place place, std::string bytes);

    // Hands over the pieces of this place in order.
    void release(Place place, hitwarp::FunctionRef<void(std::string_view)> hear);
    void drop(std::uint64_t trial);

private:
    struct File;
    struct Piece {
        std::string bytes;
        std::shared_ptr<File> file;  // or else they are here
        std::size_t start;
        std::size_t size;
    };

    std::string take(Piece& piece);

    std::multimap<Place, Piece> pieces_;  // those of a place stay in the order of their coming
    std::size_t bytes_in_memory_ = 0;
    std::size_t bytes_in_files_ = 0;
    std::weak_ptr<File> newest_;
};

}  // namespace oopdes::detail
