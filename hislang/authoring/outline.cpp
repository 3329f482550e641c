#include "hislang/authoring/outline.hpp"

#include <algorithm>

#include "hislang/syntax/parser.hpp"

namespace hislang::authoring {
namespace {

using Headings = std::vector<Heading>;

class Outliner {
public:
    Outliner(const Analysis& analysis, std::size_t file) : analysis_(analysis), file_(file) {}

    Headings all() const {
        const File& file = analysis_.file();
        Headings top;
        for (const Variable& constant : file.constants) add(top, &constant, constant.span);
        for (const Routine& procedure : file.procedures) add(top, &procedure, procedure.span);
        for (const Record& record : file.records) {
            Headings fields;
            for (const Variable& field : record.fields) add(fields, &field, field.span);
            add(top, &record, record.span, std::move(fields));
        }
        for (const ComponentType& type : file.types) add(top, &type, type.span, members_of(type));
        if (file.experiment && file.experiment->routine.signature.name) {
            const Routine& routine = file.experiment->routine;
            add(top, routine.signature.name,
                {Sort::experiment, "METHOD " + upper_case(file.experiment->method.text)},
                routine.span, {});
        }
        return in_order(std::move(top));
    }

private:
    static Headings in_order(Headings headings) {
        std::ranges::sort(headings, {}, &Heading::name_extent);
        return headings;
    }

    Headings members_of(const ComponentType& type) const {
        Headings members;
        for (const Variable& variable : type.variables) add(members, &variable, variable.span);
        for (const Stream& stream : type.streams) add(members, &stream, {});
        for (const Routine& procedure : type.procedures) add(members, &procedure, procedure.span);
        for (const Routine& service : type.services) add(members, &service, service.span);
        for (const Part& part : type.parts) add(members, &part, part.span);
        return members;
    }

    void add(Headings& list, const Meaning& meaning, Span span, Headings below = {}) const {
        add(list, name_in(meaning), describe(analysis_, meaning), span, std::move(below));
    }

    // This file may be a fragment that is copied into another's declaration.
    void add(Headings& list, const Name& name, Description description, Span span,
             Headings below) const {
        const Extent own = analysis_.extent(name.order);
        if (own.file != file_) {
            std::ranges::move(below, std::back_inserter(list));
            return;
        }
        const Extent whole = span.empty() ? own : analysis_.extent(span);
        list.push_back({std::string(analysis_.text(own)), std::move(description),
                        whole.file == file_ ? whole : own, own, in_order(std::move(below))});
    }

    const Analysis& analysis_;
    std::size_t file_;
};

}  // namespace

Headings outline(const Analysis& analysis, std::size_t file) {
    return Outliner(analysis, file).all();
}

}  // namespace hislang::authoring
