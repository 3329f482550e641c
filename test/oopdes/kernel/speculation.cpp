// Runs the action that `--set action=NAME` names in an event that a parallel run is sure to undo,
// and then once more. With `--set ready=false` the state is wrong the second time too.
#undef NDEBUG
#include <array>
#include <atomic>
#include <cassert>
#include <functional>
#include <iomanip>
#include <locale>
#include <map>
#include <mutex>
#include <regex>
#include <sstream>
#include <thread>

#include "oopdes/oopdes.hpp"

int from_library_table();

namespace {

struct Commas : std::numpunct<char> {
    char do_thousands_sep() const override { return ','; }
    std::string do_grouping() const override { return "\3"; }
};

struct alignas(128) Wide {
    int value;
};

thread_local const std::map<std::string, std::vector<std::string>> names{
    {"first", {std::string(40, 'a')}}, {"second", {"short", std::string(20, 'b')}}};
const std::locale commas(std::locale::classic(), new Commas);

template <class T>
std::string printed(const std::locale& locale, const T& value) {
    std::ostringstream stream;
    stream.imbue(locale);
    stream << value;
    return stream.str();
}

void throw_unless(bool ready) {
    if (!ready) throw std::runtime_error("not ready");
}

using Action = std::function<std::string(bool ready)>;

const std::map<std::string, Action> tables{
    {"global_locale", [](bool) { return printed({}, 1234); }},
    {"own_locale", [](bool) { return printed(commas, 1234567); }},
    {"money", [](bool) { return printed(commas, std::put_money(1234)); }},
    {"thread_local",
     [](bool) {
         static thread_local const std::vector<int> table{1, 2, 3};
         return std::to_string(table[1] + table.size());
     }},
    {"aligned",
     [](bool) {
         static thread_local const std::vector<Wide> table{{1}, {2}};
         return std::to_string(table[1].value + reinterpret_cast<std::size_t>(table.data()) % 128);
     }},
    {"nested", [](bool) { return names.at("second").at(1); }},
    {"once",
     [](bool) {
         static std::once_flag flag;
         static std::vector<int> table;
         std::call_once(flag, [] { table = {1, 2, 3}; });
         return std::to_string(table[1]);
     }},
    {"regex", [](bool) { return std::regex_replace("a12", std::regex("[[:digit:]]+"), "b"); }},
    {"library", [](bool) { return std::to_string(from_library_table()); }},
    {"by_hand",
     [](bool) {
         static const int* table = nullptr;
         if (!table) table = new int(2);
         return std::to_string(*table);
     }},
};

// NOLINTBEGIN(concurrency-mt-unsafe)
const std::map<std::string, std::function<void(bool ready)>> crashes{
    {"assert", [](bool ready) { assert(ready); }},
    {"abort", [](bool ready) { ready ? void() : std::abort(); }},
    {"trap", [](bool ready) { ready ? void() : __builtin_trap(); }},
    {"exit", [](bool ready) { ready ? void() : std::exit(7); }},
    {"noexcept", [](bool ready) noexcept { throw_unless(ready); }},
};
// NOLINTEND(concurrency-mt-unsafe)

std::atomic<bool> has_run_ahead = false;

struct Slow : oopdes::SimProcess {
    explicit Slow(bool waits) : waits(waits) {}
    void start() override { send(id(), 1); }
    void handle(const oopdes::Message&) override {
        while (waits && !has_run_ahead) std::this_thread::yield();
        send(id() + 1, 1, 1);
    }

    bool waits;
};

// A process, so that it also shows whether one can still wait after the crash.
struct Fast : oopdes::Process {
    Fast(std::string action, bool gets_ready) : action(std::move(action)), gets_ready(gets_ready) {}

    void body() override {
        send(id(), 5);
        while (receive().kind() == 1) {
            is_ready = gets_ready;
            litter.assign(50, std::vector<int>(3, 99));
            for (std::size_t size = 1; size < 100; ++size) litter.emplace_back(size, 0x41414141);
        }
        has_run_ahead = true;
        if (crashes.contains(action)) crashes.at(action)(is_ready);
        write_line(tables.contains(action) ? tables.at(action)(is_ready) : "survived");
    }

    std::string action;
    bool gets_ready;
    bool is_ready = false;
    std::vector<std::vector<int>> litter;  // overwrites what the undone event has allocated
};

}  // namespace

int main(int argc, char** argv) {
    std::locale::global(std::locale(std::locale::classic(), new Commas));
    return oopdes::run(argc, argv, [](oopdes::Session& session) {
        const auto action = session.constant<std::string>("action", "");
        const bool gets_ready = session.constant("ready", true);
        oopdes::World world(session.seed());
        world.add<Slow>("slow", session.plan().lsms > 1);
        world.add<Fast>("fast", action, gets_ready);
        session.simulate(world, {});
    });
}
