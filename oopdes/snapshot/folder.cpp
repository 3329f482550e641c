#include "oopdes/snapshot/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <map>

#include "lib/error.hpp"
#include "lib/numeric/hash.hpp"
#include "lib/os/draft.hpp"
#include "lib/text/text.hpp"

namespace oopdes::detail {
namespace {

namespace fs = std::filesystem;
using hitwarp::usage_error;

constexpr std::string_view first_line = "Hitwarp snapshot\n";
constexpr std::int64_t format_version = 1;
constexpr const char* lock_file = "hitwarp.lock";

std::map<std::string, std::string> entries_of(std::string_view text) {
    std::map<std::string, std::string> entries;
    for (const std::string_view line : hitwarp::split(text, "\n")) {
        const std::size_t colon = line.find(':');
        if (colon != std::string_view::npos)
            entries[std::string(line.substr(0, colon))] = hitwarp::trim(line.substr(colon + 1));
    }
    return entries;
}

void require_own(const std::string& path) {
    struct stat status{};
    if (stat(path.c_str(), &status) != 0 ||
        (status.st_uid == geteuid() && (status.st_mode & 0022) == 0))
        return;
    usage_error(fmt::format(
        "--resume: '{}' is another user's, or others may write to it, and resuming would run the "
        "program there; if you trust it, make a private copy",
        path));
}

void sync(const std::string& path) {
    const hitwarp::Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (file.get() < 0 || (fsync(file.get()) != 0 && errno != EINVAL))
        hitwarp::system_error("cannot write '" + path + "'");
}

}  // namespace

bool Folder::holds_snapshot() const {
    return access(path_of("manifest").c_str(), F_OK) == 0;
}

void Folder::reject(std::string_view file, std::string_view problem) const {
    usage_error(fmt::format("--resume: the snapshot in '{}' is damaged: its file '{}' {}", path_,
                            file, problem));
}

std::string Folder::read(std::string_view file) const {
    std::error_code ignored;
    if (!fs::is_regular_file(path_of(file), ignored)) reject(file, "is missing");
    require_own(path_of(file));
    return hitwarp::read_file(path_of(file), std::size_t{4} << 30);
}

Manifest Folder::manifest() const {
    require_own(path_);
    const std::string text = read("manifest");
    if (!text.starts_with(first_line)) reject("manifest", "is not one");
    std::map<std::string, std::string> entries = entries_of(text);
    if (hitwarp::parse_integer(entries["format"]).value_or(0) > format_version) {
        usage_error(fmt::format(
            "--resume: the snapshot in '{}' has format {}, and needs a later release than {}",
            path_, entries["format"], HITWARP_VERSION));
    }
    const std::string checked = text.substr(0, text.rfind("checksum:"));
    if (text != fmt::format("{}checksum: {}\n", checked, hitwarp::hash_of(checked)))
        reject("manifest", "does not match its checksum");
    return {entries["model"], entries["program"], entries["command"]};
}

std::string Folder::program() const {
    std::string bytes = read("program");
    if (hitwarp::hash_of(bytes) != manifest().program)
        reject("program", "does not match its checksum");
    return bytes;
}

// The processes of a run that was killed may take a moment to end.
void Folder::lock() {
    lock_.reset(open(path_of(lock_file).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
    if (lock_.get() < 0) hitwarp::system_error("cannot write snapshots to '" + path_ + "'");
    for (int tries = 0; flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
         ++tries) {
        if (tries == 200)
            usage_error(fmt::format("another run is storing snapshots in '{}'", path_));
        poll(nullptr, 0, 10);
    }
}

void Folder::make() {
    std::error_code problem;
    if (fs::exists(path_, problem) && !fs::is_directory(path_, problem))
        usage_error(fmt::format("--snapshot: '{}' is not a folder", path_));
    if (fs::exists(path_, problem) && !fs::is_empty(path_, problem) && !holds_snapshot() &&
        !fs::exists(path_of(lock_file), problem))
        usage_error(
            fmt::format("--snapshot: '{}' holds other files; name a new or empty folder", path_));
    fs::create_directories(path_, problem);
    if (problem) errno = problem.value();
    if (problem || (!holds_snapshot() && chmod(path_.c_str(), 0700) != 0))
        hitwarp::system_error("cannot make the private folder '" + path_ + "' for snapshots");
    lock();
    if (holds_snapshot()) {
        usage_error(fmt::format(
            "--snapshot: '{}' holds a snapshot; go on with --resume, or remove the folder", path_));
    }
}

void Folder::complete(const Manifest& manifest) const {
    const std::string text = fmt::format(
        "{}format: {}\nrelease: {}\nmodel: {}\nprogram: {}\ncommand: {}\n", first_line,
        format_version, HITWARP_VERSION, manifest.model, manifest.program, manifest.command);
    put("manifest", fmt::format("{}checksum: {}\n", text, hitwarp::hash_of(text)));
}

void Folder::copy_from(const Folder& other) const {
    for (const fs::directory_entry& entry : fs::directory_iterator(other.path_)) {
        const std::string name = entry.path().filename();
        if (name != "program" && name != "head" && name != "journal" && !name.starts_with("state-"))
            continue;
        std::error_code problem;
        fs::copy_file(entry.path(), path_of(name), fs::copy_options::overwrite_existing, problem);
        errno = problem.value();
        if (problem || chmod(path_of(name).c_str(), name == "program" ? 0700 : 0600) != 0)
            hitwarp::system_error("cannot write '" + path_of(name) + "'");
        sync(path_of(name));
    }
    put("manifest", other.read("manifest"));
}

void Folder::put(std::string_view file, std::string_view contents, unsigned mode) const {
    hitwarp::Draft draft(path_of("draft"), mode, "'" + path_of(file) + "'");
    draft.write(contents);
    draft.sync();
    draft.replace(path_of(file));
    const hitwarp::Descriptor folder(open(path_.c_str(), O_RDONLY | O_CLOEXEC));
    fsync(folder.get());  // not every file system can
}

void Folder::remove_states_but(std::string_view kept) const {
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
        const std::string name = entry.path().filename();
        if (name.starts_with("state-") && name != kept) unlink(entry.path().c_str());
    }
}

}  // namespace oopdes::detail
