#include "oopdes/cell/cdpp/options.hpp"

#include "lib/text/text.hpp"

namespace cell::cdpp {
namespace {

using oopdes::detail::Options;
using oopdes::detail::OptionText;

CellOptions& cells(Options& options) {
    return options.own<CellOptions>();
}

constexpr oopdes::detail::RunOption all_options[] = {
    {"--until", "T", "stop before this model time; for a .ma model, after hh:mm:ss:ms",
     [](Options& o, const OptionText& g) {
         const bool is_clock = g.text.find(':') != std::string::npos;
         o.settings.until = is_clock ? g.milliseconds() : g.time();
         if (is_clock) o.restriction = "--until in the form hh:mm:ss:ms is only for a .ma model";
     }},
    {"--events", "FILE", "external events: hh:mm:ss:ms port value",
     [](Options& o, const OptionText& g) { cells(o).events = g.file(); }},
    {"--quantum", "Q", "a change counts only if it crosses a multiple of this",
     [](Options& o, const OptionText& g) {
         cells(o).quantum = g.real(-1e-300, oopdes::forever, "a number from 0 up");
     }},
    {"--quantum-growth", "R",
     "a cell's quantum grows by this share after a change, and else shrinks",
     [](Options& o, const OptionText& g) {
         cells(o).quantum_growth = g.real(-1, 1, "a number between -1 and 1");
     }},
    {"--tolerance", "X", "within which numbers are equal (1e-8)",
     [](Options& o, const OptionText& g) {
         cells(o).tolerance = g.real(-1e-300, oopdes::forever, "a number from 0 up");
     }},
    {"--log", "FILE", "for the cells' outputs, in the format of CD++",
     [](Options& o, const OptionText& g) { cells(o).log = g.file(); }},
    {"--frames", "T,T,...", "times at which to write PNG pictures",
     [](Options& o, const OptionText& g) {
         for (const std::string_view time : hitwarp::split(g.text, ",")) {
             cells(o).frames.insert(
                 OptionText{g.option, std::string(hitwarp::trim(time))}.milliseconds());
         }
     }},
    {"--frame-interval", "T", "the same at every multiple of this time",
     [](Options& o, const OptionText& g) {
         cells(o).frame_interval = g.milliseconds();
         if (cells(o).frame_interval < 1) g.reject("at least a millisecond");
     }},
    {"--frame-folder", "FOLDER", "for the pictures (.)",
     [](Options& o, const OptionText& g) { cells(o).frame_folder = g.file(); }},
    {"--palette", "FILE", "their colours, as a .pal file",
     [](Options& o, const OptionText& g) { cells(o).palette = g.file(); }},
    {"--blocks", "N", "DEVS blocks for each space (as suits the LSMs)",
     [](Options& o, const OptionText& g) { cells(o).blocks = g.count(100'000); }},
    {"--vectors", "on|off", "whether rules run on the vector unit (on)",
     [](Options& o, const OptionText& g) {
         cells(o).is_scalar = g.choice<int>({"on", "off"}) == 1;
     }},
};

}  // namespace

const oopdes::detail::OptionGroup& option_group() {
    static const oopdes::detail::OptionGroup group{
        "a .ma model", {std::begin(all_options), std::end(all_options)}};
    return group;
}

}  // namespace cell::cdpp
