#include "hislang/imports/jmt/read/demands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hislang/imports/jmt/read/reader.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports::jmt {
namespace {

constexpr std::size_t most_demands = 10'000;  // stations times classes
constexpr Count most_servers = 100'000;

class DemandReader {
public:
    explicit DemandReader(const Xml& xml) : xml_(xml) {}

    Demands read() {
        const Element root = xml_.root(), parameters = root.child("parameters");
        if (std::string_view(root.name()) != "model" || !parameters)
            xml_.refuse(root, "this is no JMVA model, which has <parameters> in a <model>");
        model_.description = root.child("description").text().get();
        for (const Element element : parameters.child("classes").children())
            if (element.type() == pugi::node_element) read_class(element);
        for (const Element element : parameters.child("stations").children())
            if (element.type() == pugi::node_element) read_station(element);
        for (Id c = 0; c < model_.classes.size(); ++c) check_class(parameters, c);
        if (model_.classes.empty()) xml_.refuse(parameters, "the model has no class");
        for (const Element element : root.children("whatIf")) read_what_if(element);
        return std::move(model_);
    }

private:
    void read_class(Element element) {
        const std::string_view kind = element.name();
        if (kind != "closedclass" && kind != "openclass")
            xml_.refuse(element, fmt::format("the element <{}> cannot be imported", kind));
        Demands::Class job_class{xml_.text(element, "name"), kind == "closedclass"};
        classes_.add(element, job_class.name);
        job_class.load =
            job_class.is_closed
                ? static_cast<double>(count_attribute(xml_, element, "population", 0, most_jobs))
                : real_in(xml_, element, "'rate'", xml_.text(element, "rate"), 1e-100);
        const double priority = xml_.real(element, "priority", 0);
        if (!model_.classes.empty() && priority != priority_)
            xml_.refuse(element, "priorities in a JMVA model cannot be imported");
        priority_ = priority;
        model_.classes.push_back(std::move(job_class));
    }

    std::vector<double> read_list(Element where, std::string_view text) const {
        std::vector<double> values;
        for (const std::string_view item : hitwarp::split(text, ";"))
            if (!hitwarp::trim(item).empty())
                values.push_back(real_in(xml_, where, "a value", item));
        if (values.empty()) xml_.refuse(where, "a number is missing here");
        return values;
    }

    // A list for each class. Only the times of a load-dependent station may have several values.
    std::vector<std::vector<double>> read_by_class(Element station, const char* name,
                                                   bool are_lists) const {
        std::vector<std::vector<double>> lists(model_.classes.size());
        for (const Element entry : station.child(name).children()) {
            if (entry.type() != pugi::node_element) continue;
            std::vector<double>& list = lists[classes_.named_by(entry, "customerclass")];
            if (!list.empty()) xml_.refuse(entry, "this class has an entry already");
            list = read_list(entry, entry.text().get());
            if (list.size() > 1 && !are_lists) xml_.refuse(entry, "one number is expected here");
        }
        for (Id c = 0; c < lists.size(); ++c) {
            if (!lists[c].empty()) continue;
            xml_.refuse(station, fmt::format("<{}> has no entry for the class '{}'", name,
                                             model_.classes[c].name));
        }
        return lists;
    }

    // A station has one speed for each load, so the times of all classes must change alike.
    void take_speeds(Element element, Demands::Station& station,
                     const std::vector<double>& times) const {
        std::vector<double> speeds;
        for (const double time : times) {
            if (time < 1e-100)
                xml_.refuse(element, "a time that is 0 at only some loads cannot be imported");
            speeds.push_back(times[0] / time);
        }
        const std::vector<double>& known = station.speeds;
        for (std::size_t n = 0; !known.empty() && n < std::max(known.size(), speeds.size()); ++n) {
            if (std::abs(known[std::min(n, known.size() - 1)] /
                             speeds[std::min(n, speeds.size() - 1)] -
                         1) > 1e-6)
                xml_.refuse(element,
                            "times that change with the load in another way for each class cannot "
                            "be imported");
        }
        station.speeds = speeds;
    }

    void read_station(Element element) {
        const std::string_view kind = element.name();
        if (kind != "delaystation" && kind != "listation" && kind != "ldstation")
            xml_.refuse(element, fmt::format("the element <{}> cannot be imported", kind));
        Demands::Station station;
        station.name = xml_.text(element, "name");
        station.is_delay = kind == "delaystation";
        if (stations_.add(element, station.name) * model_.classes.size() >= most_demands)
            xml_.refuse(element,
                        fmt::format("stations times classes may be at most {}", most_demands));
        if (!station.is_delay && element.attribute("servers"))
            station.servers = count_attribute(xml_, element, "servers", 1, most_servers);
        const auto times = read_by_class(element, "servicetimes", kind == "ldstation");
        const auto visits = read_by_class(element, "visits", false);
        for (Id c = 0; c < times.size(); ++c) {
            station.times.push_back(times[c][0]);
            station.visits.push_back(visits[c][0]);
            if (visits[c][0] > 0 && std::ranges::max(times[c]) > 0)
                take_speeds(element, station, times[c]);
        }
        if (std::ranges::all_of(station.speeds, [](double speed) { return speed == 1; }))
            station.speeds.clear();
        if (!station.speeds.empty() && station.servers > 1)
            xml_.refuse(element,
                        "several servers with times that depend on the load cannot be imported");
        model_.stations.push_back(std::move(station));
    }

    void check_class(Element where, Id c) const {
        const auto has_demand = [&](const Demands::Station& station) {
            return station.times[c] * station.visits[c] > 0;
        };
        if (std::ranges::none_of(model_.stations, has_demand))
            xml_.refuse(where, fmt::format("the class '{}' has no demand at any station",
                                           model_.classes[c].name));
    }

    void read_what_if(Element element) {
        using enum Demands::WhatIf::Kind;
        static const std::map<std::string, Demands::WhatIf::Kind> kinds{
            {"Arrival Rates", arrivals},         {"Customer Numbers", population},
            {"Number of Customers", population}, {"Population Mix", mix},
            {"Service Demands", demand},         {"Number of Servers", servers}};
        Demands::WhatIf& what_if = model_.what_if;
        const std::string type = xml_.text(element, "type");
        if (what_if.kind != no)
            xml_.refuse(element, "a second what-if analysis cannot be imported");
        if (!kinds.contains(type))
            xml_.refuse(element, fmt::format("the what-if analysis '{}' cannot be imported", type));
        what_if.kind = kinds.at(type);
        what_if.values = read_list(element, xml_.text(element, "values"));
        if (what_if.kind == mix ||
            (what_if.kind != servers && *element.attribute("className").value()))
            what_if.job_class = classes_.named_by(element, "className");
        if (what_if.kind == demand || what_if.kind == servers)
            what_if.station = stations_.named_by(element, "stationName");
        if (const char* need = unmet_need(what_if))
            xml_.refuse(element, fmt::format("this what-if analysis needs {}", need));
    }

    const char* unmet_need(const Demands::WhatIf& what_if) const {
        using enum Demands::WhatIf::Kind;
        const Id c = what_if.job_class;
        const auto [least, most] = std::ranges::minmax(what_if.values);
        if (std::ssize(what_if.values) > most_steps) return "at most 1000 steps";
        if (c != none && what_if.kind != demand &&
            model_.classes[c].is_closed == (what_if.kind == arrivals))
            return what_if.kind == arrivals ? "an open class" : "a closed class";
        if (what_if.kind == arrivals && least == 0) return "rates above 0";
        if (what_if.kind == population && most > most_jobs) return "fewer jobs";
        if (what_if.kind == mix &&
            (most > 1 || std::ranges::count(model_.classes, true, &Demands::Class::is_closed) != 2))
            return "exactly two closed classes, and shares up to 1";
        if (what_if.station == none) return nullptr;
        const Demands::Station& station = model_.stations[what_if.station];
        if (what_if.kind == servers &&
            (station.is_delay || !station.speeds.empty() || least < 1 || most > most_servers))
            return "a queue with 1 to 100000 servers of one speed";
        return nullptr;
    }

    const Xml& xml_;
    Demands model_;
    Register classes_{xml_, "class", most_classes};
    Register stations_{xml_, "station", most_nodes};
    double priority_ = 0;
};

}  // namespace

Demands read_demands(const Xml& xml) {
    return DemandReader(xml).read();
}

}  // namespace hislang::imports::jmt
