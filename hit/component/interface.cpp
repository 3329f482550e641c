#include "hit/component/interface.hpp"

#include <typeindex>
#include <unordered_map>

#include "lib/memory/arena.hpp"

#include "hit/component/messages.hpp"

namespace hit::detail {

Interface::Interface() {
    const hitwarp::OutsideArena outside;
    lists_ = std::make_shared<Lists>();
}

Interface::~Interface() = default;

std::string Interface::name_of(std::uint32_t service) const {
    if (service == Adjustment::set_places) return "set_places";
    if (service == Adjustment::set_speed) return "set_speed";
    return service == Adjustment::crash ? "crash" : lists_->services[service].name;
}

Interface::Lists& Interface::edit() {
    if (lists_.use_count() > 1) lists_ = std::make_shared<Lists>(*lists_);
    return *lists_;
}

void Interface::share(const std::type_info& type) {
    const hitwarp::OutsideArena outside;
    thread_local std::unordered_map<std::type_index, std::shared_ptr<Lists>> latest_of;
    std::shared_ptr<Lists>& latest = latest_of[type];
    if (latest && *latest == *lists_) {
        lists_ = latest;
    } else {
        latest = lists_;
    }
}

}  // namespace hit::detail
