// The public header for synchronization protocols. After SPECTRUM, a protocol is a chain of filters
// on five operations of an LSM; each LSM has a chain of its own.
//
// The LSM does what all protocols need: it carries mail, finds the global virtual time, commits
// output and ends the run. If a filter asks for it, it also keeps the past and rolls back.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lib/codec.hpp"
#include "oopdes/kernel/key.hpp"

namespace oopdes {

// What a filter sees of its LSM.
class LsmView {
public:
    virtual ~LsmView() = default;

    virtual std::uint32_t index() const = 0;
    virtual std::span<const std::uint32_t> other_lsms() const = 0;

    // No event before it will ever run again, anywhere.
    virtual const Key& gvt() const = 0;

    // No event before it can still arrive here, by GVT, the global lookahead and the mail under
    // way.
    virtual const Key& safe_by_gvt() const = 0;

    // Asks for a new GVT as soon as this LSM has nothing to do, and not only after a wait.
    virtual void hasten_gvt() = 0;

    // The least that the model has declared: for this LSM's simprocesses, and for all.
    virtual Time lookahead() const = 0;
    virtual Time global_lookahead() const = 0;

    // If no event before `clock` runs here any more, no message from here arrives before this
    // time. It goes by each simprocess's lookahead and promise, and so takes a look at each.
    virtual Time next_appointment(Time clock) const = 0;

    // These two are for `initialize`, and say what becomes of an event that arrives too late.
    // With the first, the LSM keeps checkpoints and rolls back. With the second, the event runs at
    // the present time, and results are no longer exact. With neither, it is an error.
    virtual void keep_history() = 0;
    virtual void allow_slip() = 0;

    // For an LSM that keeps its history: the time up to which running ahead is worth its cost, by
    // `--optimism`, counted from the slowest LSM's clock or from GVT.
    enum class From : std::uint8_t { slowest_clock, gvt };
    virtual Time optimism_horizon(From from) = 0;

    virtual std::optional<Time> poll_interval() const = 0;

    // Arrives after all events that were sent to that LSM before.
    virtual void send(std::uint32_t lsm, const std::string& protocol, std::string bytes) = 0;
};

using Site = LsmView;  // its name in the first release

class Filter {
public:
    virtual ~Filter() = default;

    virtual void initialize() {}

    // Given the key of the LSM's first pending event, or `no_key`: events before the returned key
    // may run. It is asked again after some events have run, or mail or a GVT has come.
    virtual Key get_next_event(const Key& /*next*/) { return no_key; }

    // Events have run, or none could; `next` is the first that is pending now.
    virtual void advance_time(const Key& /*next*/) {}

    // An event leaves for another LSM.
    virtual void post_event(const Key& /*event*/, std::uint32_t /*lsm*/) {}

    // A non-event message has come from this protocol's filter on another LSM.
    virtual void post_message(std::uint32_t /*lsm*/, hitwarp::Reader /*message*/) {}

    // For the LSM, before `initialize`.
    void attach(LsmView& view, std::string protocol) {
        own_lsm_ = &view;
        protocol_ = std::move(protocol);
    }
    const std::string& protocol() const { return protocol_; }

protected:
    LsmView& own_lsm() const { return *own_lsm_; }
    LsmView& site() const { return own_lsm(); }  // its name in the first release

    template <class... T>
    void send(std::uint32_t lsm, const T&... values) const {
        own_lsm_->send(lsm, protocol_, hitwarp::encode(values...));
    }

private:
    LsmView* own_lsm_ = nullptr;
    std::string protocol_;
};

// Makes the name known to `--protocol`. Call it before `run`.
void add_protocol(const std::string& name, std::function<std::unique_ptr<Filter>()> make);

}  // namespace oopdes
