// `--as-devs`: each mapped subhierarchy of a model becomes a DEVS block, and every call and return
// between two of them passes through the ports of their atomics.
//
// That takes three depths: a transition, an output, and a transition at the other end. So events
// without delay are made four deeper than their causes instead of one, and a message that has
// crossed gets back its own key. The order of the model's events, and so every result, stays.
// The trace counts depths in steps and leaves out the blocks, so it stays too.
#pragma once

#include <memory>

#include "oopdes/kernel/event.hpp"
#include "oopdes/kernel/plan.hpp"

namespace devs::detail {
class Structure;
}

namespace hit::detail {

// Call once the model is built, and keep what it returns for as long as the world runs.
std::shared_ptr<devs::detail::Structure> make_devs_blocks(oopdes::World& world,
                                                          const oopdes::Plan& plan);

// In place of posting the event. `block` is that of its sender.
void send_through_block(oopdes::detail::Event* event, oopdes::Id block);

}  // namespace hit::detail
