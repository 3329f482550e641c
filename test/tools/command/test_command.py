"""The command as scripts see it: statuses, messages, formats and files."""
import csv
import io
import json
import os
import pty
import signal
import subprocess
from pathlib import Path

import pytest
from processes import descendants, is_busy, wait_until, wait_until_gone

EXAMPLES = Path(__file__).resolve().parents[3] / "models/examples"
MM1 = EXAMPLES / "mm1.hit"
PAPER = EXAMPLES / "central_server.hit"
SMALL = ["--set", "lps=32", "--until", "50"]


@pytest.mark.parametrize("arguments, status, message", [
    ([], 2, "a command is missing"),
    (["rnu", "phold"], 2, "unknown command 'rnu'; did you mean 'run'?"),
    (["run"], 2, "run needs a MODEL"),
    (["run", "phlod"], 2, "did you mean 'phold'?"),
    (["run", "phold", "--lsm", "2"], 2, "unknown option '--lsm'; did you mean '--lsms'?"),
    (["run", "phold", "--lsms", "0"], 2, "--lsms: '0' is not a whole number from 1"),
    (["run", "phold", "--until", "soon"], 2, "--until: 'soon' is not a model time"),
    (["run", "phold", "--memory-limit", "10X"], 2, "is not a size"),
    (["run", "phold", "--set", "lsp=3"], 2, "no constant or parameter 'lsp'; did you mean 'lps'?"),
    (["run", "phold", "--set", "mean=0,5"], 2, "decimal point"),
    (["run", "phold", "--lsms", "2", "--protocol", "sequential"], 2, "one LSM"),
    (["run", "phold", "--lsms", "2", "--map", "scater"], 2, "did you mean 'scatter'?"),
    (["run", "phold", "--lsms", "2", "--map", "lp[1]=2"], 2, "a number from 0 to 1"),
    (["run", "phold", "--nodes", "2", "--map", "pl[1]=1"], 2, "no part 'pl[1]'"),
    (["run", "phold", "--lsms", "2", "--map", "@none"], 2, "cannot read 'none'"),
    (["run", "missing.hit"], 2, "cannot read 'missing.hit'"),
    (["check", "."], 2, "cannot read '.'"),
    (["run", "phold", *SMALL, "--trace", "no/such/folder"], 3, "cannot write 'no/such/folder'"),
    (["run", "phold", *SMALL, "--trace", "/dev/full"], 3, "No space left"),
    (["build", MM1], 2, "build needs -o"),
])
def test_errors(hitwarp, arguments, status, message):
    done = hitwarp(*arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr


def test_a_misspelt_name_is_the_models_fault(hitwarp):
    done = hitwarp("run", hitwarp.write(MM1.read_text().replace("negexp", "negxep", 1)))
    assert done.returncode == 1
    assert "model.hit:" in done.stderr and "did you mean 'negexp'?" in done.stderr


def test_a_missing_compiler_is_the_environments_fault(hitwarp):
    done = hitwarp("run", MM1, env={**os.environ, "HITWARP_CXX": "no-such-compiler"})
    assert done.returncode == 3
    assert "'no-such-compiler' is not found" in done.stderr


def test_the_model_is_not_overwritten(hitwarp):
    model = hitwarp.write(MM1.read_text())
    assert hitwarp("translate", model, "-o", model).returncode == 2
    assert model.read_text() == MM1.read_text()


def test_the_cache_is_private_and_serves_two_runs_at_once(hitwarp):
    env = {**os.environ, "HITWARP_CACHE": str(hitwarp.folder / "cache")}
    command = [hitwarp.program, "run", MM1, "--until", "5000", "--format", "csv"]
    runs = [subprocess.Popen(command, env=env, stdout=subprocess.PIPE) for _ in range(2)]
    assert runs[0].communicate()[0] == runs[1].communicate()[0] != b""
    folder = hitwarp.folder / "cache/programs"
    assert folder.stat().st_mode & 0o077 == 0
    [program] = folder.iterdir()
    before = program.stat().st_ino
    assert hitwarp("run", MM1, "--until", "5000", "--set", "rate=0.5", env=env).returncode == 0
    assert [path.stat().st_ino for path in folder.iterdir()] == [before]

    folder.chmod(0o777)
    done = hitwarp("run", MM1, env=env)
    assert done.returncode == 3 and "private cache" in done.stderr


def test_a_built_program_takes_the_options_of_run(hitwarp):
    assert hitwarp("build", MM1, "-o", "my model").returncode == 0
    options = ["--until", "5000", "--seed", "7", "--nodes", "2"]
    printed = subprocess.check_output([hitwarp.folder / "my model", "--format=json", *options])
    assert json.loads(printed)["results"] == hitwarp.simulate(MM1, *options)["results"]


def test_csv_and_table_hold_the_measures_of_the_json(hitwarp):
    measures = hitwarp.simulate(MM1, "--until", "20000")["results"][0]["measures"]
    text = hitwarp("run", MM1, "--until", "20000", "--format", "csv").stdout
    assert ([(row["stream"], float(row["mean"])) for row in csv.DictReader(io.StringIO(text))] ==
            [(measure["stream"], measure["mean"]) for measure in measures])
    table = hitwarp("run", MM1, "--until", "20000").stdout
    assert all(measure["stream"] in table for measure in measures)


@pytest.mark.sanitized
@pytest.mark.parametrize("text, line, word", [
    ("\n# a comment\nlp[1]=0\nlp[2]=7\n", 4, "a number from 0 to 1"),
    ("lp[1]=0, lp[2]=1\r\n\r\npl[3]=1\r\n", 3, "no part 'pl[3]'"),
    ("lp[1]=0\nlp[4..2]=1", 2, "no range"),
    ("lp[1]=0\nlp[2]", 2, "PATH=LSM"),
])
def test_an_error_in_a_map_file_names_its_line(hitwarp, text, line, word):
    hitwarp.write(text, "my.map")
    done = hitwarp("run", "phold", *SMALL, "--lsms", "2", "--map", "@my.map")
    assert done.returncode == 2
    assert f"my.map:{line}: " in done.stderr and word in done.stderr


@pytest.mark.parametrize("options", [
    "--set view=process", "--protocol timewarp", "--lsms 2", "--lsms 7 --map scatter",
    "--lsms 2 --set view=process --memory-limit 20K", "--lsms 3 --map lp=1", "--nodes 2",
    "--nodes 3 --lsms 2 --cancellation aggressive", "--nodes 3 --map lp=2",
])
def test_phold_has_one_answer_and_one_trace(hitwarp, options):
    def run(*more):
        [result] = hitwarp.simulate("phold", *SMALL, "--trace", "trace", *more)["results"]
        return result["values"], (hitwarp.folder / "trace").read_text()

    values, trace = run()
    assert values["events"] == pytest.approx(32 * 16 * 50 / 1.1, rel=0.05)
    assert trace.startswith("0\t0\tlp[0]\tlp[0]\tstart\n")
    assert run(*options.split()) == (values, trace)


def test_the_answer_does_not_depend_on_fused_multiply_add(hitwarp):
    masked = {**os.environ, "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2,-AVX512F"}
    arguments = ["run", MM1, "--until", "200000", "--format", "csv"]
    assert hitwarp(*arguments).stdout == hitwarp(*arguments, env=masked).stdout != ""


def test_the_papers_model_rolls_back_and_follows_the_intervals(hitwarp):
    def counters(checkpoint, gvt):
        return hitwarp.simulate(PAPER, "--until", "1000", "--lsms", "2", "--optimism", "5",
                                "--checkpoint-interval", checkpoint, "--gvt-interval", gvt)["run"]

    often, seldom = counters(5, 50), counters(100, 20000)
    assert often["rollbacks"] > 0 and often["lazy_hits"] > 0
    assert often["checkpoints"] > 5 * seldom["checkpoints"]
    assert often["gvt_rounds"] > 2 * seldom["gvt_rounds"]


def test_peak_memory_does_not_grow_with_the_run(hitwarp):
    short, long = (hitwarp.simulate(PAPER, "--until", until, "--lsms", "2", "--memory-limit", "1M")
                   for until in (1000, 10000))
    assert long["run"]["peak_memory_bytes"] < short["run"]["peak_memory_bytes"] + (4 << 20)


@pytest.mark.parametrize("start", ["MODELTIME 100", "AUTO"])
@pytest.mark.parametrize("stop", ["EVENTS 500 AT central",
                                  "CONFIDENCE LEVEL 95 WIDTH 5 MEASURE THROUGHPUT AT central"])
def test_stops_are_the_same_everywhere(hitwarp, start, stop):
    control = "START MODELTIME 200 STOP MODELTIME horizon"
    model = hitwarp.write(PAPER.read_text().replace(control, f"START {start} STOP {stop}"))
    first, *others = (hitwarp.simulate(model, "--set", "cycles=10", *options)["results"]
                      for options in ([], ["--lsms", "2"], ["--nodes", "3"]))
    assert first[0]["model_time"] > 100
    assert others == [first, first]


@pytest.mark.parametrize("options", [[], ["--lsms", "2"], ["--nodes", "3"]])
def test_ctrl_c_ends_every_node(hitwarp, options):
    run = hitwarp.start("run", "phold", "--until", "1e9", *options)
    wait_until(lambda: is_busy(run.pid))
    nodes = descendants(run.pid)
    run.send_signal(signal.SIGINT)
    assert run.wait(30) == 130
    wait_until_gone(nodes)


def test_a_terminal_gets_a_progress_line(hitwarp):
    terminal, other_end = pty.openpty()
    hitwarp.start("run", "phold", "--until", "1e9", stderr=other_end)
    os.close(other_end)
    with open(terminal, "rb", buffering=0) as screen:
        line = screen.read(200).decode()
    assert all(part in line for part in ["model time", "% done", "events/s", "left"])


@pytest.mark.parametrize("where", [["--lsms", "2"], ["--nodes", "2"]])
def test_auto_balances_by_measured_load_and_prints_its_choice(hitwarp, where):
    model = [hitwarp.root / "bench/models/unbalanced.hit", "--until", "100"]
    chosen = hitwarp.simulate(*model, *where, "--print-map", "map")
    lsm_of = dict(line.split("=") for line in (hitwarp.folder / "map").read_text().split())
    busy = [lsm_of.get(f"m.sites[{site}]", lsm_of["m"]) for site in range(1, 5)]
    assert sorted(set(busy)) == ["0", "1"]
    again = hitwarp.simulate(*model, *where, "--map", "@map", "--print-map", "again")
    assert (hitwarp.folder / "again").read_text() == (hitwarp.folder / "map").read_text()
    assert chosen["results"] == again["results"] == hitwarp.simulate(*model)["results"]


def test_a_low_instant_limit_lets_a_model_be_built(hitwarp):
    model = [hitwarp.root / "models/examples/central_server.hit", "--until", "5"]
    assert (hitwarp.simulate(*model, "--instant-limit", "100")["results"]
            == hitwarp.simulate(*model)["results"])
