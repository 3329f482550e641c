#include "hislang/imports/traces/component.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "lib/text/text.hpp"

namespace hislang::imports::traces {
namespace {

bool is_call(const Step& step) {
    return step.act == Act::call || step.act == Act::send;
}

class ComponentWriter {
public:
    ComponentWriter(const System& system, const Service& service)
        : system_(system), service_(service), scope_(service.scope) {}

    void write(Script& script) {
        for (const std::uint32_t operation : service_.operations) write_operation(operation);
        for (const auto& [operation, name] : senders_) write_sender(operation, name);
        script.comment(system_.sample.text(service_.word));
        script.open(fmt::format("TYPE {} COMPONENT;", service_.type));
        write_provide(script);
        if (!constants_.empty()) {
            script.open("CONSTANT");
            script.append(constants_);
            script.indent(-1);
            script.blank();
        }
        script.append(services_);
        script.open("TYPE work SERVICE (amount : REAL);");
        script.divide("BEGIN");
        script.line(
            fmt::format("cpu.request (amount * {} / {});", service_.on_core, service_.speed));
        script.line(
            fmt::format("IF {0} < 1 THEN hold (amount * (1 - {0})); END IF;", service_.on_core));
        script.close("END TYPE work;");
        script.blank();
        script.line(fmt::format("COMPONENT cpu : server (LET dispatch := sdshared (speeds ({})));",
                                service_.cores));
        for (const auto& [part, type] : enclosed_)
            script.line(fmt::format("ENCLOSE {} : {};", part, type));
        script.close(fmt::format("END TYPE {};", service_.type));
        script.blank();
    }

private:
    void write_provide(Script& script) const {
        std::set<std::uint32_t> called;
        for (const Entry& entry : system_.behaviour.entries) called.insert(entry.operation);
        for (const auto& [caller, ways] : system_.behaviour.ways) {
            if (&system_.service_of(caller) == &service_) continue;
            for (const Way& way : ways) {
                for (const Step& step : way.steps) {
                    if (is_call(step)) called.insert(step.operation);
                }
            }
        }
        script.open("PROVIDE");
        for (const std::uint32_t operation : service_.operations) {
            if (called.contains(operation))
                script.line(fmt::format("SERVICE {} (r : request);", name_of(operation)));
        }
        script.close("END PROVIDE;");
        script.blank();
    }

    void write_operation(std::uint32_t operation) {
        const std::vector<Way>& ways = system_.behaviour.ways.at(operation);
        const Operation& source = system_.behaviour.operations[operation];
        name_ = name_of(operation);
        tables_ = 0;
        counters_.clear();
        Script body;
        if (ways.size() > 1) body.open(fmt::format("CASE discrete ({})", weights_of(ways)));
        for (std::size_t i = 0; i < ways.size(); ++i) {
            if (ways.size() > 1) body.open(fmt::format("WHEN {} :", i + 1));
            write_way(ways[i], body);
            if (ways.size() > 1) body.indent(-1);
        }
        if (ways.size() > 1) body.close("END CASE;");

        const std::string& original = system_.sample.text(source.name);
        if (source.is_client || original != name_)
            services_.comment(original + (source.is_client ? " (as its client sees it)" : ""));
        services_.open(fmt::format("TYPE {} SERVICE (r : request);", name_));
        if (!counters_.empty())
            services_.line(fmt::format("VARIABLE {} : INTEGER;", fmt::join(counters_, ", ")));
        services_.divide("BEGIN");
        services_.append(body);
        services_.close(fmt::format("END TYPE {};", name_));
        services_.blank();
    }

    // A kind of request that was never seen here goes the ways of all.
    std::string weights_of(const std::vector<Way>& ways) {
        std::vector<double> all(ways.size());
        std::vector<std::vector<double>> rows(system_.behaviour.kinds);
        for (std::size_t kind = 0; kind < rows.size(); ++kind) {
            for (std::size_t i = 0; i < ways.size(); ++i) {
                rows[kind].push_back(ways[i].counts[kind]);
                all[i] += ways[i].counts[kind];
            }
        }
        const auto is_seen = [](const auto& row) { return std::ranges::max(row) > 0; };
        if (std::ranges::count_if(rows, is_seen) < 2) return constant("_ways", list_of(all));
        std::vector<std::string> texts;
        texts.reserve(rows.size());
        for (const std::vector<double>& row : rows)
            texts.push_back(list_of(is_seen(row) ? row : all));
        return constant("_ways", fmt::format("[{}]", fmt::join(texts, ", ")), "ARRAY OF ") +
               " [r.kind]";
    }

    void write_way(const Way& way, Script& body) {
        for (std::size_t i = 0; i < way.steps.size(); ++i) {
            const auto [act, operation] = way.steps[i];
            const Table& table = way.tables[i];
            switch (act) {
                case Act::work: write_time("work", table, service_.capacity.stretch, body); break;
                case Act::wait: write_time("hold", table, 1, body); break;
                case Act::call: body.line(callee(operation) + " (r);"); break;
                case Act::send:
                    body.line(fmt::format("CREATE 1 PROCESS {} (r) AFTER {};", sender(operation),
                                          drawn(table, 1)));
                    break;
                case Act::fork: body.open("CONCURRENT"); break;
                case Act::next: body.divide("TO"); break;
                case Act::join: body.close("END CONCURRENT;"); break;
                case Act::repeat: body.open(counting(table) + " LOOP"); break;
                case Act::again: body.close("END LOOP;"); break;
                case Act::spread: body.open(counting(table) + " CONCURRENT"); break;
            }
        }
    }

    void write_time(const char* verb, const Table& table, double stretch, Script& body) {
        if (table.values.back() >= 1e-6)
            body.line(fmt::format("{} ({});", verb, drawn(table, stretch)));
    }

    // Branches share their variables, so every loop has its own.
    std::string counting(const Table& table) {
        if (counters_.size() == counter_names_.size()) counter_names_.push_back(scope_.claim("i"));
        counters_.push_back(counter_names_[counters_.size()]);
        const std::string count = table.values.size() == 1 && table.factors.empty()
                                      ? fmt::format("{:.0f}", table.values[0])
                                      : fmt::format("whole ({})", drawn(table, 1));
        return fmt::format("FOR {} := 1 UNTIL {}", counters_.back(), count);
    }

    std::string drawn(Table table, double stretch) {
        for (double& value : table.values) value = std::round(value / stretch * 1e6) / 1e6;
        const std::string suffix = fmt::format("_t{}", ++tables_);
        std::string text =
            table.values.size() == 1
                ? brief(table.values[0])
                : fmt::format("pick ({}, r)", constant(suffix, list_of(table.values)));
        if (table.factors.empty()) return text;
        return fmt::format("{} * {} [r.kind]", text,
                           constant(suffix + "_by_kind", list_of(table.factors)));
    }

    std::string constant(const std::string& suffix, const std::string& value,
                         const char* rows = "") {
        std::string name = scope_.claim(name_.substr(0, 45) + suffix);
        constants_.line(fmt::format("{} : {}ARRAY OF REAL DEFAULT {};", name, rows, value));
        return name;
    }

    const std::string& name_of(std::uint32_t operation) const {
        return system_.operation_names.at(operation);
    }

    std::string callee(std::uint32_t operation) {
        const Service& other = system_.service_of(operation);
        if (&other == &service_) return name_of(operation);
        enclosed_[other.part] = other.type;
        return system_.path_of(operation);
    }

    std::string sender(std::uint32_t operation) {
        if (&system_.service_of(operation) == &service_) return name_of(operation);
        std::string& name = senders_[operation];
        if (name.empty()) name = scope_.claim("send_" + name_of(operation));
        return name;
    }

    void write_sender(std::uint32_t operation, const std::string& name) {
        services_.comment("The call runs on, and keeps no thread here.");
        services_.open(fmt::format("TYPE {} SERVICE (r : request);", name));
        services_.divide("BEGIN");
        services_.line(fmt::format(
            "CONCURRENT {} (r); TO hold (0); END CONCURRENT UNTIL TRUE KEEP;", callee(operation)));
        services_.close(fmt::format("END TYPE {};", name));
        services_.blank();
    }

    const System& system_;
    const Service& service_;
    Names scope_;
    Script constants_;
    Script services_;
    std::map<std::string, std::string> enclosed_;
    std::map<std::uint32_t, std::string> senders_;
    std::vector<std::string> counter_names_;

    // Of the operation that is being written.
    std::string name_;
    int tables_ = 0;
    std::vector<std::string> counters_;
};

}  // namespace

const Service& System::service_of(std::uint32_t operation) const {
    return *std::ranges::find(services, behaviour.operations[operation].service, &Service::word);
}

std::string System::path_of(std::uint32_t operation) const {
    return service_of(operation).part + "." + operation_names.at(operation);
}

void write_component(const System& system, const Service& service, Script& script) {
    ComponentWriter(system, service).write(script);
}

std::string brief(double value) {
    return number(hitwarp::round_to_digits(value, 4));
}

std::string list_of(const std::vector<double>& values) {
    std::string text;
    for (const double value : values) text += (text.empty() ? "" : ", ") + brief(value);
    return "[" + text + "]";
}

}  // namespace hislang::imports::traces
