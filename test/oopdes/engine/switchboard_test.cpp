#include "oopdes/engine/switchboard.hpp"

#include <doctest/doctest.h>

using namespace oopdes::detail;

TEST_CASE("mail for an LSM's past sets its clock back before it has read that mail") {
    Switchboard board({0, 1}, 2, nullptr);
    Switchboard::Port sender(board, 0);
    Switchboard::Port receiver(board, 1);
    const auto send_for = [&](oopdes::Time time) {
        Envelope envelope{};
        envelope.key = oopdes::Key::first_at(time);
        Mail mail;
        mail.add(envelope, {});
        sender.send(1, mail);
    };

    receiver.tell_clock(10);
    send_for(12);
    CHECK(sender.slowest_clock() == 10);
    send_for(4);
    CHECK(sender.slowest_clock() == 4);
    receiver.tell_clock(11);
    CHECK(sender.slowest_clock() == 11);
}
