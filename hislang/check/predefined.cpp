#include "hislang/check/predefined.hpp"

#include "hislang/syntax/parser.hpp"

namespace hislang {
namespace {

using Kind = Predefined::Kind;

struct Function {
    Kind kind;
    const char* cpp;
    const char* signature;
};

const std::vector<Function> functions = {
    {Kind::clock, "hs::now", "time RESULT REAL"},
    {Kind::present, "population", "popul RESULT INTEGER"},
    {Kind::hold, "hold", "hold (t : REAL)"},
    {Kind::spend, "spend", "spend (w : REAL)"},
    {Kind::writeln, "hs::Line", "writeln"},
    {Kind::number, "hs::abs", "abs"},
    {Kind::number, "hs::min", "min"},
    {Kind::number, "hs::max", "max"},
    {Kind::bound, "first_index", "lowerbound RESULT INTEGER"},
    {Kind::bound, "last_index", "upperbound RESULT INTEGER"},
    {Kind::pure, "hs::sqrt", "sqrt (x : REAL) RESULT REAL"},
    {Kind::pure, "hs::exp", "exp (x : REAL) RESULT REAL"},
    {Kind::pure, "hs::ln", "ln (x : REAL) RESULT REAL"},
    {Kind::pure, "hs::sin", "sin (x : REAL) RESULT REAL"},
    {Kind::pure, "hs::cos", "cos (x : REAL) RESULT REAL"},
    {Kind::pure, "hs::tan", "tan (x : REAL) RESULT REAL"},
    {Kind::pure, "hs::atan", "arctan (x : REAL) RESULT REAL"},
    {Kind::pure, "hs::entier", "entier (x : REAL) RESULT INTEGER"},
    {Kind::pure, "hs::round", "round (x : REAL) RESULT INTEGER"},

    {Kind::random, "negexp", "negexp (rate : REAL) RESULT REAL"},
    {Kind::random, "erlang", "erlang (rate : REAL; k : INTEGER) RESULT REAL"},
    {Kind::random, "cox", "cox (rate, cv : REAL) RESULT REAL"},
    {Kind::random, "uniform", "uniform (a, b : REAL) RESULT REAL"},
    {Kind::random, "randint", "randint (a, b : INTEGER) RESULT INTEGER"},
    {Kind::random, "normal", "normal (mean, sd : REAL) RESULT REAL"},
    {Kind::random, "lognormal", "lognormal (mu, sigma : REAL) RESULT REAL"},
    {Kind::random, "gamma", "gamma (shape, scale : REAL) RESULT REAL"},
    {Kind::random, "weibull", "weibull (shape, scale : REAL) RESULT REAL"},
    {Kind::random, "pareto", "pareto (shape, minimum : REAL) RESULT REAL"},
    {Kind::random, "triangular", "triangular (a, mode, b : REAL) RESULT REAL"},
    {Kind::random, "poisson", "poisson (mean : REAL) RESULT INTEGER"},
    {Kind::random, "draw", "draw (p : REAL) RESULT BOOLEAN"},
    {Kind::random, "hs::discrete", "discrete (weights : ARRAY OF REAL) RESULT INTEGER"},

    {Kind::accept, "hit::always", "always"},
    {Kind::accept, "hit::limited", "limited (n : INTEGER)"},
    {Kind::schedule, "hit::immediate", "immediate"},
    {Kind::schedule, "hit::fcfs", "fcfs (m : INTEGER DEFAULT 1)"},
    {Kind::schedule, "hit::lcfs", "lcfs (m : INTEGER DEFAULT 1)"},
    {Kind::schedule, "hit::random", "random (m : INTEGER DEFAULT 1)"},
    {Kind::schedule, "hit::lcfspr", "lcfspr (m : INTEGER DEFAULT 1)"},
    {Kind::schedule, "hit::roundrobin", "roundrobin (quantum : REAL)"},
    {Kind::schedule, "hit::prionp", "prionp (m : INTEGER DEFAULT 1)"},
    {Kind::schedule, "hit::priopres", "priopres (m : INTEGER DEFAULT 1)"},
    {Kind::schedule, "hit::prioprep", "prioprep (m : INTEGER DEFAULT 1)"},
    {Kind::dispatch, "hit::equal", "equal (speed : REAL DEFAULT 1)"},
    {Kind::dispatch, "hit::shared", "shared (speed : REAL DEFAULT 1)"},
    {Kind::dispatch, "hit::sdequal", "sdequal (speeds : ARRAY OF REAL)"},
    {Kind::dispatch, "hit::sdshared", "sdshared (speeds : ARRAY OF REAL)"},
    {Kind::offer, "hit::all", "all"},
};

struct Standard {
    const char* cpp;
    const char* signature;
    std::vector<const char*> provides;
};

// A type name stands for the type of the messages.
const std::vector<Standard> standards = {
    {"hit::Server", "server", {"request (amount : REAL)"}},
    {"hit::PrioServer", "prioserver", {"request (amount : REAL; prio : INTEGER)"}},
    {"hit::Semaphor", "semaphor (initial : INTEGER DEFAULT 1)", {"p", "v"}},
    {"hit::TokenPool",
     "tokenpool (tokens : INTEGER)",
     {"allocate (num : INTEGER)", "release (num : INTEGER)", "destroy (num : INTEGER)",
      "produce (num : INTEGER)"}},
    {"hit::Counter",
     "counter (minimum, maximum, initial : ARRAY OF INTEGER)",
     {"change (amount : ARRAY OF INTEGER; prio : INTEGER)"}},
    {"hit::SynchSend", "synchsend", {"send (mess : t)", "receive RESULT t"}},
    {"hit::NoWaitSend", "nowaitsend (capacity : INTEGER)", {"send (mess : t)", "receive RESULT t"}},
};

void resolve(TypeExpr& declared) {
    const Base base = declared.base == Base::record ? Base::message : declared.base;
    declared.type = {base, nullptr, static_cast<int>(declared.dimensions.size())};
}

Signature parse_signature(const char* text, Signature::Of of) {
    hitwarp::Sources sources{{"", text}};
    hitwarp::Diagnostics diagnostics;
    Signature signature = Parser(tokenize(sources, diagnostics), diagnostics).signature(of);
    for (Variable& parameter : signature.parameters) {
        resolve(parameter.declared);
        if (parameter.initial) parameter.initial->type = {Base::integer};
    }
    resolve(signature.result);
    return signature;
}

std::vector<Predefined> make_functions() {
    std::vector<Predefined> list;
    list.reserve(functions.size());
    for (const auto& [kind, cpp, signature] : functions) {
        list.push_back({kind, cpp, parse_signature(signature, Signature::Of::predefined)});
    }
    return list;
}

std::vector<ComponentType> make_types() {
    std::vector<ComponentType> list;
    for (const auto& [cpp, signature, provides] : standards) {
        ComponentType& type = list.emplace_back();
        type.standard_class = cpp;
        type.signature = parse_signature(signature, Signature::Of::component);
        for (const char* service : provides)
            type.provides.push_back(parse_signature(service, Signature::Of::service));
        type.takes_message_type = type.provides.back().result.type.base == Base::message;
    }
    return list;
}

}  // namespace

const std::vector<Predefined>& predefined_functions() {
    static const std::vector<Predefined> list = make_functions();
    return list;
}

const Variable& element_index() {
    static const Signature holder =
        parse_signature("part (index : INTEGER)", Signature::Of::predefined);
    return holder.parameters[0];
}

const std::vector<ComponentType>& standard_types() {
    static const std::vector<ComponentType> list = make_types();
    return list;
}

}  // namespace hislang
