#include "oopdes/kernel/simprocess.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oopdes/kernel/lsm.hpp"
#include "oopdes/kernel/world.hpp"

namespace oopdes {
namespace {

detail::Lsm& running_lsm() {
    if (!detail::current_lsm || !detail::current_lsm->is_in_event()) {
        hitwarp::fault("this can be done only while the simulation runs an event");
    }
    return *detail::current_lsm;
}

}  // namespace

SimProcess::SimProcess() : SimProcess(World::claim_newest()) {}

SimProcess::SimProcess(World& world)
    : id_(world.size() - 1),
      from_slot_(static_cast<std::uint32_t>(reinterpret_cast<std::byte*>(this) -
                                            reinterpret_cast<std::byte*>(world.slots_.back()))),
      random_(world.seed(), world.path(id_)),
      world_(&world) {}

const std::string& SimProcess::path() const {
    return world_->path(id_);
}

void SimProcess::declare_lookahead(Time delay) {
    if (detail::current_lsm) hitwarp::fault("a lookahead can be declared only before the run");
    if (!(delay >= 0)) hitwarp::fault("the lookahead {} is negative", delay);
    lookahead_ = delay;
}

void SimProcess::write_line(std::string_view line) {
    running_lsm().write(detail::Channel::output, line);
}

void SimProcess::stop() {
    running_lsm().stop();
}

std::string SimProcess::describe(const Message& message) const {
    return fmt::format("message {}", message.kind());
}

detail::Event* SimProcess::compose(Id to, Time time, Kind kind, std::size_t size) {
    detail::Lsm& lsm = running_lsm();
    if (to >= world_->size()) hitwarp::fault("there is no simprocess number {}", to);
    if (!lsm.is_running(*this)) hitwarp::fault("a simprocess can send only in its own events");
    if (time < std::max(now_ + lookahead_, promise_) && to != id_) [[unlikely]] {
        hitwarp::fault(
            time < promise_
                ? "a broken promise: a message would arrive at time {0}, but none was to before {1}"
                : "a broken promise: a message would arrive at time {0}, sooner than the lookahead "
                  "{2} allows",
            time, promise_, lookahead_);
    }
    return lsm.compose(*this, to, time, kind, size);
}

void SimProcess::post(detail::Event* event) {
    detail::current_lsm->post(event);
}

void SimProcess::reject_delay(Time delay) {
    hitwarp::fault(delay < 0 ? "the delay {} is negative" : "the delay {} has no finite end",
                   delay);
}

}  // namespace oopdes
