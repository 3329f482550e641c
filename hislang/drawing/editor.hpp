// Carries out one edit.
#pragma once

#include "hislang/drawing/edit.hpp"
#include "hislang/drawing/patch.hpp"

namespace hislang::drawing {

class Editor {
public:
    Editor(const Analysis& analysis, const Edit& edit)
        : analysis_(analysis), edit_(edit), patch_(analysis) {}

    Edited run() &&;

private:
    using Names = std::set<std::string>;

    // edit.cpp: what the edit names
    bool has(const std::string& field) const { return edit_.fields.contains(field); }
    bool flag(const std::string& field, bool fallback = false) const;
    const std::string& field(const std::string& name) const;
    std::string expression(const std::string& field) const;
    std::string new_name(const std::string& stem, const Names& taken);
    Names names_in_use() const;
    const ComponentType& type_named(const std::string& name) const;
    const ComponentType& type() const;
    const Part& part() const;
    const Routine& service() const;
    const Signature& provided() const;
    Span span_at() const;
    std::string spelled(const Name& name) const;

    // additions.cpp
    void add_at_end(const Lines& lines);
    void add_type();
    void add_type(const Lines& lines, const ComponentType* user);
    void add_constant();
    void add_item(Span above, const std::string& name, const std::string& rest);
    std::size_t last_member() const;
    std::string member_margin() const;
    void add_member(std::size_t after, const Lines& lines);
    std::string arguments_for(const Signature& callee, const Type& message,
                              bool omits_defaults) const;
    void add_part();
    void add_service();
    void add_service(const Lines& lines);
    void provide(const std::string& signature);
    void set_provided();
    std::string element_of_part() const;
    void add_call();
    void add_delay();
    void add_step(const std::string& statement);
    void add_statement(const Statements& block, Span inside, std::size_t position,
                       const std::string& statement);
    void add_arrival();
    void add_creation(const std::string& statement);
    void bind();
    void list_in(const Refer& refer);

    // measures.cpp
    void add_measure();
    std::string path_below(const ComponentType& model) const;
    std::string measure_at(const std::string& object) const;
    std::string object_name(const Names& taken);
    void add_experiment();

    // settings.cpp
    void set_arguments();
    void change_arguments(Patch& patch) const;
    void set_count();
    void change_bounds(Patch& patch) const;
    void mend_indices();
    void change_part(hitwarp::FunctionRef<void(Patch&)> change);
    void set_expression();
    void rename();

    // deletions.cpp
    void delete_named(const Name& name);
    void delete_type() { delete_named(type().signature.name); }
    void delete_part() { delete_named(part().name); }
    void delete_service() { delete_named(service().signature.name); }
    void delete_constant();
    void delete_link();
    void delete_statement();

    const Analysis& analysis_;
    const Edit& edit_;
    Patch patch_;
    std::string added_;
};

// The text without white space around it, unless it is not one expression on one line.
std::string checked_expression(std::string_view text);

}  // namespace hislang::drawing
