"""Runs every model in test/cases and models/examples against the answers in its comments.

    % expect [N:]OBJECT.STREAM[(TYPE.SERVICE)].FIELD = VALUE within P%    N: which EVALUATE
    % prints: LINE        the whole output, in order
    % error LINE: WORD    status 1, and an error on that line that holds the word
    % warns: WORD         status 0, and the word on standard error

Each model must also give the same under Time Warp. To keep that quick, a model with a constant
`horizon` or `days` is then run with a fiftieth of it.
"""
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CASES = sorted([*ROOT.glob("test/cases/**/*.hit"), *ROOT.glob("models/examples/*.hit")])
# Each takes a compilation for each sanitizer, so these are few, and short.
SANITIZED = ["changes", "counter", "grants", "language", "lcfspr", "messages", "own_calls",
             "preempt_repeat", "tokens"]
PARALLEL = [
    ["--lsms", "2"],
    ["--lsms", "3", "--map", "scatter"],
    ["--nodes", "2", "--map", "scatter"],
    ["--nodes", "2", "--lsms", "2", "--cancellation", "aggressive"],
    ["--verify-rollback"],
    ["--as-devs"],
    ["--as-devs", "--lsms", "2", "--map", "scatter"],
]


def directives(text, pattern):
    return re.findall(rf"^% {pattern}$", text, re.M)


def estimate(results, name):
    match = re.fullmatch(r"(?:(\d+):)?(\w+)\.(\w+)(?:\((.+)\))?\.(.+)", name)
    number, *labels, fields = match.groups()
    measures = results[int(number or 0)]["measures"]
    value = next(m for m in measures if [m["object"], m["stream"], m["due_to"]] == labels)
    for field in fields.split("."):
        value = value[int(field) if field.isdigit() else field]
    return value


def check_errors(hitwarp, case, errors):
    first = hitwarp("run", case)
    assert first.returncode == 1, first.stderr
    for line, word in errors:
        pattern = rf"{re.escape(case.name)}:{line}:\d+: error: .*{re.escape(word)}"
        assert re.search(pattern, first.stderr, re.I), first.stderr
    for options in PARALLEL[1:3]:
        other = hitwarp("run", case, *options)
        assert (other.returncode, other.stderr) == (1, first.stderr), options


def check_answers(report, text):
    expected = directives(text, r"expect (\S+) = (\S+) within (\S+)%")
    lines = directives(text, "prints: ?(.*)")
    words = directives(text, "warns: (.*)")
    assert expected or lines or words, "the case states no answer"
    for name, value, percent in expected:
        wanted = pytest.approx(float(value), rel=float(percent) / 100)
        assert estimate(report["results"], name) == wanted, name
    if lines:
        assert report["lines"] == lines
    for word in words:
        assert word in report["stderr"]


def marked(case):
    return pytest.param(case, id=f"{case.parent.name}/{case.stem}",
                        marks=[pytest.mark.sanitized] if case.stem in SANITIZED else [])


@pytest.mark.parametrize("case", map(marked, CASES))
def test_case(hitwarp, case):
    text = case.read_text()
    if errors := directives(text, r"error (\d+): (.*)"):
        check_errors(hitwarp, case, errors)
        return
    first = hitwarp.simulate(case)
    check_answers(first, text)

    shorter = []
    if horizon := re.search(r"(horizon|days)\s*:\s*REAL\s+DEFAULT\s+([\d.e]+)", text):
        shorter = ["--set", f"{horizon[1]}={float(horizon[2]) / 50}"]
        first = hitwarp.simulate(case, *shorter)
    for options in PARALLEL:
        other = hitwarp.simulate(case, *shorter, *options)
        for part in ["results", "lines", "stderr"]:
            assert other[part] == first[part], options
