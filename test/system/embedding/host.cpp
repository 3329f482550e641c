// A host program with a malloc, signal handlers and threads of its own, and two translations.
#include <doctest/doctest.h>
#include <malloc.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <future>

#include "lib/memory/sanitizers.hpp"
#include "office.hit.hpp"
#include "oopdes/embed.hpp"
#include "oopdes/report/writer.hpp"

#define HITWARP_NO_MAIN
#define HITWARP_NAMESPACE chime
#include "clock.hit.hpp"

namespace {

std::atomic<std::size_t> own_mallocs = 0;

}  // namespace

#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* malloc(std::size_t size) noexcept {
    ++own_mallocs;
    return __libc_malloc(size);
}
#endif

namespace {

using hitwarp::Status;
using oopdes::Record;
using oopdes::Setup;

struct Town : hit::Component {
    explicit Town(oopdes::Session& session)
        : mishap(session.parameter<std::string>("mishap", "")),
          talks(session.parameter("talks", false)) {
        if (mishap == "constructor") throw std::runtime_error("a mishap of the constructor");
    }

    void begin() override {
        every([this] { return random().negexp(0.5); }, [this] { create(visit); });
    }

    void go() {
        offices[random().randint(1, 8)].attend();
        if (talks) write_line("back at " + std::to_string(now()));
        if (now() < 100) return;
        if (mishap == "exception") throw std::runtime_error("a mishap of a process");
        if (mishap == "crash") *nowhere = 1;
        if (mishap == "nesting") oopdes::simulate({}, [](oopdes::Session&) {});
    }

    std::string mishap;
    bool talks;
    volatile int* nowhere = nullptr;
    hit::Parts<model::OfficeType> offices{this, "office", {1, 8}};
    hit::Service<void()> visit{this, "visit", [this] { go(); }};
};

Setup on(std::uint32_t lsms, double until = 2000) {
    Setup setup;
    setup.plan.lsms = lsms;
    setup.settings.until = until;
    return setup;
}

Record run_town(const Setup& setup) {
    return oopdes::simulate(setup, [](oopdes::Session& session) {
        hs::define_constants(session, model::DefineConstants);
        hit::evaluate<Town>(session);
    });
}

Record run_clock(const Setup& setup) {
    return oopdes::simulate(setup, [](oopdes::Session& session) {
        hs::define_constants(session, chime::DefineConstants);
        chime::Experiment();
    });
}

std::string results_of(const Setup& setup) {
    return oopdes::detail::as_json(run_town(setup).results, {});
}

void check_error(const std::function<void()>& action, Status status, const std::string& words) {
    try {
        action();
        FAIL("no error says: ", words);
    } catch (const hitwarp::Error& error) {
        const std::string message = error.what();
        CAPTURE(message);
        CHECK(error.status() == status);
        CHECK(message.find(words) != std::string::npos);
    }
}

std::ptrdiff_t entries_in(const char* folder) {
    return std::distance(std::filesystem::directory_iterator(folder), {});
}

TEST_CASE("settings from code reach own and translated components") {
    const Record record = run_town(on(1, 200'000).set("Minutes", 8.0).set("talks", false));
    // Eight M/M/1 queues, each at a load of 0.5 / 8 * 8.
    CHECK(record.measure("m", "TurnaroundTime").mean == doctest::Approx(16).epsilon(0.05));
    CHECK(record.results.at(0).model_time == 200'000);
    CHECK(record.counters.committed_events > 100'000);
    check_error([&] { record.measure("m", "thruput"); }, Status::usage, "'throughput at m'");
    check_error([&] { record.measure("m", "throughput", 1); }, Status::usage, "no result 1");
}

TEST_CASE("threads run one translation at once, each with its own constants") {
    const auto setup_of = [](int number, std::uint32_t lsms) {
        Setup setup = on(lsms, 20'000).set("minutes", 1 + number).set("clerks", 1 + number % 2);
        setup.settings.seed = number;
        setup.plan.map = number % 2 == 0 ? "auto" : "hierarchy";
        return setup;
    };
    std::vector<std::future<std::string>> together;
    together.reserve(6);
    for (int i = 0; i < 6; ++i)
        together.push_back(std::async(std::launch::async, results_of, setup_of(i, 1 + i % 3)));
    for (int i = 0; i < 6; ++i) CHECK(together[i].get() == results_of(setup_of(i, 1)));
}

TEST_CASE("a whole experiment runs, in a namespace of its own") {
    CHECK(run_clock({}).lines == std::vector<std::string>{"7 1", "7 2", "7 3"});
    CHECK(run_clock(Setup().set("strokes", "[9]").set("last", 1)).lines.at(0) == "7 9");
    try {
        run_clock(Setup().set("last", 4));
        FAIL("the index is out of range");
    } catch (const hitwarp::Error& error) {
        CHECK(error.place().line == 11);
    }
}

TEST_CASE("errors are exceptions, and leave nothing behind") {
    const std::string usual = results_of(on(1));
    for (const std::uint32_t lsms : {1, 2}) {
        const auto fails = [&](const char* name, auto value, Status status, const char* words) {
            check_error([&] { run_town(on(lsms).set(name, value)); }, status, words);
            CHECK(results_of(on(lsms)) == usual);
        };
        fails("mishap", "constructor", Status::model, "a mishap of the constructor");
        fails("mishap", "exception", Status::model, "a mishap of a process (at model time 10");
        fails("mishap", "nesting", Status::usage, "from within another");
        fails("minutes", -1, Status::model, "in m.office[");
        fails("clerks", 1.5, Status::usage, "not a whole number");
        fails("clerk", 2, Status::usage, "did you mean 'clerks'");
    }
    check_error([] { oopdes::simulate(on(1), hit::evaluate<Town>); }, Status::usage,
                "call hs::define_constants");
}

TEST_CASE("a bad setup is refused") {
    const auto refuses = [](void (*spoil)(Setup&), const char* words) {
        Setup setup = on(2);
        spoil(setup);
        check_error([&] { run_town(setup); }, Status::usage, words);
    };
    refuses([](Setup& s) { s.plan.lsms = 0; }, "plan.lsms");
    refuses([](Setup& s) { s.plan.nodes = 2; }, "plan.nodes");
    refuses([](Setup& s) { s.plan.gvt_interval = 0; }, "plan.gvt_interval");
    refuses([](Setup& s) { s.plan.optimism = std::nan(""); }, "plan.optimism");
    refuses([](Setup& s) { s.settings.until = -1; }, "settings.until");
    refuses([](Setup& s) { s.plan.protocol = "timewrap"; }, "did you mean 'timewarp'");
    refuses([](Setup& s) { s.plan.map = "m.shop=1"; }, "no part 'm.shop'");
}

TEST_CASE("lines and warnings reach the host, on its own thread") {
    const Record kept = run_town(on(1).set("talks", true));
    Setup setup = on(2).set("talks", true);
    std::vector<std::string> heard;
    std::size_t traced = 0;
    const std::thread::id caller = std::this_thread::get_id();
    setup.on_line = [&](std::string_view line) {
        if (std::this_thread::get_id() == caller) heard.emplace_back(line);
    };
    setup.on_trace = [&](std::string_view) { ++traced; };
    const Record record = run_town(setup);
    CHECK(heard.size() > 500);
    CHECK(heard == kept.lines);
    CHECK(record.lines.empty());
    CHECK(traced == record.counters.committed_events);
    const Record overloaded = run_town(on(1, 20'000).set("minutes", 40));
    CHECK(std::ranges::any_of(overloaded.warnings, [](const Record::Warning& warning) {
        return warning.message.find("grow without bound") != std::string::npos;
    }));
}

TEST_CASE("the host ends a run, from another thread or with an exception") {
    struct Enough {};
    for (const std::uint32_t lsms : {1, 2}) {
        Setup setup = on(lsms, 1e15);
        std::stop_source source;
        setup.stop = source.get_token();
        auto run = std::async(std::launch::async, run_town, setup);
        CHECK(run.wait_for(std::chrono::milliseconds(50)) == std::future_status::timeout);
        source.request_stop();
        check_error([&] { run.get(); }, Status::interrupted, "interrupted");

        setup = on(lsms, 1e15).set("talks", true);
        setup.on_line = [](std::string_view) { throw Enough(); };
        CHECK_THROWS_AS(run_town(setup), Enough);
    }
}

// NOLINTBEGIN(concurrency-mt-unsafe): rand() is the subject
TEST_CASE("the host keeps its signals, rand, rounding and malloc") {
    const auto actions = [] {
        std::vector<std::pair<void (*)(int), int>> all;
        for (int signal = 1; signal < SIGRTMIN - 2; ++signal) {
            struct sigaction action{};
            sigaction(signal, nullptr, &action);
            all.emplace_back(action.sa_handler, action.sa_flags & (SA_RESTART | SA_RESETHAND));
        }
        return all;
    };
    const std::string usual = results_of(on(1, 20'000));
    std::srand(5);
    const int first_random = std::rand();
    std::srand(5);
    std::signal(SIGTERM, [](int) {});
    const auto before = actions();
    Setup setup = on(2, 20'000);
    setup.plan.map = "auto";

    own_mallocs = 0;
    std::fesetround(FE_UPWARD);
    const Record record = run_town(setup);
    CHECK(std::fegetround() == FE_UPWARD);
    std::fesetround(FE_TONEAREST);
    CHECK((own_mallocs > 100 || hitwarp::is_sanitized()));
    CHECK(oopdes::detail::as_json(record.results, {}) == usual);
    CHECK(actions() == before);
    CHECK(std::rand() == first_random);
    std::signal(SIGTERM, SIG_DFL);
}
// NOLINTEND(concurrency-mt-unsafe)

TEST_CASE("many runs, failed ones too, use up nothing" * doctest::skip(hitwarp::is_sanitized())) {
    const auto round = [] {
        for (int i = 0; i < 100; ++i) {
            run_town(on(1 + i % 2, 200));
            CHECK_THROWS(run_town(on(1 + i % 2).set("mishap", "exception")));
        }
        return mallinfo2().uordblks;
    };
    const auto files = entries_in("/proc/self/fd");
    const std::size_t bytes = round();
    CHECK(round() < bytes + 50'000);
    CHECK(entries_in("/proc/self/fd") == files);
}

TEST_CASE("when asked, a model's crash is an error, and any other is the host's" *
          doctest::skip(hitwarp::is_sanitized())) {
    const pid_t child = fork();
    if (child == 0) {
        static volatile std::sig_atomic_t errors = 0;
        std::signal(SIGSEGV, [](int) { _exit(40 + errors); });
        oopdes::catch_model_crashes();
        for (const std::uint32_t lsms : {1, 2}) {
            try {
                run_town(on(lsms).set("mishap", "crash"));
            } catch (const hitwarp::Error&) {
                errors = errors + 1;
            }
        }
        std::raise(SIGSEGV);
        _exit(0);
    }
    int status = 0;
    waitpid(child, &status, 0);
    CHECK(WEXITSTATUS(status) == 42);
}

}  // namespace
