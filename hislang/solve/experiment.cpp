#include "hislang/solve/experiment.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>

#include "hislang/code/refusal.hpp"
#include "hislang/solve/analytical/analytical.hpp"
#include "hislang/solve/numerical/numerical.hpp"
#include "lib/os/clock.hpp"
#include "oopdes/program.hpp"
#include "oopdes/report/evidence.hpp"

namespace hislang::solve {
namespace {

// For trying whether the other method would take a model.
constexpr std::size_t states_of_a_trial = 20'000;

// One line that is rewritten on a terminal, and elsewhere a new line now and then.
class Progress {
public:
    Progress() = default;
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress() {
        if (is_shown_ && on_terminal_) std::fputs("\r\x1B[K", stderr);
    }

    void show(const std::string& text) {
        const double now = hitwarp::wall_seconds();
        if (now < shown_at_ + (on_terminal_ ? 0.2 : 2)) return;
        shown_at_ = now;
        is_shown_ = true;
        std::fputs((on_terminal_ ? "\r" + text + "\x1B[K" : "hitwarp: " + text + "\n").c_str(),
                   stderr);
    }

private:
    bool on_terminal_ = isatty(STDERR_FILENO) != 0;
    bool is_shown_ = false;
    double shown_at_ = hitwarp::wall_seconds();
};

class Experimenter {
public:
    Experimenter(const File& file, oopdes::Session& session, std::size_t most_states)
        : session_(session), prelude_(file, session), most_states_(most_states) {}

    void run() {
        prelude_.run_experiment(
            [&](const Statement& statement) { evaluate(statement.evaluation[0]); });
    }

private:
    bool is_analytical() const { return session_.method() == "analytical"; }

    void evaluate(const Evaluation& evaluation) {
        std::optional<System> system;
        std::optional<Watches> watches;
        try {
            watches.emplace(system.emplace(prelude_, evaluation), session_.settings());
            report(*watches, solve(*system, *watches));
        } catch (const Refusal& refusal) {
            const bool has_other = watches && other_method_works(*system, *watches);
            const char* other =
                is_analytical() ? "--method numerical or " : "--method analytical or ";
            hitwarp::current_place =
                refusal.place().line != 0 ? refusal.place() : evaluation.instance.place;
            hitwarp::fault(
                fmt::format("the {} method cannot solve this model: {}\nUse {}--method simulative.",
                            session_.method(), refusal.what(), has_other ? other : ""));
        }
    }

    Solution solve(const System& system, const Watches& watches) const {
        Progress progress;
        const Problem problem{system, watches, most_states_,
                              [&](const std::string& text) { progress.show(text); }};
        return is_analytical() ? solve_analytically(problem) : solve_numerically(problem);
    }

    bool other_method_works(const System& system, const Watches& watches) const {
        try {
            const Problem problem{system, watches, std::min(most_states_, states_of_a_trial)};
            return (is_analytical() ? solve_numerically(problem) : solve_analytically(problem))
                .approximation.empty();
        } catch (const hitwarp::Error& error) {
            if (error.status() != hitwarp::Status::model) throw;
            return false;
        }
    }

    void report(const Watches& watches, const Solution& solution) {
        oopdes::Result result;
        result.model_time = oopdes::forever;
        result.values = solution.values;
        for (const auto& [watch, first, count, is_array] : watches.measures) {
            const Totals totals = average_of(std::span(solution.totals).subspan(first, count));
            oopdes::Measure& measure = result.measures.emplace_back(measure_of(watch, totals));
            if (is_array) measure.elements = count;
            warn_of_gaps(watch, measure, totals);
        }
        if (!solution.approximation.empty()) warn_once(solution.approximation, {});
        session_.add(std::move(result));
    }

    void warn_of_gaps(const Watch& watch, const oopdes::Measure& measure, const Totals& totals) {
        const std::string name = oopdes::detail::name_of(measure);
        const std::string& method = session_.method();
        if (std::isnan(measure.mean)) {
            warn_once(fmt::format("nothing is observed of {} in the steady state", name),
                      watch.place);
        } else if (watch.estimators.needs_distribution() && totals.distribution.empty()) {
            warn_once(fmt::format("the {} method gives only the mean of {}", method, name),
                      watch.place);
        }
        if (watch.estimators.every > 0) {
            warn_once(fmt::format("the {} method gives the steady state of {}, and no series",
                                  method, name),
                      watch.place);
        }
        if (watch.source == Watch::Source::turnaroundtime &&
            (watch.estimators.breakdown || session_.settings().wants_breakdown)) {
            warn_once(fmt::format("the {} method gives no breakdown of {}", method, name),
                      watch.place);
        }
    }

    // A series would repeat it for every result.
    void warn_once(const std::string& message, Place place) {
        constexpr std::size_t most_warnings = 20;
        if ((warned_.size() < most_warnings || place.line == 0) && warned_.insert(message).second)
            session_.warn(message, place);
    }

    oopdes::Session& session_;
    Prelude prelude_;
    std::size_t most_states_;
    std::set<std::string> warned_;
};

struct SolverOptions {
    std::size_t max_states = 2'000'000;
};

}  // namespace

const oopdes::detail::OptionGroup& option_group() {
    static const oopdes::detail::OptionGroup group{
        "",
        {{"--max-states", "N", "of a Markov chain, or steps of a network's routes (2e6)",
          [](oopdes::detail::Options& options, const oopdes::detail::OptionText& given) {
              options.own<SolverOptions>().max_states = given.count(50'000'000);
          }}}};
    return group;
}

std::string method_of(const Model& model, const oopdes::detail::Options& options) {
    return options.settings.method.empty() ? model.file.experiment->method.text
                                           : options.settings.method;
}

// Where a simulation would run changes no result, so those options are left aside.
int run(const Model& model, oopdes::detail::Options options) {
    options.settings.method = method_of(model, options);
    if (options.plan.trace)
        hitwarp::usage_error(
            fmt::format("--trace: the {} method has no events", options.settings.method));
    options.cluster = {};
    const auto body = [&](oopdes::Session& session) {
        Experimenter(model.file, session, options.own<SolverOptions>().max_states).run();
    };
    return oopdes::detail::run_with(options, body, model.sources);
}

}  // namespace hislang::solve
