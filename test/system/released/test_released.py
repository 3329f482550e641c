"""Models and programs written for a release still work, and give what they gave then.

Each .jsonl file here was recorded from the release that it is named for. Neither those files nor
`programs` and `models` are ever edited, unless a recorded result was wrong.
"""
import json

import pytest
from observe import HERE, as_recorded, find_model, observe, printed_by

RUNS = [json.loads(line) for path in sorted(HERE.glob("*.jsonl"))
        for line in path.read_text().splitlines()]


def each(kind):
    runs = [run for run in RUNS if kind in run]
    assert runs
    return pytest.mark.parametrize("run", runs, ids=lambda r: " ".join([r[kind], *r["options"]]))


def nearly(recorded):
    """For figures whose last digits depend on the order of a library's sums."""
    if isinstance(recorded, dict):
        return {name: nearly(value) for name, value in recorded.items()}
    if isinstance(recorded, list):
        return [nearly(value) for value in recorded]
    return pytest.approx(recorded, rel=1e-12, abs=1e-14) if type(recorded) is float else recorded


def has_the_recorded_eigen(build):
    found = json.loads((build / "meson-info/intro-dependencies.json").read_text())
    return any(it["name"] == "eigen3" and it["version"].startswith("3.4.") for it in found)


def check(command, run, folder):
    recorded = run["seen"]
    assert as_recorded(observe(command, folder, "trace" in recorded), recorded) == recorded


@each("model")
def test_model(hitwarp, run):
    model = find_model(run["model"], run["text"]) if "text" in run else run["model"]
    command = [hitwarp.program, "run", model, *run["options"]]
    if "numerical" in run["options"] and not has_the_recorded_eigen(hitwarp.build):
        recorded = run["seen"]["json"]
        seen = observe(command, hitwarp.folder, with_trace=False)["json"]
        assert as_recorded(seen, recorded) == nearly(recorded)
        return
    check(command, run, hitwarp.folder)
    if "map" in run:
        hitwarp.write(run["map"], "map")
        check([*command, "--lsms", "3", "--map", "@map", "--print-map", "used"], run,
              hitwarp.folder)
        assert (hitwarp.folder / "used").read_text() == run["map"]


@each("program")
def test_program(hitwarp, package, run):
    for model in HERE.glob("programs/*.hit"):
        package.succeed("hitwarp", "translate", model, "-o", hitwarp.folder / f"{model.name}.hpp")
    # fmt 12 needs this to be told that core.h has `format`, as these programs take for granted.
    program = package.compile(HERE / f"programs/{run['program']}.cpp", hitwarp.folder, "-iquote.",
                              "-DFMT_DEPRECATED_HEAVY_CORE")
    if "printed" in run:
        assert printed_by([program, *run["options"]], hitwarp.folder) == run["printed"]
    else:
        check([program, *run["options"]], run, hitwarp.folder)
