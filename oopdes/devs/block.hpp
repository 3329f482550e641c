// A block is a simprocess that runs the steps of its atomics.
//
// A step is an output event at an even depth, and a transition event at the next depth. Bundles of
// letters arrive at that depth too, and the transition has the last key there. So it sees whole
// bags under any protocol, and a late bundle is a straggler like any other.
#pragma once

#include <string>
#include <tuple>

#include "oopdes/devs/agenda.hpp"

namespace devs::detail {

// A message from a simprocess that is no block, as it comes to a block's `foreign_port`.
struct Foreign {
    oopdes::Id sender = 0;
    oopdes::Kind kind = 0;
    std::string bytes;

    auto fields() { return std::tie(sender, kind, bytes); }
};

// For the running atomic: a message without delay to such a simprocess. With a key, it takes that
// place in the order of events.
void send_foreign(oopdes::Id to, oopdes::Kind kind, std::string_view bytes,
                  const oopdes::Key* key = nullptr);

class Block final : public oopdes::SimProcess {
public:
    Block(Structure* structure, Number number) : structure_(*structure), number_(number) {}

    void request_stop();

private:
    // What has come or is to be done in the transition of this step. Its bytes follow.
    struct Note {
        oopdes::Ref<Note> next;
    };

    void start() override;
    void handle(const oopdes::Message& message) override;
    std::string report(const oopdes::Ending& ending) override;
    void visit_outlying_state(oopdes::detail::StateVisitor visit) override;
    bool traces_itself() const override { return true; }
    std::string culprit() const override;
    Time last_active() const override { return active_at_; }

    const BlockPlan& plan() const { return structure_.blocks[number_]; }
    void begin_event();
    void give_outputs();
    void keep_bundle(hitwarp::Bytes bundle);
    void keep_foreign(const oopdes::Message& message);
    void plan_transition();
    void make_transitions();
    void make_transition(Number atomic, bool is_imminent);
    void schedule(Number atomic, Seat& seat, bool is_due_already);
    void plan_next_step(std::uint32_t depth);
    void post_at(oopdes::Key key, oopdes::Kind kind, hitwarp::Bytes bytes = {});

    Structure& structure_;
    Number number_;
    Agenda agenda_;
    Time timer_at_ = forever;
    Time active_at_ = 0;
    oopdes::Ref<Note> imminent_;
    oopdes::Ref<Note> first_bundle_;
    oopdes::Ref<Note> last_bundle_;
    std::uint32_t timers_set_ = 0;
    bool origin_is_now_ = true;
    bool transition_is_planned_ = false;
    bool stop_is_planned_ = false;
};

}  // namespace devs::detail
