// All LSMs run what nothing can precede any more, and then agree on the next window. With no
// lookahead a window is one depth of one instant, which is the cycle of parallel DEVS.
#include "oopdes/protocol/builtin.hpp"

namespace oopdes::detail {
namespace {

class Window final : public Filter {
    void initialize() override { own_lsm().hasten_gvt(); }

    Key get_next_event(const Key&) override { return own_lsm().safe_by_gvt(); }
};

}  // namespace

std::unique_ptr<Filter> make_window() {
    return std::make_unique<Window>();
}

}  // namespace oopdes::detail
