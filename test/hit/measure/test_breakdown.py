"""Where the time goes: by hand, against theory, and for every model of the tests."""
import csv
import math
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PARALLEL = [["--lsms=2", "--map=scatter"], ["--nodes=2", "--map=scatter"], ["--verify-rollback"],
            ["--as-devs"]]
BY_HAND = """
TYPE store COMPONENT;
  PROVIDE SERVICE get RESULT INTEGER; put; bad; END PROVIDE;
  TYPE get SERVICE RESULT INTEGER; BEGIN hold (1); disk.request (2); RESULT 42; END TYPE get;
  TYPE put SERVICE; BEGIN disk.request (1); reply; disk.request (9); END TYPE put;
  TYPE bad SERVICE; BEGIN disk.request (3); fail; END TYPE bad;
  COMPONENT disk : server (LET schedule := fcfs);
END TYPE store;

TYPE top MODEL;
  TYPE rival SERVICE; BEGIN ps.request (4); END TYPE rival;
  TYPE early SERVICE; BEGIN queue.request (3); END TYPE early;
  TYPE holder SERVICE; BEGIN lock.p; hold (2); lock.v; END TYPE holder;
  TYPE helper SERVICE; BEGIN a.request (1); hold (1); END TYPE helper;

  TYPE own SERVICE; BEGIN hold (1); spend (2); helper; END TYPE own;
  TYPE queued SERVICE; BEGIN CREATE 1 PROCESS early; hold (1); queue.request (4); END TYPE queued;
  TYPE slowed SERVICE; BEGIN CREATE 1 PROCESS rival; ps.request (4); END TYPE slowed;
  TYPE locked SERVICE; BEGIN CREATE 1 PROCESS holder; hold (0.5); lock.p; lock.v; END TYPE locked;
  TYPE nested SERVICE; BEGIN IF s.get = 42 THEN s.bad; s.put; END IF; END TYPE nested;
  TYPE forked SERVICE;
  BEGIN
    CONCURRENT a.request (3); TO hold (1); b.request (5); END CONCURRENT;
  END TYPE forked;
  TYPE raced SERVICE;
  BEGIN
    CONCURRENT a.request (10); TO hold (2); END CONCURRENT UNTIL TRUE;
    CONCURRENT a.request (10); TO b.request (3); END CONCURRENT UNTIL TRUE;
  END TYPE raced;

  COMPONENT a, b : server;
            queue : server (LET schedule := fcfs);
            ps : server (LET dispatch := shared (2));
            lock : semaphor (1);
            s : store;
BEGIN
  CREATE 1 PROCESS own; CREATE 1 PROCESS queued; CREATE 1 PROCESS slowed; CREATE 1 PROCESS locked;
  CREATE 1 PROCESS nested; CREATE 1 PROCESS forked; CREATE 1 PROCESS raced;
END TYPE top;

EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : top; BEGIN
%s
END EVALUATE; END EXPERIMENT;
"""
EXPECTED = {
    "own": {"m": (0, 4), "m.a": (0, 1)},
    "queued": {"m": (0, 1), "m.queue": (2, 4)},
    "slowed": {"m.ps": (2, 2)},
    "locked": {"m": (0, 0.5), "m.lock": (1.5, 0)},
    "nested": {"m.s": (3, 1), "m.s.disk": (0, 3)},
    "forked": {"m": (0, 1), "m.b": (0, 5)},
    "raced": {"m.a": (2, 0), "m.b": (0, 3)},
}


def test_by_hand(hitwarp):
    model = hitwarp.write(BY_HAND % "".join(
        f"MEASURE TURNAROUNDTIME AT m DUE TO top.{name} ESTIMATOR BREAKDOWN;" for name in EXPECTED))
    results = hitwarp.simulate(model)["results"]
    for measure in results[0]["measures"]:
        parts = {part["component"]: pytest.approx((part["waiting"], part["service"]))
                 for part in measure["breakdown"]["parts"]}
        assert parts == EXPECTED[measure["due_to"][4:]], measure["due_to"]
    for options in PARALLEL:
        assert hitwarp.simulate(model, *options)["results"] == results, options
    rows = csv.DictReader(hitwarp("run", model, "--format=csv").stdout.splitlines())
    assert [(row["waiting"], row["service"]) for row in rows
            if row["component"] == "m.queue"] == [("2", "4")]
    assert "where turnaroundtime at m due to top.raced goes: 5 on" in hitwarp("run", model).stdout


def test_the_slowest_of_a_queue_over_replications(hitwarp):
    """Given a response time t in M/M/1, service has the mean (1 - exp(-rate t)) / rate."""
    report = hitwarp.simulate(ROOT / "models/examples/mm1.hit", "--set=rate=0.5", "--until=1e5",
                              "--replications=8", "--breakdown")
    breakdown, = [m["breakdown"] for m in report["results"][0]["measures"] if "breakdown" in m]
    part, = breakdown["parts"]
    assert (part["waiting"], part["service"]) == pytest.approx((1, 1), rel=0.03)
    assert breakdown["slowest_mean"] == pytest.approx(2 * (math.log(100) + 1), rel=0.04)
    assert part["slowest_service"] == pytest.approx(1.99, rel=0.06)


def test_a_large_array_is_one_part(hitwarp):
    text = (ROOT / "test/cases/statistics/arrays.hit").read_text().replace("AT all EST", "AT m EST")
    report = hitwarp.simulate(hitwarp.write(text), "--until=500", "--breakdown")
    parts = report["results"][0]["measures"][1]["breakdown"]["parts"]
    assert [part["component"] for part in parts] == ["m.leaf[*]"]


MODELS = [path for path in sorted([*ROOT.glob("test/cases/**/*.hit"),
                                   *ROOT.glob("models/examples/*.hit")])
          if "TURNAROUNDTIME" in path.read_text().upper() and "% error" not in path.read_text()]


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_it_adds_up_and_changes_no_result(hitwarp, model):
    plain = hitwarp.simulate(model, "--until=300")
    split = hitwarp.simulate(model, "--until=300", "--breakdown")
    assert hitwarp.simulate(model, "--until=300", "--breakdown", "--lsms=2",
                            "--map=scatter")["results"] == split["results"]
    for measure in [measure for result in split["results"] for measure in result["measures"]]:
        breakdown = measure.pop("breakdown", {"mean": None})
        for prefix in ("", "slowest_") if breakdown["mean"] is not None else ():
            total = sum(part[f"{prefix}waiting"] + part[f"{prefix}service"]
                        for part in breakdown["parts"])
            assert total == pytest.approx(breakdown[f"{prefix}mean"], abs=1e-9)
    assert (split["results"], split["lines"]) == (plain["results"], plain["lines"])
