"""Models from traces, as they run."""
import os
import signal
import time
from pathlib import Path

import pytest
from made_traces import every, flat, jaeger, shared_cores, span


def rows_of(table):
    return {tuple(cells[:2]): cells[2:] for cells in map(str.split, table.splitlines()[2:])}


def shop():
    """A browse takes 7 or 9, with 2 or 4 reads. An order takes 12, and does not wait for mail."""
    def browse(reads):
        return span("web", "browse", 0, 5 + reads,
                    *[span("db", "read", 2 + i, 1) for i in range(reads)])

    order = span("web", "order", 0, 12, span("db", "write", 1, 4), span("bank", "pay", 2, 9),
                 span("mail", "send", 11, 50, kind="consumer"))
    return every(100, [browse(2), browse(4), order] * 40)


def test_the_import_compares_latencies_and_the_model_runs_directly(hitwarp):
    hitwarp.write(jaeger(shop()), "shop/traces.json")
    done = hitwarp("import", "shop", "-o", "shop.hit")
    assert done.returncode == 0, done.stderr
    rows = rows_of(done.stdout)
    assert rows["10", "order"][:3] == ["40", "12", "12"]
    traces, mean, model, _, _, _, _, p99, model_p99, _ = rows["10", "browse"]
    assert (traces, mean, p99) == ("80", "8", "9")
    assert (float(model), float(model_p99)) == pytest.approx((8, 9), rel=0.01)

    measures = hitwarp.simulate("shop")["results"][0]["measures"]
    busy = {measure["object"]: measure["mean"] for measure in measures}
    assert measures[0]["mean"] == pytest.approx(28 / 3, rel=0.02)
    assert busy["mail_cpu"] == pytest.approx(50 / 300, rel=0.05)
    drawn = hitwarp("graph", "shop")
    assert drawn.returncode == 0 and "bank" in drawn.stdout


def test_two_loads_predict_a_third(hitwarp):
    """Two shared cores that are busy for a share u of the time take 10 / (1 - u * u)."""
    hitwarp.write(jaeger(shared_cores(20, 2, 10, 10_000, 0)), "light.json")
    hitwarp.write(jaeger(shared_cores(100, 2, 10, 10_000, 1e6)), "heavy.json")
    done = hitwarp("import", "light.json", "heavy.json", "-o", "app.hit")
    assert [float(row[2]) for row in rows_of(done.stdout).values()] == pytest.approx(
        [10 / 0.99, 10 / 0.75], rel=0.06)
    result = hitwarp.simulate("app.hit", "--set", "rate=140")["results"][0]
    assert result["measures"][0]["mean"] == pytest.approx(10 / 0.51, rel=0.12)


def test_the_model_is_written_if_its_run_fails(hitwarp):
    hitwarp.write(jaeger([flat(span("web", "page", 0, 3))]), "t.json")
    done = hitwarp("import", "t.json", "-o", "t.hit", env={**os.environ, "HITWARP_CXX": "false"})
    assert done.returncode == 0 and "its run at rate 1 has failed" in done.stderr
    assert rows_of(done.stdout)["1", "all"][:3] == ["1", "3", "-"]
    assert hitwarp("check", "t.hit").returncode == 0


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().split()[2] == "Z"
    except OSError:
        return True


def test_an_interrupt_leaves_the_model_and_no_process(hitwarp):
    hitwarp.write(jaeger([flat(span("web", "page", 0, 3))]), "t.json")
    mark = hitwarp.folder / "pid"
    compiler = hitwarp.write(f"#!/bin/sh\necho $$ > '{mark}'\nexec sleep 200\n", "slow")
    compiler.chmod(0o755)
    command = hitwarp.start("import", "t.json", "-o", "t.hit",
                            env={**os.environ, "HITWARP_CXX": str(compiler)})
    wait_until(lambda: mark.exists() and mark.read_text())
    command.send_signal(signal.SIGINT)
    assert command.wait(60) == 130
    wait_until(lambda: is_gone(int(mark.read_text())))
    assert hitwarp("check", "t.hit").returncode == 0
