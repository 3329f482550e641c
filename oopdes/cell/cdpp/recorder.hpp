// Makes the log and the frames from the committed outputs of all cells, in the first process.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "oopdes/cell/cdpp/options.hpp"
#include "oopdes/cell/picture.hpp"
#include "oopdes/cell/strip_atomic.hpp"
#include "oopdes/run/console.hpp"

namespace cell::cdpp {

class Recorder {
public:
    Recorder(const CellOptions& options, const std::vector<const Space*>& spaces,
             const Palette& palette);

    void hear(std::string_view message);

    // Writes the frames that are left, up to the end of the run.
    void finish(double end);
    void flush();

private:
    struct Mirror {
        std::string name;
        const detail::Blueprint* blueprint;
        std::int64_t id;  // in the log; those of its cells follow
        std::vector<std::vector<double>> layers;
        std::vector<Palette> palettes;
    };

    void log(const Mirror& mirror, const detail::Outputs& outputs);
    double next_frame() const;
    void write_frame(double time);

    const CellOptions& options_;
    std::optional<oopdes::detail::LineFile> log_;
    std::map<std::string, Mirror> mirrors_;  // by path
    double last_frame_ = -1;
};

}  // namespace cell::cdpp
