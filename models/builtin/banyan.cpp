// A chain of buffered 8 x 8 Banyan switches. Each has three stages of four 2 x 2 elements, joined
// by perfect shuffles, and each stage routes by one bit of the packet's address.
#include <array>
#include <vector>

#include "models/builtin/builtin.hpp"
#include "oopdes/devs/devs.hpp"

namespace models {
namespace {

using devs::forever;
using devs::In;
using devs::Out;
using devs::Time;

constexpr std::size_t lines = 8;
constexpr std::size_t stages = 3;

struct Workload {
    std::int64_t blocks = 64;
    std::int64_t packets = 10'000;
    std::int64_t group = 4;
    double load = 0.5;
};

// Its address has three bits for each switch, so that it must change lines in every one.
struct Packet {
    Time sent;
    std::uint64_t route;

    std::size_t output_of(std::int64_t number) const {
        return (route ^ route >> 29) *
                   (2 * static_cast<std::uint64_t>(number) + 0x9E3779B97F4A7C15) >>
               61;
    }
};

template <class Port>
std::array<Port, lines> ports_of(devs::Model* owner) {
    return {Port(owner), Port(owner), Port(owner), Port(owner),
            Port(owner), Port(owner), Port(owner), Port(owner)};
}

// Each output sends one packet in a slot of time 1, and buffers the rest.
class Element final : public devs::Atomic {
public:
    Element(std::int64_t of_switch, std::size_t stage)
        : switch_(of_switch), bit_(stages - 1 - stage) {}

    In<Packet> in{this};
    std::array<Out<Packet>, 2> out{Out<Packet>(this), Out<Packet>(this)};

private:
    Time time_advance() const override {
        return buffers_[0].empty() && buffers_[1].empty() ? forever : 1;
    }

    void output() const override {
        for (std::size_t side = 0; side < 2; ++side) {
            if (!buffers_[side].empty()) out[side].send(buffers_[side].front());
        }
    }

    void internal() override {
        for (std::vector<Packet>& buffer : buffers_) {
            if (!buffer.empty()) buffer.erase(buffer.begin());
        }
    }

    void external(Time) override {
        for (const Packet& packet : in)
            buffers_[packet.output_of(switch_) >> bit_ & 1].push_back(packet);
    }

    std::int64_t switch_;
    std::size_t bit_;
    std::array<std::vector<Packet>, 2> buffers_;
};

struct Fabric : devs::Coupled {
    std::array<In<Packet>, lines> in = ports_of<In<Packet>>(this);
    std::array<Out<Packet>, lines> out = ports_of<Out<Packet>>(this);
};

// After a shuffle, line n enters element n mod 4, which drives the lines 2n and 2n + 1 mod 8.
struct Switch final : Fabric {
    explicit Switch(std::int64_t number) {
        std::array<std::array<Element*, lines / 2>, stages> elements{};
        for (std::size_t stage = 0; stage < stages; ++stage) {
            for (std::size_t row = 0; row < lines / 2; ++row) {
                elements[stage][row] =
                    &add<Element>("element" + std::to_string(4 * stage + row), number, stage);
            }
        }
        for (std::size_t line = 0; line < lines; ++line) {
            couple(in[line], elements[0][line % 4]->in);
            for (std::size_t stage = 0; stage + 1 < stages; ++stage) {
                couple(elements[stage][line / 2]->out[line % 2], elements[stage + 1][line % 4]->in);
            }
            couple(elements[stages - 1][line / 2]->out[line % 2], out[line]);
        }
    }
};

template <class From, class To>
void couple_lines(devs::Coupled& model, const From& from, const To& to) {
    for (std::size_t line = 0; line < lines; ++line) model.couple(from[line], to[line]);
}

struct Group final : Fabric {
    Group(std::int64_t first, std::int64_t end) {
        Switch* last = &add<Switch>("switch" + std::to_string(first), first);
        couple_lines(*this, in, last->in);
        for (std::int64_t number = first + 1; number < end; ++number) {
            auto& next = add<Switch>("switch" + std::to_string(number), number);
            couple_lines(*this, std::exchange(last, &next)->out, next.in);
        }
        couple_lines(*this, last->out, out);
    }
};

class Generator final : public devs::Atomic {
public:
    explicit Generator(const Workload* workload) : workload_(*workload) { draw_slot(); }

    std::array<Out<Packet>, lines> out = ports_of<Out<Packet>>(this);

private:
    Time time_advance() const override {
        return slot_.empty() && sent_ == workload_.packets ? forever : 1;
    }

    void output() const override {
        for (const auto& [line, route] : slot_) out[line].send({now(), route});
    }

    void internal() override {
        sent_ += std::ssize(slot_);
        draw_slot();
    }

    void draw_slot() {
        slot_.clear();
        for (std::size_t line = 0; line < lines && sent_ + std::ssize(slot_) < workload_.packets;
             ++line) {
            if (random().draw(workload_.load)) slot_.emplace_back(line, random().bits());
        }
    }

    void report(devs::Totals& totals, Time) const override { totals.count("sent", sent_); }

    const Workload& workload_;
    std::vector<std::pair<std::size_t, std::uint64_t>> slot_;
    std::int64_t sent_ = 0;
};

struct Transducer final : devs::Atomic {
    explicit Transducer(std::int64_t last) : last_switch(last) {}

    Time time_advance() const override { return forever; }

    void external(Time) override {
        for (std::size_t line = 0; line < lines; ++line) {
            for (const Packet& packet : in[line]) {
                ++(packet.output_of(last_switch) == line ? delivered : misrouted);
                delay += now() - packet.sent;
            }
        }
    }

    void report(devs::Totals& totals, Time) const override {
        totals.count("delivered", delivered);
        totals.count("misrouted", misrouted);
        totals.add("delay", delay);
    }

    std::array<In<Packet>, lines> in = ports_of<In<Packet>>(this);
    std::int64_t last_switch;
    std::int64_t delivered = 0;
    std::int64_t misrouted = 0;
    Time delay = 0;
};

struct Top final : devs::Coupled {
    explicit Top(const Workload* w) {
        const auto* last = &add_block<Generator>("generator", w).out;
        for (std::int64_t first = 0; first < w->blocks; first += w->group) {
            auto& group = add_block<Group>("group[" + std::to_string(first / w->group) + "]", first,
                                           std::min(first + w->group, w->blocks));
            couple_lines(*this, *std::exchange(last, &group.out), group.in);
        }
        couple_lines(*this, *last, add_block<Transducer>("transducer", w->blocks - 1).in);
    }
};

void run(oopdes::Session& session) {
    Workload w;
    w.blocks = session.parameter("blocks", w.blocks);
    w.packets = session.parameter("packets", w.packets);
    w.load = session.parameter("load", w.load);
    w.group = session.constant("group", w.group);
    require(w.blocks >= 1 && w.blocks <= 1'000'000, "blocks must be from 1 to 1e6");
    require(w.group >= 1 && w.group <= 1'000'000, "group must be from 1 to 1e6");
    require(w.packets >= 0, "packets must not be negative");
    require(w.load >= 0.001 && w.load <= 1, "load must be from 0.001 to 1");
    devs::Simulation simulation(session);
    simulation.build<Top>("banyan", &w);
    const auto [end, totals] = simulation.run();
    const std::int64_t arrived = totals.counted("delivered") + totals.counted("misrouted");
    add_values(session, end,
               {{"sent", totals.counted("sent")},
                {"delivered", totals.counted("delivered")},
                {"misrouted", totals.counted("misrouted")},
                {"mean_delay", totals.sum("delay") / static_cast<double>(arrived)}});
}

}  // namespace

Builtin banyan() {
    const Workload defaults;
    return {"banyan",
            "packets through a chain of 8 x 8 Banyan switches; ends when all have arrived",
            {{"blocks", defaults.blocks, "switches in the chain"},
             {"packets", defaults.packets, "packets to send"},
             {"load", defaults.load, "the chance of a packet on an input line in a slot"},
             {"group", defaults.group, "switches in one DEVS block"}},
            run};
}

}  // namespace models
