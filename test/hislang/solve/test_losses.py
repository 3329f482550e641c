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
    ("numerical", "fail;", [3, 0.25, 0.125, 0.375]), ("simulative", "fail;", [3, 0.25, 0.125, 0.375]),
    ("analytical", "", [4, 0, 0, 0.5])])
def test_direct_calls_own_calls_and_failures(hitwarp, method, ending, expected):
    report = hitwarp.simulate(hitwarp.write(FLAKY.format(ending=ending)), f"--method={method}")
    assert means(report) == pytest.approx(expected, rel=0.02 if method == "simulative" else 1e-8)


@pytest.mark.parametrize("method, ending, word", [
    ("analytical", "fail;", "may fail"), ("numerical", "reply (1);", "may reply"),
    ("numerical", "crash;", "may crash"), ("numerical", "set_speed (2);", "set_speed"),
    ("numerical", "WAIT UNTIL popul = 1;", "WAIT UNTIL"),
    ("numerical", "CONCURRENT hold (1); END CONCURRENT UNTIL TRUE;", "UNTIL")])
def test_the_rest_is_refused_by_name(hitwarp, method, ending, word):
    done = hitwarp("run", hitwarp.write(FLAKY.format(ending=ending)), f"--method={method}")
    assert done.returncode == 1 and "cannot solve" in done.stderr and word in done.stderr
