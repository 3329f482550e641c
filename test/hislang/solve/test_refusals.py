"""A model outside a method gets status 1, its line, the reason, and a method that works."""
import re

import pytest

from solving import station

CLOSED = "CREATE 3 PROCESS job;"
MIXED = "CREATE 2 PROCESS job; CREATE 1 PROCESS job (1);"
SHARED = "LET dispatch := shared"
WORK = "work (negexp (1));"


def cycle(body):
    return f"LOOP hold (negexp (1)); {body} END LOOP;"


# The model, the line, a part of the reason, and whether the other exact method takes it.
NOT_SEPARABLE = [
    (station("work (pareto (1.5, 0.1));"), 4, "no finite variance", False),
    (station("work (1); hold (1);").replace("m : shop;", f"m : shop ({SHARED});"), 4,
     "without working", False),
    (station(WORK, control="LET dispatch := sdshared ([0, 1])"), 6, "speed of 0", False),
    (station(WORK, "CREATE 1 PROCESS job EVERY 2;"), 8, "must be Poisson", False),
    (station(WORK, "CREATE 2 PROCESS job EVERY negexp (0.1);"), 8, "several at a time", False),
    (station(f"IF popul < 3 THEN {WORK} END IF;"), 4, "popul", True),
    (station(cycle("n := 1 - n; work (negexp (1 + n));"), CLOSED, members="VARIABLE n : INTEGER;"),
     4, "'n'", True),
    (station(cycle(f"CONCURRENT {WORK} TO {WORK} END CONCURRENT;"), CLOSED), 4, "CONCURRENT", True),
    (station(f"{WORK} IF draw (0.1) THEN CREATE 1 PROCESS job; END IF;"), 4, "creates another",
     False),
    (station(f"{WORK} CREATE 1 PROCESS job;", CLOSED), 3, "create each other", True),
    (station(cycle(WORK)), 4, "never get out", False),
    (station(cycle(WORK), "CREATE randint (1, 2) PROCESS job;"), 8, "random choice", False),
    (station("i := randint (1, 2); " + cycle("work (i);"), CLOSED, SHARED), 4, "by chance", False),
    (station("x := negexp (1); " + cycle("work (x);"), CLOSED, SHARED), 4, "for ever", False),
    (station("LOOP hold (1); work (1); END LOOP;", CLOSED, SHARED), 4, "in step", False),
    (station(f"LOOP {WORK} END LOOP;", CLOSED, "LET schedule := lcfs"), 4, "first order", False),
    (station("work (min (negexp (1), 2));", control=SHARED), 4, "function of a random", False),
    (station("work (pareto (1, 1));", control=SHARED), 4, "no finite mean", False),
    (station(f"IF time < 5 THEN {WORK} END IF;"), 4, "model time", False),
    (station(WORK, CLOSED), 10, "all processes end", False),
    (station("LOOP i := i + 1; work (1 / i); END LOOP;", CLOSED), 4, "--max-states", False),
    (station("UPDATE s BY 1;", members="STREAM s : STATE;", measure="MEASURE s AT m;"), 5,
     "STATE stream", False),
    (station(cycle(WORK), CLOSED).replace("m : shop;", "m : shop (LET accept := limited (2));"), 4,
     "keeps its place in m for ever", False),
]
NOT_MARKOVIAN = [
    (station(cycle("work (1);"), CLOSED, SHARED), 4, "the fixed amount 1", True),
    (station(cycle("hold (uniform (0, 1));"), CLOSED), 4, "uniform", True),
    (station(cycle("x := negexp (1); work (x); work (x);"), CLOSED, SHARED), 4, "more than once",
     True),
    (station(cycle("x := negexp (1); CREATE 2 PROCESS job (1) AFTER x; hold (x);"), CLOSED), 4,
     "more than once", False),
    (station(cycle("work (v);"), "v := negexp (1);" + CLOSED, members="VARIABLE v : REAL;"), 4,
     "kept in a variable", False),
    (station(cycle(WORK), CLOSED, "LET schedule := roundrobin (1)"), 6, "roundrobin", False),
    (station(cycle(WORK), "CREATE 2 PROCESS job AT 1;"), 8, "model time", True),
    (station(WORK), 8, "infinitely many states", True),
    (station(cycle(WORK), "CREATE 30000 PROCESS job;"), 6, "more than 25000 states", True),
    (station(cycle(WORK), "CREATE randint (1, 2) PROCESS job;"), 10, "2 separate sets", False),
    (station("i := randint (1, 9); " + cycle("IF i = 1 THEN hold (0); END IF;"),
             "CREATE 12 PROCESS job;"), 4, "start only", False),
    (station(WORK, CLOSED), 10, "all processes can end", False),
    (station(cycle(WORK), CLOSED, "LET schedule := fcfs (randint (1, 2))"), 6, "built at random",
     False),
]


def error_of(hitwarp, model, method, *options):
    done = hitwarp("run", hitwarp.write(model), "--method", method, *options)
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    return done.stderr


def check_refusal(hitwarp, method, other, model, line, reason, has_other):
    error = error_of(hitwarp, model, method, "--max-states", 25000)
    assert re.search(rf"model.hit:{line}:\d+: error: the {method} method .*{reason}", error), error
    assert model.split("\n")[line - 1][:60] in error
    assert error.endswith(f"Use {f'--method {other} or ' * has_other}--method simulative.\n")


@pytest.mark.sanitized
@pytest.mark.parametrize("case", NOT_SEPARABLE, ids=lambda case: case[2])
def test_not_separable(hitwarp, case):
    check_refusal(hitwarp, "analytical", "numerical", *case)


@pytest.mark.sanitized
@pytest.mark.parametrize("case", NOT_MARKOVIAN, ids=lambda case: case[2])
def test_not_markovian(hitwarp, case):
    check_refusal(hitwarp, "numerical", "analytical", *case)


@pytest.mark.parametrize("name, method, reason", [
    ("test/cases/standard_types/tokens", "analytical", "m.memory is a tokenpool"),
    ("test/cases/language/fork_join", "numerical", "infinitely many states"),
])
def test_cases_outside_a_method(hitwarp, name, method, reason):
    assert reason in error_of(hitwarp, (hitwarp.root / f"{name}.hit").read_text(), method)


def test_preempt_and_repeat_is_not_markovian(hitwarp):
    model = (hitwarp.root / "test/cases/control/priorities.hit").read_text()
    error = error_of(hitwarp, model.replace("priopres", "prioprep"), "numerical")
    assert "repeat the same amount" in error
    error = error_of(hitwarp, model.replace("priopres", "prioprep"), "analytical")
    assert "repeats work after a preemption" in error


def test_an_overloaded_network_names_its_bottleneck(hitwarp):
    model = (hitwarp.root / "models/examples/web_service.hit").read_text()
    error = error_of(hitwarp, model.replace("limited (threads)", "always"), "analytical", "--set",
                     "rate=200", "--set", "app_servers=4")
    assert "the bottleneck m.db.disk is asked for 1.14 times" in error
    assert "disk : server" in error


def test_a_deadlock_is_shown_with_the_way_into_it(hitwarp):
    model = (hitwarp.root / "test/cases/faults/deadlock.hit").read_text()
    error = error_of(hitwarp, model.replace("hold (1)", "hold (negexp (1))"), "numerical")
    assert re.search(r"model.hit:9:\d+: error: deadlock", error)
    assert re.search(r"1\. m.diner ends its delay \(line 9\); m.diner calls m.\w+_lock.p", error)
    for lock in ["left", "right"]:
        assert f"m.diner waits for m.{lock}_lock.p (line 9)" in error


@pytest.mark.parametrize("job, begin, control", [
    (f"IF kind = 1 THEN LOOP hold (negexp (1)); END LOOP; END IF; {cycle(WORK)}", MIXED,
     "LET dispatch := sdshared ([1, 0])"),
    (f"LOOP {WORK} END LOOP;", CLOSED, "LET schedule := lcfs"),
    (f"LOOP {WORK} END LOOP;", CLOSED, "LET schedule := lcfspr"),
])
def test_waiting_for_ever_while_others_go_on(hitwarp, job, begin, control):
    error = error_of(hitwarp, station(job, begin, control), "numerical")
    assert "m.job waits for m.cpu.request (line 4)" in error


@pytest.mark.parametrize("method", ["analytical", "numerical"])
@pytest.mark.parametrize("job, message", [
    ("work (negexp (kind));", "the rate 0 is not positive (in m)"),
    ("work (1 / kind);", "division by zero"),
    ("hold (uniform (-1, 1));", "the delay can be negative"),
    ("BRANCH PROB 0.7 : work (1); PROB 0.7 : END BRANCH;", "above 1"),
    ("LOOP END LOOP;", "endless loop"),
    ("LOOP IF draw (0.5) THEN hold (0); END IF; END LOOP;", "endless loop"),
    ("LOOP work (0); END LOOP;", "endless loop"),
])
def test_faults_of_the_model(hitwarp, method, job, message):
    error = error_of(hitwarp, station(job, "CREATE 1 PROCESS job;"), method, "--instant-limit",
                     10000)
    assert re.search(rf"model.hit:4:\d+: error: .*{re.escape(message)}", error), error
