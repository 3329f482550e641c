// A simulation as a program: signals, nodes, printing and the exit status.
#include "oopdes/program.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "lib/numeric/hash.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/os/streams.hpp"
#include "lib/text/diagnostics.hpp"
#include "oopdes/engine/cores.hpp"
#include "oopdes/engine/node.hpp"
#include "oopdes/kernel/crash.hpp"
#include "oopdes/kernel/lsm.hpp"
#include "oopdes/net/cluster.hpp"
#include "oopdes/net/launch/launcher.hpp"
#include "oopdes/run/preview.hpp"
#include "oopdes/study/collector.hpp"

namespace oopdes {
namespace detail {
namespace {

using hitwarp::Status;

// Hosts that each compile a model get different programs, so its text counts if there is one.
std::string fingerprint(const Options& options, const hitwarp::Sources& sources) {
    if (is_invited() || !launched_task(options.cluster))
        return {};  // the program itself is passed on
    std::string all = hitwarp::encode(options.given);
    for (const hitwarp::SourceFile& source : sources) all += hitwarp::encode(source.text);
    if (sources.empty()) all += hitwarp::read_file(hitwarp::own_program, SIZE_MAX);
    return hitwarp::hash_of(all);
}

// A node may talk to every other one.
void allow_many_files() {
    rlimit files{};
    if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
}

// What all processes of a program do alike.
class ProgramSession : public Session, protected JobScheduler::Client {
public:
    ProgramSession(const Options& options, const hitwarp::Sources& sources)
        : Session(options.settings), options_(options), sources_(sources), study_(options) {}

    // The copy that is returned lies in the caller's arena, if it has one.
    std::string read_file(const std::string& path) final {
        if (study_.is_one_trial() && !cluster_) return Session::read_file(path);
        std::string once;
        return file_in(share_file(path, once));
    }

protected:
    void join(Roster roster) {
        allow_many_files();
        cluster_.emplace(options_.cluster, std::move(roster), fingerprint(options_, sources_),
                         options_.arguments);
    }

    void run_study(Body body) {
        if (cluster_) cluster_->assemble();
        plan_ = options_.plan;
        plan_.nodes = cluster_ ? cluster_->roster().nodes() : 1;
        if (options_.takes_all_cores && cluster_) plan_.lsms = cores_of_each_node(*cluster_);
        if (plan_.map.starts_with('@')) {
            plan_.map_source = plan_.map.substr(1);
            plan_.map = hitwarp::decode_text(read_file(plan_.map_source));
        }
        complete_plan(plan_);
        warn_of_few_cores(plan_, cluster_ ? &*cluster_ : nullptr);
        if (is_spread()) {
            JobScheduler(study_, plan_, options_, cluster_ ? &*cluster_ : nullptr, sources_)
                .run(body, *this);
        } else {
            for (auto next = study_.current(); next; next = run_trial(body)) trial_ = *next;
        }
        if (cluster_) cluster_->gather({});
    }

    bool is_spread() const {
        return plan_.lsms_in_use() > 1 && !options_.runs_in_turn &&
               (!study_.is_one_trial() || options_.is_series);
    }

    const Plan& plan() const final { return plan_; }
    Node node() { return Node(plan_, cluster_ ? &*cluster_ : nullptr); }
    void hear(std::size_t, std::string_view) override {}
    void progress(std::size_t, std::size_t) override {}

    const Options& options_;
    const hitwarp::Sources& sources_;
    Study study_;
    std::size_t trial_ = 0;
    Plan plan_;
    std::optional<Cluster> cluster_;

private:
    // Nodes can go on together only after a fault that all of them have met.
    bool spares_other_trials(const hitwarp::Error& error) const {
        const bool is_fault = error.status() == Status::model || error.status() == Status::usage;
        if (cluster_) return is_fault && !cluster_->has_failed_alone();
        return is_fault || std::string_view(error.what()).starts_with("out of memory");
    }

    // Returns the next one, which only the first process knows.
    std::optional<std::size_t> run_trial(Body body) {
        restart(study_.points().settings_of(trial_));
        Turn turn;
        turn.trial = trial_;
        turn.is_last = true;
        try {
            body(*this);
            check_settings();
        } catch (const std::exception&) {
            const hitwarp::Error error = hitwarp::current_error();
            if (study_.is_one_trial() || !spares_other_trials(error)) throw;
            turn.status = error.status();
            turn.error = {{error.place(), error.what()}, "error", sources_};
        }
        hitwarp::current_place = {};
        turn.results = take_results();
        std::optional<std::size_t> next = take(turn) ? study_.current() : std::nullopt;
        if (study_.is_one_trial()) return std::nullopt;
        if (cluster_) hitwarp::Reader(cluster_->broadcast(hitwarp::encode(next))).read_into(next);
        return next;
    }

    // All trials see the same, even of a pipe or of a file that changes meanwhile.
    const std::string& share_file(const std::string& path, std::string& once) {
        const hitwarp::OutsideArena outside;
        std::string& offer = !study_.is_one_trial() ? files_[path] : once;
        if (!offer.empty()) return offer;
        if (!cluster_ || cluster_->rank() == 0) offer = offer_file(path);
        if (cluster_) offer = cluster_->broadcast(std::move(offer));
        return offer;
    }

    std::map<std::string, std::string> files_;
};

// The process that prints.
class FirstProcess final : public ProgramSession {
public:
    FirstProcess(const Options& options, const hitwarp::Sources& sources)
        : ProgramSession(options, sources), collector_(options, study_) {}

    Status run(Body body) {
        Roster roster = make_roster(options_.cluster);
        if (roster.size() > 1) join(std::move(roster));
        try {
            run_study(body);
        } catch (const std::exception&) {
            const hitwarp::Error error = hitwarp::current_error();
            const Status status = error.status();
            if (cluster_) cluster_->dismiss(status == Status::usage || status == Status::model);
            if (status != Status::usage) collector_.console.flush();
            hitwarp::settle_interrupt();
            collector_.keep_message(
                hitwarp::render({error.place(), error.what()}, "error", sources_));
            close(true);
            throw;
        } catch (...) {
            if (cluster_) cluster_->dismiss(false);
            throw;
        }
        if (cluster_) cluster_->dismiss(true);
        close(false);
        return collector_.status();
    }

    void write_line(std::string_view line) override {
        collector_.console.write(Channel::output, line);
    }

    void warn(const std::string& message, hitwarp::Place place) override {
        const hitwarp::OutsideArena outside;
        collector_.warn(trial_, {{place, message}, "warning", sources_});
    }

private:
    bool take(Turn& turn) override { return collector_.take(turn); }
    void hear(std::size_t trial, std::string_view said) override { collector_.hear(trial, said); }
    void progress(std::size_t done, std::size_t all) override {
        collector_.console.progress_of_study(done, all);
    }

    Outcome run_world(World& world, const Limits& limits) override {
        collector_.console.begin_run(limits);
        Outcome outcome = node().run(world, limits, collector_.console);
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
        return node().run(world, limits, nobody);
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
        if (!Membership::is_first(options.cluster)) {
            OtherProcess(options, sources).run(body);
            std::quick_exit(0);  // the rest of `main` is for the first process
        }
        hitwarp::require_standard_output();
        hitwarp::catch_interrupts();
        return static_cast<int>(FirstProcess(options, sources).run(body));
    };
    return hitwarp::exit_status_of(run, sources);
}

}  // namespace detail

int run(int argc, char** argv, detail::Body body, const hitwarp::Sources& sources, Series series) {
    return hitwarp::run_as_program([&] {
        auto invocation = detail::parse_command_line(argc, argv);
        if (invocation) invocation->options.is_series = series == Series::independent;
        return invocation ? detail::run_with(invocation->options, body, sources) : 0;
    });
}

}  // namespace oopdes
