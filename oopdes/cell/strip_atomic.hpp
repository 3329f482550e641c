// A strip as a DEVS atomic. A round is a step: the output tells other strips and linked ports what
// is due, and the transition makes it visible and evaluates the cells that it wakes.
#pragma once

#include <memory>
#include <vector>

#include "oopdes/cell/strip.hpp"

namespace cell::detail {

// What a listener hears of a round, in pieces.
struct Outputs {
    std::string space;  // its path
    double time = 0;
    std::vector<std::int64_t> cells;
    std::vector<std::uint16_t> ports;
    std::vector<double> values;  // as many for each as the longest tuple has

    auto fields() { return std::tie(space, time, cells, ports, values); }
};

class StripAtomic final : public devs::Atomic {
public:
    // All that is not rolled back with the atomic: ports, and arrays that keep their own journal.
    struct Wiring {
        struct Entrance {
            explicit Entrance(StripAtomic* part) : port(part) {}

            devs::In<double> port;
            std::vector<std::size_t> inlets;
        };
        struct Exit {
            Exit(StripAtomic* part, std::size_t shown) : port(part), shown_port(shown) {}

            devs::Out<double> port;
            std::size_t shown_port;  // whose outputs it carries; past the last if none
        };

        std::map<std::string, Entrance> entrances;  // by the space's input
        std::map<std::size_t, Exit> exits;          // by outlet
        std::vector<const StripAtomic*> parts;      // by strip
        std::unique_ptr<Strip> strip;               // made by the thread that runs it
        std::vector<double> letter;
        std::vector<Transfer> inputs;
    };

    StripAtomic(const Blueprint* blueprint, std::size_t number);

    Wiring& wiring() const { return *wiring_; }

private:
    devs::Time time_advance() const override;
    void output() const override;
    void internal() override { make_round(true); }
    void external(devs::Time) override { make_round(false); }
    void confluent() override { make_round(true); }
    void report(devs::Totals& totals, devs::Time) const override;

    Strip& strip() const;
    void make_round(bool is_imminent);
    void for_each_output(std::int64_t first_spot, std::int64_t end_spot, Visitor visit) const;
    void send_halos() const;
    void send_to_exits() const;
    void record_outputs() const;

    devs::In<std::vector<double>> halo_in_{this};
    devs::Out<std::vector<double>> halo_out_{this};
    const Blueprint& blueprint_;
    std::size_t number_;
    hitwarp::Arena* annex_;  // has the wiring
    std::unique_ptr<Wiring> wiring_;

    bool has_started_ = false;
    devs::Time next_time_ = 0;
    Tally tally_;
    std::vector<Transfer> unsent_;
};

}  // namespace cell::detail
