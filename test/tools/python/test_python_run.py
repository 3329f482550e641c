"""`hitwarp.run`: what reaches the command, and what comes back."""
import itertools
import json
import pickle
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
import pytest

import hitwarp as hw
from hitwarp.arguments import FLAGS

pytestmark = pytest.mark.filterwarnings("ignore::hitwarp.ModelWarning")


def test_results_are_those_of_the_command(hitwarp, queue):
    study = hw.run(queue, sweep={"rate": [0.3, 0.5]}, replications=3, seed=7, lsms=2)
    report = hitwarp.simulate(queue, "--sweep", "rate=0.3,0.5", "--replications", 3, "--seed", 7)
    assert [result.parameters for result in study] == [{"rate": 0.3}, {"rate": 0.5}]
    assert (study.run["lsms"], study[1].replications, study.lines) == (2, 3, ("plain",) * 6)
    time, printed = study[1]["M.Turnaroundtime"], report["results"][1]["measures"][2]
    assert (time.mean, time.max, time.level) == (printed["mean"], printed["max"], 95)
    assert time.interval[1] == printed["mean"] + printed["confidence"]["half_width"]
    assert time.quantile(0.9).value == printed["quantiles"][0]["value"]
    assert time.frequency == (hw.Share(0, 2, printed["frequency"][0]["share"]),)
    assert time.variance is None
    assert study[0]["cpu.utilization due to station.job"].due_to == "station.job"
    with pytest.raises(KeyError, match="there are: cpu.utilization, "):
        study[0]["cpu.utilisation"]


def test_settings_stay_what_they_are(queue):
    title = "--help $(touch x); 'é', \"1..2\" = [\\"
    settings = {"title": title, "spins": numpy.bool_(False), "rate": 0.1 + 0.2,
                "speeds": numpy.array([2, 1.5]), "horizon": numpy.int64(50)}
    study = hw.run(queue, settings=settings)
    assert study[0].parameters == {**settings, "speeds": [2, 1.5]}
    assert study.lines == (title,)


def test_a_grid_of_arrays_and_texts(queue):
    study = hw.run(queue, sweep={"speeds": [[1, 2], (3,)], "title": iter(["-a", "b"])}, until=9)
    assert [(r.parameters["speeds"], r.parameters["title"]) for r in study] == [
        ([1, 2], "-a"), ([1, 2], "b"), ([3], "-a"), ([3], "b")]
    assert study.where(speeds=[3], title="b").results == (study[3],)


def test_names_of_files_are_no_options_and_no_built_in_models(hitwarp, queue):
    hitwarp.write("TYPE", "--help")
    hitwarp.write("TYPE", "phold")
    for model, file in [("--help", "--help"), (Path("phold"), "./phold")]:
        with pytest.raises(hw.ModelError) as caught:
            hw.run(model)
        assert caught.value.file == file
    assert hw.run(queue, until=9, output="--lsms").lines == ()
    assert Path("--lsms").read_text() == "plain\n"


def test_a_text_may_name_files_of_the_current_folder(hitwarp, queue):
    hitwarp.write("speed\n4\n", "data/day.csv")
    first, rest = queue.read_text().split("TYPE", 1)
    hitwarp.write(first.replace("[1.0]", 'column ("data/day.csv", "speed")'), "constants.inc")
    before = sorted(hitwarp.folder.rglob("*"))
    study = hw.run(text='%COPY "constants.inc"\nTYPE' + rest)
    assert study[0]["cpu.utilization"].mean == pytest.approx(0.5 / 4, rel=0.1)
    assert sorted(hitwarp.folder.rglob("*")) == before


def test_solvers_cells_and_built_in_models(hitwarp):
    [solved] = hw.run(hitwarp.root / "models/examples/mm1.hit", method="analytical")
    assert solved["cpu.population"].mean == pytest.approx(4)
    cells = hw.run("s.ma", until="00:00:00:100", text="""[top]\ncomponents : s\n[s]\ntype : cell
        dim : (1,2)\ndelay : transport\ndefaultDelayTime : 0\nborder : wrapped\nneighbors : s(0,0)
        initialValue : 0\nlocalTransition : r\n[r]\nrule : 7 10 { t }""")
    assert cells[0].spaces["s"]["cells"] == [7, 7] and "1 × 2 cells" in repr(cells)
    word = hw.run("word", verify_rollback=numpy.True_, as_devs=False, hosts=None)
    assert word[0].values == {"value": 9} and word[0]["values.value"].mean == 9


def test_errors_in_the_text_have_their_places(queue):
    # The excerpt of the first looks like a message itself.
    text = queue.read_text().replace("writeln (title);", "writeln (titel); % a:1:2: error: b")
    with pytest.raises(hw.ModelError) as caught:
        hw.run("a: b.hit", text=text.replace("negexp (rate)", "negexp (rat)"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column, len(error.study)) == ("a: b.hit", 8, 12, 0)
    assert [(found.line, found.column) for found in error.diagnostics] == [(8, 12), (9, 38)]
    assert "'titel'" in error.message
    assert str(error).split("\n")[:3] == [
        f"a: b.hit:8:12: {error.message}", "  writeln (titel); % a:1:2: error: b", " " * 11 + "^"]


def test_a_fault_in_one_run_keeps_the_others(queue):
    with pytest.raises(hw.ModelError, match="rate -1 is not positive") as caught:
        hw.run(text=queue.read_text(), sweep={"rate": [0.3, -1, 0.5]}, replications=7, until=99)
    error = caught.value
    assert (error.file, error.line, error.column, len(error.diagnostics)) == ("model.hit", 9, 3, 7)
    assert str(error).endswith("and 2 more in this exception's .diagnostics")
    assert [result.parameters["rate"] for result in error.study] == [0.3, 0.5]
    assert error.study.lines.count("plain") >= 14


def test_warnings_point_at_the_caller(queue):
    with pytest.warns(hw.ModelWarning) as issued:
        study = hw.run(queue, settings={"rate": 2})
    assert [str(w.message) for w in issued] == list(map(str, study.warnings))
    assert any("grow without bound" in warning.message for warning in study.warnings)
    assert {w.filename for w in issued} == {__file__}
    assert "grow without bound" in study._repr_html_()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert hw.run("word").warnings == ()


def test_many_warnings_are_counted(queue):
    with pytest.warns(hw.ModelWarning) as issued:
        study = hw.run(queue, sweep={"rate": list(range(2, 12))}, until=1000)
    assert len(study.warnings) >= 10 and len(issued) == 6
    assert str(issued[5].message) == f"and {len(study.warnings) - 5} more in the study's .warnings"


@pytest.mark.parametrize("arguments, kind, text", [
    ({"model": None}, TypeError, "needs a model"),
    ({"model": "gone.hit"}, hw.UsageError, "gone.hit"),
    ({"model": "TYPE a MODEL;\nEND"}, hw.UsageError, "text="),
    ({"model": "../a.hit", "text": ""}, hw.UsageError, "plain name"),
    ({"settings": {"wort": "a"}}, hw.UsageError, "did you mean 'word'"),
    ({"settings": {"a=b": 1}}, hw.UsageError, "not a name"),
    ({"settings": {"word": None}}, TypeError, r"settings\['word'\]"),
    ({"settings": {"word": "a\0"}}, hw.UsageError, "null character"),
    ({"settings": {"word": ["a,b"]}}, hw.UsageError, "comma"),
    ({"settings": {"word": "a" * 3_000_000}}, hw.UsageError, "too long"),
    ({"settings": "word=a"}, TypeError, "a dict"),
    ({"sweep": {"word": []}}, hw.UsageError, "no values"),
    ({"sweep": {"word": 3}}, TypeError, "a list"),
    ({"sweep": {"word": ["a,b"]}}, hw.UsageError, "one value"),
    ({"sweep": {"word": ["1..3"]}}, hw.UsageError, "one value"),
    ({"sweep": {"word": ["[", "]"]}}, hw.UsageError, "one value"),
    ({"sweep": {"word": itertools.count()}}, hw.UsageError, "over 1,000,000"),
    ({"least": {"n": range(5, 1)}}, hw.UsageError, "empty"),
    ({"baseline": {"a": 1, "b": 2}}, hw.UsageError, "exactly one"),
    ({"replications": 0}, hw.UsageError, "--replications"),
    ({"replication": 2}, hw.UsageError, "did you mean '--replications'"),
    ({"report": ""}, hw.UsageError, "empty"),
    ({"report": True, "lsms": 2}, hw.UsageError, "only these options can be True"),
    ({"format": "csv"}, hw.UsageError, "not an option"),
    ({"output": "/dev/null/lines"}, hw.RunError, "cannot write"),
    ({"command": "./gone"}, hw.RunError, "on the PATH"),
    ({"command": "true"}, hw.RunError, "cannot be read"),
    ({"command": "false"}, hw.RunError, "status 1"),
])
def test_bad_input(arguments, kind, text):
    with pytest.raises(kind, match=text):
        hw.run(**{"model": "word", **arguments})


def test_every_flag_of_the_command_is_known(hitwarp):
    flags = re.findall(r"^  --([a-z-]+)(?:  |$)", hitwarp("run", "--help").stdout, re.M)
    assert "as-devs" in flags and {flag.replace("-", "_") for flag in flags} <= set(FLAGS)


def test_threads_may_run_studies_at_once():
    words = ["a", "bad", "cab", "dab"] * 2
    with ThreadPoolExecutor(4) as pool:
        studies = list(pool.map(lambda word: hw.run("word", settings={"word": word}), words))
    assert [study[0].parameters["word"] for study in studies] == words


def test_json_of_another_format_is_refused(hitwarp):
    report = json.loads(hitwarp("run", "word", "--format", "json").stdout)
    assert hw.Study.from_json(report).results == hw.run("word").results
    with pytest.raises(ValueError, match="format 1"):
        hw.Study.from_json({**report, "format": 2})
