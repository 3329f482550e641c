"""Imported JMVA models, whose results are exact."""
import pytest

OPEN = "<openclass name='web' rate='0.25'/>"
CLOSED = "<closedclass name='web' population='2'/>"


def station(name, time, visits=1, kind="li", more="", classes=("web",)):
    def entries(tag, text):
        return f"<{tag}s>" + "".join(
            f"<{tag} customerclass='{c}'>{text}</{tag}>" for c in classes) + f"</{tag}s>"
    return (f"\n<{kind}station name='{name}' {more}>{entries('servicetime', time)}"
            f"{entries('visit', visits)}</{kind}station>")


def model(classes, stations, what_if=""):
    return ("<model><description>One line\n%COPY \"another\"</description><parameters>"
            f"<classes>{classes}</classes><stations>{stations}</stations></parameters>"
            f"\n{what_if}</model>")


def solve(hitwarp, *parts):
    results = hitwarp.simulate(hitwarp.write(model(*parts), "model.jmva"))["results"]
    return [{m["stream"].lower(): m["mean"] for m in result["measures"]} for result in results]


def test_an_open_network(hitwarp):
    [means] = solve(hitwarp, OPEN, station("cpu", 0.5, 4) + station("net", 3, kind="delay")
                    + station("disks", 4, more="servers='2'"))
    expected = {"cpu_web_customers": 1, "cpu_web_throughput": 1, "cpu_web_residence_time": 4,
                "cpu_web_utilization": 0.5, "disks_web_utilization": 0.5,
                "web_response_time": 4 + 3 + 16 / 3, "web_throughput": 0.25}
    assert {name: means[name] for name in expected} == pytest.approx(expected)


def test_times_that_depend_on_the_load(hitwarp):
    [means] = solve(hitwarp, CLOSED, station("cpu", 1) + station("disk", "1;0.5", kind="ld"))
    assert (means["web_throughput"], means["occupation"]) == pytest.approx((0.8, 0.6))


@pytest.mark.parametrize("classes, attributes, throughputs", [
    (OPEN, "type='Arrival Rates' className='web' values='0.1;0.5'", [0.1, 0.5]),
    (OPEN, "type='Arrival Rates' values='1;2'", [0.25, 0.5]),
    (CLOSED, "type='Customer Numbers' className='web' values='1.0;3.0'", [1 / 2, 3 / 4]),
    (CLOSED, "type='Service Demands' className='web' stationName='a' values='1;2'", [2 / 3, 3 / 7]),
    (CLOSED, "type='Number of Servers' stationName='a' values='1;2'", [2 / 3, 0.8])])
def test_what_if(hitwarp, classes, attributes, throughputs):
    results = solve(hitwarp, classes, station("a", 1) + station("b", 1), f"<whatIf {attributes}/>")
    assert [means["web_throughput"] for means in results] == pytest.approx(throughputs)


def test_a_mix_keeps_the_total(hitwarp):
    results = solve(hitwarp, CLOSED + CLOSED.replace("web", "batch"),
                    station("a", 1, classes=("web", "batch")),
                    "<whatIf type='Population Mix' className='web' values='0.25;0.75'/>")
    assert [means["batch_throughput"] for means in results] == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize("text, line, message", [
    (model(CLOSED, station("a", "fast")), 3, "not a number"),
    (model(CLOSED, station("a", 1, classes=["other"])), 3, "there is no class 'other'"),
    (model(CLOSED, station("a", 0)), 2, "has no demand"),
    (model(CLOSED, station("a", 1), "<whatIf type='Luck' values='1'/>"), 4, "'Luck' cannot be"),
    ("<sim/>", 1, "no JMVA model")], ids=range(5))
def test_refusals(hitwarp, text, line, message):
    done = hitwarp("import", hitwarp.write(text, "bad.jmva"))
    assert done.returncode == 1 and f"bad.jmva:{line}:" in done.stderr and message in done.stderr
