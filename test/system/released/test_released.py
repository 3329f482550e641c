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


def check(command, run, folder):
    recorded = run["seen"]
    assert as_recorded(observe(command, folder, "trace" in recorded), recorded) == recorded


@each("model")
def test_model(hitwarp, run):
    model = find_model(run["model"], run["text"]) if "text" in run else run["model"]
    command = [hitwarp.program, "run", model, *run["options"]]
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
