"""Layered queueing networks in both formats: what they become, and what is refused."""
import re
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
XML = (HERE / "shop.lqnx").read_text()
TEXT = """G "Customers, a web server and a database." 1e-5 50 5 0.9 -1
P 2
p desks i  p host s 0 m 2 R 2
-1
T 3
t Customers r browse -1 desks m 3 z 4
t Web_server n page -1 host m 2
t Database n query -1 host
-1
E 3
f browse 1 -1  y browse page 1 -1
s page 0.2 0.4 -1  c page 4 -1  y page query 1.5 -1
s query 1 -1 %s1 $result
-1
"""


def means_of(hitwarp, model, *options):
    measures = hitwarp.simulate(model, *options)["results"][0]["measures"]
    return {f"{m['object']}.{m['stream']}": m["mean"] for m in measures}


def test_one_of_everything(hitwarp):
    found = means_of(hitwarp, HERE / "features.lqn", "--set=precision=0.001", "--set=longest=2e5")
    rates = {"phases": 1 / 4, "forwards": 1 / 5, "sends": 1, "drops": 1 / 4, "forks": 1 / 8,
             "votes": 1 / 4, "locks": 1 / 2, "lock": 1 / 2, "left": 1 / 5, "meets": 1 / 5,
             "high": 1 / 2, "low": 1 / 4, "spreads": 1 / 4, "copy": 1, "ranks": 1,
             "eager": 1, "patient": 0, "thinks": 1 / 5}
    assert {task: found[f"task_{task}.throughput"] for task in rates} == \
        pytest.approx(rates, rel=0.02)
    assert found["task_second.e_second_first_phase"] == pytest.approx(1)
    assert found["task_second.e_second_service_time"] == pytest.approx(4)
    assert found["task_passes.utilization"] == pytest.approx(3 / 5, rel=1e-3)
    # After their reply the left request comes back in 1 and the right one in 4; the join takes 1.
    assert found["task_meets.utilization"] == pytest.approx((4 - 1 + 1) / 5, rel=1e-3)
    assert found["processor_urgent.utilization"] == pytest.approx(1)


def test_both_formats_give_the_same(hitwarp):
    xml = means_of(hitwarp, HERE / "shop.lqnx", "--method=numerical")
    text = means_of(hitwarp, hitwarp.write(TEXT, "shop.in"), "--method=numerical")
    assert xml == pytest.approx({name: text[name] for name in xml})
    rate = xml["task_customers.throughput"]
    assert xml["task_database.query_throughput"] == pytest.approx(1.5 * rate)
    assert xml["processor_host.utilization"] == pytest.approx(rate * (0.6 + 1.5) / 2)


def test_turns_without_a_quantum_never_end(hitwarp):
    done = hitwarp("import", hitwarp.write(TEXT.replace("s 0 m 2", "s m 2"), "shop.in"))
    assert "fcfs (host_cores)" in done.stdout
    assert re.search(r"shop.in:3:\d+: warning: without a quantum", done.stderr)


def test_a_run_stops_at_its_precision(hitwarp):
    exact = means_of(hitwarp, HERE / "shop.lqnx", "--method=numerical")
    measure = hitwarp.simulate(HERE / "shop.lqnx")["results"][0]["measures"][0]
    width = measure["confidence"]["half_width"]
    assert abs(measure["mean"] - exact["task_customers.throughput"]) < 2 * width
    assert width < 0.01 * measure["mean"]
    assert "task_web_server" in hitwarp("graph", HERE / "shop.lqnx").stdout


def test_the_text_can_be_edited_and_swept(hitwarp):
    assert hitwarp("import", HERE / "shop.lqnx", "-o", "shop.hit").returncode == 0
    text = (hitwarp.folder / "shop.hit").read_text()
    assert "Web_server_threads : INTEGER DEFAULT 2;" in text and "mva=exact-mva" in text
    assert max(map(len, text.splitlines())) <= 100
    results = hitwarp.simulate("shop.hit", "--method=analytical", "--sweep=customers_customers=1,9",
                               "--set=host_speed=1")["results"]
    assert results[0]["measures"][0]["mean"] < results[1]["measures"][0]["mean"] < 1 / 1.5


def test_open_arrivals_and_parameters_in_xml(hitwarp):
    model = XML.replace('<entry name="query"', '<entry open-arrival-rate="$rate" name="query"')
    model = model.replace("<solver-", "<parameters>$rate = [0.25, 0.5]</parameters><solver-")
    report = hitwarp.simulate(hitwarp.write(model, "open.lqnx"), "--method=analytical",
                              "--set=customers_customers=0", "--set=rate=1")
    means = {f"{m['object']}.{m['stream']}": m["mean"] for m in report["results"][0]["measures"]}
    assert means["task_database.utilization"] == pytest.approx(0.5)
    assert "give --sweep rate=0.25,0.5" in report["stderr"]


@pytest.mark.parametrize("name", ["end", "hold", "m", "1st", "Größe", "query_throughput", "began",
                                  "&quot;; error (1); %&#10;%COPY &quot;x", "{", "PAGE", ""])
def test_names_stay_data(hitwarp, name):
    model = XML.replace('"query"', f'"{name}"').replace('"Database"', f'"{name}"')
    model = model.replace('"log"', f'"{name}"').replace("Customers, a web", name)
    done = hitwarp("run", hitwarp.write(model, "odd.lqnx"), "--method=analytical")
    plain = hitwarp("run", HERE / "shop.lqnx", "--method=analytical")
    assert done.returncode == 0, done.stderr
    assert re.findall(r" \d\.\d{4,}", done.stdout) == re.findall(r" \d\.\d{4,}", plain.stdout)


@pytest.mark.parametrize("old, new, line, message", [
    ("</lqn-model>", "<lqx>print(1);</lqx></lqn-model>", 37, "LQX programs"),
    ('"ps"', '"cfs"', 17, "scheduling 'cfs'"),
    ('<task name="Database"', '<task scheduling="rwlock" name="Database"', 29, "'rwlock'"),
    ('speed-factor', 'speed_factor', 17, "did you mean 'speed-factor'"),
    ('dest="query"', 'dest="quary"', 22, "no entry 'quary'; did you mean 'query'"),
    ('"1.5"', '"1,5"', 22, "is not a number"),
    ('"1.5"', '"-1"', 22, "number of calls of 'query' is -1"),
    ('calls-mean="1"', 'calls-mean="1.5"', 11, "whole number"),
    ('<post><activity name="log"/>', '<post><activity name="parse"/>', 21, "cycle of activities"),
    ("</task-activities>", "</task-activity>", 27, "no well-formed XML"),
    ("<lqn-model ", '<!DOCTYPE a [<!ENTITY e SYSTEM "secret">]><lqn-model ', 2, "entities"),
    ("</lqn-model>", "<a>" * 200 + "</a>" * 200 + "</lqn-model>", 37, "nested more than 100"),
    ('multiplicity="3"', 'multiplicity="0"', 1, "neither customers"),
], ids=lambda value: str(value)[:20])
def test_refusals_of_xml(hitwarp, old, new, line, message):
    done = hitwarp("import", hitwarp.write(XML.replace(old, new), "bad.lqnx"), "-o", "out.hit")
    assert done.returncode == 1 and not (hitwarp.folder / "out.hit").exists()
    assert re.search(rf"bad.lqnx:{line}:\d+: error: .*{message}", done.stderr), done.stderr


@pytest.mark.parametrize("old, new, line, message", [
    ("s 0 m 2", "c 1", 3, "fair-share"), ("z 4", "z $t", 6, r"\$t has no value"),
    ("0.2 0.4 -1", "0.2 0.4", 12, "expected '-1'"), ("$result\n-1\n", "$result", 13, "file ends"),
    ("G ", "$a = 1 > 2 ? 3 : 4 G ", 1, "conditions"), ("z 4", "z {" + "(" * 99 + "}", 6, "nested"),
    ("s query 1", "s query 1e999", 13, "out of range"), ("n query", "n page", 13, "no task has"),
], ids=lambda value: str(value)[:20])
def test_refusals_of_text(hitwarp, old, new, line, message):
    done = hitwarp("check", hitwarp.write(TEXT.replace(old, new), "bad.lqn"))
    assert done.returncode == 1
    assert re.search(rf"bad.lqn:{line}:\d+: error: .*{message}", done.stderr), done.stderr


def test_the_source_is_not_overwritten(hitwarp):
    model = hitwarp.write(XML, "shop.lqnx")
    for command in (["import", model, "-o", model], ["run", model, "--output", model]):
        assert hitwarp(*command).returncode == 2 and model.read_text() == XML
