// A process that runs one job of a study on one LSM. It is a copy of its parent, since a program
// may have globals, and so that a crash costs no other job.
//
// A series is cut into *turns*, each of which ends with a result. A job goes through the whole
// series, but runs only every so many turns, and tells of those alone.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "lib/os/child.hpp"
#include "lib/text/diagnostics.hpp"
#include "oopdes/report/execution.hpp"
#include "oopdes/snapshot/lines.hpp"
#include "oopdes/study/mailslot.hpp"
#include "oopdes/study/study.hpp"

namespace oopdes::detail {

using Body = hitwarp::FunctionRef<void(Session&)>;

struct Job {
    std::uint64_t trial = 0;
    std::uint64_t first_turn = 0;
    std::uint64_t step = 1;
    std::uint64_t trials = 1;  // so many in a row, where one is too short to be worth a process
};

// A warning or an error. It is shown with a label between the two texts.
struct Remark {
    Remark() = default;
    Remark(const hitwarp::Diagnostic& diagnostic, std::string_view severity,
           const hitwarp::Sources& sources);

    auto fields() { return std::tie(message, excerpt); }

    std::string message;
    std::string excerpt;
};

// A piece of what a turn says, which may be too much to hold: lines and warnings, in the order in
// which they came. Each is encoded as whether it is a warning, and then a Remark or a string.
struct Said {
    std::uint64_t trial = 0;
    std::uint64_t turn = 0;
    std::string bytes;

    auto fields() { return std::tie(trial, turn, bytes); }
};

struct Turn {
    auto fields() {
        return std::tie(trial, number, is_last, results, status, error, execution, seconds);
    }

    std::uint64_t trial = 0;
    std::uint64_t number = 0;
    bool is_last = false;
    std::vector<Result> results;
    hitwarp::Status status = hitwarp::Status::ok;
    Remark error;
    Execution execution;
    double seconds = 0;  // of its trial so far, with set-up
};

// With snapshots: the runs that need not be done again. Without, nothing.
using FinishedRuns = std::optional<std::set<RunKey>>;

// What a job must ask the first process for. The answer for a file is true and its contents, or
// false and a message. That for a finished run is an optional RunPiece.
struct Question {
    auto operator<=>(const Question&) const = default;
    auto fields() { return std::tie(path, run, until); }

    std::string path;
    std::optional<RunKey> run{};  // in place of a file
    Time until = 0;
};

class Worker {
public:
    // What a node has to tell the first process.
    struct News {
        std::vector<Said> said;  // comes before the turns that it belongs to
        std::vector<Turn> turns;
        std::vector<Question> questions;
        std::vector<Job> undone;  // what was left of a job when one of its trials failed
        std::vector<RunPiece> to_keep;
        std::uint64_t free_places = 0;

        auto fields() { return std::tie(said, turns, questions, undone, to_keep, free_places); }
    };

    Worker(const Job& job, const Points& points, const Plan& plan, Body body,
           const hitwarp::Sources& sources, const FinishedRuns& finished);

    std::uint64_t trial() const { return next_.trial; }
    pollfd awaited() const { return slot_.awaited(); }

    // Never waits. False once the job is over; so it is after being stopped for `patience` seconds.
    bool attend(bool is_ready, double patience, News& news);

    // The job waits for an answer to it.
    const std::optional<Question>& question() const { return question_; }
    void give_answer(const std::string& answer);

private:
    bool take(const std::string& message, News& news);
    void give_up(const std::string& reason, News& news);
    void hand_back_rest(News& news) const;

    Turn next_;  // the one that it has not told of yet
    std::uint64_t step_;
    std::uint64_t end_;  // of its trials
    Mailslot slot_;
    std::optional<hitwarp::Child> child_;
    std::optional<Question> question_;
};

}  // namespace oopdes::detail
