"""Sweeps, replications and series, wherever they run; and advice."""
import csv
import json
import os
import re
import signal
import statistics
import time
from pathlib import Path

import pytest
from processes import descendants, is_alive, is_busy, status_fields, wait_until

EXAMPLES = Path(__file__).resolve().parents[3] / "models/examples"
MM1 = [EXAMPLES / "mm1.hit", "--set=horizon=20000"]
WAYS = [["--lsms=2"], ["--nodes=2"], ["--nodes=2", "--lsms=2"], ["--nodes=2", "--map=scatter"]]
SERIES = """
CONSTANT bad : INTEGER DEFAULT 0;
TYPE station MODEL (n : INTEGER; x : REAL);
  TYPE job SERVICE; BEGIN spend (negexp (n)); END TYPE job;
BEGIN
  writeln ("model ", n, " ", 6 // (n - bad));
  CREATE 1 PROCESS job EVERY negexp (0.5);
END TYPE station;

EXPERIMENT e METHOD SIMULATIVE;
  VARIABLE i : INTEGER;
BEGIN
  FOR i := 1 UNTIL 5 LOOP
    writeln ("before ", i);
    EVALUATE MODEL m : station (LET n := i, LET x := uniform (0, 1));
    BEGIN
      MEASURE POPULATION AT m ESTIMATOR VARIANCE, BOUNDS;
      CONTROL STOP MODELTIME 20000 / i;
    END EVALUATE;
  END LOOP;
  writeln ("after");
END EXPERIMENT;
"""


def everywhere(hitwarp, *arguments):
    """Returns the status, the results, and standard error with the model's lines."""
    def run(*options):
        done = hitwarp("run", *arguments, "--format=json", *options)
        messages = re.sub(r"hitwarp: warning: \d+ LSMs share .*\n", "", done.stderr)
        return done.returncode, json.loads(done.stdout)["results"], messages

    first = run()
    for options in WAYS:
        assert run(*options) == first, options
    return first


def test_a_sweep_with_replications(hitwarp):
    _, results, messages = everywhere(hitwarp, *MM1, "--sweep=rate=0.3,0.5,0.7", "--replications=8")
    assert [result["parameters"]["rate"] for result in results] == [0.3, 0.5, 0.7] and not messages
    for result in results:
        rate, population = result["parameters"]["rate"], result["measures"][2]
        width = population["confidence"]["half_width"]
        assert abs(population["mean"] - rate / (1 - rate)) < 2 * width < 0.2 * population["mean"]
        assert result["replications"] == 8


def test_the_points_of_a_grid_are_the_runs_with_those_settings(hitwarp):
    _, results, _ = everywhere(hitwarp, "phold", "--until=5", "--sweep=lps=4, 8",
                               "--sweep=view=event,process")
    assert results == [hitwarp.simulate("phold", "--until=5", f"--set=lps={lps}",
                                        f"--set=view={view}")["results"][0]
                       for lps in [4, 8] for view in ["event", "process"]]


def test_replications_pool_by_students_t(hitwarp):
    # A fault tells each replication's seed.
    model = hitwarp.write(SERIES)
    faults = hitwarp("run", model, "--set=bad=1", "--replications=3").stderr
    seeds = [line.split()[-1][:-1] for line in faults.splitlines() if "--seed" in line]
    runs = [hitwarp.simulate(model, "--seed", seed)["results"][1]["measures"][0] for seed in seeds]
    pooled = hitwarp.simulate(model, "--replications=3")["results"][1]["measures"][0]
    means = [run["mean"] for run in runs]
    assert seeds[0] == "1" and len(set(means)) == 3
    assert pooled["mean"] == pytest.approx(statistics.fmean(means))
    assert pooled["confidence"]["half_width"] == pytest.approx(
        4.302653 * statistics.stdev(means) / 3 ** 0.5)
    assert pooled["variance"] == pytest.approx(
        statistics.fmean(run["variance"] for run in runs) + statistics.pvariance(means))
    assert pooled["max"] == max(run["max"] for run in runs)


def test_a_series_is_spread_and_keeps_its_order(hitwarp):
    model = hitwarp.write(SERIES)
    status, results, lines = everywhere(hitwarp, model)
    assert status == 0 and [result["parameters"]["n"] for result in results] == [1, 2, 3, 4, 5]
    assert lines.startswith("before 1\nmodel 1 6\nbefore 2\n") and lines.endswith("after\n")
    assert "5 runs spread over 1 x 2 LSMs" in hitwarp("run", model, "--lsms=2").stdout


def test_a_fault_ends_its_series_but_not_the_sweep(hitwarp):
    status, results, messages = everywhere(hitwarp, hitwarp.write(SERIES), "--sweep=bad=3,9")
    assert status == 1 and [list(result["parameters"].values())[::2] for result in results] == [
        [1, 3], [2, 3], *([n, 9] for n in range(1, 6))]
    assert messages.count("error") == 1 and "(with bad=3)\n" in messages


def test_files_reach_the_runs_on_other_nodes(hitwarp):
    _, results, _ = everywhere(hitwarp, EXAMPLES / "cells/life.ma", "--until=300",
                               "--sweep=size=5,9", "--replications=2")
    assert [result["spaces"]["life"]["shape"] for result in results] == [[5, 5], [9, 9]]
    assert 0.5 in results[1]["spaces"]["life"]["cells"]


@pytest.mark.parametrize("placement", ["--lsms=1", "--lsms=2", "--nodes=2"])
def test_an_interrupt_keeps_what_is_finished(hitwarp, placement):
    model = hitwarp.write(SERIES.replace("20000 / i", "10 + (i // 3) * 1e12"))
    process = hitwarp.start("run", model, "--format=json", "--output=lines", placement)
    lines = hitwarp.folder / "lines"
    while not (lines.exists() and "model 2" in lines.read_text()):
        assert process.poll() is None
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    printed, _ = process.communicate(timeout=60)
    assert process.returncode == 130 and len(json.loads(printed)["results"]) == 2


def busy_worker(process):
    """A busy process that has none below it."""
    return wait_until(lambda: [pid for pid in descendants(process.pid) if is_busy(pid) and
                               not descendants(pid)])[-1]


@pytest.mark.parametrize("placement", ["--lsms=2", "--nodes=2"])
def test_a_stopped_run_fails_and_the_others_count(hitwarp, placement):
    process = hitwarp.start("run", "phold", "--sweep=mean=1e-9,1e9", "--set=lookahead=0",
                            "--until=1", "--timeout=2", "--format=json", placement)
    worker = busy_worker(process)
    os.kill(worker, signal.SIGSTOP)
    printed, errors = process.communicate(timeout=60)
    assert process.returncode == 3 and not is_alive(worker)
    assert f"(process {worker}) was stopped by a signal" in errors and "mean=1e-9" in errors
    assert [result["parameters"]["mean"] for result in json.loads(printed)["results"]] == [1e9]


def test_a_run_that_is_continued_in_time_goes_on(hitwarp):
    study = ["phold", "--until=1000", "--replications=2"]
    process = hitwarp.start("run", *study, "--lsms=2", "--timeout=1000", "--format=json")
    worker = wait_until(lambda: descendants(process.pid))[0]
    os.kill(worker, signal.SIGSTOP)
    wait_until(lambda: status_fields(worker)[0] == "T" and descendants(process.pid) == [worker])
    os.kill(worker, signal.SIGCONT)
    printed, _ = process.communicate(timeout=300)
    assert json.loads(printed)["results"] == hitwarp.simulate(*study)["results"]


def test_a_stopped_run_ends_a_comparison(hitwarp):
    process = hitwarp.start("compare", "phold", "--until=1e9", "--timeout=1")
    worker = busy_worker(process)
    os.kill(worker, signal.SIGSTOP)
    assert process.wait(60) == 3 and not is_alive(worker)
    assert "was stopped by a signal" in process.stderr.read()


def test_csv_has_a_row_for_each_measure_and_keeps_text_as_text(hitwarp):
    done = hitwarp("run", *MM1, "--sweep=rate=0.3,0.5", "--replications=2", "--format=csv")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert [(row["parameter_rate"], row["replications"]) for row in rows] == [
        *[("0.3", "2")] * 4, *[("0.5", "2")] * 4]
    model = hitwarp.write('CONSTANT label : TEXT DEFAULT "";' + SERIES)
    done = hitwarp("run", model, "--sweep=label==1+1", "--format=csv")
    assert next(csv.DictReader(done.stdout.splitlines()))["parameter_label"] == "'=1+1"


@pytest.mark.parametrize("options, words", [
    (["--sweep=lps"], "NAME=A,B,C"), (["--sweep=lps=1,,2"], "NAME=A,B,C"),
    (["--sweep=lsp=1,2", "--lsms=2"], "did you mean 'lps'"), (["--replications=0"], "from 1"),
    (["--sweep=lps=1", "--sweep=lps=2"], "swept twice"),
    (["--sweep=lps=1,2", "--replications=1e6"], "over 1000000 runs")])
def test_wrong_usage(hitwarp, options, words):
    done = hitwarp("run", "phold", *options)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert words in done.stderr


@pytest.mark.parametrize("arguments, words", [
    (["word"], "too small to gain"),
    ([*MM1, "--map=m=0"], "LSM 1 was idle: it ran 0% of the events"),
    ([*MM1, "--map=scatter"], "m and m.cpu talk across LSMs")])
def test_advice(hitwarp, arguments, words):
    done = hitwarp("run", *arguments, "--lsms=2")
    advice = [line for line in done.stdout.splitlines() if line.startswith("advice: ")]
    assert len(advice) <= 2 and any(words in line for line in advice)
    assert "advice" not in hitwarp("run", *arguments).stdout
