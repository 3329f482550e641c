// A simulation as a program: signals, nodes, printing and the exit status.
#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "lib/clock.hpp"
#include "lib/diagnostics.hpp"
#include "lib/files.hpp"
#include "lib/hash.hpp"
#include "lib/interrupt.hpp"
#include "oopdes/kernel/crash.hpp"
#include "oopdes/kernel/lsm.hpp"
#include "oopdes/net/cluster.hpp"
#include "oopdes/net/node.hpp"
#include "oopdes/run/console.hpp"
#include "oopdes/run/preview.hpp"
#include "oopdes/run/writer.hpp"

namespace oopdes {
namespace detail {
namespace {

using Body = hitwarp::FunctionRef<void(Session&)>;

// Hosts that each compile a model get different programs, so its text counts if there is one.
std::string fingerprint(const Options& options, const hitwarp::Sources& sources) {
    if (is_invited() || !launched_task()) return {};  // the program itself is passed on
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
class Program : public Session {
public:
    Program(const Options& options, const hitwarp::Sources& sources)
        : Session(options.settings), options_(options), sources_(sources) {}

    // The copy that is returned lies in the caller's arena, if it has one.
    std::string read_file(const std::string& path) final {
        if (!cluster_) return Session::read_file(path);
        const std::string part = share_file(path);
        hitwarp::Reader reader(part);
        if (!reader.read<bool>()) hitwarp::usage_error(reader.read<std::string>());
        return reader.read<std::string>();
    }

protected:
    void join(Roster roster) {
        allow_many_files();
        cluster_.emplace(options_.cluster, std::move(roster), fingerprint(options_, sources_),
                         options_.arguments);
    }

    void run_body(Body body) {
        if (cluster_) cluster_->assemble();
        plan_ = options_.plan;
        plan_.nodes = cluster_ ? cluster_->roster().nodes() : 1;
        if (plan_.map.starts_with('@')) {
            plan_.map = hitwarp::decode_text(read_file(plan_.map.substr(1)));
        }
        complete_plan(plan_);
        body(*this);
        check_settings();
        if (cluster_) cluster_->gather({});
    }

    const Plan& plan() const final { return plan_; }
    Node node() { return Node(plan_, cluster_ ? &*cluster_ : nullptr); }

    const Options& options_;
    const hitwarp::Sources& sources_;
    Plan plan_;
    std::optional<Cluster> cluster_;

private:
    std::string share_file(const std::string& path) {
        const hitwarp::OutsideArena outside;
        std::string part;
        try {
            if (cluster_->rank() == 0) part = hitwarp::encode(true, Session::read_file(path));
        } catch (const hitwarp::Error& error) {
            part = hitwarp::encode(false, std::string(error.what()));
        }
        return cluster_->broadcast(std::move(part));
    }
};

// The process that prints.
class FirstProcess final : public Program {
public:
    FirstProcess(const Options& options, const hitwarp::Sources& sources)
        : Program(options, sources), console_(options) {}

    void run(Body body) {
        Roster roster = make_roster(options_.cluster);
        if (roster.size() > 1) join(std::move(roster));
        try {
            run_body(body);
        } catch (const hitwarp::Error& error) {
            const auto status = error.status();
            const bool is_usage = status == hitwarp::Status::usage;
            if (cluster_) cluster_->dismiss(is_usage || status == hitwarp::Status::model);
            // What a series has finished is not lost with a later run.
            if (!is_usage || !results().empty()) console_.flush();
            if (!results().empty()) print_results();
            throw;
        } catch (...) {
            if (cluster_) cluster_->dismiss(false);
            throw;
        }
        if (cluster_) cluster_->dismiss(true);
        console_.flush();
        print_results();
    }

    void write_line(std::string_view line) override { console_.write(Channel::output, line); }

    void warn(const std::string& message, hitwarp::Place place) override {
        console_.flush();
        std::fputs(hitwarp::render({place, message}, "warning", sources_).c_str(), stderr);
    }

private:
    Outcome run_world(World& world, const Limits& limits) override {
        console_.begin_run(limits);
        Outcome outcome = node().run(world, limits, console_);
        console_.flush();
        note_protocol(outcome, limits);
        execution_.counters += outcome.counters;
        execution_.seconds += outcome.seconds;
        execution_.peak_memory = std::max(execution_.peak_memory, outcome.peak_memory);
        return outcome;
    }

    void note_protocol(const Outcome& outcome, const Limits& limits) {
        const bool is_first = execution_.protocol.empty();
        execution_.protocol = outcome.protocol;
        execution_.is_exact = execution_.is_exact && outcome.is_exact;
        if (!outcome.is_exact) {
            const Counters& counters = outcome.counters;
            warn(fmt::format("the protocol {} is not exact: {} events slipped, by at most {:.3g}",
                             outcome.protocol, counters.slipped_events, counters.largest_slip),
                 {});
        }
        if (outcome.lacks_lookahead && is_first && outcome.protocol != limits.protocol) {
            warn(fmt::format("the model has no lookahead, so {} could advance only by the global "
                             "minimum, with a round of messages for each step; {} may be faster",
                             outcome.protocol, limits.protocol),
                 {});
        }
    }

    void print_results() {
        execution_.plan = plan_;
        if (!method().empty() && method() != "simulative") {
            execution_.method = method();
            execution_.seconds = hitwarp::wall_seconds() - started_;
            execution_.peak_memory = peak_memory();
        }
        const std::string text = options_.format == Format::json  ? as_json(results(), execution_)
                                 : options_.format == Format::csv ? as_csv(results())
                                                                  : as_table(results(), execution_);
        std::fflush(stdout);
        hitwarp::write_all(STDOUT_FILENO, text, "the results");
    }

    Console console_;
    Execution execution_;
    double started_ = hitwarp::wall_seconds();
};

// Any other process. It prints nothing; its errors go to the first.
class OtherProcess final : public Program {
public:
    using Program::Program;

    void run(Body body) {
        join({});
        std::optional<hitwarp::Error> problem;
        try {
            run_body(body);
        } catch (const hitwarp::Error& error) {
            problem = error;
        } catch (const std::exception& error) {
            problem.emplace(hitwarp::Status::environment, error.what());
        }
        cluster_->leave(problem ? &*problem : nullptr);
    }

    bool prints() const override { return false; }
    void write_line(std::string_view) override {}
    void warn(const std::string&, hitwarp::Place) override {}

private:
    Outcome run_world(World& world, const Limits& limits) override {
        Observer nobody;
        return node().run(world, limits, nobody);
    }
};

}  // namespace

int run_with(const Options& options, Body body, const hitwarp::Sources& sources) {
    const auto run = [&] {
        if (!options.cells.first_given.empty())
            hitwarp::usage_error(options.cells.first_given + " is only for a .ma model");
        catch_crashes();
        limit_pulses_outside_events(options.plan.instant_limit);
        if (!options.graph_file.empty()) {
            hitwarp::catch_interrupts();
            Preview(options).run(body);
            return 0;
        }
        if (!Membership::is_first()) {
            OtherProcess(options, sources).run(body);
            std::quick_exit(0);  // the rest of `main` is for the first process
        }
        hitwarp::catch_interrupts();
        FirstProcess(options, sources).run(body);
        return 0;
    };
    return hitwarp::exit_status_of(run, sources);
}

}  // namespace detail

int run(int argc, char** argv, detail::Body body, const hitwarp::Sources& sources) {
    return hitwarp::exit_status_of([&] {
        const auto invocation = detail::parse_command_line(argc, argv);
        return invocation ? detail::run_with(invocation->options, body, sources) : 0;
    });
}

}  // namespace oopdes
