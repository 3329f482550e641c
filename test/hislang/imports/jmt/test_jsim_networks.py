"""Imported JSIM networks against what is known of them."""
import pytest

from jsim_files import Model, chances, entries, exp, fixed, strategy, value, values

R, N, X = "Response Time", "Number of Customers", "Throughput"


def test_routing(hitwarp):
    model = Model(disableStatisticStop="true", maxSimulated=60000)

    def spread(name, routing, times, gap=fixed(1)):
        targets = [f"{name}{i}" for i in range(len(times))]
        model.source(name, targets, {name: gap}, routing=routing)
        for target, time in zip(targets, times):
            model.queue(target, "out", time)

    spread("chance", chances(chance0=0.2, chance1=0.8), [fixed(0.1)] * 2)
    model.expect(X, "chance0", 0.2)
    spread("turn", strategy("RoundRobinStrategy"), [fixed(1.9)] * 2)
    model.expect(R, "turn1", 1.9)
    weights = entries("weight", {"weight0": 2, "weight1": 6})
    spread("weight", strategy("WeightedRoundRobinStrategy", weights), [fixed(0.1)] * 2)
    model.expect(X, "weight0", 0.25)
    for kind in "ShortestQueueLength", "LeastUtilization":
        spread(kind, strategy(kind + "RoutingStrategy"), [fixed(1.9)] * 2)
        model.expect(R, kind + "0", 1.9)
    for kind in "ShortestResponseTime", "FastestService":
        spread(kind, strategy(kind + "RoutingStrategy"), [fixed(0.5), fixed(0.1)])
        model.expect(X, kind + "1", 1)
    # A station that never finishes is taken only if it is the whole sample.
    for k, memory, share in (1, False, 0.5), (2, False, 1), (1, True, 1):
        name = f"power{k}{memory}"
        spread(name, strategy("PowerOfKRoutingStrategy", value("k", k),
                              value("withMemory", memory)), [fixed(1e9), fixed(0.1)])
        model.expect(X, name + "1", share)
    ranges = [strategy("Range", value("from", start), entries("probability", {target: 1}))
              for start, target in ((1, "few"), (3, "many"))]
    model.source("load", "busy", {"load": fixed(1)})
    model.delay("busy", ["few", "many"], fixed(2.5),
                routing=strategy("LoadDependentRoutingStrategy", strategy("Array", *ranges)))
    model.router("few", "out")
    model.router("many", "out")
    model.expect(X, "many", 1)
    model.source("again", "loop", {"again": exp(1)})
    model.delay("loop", ["loop", "out"], fixed(1), routing=chances(loop=0.75, out=0.25))
    model.expect("Residence Time", "loop", 4, "again")
    model.expect("Response Time per Sink", "out", 4, "again")
    model.expect("System Power", "", None)
    model.verify(hitwarp)


def test_forks(hitwarp):
    model = Model(disableStatisticStop="true", maxSimulated=60000)

    def split(name, *rule, rate=1, time=exp(1), links=1, **fork):
        targets = [f"{name} {i}" for i in range(links)]
        model.source(name + " in", name, {name: exp(rate)})
        model.fork(name, targets, **fork)
        for target in targets:
            model.delay(target, name + " join", time)
        model.join(name + " join", "out", *rule)

    split("all", tasks=3)
    model.expect("System Response Time", "", 11 / 6, "all")
    model.expect("System Number of Customers", "", 11 / 6, "all")
    model.expect(N, "all join", 3 * 5 / 6)
    split("quorum", strategy("PartialJoin", value("numRequired", 2)), links=3)
    model.expect("System Response Time", "", 5 / 6, "quorum")
    model.expect(N, "quorum 0", 1)
    split("one", rate=0.4, time=fixed(1), links=2, jobs=1)
    model.expect("Fork Join Response Time", "one", 4 / 3)
    split("some", links=3, plan=strategy("CombFork", entries("probability", {2: 1})))
    model.expect(X, "some 2", 2 / 3)
    path = strategy("OutPath", strategy("Entry", value("stationName", "maybe 0"),
                                        value("probability", 0.5)),
                    entries("probability", {1: 0.5, 3: 0.5}))
    split("maybe", plan=strategy("ProbabilitiesFork", strategy("Array", path)))
    model.expect(X, "maybe 0", 1)
    model.expect("System Drop Rate", "", 0.5, "maybe")
    model.job_class("task", "Fork")
    tasks = strategy("Entry", value("stationName", "guard 0"), values("Classes", ["guard", "task"]),
                     values("Numbers", [1, 2]))
    split("guard", strategy("GuardJoin", values("Classes", ["task"]), values("Numbers", [1])),
          plan=strategy("ClassSwitchFork", strategy("Array", tasks)))
    model.expect("Fork Join Response Time", "guard", 0.5)
    model.job_class("nested", "outer", jobs=1)
    model.fork("outer", "inner", tasks=2)
    model.fork("inner", "leaf", tasks=2)
    model.delay("leaf", "scaler", exp(1))
    model.fork("scaler", "inner join", tasks=5, before=model.joining())
    model.join("inner join", "outer join")
    model.join("outer join", "outer")
    model.expect("System Response Time", "", 25 / 12, "nested")
    model.verify(hitwarp)


def test_regions(hitwarp):
    model = Model(disableStatisticStop="true", maxSimulated=150000)
    model.source("in", "first", {"lost": exp(1)})
    model.delay("first", "second", fixed(0.5))
    model.delay("second", "out", exp(2))
    model.region("loss", ["first", "second"],
                 "<globalMemoryConstraint maxMemory='7'/><classSize jobClass='lost' size='3'/>"
                 "<dropRules jobClass='lost' dropThisClass='true'/>")
    model.expect("Drop Rate", "loss", 0.2, more="nodeType='region'")  # Erlang's formula
    model.expect("FCR Memory Occupation", "loss", 2.4, more="nodeType='region'")
    model.job_class("urgent", "both", priority=5)
    model.source("both", "inside", {"urgent": exp(0.25), "other": exp(0.25)})
    model.delay("inside", "out", exp(1))
    model.region("one", ["inside"], "<globalConstraint maxJobs='1'/>")
    model.expect(R, "one", 1 + 0.5 / 0.75, "urgent", more="nodeType='region'")
    model.expect(N, "one", 1, more="nodeType='region'")
    model.verify(hitwarp)


@pytest.mark.parametrize("early, share", [(False, 1), (True, 0.5)])
def test_what_completes_a_job_that_switches(hitwarp, early, share):
    model = Model(maxEvents=None if early else -1, disableStatisticStop="true", maxSimulated=4000)
    model.job_class("a", "home", jobs=1)
    model.job_class("b", "home", jobs=0)
    model.delay("home", "swap", {"a": fixed(1), "b": fixed(3)})
    model.switch("swap", "home", {"a": {"b": 1}, "b": {"a": 1}})
    model.expect("System Response Time", "", 2)
    model.expect("System Number of Customers", "", 0.75, "b")
    model.expect("System Throughput", "", 0.25 / share, "a")
    model.expect("System Response Time", "", 0.5 if early else 3, "a")
    model.expect("Residence Time", "home", 1.5, "b")
    model.verify(hitwarp, tolerance=0.01)


def test_a_run_stops_at_the_precision_of_the_file(hitwarp):
    model = Model()
    model.source("in", "queue", {"job": exp(0.5)})
    model.queue("queue", "out", exp(1))
    model.expect("Drop Rate", "queue", 0)
    model.expect("System Response Time", "", 2)
    [result] = hitwarp.simulate(hitwarp.write(model.text(), "model.jsimw"))["results"]
    time = result["measures"][1]
    assert time["mean"] == pytest.approx(2, rel=0.03)
    assert 0.003 < time["confidence"]["half_width"] / time["mean"] <= 0.03


@pytest.mark.parametrize("fields, loads", [
    (dict(Type="Arrival rates", Is_single_class="true", Class="a", To=0.3), [0.3, 0.4, 0.5]),
    (dict(Type="Arrival rates", Is_single_class="false", To=200), [0.3, 0.45, 0.6]),
    (dict(Type="Service times", Is_single_class="true", Class="b", Station="cpu", To=3),
     [0.3, 0.5, 0.7]),
    (dict(Type="Service times", Is_single_class="false", Station="cpu", To=300), [0.3, 0.6, 0.9])])
def test_what_if_of_open_classes(hitwarp, fields, loads):
    model = Model()
    model.source("in", "cpu", {"a": exp(0.1), "b": exp(0.2)})
    model.queue("cpu", "out", exp(1), kind="PSServer")
    model.expect("Utilization", "cpu", None)
    model.sweep(Steps=3, **fields)
    assert sum(model.results(hitwarp, "--method", "analytical"), []) == pytest.approx(loads)


@pytest.mark.parametrize("fields, jobs", [
    (dict(Type="Number of customers", Is_single_class="true", Class="a", To=6), [2, 4, 4, 4, 6, 4]),
    (dict(Type="Number of customers", Is_single_class="false", To=13), [2, 4, 3, 6, 4, 8]),
    (dict(Type="Population mix", Class="b", From=0.17, To=0.83), [5, 1, 3, 3, 1, 5])])
def test_what_if_of_closed_classes(hitwarp, fields, jobs):
    model = Model()
    for name, population in ("a", 2), ("b", 4):
        model.job_class(name, "home " + name, jobs=population)
        model.delay("home " + name, "home " + name, exp(1))
        model.expect(N, "home " + name, None)
    model.sweep(Steps=3, **fields)
    assert sum(model.results(hitwarp, "--method", "analytical"), []) == pytest.approx(jobs)
