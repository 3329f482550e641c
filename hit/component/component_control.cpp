#include "hit/component/component_control.hpp"

#include "hit/measure/meter.hpp"

namespace hit::detail {
namespace {

// Stands in for the dispatch once `set_speed` has been called.
struct Scaled final : Dispatch {
    double capacity(Integer serving) const override {
        return factor * (original ? original->capacity(serving) : static_cast<double>(serving));
    }

    std::unique_ptr<Dispatch> original;
    double factor = 1;
};

}  // namespace

void ComponentControl::adopt(std::unique_ptr<Accept> accept) {
    auto& gate = make_machinery().accept;
    if (!gate) gate = std::make_unique<Machinery::Gate<Accept>>();
    gate->procedure = std::move(accept);
    // In the middle of an event, those that it has created are still to be asked about.
    while (announced_ > 0 && !strands.created.empty())
        gate->queue.push_back(Process(strands.created.pop()));
}

void ComponentControl::adopt(std::unique_ptr<Schedule> schedule) {
    make_machinery().schedule = std::move(schedule);
}

void ComponentControl::adopt(std::unique_ptr<Dispatch> dispatch) {
    make_machinery().dispatch = std::move(dispatch);
    machinery_->clock.pace.set_dispatch(*machinery_->dispatch);
}

void ComponentControl::adopt(std::unique_ptr<Offer> offer) {
    auto& gate = make_machinery().offer;
    if (!gate) gate = std::make_unique<Machinery::Gate<Offer>>();
    gate->procedure = std::move(offer);
}

Machinery::Rarities& ComponentControl::make_rarities() {
    auto& rarities = make_machinery().rarities;
    if (!rarities) rarities = std::make_unique<Machinery::Rarities>();
    return *rarities;
}

Integer ComponentControl::places() const {
    if (!machinery_) return 0;
    if (machinery_->clock.pace.is_shared()) return 1;
    if (machinery_->rarities && machinery_->rarities->has_changed_places) return 0;
    const auto served = machinery_->schedule ? machinery_->schedule->most_at_once() : std::nullopt;
    const auto inside =
        machinery_->accept ? machinery_->accept->procedure->most_at_once() : std::nullopt;
    return served && inside ? std::min(*served, *inside) : served.value_or(inside.value_or(0));
}

void ComponentControl::set_places(Integer places, Areas areas) {
    if (places < 0) hitwarp::fault("set_places: {} is negative", static_cast<double>(places));
    make_machinery().timer.may_ring_in_vain = true;
    make_rarities().has_changed_places = true;
    if (machinery_->schedule && machinery_->schedule->on_new_places(areas, places)) return;
    hitwarp::fault("set_places needs a schedule with places, such as fcfs");
}

void ComponentControl::set_speed(double factor, Time now) {
    if (!(factor >= 0 && factor < oopdes::forever))
        hitwarp::fault("set_speed: the factor {} is negative or not finite", factor);
    std::unique_ptr<Dispatch>& dispatch = make_machinery().dispatch;
    if (!dynamic_cast<Scaled*>(dispatch.get())) {
        auto scaled = std::make_unique<Scaled>();
        scaled->original = std::move(dispatch);
        dispatch = std::move(scaled);
    }
    static_cast<Scaled&>(*dispatch).factor = factor;
    machinery_->timer.may_ring_in_vain = true;
    machinery_->clock.change_dispatch(*dispatch, serving_, now);
}

void ComponentControl::unqueue(StrandRef process) {
    machinery_->accept->queue.remove(Process(process));
    --announced_;
}

bool ComponentControl::withdraw(StrandRef process, Areas areas) {
    const bool is_with_schedule = !has(process, Flag::kept) && machinery_ && machinery_->schedule;
    if (is_with_schedule && !machinery_->schedule->on_withdrawal(areas, Process(process))) {
        set_flags(process, Flag::ended);
        process.edit().doing = Doing::paused;
        return false;
    }
    Strand& strand = process.edit();
    strand.area = Area::exit;
    strand.waited += areas.now() - strand.waiting_since;
    return pass_to_offer(process);
}

// One that is cancelled or fails has nothing to offer.
bool ComponentControl::pass_to_offer(StrandRef process) {
    if (!machinery_ || !machinery_->offer || has(process, Flag::cancelled | Flag::failing))
        return true;
    machinery_->offer->queue.push_back(Process(process));
    return false;
}

void ComponentControl::preempt(StrandRef ref, Preemption kind, Time now) {
    Strand& process = ref.edit();
    if (process.area != Area::service) {
        hitwarp::fault("a schedule can preempt only a process of the service area");
    }
    for (StrandRef strand = ref; strand; strand = next_branch_of(strand)) {
        if (strand->doing != Doing::spending) continue;
        stop_spending(strand, now);
        if (kind == Preemption::repeat) strand.edit().work = strand->amount;
    }
    process.area = Area::entry;
    process.waiting_since = now;
    count_serving(process.causes, -1);
    make_machinery().clock.set_serving(serving_, now);
}

bool ComponentControl::finish_by_procedures(StrandRef ref, Time now, Areas areas) {
    machinery_->clock.set_serving(serving_, now);
    if (machinery_->schedule) machinery_->schedule->on_exit(areas, Process(ref));
    return pass_to_offer(ref);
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
    if (!machinery_) return announced_ == 0 && serving_ <= population_;
    const auto& [accept, offer] = std::tie(machinery_->accept, machinery_->offer);
    const Integer announced = accept ? count(accept->queue, Area::announced) : 0;
    const Integer exiting = offer ? count(offer->queue, Area::exit) : 0;
    return announced == std::min<Integer>(announced_, longest_walk) && exiting >= 0 &&
           exiting + serving_ <= inside() &&
           (serving_ > 0 || machinery_->clock.next_end() == oopdes::forever);
}

}  // namespace hit::detail
