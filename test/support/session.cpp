#include "test/support/session.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>

#include "lib/os/child.hpp"
#include "lib/text/text.hpp"
#include "oopdes/engine/node.hpp"
#include "oopdes/report/writer.hpp"
#include "test/support/seeded_cluster.hpp"

namespace test {
namespace {

using oopdes::detail::Channel;

class Recorder final : public oopdes::Session, private oopdes::Observer {
public:
    Recorder(oopdes::Engine& engine, const oopdes::Settings& settings, oopdes::Plan plan)
        : Session(settings), engine_(engine), plan_(std::move(plan)) {}

    void write_line(std::string_view line) override { record.lines.emplace_back(line); }
    void warn(const std::string& message, hitwarp::Place) override {
        record.warnings.push_back(message);
    }

    const oopdes::Plan& plan() const override { return plan_; }

    Record record;

private:
    void write(Channel channel, std::string_view line) override {
        (channel == Channel::output ? record.lines : record.trace).emplace_back(line);
    }

    oopdes::Outcome run_world(oopdes::World& world, const oopdes::Limits& limits) override {
        oopdes::Outcome outcome = engine_.run(world, limits, *this);
        record.counters += outcome.counters;
        record.endings.push_back(fmt::format("at {}, {} events, none left: {}", outcome.ending.time,
                                             outcome.counters.committed_events,
                                             outcome.ending.out_of_events));
        record.reports += hitwarp::encode(outcome.reports);
        return outcome;
    }

    oopdes::Engine& engine_;
    oopdes::Plan plan_;
};

std::string first_difference(const char* what, const std::vector<std::string>& a,
                             const std::vector<std::string>& b) {
    const auto [left, right] = std::ranges::mismatch(a, b);
    if (left == a.end() && right == b.end()) return {};
    return fmt::format("{} {}: '{}' against '{}'; ", what, left - a.begin(),
                       left == a.end() ? "" : *left, right == b.end() ? "" : *right);
}

}  // namespace

std::string Record::difference_from(const Record& other) const {
    return first_difference("error", {error}, {other.error}) +
           first_difference("trace", trace, other.trace) +
           first_difference("line", lines, other.lines) +
           first_difference("warning", warnings, other.warnings) +
           first_difference("ending", endings, other.endings) +
           (reports == other.reports ? "" : "the results differ");
}

Record run_on(oopdes::Engine& engine, Program program, const oopdes::Plan& plan,
              const oopdes::Settings& settings) {
    Recorder recorder(engine, settings, plan);
    try {
        program(recorder);
    } catch (const hitwarp::Error& error) {
        if (error.status() != hitwarp::Status::model) throw;
        recorder.record.error = error.what();
    }
    recorder.record.results = recorder.results();
    recorder.record.reports += oopdes::detail::as_json(recorder.results(), {});
    return std::move(recorder.record);
}

Record run(Program program, const oopdes::Plan& plan, const oopdes::Settings& settings) {
    oopdes::detail::Node node(plan);
    return run_on(node, program, plan, settings);
}

oopdes::Plan on_threads(std::uint32_t lsms, const std::string& map) {
    oopdes::Plan plan;
    plan.protocol = "timewarp";
    plan.lsms = lsms;
    plan.map = map;
    return plan;
}

Record check_against_sequential(Program program, std::uint64_t seed, const std::string& protocol) {
    oopdes::Settings settings;
    settings.seed = seed;
    oopdes::Plan sequential;
    oopdes::Plan parallel = random_plan(seed);
    parallel.protocol = protocol;
    // In one thread nobody can overtake an endless loop, so it must end by the limit, and soon.
    sequential.instant_limit = parallel.instant_limit = 1000;
    sequential.trace = parallel.trace = seed % 4 != 0;
    SeededCluster cluster(parallel, seed);
    INFO(protocol, ", seed ", seed, ", optimism ", parallel.optimism.value_or(-1),
         ", memory limit ", parallel.memory_limit, ", lazy ",
         parallel.cancellation == oopdes::Cancellation::lazy);
    Record record = run_on(cluster, program, parallel, settings);
    record.deaths = cluster.deaths();
    REQUIRE(record.difference_from(run(program, sequential, settings)) == "");
    return record;
}

std::uint64_t seeds(std::uint64_t usual) {
    const auto given = hitwarp::parse_integer(hitwarp::environment_variable("HITWARP_SEEDS"));
    return given ? static_cast<std::uint64_t>(*given) : usual;
}

}  // namespace test
