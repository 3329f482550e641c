#include "hit/measure/windows.hpp"

#include <cstring>

#include "lib/codec.hpp"
#include "lib/text/text.hpp"

namespace hit::detail {

void Windows::begin(Time start, Time length) {
    start_ = to_ = start;
    length_ = length;
    open_next();
}

// Three windows of 0.1 end at 0.3, as the user would write it.
void Windows::open_next() {
    from_ = to_;
    const Time end = start_ + static_cast<double>(count_ + 1) * length_;
    to_ = is_full() ? oopdes::forever : std::max(from_, hitwarp::round_to_digits(end, 15));
}

void Windows::add(const oopdes::Measure& window) {
    std::vector<std::uint64_t> words((hitwarp::encoded_size(window) + 7) / 8);
    hitwarp::encode_to(reinterpret_cast<std::byte*>(words.data()), window);
    for (const std::uint64_t word : words) words_.push_back(word);
    ++count_;
    open_next();
}

std::vector<oopdes::Measure> Windows::all() const {
    std::vector<oopdes::Measure> windows;
    for (hitwarp::Bytes rest = std::as_bytes(words_.values()); !rest.empty();) {
        hitwarp::Reader reader(rest);
        windows.push_back(reader.read<oopdes::Measure>());
        rest = rest.last(reader.rest().size() / 8 * 8);
    }
    return windows;
}

}  // namespace hit::detail
