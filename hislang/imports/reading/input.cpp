#include "hislang/imports/reading/input.hpp"

#include <algorithm>

namespace hislang::imports {

Input::Input(const std::string& name, std::string_view bytes)
    : sources_{{name, hitwarp::decode_text(bytes)}} {}

std::string Input::file_name() const {
    const std::string& name = sources_[0].name;
    return name.substr(name.rfind('/') + 1);
}

hitwarp::Place Input::place_of(std::size_t offset) const {
    const std::string_view before = std::string_view(text()).substr(0, offset);
    const std::string_view line = before.substr(before.rfind('\n') + 1);
    hitwarp::Place place;
    place.line = static_cast<std::uint32_t>(std::ranges::count(before, '\n') + 1);
    place.column = std::min<std::ptrdiff_t>(
                       std::ranges::count_if(line, hitwarp::starts_character) + 1, 0xFFFFFF) &
                   0xFFFFFF;
    return place;
}

void Input::refuse(std::size_t offset, const std::string& message) const {
    throw Refusal(hitwarp::render({place_of(offset), message}, "error", sources_));
}

void Input::warn(std::size_t offset, const std::string& message) {
    constexpr std::size_t most = 100;
    if (warnings_.size() < most) {
        warnings_.push_back(hitwarp::render({place_of(offset), message}, "warning", sources_));
    } else if (warnings_.size() == most) {
        warnings_.push_back(hitwarp::render({{}, "further warnings are left out"}, "warning", {}));
    }
}

}  // namespace hislang::imports
