"""Imported JSIM stations against queueing theory. Each test is many separate networks."""
from math import e, gamma, log, pi, sqrt

from jsim_files import (Model, by_load, exp, fixed, law, part, strategy, timed, value, values)

R, N, X, U = "Response Time", "Number of Customers", "Throughput", "Utilization"


def long_run():
    return Model(disableStatisticStop="true", maxSimulated=150000)


def alone(model, name, rate, time, **options):
    model.source(name + " source", name, {name + " job": exp(rate)})
    model.queue(name, "out", time, **options)


def test_disciplines(hitwarp):
    model = long_run()
    model.job_class("a", "both", priority=1)
    names = ["fcfs", "np", "pr", "sept", "lept", "dps", "gps", "lcfs_np"]
    model.source("both", names, {"a": exp(0.25 * 8), "b": exp(0.25 * 8)})
    unequal = {"a": fixed(0.5), "b": fixed(1.5)}
    model.queue("fcfs", "out", unequal)
    model.expect("Queue Time", "fcfs", 0.625)
    model.expect(U, "fcfs", 0.375, "b")
    for name, order in ("np", "TailStrategyPriority"), ("lcfs_np", "HeadStrategyPriority"):
        model.queue(name, "out", exp(1), order=order)
        model.expect("Queue Time", name, 0.5 / 0.75, "a")
        model.expect("Queue Time", name, 0.5 / 0.75 / 0.5, "b")
    model.queue("pr", "out", exp(1), order="FCFSPRStrategyPriority", kind="PreemptiveServer")
    model.expect(R, "pr", 1 / 0.75, "a")
    model.queue("sept", "out", unequal, order="SEPTStrategy")
    model.expect("Queue Time", "sept", 0.3125 / 0.875, "a")
    model.queue("lept", "out", unequal, order="LEPTStrategy")
    model.expect("Queue Time", "lept", 0.3125 / 0.625, "b")
    for name, weight in ("dps", 3), ("gps", 1e6):
        model.queue(name, "out", exp(1), kind="PSServer", more=[
            model.each("PSStrategy", strategy(name.upper() + "Strategy")),
            model.each("serviceWeights", {"a": weight}, lambda w: value("weight", w), 1)])
    model.expect(R, "dps", 2 * (1 - 0.25 * 2 / 3), "a")  # Fayolle, Mitrani and Iasnogorodski
    model.expect(R, "gps", 1 / 0.75, "a")
    alone(model, "two", 1, exp(1), servers=2, order="RandStrategy")
    model.expect(N, "two", 4 / 3)
    model.expect(U, "two", 0.5)
    alone(model, "shared", 1, fixed(1), servers=2, kind="PSServer")
    model.expect(R, "shared", 4 / 3)
    alone(model, "stack", 0.5, fixed(1), order="LCFSPRStrategy")
    model.expect(R, "stack", 2)
    alone(model, "sjf", 0.7, law("Uniform", 0, 2), order="SJFStrategy")
    sizes = [(i + 0.5) / 500 for i in range(1000)]
    waits = [0.7 * 2 / 3 / (1 - 0.7 * x * x / 4) ** 2 for x in sizes]
    model.expect("Queue Time", "sjf", sum(waits) / len(waits))
    model.verify(hitwarp)


def test_full_queues_and_impatience(hitwarp):
    model = long_run()
    alone(model, "drop", 1, exp(1), size=3)
    model.expect("Drop Rate", "drop", 0.25)
    model.expect(N, "drop", 1.5)
    model.expect("System Drop Rate", "", 0.25)
    alone(model, "wait", 0.5, exp(1), size=1, rule="waiting queue")
    model.expect(N, "wait", 1)
    alone(model, "retry", 0.5, exp(1), size=1, rule="retrial", retrial=exp(1))
    model.expect("Retrial Orbit Size", "retry", 1)
    model.expect("Retrial Rate", "retry", 1)
    # Patience as long as service makes the number present Poisson.
    alone(model, "renege", 1, exp(1), impatience=strategy("Reneging", exp(1)))
    model.expect(N, "renege", 1)
    model.expect("Reneging Rate", "renege", 1 / e)
    alone(model, "balk", 1, exp(1), impatience=strategy("Balking", by_load((1, 0), (2, 1))))
    model.expect("Balking Rate", "balk", 0.25)
    model.job_class("closed", "first", jobs=9)
    model.queue("first", "second", exp(1))
    model.queue("second", "first", exp(1), size=1, rule="BAS blocking")
    model.expect(X, "second", 2 / 3)
    # The source goes on while one job is blocked, and stops with the next.
    alone(model, "stall", 1, exp(1), size=1, rule="BAS blocking")
    model.expect(X, "stall", 3 / 4)
    model.verify(hitwarp)


def test_servers_that_choose(hitwarp):
    model = long_run()
    model.source("both", ["exhaustive", "gated", "limited"], {"a": exp(0.6), "b": exp(0.6)})
    for name in "Exhaustive", "Gated", "Limited":
        model.queue(name.lower(), "out", exp(1), kind=name + "PollingServer", more=[
            model.each("switchoverStrategy", dict.fromkeys("ab", fixed(0.5)), timed),
            value("pollingKValue", 1)])
    # Takagi's formulas for symmetric systems.
    model.expect("Queue Time", "exhaustive", (0.8 + 0.5 * 1.6) / 1.2)
    model.expect("Queue Time", "gated", (0.8 + 0.5 * 2.4) / 1.2)
    model.expect("Queue Time", "limited", (0.8 + 0.5 * 2.4) / 0.8)

    def pools(need, sizes, policy):
        return [model.each("classParallelism", value("n", need)),
                values("serverNames", range(len(sizes))), values("serversPerServerType", sizes),
                lambda: part("serverCompatibilities", "Array",
                             *(values("row", [True] * len(model.classes)) for _ in sizes)),
                value("schedulingPolicy", policy)]
    alone(model, "pair", 0.5, exp(1), more=pools(2, [3], "ALIS (Assign Longest Idle Server)"))
    model.expect(R, "pair", 2)
    model.expect(U, "pair", 1 / 3)
    for policy, first in ("Order", 0.5), ("RAIS", 0.4):
        alone(model, policy, 1, exp(1), size=2, more=pools(1, [1, 1], policy))
        model.expect(U, policy, first, more="serverType='0'")
    model.verify(hitwarp)


def test_distributions(hitwarp):
    model = long_run()
    intervals = [value("probability", 0.5), strategy("A", fixed(500)), strategy("B", fixed(500)),
                 value("roundRobin", "true")]
    laws = [
        (law("Erlang", 6, 3), 0.5), (law("HyperExp", 0.25, 1, 3), 0.5),
        (law("CoxianDistr", 2, 1, 0.75), 0.75), (law("GammaDistr", 2, 0.3), 0.6),
        (law("Lognormal", log(2), 0.5), 2 * e ** 0.125), (law("Pareto", 4, 3), 4),
        (law("Weibull", 3, 2), 3 * gamma(1.5)), (law("Normal", 0, 1), sqrt(2 / pi)),
        (law("Poisson", 2), 2), (law("StudentT", 4), 1), (law("MMPP2Distr", 4, 1, 2, 1), 0.5),
        (law("MAPDistr", ["D0", [-3, 1], [1, -2]], ["D1", [2, 0], [0, 1]]), 2 / 3),
        (law("PhaseTypeDistr", ["alpha", [0.5, 0.5]], ["T", [-1, 1], [0, -2]]), 1),
        (by_load((1, "2^3/(n - n + 4)"), (1000, "7")), 2)]
    names = [f"delay {i}" for i in range(len(laws))]
    model.source("in", names[0], {"job": exp(0.2)})
    for name, following, (time, mean) in zip(names, names[1:] + ["out"], laws):
        model.delay(name, following, time)
        model.expect(R, name, mean)
    model.source("bursts", "out", {"bursty": law(
        "Burst", strategy("A", exp(0.9)), strategy("B", exp(0.1)), own=intervals)})
    model.expect("System Throughput", "", 0.5, "bursty")
    model.job_class("closed", "faster", jobs=4)
    model.queue("faster", "faster", by_load((1, "1"), (3, "1/n")))
    model.expect(X, "faster", 4)
    model.verify(hitwarp)
