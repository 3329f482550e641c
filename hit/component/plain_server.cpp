#include "hit/component/plain_server.hpp"

#include <bit>

#include "hit/component/component.hpp"
#include "hit/measure/meter.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit::detail {

void PlainServer::open(Integer places, std::uint64_t causes) {
    places_ = static_cast<std::uint32_t>(std::min(places, Growth::largest_population + 1));
    has_causes_ = causes != 0;
}

inline void PlainServer::Queue::push(RequestRef request) {
    (first ? last.edit().next : first) = request;
    last = request;
}

// One event. The steps and their order are those of `Component::handle`.
class PlainServer::Turn {
public:
    explicit Turn(Component& server)
        : server_(server), plain_(server.plain_), control_(server.control_), now_(server.now()) {}

    void end_work() {
        if (const WorkRef only = control_.clock.take_if_alone(now_)) {
            finish(std::bit_cast<RequestRef>(only));
        } else {
            control_.clock.take_ended(
                now_, [&](WorkRef work) { make_ready(std::bit_cast<RequestRef>(work)); });
        }
    }

    void receive_call(const oopdes::Message& message) {
        const auto& call = head_of<CallHead>(message);
        const RequestRef ref = RequestRef::make();
        Request& request = ref.edit_again();
        request.amount = hitwarp::Reader(message.bytes().subspan(sizeof call)).read<double>();
        request.ticket.first = call.ticket.first;
        request.ticket.second = call.ticket.second;
        request.causes = call.causes;
        if (plain_.has_causes_) request.causes |= server_.blueprint_->services[0].causes;
        request.announced = server_.active_at_ = now_;
        request.caller = message.sender();
        request.has_near_caller = call.ticket.second == 0 && call.nesting > 0;

        control_.count_arrival(request.causes);
        server_.growth_.note(control_.population(), now_);
        control_.count_entry();
        hitwarp::current_place = call.place;
        check_amount(request.amount);
        if (control_.serving() < plain_.places_) {
            serve(ref);
        } else {
            plain_.waiting_.push(ref);
        }
    }

    void settle() {
        while (ready_.first) finish(std::exchange(ready_.first, ready_.first->next));
    }

private:
    void make_ready(RequestRef request) {
        request.edit().next = {};
        ready_.push(request);
    }

    // They are served in the order of arrival, so they may get their numbers only now.
    void serve(RequestRef ref) {
        Request& request = ref.edit();
        request.waited = now_ - request.announced;
        control_.change_serving(request.causes, 1, now_);
        if (request.amount == 0) return make_ready(ref);
        request.work = request.amount;
        const std::uint64_t number = control_.clock.rounding().steps();
        control_.clock.add(std::bit_cast<WorkRef>(ref), {number, number}, now_);
    }

    void finish(RequestRef ref) {
        const Request& request = *ref;
        server_.active_at_ = now_;
        control_.change_serving(request.causes, -1, now_);
        RequestRef& next = plain_.waiting_.first;
        if (next) serve(std::exchange(next, next->next));
        control_.count_departure();
        if (const auto meter = control_.meter)
            meter.edit().depart({now_ - request.announced, request.waited, request.causes});
        server_.calls_.send_return(server_, request.caller, request.ticket, {});
        ref.free();
    }

    Component& server_;
    PlainServer& plain_;
    ComponentControl& control_;
    const Time now_;
    Queue ready_;  // have no work left
};

[[gnu::flatten]] void PlainServer::handle(Component& server, const oopdes::Message& message) {
    server.begin_event();
    Turn turn(server);
    if (server.work_may_end_at_ <= server.now()) {
        turn.end_work();
        turn.settle();
    }
    if (message.kind() == MessageKind::timer) {
        server.note_timer();
    } else {
        turn.receive_call(message);
        turn.settle();
    }
    server.set_timer(server.control_.clock.next_end(), oopdes::forever);
}

void PlainServer::look_ahead(const Component& server, int step) {
    const auto request = std::bit_cast<RequestRef>(server.control_.clock.next_to_end());
    if (!request) return;
    if (step == 0) {
        request.prefetch();
        server.control_.clock.prefetch();
        if (server.plain_.waiting_.first) server.plain_.waiting_.first.prefetch();
    } else if (request->has_near_caller) {
        const auto caller = std::bit_cast<StrandRef>(request->ticket.first);
        if (step == 1) oopdes::detail::current_lsm->prefetch_simprocess(request->caller);
        Strands::look_ahead(caller, step - 1);
    } else if (step == 1) {
        oopdes::detail::current_lsm->prefetch_simprocess(request->caller);
    }
}

}  // namespace hit::detail
