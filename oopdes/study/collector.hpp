// What the first process keeps of a program's trials, and prints at the end.
#pragma once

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
    PageHeading page_heading() const;
    void print(const std::vector<Result>& results) const;

    const Options& options_;
    Study& study_;
    hitwarp::Status status_ = hitwarp::Status::ok;
    std::set<std::string> warned_;  // a point's replications say each thing once
    std::vector<std::string> messages_;
};

}  // namespace oopdes::detail
