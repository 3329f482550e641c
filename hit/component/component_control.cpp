#include "hit/component/component_control.hpp"

#include "hit/measure/meter.hpp"

namespace hit::detail {

void ComponentControl::adopt(std::unique_ptr<Dispatch> dispatch) {
    dispatch_ = std::move(dispatch);
    clock.set_dispatch(dispatch_.get());
}

std::optional<Integer> ComponentControl::plain_places() const {
    if (accept_ || offer_) return std::nullopt;
    if (!schedule_ || dynamic_cast<const Immediate*>(schedule_.get())) return INT64_MAX;
    const auto* fcfs = dynamic_cast<const Fcfs*>(schedule_.get());
    return fcfs ? std::optional(fcfs->places()) : std::nullopt;
}

void ComponentControl::preempt(StrandRef ref, Preemption kind, Time now) {
    Strand& process = ref.edit();
    if (process.area != Area::service) {
        hitwarp::fault("a schedule can preempt only a process of the service area");
    }
    for (StrandRef strand = ref; strand; strand = strand->next_branch) {
        if (strand->doing != Doing::spending) continue;
        clock.remove(strand, now);
        if (kind == Preemption::repeat) strand.edit().work = strand->amount;
    }
    process.area = Area::entry;
    process.waiting_since = now;
    change_serving(process.causes, -1, now);
}

void ComponentControl::count_causes(std::uint64_t causes, Integer population,
                                    Integer serving) const {
    meter.edit().count_present(causes, population, serving);
}

// Long queues are walked in part, or a check after each event would take quadratic time.
bool ComponentControl::is_consistent() const {
    constexpr Integer longest_walk = 32;
    const auto count = [](const ProcessQueue& queue, Area area) {
        Integer seen = 0;
        for (Process each = queue.front(); each && seen < longest_walk;
             each = ProcessQueue::after(each), ++seen) {
            if (each.ref_->area != area) return Integer{-1};
        }
        return seen;
    };
    const Integer exiting = count(exiting_, Area::exit);
    return count(announced_, Area::announced) ==
               std::min<Integer>(population_ - inside_, longest_walk) &&
           exiting >= 0 && exiting + serving_ <= inside_ &&
           (serving_ > 0 || clock.next_end() == oopdes::forever);
}

}  // namespace hit::detail
