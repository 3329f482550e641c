"""The options of studies, and the manual's page, against the command itself."""
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest

import hitwarp as hw

pytestmark = pytest.mark.filterwarnings("ignore::hitwarp.ModelWarning")


def test_ranges(queue):
    study = hw.run(queue, sweep={"horizon": range(10, 31, 15), "rate": "0.1..0.5:0.2"})
    assert [(r.model_time, r.parameters["rate"]) for r in study] == [
        (horizon, rate) for horizon in [10, 25] for rate in [0.1, 0.3, 0.5]]
    assert [r.model_time for r in hw.run(queue, sweep={"horizon": range(3, 1, -1)})] == [3, 2]


def test_each_replication_can_be_repeated(queue):
    study = hw.run(queue, replications=3, each=True, until=500)
    assert [result.replication for result in study] == [1, 2, 3]
    [again] = hw.run(queue, seed=int(study.frame().seed.iloc[-1]), until=500)
    assert again["m.turnaroundtime"].mean == study[2]["m.turnaroundtime"].mean


def test_precision(queue):
    [result] = hw.run(queue, precision=3, until=1000)
    assert result.replications > 2
    assert all(measure.half_width <= 0.03 * measure.mean for measure in result.measures)


def test_a_baseline(queue):
    study = hw.run(queue, sweep={"rate": [0.5, 0.6]}, baseline={"rate": 0.5}, replications=5,
                   streams="site")
    before, after = (result["cpu.utilization"] for result in study)
    assert study.baseline == hw.Baseline("rate", 0.5) and before.difference is None
    assert after.difference.mean == pytest.approx(after.mean - before.mean)
    assert 0 < after.difference.half_width < 0.01


def test_a_search(queue):
    wanted = ["cpu.utilization<=0.8", "m.turnaroundtime.p90<5"]  # the p90 is ln 10 / (1 - rate)
    study = hw.run(queue, most={"rate": "0.2..0.8:0.2"}, require=wanted)
    assert (study.search.goal, study.search.value) == ("most", 0.4)
    assert list(study.search.requirements) == wanted
    assert {(0.4, "met"), (0.6, "missed")} <= {(p.value, p.verdict) for p in study.search.points}
    assert study.where(rate=0.6)[0].verdict == "missed"
    assert "the greatest rate with cpu.utilization&lt;=0.8 and" in study._repr_html_()
    none = hw.run(queue, least={"horizon": range(500, 503)}, require="cpu.utilization>2")
    assert none.search.value is None and "no horizon was found" in repr(none)


def test_a_breakdown(queue):
    time = hw.run(queue, breakdown=True)[0]["m.turnaroundtime"]
    [cpu] = [part for part in time.breakdown.parts if part.component == "m.cpu"]
    assert (cpu.waiting, cpu.service) == pytest.approx((1, 1), rel=0.15)
    assert cpu.slowest_waiting + cpu.slowest_service == pytest.approx(time.breakdown.slowest_mean)


def test_a_series_of_a_pooled_array():
    """An infinite server that starts empty holds rate (1 - exp (-t)) jobs."""
    [result] = hw.run(replications=20, text="""
        TYPE top MODEL;
          TYPE job SERVICE; BEGIN leaf [randint (1, 4)].request (negexp (1)); END TYPE job;
          COMPONENT leaf : ARRAY [1..4] OF server;
        BEGIN CREATE 1 PROCESS job EVERY negexp (400); END TYPE top;
        EXPERIMENT e METHOD SIMULATIVE;
        BEGIN
          EVALUATE MODEL m : top; EVALUATIONOBJECT leaves VIA m.leaf[*];
          BEGIN MEASURE POPULATION AT leaves EVERY 1; CONTROL STOP MODELTIME 2; END EVALUATE;
        END EXPERIMENT;""")
    measure = result["leaves.population"]
    assert measure.elements == 4
    assert [(window.start, window.end) for window in measure.series] == [(0, 1), (1, 2)]
    assert measure.series[0].mean == pytest.approx(100 / math.e, rel=0.1)
    assert 0 < measure.series[0].half_width < 3


def test_the_manual(hitwarp):
    """Its Python blocks are one script, which prints the output blocks and nothing else."""
    page = (hitwarp.root / "docs/python.md").read_text()
    model, script, output = ("".join(re.findall(rf"^```{kind}\n(.*?)^```$", page, re.M | re.S))
                             for kind in ["hislang", "python", "output"])
    hitwarp.write(model, model.split()[1])
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout == output
    assert "m.turnaroundtime, p99" in Path("p99.svg").read_text()
