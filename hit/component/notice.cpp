#include "hit/component/notice.hpp"

#include <map>

#include "hit/component/component.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit::detail {
namespace {

constinit thread_local bool next_hold_stays_near = false;

// The LSM of some simprocesses, if they are all on one.
class Whereabouts {
public:
    void add(std::uint32_t lsm) { lsm_ = lsm_ == none || lsm_ == lsm ? lsm : several; }
    bool are_all_on(std::uint32_t lsm) const { return lsm_ == none || lsm_ == lsm; }

private:
    static constexpr std::uint32_t none = ~0U;
    static constexpr std::uint32_t several = none - 1;

    std::uint32_t lsm_ = none;
};

class Surveyor final : public Survey {
public:
    explicit Surveyor(const oopdes::detail::Mapping& mapping) : locations_(mapping.locations) {}

    void visit(Component& component) {
        home_ = lsm_of(component.id());
        is_punctual_ = Access::never_holds_back(component);
        Access::survey(component, *this);
    }

    // Many components share a table, and it is read only once.
    void calls(std::span<const Address> providers, Time notice) override {
        const auto [entry, is_new] =
            tables_.try_emplace(providers.data(), Table{providers, {}, {}});
        Table& table = entry->second;
        for (const Address& provider : is_new ? providers : providers.first(0))
            table.providers.add(lsm_of(provider.component));
        table.callers.add(home_);
        if (!table.providers.are_all_on(home_)) least_ = std::min(least_, checked(notice));
    }

    void returns_from(std::span<const Address> service, Time notice) override {
        returns_[{service[0].component, service[0].service}] = checked(notice);
    }

    Time conclude() {
        for (const auto& [start, table] : tables_) {
            for (const auto& [component, service] : table.addresses) {
                if (!table.callers.are_all_on(lsm_of(component)))
                    least_ = std::min(least_, returns_[{component, service}]);
            }
        }
        return least_;
    }

private:
    struct Table {
        std::span<const Address> addresses;
        Whereabouts providers;
        Whereabouts callers;
    };

    std::uint32_t lsm_of(oopdes::Id id) const { return locations_.at(id).lsm; }
    Time checked(Time notice) const { return is_punctual_ && notice > 0 ? notice : 0; }

    const std::vector<oopdes::detail::Location>& locations_;
    std::map<const Address*, Table> tables_;
    std::map<std::pair<oopdes::Id, std::uint32_t>, Time> returns_;  // 0 for a standard type
    std::uint32_t home_ = 0;
    bool is_punctual_ = true;
    Time least_ = oopdes::forever;
};

}  // namespace

// A length that cannot be computed may belong to a hold that is never reached.
Time find_notice(const oopdes::World& world, const oopdes::detail::Mapping& mapping) {
    Surveyor surveyor(mapping);
    try {
        for (oopdes::SimProcess* process : world.processes())
            surveyor.visit(dynamic_cast<Component&>(*process));
    } catch (const hitwarp::Error&) {
        return 0;
    }
    return surveyor.conclude();
}

bool wants_notice() {
    return oopdes::detail::current_lsm->notices() != nullptr;
}

void foresee_call(Address provider) {
    next_hold_stays_near = oopdes::detail::current_lsm->is_near(provider.component);
}

void foresee_return() {
    const oopdes::Id caller = strands.running()->caller;
    next_hold_stays_near = caller == Job::near || caller == oopdes::nobody;
}

[[gnu::noinline]] void give_notice(Time delay, Time end) {
    oopdes::detail::Notices& notices = *oopdes::detail::current_lsm->notices();
    if (std::exchange(next_hold_stays_near, false) || delay < notices.notice()) return;
    const hitwarp::OutsideArena outside;
    notices.add({.time = end});
}

}  // namespace hit::detail
