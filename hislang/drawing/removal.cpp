#include "hislang/drawing/removal.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace hislang::drawing {
namespace {

Span span_of(const Name& name) {
    return {static_cast<std::uint32_t>(name.order), static_cast<std::uint32_t>(name.order + 1)};
}

Span with_semicolon(Span span) {
    return {span.first, span.end + 1};
}

std::vector<Span> spans_of(const std::vector<Name>& names) {
    std::vector<Span> spans;
    std::ranges::transform(names, std::back_inserter(spans), span_of);
    return spans;
}

}  // namespace

Removal::Removal(const Analysis& analysis)
    : analysis_(analysis),
      piece_of_(analysis.tokens().size(), Name::nowhere),
      is_removed_(analysis.tokens().size()),
      takes_comment_(analysis.tokens().size()) {
    const File& file = analysis.file();
    for (const auto& [token, meaning] : file.mentions)
        mentions_.emplace(authoring::name_in(meaning).order, token);
    add_declarations(file.constants);
    for (const ComponentType& type : file.types) add_type(type);
    for (const Evaluation* evaluation : evaluations_of(file)) add_evaluation(*evaluation);
}

// An inner piece is added after the outer.
void Removal::add_piece(Piece piece) {
    std::fill(piece_of_.begin() + piece.span.first, piece_of_.begin() + piece.span.end,
              pieces_.size());
    pieces_.push_back(std::move(piece));
}

void Removal::fix(Span span) {
    std::fill(piece_of_.begin() + span.first, piece_of_.begin() + span.end, Name::nowhere);
}

// Of the form `a, b : rest;`.
template <class Items>
void Removal::add_declarations(const Items& items) {
    std::vector<Span> declarations;
    for (auto first = items.begin(); first != items.end();) {
        const auto end = std::find_if(first, items.end(),
                                      [&](const auto& item) { return item.span != first->span; });
        Piece whole{with_semicolon(first->span)};
        List names{{}, whole.span, true};
        for (auto item = first; item != end; ++item) {
            whole.declares.push_back(item->name.order);
            names.items.push_back(span_of(item->name));
        }
        add_piece(whole);
        fix(whole.span);
        if constexpr (requires { first->instance; })
            piece_of_[first->instance.name.order] = pieces_.size() - 1;
        for (const Span name : names.items) add_piece({name, {name.first}});
        declarations.push_back(whole.span);
        lists_.push_back(std::move(names));
        first = end;
    }
    add_sections(declarations);
}

// Items that follow each other share their keyword.
void Removal::add_sections(const std::vector<Span>& items) {
    for (std::size_t i = 0; i < items.size(); ++i) {
        if (i == 0 || items[i - 1].end != items[i].first) {
            const std::uint32_t keywords = analysis_.token(items[i].first - 1).is("array") ? 2 : 1;
            lists_.push_back({{}, {items[i].first - keywords, 0}});
        }
        lists_.back().items.push_back(items[i]);
        lists_.back().whole.end = items[i].end;
    }
}

template <class Items>
void Removal::add_signatures(const Items& signatures, Span clause) {
    std::vector<Span> items;
    for (const Signature& signature : signatures) {
        if (signature.is_direct) continue;
        items.push_back(with_semicolon(signature.span));
        add_piece({items.back(), {signature.name.order}});
        fix({signature.span.first + 1, signature.span.end});
    }
    add_sections(items);
    lists_.push_back({items, with_semicolon(clause)});
}

// A call goes with its callee, but not with something in its arguments.
void Removal::add_statements(const Routine& routine) {
    for_each_statement(routine, [&](const Statement& statement) {
        const bool is_create = statement.kind == Statement::Kind::create;
        if (!is_create && statement.kind != Statement::Kind::call) return;
        add_piece({with_semicolon(statement.span)});
        const Expr& call = statement.exprs[is_create ? 1 : 0];
        for (const auto* list : {&statement.exprs, &call.operands, &call.subscript}) {
            for (const Expr& inner : *list) {
                if (&inner != &call) fix(inner.span);
            }
        }
    });
}

void Removal::add_type(const ComponentType& type) {
    const auto add_whole = [&](Span span, const Name& name) {
        add_piece({with_semicolon(span), {name.order}, true});
        fix({static_cast<std::uint32_t>(name.order + 1), span.end + 1});
    };
    add_whole(type.span, type.signature.name);
    add_signatures(type.provides, type.provide_clause);
    for (const Routine& service : type.services) {
        add_whole(service.span, service.signature.name);
        for (const Signature& provided : type.provides) {
            if (provided.name.text == service.signature.name.text)
                pieces_.back().declares.push_back(provided.name.order);
        }
        for (const Signature& use : service.uses) {
            if (!use.is_direct) pieces_.back().declares.push_back(use.name.order);
        }
        add_signatures(service.uses, service.use_clause);
    }
    for (const Routine* routine : routines_of(type)) add_statements(*routine);
    add_declarations(type.parts);
    for (const Refer& refer : type.refers) {
        if (!refer.span.empty()) add_refer(refer);
    }
}

// A used service cannot stay without its binding.
void Removal::add_refer(const Refer& refer) {
    List bindings{{}, with_semicolon(refer.span)};
    for (const Binding& binding : refer.bindings) {
        Piece piece{with_semicolon(binding.span)};
        if (binding.used) piece.declares.push_back(binding.used->name.order);
        bindings.items.push_back(piece.span);
        add_piece(std::move(piece));
        if (binding.provider.index) fix(binding.provider.index->span);
    }
    for (const auto* names : {&refer.services, &refer.parts}) {
        for (const Name& name : *names) add_piece({span_of(name)});
        lists_.push_back({spans_of(*names), bindings.whole, true});
    }
    lists_.push_back(std::move(bindings));
}

void Removal::add_evaluation(const Evaluation& evaluation) {
    for (const Evaluation::Object& object : evaluation.objects) {
        add_piece({object.span, {object.name.order}});
        for (const Step& step : object.path) {
            if (step.index) fix(step.index->span);
        }
        if (!analysis_.token(object.span.first - 1).is(","))
            lists_.push_back({{}, {object.span.first - 1, 0}, true});
        lists_.back().items.push_back(object.span);
        lists_.back().whole.end = object.span.end + 1;
    }
    for (const Measure& measure : evaluation.measures) {
        List objects{{}, with_semicolon(measure.span), true};
        add_piece({objects.whole});
        if (measure.every) fix(measure.every->span);
        for (const Estimator& estimator : measure.estimators) {
            for (const Expr& value : estimator.values) fix(value.span);
        }
        for (const Measure::Object& object : measure.objects) {
            objects.items.push_back(
                {span_of(object).first - (object.is_each ? 1 : 0), span_of(object).end});
            add_piece({objects.items.back()});
        }
        lists_.push_back(std::move(objects));
    }
    List stops{{}, {}, true};
    for (const Stop& stop : evaluation.stops) {
        add_piece({stop.span});
        for (const Expr& value : stop.values) fix(value.span);
        stops.items.push_back(stop.span);
    }
    lists_.push_back(std::move(stops));
}

void Removal::mark(Span span) {
    std::fill(is_removed_.begin() + span.first, is_removed_.begin() + span.end, true);
}

void Removal::remove_piece(std::size_t token) {
    open_.push_back(token);
}

void Removal::remove_declared(std::size_t token) {
    const auto [first, end] = mentions_.equal_range(token);
    for (auto mention = first; mention != end; ++mention) open_.push_back(mention->second);
    mentions_.erase(first, end);
}

void Removal::remove_only(std::size_t token) {
    mark(pieces_[piece_of_[token]].span);
}

void Removal::follow() {
    while (!open_.empty()) {
        const std::size_t token = open_.back();
        open_.pop_back();
        if (piece_of_[token] == Name::nowhere) {
            stuck_.push_back(token);
            continue;
        }
        const Piece& piece = pieces_[piece_of_[token]];
        mark(piece.span);
        if (piece.takes_comments)
            std::fill(takes_comment_.begin() + piece.span.first,
                      takes_comment_.begin() + piece.span.end - 1, true);
        for (const std::size_t declared : piece.declares) remove_declared(declared);
    }
}

// A name leaves the head of a REFER with its last binding.
void Removal::tidy(const Refer& refer) {
    std::map<std::string, bool> services;  // whether any of its bindings stays
    std::map<std::string, bool> parts;
    for (const Binding& binding : refer.bindings) {
        services[binding.service.text] |= !is_gone(binding.span);
        parts[binding.provider.name.text] |= !is_gone(binding.span);
    }
    for (const auto& [names, stays] :
         {std::pair(&refer.services, &services), {&refer.parts, &parts}}) {
        for (const Name& name : *names) {
            if (stays->contains(name.text) && !stays->at(name.text)) mark(span_of(name));
        }
    }
}

void Removal::tidy(const List& list) {
    if (list.items.empty()) return;
    const auto last_kept = std::find_if(list.items.rbegin(), list.items.rend(),
                                        [&](Span item) { return !is_gone(item); });
    if (last_kept == list.items.rend() && list.whole.empty()) {
        throw Declined(fmt::format("the run stops by it on line {}; change that first",
                                   analysis_.token(list.items[0].first).place.line));
    }
    if (last_kept == list.items.rend()) return mark(list.whole);
    if (!list.has_separators) return;
    for (const Span item : list.items) {
        if (is_gone(item))
            is_removed_[item.first < last_kept->first ? item.end : item.first - 1] = true;
    }
}

bool Removal::has_comment_after(std::size_t token) const {
    const Extent first = analysis_.extent(token);
    const Extent second = analysis_.extent(token + 1);
    if (first.file != second.file) return true;
    const std::string_view gap = analysis_.text(Extent{first.file, first.to, second.from});
    return !takes_comment_[token] && gap.find_first_of("%{") != std::string_view::npos;
}

void Removal::write(Patch& patch) {
    follow();
    for (const ComponentType& type : analysis_.file().types) {
        for (const Refer& refer : type.refers) {
            if (!refer.span.empty()) tidy(refer);
        }
    }
    for (const List& list : lists_) tidy(list);
    std::ranges::sort(stuck_);
    for (const std::size_t token : stuck_) {
        if (is_removed_[token]) continue;
        throw Declined(fmt::format("'{}' is needed on line {}; change that first",
                                   analysis_.token(token).text, analysis_.token(token).place.line));
    }
    for (std::uint32_t first = 0, end = 0; first < is_removed_.size(); first = end) {
        end = first + 1;
        if (!is_removed_[first]) continue;
        while (is_removed_[end] && !has_comment_after(end - 1)) ++end;
        patch.remove({first, end});
    }
}

}  // namespace hislang::drawing
