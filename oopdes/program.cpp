// A simulation as a program: signals, nodes, printing and the exit status.
#include "oopdes/program.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <variant>

#include "lib/memory/fixed.hpp"
#include "lib/memory/region.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/os/streams.hpp"
#include "lib/text/diagnostics.hpp"
#include "oopdes/engine/node.hpp"
#include "oopdes/kernel/crash.hpp"
#include "oopdes/kernel/lsm.hpp"
#include "oopdes/program_session.hpp"
#include "oopdes/run/preview.hpp"
#include "oopdes/snapshot/start.hpp"
#include "oopdes/study/collector.hpp"

namespace oopdes {
namespace detail {
namespace {

using hitwarp::Status;
using hitwarp::fixed::OffGround;

// The process that prints.
class FirstProcess final : public ProgramSession {
public:
    FirstProcess(const Options& options, const hitwarp::Sources& sources)
        : ProgramSession(options, sources), collector_(options, study_) {}

    Status run(Body body) {
        Roster roster = make_roster(options_.cluster);
        if (options_.snapshot.is_on()) open_archive(roster);
        if (roster.size() > 1) join(std::move(roster));
        try {
            run_study(body);
        } catch (const std::exception&) {
            const hitwarp::Error error = hitwarp::current_error();
            const Status status = error.status();
            if (cluster_) cluster_->dismiss(status == Status::usage || status == Status::model);
            if (status != Status::usage) collector_.console.flush();
            hitwarp::settle_interrupt();
            if (archive_ && status != Status::usage) archive_->close();
            if (archive_ && cluster_ && status == Status::environment) outlive_node(error);
            collector_.keep_message(
                hitwarp::render({error.place(), error.what()}, "error", sources_));
            close(true);
            throw;
        } catch (...) {
            if (cluster_) cluster_->dismiss(false);
            throw;
        }
        if (cluster_) cluster_->dismiss(true);
        if (archive_) archive_->close();
        close(false);
        return collector_.status();
    }

    void write_line(std::string_view line) override {
        const OffGround off_ground;
        collector_.console.write(Channel::output, line);
    }

    void warn(const std::string& message, hitwarp::Place place) override {
        const OffGround off_ground;
        collector_.warn(trial_, {{place, message}, "warning", sources_});
    }

private:
    void open_archive(const Roster& roster) {
        if (roster.size() > hitwarp::region::homes) {
            hitwarp::usage_error(
                fmt::format("snapshots are for up to {} processes", hitwarp::region::homes));
        }
        hitwarp::catch_requests();
        archive_.emplace(options_, [this](const std::string& message) { warn(message, {}); });
    }

    // Hosts that fail at the user's own start are more likely misspelt than lost.
    void outlive_node(const hitwarp::Error& error) {
        const std::optional<Loss> loss = cluster_->loss();
        const bool has_run =
            is_assembled_ || !hitwarp::environment_variable(shown_variable).empty();
        if (!loss || !has_run || !can_outlive_nodes(cluster_->roster())) return;
        warn(fmt::format("{}; the run goes on without it, from the last snapshot", error.what()),
             {});
        std::fflush(nullptr);
        restart_without(*loss, cluster_->roster(), options_, collector_.console.shown());
    }

    bool take(Turn& turn) override { return collector_.take(turn); }
    void hear(std::size_t trial, std::string_view said) override { collector_.hear(trial, said); }
    void progress(std::size_t done, std::size_t all) override {
        collector_.console.progress_of_study(done, all);
    }

    Outcome run_world(World& world, const Limits& limits) override {
        collector_.console.begin_run(limits);
        Outcome outcome = run_or_recall(world, limits, collector_.console);
        collector_.console.flush();
        Execution& execution = collector_.execution;
        warn_of_protocol(outcome, limits, execution.runs == 0);
        if (execution.runs == 0)
            execution.course = collector_.console.course().until(outcome.ending.time);
        execution.add(world, outcome, plan_);
        return outcome;
    }

    void warn_of_protocol(const Outcome& outcome, const Limits& limits, bool is_first) {
        if (!outcome.is_exact) {
            const Counters& counters = outcome.counters;
            warn(fmt::format("the protocol {} is not exact: {}", outcome.protocol,
                             counters.slipped_events == 0
                                 ? "no event has slipped, but ties may be in another order"
                                 : fmt::format("{} events slipped, by at most {:.3g}",
                                               counters.slipped_events, counters.largest_slip)),
                 {});
        }
        if (outcome.lacks_lookahead && is_first && outcome.protocol != limits.protocol) {
            warn(fmt::format("the model has no lookahead, so {} could advance only by the global "
                             "minimum, with a round of messages for each step; {} may be faster",
                             outcome.protocol, limits.protocol),
                 {});
        }
    }

    // What a series or a study has finished is not lost with a later run.
    void close(bool has_failed) {
        Turn rest;
        rest.trial = trial_;
        rest.results = take_results();
        if (!rest.results.empty()) collector_.take(rest);
        Execution& execution = collector_.execution;
        execution.plan = plan_;
        execution.is_spread = is_spread();
        if (!method().empty() && method() != "simulative") execution.method = method();
        if (execution.is_spread || !execution.method.empty()) {
            execution.seconds = hitwarp::wall_seconds() - started_;
            execution.peak_memory =
                execution.peak_memory * std::min<std::size_t>(plan_.lsms_in_use(), execution.runs) +
                peak_memory();
        }
        collector_.close(has_failed);
    }

    Collector collector_;
    double started_ = hitwarp::wall_seconds();
};

// Any other process. It prints nothing; its errors go to the first.
class OtherProcess final : public ProgramSession {
public:
    using ProgramSession::ProgramSession;

    void run(Body body) {
        // A batch system signals all tasks, but it is the first that stores the run and ends it.
        for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) {
            if (options_.snapshot.is_on()) std::signal(signal, SIG_IGN);
        }
        join({});
        std::optional<hitwarp::Error> problem;
        try {
            run_study(body);
        } catch (const hitwarp::Error& error) {
            problem = error;
        } catch (const std::exception& error) {
            problem.emplace(Status::environment, error.what());
        }
        cluster_->leave(problem ? &*problem : nullptr);
    }

    bool prints() const override { return false; }
    void write_line(std::string_view) override {}
    void warn(const std::string&, hitwarp::Place) override {}

private:
    bool take(Turn&) override { return true; }

    Outcome run_world(World& world, const Limits& limits) override {
        Observer nobody;
        return run_or_recall(world, limits, nobody);
    }
};

}  // namespace

int run_with(const Options& options, Body body, const hitwarp::Sources& sources) {
    const auto run = [&] {
        options.reject_restricted();
        catch_crashes();
        limit_pulses_outside_events(options.plan.instant_limit);
        if (!options.graph_file.empty()) {
            hitwarp::catch_interrupts();
            Preview(options).run(body);
            return 0;
        }
        restart_if_needed(options);
        // A model may point at its session, which so has one address in all processes.
        std::variant<std::monostate, FirstProcess, OtherProcess> session;
        if (!Membership::is_first(options.cluster)) {
            session.emplace<OtherProcess>(options, sources).run(body);
            session.emplace<std::monostate>();
            std::quick_exit(0);  // the rest of `main` is for the first process
        }
        hitwarp::require_standard_output();
        hitwarp::catch_interrupts();
        return static_cast<int>(session.emplace<FirstProcess>(options, sources).run(body));
    };
    return hitwarp::exit_status_of(run, sources);
}

int run_program(int argc, char** argv, Body body, const hitwarp::Sources& sources, Series series,
                bool is_translation) {
    const OffGround off_ground;
    return hitwarp::run_as_program([&] {
        auto invocation = parse_command_line(argc, argv);
        if (!invocation) return 0;
        Options& options = invocation->options;
        options.is_series = series == Series::independent;
        options.is_own_program = is_translation;
        if (is_translation) options.model = identity_of(sources);
        return run_with(options, body, sources);
    });
}

}  // namespace detail

int run(int argc, char** argv, detail::Body body, const hitwarp::Sources& sources, Series series) {
    return detail::run_program(argc, argv, body, sources, series, false);
}

}  // namespace oopdes
