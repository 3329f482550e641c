#include "oopdes/cell/cdpp/space_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "lib/text/text.hpp"
#include "oopdes/cell/blueprint.hpp"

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

bool holds(const Field& field, std::size_t cell, const Tuple& value) {
    for (std::size_t i = 0; i < std::max(field.width(), value.size()); ++i) {
        const double held = field.at(cell, i);
        const double given = i < value.size() ? value[i] : undefined;
        if (held != given && !(std::isnan(held) && std::isnan(given))) return false;
    }
    return true;
}

// As against a damaged line of data, such as "(1,2) 3" or "1;2;3".
bool is_title(Scanner line) {
    const std::string_view text = line.rest();
    if (text.find('=') != text.npos || (line.accept("(") && line.try_number())) return false;
    return text.find_first_of("0123456789") == text.npos ||
           std::ranges::any_of(text, [](char c) { return c >= 'a' && c <= 'z' && c != 'e'; });
}

// Returns the text that it has passed.
std::string_view skip_to_position(Scanner& scanner) {
    const std::string_view passed = scanner.rest().substr(0, scanner.rest().find('('));
    scanner.skip(passed.size());
    return passed;
}

class SpaceReader {
public:
    SpaceReader(const Section& section, const Document& document, const Surroundings& surroundings)
        : section_(section), document_(document), surroundings_(surroundings) {}

    Description read() {
        read_shape();
        space_.delay =
            says("delay", "inertial", {"transport"}) ? Delay::inertial : Delay::transport;
        space_.border =
            says("border", "wrapped", {"nowrapped", "nonwrapped", "notwrapped", "unwrapped"})
                ? devs::Border::wrapped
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
    // CD++ takes any other word for the opposite, a misspelt one too.
    bool says(const std::string& key, std::string_view word,
              const std::vector<std::string_view>& opposites) const {
        const Scanner start = section_.required(key);
        const std::string_view found = Scanner(start).word();
        if (found != word && std::ranges::count(opposites, found) == 0) {
            surroundings_.warn(
                fmt::format("this counts as '{}', since it is not '{}'", opposites[0], word),
                start.place());
        }
        return found == word;
    }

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

    // Published models put any name before an offset, and commas between them.
    bool skip_to_offset(Scanner& list) const {
        list.accept(",");
        const Scanner start = list;
        const std::string_view name = hitwarp::trim(skip_to_position(list));
        if (list.at_end() ? !name.empty() : name.find_first_of(" \t\n,)") != std::string::npos)
            surroundings_.warn_sparingly("this text is ignored: it is no offset such as (0,1)",
                                         start);
        return !list.at_end();
    }

    void read_neighbours() {
        std::set<Position> known;
        for (Scanner& list : section_.all("neighbors")) {
            while (skip_to_offset(list)) {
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
        read_cells_file("initialcellsvalue", {&space_.initial},
                        "a line has one cell and one value");
        if (const std::optional<Scanner> name = section_.first("initialmapvalue"))
            read_map_file(*name);
    }

    // Returns its first cell.
    std::size_t read_row_number(Scanner& rows) {
        const Scanner start = rows;
        if (space_.shape.size() != 2)
            start.fail("rows of values are only for a space of two dimensions");
        const std::int64_t row = rows.integer();
        if (row < 0 || row >= space_.shape[0])
            start.fail(fmt::format("the rows are numbered from 0 to {}", space_.shape[0] - 1));
        if (!given_rows_.insert(row).second)
            surroundings_.warn_sparingly("this row has values already, which these replace", start);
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
        if (const std::size_t at = digits.find_first_not_of("0123456789?"); at != digits.npos) {
            Scanner odd = start;
            odd.skip(at);
            surroundings_.warn_sparingly("this character is no digit, so its cell is undefined",
                                         odd);
        }
        for (const char c : digits) {
            const double value = c >= '0' && c <= '9' ? c - '0' : undefined;
            if (hitwarp::starts_character(c)) space_.initial.set(cells_, cell++, {&value, 1});
        }
    }

    // Lines "(i,j) = a b ...", with a value for each of the fields.
    void read_cells_file(const std::string& key, const std::vector<Field*>& fields,
                         const std::string& form) const {
        const std::optional<Scanner> name = section_.first(key);
        if (!name) return;
        std::vector<bool> is_given(cells_);
        std::vector<Tuple> values(fields.size());
        surroundings_.load_named(Scanner(*name).word(), *name);
        surroundings_.read_lines([&](Scanner& line) {
            const Scanner start = line;
            if (is_title(line))
                return surroundings_.warn_sparingly(
                    "this line is ignored: it is not like (1,2) = 3", start);
            const Position given = read_cell(line);
            for (Tuple& value : values) value = line.tuple();
            surroundings_.check_rest(line, form);
            const std::optional<std::size_t> cell = number_of(given, start);
            if (!cell) return;
            bool replaces = false;
            for (std::size_t i = 0; i < fields.size(); ++i) {
                replaces = replaces || (is_given[*cell] && !holds(*fields[i], *cell, values[i]));
                fields[i]->set(cells_, *cell, values[i]);
            }
            is_given[*cell] = true;
            if (replaces)
                surroundings_.warn_sparingly("this replaces what an earlier line gave the cell",
                                             start);
        });
    }

    // Takes "(i,j) =".
    Position read_cell(Scanner& line) const {
        const Scanner start = line;
        const bool has_prefix = !skip_to_position(line).empty();
        if (line.at_end()) start.fail_to_find("a position such as (1,2)");
        Position cell = position(line);
        line.expect("=");
        if (has_prefix)
            surroundings_.warn_sparingly(
                "the text before the position is ignored; only % starts a comment", start);
        return cell;
    }

    // Published files have cells outside their spaces.
    std::optional<std::size_t> number_of(const Position& cell, const Scanner& start) const {
        if (!is_inside(cell, space_.shape)) {
            const bool wraps = space_.border == devs::Border::wrapped;
            surroundings_.warn_sparingly(
                fmt::format("this cell is outside the space of {}, so {}",
                            fmt::join(space_.shape, " x "),
                            wraps ? "its position wraps around" : "the line is ignored"),
                start);
            if (!wraps) return std::nullopt;
        }
        std::int64_t number = 0;
        for (std::size_t i = 0; i < cell.size(); ++i)
            number = number * space_.shape[i] + detail::modulo(cell[i], space_.shape[i]);
        return static_cast<std::size_t>(number);
    }

    void read_map_file(const Scanner& name) {
        if (!given_rows_.empty() || section_.first("initialcellsvalue"))
            surroundings_.warn(
                "this file replaces the values of all rows and cells that other keys give",
                name.place());
        surroundings_.load_named(Scanner(name).word(), name);
        const std::string form = "a line has one value";
        std::size_t cell = 0;
        const auto read_line = [&](Scanner& line) {
            if (cell < cells_) {
                space_.initial.set(cells_, cell, single(line.tuple()));
                surroundings_.check_rest(line, form);
            } else if (cell == cells_) {
                surroundings_.warn(
                    fmt::format("the file is ignored from here on: the space has only {} cells",
                                cells_),
                    line.place());
            }
            ++cell;
        };
        surroundings_.read_lines(read_line, [&] {
            if (cell >= cells_) return;
            name.fail(fmt::format("this file has {} lines of values, but the space has {} cells",
                                  cell, cells_));
        });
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
        std::vector<Field*> fields;
        fields.reserve(variables.size());
        for (Description::Variable& variable : variables) fields.push_back(&variable.initial);
        read_cells_file("initialvariablesvalue", fields,
                        fmt::format("a line has one cell and a value for each state variable ({})",
                                    fields.size()));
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
            if (std::ranges::min(high) < 0 || !std::ranges::equal(low, space_.shape, std::less()))
                surroundings_.warn_sparingly("this range has no cell of the space", start);
            space_.zones.push_back({rules, low, high});
        }
    }

    void read_port_rules(Scanner& ports) {
        const Address address = read_address(ports);
        require_cell(address, section_.name, space_);
        if (!ruled_ports_.emplace(address.cell, address.port).second)
            surroundings_.warn_sparingly("this port has rules already, which these replace",
                                         address.start);
        space_.port_rules.push_back({address.cell, address.port, rules_named_by(ports, true)});
    }

    const Section& section_;
    const Document& document_;
    const Surroundings& surroundings_;
    Description space_;
    std::size_t cells_ = 1;
    std::set<std::int64_t> given_rows_;
    std::set<std::pair<Position, std::string>> ruled_ports_;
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
