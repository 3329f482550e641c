// fuse.cpp
#include "models/cell/space.hpp"

struct Match : devs::Atomic {
    devs::Time time_advance() const override { return is_lit ? devs::forever : 250; }
    void output() const override { flame.send(1); }
    void internal() override { is_lit = true; }
    void external(devs::Time) override {
        if (*end.begin() == 1) write_line("bang at " + std::to_string(static_cast<int>(now())));
    }

    devs::Out<double> flame{this};
    devs::In<double> end{this};
    bool is_lit = false;
};

struct Blast : devs::Coupled {
    Blast() {
        auto& fuse = add<cell::Space>("fuse", cell::Description{
            .shape = {1, 10},
            .neighbours = {{0, -1}, {0, 0}},
            .rules = "1 100 { (0,-1) = 1 }   { (0,0) } 0 { t }",
            .inputs = {{"light", {0, 0}, "in"}},
            .outputs = {{"tip", {0, 9}, "out"}}});
        auto& match = add<Match>("match");
        couple(match.flame, fuse.input("light"));
        couple(fuse.output("tip"), match.end);
    }
};

int main(int argc, char** argv) {
    return oopdes::run(argc, argv, [](oopdes::Session& session) {
        devs::Simulation simulation(session);
        simulation.build<Blast>("blast");
        simulation.run(2000);
    });
}
