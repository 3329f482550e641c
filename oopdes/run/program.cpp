// A simulation as a program: signals, nodes, printing and the exit status.
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "lib/diagnostics.hpp"
#include "lib/interrupt.hpp"
#include "oopdes/kernel/crash.hpp"
#include "oopdes/kernel/lsm.hpp"
#include "oopdes/net/cluster.hpp"
#include "oopdes/net/node.hpp"
#include "oopdes/run/console.hpp"
#include "oopdes/run/writer.hpp"

namespace oopdes {
namespace detail {
namespace {

using Body = hitwarp::FunctionRef<void(Session&)>;

// The process that the user started.
class FirstNode final : public Session {
public:
    FirstNode(const Options& options, const hitwarp::Sources& sources)
        : Session(options.settings), options_(options), sources_(sources), console_(options) {
        execution_.plan = options.plan;
        if (options.plan.nodes > 1) cluster_.emplace(options.plan.nodes, options.arguments);
    }

    void run(Body body) {
        try {
            body(*this);
            check_settings();
            if (cluster_) cluster_->disband();
        } catch (const hitwarp::Error& error) {
            // What a series has finished is not lost with a later run.
            cluster_.reset();
            if (error.status() != hitwarp::Status::usage || !results().empty()) console_.flush();
            if (!results().empty()) print_results();
            throw;
        }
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
        console_.begin_run(limits.until);
        Outcome outcome =
            Node(options_.plan, cluster_ ? &*cluster_ : nullptr).run(world, limits, console_);
        console_.flush();
        execution_.counters += outcome.counters;
        execution_.seconds += outcome.seconds;
        execution_.peak_memory = std::max(execution_.peak_memory, outcome.peak_memory);
        return outcome;
    }

    void print_results() const {
        const std::string text = options_.format == Format::json  ? as_json(results(), execution_)
                                 : options_.format == Format::csv ? as_csv(results())
                                                                  : as_table(results(), execution_);
        std::fflush(stdout);
        hitwarp::write_all(STDOUT_FILENO, text, "the results");
    }

    const Options& options_;
    const hitwarp::Sources& sources_;
    Console console_;
    std::optional<Cluster> cluster_;
    Execution execution_;
};

// Any other node. It prints nothing; its errors go to the first.
class OtherNode final : public Session, private Observer {
public:
    explicit OtherNode(const Options& options)
        : Session(options.settings),
          plan_(options.plan),
          cluster_(plan_.nodes, options.arguments) {}

    void run(Body body) {
        try {
            body(*this);
            cluster_.disband();
        } catch (const hitwarp::Error& error) {
            cluster_.fail(error);
        } catch (const std::exception& problem) {
            cluster_.fail({hitwarp::Status::environment, problem.what()});
        }
    }

    void write_line(std::string_view) override {}
    void warn(const std::string&, hitwarp::Place) override {}

private:
    void write(Channel, std::string_view) override {}

    Outcome run_world(World& world, const Limits& limits) override {
        return Node(plan_, &cluster_).run(world, limits, *this);
    }

    Plan plan_;
    Cluster cluster_;
};

}  // namespace

int run_with(const Options& options, Body body, const hitwarp::Sources& sources) {
    const auto run = [&] {
        catch_crashes();
        limit_pulses_outside_events(options.plan.instant_limit);
        if (options.plan.nodes > 1 && Cluster::is_started_node()) {
            OtherNode(options).run(body);
            std::quick_exit(0);  // the rest of `main` is for the first node
        }
        hitwarp::catch_interrupts();
        FirstNode(options, sources).run(body);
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
