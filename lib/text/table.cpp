#include "lib/text/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "lib/error.hpp"
#include "lib/text/source.hpp"
#include "lib/text/text.hpp"

namespace hitwarp {
namespace {

constexpr std::size_t most_rows_above = 100;  // the header

struct Row {
    std::size_t line = 0;
    std::vector<std::string> cells;

    bool is_blank() const { return std::ranges::all_of(cells, &std::string::empty); }
};

// After RFC 4180. A quote counts only at the start of a cell.
class Rows {
public:
    Rows(std::string_view text, char separator) : text_(text), separator_(separator) {}

    std::optional<Row> next() {
        if (text_.empty()) return std::nullopt;
        Row row{line_, {}};
        for (bool goes_on = true; goes_on;) {
            row.cells.emplace_back(trim(with_plain_spaces(cell())));
            goes_on = text_.starts_with(separator_);
            if (!text_.empty()) text_.remove_prefix(1);
        }
        ++line_;
        return row;
    }

    std::size_t unclosed_quote = 0;  // its line

private:
    std::string cell() {
        while (text_.starts_with(' ')) text_.remove_prefix(1);
        const std::string inside = text_.starts_with('"') ? quoted() : "";
        const std::size_t end =
            std::min(text_.find_first_of(std::string{separator_, '\n'}), text_.size());
        return inside + std::string(std::exchange(text_, text_.substr(end)).substr(0, end));
    }

    std::string quoted() {
        std::string inside;
        while (text_.starts_with('"')) {
            const std::size_t end = text_.find('"', 1);
            if (end == std::string_view::npos) {
                unclosed_quote = line_;
                text_ = {};
                break;
            }
            inside += text_.substr(1, end - 1);
            text_.remove_prefix(end + 1);
            if (text_.starts_with('"')) inside += '"';
        }
        line_ += static_cast<std::size_t>(std::ranges::count(inside, '\n'));
        return inside;
    }

    std::string_view text_;
    char separator_;
    std::size_t line_ = 1;
};

struct Header {
    Rows below;
    char separator;
    Row row;
    std::size_t column;
};

// A number as it is written: its digits and marks, with all that is no doubt about taken off.
struct Figure {
    std::size_t line;
    std::string written;
    std::string text;
    bool is_percent = false;

    Figure(std::size_t at, const std::string& cell) : line(at), written(cell), text(cell) {
        if (text.starts_with("\u2212")) text.replace(0, 3, "-");
        if (text.starts_with('+') || text.starts_with('\'')) text.erase(0, 1);
        is_percent = text.ends_with('%');
        if (is_percent) text = std::string(trim(text.substr(0, text.size() - 1)));
        for (const std::string_view gap : {"\u202F", "\u2009", "\u2019", "'"}) {
            for (std::size_t place = 0; (place = text.find(gap)) != std::string::npos;)
                text.replace(place, gap.size(), " ");
        }
    }

    // Whether `mark` parts the digits before the fraction into thousands.
    bool is_grouped_by(char mark, char decimal) const {
        const std::string_view whole =
            std::string_view(text).substr(0, text.find_first_of(std::string{decimal, 'e', 'E'}));
        const auto groups =
            split(whole.substr(whole.starts_with('-') ? 1 : 0), std::string(1, mark));
        return groups.size() > 1 && !groups[0].empty() && groups[0].size() <= 3 &&
               groups[0][0] != '0' && std::all_of(groups.begin() + 1, groups.end(), [](auto group) {
                   return group.size() == 3;
               });
    }

    std::optional<double> value(char decimal) const {
        std::string plain = text;
        for (const char mark : {' ', decimal == '.' ? ',' : '.'}) {
            if (plain.find(mark) == std::string::npos) continue;
            if (!is_grouped_by(mark, decimal) || text.rfind(mark) > text.find(decimal))
                return std::nullopt;
            std::erase(plain, mark);
        }
        std::ranges::replace(plain, ',', '.');
        if (is_percent && plain.find_first_of("eE") == std::string::npos)
            return parse_real(plain + "e-2");
        const std::optional<double> number = parse_real(plain);
        return number && is_percent ? *number / 100 : number;
    }
};

class ColumnReader {
public:
    ColumnReader(std::string_view bytes, const std::string& file, std::string_view name)
        : text_(decode_text(bytes)), file_(file), name_(lower_case(trim(name))) {
        if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
            usage_error(file + " is a workbook; save the sheet as CSV");
    }

    std::vector<double> read() {
        Header header = find_header();
        column_ = header.column;
        const std::vector<Figure> figures = figures_below(header);
        if (figures.empty()) reject(header.row.line, "has no numbers");
        const char decimal = decimal_mark(figures, header);
        std::vector<double> values;
        for (const Figure& figure : figures) {
            const std::optional<double> value = figure.value(decimal);
            if (!value)
                reject(figure.line, fmt::format("has '{:.60}', which is no number like the others",
                                                figure.written));
            values.push_back(*value);
        }
        return values;
    }

private:
    [[noreturn]] void reject(std::size_t line, std::string_view problem) const {
        usage_error(fmt::format("{}, line {}: column {} ('{}') {}", file_, line, column_ + 1, name_,
                                problem));
    }

    bool is_name(const std::string& cell) const { return lower_case(cell) == name_; }

    // The separator is the one that gives a row with the name the most cells.
    Header find_header() const {
        std::optional<Header> best;
        std::vector<std::string> known;
        for (const char separator : {';', '\t', ',', '|'}) {
            Rows rows(text_, separator);
            for (std::optional<Row> row; (row = rows.next()) && row->line <= most_rows_above;) {
                const auto found =
                    std::ranges::find_if(row->cells, [&](auto& cell) { return is_name(cell); });
                known.insert(known.end(), row->cells.begin(), row->cells.end());
                if (found == row->cells.end() ||
                    (best && row->cells.size() <= best->row.cells.size()))
                    continue;
                best = Header{rows, separator, *row,
                              static_cast<std::size_t>(found - row->cells.begin())};
            }
        }
        if (!best)
            usage_error(
                fmt::format("{} has no column '{}'{}", file_, name_, suggestion(name_, known)));
        if (std::ranges::count_if(best->row.cells, [&](auto& cell) { return is_name(cell); }) > 1)
            usage_error(fmt::format("{}, line {}: several columns are called '{}'", file_,
                                    best->row.line, name_));
        return std::move(*best);
    }

    // A column may be shorter than the table, but has no gaps.
    std::vector<Figure> figures_below(Header& header) const {
        std::vector<Figure> figures;
        std::size_t gap = 0;
        while (std::optional<Row> row = header.below.next()) {
            if (row->is_blank() || row->cells[0].starts_with('#') || row->cells == header.row.cells)
                continue;
            while (row->cells.back().empty()) row->cells.pop_back();
            if (row->cells.size() > header.row.cells.size())
                reject(row->line, "cannot be found, since the row has more cells than the header");
            if (column_ >= row->cells.size() || row->cells[column_].empty()) {
                gap = gap == 0 ? row->line : gap;
                continue;
            }
            if (gap != 0) reject(gap, "is empty, but has more numbers below");
            if (is_total(row->cells[0]))
                reject(row->line, "has a total, which is no value; delete that row");
            figures.emplace_back(row->line, row->cells[column_]);
        }
        if (header.below.unclosed_quote != 0)
            reject(header.below.unclosed_quote, "cannot be found, since a quote is not closed");
        return figures;
    }

    static bool is_total(const std::string& label) {
        const std::string word = lower_case(label.substr(0, label.find(':')));
        return word == "total" || word == "totals" || word == "sum" || word == "grand total";
    }

    // The first number that can be read in only one way decides. Failing that, semicolons go with
    // decimal commas, and commas and tabs with points.
    char decimal_mark(const std::vector<Figure>& figures, const Header& header) const {
        const Figure* doubtful = nullptr;
        for (const Figure& figure : figures) {
            const std::optional<double> by_point = figure.value('.');
            const std::optional<double> by_comma = figure.value(',');
            if (by_point.has_value() != by_comma.has_value()) return by_point ? '.' : ',';
            if (by_point != by_comma && !doubtful) doubtful = &figure;
        }
        const bool has_semicolons = header.separator == ';' && header.row.cells.size() > 1;
        if (!doubtful) return '.';
        const char mark = doubtful->text.find(',') == std::string::npos ? '.' : ',';
        if (has_semicolons == (mark == ',')) return mark;
        reject(doubtful->line,
               fmt::format("has '{}', where the '{}' could part thousands or decimals; "
                           "save it with another number of decimals, or without thousands",
                           doubtful->written, mark));
    }

    const std::string text_;
    const std::string& file_;
    const std::string name_;
    std::size_t column_ = 0;
};

}  // namespace

std::vector<double> column_of(std::string_view bytes, const std::string& file,
                              std::string_view name) {
    return ColumnReader(bytes, file, name).read();
}

}  // namespace hitwarp
