// All that a program has read, said and finished. What a full disk does not take waits in memory.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "oopdes/snapshot/head.hpp"
#include "oopdes/snapshot/record_file.hpp"

namespace oopdes::detail {

class Journal {
public:
    using Places = std::vector<std::uint64_t>;

    struct FinishedRun {
        RunKey key;
        Time until = forever;
        Places lines;
        Outcome outcome;

        auto fields() { return std::tie(key, until, lines, outcome); }
    };

    // It reads and checks all of it.
    Journal(const Folder& folder, const Head& head);

    std::vector<std::string> paths() const;
    std::optional<std::string> file(const std::string& path) const;
    void add_file(const std::string& path, const std::string& offer);

    bool has_finished(const RunKey& key) const { return finished_.contains(key); }
    std::set<RunKey> finished_runs() const;
    std::optional<FinishedRun> finished_run(const RunKey& key, Time until) const;
    std::string lines_at(std::uint64_t place) const { return read(place); }

    void add(RunPiece piece);
    // Of a run that is not finished.
    Places& lines_of(const RunKey& key) { return open_runs_[key]; }

    std::uint64_t size() const { return size_; }

    // Both throw unless all is written. The second may be called from another thread.
    void flush();
    void sync() const { file_.sync(); }

private:
    enum class Entry : std::uint8_t { file, lines, run };

    std::uint64_t append(Entry entry, const std::string& bytes);
    std::string read(std::uint64_t place) const;

    RecordFile file_;
    std::uint64_t size_;
    std::map<std::uint64_t, std::string> waiting_;
    bool has_given_up_ = false;
    std::map<std::string, std::uint64_t> files_;
    std::map<RunKey, std::uint64_t> finished_;  // by earlier processes
    std::map<RunKey, Places> open_runs_;
};

}  // namespace oopdes::detail
