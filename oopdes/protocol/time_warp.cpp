// Jefferson: run ahead, and roll back when that was wrong.
#include "oopdes/protocol/builtin.hpp"

namespace oopdes::detail {
namespace {

class TimeWarp final : public Filter {
    void initialize() override { own_lsm().keep_history(); }

    Key get_next_event(const Key&) override {
        return Key::last_at(own_lsm().optimism_horizon(LsmView::From::slowest_clock));
    }
};

}  // namespace

std::unique_ptr<Filter> make_time_warp() {
    return std::make_unique<TimeWarp>();
}

}  // namespace oopdes::detail
