#include "lib/os/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <tuple>

#include "lib/error.hpp"
#include "lib/os/child.hpp"
#include "lib/os/draft.hpp"
#include "lib/text/text.hpp"

namespace hitwarp {
namespace {

[[noreturn]] void cannot_read(const std::string& path) {
    usage_error(fmt::format("cannot read '{}': {}", path, std::generic_category().message(errno)));
}

// After a read or a write has failed. It waits until a non-blocking descriptor is ready.
bool may_try_again(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    pollfd ready{descriptor, event, 0};
    return poll(&ready, 1, -1) >= 0 || errno == EINTR;
}

void write_in_place(const std::string& path, std::string_view contents, mode_t mode,
                    const std::string& name) {
    const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode));
    if (file.get() < 0) system_error("cannot write " + name);
    write_all(file.get(), contents, name);
}

std::string draft_path_for(const std::string& target) {
    return fmt::format("{}.{}.tmp", target, getpid());
}

}  // namespace

void Descriptor::reset(int number) {
    if (number_ >= 0) close(number_);
    number_ = number;
}

std::string read_file(const std::string& path, std::size_t largest) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (file.get() < 0) cannot_read(path);
    std::string contents;
    std::array<char, 1 << 16> buffer{};
    for (;;) {
        const ssize_t count = read(file.get(), buffer.data(), buffer.size());
        if (count == 0) return contents;
        if (count < 0 && !may_try_again(file.get(), POLLIN)) cannot_read(path);
        if (count > 0) contents.append(buffer.data(), static_cast<std::size_t>(count));
        if (contents.size() > largest) {
            usage_error(fmt::format("'{}' is larger than {} MB", path, largest >> 20));
        }
    }
}

bool try_write_all(int descriptor, std::string_view text) {
    while (!text.empty()) {
        const ssize_t count = write(descriptor, text.data(), text.size());
        if (count < 0 && !may_try_again(descriptor, POLLOUT)) return false;
        if (count > 0) text.remove_prefix(static_cast<std::size_t>(count));
    }
    return true;
}

void write_all(int descriptor, std::string_view text, const std::string& name) {
    if (try_write_all(descriptor, text)) return;
    rlimit limit{};
    if (errno == EFBIG && getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        environment_error(
            fmt::format("cannot write {}: File too large; 'ulimit -f' allows only {} bytes", name,
                        limit.rlim_cur));
    }
    system_error("cannot write " + name);
}

void write_file(const std::string& path, std::string_view contents, unsigned mode) {
    namespace fs = std::filesystem;
    const std::string name = "'" + path + "'";
    std::error_code ignored;
    const fs::file_status status = fs::symlink_status(path, ignored);
    if (fs::exists(status) && !fs::is_regular_file(status)) {
        write_in_place(path, contents, mode, name);
        return;
    }
    Draft draft(draft_path_for(path), mode, name);
    draft.write(contents);
    draft.replace(path);
}

void replace_file(const std::string& path, std::string_view contents) {
    const std::string name = "'" + path + "'";
    std::error_code missing;
    const std::filesystem::path real = std::filesystem::canonical(path, missing);
    const std::string target = missing ? path : real.native();
    struct stat old{};
    const bool exists = stat(target.c_str(), &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) usage_error("cannot write " + name + ": it is not a file");
    if (exists && access(target.c_str(), W_OK) != 0) system_error("cannot write " + name);
    Draft draft(draft_path_for(target), exists ? 0600 : 0666, name);
    if (exists) {
        // Only the superuser may give a file away, and some file systems know no permissions.
        std::ignore = fchown(draft.descriptor(), old.st_uid, old.st_gid);
        fchmod(draft.descriptor(), old.st_mode & 0777);
    }
    draft.write(contents);
    draft.sync();
    draft.replace(target);
}

MemoryFile::MemoryFile(std::string_view contents)
    : Descriptor(memfd_create("hitwarp", MFD_CLOEXEC)) {
    if (get() < 0) system_error("cannot make a file in memory");
    write_all(get(), contents, "a file in memory");
    lseek(get(), 0, SEEK_SET);
}

std::string MemoryFile::contents() const {
    return read_file(fmt::format("/proc/self/fd/{}", get()), SIZE_MAX);
}

bool make_private_folder(const std::string& path) {
    std::error_code ignored;
    std::filesystem::create_directories(std::filesystem::path(path).parent_path(), ignored);
    mkdir(path.c_str(), 0700);
    struct stat status{};
    return lstat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
           status.st_uid == geteuid() && (status.st_mode & 0077) == 0 &&
           access(path.c_str(), W_OK) == 0;
}

// /tmp often lies in memory itself.
std::string temporary_folder() {
    const std::string given = environment_variable("TMPDIR");
    return !given.empty() ? given : access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

void require_within(const std::string& folder, const std::string& path) {
    namespace fs = std::filesystem;
    std::error_code problem;
    const fs::path real = fs::weakly_canonical(fs::absolute(path), problem);
    const fs::path inner = real.lexically_relative(fs::weakly_canonical(folder));
    if (problem || inner.empty() || *inner.begin() == ".." || path.find('\0') != std::string::npos)
        usage_error(fmt::format("'{}' lies outside the model's folder", path));
}

bool same_file(const std::string& a, const std::string& b) {
    std::error_code missing;
    return std::filesystem::equivalent(a, b, missing);
}

void require_writable(const std::string& path) {
    std::error_code ignored;
    const std::string folder = std::filesystem::path(path).parent_path() / ".";
    const bool is_folder = std::filesystem::is_directory(path, ignored);
    if (!is_folder && (access(path.c_str(), W_OK) == 0 || access(folder.c_str(), W_OK) == 0))
        return;
    if (is_folder) errno = EISDIR;
    system_error("cannot write '" + path + "'");
}

void protect_source(const std::string& source, const std::string& target) {
    if (!same_file(source, target) || !std::filesystem::is_regular_file(target)) return;
    usage_error(fmt::format("'{}' is part of the model and would be overwritten", target));
}

std::string path_in_any_case(const std::string& path) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    fs::path found;
    for (const fs::path& part : fs::path(path)) {
        fs::path best = part;
        if (!fs::exists(found / part, ignored)) {
            for (const auto& entry : fs::directory_iterator(found.empty() ? "." : found, ignored)) {
                const fs::path name = entry.path().filename();
                if (lower_case(name.native()) == lower_case(part.native()) &&
                    (best == part || name < best))
                    best = name;
            }
        }
        found /= best;
    }
    return fs::exists(found, ignored) ? found.native() : path;
}

}  // namespace hitwarp
