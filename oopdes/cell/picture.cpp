#include "oopdes/cell/picture.hpp"

#include <png.h>

#include <algorithm>
#include <cmath>

namespace cell {
namespace {

constexpr Colour grey{160, 160, 160};
constexpr Colour pink{248, 24, 148};
constexpr std::array<Colour, 5> ramp{
    {{24, 20, 82}, {42, 96, 160}, {32, 160, 140}, {140, 210, 80}, {255, 236, 64}}};

// Small spaces are enlarged to about the first, and of huge ones only some cells are shown.
constexpr std::int64_t usual_side = 512;
constexpr std::int64_t longest_side = 16'384;

// All panels, with a line of no cells between them.
struct Sheet {
    explicit Sheet(const Position& shape) : rows(shape[0]), columns(shape[1]) {
        for (std::size_t i = 2; i < shape.size(); ++i) panels *= shape[i];
        across = panels <= 4 ? panels : static_cast<std::int64_t>(std::ceil(std::sqrt(panels)));
        width = across * (columns + 1) - 1;
        height = (panels + across - 1) / across * (rows + 1) - 1;
    }

    // Negative between panels.
    std::int64_t cell_at(std::int64_t y, std::int64_t x) const {
        const std::int64_t panel = y / (rows + 1) * across + x / (columns + 1);
        const std::int64_t row = y % (rows + 1);
        const std::int64_t column = x % (columns + 1);
        return row == rows || column == columns || panel >= panels
                   ? -1
                   : (row * columns + column) * panels + panel;
    }

    std::int64_t rows;
    std::int64_t columns;
    std::int64_t panels = 1;
    std::int64_t across;
    std::int64_t width;
    std::int64_t height;
};

std::string encoded(const std::vector<Colour>& pixels, std::int64_t width) {
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    image.format = PNG_FORMAT_RGB;
    image.width = static_cast<png_uint_32>(width);
    image.height = static_cast<png_uint_32>(std::ssize(pixels) / width);
    png_alloc_size_t size = pixels.size() * 4 + 4096;
    std::string bytes(size, '\0');
    if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, nullptr) == 0) {
        hitwarp::environment_error(std::string("cannot make a picture: ") + image.message);
    }
    return bytes.substr(0, size);
}

}  // namespace

void Palette::widen(std::span<const double> values, std::size_t width) {
    for (std::size_t i = 0; i < values.size(); i += width) {
        low = std::fmin(low, values[i]);
        high = std::fmax(high, values[i]);
    }
}

// A range holds its low end, and its high end too unless another one does.
Colour Palette::colour_of(double value) const {
    if (std::isnan(value)) return grey;
    const Range* closing = nullptr;
    for (const Range& range : ranges) {
        if (value >= range.low && value < range.high) return range.colour;
        if (value == range.high && !closing) closing = &range;
    }
    if (!ranges.empty()) return closing ? closing->colour : pink;
    const double share =
        high > low ? std::clamp((value / 2 - low / 2) / (high / 2 - low / 2), 0.0, 1.0) : 0;
    const double place = std::isnan(share) ? 0 : share * (ramp.size() - 1);
    const std::size_t step = std::min(static_cast<std::size_t>(place), ramp.size() - 2);
    Colour colour{};
    for (std::size_t i = 0; i < colour.size(); ++i) {
        colour[i] = static_cast<std::uint8_t>(std::lround(
            std::lerp(ramp[step][i], ramp[step + 1][i], place - static_cast<double>(step))));
    }
    return colour;
}

std::string as_png(const Position& shape, std::span<const double> values, std::size_t width,
                   const Palette& palette) {
    const Sheet sheet(shape);
    const std::int64_t side = std::max(sheet.width, sheet.height);
    const std::int64_t zoom = std::max<std::int64_t>(usual_side / side, 1);
    const std::int64_t skip = (side + longest_side - 1) / longest_side;
    std::vector<Colour> pixels;
    std::vector<Colour> line;
    for (std::int64_t y = 0; y < sheet.height; y += skip) {
        line.clear();
        for (std::int64_t x = 0; x < sheet.width; x += skip) {
            const std::int64_t cell = sheet.cell_at(y, x);
            const Colour colour =
                cell < 0 ? Colour{255, 255, 255}
                         : palette.colour_of(values[static_cast<std::size_t>(cell) * width]);
            line.insert(line.end(), static_cast<std::size_t>(zoom), colour);
        }
        for (std::int64_t i = 0; i < zoom; ++i)
            pixels.insert(pixels.end(), line.begin(), line.end());
    }
    return encoded(pixels, std::ssize(line));
}

}  // namespace cell
