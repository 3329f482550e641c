"""The exact methods take the options of a simulation and write its formats."""
import csv
import os
import signal

import pytest

from solving import close, measures, station

SERIES = """
CONSTANT speeds : ARRAY OF REAL DEFAULT [1];
TYPE shop MODEL (users : INTEGER; think : REAL DEFAULT users / 2);
  TYPE job SERVICE; USE SERVICE work (amount : REAL); END USE;
  BEGIN LOOP hold (negexp (1 / think)); work (negexp (1)); END LOOP; END TYPE;
  COMPONENT cpu : ARRAY [0..1] OF server (LET dispatch := sdshared (speeds));
  REFER job TO cpu EQUATING job.work WITH cpu[users MOD 2].request; END REFER;
BEGIN CREATE users PROCESS job; END TYPE;
EXPERIMENT e METHOD ANALYTICAL; VARIABLE n : INTEGER;
BEGIN
  FOR n := 1, 2 LOOP
    writeln ("users ", n);
    EVALUATE MODEL m : shop (n); EVALUATIONOBJECT cpu VIA m.cpu[n MOD 2];
    BEGIN MEASURE POPULATION AT cpu; CONTROL STOP MODELTIME 10; END EVALUATE;
  END LOOP;
END EXPERIMENT;
"""


@pytest.mark.parametrize("method", ["analytical", "numerical"])
def test_a_series_with_settings(hitwarp, method):
    options = ["--set", "speeds=[2, 4]", "--set", "think=1", "--lsms", 2, "--nodes", 2]
    report = hitwarp.simulate(hitwarp.write(SERIES), "--method", method, *options)
    assert report["lines"] == ["users 1", "users 2"]
    assert report["run"]["method"] == method
    for users, result in enumerate(report["results"], 1):
        assert result["parameters"] == {"users": users, "think": 1, "speeds": [2, 4]}
        assert result["model_time"] is None
        assert result["measures"] == [
            {"object": "cpu", "stream": "population", "due_to": None, "mean": close(users / 3)}]


def test_the_method_of_the_experiment_needs_no_compiler(hitwarp):
    cache = hitwarp.folder / "cache"
    done = hitwarp("run", hitwarp.write(SERIES),
                   env={**os.environ, "PATH": "", "HITWARP_CACHE": str(cache)})
    assert done.returncode == 0, done.stderr
    assert ("steady state, users = 2, think = 1\n"
            "object  stream      mean\n"
            "cpu     population  1.2\n") in done.stdout
    assert not cache.exists()


def test_csv_has_empty_intervals(hitwarp):
    done = hitwarp("run", hitwarp.write(SERIES), "--format", "csv")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert float(rows[2]["mean"]) == close(1.2)
    assert rows[2]["level"] == rows[2]["half_width"] == rows[2]["model_time"] == ""


def test_estimators_without_a_distribution_are_null(hitwarp):
    model = station("work (negexp (1));",
                    measure="MEASURE TURNAROUNDTIME AT cpu ESTIMATOR VARIANCE;")
    report = hitwarp.simulate(hitwarp.write(model), "--method", "analytical")
    assert measures(report)["0:cpu.turnaroundtime"]["variance"] is None
    assert "only the mean of turnaroundtime at cpu" in report["stderr"]


@pytest.mark.parametrize("arguments, message", [
    (["run", "model.hit", "--set", "speed=1"], "did you mean 'speeds'"),
    (["run", "model.hit", "--set", "users=1.5"], "not a whole number"),
    (["run", "model.hit", "--max-states", "0"], "--max-states"),
    (["run", "model.hit", "--method", "exact"], "simulative, analytical, numerical"),
    (["run", "model.hit", "--trace", "trace"], "has no events"),
    (["compare", "model.hit"], "--method simulative"),
    (["run", "phold", "--method", "numerical"], "can only be simulated"),
])
def test_wrong_usage(hitwarp, arguments, message):
    hitwarp.write(SERIES)
    done = hitwarp(*arguments)
    assert done.returncode == 2 and message in done.stderr, done.stderr


def test_a_large_chain_shows_progress_and_can_be_interrupted(hitwarp):
    model = hitwarp.root / "models/examples/central_server.hit"
    process = hitwarp.start("run", model, "--method", "numerical", "--max-states", "5e7")
    assert "states found" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
