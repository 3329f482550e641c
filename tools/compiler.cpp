#include "tools/compiler.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <vector>

#include "lib/child.hpp"
#include "lib/error.hpp"
#include "lib/files.hpp"
#include "lib/hash.hpp"
#include "lib/text.hpp"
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

std::vector<fs::path> headers() {
    std::vector<fs::path> paths;
    for (const char* layer : {"lib", "oopdes", "hit", "models", "hislang/runtime"}) {
        for (const auto& entry : fs::recursive_directory_iterator(installation().headers / layer)) {
            if (entry.path().extension() == ".hpp") paths.push_back(entry.path());
        }
    }
    std::ranges::sort(paths);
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
    const auto usable = std::ranges::find_if(choices, hitwarp::make_private_folder);
    if (usable != choices.end()) return *usable;
    hitwarp::environment_error(
        fmt::format("cannot use '{}' as a private cache for compiled models; name another folder "
                    "in HITWARP_CACHE",
                    choices[0].string()));
}

void evict_oldest(const fs::path& cache) {
    std::vector<std::pair<fs::file_time_type, fs::path>> entries;
    std::error_code ignored;  // another run may be doing the same
    for (const auto& entry : fs::directory_iterator(cache, ignored)) {
        entries.emplace_back(entry.last_write_time(ignored), entry.path());
    }
    std::ranges::sort(entries, std::greater());
    for (std::size_t i = most_cached_programs; i < entries.size(); ++i)
        fs::remove_all(entries[i].second, ignored);
}

class Workshop {
public:
    explicit Workshop(const fs::path& cache) : folder_(cache / "work-XXXXXX") {
        if (!mkdtemp(folder_.data()))
            hitwarp::system_error("cannot write to '" + cache.string() + "'");
    }
    Workshop(const Workshop&) = delete;
    Workshop& operator=(const Workshop&) = delete;
    ~Workshop() {
        std::error_code ignored;
        fs::remove_all(folder_, ignored);
    }

    std::string file(const char* name) const { return folder_ + "/" + name; }

private:
    std::string folder_;
};

void compile(const std::string& cpp, std::vector<std::string> command, const fs::path& program) {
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

    const hitwarp::Descriptor log(
        open(workshop.file("log").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    const int status =
        hitwarp::Child({command, {"TMPDIR=" + workshop.file("")}, log.get(), log.get()}).wait();
    if (status != 0 || !is_program(workshop.file("model"))) {
        constexpr std::size_t longest_report = 4000;
        hitwarp::environment_error(fmt::format(
            "the C++ compiler '{}' failed, with status {}\n{}", command[0], status,
            hitwarp::read_file(workshop.file("log"), SIZE_MAX).substr(0, longest_report)));
    }
    fs::rename(workshop.file("model"), program);
}

}  // namespace

std::string compiled_program(const std::string& cpp) {
    const std::vector<std::string> compiler = compiler_command();
    const fs::path program = cache_folder() / cache_key(cpp, compiler);
    if (is_program(program)) {
        utimensat(AT_FDCWD, program.c_str(), nullptr, 0);
    } else {
        compile(cpp, compiler, program);
        evict_oldest(program.parent_path());
    }
    return program;
}

}  // namespace tools
