// The places that draw, for --streams site. Each is known by its routine and by what it says, and
// not by its line, so that it keeps its stream when text is added elsewhere.
#include <fmt/format.h>

#include "hislang/emit/emitter.hpp"
#include "lib/numeric/random.hpp"

namespace hislang {
namespace {

void add_wording(const Expr& expr, std::string& text) {
    text += fmt::format("{} {} {}(", expr.name.text, expr.integer, expr.real);
    for (const Expr& operand : expr.operands) add_wording(operand, text);
    text += ")";
}

// Just so much as tells a draw from its like in another statement.
std::string head_of(const Statement* statement) {
    if (!statement) return {};
    return fmt::format("{} {} {}", static_cast<int>(statement->kind), statement->stream.text,
                       statement->exprs.empty() ? "" : statement->exprs[0].name.text);
}

}  // namespace

std::string Emitter::site_of(const Expr& draw, std::string_view kind) {
    const auto [site, is_new] = sites_.try_emplace({&draw, kind});
    if (is_new) {
        std::string text =
            fmt::format("{} {} {} {} ", in_component_ ? type_name_ : "",
                        routine_ ? routine_->name.text : "", head_of(statement_), kind);
        add_wording(draw, text);
        const int ordinal = ++like_sites_[text];
        site->second = hitwarp::Random(static_cast<std::uint64_t>(ordinal), text).bits() >> 16;
    }
    return fmt::format("{:#x}", site->second);
}

std::string Emitter::random_stream(const Expr& draw, std::string_view kind) {
    return fmt::format("{}random({})", in_component_ ? "" : "hs::", site_of(draw, kind));
}

}  // namespace hislang
