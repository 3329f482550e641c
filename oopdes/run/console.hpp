// Where a program's committed lines go, and the progress line on a terminal.
#pragma once

#include <algorithm>
#include <string>

#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "oopdes/report/execution.hpp"
#include "oopdes/run/options.hpp"

namespace oopdes::detail {

// Writes whole lines only. An existing file is left alone until there is something to write.
class LineFile {
public:
    // `shown` bytes have been written by an earlier process. What cannot be written anew skips
    // them.
    LineFile(const std::string& path, int fallback, std::size_t shown = 0);

    std::size_t size() const { return std::max(size_, skipped_); }
    void add(std::string_view line);
    bool is_due() const { return buffer_.size() >= 1U << 16; }
    bool empty() const { return buffer_.empty(); }
    void flush();

private:
    hitwarp::Descriptor file_;
    int descriptor_;
    std::string name_;
    std::string buffer_;
    bool is_stale_;  // still holds what it held before
    std::size_t size_ = 0;
    std::size_t skipped_;
};

// Model time over wall time, in a bounded number of points.
class Course {
public:
    void note(Time time);
    std::vector<Execution::Moment> until(Time end) const;

private:
    double started_ = hitwarp::wall_seconds();
    double step_ = 1e-4;
    std::vector<Execution::Moment> moments_{{0, 0}};
};

class Console final : public Observer {
public:
    explicit Console(const Options& options);

    void begin_run(const Limits& limits);
    void write(Channel channel, std::string_view line) override;
    void progress(Time time, std::uint64_t events) override;

    void progress_of_study(std::size_t done, std::size_t all);
    const Course& course() const { return course_; }

    // Writes what is buffered and removes the progress line.
    void flush();

    // For `shown_variable`.
    std::string shown() const;

private:
    bool is_update_due();
    void show_progress(const std::string& text);
    void clear_progress();

    LineFile output_;
    LineFile trace_;
    bool on_terminal_;
    bool shows_progress_ = false;
    const Limits* limits_ = nullptr;
    Course course_;
    double started_ = hitwarp::wall_seconds();
    double next_update_ = 0;
};

}  // namespace oopdes::detail
