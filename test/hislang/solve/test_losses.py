"""The solvers and the short form, refusals and failures."""
from pathlib import Path

import pytest

CASES = Path(__file__).resolve().parents[2] / "cases/modern"
FLAKY = """TYPE store COMPONENT;
  PROVIDE SERVICE get RESULT INTEGER; END PROVIDE;
  TYPE work SERVICE (left : INTEGER);
  BEGIN IF left > 0 THEN spend (negexp (2)); work (left - 1); END IF; END TYPE;
  TYPE get SERVICE RESULT INTEGER;
  BEGIN work (2); IF draw (0.25) THEN {ending} END IF; RESULT 4; END TYPE;
END TYPE;
TYPE top MODEL;
  STREAM answer, lost : EVENT;
  TYPE client SERVICE;
  BEGIN LOOP hold (negexp (1)); UPDATE answer BY db.get; UPDATE lost BY failed; END LOOP; END TYPE;
  COMPONENT db : store;
BEGIN CREATE 1 PROCESS client; END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT db VIA m.db;
  BEGIN
    MEASURE answer, lost AT m; MEASURE FAILURES, THROUGHPUT AT db; CONTROL STOP MODELTIME 4e5;
  END EVALUATE;
END EXPERIMENT;"""


def means(report):
    return [measure["mean"] for measure in report["results"][0]["measures"]]


def test_a_bounded_queue_has_the_values_of_its_birth_death_chain(hitwarp):
    weights = [1, 1.8, *(1.8 * 0.9**waiting for waiting in range(1, 5))]
    full = weights[-1] / sum(weights)
    population = sum(count * weight for count, weight in enumerate(weights)) / sum(weights)
    report = hitwarp.simulate(CASES / "shedding.hit", "--method=numerical")
    assert means(report) == pytest.approx([full, 1.8 * full, population], rel=1e-8)


@pytest.mark.parametrize("method, ending, expected", [
    ("numerical", "fail;", [3, 0.25, 0.125, 0.375]),
    ("simulative", "fail;", [3, 0.25, 0.125, 0.375]),
    ("analytical", "", [4, 0, 0, 0.5])])
def test_direct_calls_own_calls_and_failures(hitwarp, method, ending, expected):
    report = hitwarp.simulate(hitwarp.write(FLAKY.format(ending=ending)), f"--method={method}")
    assert means(report) == pytest.approx(expected, rel=0.02 if method == "simulative" else 1e-8)


@pytest.mark.parametrize("ending, word", [
    ("fail;", "may fail"), ("crash;", "may crash"),
    ("set_speed (2);", "set_speed"), ("WAIT UNTIL FALSE;", "WAIT UNTIL"),
    ("CONCURRENT hold (1); END CONCURRENT UNTIL TRUE;", "CONCURRENT")])
def test_the_analytical_method_refuses_the_rest_by_name(hitwarp, ending, word):
    done = hitwarp("run", hitwarp.write(FLAKY.format(ending=ending)), "--method=analytical")
    assert done.returncode == 1 and "cannot solve" in done.stderr and word in done.stderr


def solved(hitwarp, name, *changes):
    text = (CASES / name).read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return means(hitwarp.simulate(hitwarp.write(text), "--method=numerical"))


def test_impatient_customers_have_the_values_of_erlang_a(hitwarp):
    found = solved(hitwarp, "erlang_a.hit",
                   ("m : centre;", "m : centre (LET accept := bounded (70));"))
    assert found == pytest.approx([0.06701172, 1.2062109, 0.6031054], rel=1e-6)


def test_a_server_with_breakdowns_has_the_known_population(hitwarp):
    found = solved(hitwarp, "breakdowns.hit", (":= fcfs", ":= fcfs, LET accept := bounded (120)"))
    assert found == pytest.approx([19 / 11, 0.5], rel=1e-6)


def test_a_quorum_takes_the_third_of_five_times(hitwarp):
    found = solved(hitwarp, "quorum.hit", ("m : top;", "m : top (LET accept := bounded (1));"))
    time = 1 / 5 + 1 / 4 + 1 / 3
    assert found == pytest.approx([time, 0.4 / (1 + time)], rel=1e-8)


def test_a_crash_whose_order_is_not_known_is_refused(hitwarp):
    model = hitwarp.write("""TYPE top MODEL;
      TYPE job SERVICE (rate : REAL); BEGIN LOOP cpu.request (negexp (rate)); END LOOP; END TYPE;
      COMPONENT cpu : server;
    BEGIN
      CREATE 1 PROCESS job (1); CREATE 1 PROCESS job (2);
      LOOP hold (negexp (1)); cpu.crash; END LOOP;
    END TYPE;
    EXPERIMENT e METHOD NUMERICAL; BEGIN
      EVALUATE MODEL m : top; BEGIN MEASURE POPULATION AT m; END EVALUATE;
    END EXPERIMENT;""")
    done = hitwarp("run", model)
    assert done.returncode == 1 and "which of them came first" in done.stderr


@pytest.mark.parametrize("method", ["numerical", "simulative"])
@pytest.mark.parametrize("use, call, refer", [
    ("", "db.get", ""),
    ("USE SERVICE get RESULT ARRAY [1..2] OF ARRAY [0..2] OF REAL; END USE;", "get",
     "REFER client TO db EQUATING client.get WITH db.get; END REFER;")])
def test_a_failed_call_gives_zeros_within_the_declared_bounds(hitwarp, method, use, call, refer):
    model = hitwarp.write(f"""TYPE store COMPONENT;
      PROVIDE SERVICE get RESULT ARRAY [1..2] OF ARRAY [0..2] OF REAL; END PROVIDE;
      TYPE get SERVICE RESULT ARRAY [1..2] OF ARRAY [0..2] OF REAL; BEGIN fail; END TYPE;
    END TYPE;
    TYPE top MODEL;
      STREAM corner : EVENT;
      TYPE client SERVICE; {use} VARIABLE got : ARRAY [1..2] OF ARRAY [0..2] OF REAL;
      BEGIN
        LOOP hold (negexp (1)); got [2] [2] := 7; got := {call}; UPDATE corner BY got [2] [2] + 1;
        END LOOP;
      END TYPE;
      COMPONENT db : store; {refer}
    BEGIN CREATE 1 PROCESS client; END TYPE;
    EXPERIMENT e METHOD SIMULATIVE; BEGIN
      EVALUATE MODEL m : top; BEGIN MEASURE corner AT m; CONTROL STOP MODELTIME 50; END EVALUATE;
    END EXPERIMENT;""")
    assert means(hitwarp.simulate(model, f"--method={method}")) == pytest.approx([1])
