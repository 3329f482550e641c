// `--verify-rollback`: one LSM runs each event, undoes it and runs it again. It is a fault of the
// model if the two runs send or write different things, or if the second one changes a global or
// static variable. The first may, since that is how a constant static is initialized.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "oopdes/engine/sequential.hpp"
#include "oopdes/parallel/history.hpp"

namespace oopdes::detail {

class Verifier final : public Driver {
public:
    Verifier(Lsm& lsm, const Limits& limits, Observer& observer);

    void initialize() override;
    Event* get_next_event();
    void advance_time(const Event& event);
    void post_event(Event* event) override;

    void write(Channel channel, std::string_view line) override;
    void halt(std::optional<Fault> fault) override;
    bool is_overtaken() override { return sequential_.is_overtaken(); }
    void abandon(const Key&) override {}

    bool step() override;
    Conclusion conclusion() const override;

private:
    enum class Turn : std::uint8_t { none, first, second };

    void compare_turns();

    Lsm& lsm_;
    Sequential sequential_;  // sees the second turns only
    History history_;
    Unit unit_;
    Turn turn_ = Turn::none;
    Key key_;
    std::string effects_;
    std::string first_effects_;
    std::span<const std::byte> statics_;
    std::vector<std::byte> statics_before_;
};

}  // namespace oopdes::detail
