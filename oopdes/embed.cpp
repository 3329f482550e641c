// A simulation as a guest in somebody else's program.
#include "oopdes/embed.hpp"

#include <fmt/format.h>

#include <cfenv>
#include <cmath>
#include <exception>

#include "lib/os/inherited.hpp"
#include "lib/text/text.hpp"
#include "oopdes/engine/node.hpp"
#include "oopdes/kernel/crash.hpp"
#include "oopdes/kernel/lsm.hpp"
#include "oopdes/protocol/catalogue.hpp"
#include "oopdes/run/options.hpp"

namespace oopdes {
namespace {

using hitwarp::usage_error;

void require(bool holds, const char* what) {
    if (!holds) usage_error(fmt::format("in the setup, {}", what));
}

// Values given in code have not passed through the option parser.
Plan checked_plan(const Setup& setup) {
    Plan plan = setup.plan;
    const Time until = setup.settings.until.value_or(0);
    require(until >= 0 && std::isfinite(until), "settings.until must be a model time from 0 up");
    require(plan.nodes == 1, "plan.nodes must be 1: only oopdes::run starts other processes");
    require(plan.lsms >= 1 && plan.lsms <= detail::most_lsms, "plan.lsms must be from 1 to 256");
    require(plan.checkpoint_interval != 0U, "plan.checkpoint_interval must be above 0");
    require(plan.gvt_interval != 0U, "plan.gvt_interval must be above 0");
    require(plan.optimism.value_or(0) >= 0, "plan.optimism must be a model time from 0 up");
    require(plan.poll_interval.value_or(1) > 0, "plan.poll_interval must be above 0");
    require(plan.memory_limit > 0, "plan.memory_limit must be above 0");
    require(plan.instant_limit > 0, "plan.instant_limit must be above 0");
    plan.protocol = hitwarp::lower_case(plan.protocol);
    if (!plan.protocol.empty()) detail::check_protocol(plan.protocol);
    plan.trace = setup.on_trace != nullptr;
    detail::complete_plan(plan);
    return plan;
}

// Puts the calling thread into the state that a program of our own starts in, and back.
class BorrowedThread {
public:
    explicit BorrowedThread(const Plan& plan) {
        if (is_borrowed || detail::current_lsm || hitwarp::current_arena)
            usage_error("a simulation cannot be started from within another on the same thread");
        is_borrowed = true;
        // Another rounding, or the flush to zero of -ffast-math, would change the results.
        std::fegetenv(&arithmetic_);
        std::fesetenv(FE_DFL_ENV);
        hitwarp::current_place = {};
        detail::limit_pulses_outside_events(plan.instant_limit);
    }
    BorrowedThread(const BorrowedThread&) = delete;
    BorrowedThread& operator=(const BorrowedThread&) = delete;
    ~BorrowedThread() {
        hitwarp::Inherited::clear();
        std::fesetenv(&arithmetic_);
        is_borrowed = false;
    }

private:
    static inline constinit thread_local bool is_borrowed = false;
    std::fenv_t arithmetic_{};
};

class Guest final : public Session, private Observer {
public:
    explicit Guest(const Setup& setup)
        : Session(setup.settings), setup_(setup), plan_(checked_plan(setup)) {}

    Record run(hitwarp::FunctionRef<void(Session&)> body) {
        const BorrowedThread thread(plan_);
        try {
            body(*this);
        } catch (...) {
            if (!from_callback_) throw;
        }
        if (from_callback_) std::rethrow_exception(from_callback_);
        check_settings();
        record_.results = results();
        return std::move(record_);
    }

    const Plan& plan() const override { return plan_; }
    void write_line(std::string_view line) override { write(detail::Channel::output, line); }

    void warn(const std::string& message, hitwarp::Place place) override {
        const hitwarp::OutsideArena outside;
        record_.warnings.push_back({message, place});
    }

private:
    Outcome run_world(World& world, const Limits& limits) override {
        check_stop();
        Outcome outcome = detail::Node(plan_).run(world, limits, *this);
        record_.counters += outcome.counters;
        record_.is_exact = record_.is_exact && outcome.is_exact;
        return outcome;
    }

    // The kernel would take the host's exception for a fault of the event that wrote the line.
    void write(detail::Channel channel, std::string_view line) override {
        const hitwarp::OutsideArena outside;
        check_stop();
        try {
            if (channel == detail::Channel::trace) {
                setup_.on_trace(line);
            } else if (setup_.on_line) {
                setup_.on_line(line);
            } else {
                record_.lines.emplace_back(line);
            }
        } catch (...) {
            from_callback_ = std::current_exception();
        }
        check_stop();
    }

    void progress(Time, std::uint64_t) override { check_stop(); }

    void check_stop() const {
        if (from_callback_ || setup_.stop.stop_requested())
            throw hitwarp::Error(hitwarp::Status::interrupted, "interrupted");
    }

    const Setup& setup_;
    const Plan plan_;
    Record record_;
    std::exception_ptr from_callback_;
};

}  // namespace

Setup& Setup::assign(std::string_view name, std::string text) {
    settings.assignments.push_back({hitwarp::lower_case(name), std::move(text)});
    return *this;
}

Setup& Setup::assign_real(std::string_view name, double value) {
    return assign(name, hitwarp::real_text(value));
}

const Measure& Record::measure(std::string_view object, std::string_view stream,
                               std::size_t result) const {
    if (result >= results.size())
        usage_error(fmt::format("there is no result {}, but only {}", result, results.size()));
    const std::string wanted = hitwarp::lower_case(fmt::format("{} at {}", stream, object));
    std::vector<std::string> known;
    for (const Measure& measure : results[result].measures) {
        if (known.emplace_back(measure.stream + " at " + measure.object) == wanted) return measure;
    }
    usage_error(fmt::format("'{}' is not measured{}", wanted, hitwarp::suggestion(wanted, known)));
}

Record simulate(const Setup& setup, const std::function<void(Session&)>& body) {
    return Guest(setup).run(body);
}

void catch_model_crashes() {
    detail::catch_crashes();
}

}  // namespace oopdes
