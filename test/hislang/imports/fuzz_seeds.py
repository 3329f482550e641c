"""Writes small files of every format that can be imported, as seeds for fuzz.cpp.

Usage: fuzz_seeds.py FOLDER, with the folders jmt and traces in PYTHONPATH.
"""
import sys
from pathlib import Path

import made_traces
import test_jmva as jmva
from jsim_files import (Model, by_load, chances, entries, exp, fixed, law, part, strategy, timed,
                        value, values)

# In the order of fuzz.cpp, whose first byte chooses among them.
FORMATS = ["lqn", "lqnx", "jsimg", "jmva", "json"]


def open_model(to="cpu", classes="a"):
    model = Model()
    model.source("in", to, dict.fromkeys(classes, exp(0.5)))
    model.expect("System Response Time", "", None, "a")
    return model


def one_station(time=exp(1), **options):
    model = open_model()
    model.queue("cpu", "out", time, **options)
    for index in "Utilization", "Drop Rate", "Queue Time", "Residence Time":
        model.expect(index, "cpu", None)
    return model


def stations():
    for time in (law("Erlang", 6, 3), law("HyperExp", 0.25, 1, 3), law("MMPP2Distr", 4, 1, 2, 1),
                 law("MAPDistr", ["D0", [-3, 1], [1, -2]], ["D1", [2, 0], [0, 1]]),
                 law("PhaseTypeDistr", ["alpha", [0.5, 0.5]], ["T", [-1, 1], [0, -2]]),
                 by_load((1, "2^3/(n + 4)"), (9, "7"))):
        yield one_station(time)
    yield one_station(size=3, order="SJFStrategy")
    yield one_station(size=1, rule="retrial", retrial=exp(1))
    yield one_station(size=1, rule="BAS blocking", servers=2)
    yield one_station(impatience=strategy("Reneging", exp(1)))
    yield one_station(impatience=strategy("Balking", by_load((1, 0), (2, 1))))
    yield one_station(order="FCFSPRStrategyPriority", kind="PreemptiveServer")
    each = open_model().each
    yield one_station(kind="PSServer", more=[each("PSStrategy", strategy("DPSStrategy")),
                                             each("serviceWeights", value("weight", 2))])
    yield one_station(kind="LimitedPollingServer", more=[
        each("switchoverStrategy", fixed(0.5), timed), value("pollingKValue", 1)])
    yield one_station(more=[
        each("classParallelism", value("n", 2)), values("serverNames", ["old"]),
        values("serversPerServerType", [3]),
        part("serverCompatibilities", "Array", values("row", [True])),
        value("schedulingPolicy", "RAIS")])


def routes():
    for routing in (chances(cpu=0.2, out=0.8), strategy("ShortestQueueLengthRoutingStrategy"),
                    strategy("WeightedRoundRobinStrategy", entries("weight", {"cpu": 2, "out": 6})),
                    strategy("PowerOfKRoutingStrategy", value("k", 1), value("withMemory", True))):
        model = open_model()
        model.delay("cpu", ["cpu", "out"], exp(1), routing=routing)
        yield model
    for rule, plan in ((strategy("NormalJoin"), None),
                       (strategy("PartialJoin", value("numRequired", 1)),
                        strategy("CombFork", entries("probability", {1: 1})))):
        model = open_model("fork")
        model.fork("fork", "cpu", tasks=2, jobs=3, plan=plan)
        model.delay("cpu", "join", exp(1))
        model.join("join", "out", rule)
        model.expect("Fork Join Response Time", "fork", None)
        yield model


def networks():
    model = one_station()
    model.region("r", ["cpu"], "<globalConstraint maxJobs='2'/><classSize jobClass='a' size='3'/>"
                 "<globalMemoryConstraint maxMemory='7'/>"
                 "<dropRules jobClass='a' dropThisClass='true'/>")
    model.expect("Drop Rate", "r", None, more="nodeType='region'")
    model.sweep(Type="Arrival rates", Is_single_class="true", Class="a", To=0.9, Steps=3)
    yield model
    model = Model()
    model.job_class("a", "home", jobs=2)
    model.job_class("b", "home", jobs=1, priority=1)
    model.delay("home", "swap", exp(1))
    model.switch("swap", "home", {"a": {"b": 1}, "b": {"a": 1}})
    model.expect("System Throughput", "", None, "b")
    model.sweep(Type="Population mix", Class="b", From=0.3, To=0.7, Steps=2)
    yield model


def jmva_files():
    stations = jmva.station("a", 1, more="servers='2'") + jmva.station("b", 3, kind="delay")
    yield jmva.model(jmva.OPEN, stations, "<whatIf type='Arrival Rates' values='1;2'/>")
    yield jmva.model(jmva.CLOSED, stations + jmva.station("c", "1;0.5", kind="ld"),
                     "<whatIf type='Service Demands' className='web' stationName='a' values='2'/>")
    yield jmva.model(jmva.CLOSED + jmva.CLOSED.replace("web", "batch"),
                     jmva.station("a", 1, classes=("web", "batch")),
                     "<whatIf type='Population Mix' className='web' values='0.25;0.75'/>")


def seeds():
    for path in sorted(Path(__file__).parent.glob("lqn/*.lqn*")):
        yield path.suffix[1:], path.read_text()
    for model in (*stations(), *routes(), *networks()):
        yield "jsimg", model.text()
    for text in jmva_files():
        yield "jmva", text
    span = made_traces.span
    traces = made_traces.every(100, 3 * [span("web", "get", 0, 50, span("db", "ask", 10, 20))])
    for write in made_traces.jaeger, made_traces.otlp, made_traces.zipkin:
        yield "json", write(traces)


if __name__ == "__main__":
    for number, (ending, text) in enumerate(seeds()):
        Path(sys.argv[1], f"{number}.{ending}").write_text(f"{FORMATS.index(ending)}{text}")
