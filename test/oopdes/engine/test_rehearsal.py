"""With default options a run uses only as many LSMs as pay, and no result shows how it chose."""
import os

import pytest

# Nothing happens side by side here, and every call crosses to the other half.
TIGHT = """CONSTANT horizon : REAL DEFAULT 1e6;
TYPE side COMPONENT;
  PROVIDE SERVICE bounce (count : INTEGER); END PROVIDE;
  VARIABLE seen : ARRAY [0..999] OF INTEGER;
  TYPE bounce SERVICE (count : INTEGER);
  BEGIN
    seen [count MOD 1000] := seen [count MOD 1000] + 1;
    IF count MOD 9973 = 0 THEN writeln (time, " ", seen [0]); END IF;
    spend (negexp (1));
  END TYPE;
END TYPE;
TYPE top MODEL;
  TYPE ball SERVICE; USE SERVICE ARRAY bounce (count : INTEGER); END USE;
    VARIABLE count : INTEGER;
  BEGIN LOOP count := count + 1; bounce [1 + count MOD 2] (count); END LOOP; END TYPE;
  COMPONENT half : ARRAY [1..2] OF side;
  REFER ball TO half EQUATING ball.bounce WITH half.bounce; END REFER;
BEGIN CREATE 1 PROCESS ball; END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT first VIA m.half[1];
  BEGIN MEASURE POPULATION AT first; CONTROL STOP MODELTIME horizon; END EVALUATE;
END EXPERIMENT;"""

LOOSE = """TYPE side COMPONENT;
  VARIABLE seen : ARRAY [0..99999] OF INTEGER;
  TYPE visit SERVICE; VARIABLE k : INTEGER;
  BEGIN
    k := randint (0, 99999);
    seen [k] := seen [k] + 1;
    IF k < 20 THEN writeln (time, " ", seen [k]); END IF;
    spend (negexp (1));
  END TYPE;
BEGIN CREATE 1 PROCESS visit EVERY negexp (1); END TYPE;
TYPE top MODEL; COMPONENT half : ARRAY [1..2] OF side; END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT first VIA m.half[1];
  BEGIN MEASURE POPULATION AT first; CONTROL STOP EVENTS 400000 AT first; END EVALUATE;
END EXPERIMENT;"""


@pytest.fixture(autouse=True)
def with_rehearsals(monkeypatch):
    monkeypatch.delenv("HITWARP_ALL_LSMS")


def answer(report):
    return report["results"], report["lines"], report["run"]["committed_events"]


@pytest.mark.parametrize("layout", [["--lsms", 2], ["--lsms", 3], ["--nodes", 2]])
def test_a_model_that_cannot_gain_runs_on_one_lsm(hitwarp, layout):
    model = hitwarp.write(TIGHT)
    report = hitwarp.simulate(model, *layout)
    assert answer(report) == answer(hitwarp.simulate(model))
    assert (report["run"]["lsms_used"], report["run"]["protocol"]) == (1, "sequential")
    assert "by a sample of its start" in report["run"]["advice"][0]


# A forecast is not enough for a run of unknown length that may gain.
@pytest.mark.sanitized
@pytest.mark.parametrize("layout", [["--lsms", 8], ["--nodes", 2]])
def test_a_rehearsal_sets_arrays_back(hitwarp, layout):
    model = hitwarp.write(LOOSE)
    assert answer(hitwarp.simulate(model, *layout)) == answer(hitwarp.simulate(model))


def test_a_run_that_ends_within_the_rehearsal_says_so(hitwarp):
    run = hitwarp.simulate(hitwarp.write(TIGHT), "--set", "horizon=3", "--lsms", 2)["run"]
    assert (run["lsms"], run["lsms_used"]) == (2, 1)
    assert "too small" in run["advice"][0]


@pytest.mark.parametrize("option", [
    "--map=auto", "--protocol=timewarp", "--checkpoint-interval=3", "--gvt-interval=50",
    "--optimism=2", "--cancellation=lazy"])
def test_an_explicit_setting_is_obeyed(hitwarp, option):
    run = hitwarp.simulate(hitwarp.write(TIGHT), "--set", "horizon=100", "--lsms", 2, option)["run"]
    assert (run["lsms_used"], run["protocol"]) == (2, "timewarp")


# Whichever way the rehearsal goes, it must leave the world as it was built.
@pytest.mark.sanitized
@pytest.mark.parametrize("model", [
    ["phold", "--until", 30], ["phold", "--set", "view=process", "--until", 20],
    ["devstone", "--set", "kind=HI", "--set", "width=40", "--set", "depth=40"],
    ["watershed", "--until", 0.05],
    ["{root}/models/examples/mobile_network.hit", "--set", "cells=64", "--until", 20000],
    ["{root}/models/examples/central_server.hit", "--until", 500, "--as-devs"]])
def test_the_answer_is_that_of_one_lsm(hitwarp, model):
    model = [str(word).format(root=hitwarp.root) for word in model]
    expected = answer(hitwarp.simulate(*model))[:2]
    for layout in (["--lsms", 4], ["--nodes", 2]):
        assert answer(hitwarp.simulate(*model, *layout))[:2] == expected


def test_auto_offers_the_cores_that_are_allowed(hitwarp):
    def lsms(*options):
        return hitwarp.simulate("phold", "--until", 1, "--lsms", "auto", *options)["run"]["lsms"]

    allowed = os.sched_getaffinity(0)
    assert 1 <= lsms() <= len(allowed)
    assert lsms("--nodes", 2) == max(lsms() // 2, 1)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert lsms() == 1
    finally:
        os.sched_setaffinity(0, allowed)
