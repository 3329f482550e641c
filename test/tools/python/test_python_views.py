"""Frames, tables and plots, of results whose figures are known."""
import math
import subprocess
import sys

import numpy
import pytest
from matplotlib.figure import Figure

import hitwarp as hw

AWKWARD = "<script>$\\x$"


def estimates(mean):
    return {"mean": mean, "confidence": {"level": 95, "half_width": mean and 0.5},
            "quantiles": [{"p": 0.999, "value": mean and 10 * mean, "half_width": mean and 2}]}


def result(n, kind):
    parts = [{"component": name, "waiting": 1, "service": n, "slowest_waiting": 8,
              "slowest_service": 2} for name in ["m.cpu", "m.disk"]]
    series = [{"from": at, "to": at + 1, **estimates(mean)} for at, mean in enumerate([n, None, 7])]
    measure = {"object": "m", "stream": "time", "due_to": None, **estimates(n), "series": series,
               "difference": {"mean": n - 1, "half_width": 0.25},
               "breakdown": {"mean": 2 + 2 * n, "slowest_mean": 20, "parts": parts}}
    lost = {"object": "m", "stream": "lost", "due_to": None, "mean": None, "replications": 2}
    return {"parameters": {"n": n, "kind": kind, "value": [1, 2]}, "model_time": 3,
            "measures": [measure, lost], "values": {"digest": "ab"}, "replications": 5}


def study_of(results):
    return hw.Study.from_json({"format": 1, "results": results, "run": {},
                               "baseline": {"name": "kind", "value": AWKWARD}})


@pytest.fixture
def study():
    return study_of([result(n, kind) for n in [3, 1] for kind in ["a", AWKWARD]])


@pytest.fixture
def axes():
    """What a test has drawn must also be fit to render."""
    figure = Figure()
    yield figure.subplots()
    figure.savefig("figure.svg")


def test_the_frame_has_a_row_for_each_figure(study):
    frame = study.frame()
    assert list(frame) == ["result", "n", "kind", "parameter_value", "replications", "model_time",
                           "object", "stream", "due_to", "statistic", "value", "half_width",
                           "level"]
    first = frame[frame.result == 0]
    assert first[["statistic", "value", "half_width"]].values.tolist()[:3] == [
        ["mean", 3, 0.5], ["p99.9", 30, 2], ["difference", 2, 0.25]]
    assert first.replications.tolist() == [5, 5, 5, 2] and math.isnan(first.value[3])
    assert frame.groupby("parameter_value").size().to_dict() == {(1, 2): 16}
    assert hw.Study().frame().value.tolist() == []


def test_frames_of_series_and_breakdowns(study):
    one = study.where(n=3, kind="a")
    means = one.frame("series").query("statistic == 'mean'").dropna(subset=["value"])
    assert means[["start", "end", "value"]].values.tolist() == [[0, 1, 3], [2, 3, 7]]
    sums = one.frame("breakdown").groupby(["calls", "phase"]).value.sum()
    assert sums.to_dict() == {("all", "service"): 6, ("all", "waiting"): 2,
                              ("slowest", "service"): 4, ("slowest", "waiting"): 16}


def test_tables(study):
    assert [line.split() for line in repr(study).splitlines()[:4]] == [line.split() for line in [
        "n kind replications measure mean p99.9 difference value",
        "3 a 5 m.time 3 ± 0.5 30 ± 2 2 ± 0.25", "3 a 5 m.lost unknown", "3 a 5 values.digest ab"]]
    page = study._repr_html_()
    assert page.count("<tr>") == 13 and ">30 ± 2</td>" in page
    assert "<script>" not in page and page.count("&lt;script&gt;") == 7
    assert "and 240 more rows" in repr(study_of([result(n, "a") for n in range(100)]))
    assert "no results" in hw.Study()._repr_html_()


def test_a_plot_over_a_sweep(study, axes):
    assert study.plot("m.time", "p99.9", ax=axes) is axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("n", "m.time, p99.9")
    assert len(axes.get_legend().texts) == 2 and axes.containers[0].get_label() == "kind = a"
    line, _, [bars] = axes.containers[0]
    assert line.get_xydata().tolist() == [[1, 10], [3, 30]]
    assert [bar.tolist() for bar in bars.get_segments()] == [[[1, 8], [1, 12]], [[3, 28], [3, 32]]]


def test_a_parameter_that_follows_from_others_splits_no_line(axes):
    study_of([{**result(n, "a"), "parameters": {"load": rate / n, "rate": rate, "n": n}}
              for rate in [5, 7] for n in [1, 2, 3]]).plot("m.time", x="n", ax=axes)
    assert [(line.get_label(), len(line[0].get_xdata())) for line in axes.containers] == [
        ("rate = 5", 3), ("rate = 7", 3)]


def test_where_takes_numbers_as_they_are_computed(study):
    assert len(study.where(n=(0.1 + 0.2) * 10, value=numpy.array([1, 2]))) == 2
    assert len(study_of([result(2**60, "a")]).where(n=2**60 + 1)) == 0


def test_a_plot_over_texts_and_of_unknown_means(study, axes):
    study.plot("m.time", "difference", x="kind", ax=axes)
    assert [list(container[0].get_ydata()) for container in axes.containers] == [[2, 2], [0, 0]]
    study.plot("m.lost", x="kind", ax=axes)
    assert all(map(math.isnan, axes.containers[-1][0].get_ydata()))


def test_a_series_has_a_band_and_a_gap(study, axes):
    study.where(n=3).plot_series("m.time", ax=axes)
    assert len(axes.lines) == 2 and list(axes.lines[0].get_xdata()) == [0, 1, 1, 2, 2, 3]
    assert [path.get_extents().get_points().tolist() for path in axes.collections[0].get_paths()
            ] == [[[0, 2.5], [1, 3.5]], [[2, 6.5], [3, 7.5]]]


def bar_ends(axes):
    return [bar.get_x() + bar.get_width() for bar in axes.containers[-1]]


def test_the_bars_of_a_breakdown_add_up(study, axes):
    study.where(kind="a").plot_breakdown("m.time", ax=axes)
    assert [bars.get_label() for bars in axes.containers] == [
        "m.cpu, waiting", "m.cpu, service", "m.disk, waiting", "m.disk, service"]
    assert bar_ends(axes) == [8, 20, 4, 20]


def test_small_parts_of_a_breakdown_are_taken_together(axes):
    many = result(1, "a")
    many["measures"][0]["breakdown"]["parts"] = [
        {"component": f"c{i}", "waiting": 0, "service": i, "slowest_waiting": None,
         "slowest_service": None} for i in range(1, 21)]
    study_of([many]).plot_breakdown("m.time", ax=axes)
    assert [bars[0].get_width() for bars in axes.containers] == [*range(12, 21), sum(range(12))]
    assert axes.containers[-1].get_label() == "all others, service"


@pytest.mark.parametrize("ask, text", [
    (lambda study: study.plot("m.tim"), "these have: m.time, m.lost"),
    (lambda study: study.plot("m.time", "p50"), "nor has any other"),
    (lambda study: study.plot("m.time", x="m"), "there are: n, kind, value"),
    (lambda study: study.where(n=1, kind="a").plot("m.time"), "no parameter varies"),
    (lambda study: study.plot_series("m.lost"), "these have: m.time"),
    (lambda study: study.plot_breakdown("m.lost"), "these have: m.time"),
    (lambda study: study.where(m=1), "there are: n, kind, value"),
    (lambda study: study.frame("windows"), "measures, series, breakdown"),
])
def test_what_is_not_there(study, ask, text):
    with pytest.raises((KeyError, ValueError), match=text):
        ask(study)


def test_only_frames_and_plots_need_other_libraries():
    script = ("import hitwarp; study = hitwarp.run('word'); study._repr_html_();"
              "print(study.rows()[0]['value']); study.frame()")
    done = subprocess.run([sys.executable, "-S", "-c", script], capture_output=True, text=True)
    assert done.stdout == "9\n"
    assert "a frame needs pandas" in done.stderr.splitlines()[-1]
