#include "oopdes/cell/cdpp/run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>

#include "lib/memory/fixed.hpp"
#include "lib/os/files.hpp"
#include "lib/text/diagnostics.hpp"
#include "lib/text/text.hpp"
#include "oopdes/cell/cdpp/palette.hpp"
#include "oopdes/cell/cdpp/recorder.hpp"
#include "oopdes/cell/cdpp/top.hpp"
#include "oopdes/program.hpp"

namespace cell::cdpp {
namespace {

using oopdes::detail::Options;

// With long delays that have hardly a common divisor, few cells share a round. Threads then lose
// more to synchronization than they gain.
bool has_scattered_times(const Network::Space& space) {
    constexpr std::int64_t most_steps_in_delay = 10'000;
    std::int64_t divisor = 0;
    std::int64_t longest = 0;
    const detail::Blueprint blueprint(space.description, {}, 1);
    for (const detail::RuleCode& program : blueprint.programs) {
        for (const double delay : program.delays) {
            if (!(delay >= 0 && delay < 0x1p53)) return false;
            divisor = std::gcd(divisor, static_cast<std::int64_t>(delay));
            longest = std::max(longest, static_cast<std::int64_t>(delay));
        }
    }
    return divisor > 0 && longest / divisor > most_steps_in_delay;
}

class Run {
public:
    Run(oopdes::Session& session, const Options& options, hitwarp::Sources& sources)
        : session_(session),
          options_(options),
          cells_(options.own<CellOptions>()),
          surroundings_{[this](const std::string& path) { return read_file(path); },
                        [this](const std::string& macro) { return replacement(macro); },
                        [this](const std::string& message, hitwarp::Place place) {
                            session_.warn(message, place);
                        },
                        sources} {}

    void run(const std::string& path) {
        const CellOptions& cells = cells_;
        surroundings_.sources.clear();
        const Network network = read_network(path, cells.events, surroundings_);
        const Palette palette =
            cells.palette.empty() ? Palette() : read_palette(cells.palette, surroundings_);
        session_.check_settings();
        for (const Network::Space& space : network.spaces) {
            space.description->tolerance = cells.tolerance;
            space.description->quantum = cells.quantum;
            space.description->quantum_growth = cells.quantum_growth;
        }
        const bool keeps_one_lsm = session_.plan().nodes == 1 && session_.plan().lsms > 1 &&
                                   !session_.plan().is_prescribed && cells.blocks == 0 &&
                                   std::ranges::all_of(network.spaces, has_scattered_times);
        const Tuning tuning{cells.is_scalar ? 0 : Tuning().vector_targets,
                            keeps_one_lsm ? 1 : cells.blocks,
                            cells.has_frames() || !cells.log.empty()};
        devs::Simulation simulation(session_);
        const std::vector<const Space*>& spaces =
            simulation.build<Top>("top", &network, tuning).spaces;
        std::optional<Recorder> recorder;
        if (tuning.reports_outputs && session_.prints()) {
            const hitwarp::fixed::OffGround off_ground;
            recorder.emplace(cells, spaces, palette);
        }
        const devs::Totals totals =
            simulate(simulation, keeps_one_lsm ? "sequential" : protocol_for(spaces), recorder);
        const hitwarp::fixed::OffGround off_ground;
        oopdes::Result result = result_of(spaces, totals);
        if (recorder) finish(*recorder, result.model_time);
        session_.add(std::move(result));
    }

private:
    std::string read_file(const std::string& path) const {
        const hitwarp::fixed::OffGround off_ground;
        const std::string found = hitwarp::path_in_any_case(path);
        for (const std::string& target : {options_.output_file, options_.trace_file, cells_.log,
                                          options_.report_file, options_.plan.map_file}) {
            hitwarp::protect_source(found, target);
        }
        return session_.read_file(path);
    }

    const std::string* replacement(const std::string& macro) {
        const auto [entry, is_new] = replacements_.try_emplace(macro);
        if (is_new) entry->second = session_.setting(macro);
        if (is_new && entry->second) {
            const std::optional<double> number = hitwarp::parse_real(*entry->second);
            session_.list_constant(macro,
                                   number ? oopdes::Value(*number) : oopdes::Value(*entry->second));
        }
        return entry->second;
    }

    // Time Warp lets cells that keep their own times run apart, where `window` would meet for each.
    static const char* protocol_for(const std::vector<const Space*>& spaces) {
        const auto is_in_step = [](const Space* space) {
            return space->blueprint().has_one_delay();
        };
        return std::ranges::all_of(spaces, is_in_step) ? "window" : "timewarp";
    }

    static devs::Totals simulate(devs::Simulation& simulation, const char* protocol,
                                 std::optional<Recorder>& recorder) {
        oopdes::Limits limits{.protocol = protocol};
        if (recorder) limits.listener = [&](std::string_view message) { recorder->hear(message); };
        try {
            return simulation.run(limits).totals;
        } catch (const hitwarp::Error& error) {
            if (recorder && error.status() != hitwarp::Status::usage) recorder->flush();
            throw;
        }
    }

    oopdes::Result result_of(const std::vector<const Space*>& spaces,
                             const devs::Totals& totals) const {
        oopdes::Result result;
        std::int64_t evaluations = 0;
        for (const Space* space : spaces) {
            const Activity activity = space->activity(totals);
            for (const std::string& warning : activity.warnings) session_.warn(warning, {});
            evaluations += activity.evaluations;
            result.model_time = std::max(result.model_time, activity.latest_round);
            if (session_.prints()) result.spaces.push_back(space->values(totals));
        }
        result.model_time = options_.settings.until.value_or(result.model_time);
        result.values = {{"evaluations", evaluations}};
        return result;
    }

    // A model that has come to rest looks the same at all later times.
    void finish(Recorder& recorder, double end) const {
        const std::set<double>& frames = cells_.frames;
        recorder.finish(
            options_.settings.until || frames.empty() ? end : std::max(end, *frames.rbegin()));
    }

    oopdes::Session& session_;
    const Options& options_;
    const CellOptions cells_;
    std::map<std::string, const std::string*> replacements_;
    Surroundings surroundings_;
};

void check_options(const Options& options) {
    const auto cells = options.own<CellOptions>();
    if (cells.quantum_growth != 0 && cells.quantum == 0)
        hitwarp::usage_error("--quantum-growth needs --quantum");
    if (options.study.has_several_runs() && (cells.has_frames() || !cells.log.empty()))
        hitwarp::usage_error("--log and frames are for one run, not for --sweep or --replications");
    if (!cells.frames.empty() &&
        *cells.frames.rbegin() > options.settings.until.value_or(devs::forever)) {
        hitwarp::usage_error("--frames names a time after --until");
    }
    if (!options.settings.method.empty() && options.settings.method != "simulative") {
        hitwarp::usage_error("--method: a .ma model can only be simulated");
    }
}

}  // namespace

bool is_model_file(const std::string& path) {
    return hitwarp::lower_case(path).ends_with(".ma");
}

int run(const std::string& path, const Options& options) {
    check_options(options);
    Options plain = options;
    plain.restriction.clear();
    plain.is_own_program = true;
    plain.runs_in_turn = plain.runs_in_turn || options.own<CellOptions>().blocks != 0;
    if (plain.settings.until)
        plain.settings.until = std::nextafter(*plain.settings.until, devs::forever);
    hitwarp::Sources sources;
    return oopdes::detail::run_with(
        plain, [&](oopdes::Session& session) { Run(session, options, sources).run(path); },
        sources);
}

int check(const std::string& path) {
    hitwarp::Sources sources;
    const Surroundings surroundings{
        [](const std::string& file) {
            return hitwarp::read_file(hitwarp::path_in_any_case(file), hitwarp::largest_data_file);
        },
        [](const std::string&) { return nullptr; },
        [&](const std::string& message, hitwarp::Place place) {
            std::fputs(hitwarp::render({place, message}, "warning", sources).c_str(), stderr);
        },
        sources};
    return hitwarp::exit_status_of(
        [&] { return check_rules(read_network(path, "", surroundings)), 0; }, sources);
}

}  // namespace cell::cdpp
