"""Runs the examples in the manual. What a fenced block means depends on its language:

    hislang   with an EXPERIMENT: a model, whose first line is a comment with its file name
    ma        a CD++ model, named likewise
    cpp       with a `main`: a program, named likewise. Otherwise a quotation from the sources
    sh        a command. If it does not name the latest model, it runs in the project's root.
              A model without a command is simply run
    bash      commands that are not run; the options that they give `hitwarp` must exist
    output    lines that the latest command must print, in this order
"""
import json
import re
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
NAMES = ["tutorial", "editor", "language", "statistics", "cpp", "command", "cluster", "devs",
         "protocols", "architecture", "graph", "embedding", "installation", "cell-devs", "studies",
         "solvers", "glossary", "report", "changing", "interruptions", "importing", "import-jmt",
         "import-traces", "text-editors", "snapshots"]
PAGES = [ROOT / "README.md", *(ROOT / "docs" / f"{name}.md" for name in NAMES)]
EXAMPLES = ROOT / "models" / "examples"
QUOTED = [*EXAMPLES.glob("**/*.cpp"), *EXAMPLES.glob("**/meson.build"),
          EXAMPLES / "embedded" / "CMakeLists.txt", EXAMPLES / "slurm_job.sh",
          *ROOT.glob("oopdes/protocol/*.cpp")]
PARALLEL = [["--lsms", "2"], ["--nodes", "2", "--map", "scatter"], ["--verify-rollback"]]


@dataclass
class Example:
    name: str
    source: str  # empty for a command by itself
    runs: list = field(default_factory=list)  # of (command, expected lines)


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.M | re.S)


def is_complete(language, text):
    return (language == "hislang" and "EXPERIMENT" in text or language == "ma"
            or language == "cpp" and "int main(" in text)


def examples_of(page):
    examples = []
    for language, text in blocks_of(page):
        if is_complete(language, text):
            examples.append(Example(text.split()[1], text))
        elif language == "sh":
            command = shlex.split(text)
            if not examples or examples[-1].name not in command:
                examples.append(Example(f"{page.stem}-{len(examples)}.sh", ""))
            examples[-1].runs.append((command, []))
        elif language == "output":
            latest = examples[-1]
            latest.runs = latest.runs or [(["hitwarp", "run", latest.name], [])]
            latest.runs[-1][1].extend(text.splitlines())
    return examples


def each_example(suffix):
    found = [e for page in PAGES for e in examples_of(page) if e.name.endswith(suffix)]
    assert found
    return pytest.mark.parametrize("example", found, ids=lambda example: example.name)


def check_output(done, expected):
    printed = done.stdout + done.stderr
    assert done.returncode == int(any("error:" in line for line in expected)), printed
    # A terminal mixes the two streams, so the order counts only within each.
    streams = [[line.split() for line in text.splitlines()] for text in (done.stdout, done.stderr)]
    for words in filter(None, map(str.split, expected)):
        stream = next((lines for lines in streams if words in lines), None)
        assert stream, f"'{' '.join(words)}' is missing from:\n{printed}"
        del stream[:stream.index(words) + 1]


def execute(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=300, cwd=ROOT)


def is_quotation(text):
    """The layout may differ."""
    return any("".join(text.split()) in "".join(path.read_text().split()) for path in QUOTED)


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


@each_example((".hit", ".ma"))
def test_model(hitwarp, example):
    hitwarp.write(example.source, example.name)
    assert example.runs, "the example shows no output"
    for (program, *arguments), expected in example.runs:
        assert program == "hitwarp"
        check_output(hitwarp(*arguments), expected)


@each_example(".sh")
def test_command(hitwarp, example):
    [((program, *arguments), expected)] = example.runs
    path = "tools/hitwarp" if program == "hitwarp" else program.removeprefix("build/")
    check_output(execute(hitwarp.build / path, *arguments), expected)


@each_example(".cpp")
def test_program(hitwarp, package, example):
    program = package.compile(hitwarp.write(example.source, example.name), hitwarp.folder)
    [(_, expected)] = example.runs
    for options in [[], *PARALLEL]:
        check_output(execute(program, *options), expected)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_code_goes_unchecked(hitwarp, page):
    for language, text in blocks_of(page):
        if is_complete(language, text):
            assert re.match(r"% \w+\.(hit|ma)\n|// \w+\.cpp\n", text), text
        elif language in ["cpp", "meson", "cmake"] or text.startswith("srun --cpus-per-task"):
            assert is_quotation(text), text
        elif language == "bash":
            for arguments in re.findall(r"hitwarp run (.*)", text):
                assert options_in(arguments) <= options_in(hitwarp("run", "--help").stdout), text
        else:
            assert language in ["sh", "output", "text"], text


def test_the_options_are_those_of_the_command(hitwarp):
    known = options_in(hitwarp("run", "--help").stdout)
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    assert known - options_in(manual) == set()
    rows = re.findall(r"^\| `--.*", (ROOT / "docs" / "command.md").read_text(), re.M)
    assert options_in("".join(rows)) - known == set()


def test_the_fields_of_json_are_described(hitwarp):
    report = hitwarp.simulate("word")
    page = (ROOT / "docs" / "command.md").read_text()
    assert [name for name in [*report["results"][0], *report["run"]]
            if f"`{name}`" not in page] == []


def test_cluster(hitwarp):
    def results(*options):
        done = execute(hitwarp.build / "models" / "examples" / "cluster", "--format", "json",
                       *options)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)["results"]

    means = {m["stream"]: m["mean"] for m in results()[0]["measures"]}
    assert means["throughput"] == pytest.approx(4, rel=0.02)
    # The utilization law: a job moves 85 MB of input and three logs of 5 MB, at 1000 MB/s.
    assert means["utilization"] == pytest.approx(4 * (85 + 3 * 5) / 1000, rel=0.025)

    first = results("--until", "1000")
    for options in PARALLEL:
        assert results("--until", "1000", *options) == first, options


@pytest.mark.parametrize("where", ["--lsms", "--nodes"])
def test_devs_events_that_come_one_by_one_get_time_warp(hitwarp, where):
    def report(*options):
        done = execute(hitwarp.build / "models/examples/frame", "--format", "json",
                       "--until", "2000", *options)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    parallel = report(where, "2")
    assert parallel["run"]["protocol"] == "timewarp"
    assert parallel["results"] == report()["results"]
    assert report(where, "2", "--protocol", "window")["run"]["protocol"] == "window"
