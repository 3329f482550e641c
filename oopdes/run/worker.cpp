#include "oopdes/run/worker.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdio>

#include "lib/arena.hpp"
#include "oopdes/net/node.hpp"
#include "oopdes/run/console.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::OutsideArena;

enum class Topic : std::uint8_t { turn, file, done };

// A peer that has gone is noticed by the next read.
void send_message(int socket, const std::string& message) {
    const std::string framed = hitwarp::encode(message);
    for (std::string_view rest = framed; !rest.empty();) {
        const ssize_t count =
            TEMP_FAILURE_RETRY(send(socket, rest.data(), rest.size(), MSG_NOSIGNAL));
        if (count < 0) return;
        rest.remove_prefix(static_cast<std::size_t>(count));
    }
}

bool receive_all(int socket, void* to, std::size_t size) {
    for (std::size_t done = 0; done < size;) {
        const ssize_t count =
            TEMP_FAILURE_RETRY(read(socket, static_cast<char*>(to) + done, size - done));
        if (count <= 0) return false;
        done += static_cast<std::size_t>(count);
    }
    return true;
}

std::optional<std::string> receive_message(int socket) {
    std::uint64_t size = 0;
    if (!receive_all(socket, &size, sizeof size)) return std::nullopt;
    std::string message(size, '\0');
    return receive_all(socket, message.data(), size) ? std::optional(std::move(message))
                                                     : std::nullopt;
}

class JobSession final : public Session, private Observer {
public:
    JobSession(const Job& job, const Settings& settings, const Plan& plan,
               const hitwarp::Sources& sources, int socket)
        : Session(settings), job_(job), plan_(plan), sources_(sources), socket_(socket) {}

    void run(Body body) {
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
        end_turn();
        send_message(socket_, hitwarp::encode(Topic::done));
    }

    const Plan& plan() const override { return plan_; }

    std::string read_file(const std::string& path) override {
        const std::string answer = [&] {
            const OutsideArena outside;
            send_message(socket_, hitwarp::encode(Topic::file, path));
            return receive_message(socket_).value_or("");
        }();
        return file_in(answer);
    }

    void write_line(std::string_view line) override {
        const OutsideArena outside;
        turn_.said.emplace_back().text.message = line;
    }

    void warn(const std::string& message, hitwarp::Place place) override {
        const OutsideArena outside;
        turn_.said.push_back({true, {{place, message}, "warning", sources_}});
    }

private:
    bool is_own_turn() const override { return number_ % job_.step == job_.first_turn; }

    void end_turn() override {
        std::fflush(nullptr);
        turn_.trial = job_.trial;
        turn_.number = number_;
        turn_.results = take_results();
        if (is_own_turn()) send_message(socket_, hitwarp::encode(Topic::turn, turn_));
        turn_ = {};
        ++number_;
    }

    Outcome run_world(World& world, const Limits& limits) override {
        course_ = Course();
        Outcome outcome = Node(plan_).run(world, limits, *this);
        turn_.execution.add(world, outcome, plan_);
        if (plan_.profiles && job_.trial == 0 && number_ == 0)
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
    const int socket_;
    std::uint64_t number_ = 0;
    Turn turn_;
    Course course_;
};

}  // namespace

Remark::Remark(const hitwarp::Diagnostic& diagnostic, std::string_view severity,
               const hitwarp::Sources& sources) {
    const std::string whole = hitwarp::render(diagnostic, severity, sources);
    const std::string head = fmt::format("{}: {}", severity, diagnostic.message);
    message = whole.substr(0, whole.find(head) + head.size());
    excerpt = whole.substr(message.size());
}

Worker::Worker(const Job& job, const Settings& settings, const Plan& plan, Body body,
               const hitwarp::Sources& sources)
    : step_(job.step) {
    next_.trial = job.trial;
    next_.number = job.first_turn;
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
        hitwarp::system_error("cannot start a run");
    socket_.reset(ends[0]);
    const hitwarp::Descriptor theirs(ends[1]);
    child_.emplace([&] { JobSession(job, settings, plan, sources, ends[1]).run(body); });
}

bool Worker::receive(News& news) {
    const std::optional<std::string> message = receive_message(socket_.get());
    if (!message) {
        const int status = child_->wait();
        next_.is_last = true;
        next_.status = hitwarp::Status::environment;
        next_.error = {{{},
                        status > 128 ? fmt::format("the run was ended by signal {}", status - 128)
                                     : fmt::format("the run has left with status {}", status)},
                       "error",
                       {}};
        news.turns.push_back(next_);
        return false;
    }
    hitwarp::Reader reader(*message);
    const auto topic = reader.read<Topic>();
    if (topic == Topic::file)
        news.wanted_files.push_back(wanted_file_.emplace(reader.read<std::string>()));
    if (topic == Topic::turn)
        next_.number = news.turns.emplace_back(reader.read<Turn>()).number + step_;
    return topic != Topic::done;
}

void Worker::give_file(const std::string& answer) {
    send_message(socket_.get(), answer);
    wanted_file_.reset();
}

}  // namespace oopdes::detail
