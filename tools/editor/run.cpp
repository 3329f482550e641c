#include "tools/editor/run.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>

#include "lib/os/child.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "oopdes/run/options.hpp"

namespace tools::editor {
namespace {

constexpr std::size_t longest_output = 200'000;
constexpr double seconds_to_wind_down = 10;

class Channel {
public:
    // A run shows its progress only on a terminal. Where none can be had, a pipe will do.
    explicit Channel(bool wants_terminal) {
        if (!wants_terminal || !open_terminal()) open_pipe();
        fcntl(reader.get(), F_SETFL, O_NONBLOCK);
    }

    // As much as is there now, up to a limit that a pipe never holds.
    std::string take() const {
        std::string all;
        std::array<char, 1 << 16> bytes{};
        for (ssize_t count = 0; all.size() < (1 << 20) &&
                                (count = read(reader.get(), bytes.data(), bytes.size())) > 0;)
            all.append(bytes.data(), static_cast<std::size_t>(count));
        return all;
    }

    hitwarp::Descriptor reader;
    hitwarp::Descriptor writer;

private:
    bool open_terminal() {
        std::array<char, 100> name{};
        reader.reset(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
        if (unlockpt(reader.get()) != 0 || ptsname_r(reader.get(), name.data(), name.size()) != 0)
            return false;
        writer.reset(open(name.data(), O_WRONLY | O_NOCTTY | O_CLOEXEC));
        return writer.get() >= 0;
    }

    void open_pipe() {
        std::array<int, 2> ends{};
        if (pipe2(ends.data(), O_CLOEXEC) != 0) hitwarp::system_error("cannot make a pipe");
        reader.reset(ends[0]);
        writer.reset(ends[1]);
    }
};

// So a run leaves no file behind, however it ends.
std::string path_to(const hitwarp::Descriptor& own) {
    return fmt::format("/proc/{}/fd/{}", getpid(), own.get());
}

std::string data_in(const std::string& page) {
    constexpr std::string_view opening = R"(id="data">)";
    const std::size_t at = page.find(opening);
    const std::size_t end = page.find('<', at);
    return end == std::string::npos ? ""
                                    : page.substr(at + opening.size(), end - at - opening.size());
}

}  // namespace

Run::Run(Order order)
    : thread_([this, order = std::move(order)](const std::stop_token& abandoned) {
          try {
              follow(order, abandoned);
          } catch (const std::exception& error) {
              const std::scoped_lock lock(mutex_);
              state_.transcript.add(fmt::format("\nhitwarp: error: {}\n", error.what()));
              state_.status = static_cast<int>(hitwarp::Status::environment);
          }
      }) {}

Run::State Run::state() const {
    const std::scoped_lock lock(mutex_);
    return state_;
}

void Run::follow(const Order& order, const std::stop_token& abandoned) {
    const hitwarp::MemoryFile input(order.input);
    const hitwarp::MemoryFile report;
    const hitwarp::Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
    const Channel errors(true);
    const Channel output(false);
    std::vector<std::string> arguments{"hitwarp", "run", "--report=" + path_to(report),
                                       "--output=" + path_to(output.writer)};
    arguments.insert(arguments.end(), order.arguments.begin(), order.arguments.end());
    hitwarp::Child child({.arguments = arguments,
                          .environment = {fmt::format(
                              "{}={}", oopdes::detail::edited_folder_variable, order.folder)},
                          .output = nowhere.get(),
                          .errors = errors.writer.get(),
                          .input = input.get(),
                          .program = hitwarp::own_program,
                          .is_guarded = true});
    std::optional<double> stopped_at;
    for (std::optional<int> status; !status && !abandoned.stop_requested();) {
        if (wants_stop_ && !stopped_at) {
            stopped_at = hitwarp::wall_seconds();
            kill(child.id(), SIGTERM);
        }
        if (stopped_at && hitwarp::wall_seconds() > *stopped_at + seconds_to_wind_down)
            kill(child.id(), SIGKILL);
        std::array<pollfd, 2> ends{
            {{errors.reader.get(), POLLIN, 0}, {output.reader.get(), POLLIN, 0}}};
        poll(ends.data(), ends.size(), 20);
        status = child.poll();
        const std::scoped_lock lock(mutex_);
        state_.transcript.add(errors.take());
        state_.output.append(output.take(), 0, longest_output - state_.output.size());
        state_.was_stopped = stopped_at.has_value();
        if (status) state_.report = data_in(report.contents());
        state_.status = status;
    }
}

}  // namespace tools::editor
