// The one list of what every model knows: functions, distributions, control procedures and standard
// types. The checker and the emitter go by the signatures and C++ names here. The solvers switch
// over the enumerations without a default, so an entry that they do not handle fails to compile.
#pragma once

#include <cstdint>

// clang-format off

// X(name, kind, C++ function, signature). One of the kind `number` or `bound` takes arguments of
// several types, which a signature cannot say.
#define HISLANG_FUNCTIONS(X)                                       \
    X(abs,        number, "hs::abs",     "")                       \
    X(min,        number, "hs::min",     "")                       \
    X(max,        number, "hs::max",     "")                       \
    X(lowerbound, bound,  "first_index", "RESULT INTEGER")         \
    X(upperbound, bound,  "last_index",  "RESULT INTEGER")         \
    X(sqrt,       pure,   "hs::sqrt",    "(x : REAL) RESULT REAL") \
    X(exp,        pure,   "hs::exp",     "(x : REAL) RESULT REAL") \
    X(ln,         pure,   "hs::ln",      "(x : REAL) RESULT REAL") \
    X(sin,        pure,   "hs::sin",     "(x : REAL) RESULT REAL") \
    X(cos,        pure,   "hs::cos",     "(x : REAL) RESULT REAL") \
    X(tan,        pure,   "hs::tan",     "(x : REAL) RESULT REAL") \
    X(arctan,     pure,   "hs::atan",    "(x : REAL) RESULT REAL") \
    X(column,     pure,   "hs::column",  "(file, name : TEXT) RESULT ARRAY OF REAL") \
    X(entier,     pure,   "hs::entier",  "(x : REAL) RESULT INTEGER") \
    X(round,      pure,   "hs::round",   "(x : REAL) RESULT INTEGER")

// X(name, signature). Each is the method of `hitwarp::Random` with that name.
#define HISLANG_DISTRIBUTIONS(X)                            \
    X(negexp,     "(rate : REAL) RESULT REAL")              \
    X(erlang,     "(rate : REAL; k : INTEGER) RESULT REAL") \
    X(cox,        "(rate, cv : REAL) RESULT REAL")          \
    X(uniform,    "(a, b : REAL) RESULT REAL")              \
    X(randint,    "(a, b : INTEGER) RESULT INTEGER")        \
    X(normal,     "(mean, sd : REAL) RESULT REAL")          \
    X(lognormal,  "(mu, sigma : REAL) RESULT REAL")         \
    X(gamma,      "(shape, scale : REAL) RESULT REAL")      \
    X(weibull,    "(shape, scale : REAL) RESULT REAL")      \
    X(pareto,     "(shape, minimum : REAL) RESULT REAL")    \
    X(triangular, "(a, mode, b : REAL) RESULT REAL")        \
    X(poisson,    "(mean : REAL) RESULT INTEGER")           \
    X(draw,       "(p : REAL) RESULT BOOLEAN")              \
    X(empirical,  "(samples : ARRAY OF REAL) RESULT REAL")  \
    X(discrete,   "(weights : ARRAY OF REAL) RESULT INTEGER")

// X(name, kind, signature). Each is the function of hit/component/control.hpp with that name.
#define HISLANG_CONTROL_PROCEDURES(X)                   \
    X(always,     accept,   "")                         \
    X(limited,    accept,   "(n : INTEGER)")            \
    X(bounded,    accept,   "(n : INTEGER)")            \
    X(immediate,  schedule, "")                         \
    X(fcfs,       schedule, "(m : INTEGER DEFAULT 1)")  \
    X(lcfs,       schedule, "(m : INTEGER DEFAULT 1)")  \
    X(random,     schedule, "(m : INTEGER DEFAULT 1)")  \
    X(lcfspr,     schedule, "(m : INTEGER DEFAULT 1)")  \
    X(roundrobin, schedule, "(quantum : REAL)")         \
    X(prionp,     schedule, "(m : INTEGER DEFAULT 1)")  \
    X(priopres,   schedule, "(m : INTEGER DEFAULT 1)")  \
    X(prioprep,   schedule, "(m : INTEGER DEFAULT 1)")  \
    X(equal,      dispatch, "(speed : REAL DEFAULT 1)") \
    X(shared,     dispatch, "(speed : REAL DEFAULT 1)") \
    X(sdequal,    dispatch, "(speeds : ARRAY OF REAL)") \
    X(sdshared,   dispatch, "(speeds : ARRAY OF REAL)") \
    X(all,        offer,    "")

// X(name, signature). What a process does to itself or to its component. `reply` and `error` take
// arguments that a signature cannot say.
#define HISLANG_ACTIONS(X)          \
    X(fail,       "")               \
    X(failed,     "RESULT BOOLEAN") \
    X(reply,      "")               \
    X(crash,      "")               \
    X(set_places, "(m : INTEGER)")  \
    X(set_speed,  "(f : REAL)")     \
    X(error,      "")

// X(name, C++ class, parameters)
#define HISLANG_STANDARD_TYPES(X)                                      \
    X(server,     "hit::Server",     "")                               \
    X(prioserver, "hit::PrioServer", "")                               \
    X(semaphor,   "hit::Semaphor",   "(initial : INTEGER DEFAULT 1)")  \
    X(tokenpool,  "hit::TokenPool",  "(tokens : INTEGER)")             \
    X(counter,    "hit::Counter",    "(minimum, maximum, initial : ARRAY OF INTEGER)") \
    X(synchsend,  "hit::SynchSend",  "")                               \
    X(nowaitsend, "hit::NoWaitSend", "(capacity : INTEGER)")

// X(type, name, signature). The type name `t` stands for that of the messages.
#define HISLANG_STANDARD_SERVICES(X)                            \
    X(server,     request,  "(amount : REAL)")                  \
    X(prioserver, request,  "(amount : REAL; prio : INTEGER)")  \
    X(server,     set_places, "(m : INTEGER)")                  \
    X(prioserver, set_places, "(m : INTEGER)")                  \
    X(server,     set_speed, "(f : REAL)")                      \
    X(prioserver, set_speed, "(f : REAL)")                      \
    X(server,     crash,    "")                                 \
    X(prioserver, crash,    "")                                 \
    X(semaphor,   p,        "")                                 \
    X(semaphor,   v,        "")                                 \
    X(tokenpool,  allocate, "(num : INTEGER)")                  \
    X(tokenpool,  release,  "(num : INTEGER)")                  \
    X(tokenpool,  destroy,  "(num : INTEGER)")                  \
    X(tokenpool,  produce,  "(num : INTEGER)")                  \
    X(counter,    change,   "(amount : ARRAY OF INTEGER; prio : INTEGER)") \
    X(synchsend,  send,     "(mess : t)")                       \
    X(synchsend,  receive,  "RESULT t")                         \
    X(nowaitsend, send,     "(mess : t)")                       \
    X(nowaitsend, receive,  "RESULT t")

// clang-format on

namespace hislang {

#define HISLANG_NAME(name, ...) name,
#define HISLANG_SERVICE_NAME(type, name, ...) type##_##name,

enum class Function : std::uint8_t { HISLANG_FUNCTIONS(HISLANG_NAME) };
enum class Distribution : std::uint8_t { HISLANG_DISTRIBUTIONS(HISLANG_NAME) };
enum class ControlProcedure : std::uint8_t { HISLANG_CONTROL_PROCEDURES(HISLANG_NAME) };
enum class Action : std::uint8_t { HISLANG_ACTIONS(HISLANG_NAME) };
enum class StandardType : std::uint8_t { HISLANG_STANDARD_TYPES(HISLANG_NAME) };
enum class StandardService : std::uint8_t { HISLANG_STANDARD_SERVICES(HISLANG_SERVICE_NAME) };

// Whether it only changes a server, and makes no process.
constexpr bool is_adjustment(StandardService service) {
    return service >= StandardService::server_set_places &&
           service <= StandardService::prioserver_crash;
}

#undef HISLANG_NAME
#undef HISLANG_SERVICE_NAME

}  // namespace hislang
