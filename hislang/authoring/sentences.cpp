#include "hislang/authoring/sentences.hpp"

#include <algorithm>

namespace hislang::authoring {
namespace {

std::string_view sentence_on(Function id) {
    switch (id) {
        case Function::abs: return "The absolute value of a number.";
        case Function::min: return "The least of two or more numbers.";
        case Function::max: return "The greatest of two or more numbers.";
        case Function::lowerbound: return "The first index of an array or a used SERVICE ARRAY.";
        case Function::upperbound: return "The last index of an array or a used SERVICE ARRAY.";
        case Function::sqrt: return "The square root.";
        case Function::exp: return "e to the power of x.";
        case Function::ln: return "The natural logarithm.";
        case Function::sin: return "The sine of an angle in radians.";
        case Function::cos: return "The cosine of an angle in radians.";
        case Function::tan: return "The tangent of an angle in radians.";
        case Function::arctan: return "The angle in radians whose tangent is x.";
        case Function::column:
            return "The numbers of a column in a CSV file, for a top-level constant.";
        case Function::entier: return "The greatest INTEGER that is not above x.";
        case Function::round: return "The nearest INTEGER; halves go away from zero.";
    }
    return {};
}

std::string_view sentence_on(Distribution id) {
    switch (id) {
        case Distribution::negexp: return "An exponential random number with the mean 1 / rate.";
        case Distribution::erlang:
            return "The sum of k exponential phases, with the mean 1 / rate in all.";
        case Distribution::cox:
            return "A random number with the mean 1 / rate and the coefficient of variation cv.";
        case Distribution::uniform: return "A random number between a and b.";
        case Distribution::randint: return "A random INTEGER from a to b, both included.";
        case Distribution::normal: return "A normal random number.";
        case Distribution::lognormal:
            return "A random number whose logarithm is normal, with the mean mu and the deviation "
                   "sigma.";
        case Distribution::gamma: return "A random number from the gamma distribution.";
        case Distribution::weibull: return "A random number from the Weibull distribution.";
        case Distribution::pareto: return "A random number from the Pareto distribution.";
        case Distribution::triangular:
            return "A random number between a and b, most likely near mode.";
        case Distribution::poisson: return "A random INTEGER from the Poisson distribution.";
        case Distribution::draw: return "TRUE with the probability p.";
        case Distribution::empirical: return "One of the values of the array, each as likely.";
        case Distribution::discrete:
            return "An index of the array, with a chance in proportion to its weight.";
    }
    return {};
}

std::string_view sentence_on(ControlProcedure id) {
    switch (id) {
        case ControlProcedure::always: return "Lets every process in.";
        case ControlProcedure::limited: return "Lets in at most n; the others wait in order.";
        case ControlProcedure::bounded: return "Refuses a process that finds n present.";
        case ControlProcedure::immediate: return "Serves everyone at once.";
        case ControlProcedure::fcfs: return "m places; a free one goes to the earliest waiter.";
        case ControlProcedure::lcfs: return "m places; a free one goes to the latest waiter.";
        case ControlProcedure::random: return "m places; a free one goes to a random waiter.";
        case ControlProcedure::lcfspr:
            return "m places; a newcomer displaces the oldest that is served.";
        case ControlProcedure::roundrobin: return "One place, taken in turns.";
        case ControlProcedure::prionp: return "m places, by priority and without preemption.";
        case ControlProcedure::priopres:
            return "m places, by priority; who is displaced resumes later.";
        case ControlProcedure::prioprep:
            return "m places, by priority; who is displaced starts again.";
        case ControlProcedure::equal: return "Every process that is served has this speed.";
        case ControlProcedure::shared: return "Those that are served divide this speed evenly.";
        case ControlProcedure::sdequal: return "Each has the k-th speed while k are served.";
        case ControlProcedure::sdshared: return "They divide the k-th speed while k are served.";
        case ControlProcedure::all: return "Finished processes leave at once.";
    }
    return {};
}

std::string_view sentence_on(Action id) {
    switch (id) {
        case Action::fail: return "Ends this process as a failure.";
        case Action::failed: return "Whether the last call was refused or has failed.";
        case Action::reply: return "Lets the caller go on, while this process continues.";
        case Action::crash: return "Makes the processes of this component fail.";
        case Action::set_places: return "Changes the number of places of this component.";
        case Action::set_speed: return "Sets a factor on the speed of this component.";
        case Action::error: return "Ends the run with an error that says these values.";
    }
    return {};
}

}  // namespace

std::string_view sentence_on(StandardType id) {
    switch (id) {
        case StandardType::server: return "A processor, disk or link that serves amounts of work.";
        case StandardType::prioserver:
            return "A server whose requests have priorities; a smaller one is more urgent.";
        case StandardType::semaphor: return "A counting semaphore, with waiters in order.";
        case StandardType::tokenpool:
            return "Tokens to borrow and give back, such as threads or connections.";
        case StandardType::counter:
            return "A vector of integers with bounds; a change waits until it fits.";
        case StandardType::synchsend:
            return "A channel at which sender and receiver wait for each other.";
        case StandardType::nowaitsend:
            return "A buffer of messages; a sender waits only if it is full.";
    }
    return {};
}

std::string_view sentence_on(StandardService id) {
    switch (id) {
        case StandardService::server_request:
        case StandardService::prioserver_request: return "Waits until this amount of work is done.";
        case StandardService::server_set_places:
        case StandardService::prioserver_set_places: return "Changes the number of places.";
        case StandardService::server_set_speed:
        case StandardService::prioserver_set_speed: return "Sets a factor on the speed.";
        case StandardService::server_crash:
        case StandardService::prioserver_crash: return "Makes the requests that are present fail.";
        case StandardService::semaphor_p: return "Waits for a unit, and takes it.";
        case StandardService::semaphor_v: return "Gives a unit.";
        case StandardService::tokenpool_allocate:
            return "Waits for so many tokens, and borrows them.";
        case StandardService::tokenpool_release: return "Gives borrowed tokens back.";
        case StandardService::tokenpool_destroy:
            return "Waits for so many tokens, and removes them for good.";
        case StandardService::tokenpool_produce: return "Adds new tokens.";
        case StandardService::counter_change:
            return "Waits until all sums are within the bounds, and adds the amounts.";
        case StandardService::synchsend_send:
            return "Waits for a receiver, and hands over the message.";
        case StandardService::nowaitsend_send: return "Waits for room, and leaves the message.";
        case StandardService::synchsend_receive:
        case StandardService::nowaitsend_receive: return "Waits for a message.";
    }
    return {};
}

std::string_view sentence_on(const Predefined& function) {
    if (const auto* id = std::get_if<Function>(&function.id)) return sentence_on(*id);
    if (const auto* id = std::get_if<Distribution>(&function.id)) return sentence_on(*id);
    if (const auto* id = std::get_if<ControlProcedure>(&function.id)) return sentence_on(*id);
    if (const auto* id = std::get_if<Action>(&function.id)) return sentence_on(*id);
    switch (function.kind) {
        case Predefined::Kind::clock: return "The model time.";
        case Predefined::Kind::present: return "The number of processes in this component.";
        case Predefined::Kind::hold: return "Waits for t units of model time.";
        case Predefined::Kind::spend: return "Does w units of work, at the component's speed.";
        default: return "Writes one line with these values.";
    }
}

std::string_view sentence_on_stream(std::string_view name) {
    constexpr std::array<std::string_view, standard_streams.size()> sentences{
        "Processes that leave, per unit of time.",
        "The time from a process's arrival until it leaves.",
        "How much of its turnaround time a process has waited.",
        "The number of processes present.",
        "The share of the time in which any process is present.",
        "The mean number of busy places.",
        "Processes that are cancelled, per unit of time.",
        "Processes that are refused, per unit of time.",
        "Processes that fail, per unit of time."};
    const auto* found = std::ranges::find(standard_streams, name);
    return found == standard_streams.end()
               ? ""
               : sentences.at(static_cast<std::size_t>(found - standard_streams.begin()));
}

}  // namespace hislang::authoring
