// Where a program's committed lines go, and the progress line on a terminal.
#pragma once

#include <string>

#include "lib/files.hpp"
#include "oopdes/run/options.hpp"

namespace oopdes::detail {

// Writes whole lines only. An existing file is left alone until there is something to write.
class LineFile {
public:
    LineFile(const std::string& path, int fallback);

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
};

class Console final : public Observer {
public:
    explicit Console(const Options& options);

    void begin_run(const Limits& limits);
    void write(Channel channel, std::string_view line) override;
    void progress(Time time, std::uint64_t events) override;

    // Writes what is buffered and removes the progress line.
    void flush();

private:
    void clear_progress();

    LineFile output_;
    LineFile trace_;
    bool on_terminal_;
    bool shows_progress_ = false;
    const Limits* limits_ = nullptr;
    double started_ = 0;
    double next_update_ = 0;
};

}  // namespace oopdes::detail
