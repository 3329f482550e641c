// The public header for Cell-DEVS. A `Space` is a coupled DEVS model made from a `Description`;
// its rules are text in the language of CD++, and its times are milliseconds. See
// docs/cell-devs.md.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "oopdes/cell/rules/description.hpp"
#include "oopdes/devs/devs.hpp"

namespace cell {
namespace detail {

struct Blueprint;

}  // namespace detail

// How a space is run. Nothing here changes a result.
struct Tuning {
    std::int64_t vector_targets = ~std::int64_t{0};  // a mask of Highway's; 0 for scalar code
    std::size_t blocks = 0;                          // 0: as suits the number of LSMs
    bool reports_outputs = false;                    // each one, to `Limits::listener`
};

struct Activity {
    std::int64_t evaluations = 0;
    devs::Time latest_round = 0;
    std::vector<std::string> warnings;  // such as of cells for which no rule was certain
};

class Space : public devs::Coupled {
public:
    explicit Space(const Description& description, const Tuning& tuning = {});
    Space(std::shared_ptr<const Description> description, const Tuning& tuning);
    ~Space() override;

    // The ports that the description's links name.
    const devs::In<double>& input(const std::string& name) const;
    const devs::Out<double>& output(const std::string& name) const;

    // What the cells have put out by the end of a run.
    oopdes::Grid values(const devs::Totals& totals) const;
    Activity activity(const devs::Totals& totals) const;

    const detail::Blueprint& blueprint() const { return *blueprint_; }

private:
    std::unique_ptr<const detail::Blueprint> blueprint_;
    std::map<std::string, devs::In<double>> inputs_;
    std::map<std::string, devs::Out<double>> outputs_;
};

}  // namespace cell
