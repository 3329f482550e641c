#include "oopdes/study/collector.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "oopdes/report/writer.hpp"

namespace oopdes::detail {

using hitwarp::Status;

Collector::Collector(const Options& options, Study& study)
    : console(options), options_(options), study_(study) {
    if (!options.report_file.empty()) hitwarp::require_writable(options.report_file);
}

void Collector::print_warning(const std::string& text) {
    constexpr std::size_t most_kept = 200;
    console.flush();
    std::fputs(text.c_str(), stderr);
    if (messages_.size() < most_kept) messages_.push_back(text);
}

// The replications of a point say each thing once, and only a few say the same with other numbers.
bool Collector::is_repeated(std::size_t trial, const Remark& warning) {
    constexpr std::size_t most_speakers = 5;
    if (point_of(trial) != point_) count_echoes();
    point_ = point_of(trial);
    if (!study_.points().are_pooled()) return false;
    std::string shape = warning.message + warning.excerpt;
    std::erase_if(shape, [](char c) { return c >= '0' && c <= '9'; });
    Echo& echo = echoes_[shape];
    const bool may_speak = echo.speakers.contains(trial) || echo.speakers.size() < most_speakers;
    if (may_speak && echo.shown.insert(warning.message + warning.excerpt).second) {
        echo.speakers.insert(trial);
        if (echo.example.empty()) echo.example = warning.message;
        return false;
    }
    if (!may_speak && std::exchange(echo.last_trial, trial) != trial) ++echo.silenced;
    return true;
}

void Collector::count_echoes() {
    for (const auto& [shape, echo] : std::exchange(echoes_, {})) {
        if (echo.silenced == 0) continue;
        print_warning(fmt::format("{}; {} more replications warn of the like{}\n", echo.example,
                                  echo.silenced,
                                  study_.points().label_of(trial_of(point_, 0), false)));
    }
}

void Collector::warn(std::size_t trial, const Remark& warning) {
    if (is_repeated(trial, warning)) return;
    print_warning(warning.message + study_.points().label_of(trial) + warning.excerpt);
}

void Collector::print_warnings_of_study() {
    for (const std::string& text : study_.take_warnings())
        print_warning(hitwarp::render({{}, text}, "warning", {}));
}

void Collector::hear(std::size_t trial, std::string_view said) {
    for (hitwarp::Reader reader(said); !reader.rest().empty();) {
        if (reader.read<bool>()) {
            warn(trial, reader.read<Remark>());
        } else {
            console.write(Channel::output, reader.read<std::string>());
        }
    }
}

bool Collector::take(Turn& turn) {
    for (std::size_t i = 0; i < turn.results.size(); ++i)
        study_.add(turn.trial, turn.number + i, std::move(turn.results[i]));
    execution.merge(turn.execution);
    if (turn.status != Status::ok && !take_error(turn)) return false;
    if (turn.is_last && turn.trial == study_.current()) {
        study_.finish_current(turn.status != Status::ok);
        if (point_of(study_.current().value_or(turn.trial)) != point_of(turn.trial)) count_echoes();
        print_warnings_of_study();
    }
    return true;
}

// Wrong usage from the start is wrong for all, and leaves the user's files alone.
bool Collector::take_error(const Turn& turn) {
    const bool is_misuse = turn.status == Status::usage && study_.is_at_start() &&
                           turn.trial == study_.current() && turn.number + turn.results.size() == 0;
    if (!is_misuse) console.flush();
    if (status_ == Status::ok) status_ = turn.status;
    messages_.push_back(turn.error.message + study_.points().label_of(turn.trial) +
                        turn.error.excerpt);
    std::fputs(messages_.back().c_str(), stderr);
    return !is_misuse;
}

PageHeading Collector::page_heading() const {
    PageHeading heading{options_.title, options_.given, {}, messages_, study_.conclusions()};
    for (const Sweep& sweep : study_.points().axes()) heading.sweeps.push_back(sweep.name);
    return heading;
}

void Collector::close(bool has_failed) {
    const std::vector<Result> results = study_.take_results();
    count_echoes();
    print_warnings_of_study();
    if (results.empty() && (has_failed || status_ != Status::ok)) return;
    console.flush();
    print(results);
    if (!options_.report_file.empty())
        hitwarp::write_file(options_.report_file, as_html(results, execution, page_heading()));
}

// Where the model's own lines go to standard error, advice must not be mistaken for them.
void Collector::print(const std::vector<Result>& results) const {
    const Conclusions conclusions = study_.conclusions();
    const std::string text =
        options_.format == Format::json  ? as_json(results, execution, conclusions)
        : options_.format == Format::csv ? as_csv(results, conclusions)
                                         : as_table(results, execution, conclusions);
    std::fflush(stdout);
    hitwarp::write_all(STDOUT_FILENO, text, "the results");
    if (options_.format == Format::table || isatty(STDERR_FILENO) == 0) return;
    for (const std::string& advice : execution.advice)
        std::fputs(("hitwarp: advice: " + advice + "\n").c_str(), stderr);
}

}  // namespace oopdes::detail
