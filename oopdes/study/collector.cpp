#include "oopdes/study/collector.hpp"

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

void Collector::warn(std::size_t trial, const Remark& warning) {
    constexpr std::size_t most_kept = 200;
    const std::string text = warning.message + study_.label_of(trial, false) + warning.excerpt;
    if (options_.replications > 1) {
        const bool is_about_batches =
            warning.message.find("too short for an honest confidence interval") !=
            std::string::npos;
        if (is_about_batches || !warned_.insert(text).second) return;
    }
    console.flush();
    std::fputs(text.c_str(), stderr);
    if (messages_.size() < most_kept) messages_.push_back(text);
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
    if (turn.status == Status::ok) return true;

    // Wrong usage from the start is wrong for all, and leaves the user's files alone.
    const bool is_misuse =
        turn.status == Status::usage && turn.trial == 0 && turn.number + turn.results.size() == 0;
    if (!is_misuse) console.flush();
    if (status_ == Status::ok) status_ = turn.status;
    messages_.push_back(turn.error.message + study_.label_of(turn.trial) + turn.error.excerpt);
    std::fputs(messages_.back().c_str(), stderr);
    return !is_misuse;
}

PageHeading Collector::page_heading() const {
    PageHeading heading{options_.title, options_.given, {}, messages_};
    for (const Sweep& sweep : options_.sweeps) heading.sweeps.push_back(sweep.name);
    return heading;
}

void Collector::close(bool has_failed) {
    const std::vector<Result> results = study_.take_results();
    if (results.empty() && (has_failed || status_ != Status::ok)) return;
    console.flush();
    print(results);
    if (!options_.report_file.empty())
        hitwarp::write_file(options_.report_file, as_html(results, execution, page_heading()));
}

// Where the model's own lines go to standard error, advice must not be mistaken for them.
void Collector::print(const std::vector<Result>& results) const {
    const std::string text = options_.format == Format::json  ? as_json(results, execution)
                             : options_.format == Format::csv ? as_csv(results)
                                                              : as_table(results, execution);
    std::fflush(stdout);
    hitwarp::write_all(STDOUT_FILENO, text, "the results");
    if (options_.format == Format::table || isatty(STDERR_FILENO) == 0) return;
    for (const std::string& advice : execution.advice)
        std::fputs(("hitwarp: advice: " + advice + "\n").c_str(), stderr);
}

}  // namespace oopdes::detail
