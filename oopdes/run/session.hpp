// What a simulation program sees of its surroundings: the user's settings, a way to run worlds,
// and a place for results. On several nodes, each node runs the same program.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/function_ref.hpp"
#include "lib/text/source.hpp"
#include "oopdes/kernel/plan.hpp"
#include "oopdes/report/results.hpp"

namespace oopdes {

// The options that can change results.
struct Settings {
    struct Assignment {
        std::string name;  // in lower case
        std::string text;
    };

    // One that a search needs, whether or not the model asks for it.
    struct Quantile {
        std::string measure;  // "object.stream"
        double p = 0;
    };

    // Adds those for this measure that are missing.
    void add_quantiles(const Measure& measure, std::vector<double>& fractions) const;

    std::uint64_t seed = 1;
    std::optional<Time> until;
    std::string method;  // empty: as the experiment says
    std::vector<Assignment> assignments;
    bool as_devs = false;
    bool draws_by_site = false;
    bool wants_breakdown = false;
    bool is_pooled = false;  // with other replications
    std::vector<Quantile> quantiles{};
};

// The text of a `--set` as a value. One of another type is a usage error.
void parse_setting(std::string_view name, const std::string& text, std::int64_t& value);
void parse_setting(std::string_view name, const std::string& text, double& value);
void parse_setting(std::string_view name, const std::string& text, bool& value);
void parse_setting(std::string_view name, const std::string& text, std::string& value);

class Session {
public:
    explicit Session(Settings settings) : settings_(std::move(settings)) {}
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    virtual ~Session() = default;

    const Settings& settings() const { return settings_; }
    std::uint64_t seed() const { return settings_.seed; }
    bool as_devs() const { return settings_.as_devs; }

    // How the run is carried out. A model may divide itself by it, but no result may depend on it.
    virtual const Plan& plan() const = 0;
    const std::string& method() const { return settings_.method; }

    // The value given with `--set`, or else `fallback`. T is std::int64_t, double, bool or
    // std::string. The parameter is listed in the next result.
    template <class T>
    T parameter(std::string_view name, T fallback) {
        read_setting(name, fallback);
        list_parameter(name, Value(fallback));
        return fallback;
    }

    // The same, but listed in every result if it was set, and otherwise in none.
    template <class T>
    T constant(std::string_view name, T fallback) {
        if (read_setting(name, fallback)) list_constant(name, Value(fallback));
        return fallback;
    }

    // A `--set` of a name not heard of by the first run is an error. This announces a later one.
    void declare(std::string_view name);
    void check_settings() const;
    const std::string* setting(std::string_view name);
    void list_parameter(std::string_view name, const Value& value);
    void list_constant(std::string_view name, const Value& value);

    // `--until` takes the place of `limits.until`. Only the first node gets the reports.
    Outcome simulate(World& world, Limits limits = {});
    std::optional<Time> until() const {
        note_use_of_end();
        return settings_.until;
    }

    // The model is built for the very time at which it ends, so no snapshot of it can be extended.
    void note_use_of_end() const { has_used_end_ = true; }

    // Fills in the parameters.
    void add(Result result);
    const std::vector<Result>& results() const { return results_; }

    // In a series that is spread over the LSMs: true if another process does the next run, which
    // is then left out, together with its `add`.
    bool skips_run();

    // A file as the first process sees it, so that other hosts need not have it. For set-up only.
    // If none has this very name, one in another letter case will do.
    virtual std::string read_file(const std::string& path);

    // False in all processes but the first, whose results alone count.
    virtual bool prints() const { return true; }

    // Output from outside a run, and warnings.
    virtual void write_line(std::string_view line) = 0;
    virtual void warn(const std::string& message, hitwarp::Place place) = 0;

protected:
    virtual Outcome run_world(World& world, const Limits& limits) = 0;
    virtual bool is_own_turn() const { return true; }
    virtual void end_turn() {}

    bool has_used_end() const { return has_used_end_; }
    std::vector<Result> take_results() { return std::exchange(results_, {}); }
    void restart(Settings settings);

private:
    template <class T>
    bool read_setting(std::string_view name, T& value) {
        const std::string* text = setting(name);
        if (text) parse_setting(name, *text, value);
        return text != nullptr;
    }

    Settings settings_;
    mutable bool has_used_end_ = false;
    std::vector<std::string> declared_;
    std::vector<Named> constants_;
    std::vector<Named> parameters_;
    std::vector<Result> results_;
};

// Whether the runs of a body may be spread over the LSMs: none may depend on an earlier one.
enum class Series : std::uint8_t { in_order, independent };

// The whole of a program's `main`: reads the options of `hitwarp run`, starts the nodes, calls
// `body`, and prints results and errors. Returns the exit status.
int run(int argc, char** argv, hitwarp::FunctionRef<void(Session&)> body,
        const hitwarp::Sources& sources = {}, Series series = Series::in_order);

namespace detail {

// A file for another process: its contents, or why there are none; and that again as either.
std::string offer_file(const std::string& path);
std::string file_in(const std::string& offer);

}  // namespace detail

}  // namespace oopdes
