#include "hislang/imports/jmt/write/library.hpp"

#include <map>

namespace hislang::imports::jmt {
namespace {

constexpr std::string_view hyperexp_text = R"(
PROCEDURE hyperexp (p, rate1, rate2 : REAL) RESULT REAL;
BEGIN
  IF draw (p) THEN RESULT negexp (rate1); ELSE RESULT negexp (rate2); END IF;
END PROCEDURE;)";

constexpr std::string_view coxian_text = R"(
% The second phase is skipped with the chance p.
PROCEDURE coxian (rate1, rate2, p : REAL) RESULT REAL;
BEGIN
  IF draw (p) THEN RESULT negexp (rate1); ELSE RESULT negexp (rate1) + negexp (rate2); END IF;
END PROCEDURE;)";

constexpr std::string_view normal_text = R"(
PROCEDURE positive_normal (mean, sd : REAL) RESULT REAL;
  VARIABLE x : REAL;
BEGIN
  LOOP x := normal (mean, sd); END LOOP UNTIL x > 0;
  RESULT x;
END PROCEDURE;)";

constexpr std::string_view student_text = R"(
PROCEDURE positive_student (freedom : REAL) RESULT REAL;
BEGIN
  RESULT abs (normal (0, 1)) / sqrt (gamma (freedom / 2, 2) / freedom);
END PROCEDURE;)";

constexpr std::string_view sum_text = R"(
PROCEDURE sum_of (values : ARRAY OF REAL) RESULT REAL;
  VARIABLE i : INTEGER; sum : REAL;
BEGIN
  FOR i := 1 UNTIL upperbound (values) LOOP sum := sum + values [i]; END LOOP;
  RESULT sum;
END PROCEDURE;)";

constexpr std::string_view speeds_text = R"(
% The total speed of so many shared servers, for 1, 2, ... jobs.
PROCEDURE speeds_of (servers : INTEGER) RESULT ARRAY OF REAL;
  VARIABLE i : INTEGER; speeds : ARRAY [1..servers] OF REAL;
BEGIN
  FOR i := 1 UNTIL servers LOOP speeds [i] := i; END LOOP;
  RESULT speeds;
END PROCEDURE;)";

constexpr std::string_view rank_text = R"(
% A priority that grows with the time.
PROCEDURE rank_of (t : REAL) RESULT INTEGER;
BEGIN
  RESULT entier (1e15 * t / (1 + t));
END PROCEDURE;)";

constexpr std::string_view least_text = R"(
% The position of the least score. Chance decides among equals.
PROCEDURE least (scores : ARRAY OF REAL) RESULT INTEGER;
  VARIABLE i, best, equals : INTEGER;
BEGIN
  FOR i := 1 UNTIL upperbound (scores) LOOP
    IF i = 1 OR scores [i] < scores [best] THEN
      best := i;
      equals := 1;
    ELSIF scores [i] = scores [best] THEN
      equals := equals + 1;
      IF draw (1 / equals) THEN best := i; END IF;
    END IF;
  END LOOP;
  RESULT best;
END PROCEDURE;)";

constexpr std::string_view history_text = R"(
TYPE history RECORD; visits : INTEGER; latest, total : REAL; END TYPE history;
PROCEDURE noted (past : history; t : REAL) RESULT history;
BEGIN
  past.visits := past.visits + 1;
  past.latest := t;
  past.total := past.total + t;
  RESULT past;
END PROCEDURE;
% The mean so far. Or else an empty station is better than any other, and then a short latest time.
PROCEDURE score_of (jobs : INTEGER; past : history) RESULT REAL;
BEGIN
  IF routes_by_means THEN RESULT past.total / max (past.visits, 1); END IF;
  RESULT min (jobs, 1) + past.latest / (1 + past.latest);
END PROCEDURE;)";

constexpr std::string_view some_text = R"(
% For k of the values, taken at random, the value itself; for the rest, the other one.
PROCEDURE some_of (k : INTEGER; values, others : ARRAY OF REAL) RESULT ARRAY OF REAL;
  VARIABLE i : INTEGER;
BEGIN
  FOR i := upperbound (values) STEP -1 UNTIL 1 LOOP
    IF randint (1, i) <= k THEN
      others [i] := values [i];
      k := k - 1;
    END IF;
  END LOOP;
  RESULT others;
END PROCEDURE;)";

constexpr std::string_view weighted_text = R"(
% Servers that are shared by weight. The weight belongs to each job, or to a class as a whole.
TYPE weighted_server COMPONENT (servers : INTEGER; weights : ARRAY OF REAL; by_job : BOOLEAN);
  PROVIDE SERVICE request (work : REAL; class : INTEGER); END PROVIDE;
  VARIABLE jobs, speed : ARRAY [1..upperbound (weights)] OF REAL;
           changes : INTEGER;
  % No job gets more than one server; what its class cannot use goes to the others.
  PROCEDURE count (class, change : INTEGER);
    VARIABLE c : INTEGER; spare, claims : REAL; is_settled : BOOLEAN;
  BEGIN
    jobs [class] := jobs [class] + change;
    changes := changes + 1;
    FOR c := 1 UNTIL upperbound (jobs) LOOP speed [c] := 0; END LOOP;
    LOOP
      spare := servers;
      claims := 0;
      is_settled := TRUE;
      FOR c := 1 UNTIL upperbound (jobs) LOOP
        IF speed [c] = 1 THEN
          spare := spare - jobs [c];
        ELSE
          claims := claims + jobs [c] * claim (c);
        END IF;
      END LOOP;
      FOR c := 1 UNTIL upperbound (jobs) LOOP
        IF jobs [c] > 0 AND speed [c] < 1 THEN
          speed [c] := min (spare * claim (c) / claims, 1);
          is_settled := is_settled AND speed [c] < 1;
        END IF;
      END LOOP;
    END LOOP UNTIL is_settled;
  END PROCEDURE;
  PROCEDURE claim (class : INTEGER) RESULT REAL;
  BEGIN
    IF by_job THEN RESULT weights [class]; END IF;
    RESULT weights [class] / max (jobs [class], 1);
  END PROCEDURE;
  TYPE request SERVICE (work : REAL; class : INTEGER);
    VARIABLE seen : INTEGER; since, pace : REAL;
  BEGIN
    count (class, 1);
    WHILE work > 0 LOOP
      seen := changes;
      since := time;
      pace := max (speed [class], 1e-100);
      CONCURRENT
        hold (work / pace);
        work := 0;
      TO
        WAIT UNTIL changes <> seen;
        work := work - (time - since) * pace;
      END CONCURRENT UNTIL TRUE;
    END LOOP;
    count (class, -1);
  WHEN CANCELLED :
    count (class, -1);
  END TYPE request;
END TYPE weighted_server;)";

constexpr std::string_view position_text = R"(
TYPE position RECORD; class, at : INTEGER; END TYPE position;)";

constexpr std::string_view nothing_text = R"(
% For the indices that have no counterpart.
TYPE nothing COMPONENT;
  STREAM no_counterpart : EVENT;
END TYPE nothing;)";

}  // namespace

std::string_view library_text(std::string_view name) {
    static const std::map<std::string_view, std::string_view> texts{
        {"hyperexp", hyperexp_text},
        {"coxian", coxian_text},
        {"positive_normal", normal_text},
        {"positive_student", student_text},
        {"sum_of", sum_text},
        {"speeds_of", speeds_text},
        {"rank_of", rank_text},
        {"least", least_text},
        {"history", history_text},
        {"some_of", some_text},
        {"weighted_server", weighted_text},
        {"position", position_text},
        {"nothing", nothing_text}};
    const auto found = texts.find(name);
    return found == texts.end() ? "" : found->second;
}

}  // namespace hislang::imports::jmt
