#include "hit/component/plain_server.hpp"

#include "hit/component/interruptions.hpp"
#include "hit/component/returns.hpp"
#include "hit/measure/meter.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace hit::detail {

bool PlainServer::adopts(const ControlProcedure& procedure) {
    const auto* speeds = dynamic_cast<const Speeds*>(&procedure);
    if (const auto* fcfs = dynamic_cast<const Fcfs*>(&procedure)) {
        places_ = static_cast<std::uint32_t>(std::min<Integer>(fcfs->places(), no_limit));
    } else if (dynamic_cast<const Immediate*>(&procedure)) {
        places_ = no_limit;
    } else if (speeds && speeds->has_one_speed()) {
        clock_.pace.set_dispatch(*speeds);
    } else {
        close_short_way();
    }
    return is_plain_;
}

void PlainServer::close_short_way() {
    is_plain_ = false;
    if (places_ != no_limit) install(Fcfs(places_));
    const Pace& pace = clock_.pace;
    if (pace.varies() || pace.single_speed() != 1)
        install(Speeds(pace.single_speed(), pace.varies()));
}

// A job that waits needs no mark, so its `work` holds the one before it.
inline void PlainServer::Queue::push(JobRef job) {
    (first ? last.edit().next : first) = job;
    job.edit_again().work = std::bit_cast<double>(std::exchange(last, job));
}

void PlainServer::Queue::remove(JobRef job) {
    const auto before = std::bit_cast<JobRef>(job->work);
    if (job == first) {
        first = job->next;
        return;
    }
    before.edit().next = job->next;
    if (job == last) {
        last = before;
    } else {
        job->next.edit().work = job->work;
    }
}

[[gnu::noinline, gnu::flatten]] void PlainServer::advance_meter() {
    if (now() <= control_.meter->time) return;
    control_.meter.edit().advance(
        now(), {population(), control_.serving(), clock_.pace.utilization(control_.serving())});
}

// One event, after the meter has been advanced. The steps and their order are those of
// `Component`. There is one version for each kind of pace.
template <bool Varies>
class PlainServer::Turn {
public:
    [[gnu::noinline, gnu::flatten]] static void take_call(PlainServer& server, JobRef job) {
        Turn turn(server);
        if (server.timer_.may_work_end(turn.now_)) [[unlikely]]
            return end_work_and_announce(server, job);
        if (turn.announce(job)) turn.set_timer();
    }

    [[gnu::noinline, gnu::flatten]] static void take_timer(PlainServer& server) {
        Turn turn(server);
        if (server.timer_.may_work_end(turn.now_)) turn.end_work();
        server.timer_.note_ring(turn.now_);
        turn.set_timer();
    }

    static void take_cancel(PlainServer& server, const oopdes::Message& message) {
        Turn turn(server);
        if (server.timer_.may_work_end(turn.now_)) turn.end_work();
        if (const JobRef job = server.calls_.find_open(message)) turn.cancel(job);
        turn.set_timer();
    }

private:
    explicit Turn(PlainServer& server) : server_(server), now_(server.now()) {}

    ComponentControl& control() const { return server_.control_; }
    WorkClock<std::uint64_t, oopdes::Heap>& clock() const {
        if (server_.clock_.pace.varies() != Varies) __builtin_unreachable();
        return server_.clock_;
    }

    [[gnu::noinline]] static void end_work_and_announce(PlainServer& server, JobRef job) {
        Turn turn(server);
        turn.end_work();
        turn.announce(job);
        turn.set_timer();
    }

    void end_work() {
        const auto gather = [server = &server_](JobRef job) { note_ended(*server, job); };
        if (const JobRef only = clock().take_ended(server_.timer_.work_ends_at, now_, gather))
            finish(only);
        if (server_.ended_.first) [[unlikely]]
            finish_ended(server_);
    }

    // True if the job is served at once.
    bool announce(JobRef ref) {
        Job& job = ref.edit();
        if (server_.has_causes_) [[unlikely]]
            job.causes |= server_.interface_->services[0].causes;
        job.announced = server_.active_at_ = now_;
        control().count_arrival(job.causes);
        server_.growth_.note(control().population(), now_);
        check_amount(job.amount);
        if (control().serving() >= server_.places_) {
            server_.waiting_.push(ref);
            return false;
        }
        serve(ref);
        if (server_.ended_.first) [[unlikely]]
            finish_ended(server_);
        return true;
    }

    void change_serving(const Job& job, int change) {
        control().count_serving(job.causes, change);
        clock().set_serving(control().serving(), now_);
    }

    // They are served in the order of arrival, so they may get their numbers only now.
    void serve(JobRef ref) {
        Job& job = ref.edit_again();
        job.waited = now_ - job.announced;
        change_serving(job, 1);
        if (!(job.amount > 0)) [[unlikely]]
            return note_ended(server_, ref);
        job.work = job.amount;
        clock().add(ref, clock().pace.rounding.steps(), now_);
    }

    void give_place_away(const Job& job) {
        change_serving(job, -1);
        if (!server_.waiting_.first) return;
        const JobRef next = server_.waiting_.pop();
        next.edit();
        serve(next);
    }

    void cancel(JobRef job) {
        server_.active_at_ = now_;
        server_.calls_.forget_caller(job);
        if (job->waited == not_served) {
            server_.waiting_.remove(job);
        } else {
            clock().drop(job, now_);
            server_.timer_.may_ring_in_vain = true;
            give_place_away(*job);
        }
        if (control().count_departure() && Varies) clock().pace.rounding.note_idle();
        if (const auto meter = control().meter)
            meter.edit().count_loss(Source::cancelled, job->causes);
        job.free();
        if (server_.ended_.first) finish_ended(server_);
    }

    void finish(JobRef ref) {
        const Job& job = *ref;
        server_.active_at_ = now_;
        give_place_away(job);
        if (control().count_departure() && Varies) clock().pace.rounding.note_idle();
        if (const auto meter = control().meter)
            meter.edit().depart({now_ - job.announced, job.waited, job.causes});
        Calls::send_return(server_, ref, {});
    }

    [[gnu::noinline]] static void note_ended(PlainServer& server, JobRef job) {
        job.edit().next = {};
        server.ended_.push(job);
    }

    [[gnu::noinline]] static void finish_ended(PlainServer& server) {
        for (Turn turn(server); server.ended_.first;) turn.finish(server.ended_.pop());
    }

    void set_timer() {
        Timer& timer = server_.timer_;
        timer.work_ends_at = clock().next_end();
        if (!timer.set(timer.work_ends_at)) return;
        oopdes::detail::current_lsm->remind(server_, timer.rings_at, MessageKind::timer,
                                            clock().next_to_end().block());
    }

    PlainServer& server_;
    const Time now_;
};

[[gnu::always_inline]] inline void PlainServer::take(JobRef job, const hitwarp::Place& place) {
    hitwarp::current_place = place;
    if (control_.meter) advance_meter();
    clock_.pace.varies() ? Turn<true>::take_call(*this, job) : Turn<false>::take_call(*this, job);
}

void PlainServer::take_call(oopdes::SimProcess& receiver, oopdes::detail::MemoryBlock* job) {
    static_cast<PlainServer&>(receiver).take(JobRef::of(job),
                                             JobRef::of(job)->calling_strand()->place);
}

void PlainServer::take_far_call(const oopdes::Message& message) {
    const auto& call = head_of<CallHead>(message);
    const JobRef ref = JobRef::make();
    Job& job = ref.edit_again();
    Calls::read_call(message, job);
    job.causes = call.causes;
    job.amount = hitwarp::Reader(message.bytes().subspan(sizeof call)).read<double>();
    job.waited = not_served;
    calls_.note_open(ref);
    take(ref, call.place);
}

void PlainServer::take_interruption(const oopdes::Message& message) {
    if (message.kind() != MessageKind::cancel) Interruptions::reject_unadjustable();
    if (control_.meter) advance_meter();
    clock_.pace.varies() ? Turn<true>::take_cancel(*this, message)
                         : Turn<false>::take_cancel(*this, message);
}

void PlainServer::take_timer() {
    if (control_.meter && !timer_.is_idle()) advance_meter();
    clock_.pace.varies() ? Turn<true>::take_timer(*this) : Turn<false>::take_timer(*this);
}

void PlainServer::prefetch_departure() const {
    const JobRef job = clock_.next_to_end();
    if (!job) return;
    clock_.prefetch();
    if (waiting_.first) waiting_.first.prefetch();
    Calls::prefetch_caller(*job);
}

}  // namespace hit::detail
