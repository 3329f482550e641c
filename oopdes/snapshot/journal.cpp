#include "oopdes/snapshot/journal.hpp"

#include "lib/os/interrupt.hpp"

namespace oopdes::detail {

Journal::Journal(const Folder& folder, const Head& head)
    : file_(folder, "journal", head.salt, head.journal_size), size_(head.journal_size) {
    for (std::uint64_t next = 0; next < size_;) {
        hitwarp::check_interrupt();
        const std::uint64_t place = next;
        const std::string record = file_.read(next);
        hitwarp::Reader reader(record);
        const auto entry = reader.read<Entry>();
        if (entry == Entry::file) files_[reader.read<std::string>()] = place;
        if (entry == Entry::run) finished_[reader.read<RunKey>()] = place;
    }
}

std::uint64_t Journal::append(Entry entry, const std::string& bytes) {
    constexpr std::uint64_t most_waiting = std::uint64_t{1} << 30;
    const std::uint64_t place = size_;
    if (has_given_up_) return place;
    size_ +=
        RecordFile::bytes_before_record + (waiting_[place] = hitwarp::encode(entry) + bytes).size();
    try {
        flush();
    } catch (const hitwarp::Error&) {  // the next snapshot tries again, and says so
        has_given_up_ = size_ - file_.size() > most_waiting;
    }
    return place;
}

void Journal::flush() {
    if (has_given_up_) hitwarp::environment_error("more than 1 GB of output has found no room");
    for (; !waiting_.empty(); waiting_.erase(waiting_.begin()))
        file_.append(waiting_.begin()->second);
}

std::string Journal::read(std::uint64_t place) const {
    const auto waiting = waiting_.find(place);
    return (waiting == waiting_.end() ? file_.read(place) : waiting->second).substr(sizeof(Entry));
}

std::vector<std::string> Journal::paths() const {
    std::vector<std::string> all;
    all.reserve(files_.size());
    for (const auto& [path, place] : files_) all.push_back(path);
    return all;
}

std::optional<std::string> Journal::file(const std::string& path) const {
    const auto found = files_.find(path);
    if (found == files_.end()) return std::nullopt;
    return read(found->second).substr(hitwarp::encoded_size(path));
}

void Journal::add_file(const std::string& path, const std::string& offer) {
    if (!has_given_up_) files_[path] = append(Entry::file, hitwarp::encode(path) + offer);
}

std::set<RunKey> Journal::finished_runs() const {
    std::set<RunKey> keys;
    for (const auto& [key, place] : finished_) keys.insert(key);
    return keys;
}

std::optional<Journal::FinishedRun> Journal::finished_run(const RunKey& key, Time until) const {
    const auto found = finished_.find(key);
    if (found == finished_.end()) return std::nullopt;
    auto run = hitwarp::Reader(read(found->second)).read<FinishedRun>();
    return run.until == until ? std::optional(std::move(run)) : std::nullopt;
}

void Journal::add(RunPiece piece) {
    Places& lines = lines_of(piece.key);
    if (piece.is_first) lines.clear();
    if (!piece.lines.empty()) lines.push_back(append(Entry::lines, piece.lines));
    if (!piece.outcome) return;
    append(Entry::run,
           hitwarp::encode(FinishedRun{piece.key, piece.until, lines, std::move(*piece.outcome)}));
    open_runs_.erase(piece.key);
}

}  // namespace oopdes::detail
