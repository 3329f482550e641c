// The bytes of a file of any size, one by one, with their place.
#pragma once

#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>

#include "lib/os/files.hpp"

namespace hislang::imports::traces {

class Cursor {
public:
    // Up to this size a file may have any encoding that a model may have. Beyond it, UTF-8.
    static constexpr std::size_t largest_decoded = std::size_t{8} << 20;
    static constexpr std::size_t longest_value = std::size_t{16} << 20;

    struct Place {
        std::size_t line = 1;
        std::size_t column = 0;
    };

    explicit Cursor(std::string path);
    Cursor(std::string name, std::string_view bytes);

    bool at_end() { return next_ == block_.size() && !refill(); }
    char peek() const { return block_[next_]; }
    void advance();

    // The parser holds a value whole, so it must say now and then that one has ended.
    void end_value() { value_size_ = 0; }

    Place place() const { return place_; }  // of the last byte that was passed
    [[noreturn]] void refuse(Place place, const std::string& message) const;

    // For the JSON parser. One without a cursor is the end.
    struct Iterator {
        using iterator_category = std::input_iterator_tag;
        using value_type = char;
        using difference_type = std::ptrdiff_t;
        using pointer = const char*;
        using reference = char;

        char operator*() const { return cursor->peek(); }
        Iterator& operator++() {
            cursor->advance();
            return *this;
        }
        bool operator==(const Iterator& /*end*/) const { return cursor->at_end(); }

        Cursor* cursor = nullptr;
    };

private:
    bool refill();
    bool read_more();

    std::string name_;
    hitwarp::Descriptor file_;
    std::string block_;
    std::size_t next_ = 0;
    std::size_t value_size_ = 0;
    Place place_;
};

}  // namespace hislang::imports::traces
