#include "hislang/imports/traces/system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lib/text/text.hpp"

namespace hislang::imports::traces {
namespace {

constexpr std::size_t most_measured_entries = 8;

Latency latency_of(std::vector<double> times, double rate, std::string entry) {
    std::ranges::sort(times);
    const auto count = static_cast<double>(times.size());
    const auto quantile = [&](std::size_t percent) {
        return times[(times.size() * percent + 99) / 100 - 1];
    };
    return {.rate = hitwarp::round_to_digits(rate, 4),
            .entry = std::move(entry),
            .requests = times.size(),
            .mean = std::accumulate(times.begin(), times.end(), 0.0) / count,
            .median = quantile(50),
            .p99 = quantile(99)};
}

class SystemWriter {
public:
    SystemWriter(const Sample& sample, const std::vector<Load>& loads, const Behaviour& behaviour)
        : system_{sample, behaviour}, loads_(loads), entries_(behaviour.entries) {
        name_everything();
    }

    std::vector<Latency> latencies() const {
        std::vector<Latency> rows;
        for (const Load& load : loads_) {
            std::vector<double> times;
            times.reserve(load.requests.size());
            for (const Request& request : load.requests) times.push_back(request.latency());
            rows.push_back(latency_of(times, load.rate, ""));
            for (std::size_t i = 0; &load == loads_.data() && i < measured_entries(); ++i)
                rows.push_back(latency_of(entries_[i].latencies, load.rate, entry_names_[i]));
        }
        return rows;
    }

    std::string write(const std::vector<std::string>& notes) {
        write_heading(notes);
        write_constants();
        write_procedures();
        for (const Service& service : system_.services) write_component(system_, service, script_);
        write_model();
        write_experiment();
        return script_.text();
    }

private:
    std::size_t measured_entries() const {
        return entries_.size() > 1 ? std::min(entries_.size(), most_measured_entries) : 0;
    }

    // Each scope starts with all outer names, so that none is hidden.
    void name_everything() {
        Names names;
        for (const char* own :
             {"rate", "mix", "variation", "correlation", "precision", "request", "most_requests",
              "pick", "whole", "speeds", "system", "m", "r", "cpu", "work", "amount", "latency"})
            names.claim(own);
        std::map<Word, Capacity> capacities = capacities_of(loads_);
        std::vector<Service>& services = system_.services;
        for (const auto& [operation, ways] : system_.behaviour.ways) {
            const Word word = system_.behaviour.operations[operation].service;
            auto service = std::ranges::find(services, word, &Service::word);
            if (service == services.end()) {
                service = services.emplace(services.end());
                service->word = word;
                service->capacity = capacities[word];
                service->part = names.claim(system_.sample.text(word));
            }
            service->operations.push_back(operation);
        }
        for (Service& service : services) {
            const std::string stem = service.part.substr(0, 50);
            service.type = names.claim(stem + "_type");
            service.cores = names.claim(stem + "_cores");
            service.on_core = names.claim(stem + "_on_core");
            service.threads = names.claim(stem + "_threads");
            service.speed = names.claim(stem + "_speed");
        }
        for (Service& service : services) {
            service.scope = names;
            for (const std::uint32_t operation : service.operations)
                system_.operation_names[operation] = service.scope.claim(wish_for(operation));
        }
        for (const Entry& entry : entries_)
            entry_names_.push_back(names.claim(wish_for(entry.operation)));
        for (const Service& service : services)
            cpu_names_.push_back(names.claim(service.part.substr(0, 50) + "_cpu"));
    }

    std::string wish_for(std::uint32_t operation) const {
        const Operation& source = system_.behaviour.operations[operation];
        const std::string& name = system_.sample.text(source.name);
        return (source.is_client ? "call_" : "") + (name.empty() ? "unnamed" : name);
    }

    void write_heading(const std::vector<std::string>& notes) {
        script_.comment("Imported from traces. Times are in milliseconds. Measured were:");
        for (const Latency& row : latencies()) {
            if (!row.entry.empty()) continue;
            script_.comment(fmt::format("- {} traces at rate {}: mean {}, median {}, p99 {}",
                                        row.requests, brief(row.rate), brief(row.mean),
                                        brief(row.median), brief(row.p99)));
        }
        if (!loads_[0].is_complete) {
            double total = 0;
            for (const Load& load : loads_) total += load.total;
            script_.comment(fmt::format("They are a sample of about {:.0f}.", total));
        }
        if (loads_.size() > 1) script_.comment("Calls, times and the mix are those of the first.");
        if (!notes.empty()) script_.comment("The import has found:");
        for (const std::string& note : notes) script_.comment("- " + note);
        script_.blank();
    }

    void declare(const std::string& name, const char* type, const std::string& value,
                 const char* remark = nullptr) {
        const std::string code = fmt::format("{} : {} DEFAULT {};", name, type, value);
        const bool fits = remark && code.size() + std::string_view(remark).size() < 90;
        if (remark && !fits) script_.comment(remark);
        script_.line(fits ? fmt::format("{}  % {}", code, remark) : code);
    }

    void write_constants() {
        const Load& load = loads_[0];
        const Behaviour& behaviour = system_.behaviour;
        std::vector<double> mix;
        mix.reserve(entries_.size());
        for (const Entry& entry : entries_) {
            mix.push_back(static_cast<double>(entry.latencies.size()) /
                          static_cast<double>(load.requests.size()));
        }
        script_.open("CONSTANT");
        declare("rate", "REAL", brief(load.rate),
                load.is_rate_guessed ? "GUESS: requests per second"
                                     : "requests per second; higher if only some were traced");
        declare("variation", "REAL", brief(load.variation),
                "of the time between them; 1 is Poisson");
        if (mix.size() > 1)
            declare("mix", "ARRAY OF REAL", list_of(mix), "in the order of the model's services");
        declare("correlation", "REAL", brief(behaviour.correlation),
                "between the times of a request");
        declare("precision", "REAL", "1", "of the mean latency, in percent");
        const double requests = std::clamp(5e6 / behaviour.calls_per_request, 2e3, 2e5);
        declare("most_requests", "REAL", number(hitwarp::round_to_digits(requests, 1)),
                "after which a run ends anyway");
        script_.blank();
        script_.comment(
            "No trace states cores, threads, or the share of a service's own time that needs a "
            "core. "
            "A GUESS is so generous that next to nothing queues: put in what you know before you "
            "raise the rate. An ESTIMATE explains how the service has changed with the load.");
        for (const Service& service : system_.services) {
            const Capacity& capacity = service.capacity;
            const char* of_cores = capacity.has_estimated_cores ? "ESTIMATE" : "GUESS";
            declare(service.cores, "INTEGER", std::to_string(capacity.cores), of_cores);
            declare(service.on_core, "REAL", brief(capacity.on_core), of_cores);
            declare(service.threads, "INTEGER", std::to_string(capacity.threads),
                    capacity.has_estimated_threads ? "ESTIMATE" : "GUESS");
            declare(service.speed, "REAL", "1");
            script_.blank();
        }
        script_.indent(-1);
    }

    void write_procedures() {
        script_.open("TYPE request RECORD;");
        script_.line(
            "pace : REAL;  % standard normal; a request with a high one is slow everywhere");
        if (system_.behaviour.kinds > 1)
            script_.line(
                "kind : INTEGER;  % like requests make the same calls; 1 has the rare ones");
        script_.close("END TYPE request;");
        script_.blank();
        script_.comment(
            "Draws from an empirical distribution. A table has the means of the sorted "
            "observations "
            "in classes, which begin at 0, 9, 16, 25, 37, 50, 63, 75, 84, 91, 95, 97.7, 99, 99.6, "
            "99.87 and 99.96 percent of them.");
        script_.open("PROCEDURE pick (table : ARRAY OF REAL; r : request) RESULT REAL;");
        script_.line("VARIABLE z : REAL;");
        script_.divide("BEGIN");
        script_.line("z := sqrt (correlation) * r.pace + sqrt (1 - correlation) * normal (0, 1);");
        script_.line(fmt::format("RESULT table [max (1, min ({}, entier ({} * z) + {}))];",
                                 Table::classes, Table::per_unit, Table::below_zero + 1));
        script_.close("END PROCEDURE;");
        script_.blank();
        if (draws_counts()) write_rounding();
        script_.comment("The speed of all cores together, while 1, 2 and more calls share them.");
        script_.open("PROCEDURE speeds (cores : INTEGER) RESULT ARRAY OF REAL;");
        script_.line("VARIABLE all : ARRAY [1..cores] OF REAL; k : INTEGER;");
        script_.divide("BEGIN");
        script_.line("FOR k := 1 UNTIL cores LOOP all [k] := k; END LOOP;");
        script_.line("RESULT all;");
        script_.close("END PROCEDURE;");
        script_.blank();
    }

    bool draws_counts() const {
        for (const auto& [operation, ways] : system_.behaviour.ways) {
            for (const Way& way : ways) {
                for (const Step& step : way.steps) {
                    if (step.act == Act::repeat || step.act == Act::spread) return true;
                }
            }
        }
        return false;
    }

    void write_rounding() {
        script_.comment("Rounds up or down at random, which keeps the mean.");
        script_.open("PROCEDURE whole (x : REAL) RESULT INTEGER;");
        script_.divide("BEGIN");
        script_.line("RESULT entier (x + uniform (0, 1));");
        script_.close("END PROCEDURE;");
        script_.blank();
    }

    void write_model() {
        script_.open("TYPE system MODEL;");
        for (std::size_t i = 0; i < entries_.size(); ++i) {
            script_.open(fmt::format("TYPE {} SERVICE;", entry_names_[i]));
            script_.line("VARIABLE r : request;");
            script_.divide("BEGIN");
            script_.line("r.pace := normal (0, 1);");
            if (system_.behaviour.kinds > 1)
                script_.line(fmt::format("r.kind := discrete ({});", list_of(entries_[i].counts)));
            script_.line(system_.path_of(entries_[i].operation) + " (r);");
            script_.close(fmt::format("END TYPE {};", entry_names_[i]));
            script_.blank();
        }
        script_.open("COMPONENT");
        for (const Service& service : system_.services) {
            script_.line(fmt::format("{} : {} (LET accept := limited ({}));", service.part,
                                     service.type, service.threads));
        }
        script_.indent(-1);
        script_.divide("BEGIN");
        script_.open("LOOP");
        script_.line("hold (cox (rate / 1000, variation));");
        if (entries_.size() > 1) {
            script_.open("CASE discrete (mix)");
            for (std::size_t i = 0; i < entries_.size(); ++i)
                script_.line(fmt::format("WHEN {} : CREATE 1 PROCESS {};", i + 1, entry_names_[i]));
            script_.close("END CASE;");
        } else {
            script_.line(fmt::format("CREATE 1 PROCESS {};", entry_names_[0]));
        }
        script_.close("END LOOP;");
        script_.close("END TYPE system;");
        script_.blank();
    }

    void write_experiment() {
        constexpr const char* quantiles = "ESTIMATOR QUANTILE 0.5, QUANTILE 0.99";
        script_.open("EXPERIMENT latency METHOD SIMULATIVE;");
        script_.divide("BEGIN");
        script_.open("EVALUATE MODEL m : system;");
        script_.open("EVALUATIONOBJECT");
        for (std::size_t i = 0; i < cpu_names_.size(); ++i) {
            script_.line(fmt::format("{} VIA m.{}.cpu{}", cpu_names_[i], system_.services[i].part,
                                     i + 1 < cpu_names_.size() ? ',' : ';'));
        }
        script_.indent(-1);
        script_.divide("BEGIN");
        script_.line(fmt::format("MEASURE TURNAROUNDTIME AT m {};", quantiles));
        for (std::size_t i = 0; i < measured_entries(); ++i) {
            script_.line(fmt::format("MEASURE TURNAROUNDTIME AT m DUE TO system.{} {};",
                                     entry_names_[i], quantiles));
        }
        script_.line(fmt::format("MEASURE UTILIZATION AT {};", fmt::join(cpu_names_, ", ")));
        script_.open("CONTROL START AUTO");
        script_.line("STOP CONFIDENCE LEVEL 95 WIDTH precision MEASURE TURNAROUNDTIME AT m");
        script_.line("OR MODELTIME most_requests / rate * 1000;");
        script_.indent(-1);
        script_.close("END EVALUATE;");
        script_.close("END EXPERIMENT latency;");
    }

    System system_;
    const std::vector<Load>& loads_;
    const std::vector<Entry>& entries_;
    std::vector<std::string> entry_names_;
    std::vector<std::string> cpu_names_;
    Script script_;
};

}  // namespace

void write_system(const Sample& sample, const std::vector<Load>& loads, const Behaviour& behaviour,
                  const std::vector<std::string>& notes, TraceImport& import) {
    SystemWriter writer(sample, loads, behaviour);
    import.text = writer.write(notes);
    import.latencies = writer.latencies();
}

}  // namespace hislang::imports::traces
