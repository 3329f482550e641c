#include "oopdes/study/worker.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <utility>

#include "lib/memory/arena.hpp"
#include "lib/os/clock.hpp"
#include "oopdes/engine/node.hpp"
#include "oopdes/run/console.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::OutsideArena;

enum class Subject : std::uint8_t { said, turn, question, piece, done };

constexpr std::size_t bytes_in_piece = std::size_t{64} << 10;

class JobSession final : public Session, private Observer {
public:
    JobSession(const Job& job, const Settings& settings, const Plan& plan,
               const hitwarp::Sources& sources, const FinishedRuns& finished, Mailslot& slot)
        : Session(settings),
          job_(job),
          plan_(plan),
          sources_(sources),
          finished_(finished),
          slot_(slot) {}

    // False if it has failed.
    bool run(Body body) {
        try {
            body(*this);
            check_settings();
        } catch (...) {
            const hitwarp::Error error = hitwarp::current_error();
            turn_.status = error.status();
            turn_.error = {{error.place(), error.what()}, "error", sources_};
        }
        // If the owner of this turn has ended here too, nobody will look at a later one.
        while (!is_own_turn()) ++number_;
        turn_.is_last = true;
        const bool is_sound = turn_.status == hitwarp::Status::ok;
        end_turn();
        return is_sound;
    }

    const Plan& plan() const override { return plan_; }

    std::string read_file(const std::string& path) override { return file_in(ask({path})); }

    void write_line(std::string_view line) override {
        const OutsideArena outside;
        say(hitwarp::encode(false, line));
    }

    void warn(const std::string& message, hitwarp::Place place) override {
        const OutsideArena outside;
        say(hitwarp::encode(true, Remark({place, message}, "warning", sources_)));
    }

private:
    bool is_own_turn() const override { return number_ % job_.step == job_.first_turn; }

    std::string ask(const Question& question) {
        const OutsideArena outside;
        slot_.send(hitwarp::encode(Subject::question, question));
        return slot_.receive().value_or("");
    }

    void say(const std::string& entry) {
        if (!is_own_turn()) return;
        said_ += entry;
        if (said_.size() >= bytes_in_piece) send_said();
    }

    void send_said() {
        if (said_.empty()) return;
        slot_.send(
            hitwarp::encode(Subject::said, Said{job_.trial, number_, std::exchange(said_, {})}));
    }

    void end_turn() override {
        std::fflush(nullptr);
        send_said();
        turn_.trial = job_.trial;
        turn_.number = number_;
        turn_.seconds = hitwarp::wall_seconds() - started_;
        turn_.results = take_results();
        if (is_own_turn()) slot_.send(hitwarp::encode(Subject::turn, turn_));
        turn_ = {};
        ++number_;
        runs_in_turn_ = 0;
    }

    Outcome run_or_recall(World& world, const Limits& limits) {
        const RunKey key{job_.trial, number_, runs_in_turn_++};
        const Time until = settings().until.value_or(forever);
        if (finished_ && finished_->contains(key)) {
            const std::string answer = ask({{}, key, until});
            if (auto known = hitwarp::Reader(answer).read<std::optional<RunPiece>>()) {
                replay_lines(known->lines, *this);
                return std::move(known->outcome).value_or(Outcome());
            }
        }
        if (!finished_ || !is_own_turn()) return Node(plan_).run(world, limits, *this);
        LineRecorder recorder({key, until, true, {}, {}}, *this, [&](const RunPiece& piece) {
            slot_.send(hitwarp::encode(Subject::piece, piece));
        });
        Outcome outcome = Node(plan_).run(world, limits, recorder);
        recorder.finish(outcome);
        return outcome;
    }

    Outcome run_world(World& world, const Limits& limits) override {
        course_ = Course();
        Outcome outcome = run_or_recall(world, limits);
        turn_.execution.add(world, outcome, plan_);
        if (plan_.profiles && replication_of(job_.trial) == 0 && number_ == 0)
            turn_.execution.course = course_.until(outcome.ending.time);
        return outcome;
    }

    void write(Channel channel, std::string_view line) override {
        if (channel == Channel::output) write_line(line);
    }
    void progress(Time time, std::uint64_t) override {
        if (plan_.profiles) course_.note(time);
    }

    const Job job_;
    const Plan& plan_;
    const hitwarp::Sources& sources_;
    const FinishedRuns& finished_;
    Mailslot& slot_;
    double started_ = hitwarp::wall_seconds();
    std::uint64_t number_ = 0;
    std::uint64_t runs_in_turn_ = 0;
    std::string said_;
    Turn turn_;
    Course course_;
};

}  // namespace

Remark::Remark(const hitwarp::Diagnostic& diagnostic, std::string_view severity,
               const hitwarp::Sources& sources) {
    const std::string whole = hitwarp::render(diagnostic, severity, sources);
    const std::string first_line = diagnostic.message.substr(0, diagnostic.message.find('\n'));
    const std::string head = fmt::format("{}: {}", severity, first_line);
    message = whole.substr(0, whole.find(head) + head.size());
    excerpt = whole.substr(message.size());
}

Worker::Worker(const Job& job, const Points& points, const Plan& plan, Body body,
               const hitwarp::Sources& sources, const FinishedRuns& finished)
    : step_(job.step), end_(job.trial + job.trials) {
    next_.trial = job.trial;
    next_.number = job.first_turn;
    Mailslot theirs;
    Mailslot::connect(slot_, theirs);
    child_.emplace([&] {
        for (Job one = job; one.trial < end_; ++one.trial) {
            if (!JobSession(one, points.settings_of(one.trial), plan, sources, finished, theirs)
                     .run(body))
                break;
            hitwarp::current_place = {};
        }
        theirs.send(hitwarp::encode(Subject::done));
    });
}

bool Worker::attend(bool is_ready, double patience, News& news) {
    const bool is_overdue = child_->seconds_stopped() >= patience;
    if (!is_ready) {
        if (!is_overdue) return true;
        give_up(fmt::format("the run (process {}) was stopped by a signal, and not continued "
                            "within {:.3g} s; see --timeout",
                            child_->id(), patience),
                news);
        return false;
    }
    const bool is_open = slot_.exchange();
    while (const std::optional<std::string> message = slot_.take()) {
        if (!take(*message, news)) return false;
    }
    if (is_open) return true;
    const int status = child_->wait();
    give_up(status > 128 ? fmt::format("the run was ended by signal {}", status - 128)
                         : fmt::format("the run has left with status {}", status),
            news);
    return false;
}

bool Worker::take(const std::string& message, News& news) {
    hitwarp::Reader reader(message);
    const auto topic = reader.read<Subject>();
    if (topic == Subject::said) news.said.push_back(reader.read<Said>());
    if (topic == Subject::piece) news.to_keep.push_back(reader.read<RunPiece>());
    if (topic == Subject::question)
        news.questions.push_back(question_.emplace(reader.read<Question>()));
    if (topic == Subject::turn) {
        const Turn& turn = news.turns.emplace_back(reader.read<Turn>());
        next_.trial += turn.is_last ? 1 : 0;
        next_.number = turn.is_last ? 0 : turn.number + step_;
    }
    if (topic == Subject::done) hand_back_rest(news);
    return topic != Subject::done;
}

void Worker::hand_back_rest(News& news) const {
    if (next_.trial < end_) news.undone.push_back({next_.trial, 0, 1, end_ - next_.trial});
}

void Worker::give_up(const std::string& reason, News& news) {
    if (next_.trial == end_) return;
    next_.is_last = true;
    next_.status = hitwarp::Status::environment;
    next_.error = {{{}, reason}, "error", {}};
    news.turns.push_back(next_);
    ++next_.trial;
    hand_back_rest(news);
}

void Worker::give_answer(const std::string& answer) {
    slot_.post(answer);
    question_.reset();
}

}  // namespace oopdes::detail
