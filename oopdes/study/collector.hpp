// What the first process keeps of a program's trials, and prints at the end.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "oopdes/report/writer.hpp"
#include "oopdes/run/console.hpp"
#include "oopdes/study/job_scheduler.hpp"

namespace oopdes::detail {

class Collector {
public:
    Collector(const Options& options, Study& study);

    // False if the study is to be given up.
    bool take(Turn& turn);
    void hear(std::size_t trial, std::string_view said);
    void warn(std::size_t trial, const Remark& warning);

    void keep_message(const std::string& text) { messages_.push_back(text); }

    // Prints the results that there are, and writes the report.
    void close(bool has_failed);

    // Of the first trial that has failed.
    hitwarp::Status status() const { return status_; }

    Console console;
    Execution execution;

private:
    // A warning that the replications of a point repeat.
    struct Echo {
        std::set<std::string> shown;
        std::set<std::size_t> speakers;
        std::size_t last_trial = 0;
        std::size_t silenced = 0;  // replications
        std::string example;
    };

    bool take_error(const Turn& turn);
    bool is_repeated(std::size_t trial, const Remark& warning);
    void count_echoes();
    void print_warning(const std::string& text);
    void print_warnings_of_study();
    PageHeading page_heading() const;
    void print(const std::vector<Result>& results) const;

    const Options& options_;
    Study& study_;
    hitwarp::Status status_ = hitwarp::Status::ok;
    std::size_t point_ = 0;
    std::map<std::string, Echo> echoes_;  // by a warning's text without its numbers
    std::vector<std::string> messages_;
};

}  // namespace oopdes::detail
