// A protocol of one's own: each LSM asks the others how far it may go, and only when it is stuck.
// Run it with --lsms 2 --protocol asking.
#include <algorithm>
#include <map>

#include "oopdes/oopdes.hpp"
#include "oopdes/protocol/filter.hpp"

using oopdes::Key;
using oopdes::Time;

class Asking : public oopdes::Filter {
    enum class Kind : char { question, answer };

    void initialize() override {
        for (const auto lsm : site().other_lsms()) promised[lsm] = 0;
    }

    // What the others have promised, or what follows from the global minimum.
    Key safe() const {
        Time least = oopdes::forever;
        for (const auto& [lsm, time] : promised) least = std::min(least, time);
        return std::max(Key::first_at(least), site().safe_by_gvt());
    }

    Key get_next_event(const Key& next) override {
        if (next >= safe() && awaited == 0) {
            for (const auto lsm : site().other_lsms()) send(lsm, Kind::question);
            awaited = promised.size();
        }
        return safe();
    }

    void advance_time(const Key& next) override { clock = std::min(next.time, safe().time); }

    void post_message(std::uint32_t lsm, hitwarp::Reader message) override {
        if (message.read<Kind>() == Kind::question) {
            send(lsm, Kind::answer, clock + site().lookahead());
        } else {
            promised[lsm] = message.read<Time>();
            --awaited;
        }
    }

    std::map<std::uint32_t, Time> promised;
    std::size_t awaited = 0;
    Time clock = 0;
};

// Something to run: tokens that wander, with at least one unit of time for each hop.
struct Town : oopdes::SimProcess {
    Town() { declare_lookahead(1); }

    void start() override { send(id(), 1); }
    void handle(const oopdes::Message&) override {
        if (random().draw(0.001)) write_line(path() + " at " + std::to_string(now()));
        const auto next = random().randint(0, world().size() - 1);
        send(static_cast<oopdes::Id>(next), 1 + random().negexp(1));
    }
};

int main(int argc, char** argv) {
    oopdes::add_protocol("asking", [] { return std::make_unique<Asking>(); });
    return oopdes::run(argc, argv, [](oopdes::Session& session) {
        oopdes::World world(session.seed());
        for (int i = 0; i < 100; ++i) world.add<Town>("town" + std::to_string(i));
        session.simulate(world, {.until = 500});
    });
}
