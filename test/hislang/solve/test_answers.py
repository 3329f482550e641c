"""The analytical and numerical methods against closed forms."""
import math
import re

import pytest

from solving import close, means, measures, settings, station

BOTH = pytest.mark.parametrize("method", ["analytical", "numerical"])
THINKERS = "LOOP hold (negexp (1 / {})); work (negexp (1)); END LOOP;"


def birth_death(ratios):
    """The distribution whose neighbours have these ratios, by logarithms against overflow."""
    logs = [0]
    for ratio in ratios:
        logs.append(logs[-1] + math.log(ratio))
    top = max(logs)
    weights = [math.exp(log - top) for log in logs]
    total = sum(weights)
    return [weight / total for weight in weights]


def mean_of(distribution, function=lambda n: n):
    return sum(p * function(n) for n, p in enumerate(distribution))


@pytest.mark.sanitized
@pytest.mark.parametrize("name", [
    "models/examples/central_server", "models/examples/mm1", "test/cases/control/processor_sharing",
    "test/cases/control/mm3", "test/cases/language/office", "test/cases/control/state_dependent",
    "test/cases/control/limited_accept", "models/examples/client_server"])
def test_the_answers_in_the_comments(hitwarp, name):
    model = hitwarp.root / f"{name}.hit"
    expected = re.findall(r"^% expect (\S+)\.mean = (\S+)", model.read_text(), re.M)
    found = means(hitwarp, model, "analytical")
    assert len(expected) > 1
    for measure, value in expected:
        assert found[measure] == close(float(value), 5e-5 if "client" in name else 1e-6), measure


@BOTH
@pytest.mark.parametrize("think", [1, 15, 40])
def test_32_places_with_500_jobs(hitwarp, method, think):
    model = station(THINKERS.format(think), "CREATE 500 PROCESS job;", "LET schedule := fcfs (32)")
    p = birth_death((500 - n) / think / min(n + 1, 32) for n in range(500))
    busy = mean_of(p, lambda n: min(n, 32))
    assert means(hitwarp, hitwarp.write(model), method) == close({
        "cpu.throughput": busy, "cpu.utilization": busy, "cpu.population": mean_of(p),
        "cpu.turnaroundtime": mean_of(p) / busy, "cpu.occupation": 1 - p[0],
        "cpu.waitingtime": mean_of(p, lambda n: max(n - 32, 0)) / busy})


@pytest.mark.parametrize("rate, room", [(0.8, 5), (1, 2000), (3, 1000), (0.1, 40)])
def test_a_queue_with_limited_room(hitwarp, rate, room):
    model = station(f"IF popul > {room} THEN UPDATE lost BY 1; ELSE work (negexp (1)); END IF;",
                    f"CREATE 1 PROCESS job EVERY negexp ({rate});", members="STREAM lost : COUNT;",
                    measure="""MEASURE lost AT m; MEASURE TURNAROUNDTIME AT cpu;
                        MEASURE POPULATION AT cpu ESTIMATOR VARIANCE, BOUNDS, QUANTILE 0.9,
                                                            FREQUENCY INTERVAL [1..3];""")
    report = hitwarp.simulate(hitwarp.write(model), "--method", "numerical")
    found, p = measures(report), birth_death([rate] * room)
    assert found["0:m.lost"]["mean"] == pytest.approx(rate * p[-1], rel=1e-8, abs=0)
    assert found["0:cpu.turnaroundtime"]["mean"] == close(mean_of(p) / (1 - p[0]), 1e-8)
    population = found["0:cpu.population"]
    assert population["variance"] == close(mean_of(p, lambda n: (n - mean_of(p)) ** 2), 1e-8)
    assert (population["min"], population["max"]) == (0, room)
    assert population["frequency"][0]["share"] == close(p[1] + p[2], 1e-8)
    quantile = population["quantiles"][0]["value"]
    assert sum(p[:quantile]) < 0.9 <= sum(p[:quantile + 1]) + 1e-9
    assert report["results"][0]["values"]["states"] == room + 1
    assert report["results"][0]["values"]["residual"] < 1e-12


@pytest.mark.sanitized
@pytest.mark.parametrize("holding", ["negexp (1)", "erlang (1, 3)", "cox (1, 2)", "cox (1, 0.4)"])
def test_erlang_b_is_the_same_for_any_holding_time(hitwarp, holding):
    text = (hitwarp.root / "test/cases/statistics/streams_series.hit").read_text()
    found = means(hitwarp, hitwarp.write(text.replace("uniform (0, 2)", holding)), "numerical")
    for result, lines in [("", 1), ("1:", 3), ("2:", 5)]:
        lost = birth_death(4 / (n + 1) for n in range(lines))[-1]
        assert found[f"{result}exchange.lost"] == close(lost)
        assert found[f"{result}exchange.busy"] == close(4 * (1 - lost))
        assert found[f"{result}exchange.carried"] == close(4 * (1 - lost))


REPAIR = """
CONSTANT presses : INTEGER DEFAULT 3; lathes : INTEGER DEFAULT 4;
TYPE plant MODEL;
  TYPE press SERVICE; USE SERVICE fix (amount : REAL; prio : INTEGER); END USE;
  BEGIN LOOP hold (negexp (0.2)); fix (negexp (1), 0); END LOOP; END TYPE;
  TYPE lathe SERVICE; USE SERVICE fix (amount : REAL; prio : INTEGER); END USE;
  BEGIN LOOP hold (negexp (0.2)); fix (negexp (1), 1); END LOOP; END TYPE;
  COMPONENT crew : prioserver (LET schedule := SCHEDULE);
  REFER press, lathe TO crew EQUATING
    press.fix WITH crew.request; lathe.fix WITH crew.request;
  END REFER;
BEGIN CREATE presses PROCESS press; CREATE lathes PROCESS lathe; END TYPE;
EXPERIMENT e METHOD NUMERICAL; BEGIN
  EVALUATE MODEL m : plant; EVALUATIONOBJECT crew VIA m.crew;
  BEGIN MEASURE POPULATION AT crew; MEASURE POPULATION AT crew DUE TO plant.press; END EVALUATE;
END EXPERIMENT;
"""


@pytest.mark.sanitized
def test_machine_repair_with_priorities(hitwarp):
    def broken(machines):
        return mean_of(birth_death(0.2 * (machines - n) for n in range(machines)))

    strict, polite = (means(hitwarp, hitwarp.write(REPAIR.replace("SCHEDULE", name)), "numerical")
                      for name in ["priopres", "prionp"])
    # With equal rates the order does not change the total, and preemption hides the lathes.
    assert [strict["crew.population"], polite["crew.population"]] == close([broken(7)] * 2)
    assert strict["crew.population(plant.press)"] == close(broken(3))
    assert broken(3) < polite["crew.population(plant.press)"] < broken(7) * 3 / 7


@pytest.mark.parametrize("job, mean", [
    ("work (triangular (0, 0.5, 2.5));", 1), ("work (lognormal (0, 0.5));", math.exp(0.125)),
    ("work (gamma (0.5, 3));", 1.5), ("work (pareto (3, 1));", 1.5), ("work (normal (1, 0.1));", 1),
    ("work (weibull (2, 1));", math.gamma(1.5)), ("work (poisson (3) / 4);", 0.75),
    ("work (randint (1, 1000000) / 1e6);", 0.5000005), ("work (2 - uniform (0, 2));", 1),
    ("x := negexp (2); work (x); work (x * uniform (0, 2));", 1),
    ("FOR x := 0.1 STEP 0.1 UNTIL 0.3 LOOP work (x); END LOOP;", 0.6),
    ("FOR i := 1, 2, 4 LOOP work (i / 10); END LOOP UNTIL draw (0.5);", 0.3),
    ("WHILE negexp (1) < ln (2) LOOP work (1); END LOOP;", 1),
    ("IF uniform (1, 5) >= 4 THEN work (2); END IF;", 0.5),
    ("i := randint (1, 3); AVERAGE i TIMES LOOP work (i / 7); END LOOP;", 2 / 3),
])
def test_processor_sharing_needs_only_the_mean(hitwarp, job, mean):
    model = hitwarp.write(station(job, control="LET dispatch := shared"))
    assert means(hitwarp, model, "analytical")["cpu.population"] == close(mean / (2 - mean))


@pytest.mark.parametrize("begin", [
    "LOOP CREATE 1 PROCESS job; hold (negexp (0.5)); END LOOP;",
    "LOOP hold (negexp (2)); IF draw (0.25) THEN CREATE 1 PROCESS job; END IF; END LOOP;",
    "CREATE 1 PROCESS job EVERY 4 * negexp (1); CREATE 1 PROCESS job (1) EVERY gamma (1, 4);",
    "CREATE 9 PROCESS job AT 5; CREATE randint (0, 1) PROCESS job EVERY negexp (1);",
])
def test_forms_of_poisson_arrivals(hitwarp, begin):
    model = hitwarp.write(station("work (negexp (1));", begin))
    assert means(hitwarp, model, "analytical")["cpu.population"] == close(1)


@BOTH
def test_processes_that_never_leave_have_no_turnaround_time(hitwarp, method):
    job = """IF kind = 0 THEN LOOP hold (negexp (0.5)); CREATE 1 PROCESS job (1); END LOOP;
             ELSIF ROOM THEN hold (negexp (0.25)); END IF;"""
    job = job.replace("ROOM", "popul < 60" if method == "numerical" else "TRUE")
    model = station(job, "CREATE 2 PROCESS job;",
                    measure="MEASURE POPULATION, TURNAROUNDTIME AT m;")
    assert means(hitwarp, hitwarp.write(model), method) == close(
        {"m.population": 2 + 4, "m.turnaroundtime": 4})


@BOTH
def test_what_no_measure_depends_on_is_left_out(hitwarp, method):
    job = """LOOP hold (negexp (1)); x := time; work (negexp (1)); UPDATE waits BY (time - x) ** 2;
             done := done + 1; IF time > 5 THEN writeln (done); END IF; END LOOP;"""
    model = station(job, "CREATE 2 PROCESS job;",
                    members="VARIABLE done : INTEGER; STREAM waits : EVENT;")
    assert means(hitwarp, hitwarp.write(model), method)["cpu.population"] == close(1.2)


@BOTH
def test_a_state_stream_starts_from_what_the_begin_part_gives(hitwarp, method):
    job = """LOOP hold (negexp (rate)); UPDATE free BY -0.1; work (negexp (1));
             UPDATE free BY 0.1; END LOOP;"""
    model = station(job, "UPDATE free BY 0.7; CREATE 2 PROCESS job; rate := 1;",
                    members="VARIABLE rate : REAL; STREAM free : STATE;",
                    measure="MEASURE free AT m;")
    assert means(hitwarp, hitwarp.write(model), method) == close({"m.free": 0.7 - 0.12})


def test_a_queue_that_cannot_form_takes_any_amount(hitwarp):
    model = station("LOOP hold (uniform (0, 6)); work (1); END LOOP;",
                    "CREATE 1 PROCESS job; hold (1); CREATE 1 PROCESS job AFTER 2;",
                    "LET schedule := fcfs (2)")
    found = means(hitwarp, hitwarp.write(model), "analytical")
    assert [found["cpu.population"], found["cpu.occupation"]] == close([0.5, 1 - 0.75 ** 2])


def test_a_large_network_is_marked_approximate(hitwarp):
    model = hitwarp.root / "test/cases/language/office.hit"
    exact, rough = (hitwarp.simulate(model, "--method=analytical", *settings(editors=n, batches=n))
                    for n in [1000, 3000])
    assert exact["results"][0]["values"] == {"approximate": False}
    assert rough["results"][0]["values"] == {"approximate": True}
    assert "approximate" in rough["stderr"] and not exact["stderr"]
    assert measures(rough)["0:cpu.utilization"]["mean"] == close(1, 1e-3)
