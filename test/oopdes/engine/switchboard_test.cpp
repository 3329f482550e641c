#include "oopdes/engine/switchboard.hpp"

#include <doctest/doctest.h>

#include <numeric>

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

TEST_CASE("many LSMs of a node get their mail in order, and read no clocks") {
    constexpr std::uint32_t lsms = Switchboard::most_for_pipes + 1;
    std::vector<std::uint32_t> all(lsms);
    std::iota(all.begin(), all.end(), 0);
    Switchboard board(all, lsms, nullptr);
    Mail mail;
    for (std::uint32_t from = 1; from < lsms; ++from) {
        mail.controls.push_back({Topic::filter, from, ""});
        Switchboard::Port(board, from).send(0, mail);
    }
    Switchboard::Port receiver(board, 0);
    receiver.receive(mail);
    REQUIRE(mail.controls.size() == lsms - 1);
    CHECK(std::ranges::is_sorted(mail.controls, {}, &ControlMessage::from));
    CHECK(receiver.slowest_clock() == -oopdes::forever);
}
