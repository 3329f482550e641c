// Sokol's moving time window: Time Warp, but never further than a window past GVT.
#include "oopdes/protocol/builtin.hpp"

namespace oopdes::detail {
namespace {

class MovingTimeWindow final : public Filter {
    void initialize() override { own_lsm().keep_history(); }

    Key get_next_event(const Key&) override {
        return Key::last_at(own_lsm().optimism_horizon(LsmView::From::gvt));
    }
};

}  // namespace

std::unique_ptr<Filter> make_moving_time_window() {
    return std::make_unique<MovingTimeWindow>();
}

}  // namespace oopdes::detail
