#include "tools/command/compare.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <thread>

#include "lib/numeric/hash.hpp"
#include "lib/os/child.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/os/streams.hpp"
#include "lib/text/text.hpp"
#include "oopdes/net/launch/launcher.hpp"
#include "oopdes/protocol/catalogue.hpp"
#include "oopdes/report/writer.hpp"

namespace tools {
namespace {

using Json = nlohmann::ordered_json;
using Words = std::vector<std::string>;
using oopdes::detail::Format;
using oopdes::detail::Options;

// A protocol that does not suit a model can take a thousand times as long as one that does.
constexpr double most_slowdown = 10;
constexpr double least_patience = 3;

struct Contender {
    std::string protocol;
    Words settings;               // besides the protocol
    std::optional<int> status{};  // none if it was given up
    std::string errors{};
    double whole_seconds = 0;
    Json report{};
    std::string output_hash{};

    bool has_run() const { return status == 0; }
    double number(const char* name) const { return report["run"][name].get<double>(); }
    double seconds() const { return number("simulation_seconds"); }
    bool is_exact() const { return report["run"]["exact"].get<bool>(); }
    bool agrees_with(const Contender& other) const {
        return report["results"] == other.report["results"] && output_hash == other.output_hash;
    }
};

// Takes a run's lines through a pipe and keeps only their hash, since they may be many.
class LineSink {
public:
    LineSink() {
        std::array<int, 2> ends{};
        if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0)
            hitwarp::system_error("cannot make a pipe");
        reader_.reset(ends[0]);
        writer_.reset(ends[1]);
        fcntl(ends[0], F_SETPIPE_SZ, block_size);  // so that the timed run seldom waits
    }

    std::string path() const { return fmt::format("/proc/{}/fd/{}", getpid(), writer_.get()); }

    // False if nothing has come in that time.
    bool drain(int milliseconds) {
        pollfd input{reader_.get(), POLLIN, 0};
        poll(&input, 1, milliseconds);
        const ssize_t count = read(reader_.get(), block_.data() + filled_, block_size - filled_);
        if (count <= 0) return false;
        filled_ += static_cast<std::size_t>(count);
        if (filled_ == block_size) end_block();
        return true;
    }

    std::string finish() {
        while (drain(0)) {
        }
        end_block();
        return hash_;
    }

private:
    // Blocks of one size make the hash independent of how the lines arrive.
    static constexpr std::size_t block_size = std::size_t{1} << 20;

    void end_block() {
        const std::string_view block(block_.data(), std::exchange(filled_, 0));
        hash_ = hitwarp::hash_of(hash_ + hitwarp::hash_of(block));
    }

    hitwarp::Descriptor reader_;
    hitwarp::Descriptor writer_;
    std::string block_ = std::string(block_size, '\0');
    std::size_t filled_ = 0;
    std::string hash_;
};

void carry_out(Words command, double patience, double timeout, Contender& contender) {
    const hitwarp::MemoryFile results;
    const hitwarp::MemoryFile errors;
    LineSink lines;
    command.insert(command.end(), contender.settings.begin(), contender.settings.end());
    command.insert(command.end(), {"--protocol=" + contender.protocol, "--format=json",
                                   "--output=" + lines.path()});
    const double start = hitwarp::wall_seconds();
    hitwarp::Child child({.arguments = command,
                          .environment = oopdes::detail::environment_without_launcher(),
                          .output = results.get(),
                          .errors = errors.get()});
    while (!(contender.status = child.poll()) && contender.whole_seconds < patience) {
        hitwarp::check_interrupt();
        if (child.seconds_stopped() >= timeout) {
            hitwarp::environment_error(fmt::format(
                "the run under {} was stopped by a signal, and not continued within {:.3g} s",
                contender.protocol, timeout));
        }
        lines.drain(10);
        contender.whole_seconds = hitwarp::wall_seconds() - start;
    }
    contender.errors = errors.contents();
    if (!contender.has_run()) return;
    contender.report = Json::parse(results.contents(), nullptr, false);
    if (!contender.report.contains("run"))
        hitwarp::environment_error("a run has not printed its results");
    contender.output_hash = lines.finish();
}

bool is_about_placement(const std::string& option) {
    return std::ranges::any_of(
        std::array{"--lsms=", "--nodes=", "--hosts=", "--hostfile=", "--map="},
        [&](const char* start) { return option.starts_with(start); });
}

Words list_of(const Options& options, const std::string& option, const Words& fallback) {
    const auto found = options.lists.find(option);
    return found == options.lists.end() ? fallback : found->second;
}

Words placement_of(const Options& options) {
    Words placement;
    std::ranges::copy_if(options.given, std::back_inserter(placement), is_about_placement);
    if (std::ranges::all_of(placement,
                            [](const auto& word) { return word.starts_with("--map="); })) {
        placement.push_back(
            fmt::format("--lsms={}", std::clamp(std::thread::hardware_concurrency(), 2U, 256U)));
    }
    return placement;
}

// The intervals matter to the optimistic protocols only.
std::vector<Contender> plan_trials(const Options& options) {
    std::vector<Contender> contenders{{"sequential", {}}};
    for (const std::string& protocol :
         list_of(options, "--protocol", oopdes::detail::protocol_names())) {
        if (protocol == "sequential") continue;
        std::vector<Words> variants{placement_of(options)};
        const bool is_optimistic = protocol.find("timewarp") != std::string::npos ||
                                   protocol.find("mtw") != std::string::npos;
        for (const std::string option : {"--checkpoint-interval", "--gvt-interval"}) {
            if (!is_optimistic || !options.lists.contains(option)) continue;
            for (const Words& before : std::exchange(variants, {})) {
                for (const std::string& value : options.lists.at(option)) {
                    variants.emplace_back(before).push_back(fmt::format("{}={}", option, value));
                }
            }
        }
        for (const Words& settings : variants) contenders.push_back({protocol, settings});
    }
    return contenders;
}

std::string options_text(const Contender& contender) {
    std::string text = "--protocol " + contender.protocol;
    for (const std::string& setting : contender.settings) {
        const std::string value = setting.substr(setting.find('=') + 1);
        const bool is_plain =
            value.find_first_of(" \t\n'\"\\$`[]*?;&|<>(){}#~!") == std::string::npos;
        text += fmt::format(" {} {}", setting.substr(0, setting.find('=')),
                            is_plain ? value : hitwarp::shell_quoted(value));
    }
    return text;
}

std::string verdict_of(const Contender& contender, const Contender& first) {
    if (!contender.status) return fmt::format("given up after {:.0f} s", contender.whole_seconds);
    if (!contender.has_run())
        return contender.status == static_cast<int>(hitwarp::Status::usage) ? "refused" : "failed";
    if (contender.agrees_with(first)) return "same";
    return contender.is_exact() ? "DIFFERENT" : "inexact";
}

Json row_of(const Contender& contender, const Contender& first) {
    Json row = {{"options", options_text(contender)}, {"results", verdict_of(contender, first)}};
    const auto figure = [&](auto compute) {
        return contender.has_run() ? Json(compute()) : Json();
    };
    row["seconds"] = figure([&] { return contender.seconds(); });
    row["speedup"] = figure([&] { return first.seconds() / contender.seconds(); });
    row["efficiency"] = figure([&] {
        return contender.number("committed_events") /
               std::max(1.0, contender.number("processed_events"));
    });
    for (const char* name : {"rollbacks", "non_event_messages", "peak_memory_bytes"}) {
        row[name] = figure([&] { return contender.report["run"][name]; });
    }
    return row;
}

std::string cell_of(const Json& value, bool is_rounded) {
    if (value.is_null()) return is_rounded ? "-" : "";
    if (value.is_string()) return value.get<std::string>();
    return is_rounded && value.is_number_float() ? fmt::format("{:.3g}", value.get<double>())
                                                 : value.dump();
}

std::string text_of(const Json& rows, const std::string& best, Format format) {
    if (format == Format::json) {
        const Json all = {{"format", 1}, {"runs", rows}, {"best", best}};
        return all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
    }
    std::vector<Words> cells(1);
    for (const auto& column : rows[0].items()) cells[0].push_back(column.key());
    for (const Json& row : rows) {
        cells.emplace_back();
        for (const Json& value : row)
            cells.back().push_back(cell_of(value, format == Format::table));
    }
    if (format == Format::table) return oopdes::detail::as_columns(cells) + "\nUse: " + best + "\n";
    std::string text;
    for (std::size_t i = 0; i < cells.size(); ++i) {
        cells[i].emplace_back(i == 0 ? "best" : cells[i][0] == best ? "true" : "false");
        text += oopdes::detail::as_csv_row(cells[i]);
    }
    return text;
}

}  // namespace

int compare(const Words& command, const Options& options) {
    if (!options.output_file.empty() || options.plan.trace || options.plan.verify_rollback) {
        hitwarp::usage_error("compare takes no --output, --trace or --verify-rollback");
    }
    if (!options.report_file.empty()) hitwarp::usage_error("compare takes no --report");
    hitwarp::require_standard_output();
    hitwarp::catch_interrupts();
    Words common = command;
    std::ranges::remove_copy_if(options.given, std::back_inserter(common), is_about_placement);
    std::vector<Contender> contenders = plan_trials(options);
    const Contender& first = contenders[0];
    const Contender* best = &first;
    bool is_sound = true;
    Json rows = Json::array();
    for (Contender& contender : contenders) {
        if (isatty(STDERR_FILENO) != 0) fmt::print(stderr, "running {}\n", options_text(contender));
        const double patience = least_patience + most_slowdown * first.whole_seconds;
        carry_out(common, &contender == &first ? oopdes::forever : patience,
                  options.cluster.timeout, contender);
        if (&contender == &first || contender.status.value_or(0) != 0)
            std::fputs(contender.errors.c_str(), stderr);
        if (!first.has_run()) return *first.status;
        rows.push_back(row_of(contender, first));
        is_sound = is_sound && rows.back()["results"] != "DIFFERENT";
        const bool counts = rows.back()["results"] == "same" && contender.is_exact();
        if (counts && contender.seconds() < best->seconds()) best = &contender;
    }
    hitwarp::write_all(STDOUT_FILENO, text_of(rows, options_text(*best), options.format),
                       "the results");
    if (is_sound) return 0;
    hitwarp::fault(
        "the results differ: the model may keep state outside the simulation, which "
        "--verify-rollback finds, or stop by CPU time");
}

}  // namespace tools
