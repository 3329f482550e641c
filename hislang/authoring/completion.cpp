#include "hislang/authoring/completion.hpp"

#include <set>

#include "hislang/authoring/cursor.hpp"
#include "hislang/authoring/sentences.hpp"
#include "hislang/syntax/parser.hpp"
#include "lib/text/text.hpp"

namespace hislang::authoring {
namespace {

// Each function that returns true has made all the proposals for its place.
class Completer {
public:
    Completer(const Analysis& analysis, const Cursor& cursor)
        : analysis_(analysis), cursor_(cursor) {}

    std::vector<Proposal> all() && {
        if (last().is(".")) {
            add(cursor_.members_after(cursor_.position() - 1));
        } else if (!after_keyword() && !in_arguments() && !in_evaluation() && !in_declaration()) {
            in_statement();
        }
        return std::move(proposals_);
    }

private:
    const Token& last() const { return cursor_.back(1); }

    bool starts_item() const {
        return last().is(";") || last().is("begin") || last().kind == Token::Kind::end;
    }

    void add(const std::string& word, Description description) {
        if (seen_.insert(word).second) proposals_.push_back({word, std::move(description)});
    }

    void add(const std::vector<Meaning>& meanings) {
        for (const Meaning& meaning : meanings) {
            const Name& name = name_in(meaning);
            const bool is_own = name.order != Name::nowhere;
            add(is_own ? std::string(analysis_.text(analysis_.extent(name.order))) : name.text,
                describe(analysis_, meaning));
        }
    }

    template <class List>
    void add_each(const List& declarations) {
        std::vector<Meaning> meanings;
        add_all(meanings, declarations);
        add(meanings);
    }

    // They stand between commas.
    bool keywords(std::string_view words) {
        for (const std::string_view word : hitwarp::split(words, ",")) add(std::string(word), {});
        return true;
    }

    bool types(bool wants_models) {
        for (const Meaning& type : component_types(analysis_.file())) {
            if (std::get<const ComponentType*>(type)->is_model == wants_models) add({type});
        }
        return true;
    }

    bool after_keyword() {
        const ComponentType* type = cursor_.type();
        if (last().is("end"))
            return keywords(
                "TYPE,IF,LOOP,CASE,BRANCH,CONCURRENT,PROCEDURE,PROVIDE,USE,REFER,EVALUATE,"
                "EXPERIMENT");
        if (cursor_.back(2).is("end"))
            return last().is("loop") || last().is("concurrent") ? keywords("UNTIL") : true;
        if (last().is("type") || last().is("procedure") || last().is("experiment")) return true;
        if (cursor_.back(2).is("type") && !cursor_.back(3).is("end"))
            return keywords(cursor_.back(2).place.column > 1 && type
                                ? "SERVICE"
                                : "COMPONENT,MODEL,RECORD,SERVICE");
        if (cursor_.back(2).is("experiment")) return keywords("METHOD");
        if (cursor_.back(3).is("experiment")) return keywords("SIMULATIVE,ANALYTICAL,NUMERICAL");
        if (last().is("evaluate")) return keywords("MODEL");
        if (!type || (!last().is("process") && !last().is("update"))) return false;
        last().is("process") ? add_each(type->services) : add_each(type->streams);
        return true;
    }

    bool in_arguments() {
        if (last().is(":=") && cursor_.back(3).is("let") && !cursor_.routine()) {
            for (const Predefined& procedure : predefined_functions()) {
                if (procedure.is_control() && kind_of_control(procedure) == cursor_.back(2).text)
                    add({&procedure});
            }
            return !proposals_.empty();
        }
        if (!last().is("let")) return false;
        const auto call = cursor_.open_call();
        if (!call) return true;
        add_each(call->signature->parameters);
        if (call->signature->of != Signature::Of::component) return true;
        for (const char* kind : {"accept", "schedule", "dispatch", "offer"})
            add(kind, {Sort::control});
        return true;
    }

    bool streams() {
        for (const std::string_view name : standard_streams)
            add(upper_case(name), {Sort::stream, "", std::string(sentence_on_stream(name))});
        for (const ComponentType& type : analysis_.file().types) add_each(type.streams);
        return true;
    }

    bool in_evaluation() {
        if (last().is(":") && cursor_.back(4).is("evaluate")) return types(true);
        const Evaluation* evaluation = cursor_.evaluation();
        if (!evaluation) return false;
        const std::string_view clause = cursor_.last_of(
            {"measure", "at", "estimator", "via", "to", "control", "start", "stop", "or"});
        const bool starts_entry = last().is(clause) || last().is(",") || last().is("each");
        if (starts_item()) return keywords("MEASURE,CONTROL,EVALUATIONOBJECT,BEGIN,END EVALUATE");
        if (clause.empty()) return cursor_.back(2).is("evaluationobject") && keywords("VIA");
        if (clause == "measure") return starts_entry ? streams() : keywords("AT");
        if (last().is("via")) add({evaluation});
        if (clause == "via") return last().is("via") || keywords("VIA");
        if (clause == "control") return keywords("START,STOP");
        if (!starts_entry) {
            keywords(clause == "at" ? "DUE TO,EVERY,ESTIMATOR" : "STOP");
            return false;  // an expression may go on
        }
        if (clause == "to") return types(true) && types(false);
        if (clause == "start") return keywords("MODELTIME,AUTO");
        if (clause == "estimator")
            return keywords(
                "MEAN,VARIANCE,STANDARDDEVIATION,BOUNDS,CONFIDENCE LEVEL,QUANTILE,FREQUENCY "
                "INTERVAL,BREAKDOWN");
        if (clause != "at") return keywords("MODELTIME,CPUTIME,EVENTS,CONFIDENCE LEVEL");
        add_each(evaluation->objects);
        add({evaluation});
        return keywords("EACH");
    }

    bool in_refer(const ComponentType& type) {
        const std::string_view clause = cursor_.last_of({"refer", "to", "equating", "with", "["});
        if (clause == "[") return false;
        const bool follows_name = last().kind == Token::Kind::name && !last().is(clause);
        if (follows_name)
            return keywords(clause == "refer" ? "TO" : clause == "to" ? "EQUATING" : "WITH");
        clause == "to" || clause == "with" ? add_each(type.parts) : add_each(type.services);
        return !starts_item() || keywords("END REFER");
    }

    bool in_type_name(std::string_view section) {
        if (section == "stream") return keywords("EVENT,STATE,COUNT");
        const bool is_of_message = last().is("of") && cursor_.back(2).kind == Token::Kind::name;
        if ((section == "component" || section == "enclose") && !is_of_message)
            return types(false) && keywords("ARRAY");
        keywords("INTEGER,REAL,BOOLEAN,TEXT,ARRAY");
        add_each(analysis_.file().records);
        return true;
    }

    bool in_declaration() {
        const Routine* routine = cursor_.routine();
        const std::size_t body = routine ? routine->inside.first : Name::nowhere;
        if (cursor_.position() > body || (cursor_.position() == body && last().is("begin")))
            return false;
        const std::string_view section = cursor_.section();
        if (section == "refer" && cursor_.type()) return in_refer(*cursor_.type());
        if (last().is(":") || last().is("of") || last().is("result")) return in_type_name(section);
        if (!starts_item())
            return cursor_.last_of({"default", "(", "["}).empty() &&
                   keywords("DEFAULT,RESULT,SERVICE,OF");
        if (routine) return keywords("BEGIN,VARIABLE,CONSTANT,USE,SERVICE,END USE");
        if (!cursor_.type()) return keywords("TYPE,CONSTANT,PROCEDURE,EXPERIMENT");
        return keywords(
            "TYPE,COMPONENT,PROVIDE,SERVICE,END "
            "PROVIDE,ENCLOSE,REFER,STREAM,VARIABLE,CONSTANT,PROCEDURE,BEGIN,END TYPE");
    }

    void in_statement() {
        add(cursor_.in_scope());
        const bool starts_statement = starts_item() || last().is("then") || last().is("else") ||
                                      last().is("loop") || last().is(":") ||
                                      last().is("concurrent") || last().is("to");
        keywords(starts_statement ? "IF,ELSIF,ELSE,CASE,WHEN,BRANCH,PROB,LOOP,WHILE,FOR,AVERAGE,"
                                    "CONCURRENT,TO,CREATE,UPDATE,RESULT,WAIT UNTIL,END"
                                  : "LET,TRUE,FALSE,NOT,AND,OR,MOD,THEN,LOOP,TIMES,STEP,UNTIL,"
                                    "PROCESS,AT,AFTER,EVERY,RATE,BY,KEEP");
        if (starts_statement && !cursor_.type()) keywords("EVALUATE");
    }

    const Analysis& analysis_;
    const Cursor& cursor_;
    std::vector<Proposal> proposals_;
    std::set<std::string> seen_;
};

}  // namespace

std::vector<Proposal> proposals(const Analysis& analysis, std::size_t file, std::size_t offset) {
    const Cursor cursor(analysis, file, offset);
    if (cursor.is_in_comment_or_text()) return {};
    return Completer(analysis, cursor).all();
}

}  // namespace hislang::authoring
