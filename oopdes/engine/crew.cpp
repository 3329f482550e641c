#include "oopdes/engine/crew.hpp"

#include <algorithm>
#include <exception>
#include <memory>

#include "lib/memory/fixed.hpp"
#include "lib/memory/static_memory.hpp"
#include "lib/os/helper.hpp"
#include "oopdes/engine/load_meter.hpp"
#include "oopdes/engine/sampler.hpp"
#include "oopdes/engine/sequential.hpp"
#include "oopdes/engine/switchboard.hpp"
#include "oopdes/engine/verifier.hpp"
#include "oopdes/parallel/parallel_driver.hpp"

namespace oopdes::detail {
namespace {

std::unique_ptr<Driver> make_driver(const Leg& leg, Lsm& lsm, Link& link, Observer& observer) {
    if (leg.plan.verify_rollback) return std::make_unique<Verifier>(lsm, leg.limits, observer);
    if (leg.plan.protocol == "sequential")
        return std::make_unique<Sequential>(lsm, leg.limits, observer);
    return std::make_unique<ParallelDriver>(lsm, leg.mapping, leg.plan, leg.limits, link, observer);
}

void reject(const std::optional<std::string>& stray_variable) {
    if (!stray_variable) return;
    throw hitwarp::Error(hitwarp::Status::model,
                         *stray_variable +
                             " keeps memory that an event has allocated, which a rollback "
                             "takes back; build it in its initializer or before the run");
}

}  // namespace

// An LSM with its thread.
class Crew::Hand {
public:
    Hand(std::uint32_t own_index, bool has_thread) : index(own_index), helper(has_thread) {}

    void make_lsm(World& world, const Plan& plan, const Mapping& mapping) {
        lsm = std::make_unique<Lsm>(index, world, mapping, plan);
        berth = Berth::of_this_thread();
    }

    [[gnu::noinline]] void run(const Leg& leg, Switchboard& board, Observer& observer) {
        const RunCanary canary(leg.canary);
        try {
            Switchboard::Port port(board, index);
            const Lsm::Scope scope(*lsm);
            lsm->begin_leg(leg.mapping, leg.plan, leg.start.value_or(0));
            const std::unique_ptr<Driver> driver = make_driver(leg, *lsm, port, observer);
            leg.start ? lsm->attach(*driver) : lsm->initialize(*driver);
            if (!strays_ && (leg.plan.verify_rollback || leg.plan.protocol != "sequential"))
                strays_.emplace();
            const TaskCounts samples = drive(leg, *driver);
            port.flush();
            conclude(leg, *driver);
            conclusion.profile.samples = samples;
        } catch (const Aborted&) {  // NOLINT(bugprone-empty-catch): another LSM has the cause
        } catch (...) {
            board.abort();
            throw;
        }
    }

    const std::uint32_t index;
    std::unique_ptr<Lsm> lsm;
    Berth berth;
    Conclusion conclusion;
    std::optional<Workload> workload;
    hitwarp::Helper helper;

private:
    TaskCounts drive(const Leg& leg, Driver& driver) {
        TaskCounts samples{};
        auto sampler = leg.plan.profiles ? std::make_unique<Sampler>(samples) : nullptr;
        LoadMeter meter(*lsm);
        while (driver.step()) {
            if (leg.measures_load) meter.attend(driver);
        }
        sampler.reset();
        workload = {driver.busy(), meter.recent_samples()};
        return samples;
    }

    void conclude(const Leg& leg, Driver& driver) {
        conclusion = driver.conclusion();
        if (strays_ && conclusion.counters.rollbacks > 0) reject(strays_->find());
        if (conclusion.paused_at || (leg.may_be_followed && !conclusion.halted_at))
            driver.clear_up();
        if (!conclusion.paused_at) conclusion.last_active = lsm->last_active();
    }

    std::optional<hitwarp::StrayPointers> strays_;
};

Crew::Crew(World& world, Cluster* cluster) : world_(world), cluster_(cluster) {}

Crew::~Crew() = default;

void Crew::enlist(const Plan& plan, const Mapping& mapping) {
    const std::uint32_t first = first_lsm_here(plan.lsms, cluster_);
    for (const std::uint32_t index : mapping.active_lsms()) {
        if (index - first >= plan.lsms || std::ranges::count(hands_, index, &Hand::index) > 0)
            continue;
        Hand& hand = hands_.emplace_back(index, !hands_.empty() || hitwarp::fixed::is_on());
        hand.helper.begin([&] { hand.make_lsm(world_, plan, mapping); });
        if (const std::exception_ptr error = hand.helper.finish()) std::rethrow_exception(error);
    }
}

std::vector<LocalLsm> Crew::lsms() const {
    std::vector<LocalLsm> all;
    for (const Hand& hand : hands_) all.push_back({hand.lsm.get(), hand.berth});
    return all;
}

Conclusion Crew::run(const Leg& leg, Observer& observer) {
    enlist(leg.plan, leg.mapping);
    Switchboard board(leg.mapping.active_lsms(), leg.plan.lsms, cluster_);
    Observer deaf;
    for (Hand& hand : hands_) {
        hand.conclusion = {};
        hand.workload.reset();
        if (std::ranges::count(board.locals(), hand.index) > 0)
            hand.helper.begin([&] { hand.run(leg, board, hand.index == 0 ? observer : deaf); });
    }
    std::exception_ptr first_error;
    Conclusion conclusion;
    for (Hand& hand : hands_) {
        const std::exception_ptr error = hand.helper.finish();
        if (!first_error) first_error = error;
        conclusion.merge(hand.conclusion);
    }
    if (first_error) std::rethrow_exception(first_error);
    return conclusion;
}

std::vector<Workload> Crew::take_workloads() {
    std::vector<Workload> all;
    for (Hand& hand : hands_) {
        if (hand.workload) all.push_back(*std::exchange(hand.workload, std::nullopt));
    }
    return all;
}

}  // namespace oopdes::detail
