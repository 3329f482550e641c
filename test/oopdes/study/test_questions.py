"""Ranges, pooled quantiles, precision, baselines and searches, wherever they run."""
import csv
import json
import math
import statistics
from pathlib import Path

import pytest

MM1 = [Path(__file__).resolve().parents[3] / "models/examples/mm1.hit", "--set=horizon=5000"]
WAYS = [["--lsms=2"], ["--nodes=2", "--lsms=3"], ["--nodes=2", "--map=scatter"]]
LOSS = """
CONSTANT lines : INTEGER DEFAULT 1; load : REAL DEFAULT 5; sure : REAL DEFAULT 1;
TYPE exchange MODEL;
  STREAM lost, x, noise : EVENT;
  VARIABLE busy : INTEGER; counts : BOOLEAN;
  TYPE call SERVICE;
  BEGIN
    IF counts THEN UPDATE x BY negexp (lines); END IF;
    IF busy = lines THEN UPDATE lost BY 1; ELSE
      UPDATE lost BY 0; busy := busy + 1; hold (negexp (1)); busy := busy - 1;
    END IF;
  END TYPE call;
BEGIN
  counts := draw (sure);
  writeln ("lines ", lines, " ", 1 // (lines - 99));
  CREATE 1 PROCESS call EVERY negexp (load);
END TYPE exchange;
EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : exchange; BEGIN
  MEASURE lost, x AT m; CONTROL START MODELTIME 10 STOP MODELTIME 400;
END EVALUATE; END EXPERIMENT;
"""


def everywhere(hitwarp, *arguments):
    """Its report, which with all lines and messages is the same on any LSMs and nodes."""
    def run(*options):
        report = hitwarp.simulate(*arguments, *options)
        return {name: value for name, value in report.items() if name != "run"}
    report = run()
    for options in WAYS:
        assert run(*options) == report, options
    return report


def erlang_b(lines, load):
    return 1 if lines == 0 else 1 / (1 + lines / (load * erlang_b(lines - 1, load)))


@pytest.mark.parametrize("given, values", [
    ("0.1..0.9:0.2", [0.1, 0.3, 0.5, 0.7, 0.9]), ("1..3", [1, 2, 3]), ("3..1:-1", [3, 2, 1]),
    ("0.5, 2..7:2", [0.5, 2, 4, 6]), ("2..2", [2])])
def test_ranges(hitwarp, given, values):
    results = hitwarp.simulate(*MM1, "--until=1", f"--sweep=rate={given}")["results"]
    assert [result["parameters"]["rate"] for result in results] == values


def test_each_replication_is_the_run_of_its_seed(hitwarp):
    each = everywhere(hitwarp, *MM1, "--replications=3", "--each")["results"]
    assert [result["replication"] for result in each] == [1, 2, 3]
    alone, = hitwarp.simulate(*MM1, f"--seed={each[2]['seed']}")["results"]
    assert alone["measures"] == each[2]["measures"]
    pooled, = hitwarp.simulate(*MM1, "--replications=3")["results"]
    assert pooled["measures"][0]["mean"] == \
        pytest.approx(statistics.fmean(result["measures"][0]["mean"] for result in each))


def test_a_pooled_quantile_is_that_of_all_observations(hitwarp):
    model = hitwarp.write(LOSS.replace("lost, x AT m", "x AT m EVERY 20 ESTIMATOR QUANTILE 0.999"))
    measure = everywhere(hitwarp, model, "--until=50", "--replications=600")["results"][0]
    measure = measure["measures"][0]
    for tail in [measure["quantiles"][0], *(w["quantiles"][0] for w in measure["series"])]:
        assert abs(tail["value"] - math.log(1000)) < 1.5 * tail["half_width"] < 1


def test_a_replication_that_observes_nothing_is_not_counted(hitwarp):
    report = hitwarp.simulate(hitwarp.write(LOSS), "--set=sure=0.7", "--replications=20")
    each = hitwarp.simulate("model.hit", "--set=sure=0.7", "--replications=20", "--each")
    count = sum(result["measures"][1]["mean"] is not None for result in each["results"])
    lost, x = report["results"][0]["measures"]
    assert x["replications"] == count < 20 and "replications" not in lost
    assert f"x at m is from only {count} of the 20 replications" in report["stderr"]


def test_precision(hitwarp):
    results = everywhere(hitwarp, *MM1, "--sweep=rate=0.3,0.7", "--precision=2")["results"]
    assert 10 <= results[0]["replications"] < results[1]["replications"] < 400
    for measure in results[0]["measures"] + results[1]["measures"]:
        assert measure["confidence"]["half_width"] <= 0.02 * measure["mean"]
    fixed = hitwarp.simulate(*MM1, "--set=rate=0.7", f"--replications={results[1]['replications']}")
    assert fixed["results"][0]["measures"] == results[1]["measures"]


def test_short_replications_share_a_process_and_a_fault_costs_no_other(hitwarp):
    model = hitwarp.write(LOSS.replace("(lines - 99)", "randint (0, 40)"))
    runs = [hitwarp("run", model, "--until=12", "--replications=500", "--format=json",
                    "--output=lines", *way) for way in [[], ["--lsms=2"], ["--nodes=2"]]]
    assert [run.returncode for run in runs] == [1, 1, 1] and len({run.stderr for run in runs}) == 1
    results = [json.loads(run.stdout)["results"] for run in runs]
    assert results[0] == results[1] == results[2]
    assert results[0][0]["replications"] == 500 - runs[0].stderr.count("division by zero") < 500


def test_a_precision_out_of_reach_is_given_up(hitwarp):
    report = hitwarp.simulate(*MM1, "--until=1100", "--precision=0.001")
    assert report["results"][0]["replications"] < 1000
    assert "--precision 0.001 is out of reach for throughput at cpu" in report["stderr"]


def test_a_difference_is_from_pairs(hitwarp):
    study = [*MM1, "--set=horizon=2e5", "--sweep=rate=0.71,0.7", "--baseline=rate=0.70"]
    report = everywhere(hitwarp, *study)
    assert report["baseline"] == {"name": "rate", "value": 0.7}
    for other, base in zip(*(result["measures"] for result in report["results"])):
        assert "difference" not in base
        assert other["difference"]["mean"] == pytest.approx(other["mean"] - base["mean"])
        assert other["difference"]["half_width"] < base["confidence"]["half_width"] / 3
    rows = list(csv.DictReader(hitwarp("run", *study, "--format=csv").stdout.splitlines()))
    assert float(rows[0]["difference"]) == report["results"][0]["measures"][0]["difference"]["mean"]


def test_in_a_grid_each_point_has_the_baseline_of_its_row(hitwarp):
    results = hitwarp.simulate(MM1[0], "--method=analytical", "--sweep=rate=0.5,0.75",
                               "--sweep=horizon=1,2", "--baseline=rate=0.5")["results"]
    assert [result["measures"][3].get("difference", {}).get("mean") for result in results] == \
        [None, None, pytest.approx(2), pytest.approx(2)]


def test_the_least_that_meets_a_requirement(hitwarp):
    assert erlang_b(9, 5) > 0.03 > erlang_b(10, 5)
    report = everywhere(hitwarp, hitwarp.write(LOSS), "--least=lines=1..30",
                        "--require=m.lost<=0.03")
    assert report["search"]["value"] == 10
    tried = {result["parameters"]["lines"]: result["verdict"] for result in report["results"]}
    assert tried == {lines: "met" if lines >= 10 else "missed" for lines in sorted(tried)}
    assert {9, 10} <= set(tried) and len(tried) <= 5
    assert {line.split()[1] for line in report["lines"]} == set(map(str, tried))


def test_the_most_with_a_quantile_that_the_model_does_not_ask_for(hitwarp):
    """The p90 of the response time is ln 10 / (1 - rate)."""
    report = everywhere(hitwarp, *MM1, "--most=rate=0.1..0.9:0.1",
                        "--require=cpu.turnaroundtime.p90<6.5", "--require=cpu.utilization>0")
    assert report["search"]["value"] == 0.6
    rates = [point["value"] for point in report["search"]["points"]]
    assert rates == sorted(rates) == [result["parameters"]["rate"] for result in report["results"]]


def test_a_close_point_gets_more_replications_and_may_stay_undecided(hitwarp):
    report = everywhere(hitwarp, hitwarp.write(LOSS), "--least=lines=9..10", "--replications=4",
                        f"--require=m.lost<{erlang_b(9, 5)}", "--seed=2")
    assert report["search"]["points"] == [
        {"value": 9, "verdict": "undecided", "replications": 128},
        {"value": 10, "verdict": "met", "replications": 4}]
    assert "lines=9 may meet the requirements too" in report["stderr"]


def test_a_search_that_finds_nothing(hitwarp):
    done = hitwarp("run", hitwarp.write(LOSS), "--least=lines=1..3", "--require=m.lost<0.01")
    assert done.returncode == 0 and "no lines is known to meet m.lost<0.01" in done.stdout


def test_a_fault_at_a_point_that_was_only_run_ahead_does_not_count(hitwarp):
    report = everywhere(hitwarp, hitwarp.write(LOSS), "--least=lines=2,30,99",
                        "--require=m.lost<0.01")
    assert report["search"]["value"] == 30


def test_a_solver_decides_at_once(hitwarp):
    report = hitwarp.simulate(*MM1, "--method=analytical", "--most=rate=0.01..0.99:0.01",
                              "--require=cpu.turnaroundtime.mean<4.1")
    assert report["search"]["value"] == 0.75


@pytest.mark.parametrize("way", [[], *WAYS])
def test_a_requirement_on_nothing(hitwarp, way):
    done = hitwarp("run", *MM1, "--most=rate=0.1,0.2", "--require=cpu.populaton<1", *way)
    assert (done.returncode, done.stdout) == (2, "")
    assert "does not measure 'cpu.populaton'; did you mean 'cpu.population'?" in done.stderr


@pytest.mark.parametrize("options, message", [
    ("--sweep=rate=0.1..0.9", "one with a step"), ("--sweep=rate=3..1", "step leads"),
    ("--sweep=rate=1..2:0", "step leads"), ("--sweep=rate=1..1e300:1", "at most 1000000 values"),
    ("--precision=0", "a percentage"), ("--baseline=rate=1", "is not swept"),
    ("--sweep=rate=1,2 --baseline=rate=3", "not among the swept"),
    ("--sweep=rate=1,2 --baseline=rate=1 --each", "pools none"),
    ("--least=rate=1..2", "needs a requirement"), ("--require=cpu.x<1", "needs --least"),
    ("--least=rate=a,b --require=m.x<1", "list of numbers"),
    ("--least=rate=1,2 --most=rate=1,2", "only one"),
    ("--least=rate=1,2 --require=m.x=1", "OBJECT.STREAM<=NUMBER"),
    ("--least=rate=1,2 --require=m.x<1 --precision=1", "takes no --precision"),
    ("--streams=each", "site")])
def test_wrong_usage(hitwarp, options, message):
    done = hitwarp("run", *MM1, *options.split())
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr, done.stderr


def test_the_table_of_a_search(hitwarp):
    done = hitwarp("run", *MM1, "--most=rate=0.2,0.9", "--require=cpu.population<1")
    assert "the greatest rate that meets cpu.population<1 is 0.2" in done.stdout
    as_json = json.loads(hitwarp("run", *MM1, "--most=rate=0.2,0.9", "--require=cpu.population<1",
                                 "--format=json").stdout)
    assert as_json["search"]["goal"] == "most"
