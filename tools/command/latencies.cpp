#include "tools/command/latencies.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <nlohmann/json.hpp>

#include "lib/os/child.hpp"
#include "lib/os/files.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/text/text.hpp"
#include "oopdes/net/launch/launcher.hpp"
#include "oopdes/report/writer.hpp"

namespace tools {
namespace {

using hislang::imports::traces::Latency;

// The measures of a run, or null. The text is not read from its file, which may be a pipe.
nlohmann::json measures_at(double rate, const std::string& text) {
    const hitwarp::MemoryFile model(text);
    const hitwarp::MemoryFile results;
    const hitwarp::MemoryFile errors;
    hitwarp::Child child({.arguments = {hitwarp::own_executable(), "run", "/dev/stdin",
                                        "--format=json", "--set=rate=" + hitwarp::real_text(rate)},
                          .environment = oopdes::detail::environment_without_launcher(),
                          .output = results.get(),
                          .errors = errors.get(),
                          .input = model.get()});
    while (!child.poll()) {
        hitwarp::check_interrupt();
        usleep(10'000);
    }
    std::fputs(errors.contents().c_str(), stderr);
    const auto report = nlohmann::json::parse(results.contents(), nullptr, false);
    if (child.poll() == 0 && report.contains("results")) return report["results"].at(0)["measures"];
    fmt::print(stderr,
               "hitwarp: warning: the model is written, but its run at rate {} has failed\n", rate);
    return {};
}

void add_cells(std::vector<std::string>& cells, double measured, const nlohmann::json& simulated) {
    const auto text = [](double time) {
        return hitwarp::real_text(hitwarp::round_to_digits(time, 4));
    };
    const bool is_known = simulated.is_number();
    cells.push_back(text(measured));
    cells.push_back(is_known ? text(simulated.get<double>()) : "-");
    cells.push_back(is_known && measured > 0
                        ? fmt::format("{:+.1f}%", 100 * (simulated.get<double>() / measured - 1))
                        : "-");
}

std::vector<std::string> cells_of(const Latency& row, const nlohmann::json& measures) {
    const nlohmann::json cause = row.entry.empty()
                                     ? nlohmann::json()
                                     : nlohmann::json("system." + hitwarp::lower_case(row.entry));
    nlohmann::json found;
    for (const nlohmann::json& measure : measures) {
        if (measure["stream"] == "turnaroundtime" && measure["due_to"] == cause) found = measure;
    }
    std::vector<std::string> cells{hitwarp::real_text(row.rate),
                                   row.entry.empty() ? "all" : row.entry,
                                   std::to_string(row.requests)};
    add_cells(cells, row.mean, found["mean"]);
    add_cells(cells, row.median, found["quantiles"][0]["value"]);
    add_cells(cells, row.p99, found["quantiles"][1]["value"]);
    return cells;
}

}  // namespace

std::string compare_latencies(const hislang::imports::traces::TraceImport& import) {
    hitwarp::catch_interrupts();
    std::vector<std::vector<std::string>> table{{"rate", "requests", "traces", "mean", "model",
                                                 "error", "median", "model", "error", "p99",
                                                 "model", "error"}};
    nlohmann::json measures;
    for (const Latency& row : import.latencies) {
        const bool has_failed = table.size() > 1 && measures.is_null();
        if (row.entry.empty() && !has_failed) measures = measures_at(row.rate, import.text);
        table.push_back(cells_of(row, measures));
    }
    return "latency in milliseconds, as measured and in the model\n" +
           oopdes::detail::as_columns(table);
}

}  // namespace tools
