#include "oopdes/cell/cdpp/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "lib/text/text.hpp"
#include "oopdes/cell/blueprint.hpp"
#include "oopdes/cell/cdpp/space_reader.hpp"

namespace cell::cdpp {
namespace {

using End = Network::End;

constexpr std::size_t deepest_models = 200;
constexpr std::size_t most_steps_along_links = 5'000'000;

// A port of any model or cell.
struct Point {
    std::string model;
    bool is_input;
    std::string port;
    Position cell{};

    auto operator<=>(const Point&) const = default;
};

struct Component {
    std::string parent;
    std::vector<std::string> inputs{};
    std::vector<std::string> outputs{};
    std::optional<End::Kind> kind{};  // none for a coupled model within [top]
    std::size_t number = 0;
};

double number_after(const Section& section, const std::string& key, bool is_positive) {
    const Scanner start = section.required(key);
    const double number = Scanner(start).value();
    if (std::isnan(number) || (is_positive && number <= 0))
        start.fail_to_find(is_positive ? "a number above 0" : "a number");
    return number;
}

Network::Generator read_generator(const Section& section) {
    const Scanner start = section.required("distribution");
    Network::Generator generator{section.name, std::string(Scanner(start).word())};
    const std::string& name = generator.distribution;
    if (name != "constant" && name != "exponential" && name != "poisson" && name != "normal" &&
        name != "chi") {
        start.fail_to_find("constant, exponential, poisson, normal or chi");
    }
    generator.first_parameter = number_after(section,
                                             name == "constant" ? "value"
                                             : name == "chi"    ? "degreesfreedom"
                                                                : "mean",
                                             name != "normal");
    if (name == "normal")
        generator.second_parameter = std::abs(number_after(section, "deviation", false));
    if (section.first("initial")) generator.initial = number_after(section, "initial", false);
    if (section.first("increment")) generator.increment = number_after(section, "increment", false);
    return generator;
}

std::vector<std::string> words_after(const Section& section, const std::string& key) {
    std::set<std::string> words;
    for (Scanner& list : section.all(key)) {
        while (!list.at_end()) words.emplace(list.word());
    }
    return {words.begin(), words.end()};
}

class NetworkReader {
public:
    NetworkReader(const std::string& path, const Surroundings& surroundings)
        : surroundings_(surroundings), document_(path, surroundings) {}

    Network read() {
        const Section* top = document_.find("top");
        if (!top) detail::fail_at({1, 1, 0}, "the file has no section [top]");
        add_model(*top, "", 0);
        Component& root = components_.at("top");
        if (!root.kind) root.kind = End::Kind::top;
        if (root.kind == End::Kind::space)
            top->start.fail("[top] must be a coupled model, with the space among its components");
        document_.check_unread_text(surroundings_);
        network_.inputs = root.inputs;
        network_.outputs = root.outputs;
        std::set<Network::Route> routes;
        for (const Point& source : sources_) add_routes(source, routes);
        network_.routes.assign(routes.begin(), routes.end());
        return std::move(network_);
    }

private:
    void add_model(const Section& section, const std::string& parent, std::size_t depth) {
        Component& component = components_[section.name] = {parent, words_after(section, "in"),
                                                            words_after(section, "out")};
        const std::optional<Scanner> type = section.first("type");
        if (type && Scanner(*type).word() == "flat")
            type->fail("there are no flat spaces; write 'type : cell', which gives the same");
        if (type && Scanner(*type).word() == "cell") {
            component.kind = End::Kind::space;
            component.number = network_.spaces.size();
            network_.spaces.push_back(
                {section.name, section.start.place(),
                 std::make_shared<Description>(read_space(section, document_, surroundings_))});
        } else {
            if (!section.first("components"))
                section.start.fail(
                    fmt::format("[{}] needs either 'components' or 'type : cell'", section.name));
            for (Scanner& list : section.all("components")) {
                while (!list.at_end()) add_component(list, section.name, depth + 1);
            }
        }
        for (Scanner& links : section.all("link")) {
            while (!links.at_end()) add_link(links, section.name);
        }
    }

    void add_component(Scanner& list, const std::string& parent, std::size_t depth) {
        const Scanner start = list;
        const std::string name(list.word("@"));
        const bool is_atomic = list.accept("@");
        const Scanner class_start = list;
        if (is_atomic && list.word() != "generator") {
            class_start.fail(
                fmt::format("there is no atomic class '{}'; only 'generator' is built in, and "
                            "others can be coupled with a space in C++",
                            Scanner(class_start).word().substr(0, 100)));
        }
        if (components_.contains(name))
            start.fail(fmt::format("'{}' is a component already", name));
        if (depth > deepest_models)
            start.fail(fmt::format("models are nested more than {} deep", deepest_models));
        Scanner again = start;
        if (!is_atomic) return add_model(document_.named_by(again), parent, depth);
        const Section* section = document_.find(name);
        if (!section || !section->first("distribution")) {
            start.fail(
                fmt::format("the built-in generator needs a section [{}] with a 'distribution'; a "
                            "class of your own by that name can be coupled with a space in C++",
                            name.substr(0, 100)));
        }
        components_[name] = {
            parent, {"stop"}, {"out"}, End::Kind::generator, network_.generators.size()};
        network_.generators.push_back(read_generator(*section));
    }

    void add_link(Scanner& links, const std::string& owner) {
        const Point from = point_of(read_address(links), owner, true);
        const Point to = point_of(read_address(links), owner, false);
        const bool is_source = !from.cell.empty() || from.model == "top" ||
                               components_.at(from.model).kind == End::Kind::generator;
        if (is_source && !links_.contains(from)) sources_.push_back(from);
        links_[from].push_back(to);
    }

    Point point_of(const Address& address, const std::string& owner, bool is_start) const {
        const Component& own = components_.at(owner);
        const bool is_own =
            address.cell.empty() && (address.model.empty() || address.model == owner);
        const Point point{is_own ? owner : address.model, is_own == is_start, address.port,
                          address.cell};
        if (!is_own && own.kind == End::Kind::space) {
            require_cell(address, owner, *network_.spaces[own.number].description);
            return point;
        }
        const auto found = components_.find(point.model);
        if (!is_own && (found == components_.end() || found->second.parent != owner)) {
            address.start.fail(fmt::format("[{}] has no component '{}'", owner, address.model));
        }
        if (!address.cell.empty())
            address.start.fail("a cell can be linked only in the section of its space");
        const std::vector<std::string>& ports =
            point.is_input ? found->second.inputs : found->second.outputs;
        if (!std::ranges::binary_search(ports, point.port)) {
            address.start.fail(fmt::format("[{}] has no {} port '{}'{}", point.model,
                                           point.is_input ? "input" : "output", point.port,
                                           hitwarp::suggestion(point.port, ports)));
        }
        return point;
    }

    // A space gets an output for each port of a cell, and an input for each source.
    void add_routes(const Point& source, std::set<Network::Route>& routes) {
        const std::string label =
            fmt::format("{}@{}{}", source.port, source.model, detail::position_text(source.cell));
        const Component& sender = components_.at(source.model);
        const End from{*sender.kind, sender.number, source.cell.empty() ? source.port : label};
        if (!source.cell.empty())
            network_.spaces[sender.number].description->outputs.push_back(
                {label, source.cell, source.port});
        std::set<Point> seen;
        std::vector<const Point*> open{&source};
        for (std::size_t i = 0; i < open.size(); ++i) {
            const auto onward = links_.find(*open[i]);
            if (onward == links_.end()) continue;
            for (const Point& point : onward->second) {
                if (++steps_ > most_steps_along_links)
                    detail::fail_at({1, 1, 0}, "the links make too many routes");
                if (!seen.insert(point).second) continue;
                const Component& receiver = components_.at(point.model);
                if (!point.cell.empty()) {
                    network_.spaces[receiver.number].description->inputs.push_back(
                        {label, point.cell, point.port});
                    routes.insert({from, {End::Kind::space, receiver.number, label}});
                } else if (receiver.kind && receiver.kind != End::Kind::space) {
                    routes.insert({from, {*receiver.kind, receiver.number, point.port}});
                } else {
                    open.push_back(&point);
                }
            }
        }
    }

    const Surroundings& surroundings_;
    Document document_;
    Network network_;
    std::map<std::string, Component> components_;
    std::map<Point, std::vector<Point>> links_;
    std::vector<Point> sources_;
    std::size_t steps_ = 0;
};

void read_events(const std::string& path, const Surroundings& surroundings, Network& network) {
    surroundings.load(path);
    surroundings.read_lines([&](Scanner& line) {
        while (!line.at_end()) {
            const Scanner start = line;
            const std::optional<double> time = hitwarp::parse_clock(line.word());
            if (!time) start.fail_to_find("a time such as 00:00:01:500");
            const Scanner port_start = line;
            const std::string port(line.word());
            if (port.empty()) port_start.fail_to_find("a port");
            if (!std::ranges::binary_search(network.inputs, port)) {
                port_start.fail(fmt::format("[top] has no input port '{}'{}", port,
                                            hitwarp::suggestion(port, network.inputs)));
            }
            const Scanner value_start = line;
            const Tuple value = line.tuple();
            if (value.size() > 1)
                surroundings.warn_sparingly("an event carries only the first element of a tuple",
                                            value_start);
            network.events.push_back({on_time_grid(*time), port, value[0]});
        }
    });
    std::ranges::stable_sort(network.events, {}, &Network::Event::time);
}

}  // namespace

Network read_network(const std::string& path, const std::string& events,
                     const Surroundings& surroundings) {
    Network network = NetworkReader(path, surroundings).read();
    if (!events.empty()) read_events(events, surroundings, network);
    return network;
}

void check_rules(const Network& network) {
    for (const Network::Space& space : network.spaces) {
        try {
            const detail::Blueprint compiled(space.description, {}, 1);
        } catch (const hitwarp::Error& error) {
            if (error.place().line != 0) throw;
            detail::fail_at(space.place, error.what());
        }
    }
}

double on_time_grid(double milliseconds) {
    return milliseconds < 0x1p52 ? std::round(milliseconds * 4096) / 4096 : milliseconds;
}

}  // namespace cell::cdpp
