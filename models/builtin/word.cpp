// Wang's first broadcast model: 26 processors add up the values of a word's letters, a being 1.
#include <algorithm>

#include "lib/text/text.hpp"
#include "models/builtin/builtin.hpp"
#include "oopdes/devs/devs.hpp"

namespace models {
namespace {

using devs::forever;
using devs::Time;

struct Speaker final : devs::Atomic {
    explicit Speaker(std::string text) : word(std::move(text)) {}

    Time time_advance() const override { return has_spoken ? forever : 0; }
    void output() const override { out.send(word); }
    void internal() override { has_spoken = true; }

    devs::Out<std::string> out{this};
    std::string word;
    bool has_spoken = false;
};

struct Letter final : devs::Atomic {
    explicit Letter(std::int64_t place) : value(place + 1) {}

    Time time_advance() const override { return is_counting ? 1 : forever; }
    void output() const override { out.send(count * value); }
    void internal() override { is_counting = false; }
    void external(Time) override {
        for (const std::string& word : in) count = std::ranges::count(word, 'a' + value - 1);
        is_counting = true;
    }

    devs::In<std::string> in{this};
    devs::Out<std::int64_t> out{this};
    std::int64_t value;
    std::int64_t count = 0;
    bool is_counting = false;
};

struct Letters final : devs::Broadcast<Letter> {
    Letters() : Broadcast(26) {
        couple_all(in, &Letter::in);
        couple_all(&Letter::out, out);
    }

    devs::In<std::string> in{this};
    devs::Out<std::int64_t> out{this};
};

struct Summer final : devs::Atomic {
    Time time_advance() const override { return forever; }
    void external(Time) override {
        for (const std::int64_t value : in) sum += value;
    }
    void report(devs::Totals& totals, Time) const override { totals.count("value", sum); }

    devs::In<std::int64_t> in{this};
    std::int64_t sum = 0;
};

struct Top final : devs::Coupled {
    explicit Top(const std::string& word) {
        auto& speaker = add<Speaker>("speaker", word);
        auto& summer = add<Summer>("summer");
        auto& letters = add<Letters>("letters");
        couple(speaker.out, letters.in);
        couple(letters.out, summer.in);
    }
};

constexpr const char* default_word = "ace";

void run(oopdes::Session& session) {
    devs::Simulation simulation(session);
    simulation.build<Top>(
        "word", hitwarp::lower_case(session.parameter<std::string>("word", default_word)));
    const auto [end, totals] = simulation.run();
    add_values(session, end, {{"value", totals.counted("value")}});
}

}  // namespace

Builtin word() {
    return {"word",
            "a broadcast model that adds up the letters of a word",
            {{"word", default_word, "characters other than a to z count 0"}},
            run};
}

}  // namespace models
