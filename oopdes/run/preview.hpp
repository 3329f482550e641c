// The session of `--graph`: a program gets as far as its first model, which is drawn and not run.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "oopdes/run/session.hpp"

namespace oopdes::detail {

struct Options;

class Preview final : public Session {
public:
    explicit Preview(const Options& options);

    // Calls the program's body, in which a layer that can draw its models calls `finish`.
    void run(hitwarp::FunctionRef<void(Session&)> body);

    bool wants_svg() const;

    // Where a run would put each simprocess. Empty for one LSM.
    std::vector<std::uint32_t> lsm_of(World& world, Limits limits) const;

    // Writes the drawing, and leaves the program's body.
    [[noreturn]] void finish(const std::string& drawing) const;

    const Plan& plan() const override { return plan_; }
    void write_line(std::string_view) override {}
    void warn(const std::string&, hitwarp::Place) override {}

private:
    Outcome run_world(World& world, const Limits& limits) override;

    std::string file_;
    Plan plan_;
};

// A usage error unless the name tells the format: .svg, .dot, .gv, or "-" for standard output.
void check_graph_file(const std::string& name);

}  // namespace oopdes::detail
