#include "lib/os/inherited.hpp"

namespace hitwarp {
namespace {

thread_local Inherited own;

}  // namespace

void Inherited::set(Setter setter, std::shared_ptr<void> value) {
    setter(value.get());
    std::erase_if(own.entries_, [&](const Entry& entry) { return entry.setter == setter; });
    own.entries_.push_back({setter, std::move(value)});
}

void Inherited::clear() {
    for (const Entry& entry : own.entries_) entry.setter(nullptr);
    own.entries_.clear();
}

Inherited Inherited::from_this_thread() {
    return own;
}

void Inherited::adopt() const {
    for (const Entry& entry : entries_) entry.setter(entry.value.get());
}

}  // namespace hitwarp
