// bank.cpp
#include <fmt/core.h>

#include "oopdes/devs/devs.hpp"

class Bank : public oopdes::Process {
    void body() override {
        for (const int balance : {30, -20, 50}) accounts_.add(balance);
        accounts_.tell_all([](int& balance, int fee) { balance -= fee; }, 5);
        for (const auto account : accounts_.which([](int balance) { return balance < 0; })) {
            write_line(fmt::format("account {} is overdrawn", account));
        }
        const auto sum = accounts_.reduce([](int balance) { return balance; }, std::plus<>());
        write_line(fmt::format("{} in all", *sum));
    }

    devs::Ensemble<int> accounts_{this, "accounts"};
};

int main(int argc, char** argv) {
    return oopdes::run(argc, argv, [](oopdes::Session& session) {
        oopdes::World world(session.seed());
        world.add<Bank>("bank");
        session.simulate(world);
    });
}
