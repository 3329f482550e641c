"""A service that is translated stepwise runs without a stack. Nothing else may show that."""
import os
import random

import pytest

# A procedure that may recurse needs the large stack.
MODEL = """
PROCEDURE nothing; BEGIN IF FALSE THEN nothing; END IF; END PROCEDURE;

TYPE device COMPONENT;
  PROVIDE SERVICE act (kind : INTEGER); count RESULT INTEGER; END PROVIDE;
  VARIABLE calls : INTEGER;
  STREAM kinds : EVENT;
  TYPE act SERVICE (kind : INTEGER);
    USE SERVICE work (amount : REAL); END USE;
  BEGIN
    <first>
    calls := calls + 1;
    UPDATE kinds BY kind;
    CASE kind
      WHEN 1 : spend (randint (0, 2));
      WHEN 2 : hold (randint (0, 2));
      WHEN 3 : IF draw (0.5) THEN work (randint (0, 2)); END IF;
    END CASE;
  END TYPE act;
  TYPE count SERVICE RESULT INTEGER; BEGIN <first> RESULT calls; END TYPE count;
  COMPONENT inner : server (LET schedule := fcfs);
  REFER act TO inner EQUATING act.work WITH inner.request; END REFER;
END TYPE device;

TYPE top MODEL;
  TYPE job SERVICE;
    USE SERVICE ARRAY act (kind : INTEGER); END USE;
  BEGIN
    <first>
    act [randint (1, 2)] (randint (1, 4));
  END TYPE job;
  TYPE clerk SERVICE;
    USE SERVICE count RESULT INTEGER; END USE;
  BEGIN
    writeln (count);
  END TYPE clerk;
  COMPONENT devices : ARRAY [1..2] OF device (LET schedule := lcfspr);
  REFER job, clerk TO devices EQUATING
    job.act WITH devices.act;
    clerk.count WITH devices[1].count;
  END REFER;
BEGIN
  CREATE 2 PROCESS job EVERY randint (0, 2);
  CREATE 1 PROCESS clerk EVERY 10;
END TYPE top;

EXPERIMENT e METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : top (LET schedule := random (2));
    EVALUATIONOBJECT d VIA m.devices[1];
  BEGIN
    MEASURE TURNAROUNDTIME, POPULATION AT m, d;
    MEASURE kinds AT d DUE TO top.job;
    CONTROL STOP MODELTIME 300;
  END EVALUATE;
END EXPERIMENT;
"""


def stepwise_services(hitwarp, model):
    done = hitwarp("translate", model)
    assert done.returncode == 0, done.stderr
    return done.stdout.count("static const hs::Stepwise")


def check_against_stacks(hitwarp, text, counts):
    stepwise = hitwarp.write(text.replace("<first>", ""), "stepwise.hit")
    stacked = hitwarp.write(text.replace("<first>", "nothing;"), "stacked.hit")
    assert (stepwise_services(hitwarp, stepwise), stepwise_services(hitwarp, stacked)) == counts

    def outcome(model, *options):
        report = hitwarp.simulate(model, *options)
        return report["results"], report["lines"], report["run"]["committed_events"]

    def trace_of(model):
        hitwarp.simulate(model, "--trace", "trace")
        return (hitwarp.folder / "trace").read_text().split("\n")

    # A trace also sends every call through the event list.
    expected = outcome(stacked, "--trace", "trace")
    assert expected[2] > 1000
    assert trace_of(stepwise) == trace_of(stacked)
    for options in [[], ["--lsms", 2, "--map", "scatter"], ["--lsms", 2, "--map", "hierarchy"],
                    ["--verify-rollback"]]:
        assert outcome(stepwise, *options) == expected
    assert outcome(stacked) == expected
    assert outcome(stepwise, "--as-devs")[:2] == expected[:2]


def test_the_run_is_that_of_services_with_stacks(hitwarp):
    check_against_stacks(hitwarp, MODEL, (3, 0))


def random_block(chance, depth):
    return " ".join(random_statement(chance, depth) for _ in range(chance.randint(1, 3)))


def random_statement(chance, depth):
    amount = chance.choice(["randint (0, 2)", "negexp (2)", "x / 4", "twice (0.25)"])
    simple = [
        f"work ({amount});", f"hold ({amount});", f"spend ({amount});",
        f"peer [randint (1, 2)] ({amount});",
        f"x := ask ({amount}, flag);", "ask (1, TRUE);", "n := n + 1;", "flag := NOT flag;",
        "total := ask (0, flag);", 'writeln (time, " ", n, " ", x, " ", flag, " ", i, " ", total);',
        f"CREATE 1 PROCESS echo (n, x) AFTER {amount};", "CREATE 2 PROCESS echo (i, total);"]
    if depth == 0 or chance.random() < 0.4:
        return chance.choice(simple)
    first, second = random_block(chance, depth - 1), random_block(chance, depth - 1)
    return chance.choice([
        f"IF draw (0.5) THEN {first} ELSE {second} END IF;",
        f"CASE n MOD 3 WHEN 0 : {first} WHEN 1 : {second} END CASE;",
        f"BRANCH PROB 0.3 : {first} PROB 0.4 : {second} END BRANCH;",
        f"AVERAGE 1 TIMES LOOP {first} END LOOP;",
        f"FOR k{depth} := 1 STEP 1 UNTIL 2 LOOP i := k{depth}; {first} END LOOP;",
        f"FOR x := 0.5, 2 LOOP {first} END LOOP;",
        f"WHILE draw (0.4) LOOP {first} END LOOP;",
        f"LOOP {first} END LOOP UNTIL draw (0.7);"])


def random_model(seed, count):
    chance = random.Random(seed)
    services = "".join(f"""
      TYPE s{n} SERVICE (n : INTEGER; flag : BOOLEAN; x : REAL);
        USE SERVICE work (amount : REAL); ask (amount : REAL; flag : BOOLEAN) RESULT REAL;
            SERVICE ARRAY peer (amount : REAL); END USE;
        VARIABLE i, k1, k2, k3 : INTEGER;
      BEGIN <first> {random_block(chance, 3)} END TYPE;""" for n in range(count))
    bindings = "".join(f"s{n}.work WITH cpu.request; s{n}.ask WITH desk.ask; "
                       f"s{n}.peer WITH pool.request; " for n in range(count))
    arrivals = "".join(f"CREATE 1 PROCESS s{n} (randint (0, 5), draw (0.5), 1) "
                       "EVERY randint (1, 60); " for n in range(count))
    return f"""
    PROCEDURE nothing; BEGIN IF FALSE THEN nothing; END IF; END PROCEDURE;
    PROCEDURE twice (x : REAL) RESULT REAL; BEGIN RESULT 2 * x; END PROCEDURE;
    TYPE office COMPONENT;
      PROVIDE SERVICE ask (amount : REAL; flag : BOOLEAN) RESULT REAL; END PROVIDE;
      TYPE ask SERVICE (amount : REAL; flag : BOOLEAN) RESULT REAL;
      BEGIN <first> IF flag THEN hold (amount); END IF; RESULT randint (0, 3); END TYPE;
    END TYPE;
    TYPE shop COMPONENT;
      VARIABLE total : REAL;
      TYPE echo SERVICE (n : INTEGER; x : REAL); BEGIN <first> writeln (n, " ", x); END TYPE;
      {services}
      COMPONENT cpu : server (LET schedule := fcfs (3)); desk : office;
                pool : ARRAY [1..2] OF server (LET dispatch := shared (3));
      REFER {", ".join(f"s{n}" for n in range(count))} TO cpu, desk, pool
        EQUATING {bindings} END REFER;
    BEGIN {arrivals} END TYPE;
    TYPE top MODEL; COMPONENT free : shop; strict : shop (LET schedule := lcfspr (3)); END TYPE;
    EXPERIMENT e METHOD SIMULATIVE; BEGIN
      EVALUATE MODEL m : top; EVALUATIONOBJECT a VIA m.free, b VIA m.strict; BEGIN
        MEASURE TURNAROUNDTIME, WAITINGTIME, POPULATION, UTILIZATION AT a, b;
        CONTROL STOP MODELTIME 1000;
      END EVALUATE;
    END EXPERIMENT;"""


@pytest.mark.sanitized
@pytest.mark.parametrize("seed", range(int(os.environ.get("HITWARP_MODELS", 1))))
def test_random_services_run_as_with_stacks(hitwarp, seed):
    check_against_stacks(hitwarp, random_model(seed, 8), (10, 0))


@pytest.mark.parametrize("body, is_stepwise", [
    ("i := 1; work (i)", True),
    ("WHILE i < 3 LOOP i := i + 1; END LOOP; hold (i)", True),
    ("BRANCH PROB 0.5 : spend (1); ELSE : work (1); END BRANCH", True),
    ("work (1); i := 1", True),
    ("IF i = 0 THEN hold (1); END IF; hold (1)", True),
    ("LOOP hold (1); END LOOP", True),
    ("CONCURRENT hold (1); TO hold (2); END CONCURRENT", False),
    ("hold (slow)", False),
    ("hold (deep)", False),
    ("slow; hold (1)", True),
    ('CASE "a" WHEN "a" : hold (1); END CASE; i := 1', False),
    ("IF slow > 0 THEN hold (1); END IF", False),
    ("LOOP i := 1; END LOOP UNTIL slow > 0", False),
    ("CREATE 1 PROCESS other", False),
])
def test_what_needs_a_stack(hitwarp, body, is_stepwise):
    model = hitwarp.write(f"""TYPE top MODEL;
        PROCEDURE deep RESULT REAL; BEGIN RESULT deep; END PROCEDURE;
        TYPE other SERVICE (x : REAL DEFAULT deep); BEGIN END TYPE;
        TYPE job SERVICE;
          USE SERVICE work (amount : REAL); slow RESULT REAL; END USE;
          VARIABLE i : INTEGER;
        BEGIN {body}; END TYPE;
        COMPONENT cpu : server; box : nowaitsend OF REAL (1);
        REFER job TO cpu, box EQUATING
          job.work WITH cpu.request; job.slow WITH box.receive;
        END REFER;
        END TYPE;""")
    assert stepwise_services(hitwarp, model) == is_stepwise
