#include "oopdes/run/console.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "lib/os/child.hpp"
#include "lib/os/clock.hpp"
#include "lib/text/text.hpp"

namespace oopdes::detail {
namespace {

constexpr double seconds_between_updates = 0.2;

std::size_t shown_before(std::size_t file) {
    const std::string text = hitwarp::environment_variable(shown_variable);
    const auto sizes = hitwarp::split(text, ",");
    return file < sizes.size()
               ? static_cast<std::size_t>(hitwarp::parse_integer(sizes[file]).value_or(0))
               : 0;
}

std::string duration_text(double seconds) {
    if (seconds < 100) return fmt::format("{:.0f} s", seconds);
    if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
    return fmt::format("{:.3g} h", seconds / 3600);
}

std::string progress_text(Time time, Time until, std::uint64_t events, double elapsed) {
    const std::string rate =
        fmt::format("{:.3g} M events/s", static_cast<double>(events) / elapsed / 1e6);
    if (until == forever || time <= 0) return fmt::format("model time {:.6g}, {}", time, rate);
    return fmt::format("model time {:.6g}, {:.0f}% done, {}, {} left", time, 100 * time / until,
                       rate, duration_text(elapsed * (until - time) / time));
}

}  // namespace

LineFile::LineFile(const std::string& path, int fallback, std::size_t shown)
    : descriptor_(fallback),
      name_(path.empty() ? "the output" : "'" + path + "'"),
      is_stale_(false),
      skipped_(shown) {
    if (path.empty()) return;
    file_.reset(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
    descriptor_ = file_.get();
    struct stat status{};
    if (descriptor_ < 0 || fstat(descriptor_, &status) != 0)
        hitwarp::system_error("cannot write " + name_);
    is_stale_ = S_ISREG(status.st_mode);
    if (is_stale_) skipped_ = 0;
}

void LineFile::add(std::string_view line) {
    size_ += line.size() + 1;
    if (size_ <= skipped_) return;
    buffer_ += line;
    buffer_ += '\n';
}

void LineFile::flush() {
    if (std::exchange(is_stale_, false) && ftruncate(descriptor_, 0) != 0) {
        hitwarp::system_error("cannot write " + name_);
    }
    if (buffer_.empty()) return;
    const off_t whole = file_.get() < 0 ? -1 : lseek(descriptor_, 0, SEEK_CUR);
    try {
        hitwarp::write_all(descriptor_, std::exchange(buffer_, {}), name_);
    } catch (const hitwarp::Error&) {
        // A full disk must not leave half a line.
        if (whole >= 0 && ftruncate(descriptor_, whole) == 0) lseek(descriptor_, whole, SEEK_SET);
        throw;
    }
}

void Course::note(Time time) {
    constexpr std::size_t most_moments = 600;
    const double seconds = hitwarp::wall_seconds() - started_;
    if (seconds < moments_.back().seconds + step_) return;
    moments_.push_back({seconds, time});
    if (moments_.size() < most_moments) return;
    for (std::size_t i = 0; i < most_moments / 2; ++i) moments_[i] = moments_[2 * i];
    moments_.resize(most_moments / 2);
    step_ = 2 * seconds / most_moments;
}

std::vector<Execution::Moment> Course::until(Time end) const {
    std::vector<Execution::Moment> moments = moments_;
    moments.push_back({hitwarp::wall_seconds() - started_, end});
    return moments;
}

Console::Console(const Options& options)
    : output_(options.output_file, options.format == Format::table ? STDOUT_FILENO : STDERR_FILENO,
              shown_before(0)),
      trace_(options.trace_file, -1, shown_before(1)),
      on_terminal_(isatty(STDERR_FILENO) != 0) {}

void Console::begin_run(const Limits& limits) {
    limits_ = &limits;
    course_ = Course();
    started_ = hitwarp::wall_seconds();
    next_update_ = started_ + seconds_between_updates;
}

void Console::write(Channel channel, std::string_view line) {
    if (channel == Channel::data) {
        if (limits_->listener) limits_->listener(line);
        return;
    }
    LineFile& file = channel == Channel::output ? output_ : trace_;
    file.add(line);
    if (file.is_due()) flush();
}

bool Console::is_update_due() {
    const double now = hitwarp::wall_seconds();
    if (now < next_update_) return false;
    next_update_ = now + seconds_between_updates;
    if (!output_.empty()) flush();
    return on_terminal_;
}

void Console::progress(Time time, std::uint64_t events) {
    course_.note(time);
    if (is_update_due())
        show_progress(
            progress_text(time, limits_->until, events, hitwarp::wall_seconds() - started_));
}

void Console::progress_of_study(std::size_t done, std::size_t all) {
    if (!is_update_due()) return;
    const double elapsed = hitwarp::wall_seconds() - started_;
    const double left = elapsed * static_cast<double>(all - done) / static_cast<double>(done);
    show_progress(done == 0
                      ? "running for " + duration_text(elapsed)
                      : fmt::format("{} of {} runs done, {} left", done, all, duration_text(left)));
}

void Console::show_progress(const std::string& text) {
    std::fputs(("\r" + text + "\x1B[K").c_str(), stderr);
    shows_progress_ = true;
}

void Console::clear_progress() {
    if (std::exchange(shows_progress_, false)) std::fputs("\r\x1B[K", stderr);
}

std::string Console::shown() const {
    return fmt::format("{},{}", output_.size(), trace_.size());
}

void Console::flush() {
    clear_progress();
    output_.flush();
    trace_.flush();
}

}  // namespace oopdes::detail
