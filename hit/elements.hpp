// The elements of a component array, or like parts of them, to be measured together.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "hit/component/part.hpp"

namespace hit {

class Elements {
public:
    struct Element {
        Component* component;
        std::string indices;  // "[2][5]"
    };

    Elements() = default;

    template <class T>
    Elements(const detail::Components<T>& array) {
        for (Integer i = array.first_index(); i <= array.last_index(); ++i) add(array[i], {i});
    }

    // The indices tell it from the others, where each has a measure of its own.
    void add(Component& component, std::initializer_list<Integer> indices) {
        std::string text;
        for (const Integer index : indices) text = detail::element_name(text, index);
        elements_.push_back({&component, std::move(text)});
    }

    auto begin() const { return elements_.begin(); }
    auto end() const { return elements_.end(); }

private:
    std::vector<Element> elements_;
};

}  // namespace hit
