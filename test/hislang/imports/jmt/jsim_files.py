"""Writes JSIM files, so that a test can say in a few lines what a network is."""
from xml.sax.saxutils import escape, quoteattr

import pytest


def part(name, kind, *parts, array=False):
    return (f"<subParameter array='{str(array).lower()}' classPath='jmt.{kind}' "
            f"name={quoteattr(name)}>{''.join(parts)}</subParameter>")


def value(name, text):
    return part(name, "Value", f"<value>{escape(str(text))}</value>")


def values(name, items):
    return part(name, "Array", *(value("entry", item) for item in items), array=True)


def law(kind, *arguments, own=()):
    """A distribution and its parameters. A list of lists is a matrix, whose name comes first."""
    parts = [part(a[0], "Object", *(values("vector", row) for row in a[1:]))
             if isinstance(a, list) else a if isinstance(a, str) else value("x", a)
             for a in arguments]
    return part(kind, kind, *own) + part("distrPar", kind + "Par", *parts)


def exp(rate):
    return law("Exponential", rate)


def fixed(time):
    return law("DeterministicDistr", time)


def strategy(kind, *parts):
    return part(kind, kind, *parts)


def timed(distribution):
    if distribution is None:
        return value("ServiceTimeStrategy", "null")
    if "Strategy" in distribution:
        return distribution
    return strategy("ServiceTimeStrategy", distribution)


def by_load(*ranges):
    """Each range is where it begins and a formula."""
    return strategy("LoadDependentStrategy", strategy("LDParameter", *(
        strategy("LDParameter", value("from", start), exp(1), value("function", formula))
        for start, formula in ranges)))


def entries(key, weights):
    return strategy("Array", *(
        strategy("EmpiricalEntry", value("stationName", name), value(key, weight))
        for name, weight in weights.items()))


def chances(**weights):
    return strategy("EmpiricalStrategy", entries("probability", weights))


RANDOM = strategy("RandomStrategy")


class Model:
    """Wherever a setting is for a class, it may be one for all or a dict by class."""

    def __init__(self, **attributes):
        self.attributes = {"maxEvents": -1, **attributes}
        self.classes, self.nodes, self.rest, self.expected = {}, {}, [], []
        self.what_if = ""

    def each(self, name, setting, show=str, default=None):
        def write():
            chosen = setting if isinstance(setting, dict) else dict.fromkeys(self.classes, setting)
            return part(name, "Array", *(
                f"<refClass>{escape(c)}</refClass>{show(chosen.get(c, default))}"
                for c in self.classes), array=True)
        return write

    def node(self, name, to, *sections, routing=RANDOM):
        if len(sections) == 2:
            sections += (("Router", self.each("RoutingStrategy", routing, default=RANDOM)),)
        self.nodes[name] = sections
        self.rest += [f"<connection source={quoteattr(name)} target={quoteattr(target)}/>"
                      for target in ([to] if isinstance(to, str) else to)]

    def job_class(self, name, home, jobs=None, priority=0):
        kind = "type='open'" if jobs is None else f"type='closed' customers='{jobs}'"
        self.classes[name] = f"{kind} priority='{priority}' referenceSource={quoteattr(home)}"

    def source(self, name, to, gaps, routing=RANDOM):
        for job_class in gaps:
            if job_class not in self.classes:
                self.job_class(job_class, name)
        self.node(name, to, ("RandomSource", self.each("ServiceStrategy", gaps, timed)),
                  ("ServiceTunnel",), routing=routing)
        self.nodes.setdefault("out", [("JobSink",)])

    def waiting(self, size=-1, rule="drop", order="TailStrategy", retrial=None, impatience=None):
        return ("Queue", value("size", size),
                self.each("dropStrategies", rule, lambda text: value("dropStrategy", text)),
                self.each("retrialDistributions", retrial, timed), strategy("FCFSstrategy"),
                self.each("QueuePutStrategy", order, strategy, "TailStrategy"),
                self.each("Impatience", impatience or value("Impatience", "null")))

    def queue(self, name, to, time, servers=1, kind="Server", more=(), routing=RANDOM, **waiting):
        self.node(name, to, self.waiting(**waiting),
                  (kind, value("maxJobs", servers), self.each("ServiceStrategy", time, timed),
                   *more), routing=routing)

    def delay(self, name, to, time, routing=RANDOM):
        self.queue(name, to, time, kind="Delay", routing=routing)

    def router(self, name, to, routing=RANDOM):
        self.node(name, to, self.waiting(), ("ServiceTunnel",), routing=routing)

    def switch(self, name, to, rows):
        def row(weights):
            return self.each("row", weights, lambda weight: value("cell", weight), 0)()
        self.node(name, to, self.waiting(), ("ClassSwitch", self.each("matrix", rows, row, {})))

    def fork(self, name, to, tasks=1, jobs=-1, plan=None, before=None):
        self.node(name, to, before or self.waiting(), ("ServiceTunnel",),
                  ("Fork", value("jobsPerLink", tasks), value("block", jobs),
                   value("isSimplifiedFork", plan is None), self.each("ForkStrategy", plan or "")))

    def joining(self, rule=strategy("NormalJoin")):
        return ("Join", self.each("JoinStrategy", rule))

    def join(self, name, to, *rule):
        self.node(name, to, self.joining(*rule), ("ServiceTunnel",))

    def region(self, name, nodes, rules):
        members = "".join(f"<regionNode nodeName='{node}'/>" for node in nodes)
        self.rest.append(f"<blockingRegion name='{name}'>{members}{rules}</blockingRegion>")

    def expect(self, index, node, mean, job_class="", more=""):
        self.rest.append(f"<measure type='{index}' referenceNode={quoteattr(node)} alpha='0.05' "
                         f"referenceUserClass={quoteattr(job_class)} precision='0.03' {more}/>")
        self.expected.append((f"{index} at {node} of {job_class}", mean))

    def sweep(self, **fields):
        self.what_if = "<jmodel><parametric enabled='true'>" + "".join(
            f"<field name='{name.replace('_', ' ')}' value='{text}'/>"
            for name, text in fields.items()) + "</parametric></jmodel>"

    def text(self):
        attributes = " ".join(f"{k}='{v}'" for k, v in self.attributes.items() if v is not None)
        lines = ["<archive timestamp='today'>", f"<sim {attributes}>"]
        lines += [f"<userClass name={quoteattr(c)} {rest}/>" for c, rest in self.classes.items()]
        for name, sections in self.nodes.items():
            lines.append(f"<node name={quoteattr(name)}>")
            lines += [f"<section className='{kind}'>"
                      f"{''.join(p() if callable(p) else p for p in parts)}</section>"
                      for kind, *parts in sections]
            lines.append("</node>")
        return "\n".join([*lines, *self.rest, "</sim>", self.what_if, "</archive>"])

    def results(self, hitwarp, *options):
        """The means of each result."""
        report = hitwarp.simulate(hitwarp.write(self.text(), "model.jsimg"), *options)
        return [[m["mean"] for m in result["measures"]] for result in report["results"]]

    def verify(self, hitwarp, *options, tolerance=0.04):
        [means] = self.results(hitwarp, *options)
        assert len(means) == len(self.expected)
        wrong = [(what, mean, expected) for (what, expected), mean in zip(self.expected, means)
                 if mean != pytest.approx(expected, rel=tolerance, abs=1e-9)]
        assert not wrong, wrong
