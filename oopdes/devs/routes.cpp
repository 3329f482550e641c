// Flattening: from each atomic's output, through any coupled models, to atomics and hubs.
#include <algorithm>
#include <numeric>

#include "oopdes/devs/structure.hpp"

namespace devs::detail {
namespace {

class Flattener {
public:
    Flattener(const Structure& structure, const std::vector<std::pair<Number, Number>>& couplings)
        : structure_(structure), first_(structure.owners.size() + 2), ends_(couplings.size()) {
        for (const auto& [from, to] : couplings) ++first_[from + 2];
        std::partial_sum(first_.begin(), first_.end(), first_.begin());
        for (const auto& [from, to] : couplings) ends_[first_[from + 1]++] = to;
    }

    // Couplings lead up, then across, then down, so there is no cycle.
    void add_targets(Number source, std::vector<Target>& targets) {
        for (open_ = {source}; !open_.empty();) {
            const Number port = open_.back();
            open_.pop_back();
            for (Number at = first_[port]; at < first_[port + 1]; ++at)
                follow(port, ends_[at], targets);
        }
        if (targets.size() >= Target::hub_flag) hitwarp::fault("there are over 2e9 routes");
    }

private:
    void follow(Number from, Number to, std::vector<Target>& targets) {
        const Number owner = structure_.owners[to];
        if (structure_.seats[owner]) {
            targets.push_back({to, structure_.members[owner].block});
            return;
        }
        const std::vector<Number>& hubs = structure_.hub_ports;
        const auto hub = std::ranges::lower_bound(hubs, to);
        if (hub == hubs.end() || *hub != to) {
            open_.push_back(to);
            return;
        }
        const Number sender = structure_.owners[from];
        targets.push_back({Target::hub_flag | static_cast<Number>(hub - hubs.begin()),
                           sender == owner ? none : sender});
    }

    const Structure& structure_;
    std::vector<Number> first_;  // by port: where its couplings start in `ends_`
    std::vector<Number> ends_;
    std::vector<Number> open_;
};

}  // namespace

void Structure::flatten() {
    Flattener flattener(*this, std::exchange(couplings_, {}));
    first_target_.reserve(owners.size() + 1);
    for (Number port = 0; port < owners.size(); ++port) {
        first_target_.push_back(static_cast<Number>(targets_.size()));
        if (seats[owners[port]]) flattener.add_targets(port, targets_);
    }
    first_target_.push_back(static_cast<Number>(targets_.size()));
    targets_.push_back({});  // so that an empty list at the end has an address

    // A hub that another one leads to only passes that input on, and is taken apart.
    for (std::size_t number = hubs.size(); number-- > 0;) {
        std::vector<Target> found;
        flattener.add_targets(hub_ports[number], found);
        std::vector<Target>& own = hubs[number].targets;
        for (std::size_t i = 0; i < found.size(); ++i) {
            if (found[i].is_hub()) {
                flattener.add_targets(hub_ports[found[i].hub()], found);
            } else {
                own.push_back(found[i]);
            }
        }
        std::ranges::sort(own, {}, [](const Target& t) { return std::pair(t.block, t.port); });
        std::vector<Number>& reached = hubs[number].blocks;
        for (const Target& target : own) {
            if (reached.empty() || reached.back() != target.block) reached.push_back(target.block);
        }
    }
}

}  // namespace devs::detail
