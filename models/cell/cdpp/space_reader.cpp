#include "models/cell/cdpp/space_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "models/cell/blueprint.hpp"

namespace cell::cdpp {
namespace {

using detail::position_text;
using detail::RuleSet;
using detail::single;

// The least that a cell takes, with its results.
constexpr double bytes_per_cell = 72;

bool is_inside(const Position& cell, const Position& shape) {
    return std::ranges::equal(
        cell, shape, [](std::int64_t x, std::int64_t extent) { return x >= 0 && x < extent; });
}

Tuple single(Tuple value) {
    for (double& element : value) element = single(element);
    return value;
}

class SpaceReader {
public:
    SpaceReader(const Section& section, const Document& document, const Surroundings& surroundings)
        : section_(section), document_(document), surroundings_(surroundings) {}

    Description read() {
        read_shape();
        space_.delay =
            section_.required("delay").word() == "inertial" ? Delay::inertial : Delay::transport;
        space_.border = section_.required("border").word() == "wrapped" ? devs::Border::wrapped
                                                                        : devs::Border::closed;
        const Scanner delay = section_.required("defaultdelaytime");
        space_.default_delay = std::floor(Scanner(delay).value());
        if (!(space_.default_delay >= 0)) delay.fail_to_find("a delay in milliseconds");
        read_neighbours();
        read_initial_values();
        space_.neighbour_ports = names_after("neighborports");
        read_variables();
        if (std::optional<Scanner> name = section_.first("localtransition")) {
            space_.rules = rules_named_by(*name, false);
        } else {
            space_.rules = Rules(
                std::make_shared<RuleSet>(RuleSet{section_.name, section_.start.place(), {}}));
        }
        for (Scanner& zones : section_.all("zone")) {
            while (!zones.at_end()) read_zone(zones);
        }
        for (Scanner& ports : section_.all("portintransition")) {
            while (!ports.at_end()) read_port_rules(ports);
        }
        return std::move(space_);
    }

private:
    void read_shape() {
        const bool has_sides =
            !section_.first("dim") && (section_.first("height") || section_.first("width"));
        const Scanner start = section_.required(has_sides ? "height" : "dim");
        space_.shape =
            has_sides ? Position{Scanner(start).integer(), section_.required("width").integer()}
                      : Scanner(start).position();
        if (space_.shape.size() < 2)
            start.fail("a space has at least two dimensions; write (1,n) for a line");
        if (std::ranges::min(space_.shape) < 1)
            start.fail("each extent of a space must be at least 1");
        detail::require_memory(space_.shape, bytes_per_cell, start.place());
        for (const std::int64_t extent : space_.shape) cells_ *= static_cast<std::size_t>(extent);
    }

    Position position(Scanner& scanner) const {
        const Scanner start = scanner;
        Position position = scanner.position();
        if (position.size() != space_.shape.size()) {
            start.fail(fmt::format("{} needs {} coordinates", position_text(position),
                                   space_.shape.size()));
        }
        return position;
    }

    static bool skip_to_position(Scanner& scanner) {
        scanner.skip(std::min(scanner.rest().find('('), scanner.rest().size()));
        return !scanner.at_end();
    }

    void read_neighbours() {
        std::set<Position> known;
        for (Scanner& list : section_.all("neighbors")) {
            while (skip_to_position(list)) {
                const Position offset = position(list);
                if (known.insert(offset).second) space_.neighbours.push_back(offset);
            }
        }
        const Position own(space_.shape.size());
        if (!known.contains(own))
            section_.required("neighbors")
                .fail("the neighbours must include " + position_text(own));
    }

    std::vector<std::string> names_after(const std::string& key) const {
        std::vector<std::string> names;
        std::set<std::string_view> known;
        for (Scanner& list : section_.all(key)) {
            for (Scanner start = list; !list.at_end(); start = list) {
                const std::string_view name = list.name();
                if (name.empty()) start.fail_to_find("a name");
                if (!known.insert(name).second)
                    start.fail(fmt::format("'{}' is declared twice", name));
                names.emplace_back(name);
            }
        }
        return names;
    }

    void read_initial_values() {
        space_.initial = Field(section_.required("initialvalue").tuple());
        for (Scanner& rows : section_.all("initialrow")) {
            while (!rows.at_end()) read_row_of_numbers(rows);
        }
        for (Scanner& rows : section_.all("initialrowvalue")) {
            while (!rows.at_end()) read_row_of_digits(rows);
        }
        read_cells_file("initialcellsvalue", [&](std::size_t cell, Scanner& line) {
            space_.initial.set(cells_, cell, line.tuple());
        });
        if (const std::optional<Scanner> name = section_.first("initialmapvalue"))
            read_map_file(*name);
    }

    // Returns its first cell.
    std::size_t read_row_number(Scanner& rows) const {
        const Scanner start = rows;
        if (space_.shape.size() != 2)
            start.fail("rows of values are only for a space of two dimensions");
        const std::int64_t row = rows.integer();
        if (row < 0 || row >= space_.shape[0])
            start.fail(fmt::format("the rows are numbered from 0 to {}", space_.shape[0] - 1));
        return static_cast<std::size_t>(row * space_.shape[1]);
    }

    void read_row_of_numbers(Scanner& rows) {
        const Scanner start = rows;
        const std::size_t first = read_row_number(rows);
        std::int64_t words = 0;
        for (Scanner ahead = rows; !ahead.at_end(); ahead.word()) ++words;
        const bool has_whole_rows = (words + 1) % (space_.shape[1] + 1) == 0;
        std::int64_t count = 0;
        for (; count < (has_whole_rows ? space_.shape[1] : words); ++count) {
            const double value = single(rows.value());
            if (count < space_.shape[1])
                space_.initial.set(cells_, first + static_cast<std::size_t>(count), {&value, 1});
        }
        if (count != space_.shape[1])
            start.fail(fmt::format("this row has {} values, not {}", count, space_.shape[1]));
    }

    void read_row_of_digits(Scanner& rows) {
        std::size_t cell = read_row_number(rows);
        const Scanner start = rows;
        const std::string_view digits = rows.word();
        const std::int64_t count = std::ranges::count_if(digits, hitwarp::starts_character);
        if (count != space_.shape[1])
            start.fail(fmt::format("this row has {} characters, not {}", count, space_.shape[1]));
        for (const char c : digits) {
            const double value = c >= '0' && c <= '9' ? c - '0' : undefined;
            if (hitwarp::starts_character(c)) space_.initial.set(cells_, cell++, {&value, 1});
        }
    }

    void read_cells_file(const std::string& key,
                         hitwarp::FunctionRef<void(std::size_t, Scanner&)> read) const {
        const std::optional<Scanner> name = section_.first(key);
        if (!name) return;
        surroundings_.load_named(Scanner(*name).word(), *name);
        surroundings_.read_lines([&](Scanner& line) {
            const Scanner start = line;
            if (line.rest().find('=') == std::string::npos) return;
            if (!skip_to_position(line)) start.fail_to_find("a position such as (1,2)");
            const Position cell = position(line);
            line.expect("=");
            if (space_.border == devs::Border::closed && !is_inside(cell, space_.shape)) return;
            std::int64_t number = 0;
            for (std::size_t i = 0; i < cell.size(); ++i)
                number = number * space_.shape[i] + detail::modulo(cell[i], space_.shape[i]);
            read(static_cast<std::size_t>(number), line);
        });
    }

    void read_map_file(const Scanner& name) {
        surroundings_.load_named(Scanner(name).word(), name);
        std::size_t cell = 0;
        surroundings_.read_lines([&](Scanner& line) {
            if (cell < cells_) space_.initial.set(cells_, cell++, single(line.tuple()));
        });
        if (cell < cells_)
            name.fail(fmt::format("this file has {} lines of values, but the space has {} cells",
                                  cell, cells_));
    }

    void read_variables() {
        std::vector<Description::Variable>& variables = space_.variables;
        for (const std::string& name : names_after("statevariables")) variables.push_back({name});
        std::size_t count = 0;
        for (Scanner& values : section_.all("statevalues")) {
            for (; !values.at_end(); ++count) {
                const Tuple value = single(values.tuple());
                if (count < variables.size()) variables[count].initial = Field(value);
            }
        }
        if (count != 0 && count != variables.size()) {
            section_.required("statevalues")
                .fail(fmt::format("there are {} values for {} state variables", count,
                                  variables.size()));
        }
        detail::require_memory(space_.shape,
                               bytes_per_cell + 16 * static_cast<double>(variables.size()),
                               section_.start.place());
        read_cells_file("initialvariablesvalue", [&](std::size_t cell, Scanner& line) {
            for (Description::Variable& variable : variables)
                variable.initial.set(cells_, cell, line.tuple());
        });
    }

    // Published models have stray words after rules. With a brace they would be a damaged rule.
    void read_rules(Scanner& text, RuleSet& set) const {
        do {
            set.rules.push_back(detail::parse_rule(text));
        } while (text.rest().find('{') != std::string::npos);
        if (!text.at_end()) surroundings_.warn("this text after a rule is ignored", text.place());
    }

    // The rules for a port go on with those of their fallbacks.
    Rules rules_named_by(Scanner& name, bool is_for_port) {
        const Scanner start = name;
        const Section& first = document_.named_by(name, "{");
        const auto [entry, is_new] = rules_.try_emplace({&first, is_for_port});
        if (!is_new) return entry->second;
        auto set = std::make_shared<RuleSet>(RuleSet{first.name, first.start.place(), {}});
        std::set<const Section*> seen;
        for (const Section* section = &first; section;) {
            if (!seen.insert(section).second)
                start.fail("the fallbacks of these rules go in a circle");
            for (Scanner& text : section->all("rule")) read_rules(text, *set);
            std::optional<Scanner> fallback = is_for_port ? section->first("else") : std::nullopt;
            section = fallback ? &document_.named_by(*fallback) : nullptr;
        }
        if (set->rules.empty()) start.fail(fmt::format("[{}] has no rule", first.name));
        return entry->second = Rules(set);
    }

    void read_zone(Scanner& zone) {
        const Rules rules = rules_named_by(zone, false);
        for (zone.expect("{"); !zone.accept("}"); zone.accept(",")) {
            const Scanner start = zone;
            if (zone.at_end()) zone.expect("}");
            const Position low = position(zone);
            const Position high = zone.accept("..") ? position(zone) : low;
            if (!std::ranges::equal(low, high, std::less_equal()))
                start.fail("the low corner of a range comes first");
            if (space_.border == devs::Border::wrapped &&
                !(is_inside(low, space_.shape) && is_inside(high, space_.shape))) {
                start.fail("this range reaches outside the wrapped space");
            }
            space_.zones.push_back({rules, low, high});
        }
    }

    void read_port_rules(Scanner& ports) {
        const Address address = read_address(ports);
        require_cell(address, section_.name, space_);
        space_.port_rules.push_back({address.cell, address.port, rules_named_by(ports, true)});
    }

    const Section& section_;
    const Document& document_;
    const Surroundings& surroundings_;
    Description space_;
    std::size_t cells_ = 1;
    std::map<std::pair<const Section*, bool>, Rules> rules_;
};

}  // namespace

Description read_space(const Section& section, const Document& document,
                       const Surroundings& surroundings) {
    return SpaceReader(section, document, surroundings).read();
}

Address read_address(Scanner& scanner) {
    Address address{scanner, ""};
    address.port = scanner.word("@");
    if (address.port.empty()) address.start.fail_to_find("a port");
    if (!scanner.accept("@")) return address;
    address.model = scanner.word("(");
    if (address.model.empty()) scanner.fail_to_find("the name of a model");
    if (scanner.sees("(")) address.cell = scanner.position();
    return address;
}

void require_cell(const Address& address, const std::string& space,
                  const Description& description) {
    if (address.model != space || address.cell.empty())
        address.start.fail_to_find(fmt::format("a cell's port, such as in@{}(0,0)", space));
    if (!is_inside(address.cell, description.shape))
        address.start.fail("the space has no cell " + position_text(address.cell));
}

}  // namespace cell::cdpp
