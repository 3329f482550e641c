#include "oopdes/study/backlog.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <tuple>

#include "lib/error.hpp"
#include "lib/os/files.hpp"

namespace oopdes::detail {
namespace {

constexpr std::size_t most_in_memory = std::size_t{8} << 20;
constexpr std::size_t usual_file_size = std::size_t{64} << 20;

}  // namespace

// Space is given back a file at a time, which is far quicker than cutting holes into one.
struct Backlog::File {
    File() {
        const std::string folder = hitwarp::temporary_folder();
        name = fmt::format("the waiting lines of later runs to '{}' (see TMPDIR)", folder);
        std::string path = folder + "/hitwarp-XXXXXX";
        descriptor.reset(mkostemp(path.data(), O_CLOEXEC));
        if (descriptor.get() < 0) hitwarp::system_error("cannot write " + name);
        unlink(path.c_str());
    }
    File(const File&) = delete;
    File& operator=(const File&) = delete;

    // Closing would not free it: jobs that have started meanwhile have it open too.
    ~File() { std::ignore = ftruncate(descriptor.get(), 0); }

    hitwarp::Descriptor descriptor;
    std::string name;
    std::size_t size = 0;
};

void Backlog::add(Place place, std::string bytes) {
    const std::size_t size = bytes.size();
    if (bytes_in_memory_ + size <= most_in_memory) {
        bytes_in_memory_ += size;
        pieces_.emplace(place, Piece{std::move(bytes), nullptr, 0, size});
        return;
    }
    // The files grow with the backlog, so that there are never many.
    std::shared_ptr<File> file = newest_.lock();
    if (!file || file->size >= std::max(usual_file_size, bytes_in_files_ / 8))
        newest_ = file = std::make_shared<File>();
    hitwarp::write_all(file->descriptor.get(), bytes, file->name);
    pieces_.emplace(place, Piece{{}, file, file->size, size});
    file->size += size;
    bytes_in_files_ += size;
}

void Backlog::release(Place place, hitwarp::FunctionRef<void(std::string_view)> hear) {
    for (auto at = pieces_.lower_bound(place); at != pieces_.end() && at->first == place;)
        hear(take(pieces_.extract(at++).mapped()));
}

void Backlog::drop(std::uint64_t trial) {
    for (auto at = pieces_.lower_bound({trial, 0}); at != pieces_.end() && at->first.first == trial;
         at = pieces_.erase(at))
        (at->second.file ? bytes_in_files_ : bytes_in_memory_) -= at->second.size;
}

std::string Backlog::take(Piece& piece) {
    (piece.file ? bytes_in_files_ : bytes_in_memory_) -= piece.size;
    if (!piece.file) return std::move(piece.bytes);
    std::string bytes(piece.size, '\0');
    const ssize_t count = TEMP_FAILURE_RETRY(pread(piece.file->descriptor.get(), bytes.data(),
                                                   piece.size, static_cast<off_t>(piece.start)));
    if (count != static_cast<ssize_t>(piece.size))
        hitwarp::system_error("cannot read back the waiting lines of later runs");
    return bytes;
}

}  // namespace oopdes::detail
