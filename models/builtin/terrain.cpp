#include "models/builtin/terrain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>

#include "lib/error.hpp"
#include "lib/numeric/math.hpp"
#include "lib/text/source.hpp"
#include "lib/text/text.hpp"

namespace models {
namespace {

constexpr float no_data = std::numeric_limits<float>::quiet_NaN();

class GridReader {
public:
    GridReader(std::string_view text, const std::string& name) : rest_(text), name_(name) {}

    Terrain read() {
        read_header();
        Terrain terrain{count("ncols"), count("nrows"), length("dx"), length("dy"), {}};
        const std::int64_t cells = terrain.width * terrain.height;
        if (cells > Terrain::most_cells)
            reject(fmt::format("there are over {} cells", Terrain::most_cells));
        for (; !word_.empty(); advance()) {
            if (std::ssize(terrain.elevations) == cells) {
                reject(fmt::format("there are more values than the header's {} x {}", terrain.width,
                                   terrain.height));
            }
            terrain.elevations.push_back(elevation());
            check_row(terrain);
        }
        if (std::ssize(terrain.elevations) < cells) {
            reject(fmt::format("the file ends after {} of {} values", terrain.elevations.size(),
                               cells));
        }
        return terrain;
    }

private:
    [[noreturn]] void reject(const std::string& problem) const { reject(problem, line_); }
    [[noreturn]] void reject(const std::string& problem, std::size_t line) const {
        throw hitwarp::Error(hitwarp::Status::model,
                             fmt::format("{}:{}: {}", name_, line, problem));
    }

    // A DOS file may end with the character 26.
    void advance() {
        constexpr std::string_view blanks = " \t\n\x1A";
        const std::size_t start = std::min(rest_.find_first_not_of(blanks), rest_.size());
        if (start < rest_.size())
            line_ += static_cast<std::size_t>(std::ranges::count(rest_.substr(0, start), '\n'));
        rest_.remove_prefix(start);
        word_ = rest_.substr(0, rest_.find_first_of(blanks));
        rest_.remove_prefix(word_.size());
    }

    bool is_nan() const {
        const std::string word = hitwarp::lower_case(word_);
        return word == "nan" || word == "-nan";
    }

    double number() const {
        if (const auto value = hitwarp::parse_real(word_)) return *value;
        if (is_nan()) return no_data;
        reject(fmt::format("'{}' is not a number{}", word_.substr(0, 40),
                           word_.find(',') == std::string::npos
                               ? ""
                               : "; write decimal points, and spaces between values"));
    }

    void read_header() {
        const std::vector<std::string> keys{"ncols",     "nrows",     "xllcorner", "yllcorner",
                                            "xllcenter", "yllcenter", "xllcentre", "yllcentre",
                                            "cellsize",  "dx",        "dy",        "nodata_value",
                                            "nodata"};
        for (advance(); !word_.empty() && !hitwarp::parse_real(word_) && !is_nan(); advance()) {
            const std::string key = hitwarp::lower_case(word_.substr(0, 40));
            if (std::ranges::count(keys, key) == 0) {
                if (header_.size() >= 5 && std::isalpha(static_cast<unsigned char>(key[0])) == 0)
                    return;
                reject(fmt::format("'{}' is no word of an ESRI ASCII grid's header{}", key,
                                   hitwarp::suggestion(key, keys)));
            }
            const std::size_t line = line_;
            advance();
            if (line_ != line || word_.empty()) reject(key + " has no value", line);
            header_[key == "nodata" ? "nodata_value" : key] = {number(), line};
        }
    }

    std::int64_t count(const std::string& key) const {
        if (!header_.contains(key)) reject("the header has no " + key);
        const auto [value, line] = header_.at(key);
        if (!(value >= 1 && value <= Terrain::most_cells) || value != std::floor(value)) {
            reject(fmt::format("{} must be a whole number from 1 to {}", key, Terrain::most_cells),
                   line);
        }
        return static_cast<std::int64_t>(value);
    }

    double length(std::string key) const {
        if (!header_.contains(key)) key = "cellsize";
        if (!header_.contains(key)) reject("the header has no cellsize");
        const auto [value, line] = header_.at(key);
        if (!(value >= 0.01 && value <= 1e6)) {
            reject(key + " must be in metres, from 0.01 to 1e6; project a grid that is in degrees",
                   line);
        }
        return value;
    }

    // Programs write the mark with different numbers of digits in the header and the data.
    float elevation() const {
        const double value = number();
        const double mark =
            header_.contains("nodata_value") ? header_.at("nodata_value").first : -9999;
        if (std::isnan(value) || std::abs(value - mark) <= 1e-6 * std::abs(mark)) return no_data;
        if (std::abs(value) > 1e6)
            reject(fmt::format("the elevation {} is not one in metres", word_));
        return static_cast<float>(value);
    }

    // Rows may be wrapped anywhere. But if the first is one line, all are, and a damaged one shows.
    void check_row(const Terrain& terrain) {
        const std::size_t next = rest_.find_first_not_of(" \t\x1A");
        ++in_line_;
        if (next != std::string::npos && rest_[next] != '\n') return;
        if (!rows_are_lines_) rows_are_lines_ = in_line_ == terrain.width;
        if (*rows_are_lines_ && in_line_ != terrain.width) {
            reject(fmt::format("this row has {} values, not {}", in_line_, terrain.width));
        }
        in_line_ = 0;
    }

    std::string_view rest_;
    const std::string& name_;
    std::string_view word_;
    std::size_t line_ = 1;
    std::map<std::string, std::pair<double, std::size_t>> header_;
    std::int64_t in_line_ = 0;
    std::optional<bool> rows_are_lines_;
};

}  // namespace

double Terrain::at(std::int64_t x, std::int64_t y) const {
    const bool is_inside = x >= 0 && x < width && y >= 0 && y < height;
    return is_inside ? elevations[static_cast<std::size_t>(y * width + x)] : no_data;
}

Terrain generate_terrain(std::int64_t size) {
    Terrain terrain{size, size, 30, 30, {}};
    terrain.elevations.reserve(static_cast<std::size_t>(size * size));
    for (std::int64_t y = 0; y < size; ++y) {
        const double shift = 3 * hitwarp::math::sin(static_cast<double>(y) / 7);
        for (std::int64_t x = 0; x < size; ++x) {
            const double across = std::abs(std::fmod(static_cast<double>(x + 24) + shift, 32) - 16);
            terrain.elevations.push_back(
                static_cast<float>(0.9 * static_cast<double>(size - y) + 1.2 * across));
        }
    }
    return terrain;
}

Terrain parse_terrain(std::string_view bytes, const std::string& name) {
    return GridReader(hitwarp::with_plain_spaces(hitwarp::decode_text(bytes)), name).read();
}

}  // namespace models
