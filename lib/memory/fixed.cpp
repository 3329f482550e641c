#include "lib/memory/fixed.hpp"

#include <alloca.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "lib/error.hpp"
#include "lib/memory/region.hpp"
#include "lib/memory/sanitizers.hpp"
#include "lib/memory/static_memory.hpp"

namespace hitwarp::fixed {

// What the linker and the program provide.
using Constructor = void (*)(int, char**, char**);
[[gnu::visibility("hidden")]] extern const Constructor first_constructor[] asm(
    "__init_array_start");
[[gnu::visibility("hidden")]] extern const Constructor end_of_constructors[] asm(
    "__init_array_end");
[[gnu::visibility("hidden")]] extern const ElfW(Ehdr) program_header asm("__ehdr_start");
[[gnu::weak]] int program_main(int, char**, char**) asm("main");

namespace {

// It is followed by the number of handed options, by those, and by the arguments for `main`.
constexpr std::string_view marker = "--hitwarp-at-fixed-addresses";

constexpr std::uintptr_t stack_top = region::ground_start - (std::size_t{1} << 32);
constexpr std::size_t megabyte = 1 << 20;
constexpr unsigned long current_personality = 0xFFFFFFFF;

struct Start {
    std::span<char*> options;
    std::span<char*> for_main;
    std::size_t stack_size = 0;
    Arena* ground = nullptr;
    std::uint64_t trail = 0;
};
constinit Start start;

bool is_code_movable() {
    return program_header.e_type == ET_DYN;
}

bool set_randomization(bool is_wanted) {
    const auto others = static_cast<unsigned long>(personality(current_personality)) &
                        ~static_cast<unsigned long>(ADDR_NO_RANDOMIZE);
    return personality(others | (is_wanted ? 0 : ADDR_NO_RANDOMIZE)) != -1;
}

bool is_randomized() {
    return (personality(current_personality) & ADDR_NO_RANDOMIZE) == 0;
}

[[noreturn]] void give_up() {
    std::perror("hitwarp: error: cannot start at fixed addresses");
    _exit(static_cast<int>(Status::environment));
}

// The programs that this one starts are randomized again.
void fix_code(char** argv, bool may_point_into_libraries) {
    if (!is_code_movable() && !may_point_into_libraries) return;
    if (!is_randomized()) {
        set_randomization(true);
        return;
    }
    if (set_randomization(false)) execv("/proc/self/exe", argv);
    if (is_code_movable()) give_up();
}

char** arguments_on_ground() {
    outer_arena = start.ground;
    char** copies = new char*[start.for_main.size() + 1]();
    std::ranges::transform(start.for_main, copies, [](const char* argument) {
        const std::size_t size = std::strlen(argument) + 1;
        return static_cast<char*>(std::memcpy(new char[size], argument, size));
    });
    return copies;
}

void look_at_command_line(int argc, char** argv, char** environment);

// The rest of what the C library would have done.
[[noreturn]] void go_on_to_main() {
    const bool has_own = !start.for_main.empty();
    const auto argc = static_cast<int>((has_own ? start.for_main : start.options).size());
    char** argv = has_own ? arguments_on_ground() : start.options.data();
    const std::span all(+first_constructor, +end_of_constructors);
    std::for_each(std::ranges::find(all, &look_at_command_line) + 1, all.end(),
                  [&](Constructor construct) { construct(argc, argv, environ); });
    std::exit(program_main(argc, argv, environ));  // NOLINT(concurrency-mt-unsafe): as after main
}

[[noreturn]] void change_stack() {
    rlimit limit{};
    getrlimit(RLIMIT_STACK, &limit);
    start.stack_size = (std::clamp<rlim_t>(limit.rlim_cur / megabyte, 8, 1024) + 2) * megabyte;
    ucontext_t context;
    if (!region::map_at(stack_top - start.stack_size, start.stack_size) ||
        getcontext(&context) != 0)
        give_up();
    context.uc_stack = {std::bit_cast<void*>(stack_top - start.stack_size), 0, start.stack_size};
    context.uc_link = nullptr;
    makecontext(&context, go_on_to_main, 0);
    setcontext(&context);
    give_up();
}

[[gnu::constructor(101)]] void look_at_command_line(int argc, char** argv, char**) {
    if (argc < 4 || argv[1] != marker || !program_main) return;
    const std::span rest(argv + 3, argv + argc);
    const std::size_t handed = std::strtoul(argv[2], nullptr, 10);
    if (handed == 0 || handed > rest.size()) return;
    fix_code(argv, handed < rest.size());
    const char* const slash = std::strrchr(argv[0], '/');
    prctl(PR_SET_NAME, slash ? slash + 1 : argv[0]);
    start.options = rest.first(handed);
    start.for_main = rest.subspan(handed);
    start.ground = new Arena;
    start.trail = std::bit_cast<std::uintptr_t>(&go_on_to_main);
    region::use_fixed_addresses();
    change_stack();
}

[[gnu::noinline]] void run_with_ground(FunctionRef<void()> work) {
    const OffGround restorer;
    outer_arena = start.ground;
    work();
}

}  // namespace

std::vector<std::string> command_line(const std::vector<std::string>& options,
                                      const std::vector<std::string>& for_main) {
    std::vector<std::string> line{options.at(0), std::string(marker),
                                  std::to_string(options.size())};
    line.insert(line.end(), options.begin(), options.end());
    line.insert(line.end(), for_main.begin(), for_main.end());
    return line;
}

std::string obstacle() {
    if (is_sanitized()) return "the program is built with a sanitizer";
    if (!program_main) return "Hitwarp is not linked into the program itself";
    const std::uintptr_t last = region::threads_end;
    if (!region::map_at(last, region::step)) return "this system has too few addresses";
    munmap(std::bit_cast<void*>(last), region::step);
    if (!is_code_movable() || !is_randomized() ||
        (set_randomization(false) && set_randomization(true)))
        return {};
    return "this system, or its container, insists on random addresses for the program; link it "
           "with -no-pie";
}

bool is_on() {
    return start.ground != nullptr;
}

bool is_main_on_ground() {
    return !start.for_main.empty();
}

std::span<char*> handed_options() {
    return start.options;
}

std::vector<std::string> arguments_for_main() {
    return {start.for_main.begin(), start.for_main.end()};
}

const std::byte* bottom_of_stack_around(const void* address) {
    const std::uintptr_t bottom = stack_top - start.stack_size;
    const bool is_within = reinterpret_cast<std::uintptr_t>(address) - bottom < start.stack_size;
    return is_within ? std::bit_cast<const std::byte*>(bottom) : nullptr;
}

// Of the addresses of their variables only the fourth byte differs, counting down from 0xFE, so it
// is no flag, small number or ASCII letter. That holds for 126 threads with stacks of the usual
// size.
std::span<std::byte> map_thread_stack(std::size_t wanted) {
    constexpr std::size_t step = 16 * megabyte;
    constexpr std::uintptr_t first_top = region::threads_end - step - 0x5A'0000;
    const std::size_t size =
        (std::max(wanted, 8 * megabyte) + all_thread_data().size()) / megabyte * megabyte;
    const std::size_t stride = (size + megabyte + step - 1) / step * step;
    for (std::uintptr_t top = first_top; top - stride > region::stacks_start + region::stacks_size;
         top -= stride) {
        if (region::map_at(top - size, size)) return {std::bit_cast<std::byte*>(top - size), size};
        if (errno != EEXIST) break;
    }
    system_error("cannot make the stack of a thread");
}

// The callers' frames may differ, so it goes on from the next whole megabyte.
[[gnu::noinline]] void run_on_ground(FunctionRef<void()> work) {
    if (!is_on()) return work();
    const auto here = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
    auto* const skipped = static_cast<volatile char*>(alloca(here % (1U << 20) + 16));
    run_with_ground(work);
    *skipped = 0;
}

bool is_on_ground() {
    return outer_arena && outer_arena == start.ground;
}

std::uint64_t trail() {
    return start.trail;
}

void note_on_ground(const void* memory, std::size_t size) {
    constexpr std::uint64_t odd = 0x9E3779B97F4A7C15;
    if (is_on_ground())
        start.trail =
            (std::rotl(start.trail, 5) ^ reinterpret_cast<std::uintptr_t>(memory)) * odd + size;
}

}  // namespace hitwarp::fixed
