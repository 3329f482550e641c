"""What the tests of the analytical and numerical methods share."""
from pathlib import Path

import pytest

MODELS = Path(__file__).resolve().parent.parent / "hislang" / "solve"
STREAMS = "THROUGHPUT, TURNAROUNDTIME, WAITINGTIME, POPULATION, OCCUPATION, UTILIZATION"


def settings(**values):
    return [f"--set={name}={value}" for name, value in values.items()]


def measures(report):
    """Each measure under a name such as 0:cpu.population(shop.job)."""
    return {f"{number}:{m['object']}.{m['stream']}" + (f"({m['due_to']})" if m["due_to"] else ""): m
            for number, result in enumerate(report["results"]) for m in result["measures"]}


def means(hitwarp, model, method, *options):
    report = hitwarp.simulate(model, "--method", method, *options)
    return {name.removeprefix("0:"): m["mean"] for name, m in measures(report).items()}


def close(value, tolerance=1e-9):
    return pytest.approx(value, rel=tolerance, abs=1e-13)


def errors_in_half_widths(exact, simulated):
    """For the measures that vary at all. The others must be equal."""
    errors = {}
    for name, measure in measures(simulated).items():
        mean, width = measures(exact)[name]["mean"], measure["confidence"]["half_width"]
        if mean is None or width is None or width < 1e-9:
            assert measure["mean"] == pytest.approx(mean, abs=1e-3), name
        else:
            errors[name] = abs(measure["mean"] - mean) / width
    return errors


def station(job, begin="CREATE 1 PROCESS job EVERY negexp (0.5);", control="LET schedule := fcfs",
            members="", measure=f"MEASURE {STREAMS} AT cpu;"):
    """A model with one server. The members are on line 1, the job on 4, the server on 6, the
    BEGIN part on 8 and the measures on 11."""
    return f"""TYPE shop MODEL; {members}
  TYPE job SERVICE (kind : INTEGER DEFAULT 0);
    USE SERVICE work (amount : REAL); END USE; VARIABLE x : REAL; i : INTEGER;
  BEGIN {job}
  END TYPE;
  COMPONENT cpu : server ({control});
  REFER job TO cpu EQUATING job.work WITH cpu.request; END REFER;
BEGIN {begin} END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : shop; EVALUATIONOBJECT cpu VIA m.cpu;
  BEGIN {measure} CONTROL STOP MODELTIME 10; END EVALUATE;
END EXPERIMENT;
"""
