#include "tools/command/compiler.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <filesystem>
#include <vector>

#include "lib/error.hpp"
#include "lib/numeric/hash.hpp"
#include "lib/os/child.hpp"
#include "lib/os/files.hpp"
#include "lib/text/text.hpp"
#include "oopdes/net/transport/address.hpp"
#include "tools/toolchain.hpp"

namespace tools {
namespace {

namespace fs = std::filesystem;
using hitwarp::environment_variable;
using hitwarp::hash_of;

constexpr std::size_t most_cached_programs = 200;

bool is_program(const fs::path& path) {
    std::error_code ignored;
    return access(path.c_str(), X_OK) == 0 && fs::is_regular_file(path, ignored);
}

fs::path find_program(const std::string& name) {
    if (name.find('/') != std::string::npos) return is_program(name) ? name : "";
    const std::string folders = environment_variable("PATH");
    for (const std::string_view folder : hitwarp::split(folders, ":")) {
        if (!folder.empty() && is_program(fs::path(folder) / name)) return fs::path(folder) / name;
    }
    return {};
}

// The variables may hold several words, as in "ccache g++".
std::vector<std::string> compiler_command() {
    std::string text = environment_variable("HITWARP_CXX");
    if (hitwarp::trim(text).empty()) text = environment_variable("CXX");
    if (hitwarp::trim(text).empty()) {
        if (is_program(toolchain::compiler[0])) return toolchain::compiler;
        text = "c++";  // the installation has moved to another machine
    }
    if (is_program(text) && text.find('/') != std::string::npos) return {text};
    std::vector<std::string> words;
    for (const std::string_view word : hitwarp::split(hitwarp::trim(text), " ")) {
        if (!word.empty()) words.emplace_back(word);
    }
    const fs::path program = find_program(words[0]);
    if (program.empty()) {
        hitwarp::environment_error(fmt::format(
            "the C++ compiler '{}' is not found; install g++, or name a compiler in HITWARP_CXX",
            words[0]));
    }
    words[0] = program;
    return words;
}

struct Installation {
    fs::path libraries;
    fs::path headers;
};

// An installation is found from the command's own place, so it may be moved as a whole.
Installation installation() {
    const fs::path own = fs::path(hitwarp::own_executable()).parent_path();
    const Installation in_build{own.parent_path(), toolchain::source_folder};
    const Installation installed{(own / toolchain::libraries_from_command).lexically_normal(),
                                 (own / toolchain::headers_from_command).lexically_normal()};
    for (const Installation& choice : {installed, in_build}) {
        if (fs::exists(choice.libraries / "libhitwarp.a") && fs::exists(choice.headers / "hit")) {
            return choice;
        }
    }
    hitwarp::environment_error(
        fmt::format("Hitwarp's library and headers are missing from '{}' and '{}'",
                    installed.libraries.string(), installed.headers.string()));
}

fs::path library() {
    return installation().libraries / "libhitwarp.a";
}

// Those that a translation includes.
std::vector<fs::path> headers() {
    const fs::path folder = installation().headers;
    std::vector<fs::path> paths{folder / "hislang/runtime/runtime.hpp"};
    for (std::size_t next = 0; next < paths.size(); ++next) {
        const std::string text = hitwarp::read_file(paths[next]);
        for (const std::string_view line : hitwarp::split(text, "\n")) {
            if (!line.starts_with("#include \"")) continue;
            const fs::path included = folder / hitwarp::split(line, "\"")[1];
            if (std::ranges::find(paths, included) == paths.end()) paths.push_back(included);
        }
    }
    return paths;
}

std::string cache_key(const std::string& cpp, const std::vector<std::string>& compiler) {
    // Asking the compiler for its version would take longer than all the rest of a cached start.
    const auto changed = fs::last_write_time(compiler[0]).time_since_epoch().count();
    std::string all =
        fmt::format("{} {} {} {} {} {}", fmt::join(compiler, " "), fs::file_size(compiler[0]),
                    changed, fmt::join(toolchain::compile_arguments, " "),
                    fmt::join(toolchain::link_arguments, " "), hash_of(cpp));
    all += library().string() + hash_of(hitwarp::read_file(library(), SIZE_MAX));
    for (const fs::path& header : headers()) all += hash_of(hitwarp::read_file(header));
    return hash_of(all);
}

constexpr const char* other_cache = "name another folder in HITWARP_CACHE";

[[noreturn]] void reject_cache(const fs::path& cache, const std::string& problem) {
    hitwarp::environment_error(fmt::format("the cache for compiled models, '{}', {}; {}",
                                           cache.string(), problem, other_cache));
}

// Whether a program that is being written would meet `ulimit -f` before the disk is full.
bool is_held_by_limit(const fs::path& cache) {
    constexpr std::uintmax_t beyond_any_program = std::uintmax_t{256} << 20;
    rlimit limit{};
    std::error_code unknown;
    const std::uintmax_t room = fs::space(cache, unknown).available;
    return !unknown && getrlimit(RLIMIT_FSIZE, &limit) == 0 &&
           limit.rlim_cur < std::min(room, beyond_any_program);
}

// Names the cause if a message, ours or the compiler's, shows that a file has found no room.
void check_room(const fs::path& cache, std::string_view message) {
    for (const int code : {EFBIG, ENOSPC, EDQUOT}) {
        const std::string cause = std::generic_category().message(code);
        if (message.find(cause) == std::string::npos) continue;
        // The GNU linker takes any short write for a full disk.
        if (code == EFBIG || (code == ENOSPC && is_held_by_limit(cache))) {
            hitwarp::environment_error(
                fmt::format("cannot compile the model in '{}': File too large; see 'ulimit -f'",
                            cache.string()));
        }
        reject_cache(cache, "is full: " + cause);
    }
}

bool forbids_programs(const fs::path& folder) {
    struct statvfs status{};
    return statvfs(folder.c_str(), &status) == 0 && (status.f_flag & ST_NOEXEC) != 0;
}

[[noreturn]] void explain_unusable(const fs::path& cache) {
    std::error_code problem;
    fs::create_directories(cache.parent_path(), problem);
    if (!problem && mkdir(cache.c_str(), 0700) != 0) problem.assign(errno, std::generic_category());
    check_room(cache, problem.message());
    if (forbids_programs(cache))
        reject_cache(cache, "is on a file system that is mounted noexec, so they cannot run there");
    hitwarp::environment_error(fmt::format(
        "cannot use '{}' as a private cache for compiled models; {}", cache.string(), other_cache));
}

// Programs from here are run, so nobody else may be able to put one in.
fs::path cache_folder() {
    std::vector<fs::path> choices;
    if (const std::string given = environment_variable("HITWARP_CACHE"); !given.empty()) {
        choices.push_back(fs::absolute(given) / "programs");
    } else {
        const fs::path usual = environment_variable("XDG_CACHE_HOME");
        const fs::path home = environment_variable("HOME");
        if (usual.is_absolute()) choices.push_back(usual / "hitwarp");
        if (home.is_absolute()) choices.push_back(home / ".cache/hitwarp");
        choices.emplace_back(fmt::format("/tmp/hitwarp-{}", geteuid()));
    }
    for (const fs::path& choice : choices) {
        if (hitwarp::make_private_folder(choice) && !forbids_programs(choice)) return choice;
    }
    explain_unusable(choices[0]);
}

// An entry ends with the hash of what comes before, which the loader ignores.
void seal(const std::string& program) {
    const std::string hash = hash_of(hitwarp::read_file(program, SIZE_MAX));
    const hitwarp::Descriptor file(open(program.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (file.get() < 0) hitwarp::system_error("cannot write '" + program + "'");
    hitwarp::write_all(file.get(), hash, "'" + program + "'");
}

bool is_intact(const fs::path& program) {
    if (!is_program(program)) return false;
    try {
        const std::string bytes = hitwarp::read_file(program, SIZE_MAX);
        const std::size_t sealed = bytes.size() - std::min(bytes.size(), hash_of({}).size());
        return bytes.ends_with(hash_of(std::string_view(bytes).substr(0, sealed)));
    } catch (const hitwarp::Error&) {
        return false;
    }
}

// The folder of one compilation. Its maker holds a lock on it, so one without has lost its maker.
class Workshop {
public:
    explicit Workshop(const fs::path& cache) {
        // Another run may clear it away before it is locked.
        do {
            folder_ = cache / (own_prefix() + "XXXXXX");
            if (!mkdtemp(folder_.data()))
                hitwarp::system_error("cannot write to '" + cache.string() + "'");
            lock_.reset(open(folder_.c_str(), O_RDONLY | O_CLOEXEC));
            TEMP_FAILURE_RETRY(flock(lock_.get(), LOCK_EX));
        } while (!fs::exists(folder_));
    }
    Workshop(const Workshop&) = delete;
    Workshop& operator=(const Workshop&) = delete;
    ~Workshop() {
        std::error_code ignored;
        fs::remove_all(folder_, ignored);
    }

    std::string file(const char* name) const { return folder_ + "/" + name; }

    static bool is_one(const fs::path& path) {
        return path.filename().native().starts_with("work-");
    }

    // The locks of other hosts that share the cache may not show here, so theirs go by age.
    static void clear_away_stale(const fs::path& cache) {
        const auto long_ago = fs::file_time_type::clock::now() - std::chrono::hours(24);
        std::error_code ignored;
        for (const auto& entry : fs::directory_iterator(cache, ignored)) {
            if (!is_one(entry)) continue;
            const hitwarp::Descriptor lock(open(entry.path().c_str(), O_RDONLY | O_CLOEXEC));
            const bool is_deserted = entry.path().filename().native().starts_with(own_prefix()) &&
                                     flock(lock.get(), LOCK_EX | LOCK_NB) == 0;
            if (is_deserted || entry.last_write_time(ignored) < long_ago)
                fs::remove_all(entry, ignored);
        }
    }

private:
    static std::string own_prefix() {
        return "work-" + hash_of(oopdes::detail::host_name()).substr(0, 12) + "-";
    }

    std::string folder_;
    hitwarp::Descriptor lock_;
};

void evict_oldest(const fs::path& cache) {
    std::vector<std::pair<fs::file_time_type, fs::path>> entries;
    std::error_code ignored;  // another run may be doing the same
    for (const auto& entry : fs::directory_iterator(cache, ignored)) {
        if (!Workshop::is_one(entry))
            entries.emplace_back(entry.last_write_time(ignored), entry.path());
    }
    std::ranges::sort(entries, std::greater());
    for (std::size_t i = most_cached_programs; i < entries.size(); ++i)
        fs::remove_all(entries[i].second, ignored);
}

// A build folder has the headers in the parsed form of the compiler that built it.
void add_parsed_prelude(std::vector<std::string>& command) {
    const fs::path prelude = installation().libraries / "tools/prelude.hpp";
    std::error_code missing;
    const auto parsed_at = fs::last_write_time(prelude.string() + ".gch", missing);
    const auto is_older = [&](const fs::path& path) {
        return fs::last_write_time(path) <= parsed_at;
    };
    if (!missing && command == toolchain::compiler && std::ranges::all_of(headers(), is_older))
        command.insert(command.end(), {"-include", prelude});
}

void compile(const std::string& cpp, std::vector<std::string> command, const fs::path& program) {
    add_parsed_prelude(command);
    const Workshop workshop(program.parent_path());
    hitwarp::write_file(workshop.file("model.cpp"), cpp);
    command.insert(command.end(), toolchain::compile_arguments.begin(),
                   toolchain::compile_arguments.end());
    command.insert(command.end(), {"-I", installation().headers, workshop.file("model.cpp"),
                                   library(), "-o", workshop.file("model")});
    // That is where the program looks for the MPI module.
    command.insert(command.end(), {"-Xlinker", "-rpath", "-Xlinker", installation().libraries});
    command.insert(command.end(), toolchain::link_arguments.begin(),
                   toolchain::link_arguments.end());

    // `check_room` needs the messages even if the disk is full, and needs them in English.
    const hitwarp::MemoryFile log;
    const int status = hitwarp::Child({.arguments = command,
                                       .environment = {"TMPDIR=" + workshop.file(""), "LC_ALL=C"},
                                       .output = log.get(),
                                       .errors = log.get(),
                                       .is_guarded = true})
                           .wait();
    if (status != 0 || !is_program(workshop.file("model"))) {
        constexpr std::size_t longest_report = 4000;
        hitwarp::environment_error(fmt::format("the C++ compiler '{}' failed, with status {}\n{}",
                                               command[0], status,
                                               log.contents().substr(0, longest_report)));
    }
    seal(workshop.file("model"));
    if (fs::is_directory(program)) fs::remove_all(program);
    fs::rename(workshop.file("model"), program);
}

}  // namespace

std::string compiled_program(const std::string& cpp) {
    const std::vector<std::string> compiler = compiler_command();
    const fs::path cache = cache_folder();
    const fs::path program = cache / cache_key(cpp, compiler);
    Workshop::clear_away_stale(cache);
    if (is_intact(program)) {
        utimensat(AT_FDCWD, program.c_str(), nullptr, 0);
        return program;
    }
    try {
        compile(cpp, compiler, program);
    } catch (const std::runtime_error& problem) {
        check_room(cache, problem.what());
        throw;
    }
    evict_oldest(cache);
    return program;
}

}  // namespace tools
