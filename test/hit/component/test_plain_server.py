"""A plain server's short way against component control, which any `limited` forces."""
import itertools
import os

import pytest

KINDS = list(enumerate(itertools.product(
    ["immediate", "fcfs", "fcfs (3)"],
    ["equal", "equal (3)", "shared", "shared (2.5)", "sdequal ([2, 1.5, 1])",
     "sdshared ([1, 3])"])))
SERVERS = "".join(f"s{n} : server (LET schedule := {schedule}, LET dispatch := {dispatch} <more>);"
                  for n, (schedule, dispatch) in KINDS)

MODEL = f"""
CONSTANT mix : INTEGER DEFAULT 1;
TYPE top MODEL;
  PROCEDURE amount RESULT REAL;
  BEGIN
    CASE randint (1, mix)
      WHEN 1 : RESULT randint (0, 2); WHEN 2 : RESULT randint (0, 9) / 10; ELSE : RESULT negexp (1);
    END CASE;
  END PROCEDURE;
  TYPE job SERVICE (unit : INTEGER);
    USE SERVICE {"".join(f"w{n} (amount : REAL); " for n, _ in KINDS)} END USE;
  BEGIN
    AVERAGE 2 TIMES LOOP
      CASE unit {"".join(f"WHEN {n} : w{n} (amount); " for n, _ in KINDS)} END CASE;
      writeln (unit, " ", time);
    END LOOP;
  END TYPE;
  TYPE other SERVICE; USE SERVICE work (amount : REAL); END USE; BEGIN work (amount); END TYPE;
  COMPONENT {SERVERS}
  REFER job, other TO {", ".join(f"s{n}" for n, _ in KINDS)} EQUATING other.work WITH s8.request;
    {"".join(f"job.w{n} WITH s{n}.request; " for n, _ in KINDS)}
  END REFER;
BEGIN
  CREATE 6 PROCESS job (randint (0, {len(KINDS) - 1})) EVERY amount + 1;
  CREATE 1 PROCESS other EVERY 7;
END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT {", ".join(f"o{n} VIA m.s{n}" for n, _ in KINDS)};
  BEGIN
    MEASURE THROUGHPUT, TURNAROUNDTIME, WAITINGTIME, POPULATION, OCCUPATION, UTILIZATION
      AT {", ".join(f"o{n}" for n, _ in KINDS)} ESTIMATOR BOUNDS;
    MEASURE WAITINGTIME, POPULATION, UTILIZATION AT o8 DUE TO top.other;
    MEASURE THROUGHPUT AT o3 DUE TO server.request;
    CONTROL STOP MODELTIME 400 OR EVENTS 250 AT o6;
  END EVALUATE;
END EXPERIMENT;
"""


@pytest.mark.sanitized
@pytest.mark.xdist_group("plain server")
@pytest.mark.parametrize("mix", [1, 2, 3])
def test_both_ways_give_the_same(hitwarp, mix):
    def run(more, seed, *options):
        model = hitwarp.write(MODEL.replace("<more>", more))
        report = hitwarp.simulate(model, "--set", f"mix={mix}", "--seed", seed, "--trace", "trace",
                                  *options)
        return report["results"], report["lines"], (hitwarp.folder / "trace").read_text()

    for seed in range(min(int(os.environ.get("HITWARP_SEEDS", 4)), 20)):
        general = run(", LET accept := limited (1000000)", seed)
        assert len(general[1]) > 500
        assert run("", seed) == general
        # Without a trace, calls and returns do not pass through the event list.
        quiet = hitwarp.simulate(hitwarp.write(MODEL.replace("<more>", "")), "--set", f"mix={mix}",
                                 "--seed", seed)
        assert (quiet["results"], quiet["lines"]) == general[:2]
    assert run("", seed, "--lsms", "2", "--map", "scatter") == general
