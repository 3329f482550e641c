"""Arrays, series, site streams and warnings, from the language to each format."""
import csv
import math
import re

import pytest

PARALLEL = [["--lsms=2", "--map=scatter"], ["--nodes=2", "--map=scatter"], ["--verify-rollback"]]
RACKS = """
TYPE rack COMPONENT (speed : REAL);
  PROVIDE SERVICE get; END PROVIDE;
  TYPE get SERVICE; BEGIN disk [randint (1, 2)].request (negexp (speed)); END TYPE get;
  COMPONENT disk : ARRAY [1..2] OF server (LET schedule := fcfs);
END TYPE rack;

TYPE top MODEL;
  TYPE job SERVICE; BEGIN r [randint (4, 5)].get; END TYPE job;
  COMPONENT r : ARRAY [4..5] OF rack (1);
BEGIN
  CREATE 1 PROCESS job EVERY negexp (2);
END TYPE top;

EXPERIMENT e METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : top;
    EVALUATIONOBJECT disks VIA m.r[*].disk[*], one VIA m.r[4];
  BEGIN
    %s
  END EVALUATE;
END EXPERIMENT;
"""
POOLED = RACKS % """
    MEASURE POPULATION, TURNAROUNDTIME AT disks, EACH disks EVERY 5000 ESTIMATOR QUANTILE 0.9;
    CONTROL START AUTO STOP EVENTS 20000 AT one;"""


def measures_of(report):
    return {(m["object"], m["stream"]): m for m in report["results"][0]["measures"]}


def test_an_array_is_one_typical_element_or_each(hitwarp):
    report = hitwarp.simulate(hitwarp.write(POOLED))
    measures = measures_of(report)
    names = [f"disks[{rack}][{disk}]" for rack in (4, 5) for disk in (1, 2)]
    assert [name for name, stream in measures if stream == "population"] == ["disks", *names]
    pooled = measures["disks", "population"]
    assert pooled["elements"] == 4 and "elements" not in measures[names[0], "population"]
    assert pooled["mean"] == pytest.approx(1, abs=2 * pooled["confidence"]["half_width"])
    for i, window in enumerate(pooled["series"]):
        each = [measures[name, "population"]["series"][i]["mean"] for name in names]
        assert window["mean"] == pytest.approx(sum(each) / 4)
    assert pooled["series"][-1]["to"] == report["results"][0]["model_time"]
    tail = measures["disks", "turnaroundtime"]["quantiles"][0]
    assert tail["value"] == pytest.approx(2 * math.log(10), abs=2 * tail["half_width"])
    assert tail["half_width"] < 0.05 * tail["value"]
    for options in PARALLEL:
        assert hitwarp.simulate("model.hit", *options)["results"] == report["results"], options


def test_the_solver_pools_arrays_and_gives_no_series(hitwarp):
    report = hitwarp.simulate(hitwarp.write(POOLED), "--method=analytical")
    measures = measures_of(report)
    assert measures["disks", "population"]["mean"] == pytest.approx(1)
    assert measures["disks", "turnaroundtime"]["elements"] == 4
    assert measures["disks[5][2]", "turnaroundtime"]["mean"] == pytest.approx(2)
    assert "and no series" in report["stderr"]


def test_series_in_the_table_and_csv(hitwarp):
    model = hitwarp.write(POOLED)
    windows = measures_of(hitwarp.simulate(model))["disks", "population"]["series"]
    rows = list(csv.DictReader(hitwarp("run", model, "--format=csv").stdout.splitlines()))
    assert (rows[0]["from"], rows[0]["elements"]) == ("", "4")
    assert float(rows[0]["quantile_0.9_half_width"]) >= 0
    assert [(float(row["from"]), float(row["mean"])) for row in rows[1:3]] == \
        [(window["from"], window["mean"]) for window in windows[:2]]
    assert re.search(rf"5000 to 10000 +{windows[1]['mean']:.6g}", hitwarp("run", model).stdout)


def test_windows_end_where_the_user_would_write_it(hitwarp):
    model = hitwarp.write(RACKS % "MEASURE POPULATION AT m EVERY 0.1; CONTROL STOP MODELTIME 0.7;")
    series = measures_of(hitwarp.simulate(model))["m", "population"]["series"]
    assert [window["to"] for window in series] == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    failed = hitwarp("run", model, "--until=1e5")
    assert failed.returncode == 1 and "over 100000 windows" in failed.stderr


def test_a_series_without_a_known_end_is_cut_off(hitwarp):
    model = hitwarp.write(RACKS % "MEASURE POPULATION AT m EVERY 1e-4; "
                                  "CONTROL STOP EVENTS 100 AT m;")
    report = hitwarp.simulate(model)
    assert len(measures_of(report)["m", "population"]["series"]) == 100_000
    assert "ends after 100000 windows" in report["stderr"]


@pytest.mark.parametrize("text, message", [
    ("MEASURE POPULATION AT EACH one;", r"EACH needs an object with \[\*\]"),
    ("MEASURE POPULATION AT m; CONTROL STOP EVENTS 5 AT disks;", "a stop needs one component"),
    ("MEASURE POPULATION AT m ESTIMATOR BREAKDOWN;", "only a TURNAROUNDTIME"),
    ("MEASURE POPULATION AT m EVERY TRUE;", "a time"),
    ("MEASURE POPULATION AT m EVERY 0;", "length 0 of the windows"),
])
def test_errors(hitwarp, text, message):
    done = hitwarp("run", hitwarp.write(RACKS % text))
    assert done.returncode == 1
    assert re.search(rf"model.hit:20:\d+: error: .*{message}", done.stderr), done.stderr


DRAWS = """
TYPE top MODEL;
  STREAM x, y : EVENT;
  TYPE job SERVICE;
  BEGIN
    %s
    UPDATE x BY negexp (1);
    BRANCH PROB 0.5 : cpu.request (negexp (1)); END BRANCH;
  END TYPE job;
  COMPONENT cpu : server (LET schedule := fcfs);
BEGIN
  CREATE 1 PROCESS job EVERY negexp (1);
END TYPE top;
EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : top; BEGIN
  MEASURE x, TURNAROUNDTIME AT m; CONTROL STOP MODELTIME 5000;
END EVALUATE; END EXPERIMENT;
"""


def test_with_site_streams_one_more_draw_shifts_no_other(hitwarp):
    plain = hitwarp.write(DRAWS % "")
    more = hitwarp.write(DRAWS % "UPDATE y BY negexp (1);\n\n", "more.hit")

    def results(model, *options):
        return hitwarp.simulate(model, *options)["results"]
    by_site = results(plain, "--streams=site")
    assert results(more, "--streams=site") == by_site
    assert results(more) != results(plain) != by_site
    for options in PARALLEL:
        assert results(plain, "--streams=site", *options) == by_site, options


def test_one_kind_of_warning_does_not_crowd_out_another(hitwarp):
    names = [f"s{i}" for i in range(25)]
    model = hitwarp.write(f"""
        TYPE t MODEL; STREAM {", ".join(names)}, never : EVENT;
          TYPE j SERVICE; BEGIN {" ".join(f"UPDATE {name} BY time;" for name in names)}
            spend (negexp (0.5)); END TYPE j;
        BEGIN CREATE 1 PROCESS j EVERY negexp (1); END TYPE t;
        EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : t (LET schedule := fcfs); BEGIN
          MEASURE {", ".join(names)}, never, TURNAROUNDTIME AT m; CONTROL STOP MODELTIME 2000;
        END EVALUATE; END EXPERIMENT;""")
    single = hitwarp.simulate(model)["stderr"]
    pooled = hitwarp.simulate(model, "--replications=8")["stderr"]
    assert single.count("too short for an honest") == 20 and "6 more like these" in single
    assert "too short for an honest" not in pooled and "more like these" not in pooled
    for text in (single, pooled):
        assert "grow without bound" in text and "nothing was observed of never" in text
        assert re.search(r"leaves out the \d+ of \d+ processes that are still present", text)
    assert "3 more replications warn of the like" in pooled
    seed, = re.findall(r"grow .* \(in replication 2, which is --seed (\d+)\)", pooled)
    again = hitwarp.simulate(model, f"--seed={seed}")["stderr"].splitlines()[0]
    assert f"{again} (in replication 2" in pooled
