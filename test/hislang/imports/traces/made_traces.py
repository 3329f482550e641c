"""Traces whose every time is known, in each format. Times are milliseconds."""
import heapq
import itertools
import json
import random
import re

EPOCH = 1_700_000_000_000_000  # microseconds
KINDS = [None, "internal", "server", "client", "producer", "consumer"]
NUMBERS = itertools.count(1)


def span(service, name, start, duration, *children, kind=None):
    return dict(service=service, name=name, start=start, duration=duration, kind=kind,
                children=children)


def flat(root, at=0):
    """The spans of one trace that begins at that time, the root first."""
    trace, spans = f"{next(NUMBERS):032x}", []

    def add(node, parent):
        own = f"{len(spans) + 1:016x}"
        spans.append(dict(node, trace=trace, id=own, parent=parent,
                          start=EPOCH + round(1000 * (at + node["start"])),
                          duration=round(1000 * node["duration"])))
        for child in node["children"]:
            add(child, own)

    add(root, None)
    return spans


def every(interval, roots, start=0):
    return [flat(root, start + i * interval) for i, root in enumerate(roots)]


def jaeger(traces):
    def one(spans):
        keys = {s["service"]: f"p{i}" for i, s in enumerate(spans)}
        return {"traceID": spans[0]["trace"], "spans": [{
            "traceID": s["trace"], "spanID": s["id"], "operationName": s["name"],
            "references": [{"refType": s.get("reference", "CHILD_OF"), "traceID": s["trace"],
                            "spanID": s["parent"]}] if s["parent"] else [],
            "startTime": s["start"], "duration": s["duration"], "processID": keys[s["service"]],
            "tags": [{"key": "span.kind", "value": s["kind"]}] if s["kind"] else [],
            "logs": [{"timestamp": 1, "fields": [{"key": "span.kind", "value": "consumer"}]}],
        } for s in spans], "processes": {
            key: {"serviceName": name, "tags": []} for name, key in keys.items()}}

    return json.dumps({"data": [one(spans) for spans in traces], "errors": None})


def otlp(traces):
    """A line for each service, as a collector writes them, with a line of logs before."""
    spans = [s for spans in traces for s in spans]
    lines = [{"resourceLogs": [{"scopeLogs": [{"logRecords": [{"traceId": "1", "spanId": "2"}]}]}]}]
    for service in sorted({s["service"] for s in spans}):
        lines.append({"resourceSpans": [{"scopeSpans": [{"scope": {"name": "x"}, "spans": [{
            "traceId": s["trace"], "spanId": s["id"], "parentSpanId": s["parent"] or "",
            "name": s["name"], "kind": KINDS.index(s["kind"]),
            "startTimeUnixNano": str(1000 * s["start"]),
            "endTimeUnixNano": str(1000 * (s["start"] + s["duration"])),
            "links": [{"traceId": "7", "spanId": "8"}],
        } for s in spans if s["service"] == service]}], "resource": {"attributes": [
            {"key": "service.name", "value": {"stringValue": service}}]}}]})
    return "".join(json.dumps(line) + "\n" for line in lines)


def zipkin_span(s):
    return {"traceId": s["trace"], "id": s["id"], "parentId": s["parent"], "name": s["name"],
            "kind": s["kind"] and s["kind"].upper(), "timestamp": s["start"],
            "duration": s["duration"], "localEndpoint": {"serviceName": s["service"]},
            **s.get("more", {})}


def zipkin(traces):
    return json.dumps([[zipkin_span(s) for s in spans] for spans in traces])


def arrivals(rate, count, generator):
    return list(itertools.accumulate(generator.expovariate(rate / 1000) for _ in range(count)))


def shared_cores(rate, cores, work, count, start):
    """Poisson arrivals at cores that are shared evenly, each with exponential work."""
    generator = random.Random(rate)
    present, traces, now, done = [], [], 0, 0  # `done` is what a job present all along has had
    for arrival in arrivals(rate, count, generator) + [1e12]:
        while present:
            speed = min(1, cores / len(present))
            step = min(arrival - now, (present[0][0] - done) / speed)
            now, done = now + step, done + step * speed
            if present[0][0] - done > 1e-9:
                break
            came = heapq.heappop(present)[1]
            traces.append(flat(span("app", "get", 0, now - came), start + came))
        now = arrival
        heapq.heappush(present, (done + generator.expovariate(1 / work), arrival))
    return traces


def thread_pool(rate, threads, work, count, start):
    """A front whose calls wait for one of the threads of a back, before their span begins."""
    generator = random.Random(rate)
    free, traces = [0] * threads, []
    for arrival in arrivals(rate, count, generator):
        wait, time = max(heapq.heappop(free) - arrival, 0), generator.expovariate(1 / work)
        heapq.heappush(free, arrival + wait + time)
        traces.append(flat(span("front", "get", 0, wait + time, span("back", "do", wait, time),
                                kind="client"), start + arrival))
    return traces


def text_of(hitwarp, *paths):
    """The model and the warnings. No compiler is there for the comparison, which saves its time."""
    done = hitwarp("import", *paths, env={"HITWARP_CXX": "/nonexistent",
                                          "HITWARP_CACHE": str(hitwarp.folder / ".cache")})
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


def model_of(hitwarp, traces, write=jaeger):
    return text_of(hitwarp, hitwarp.write(write(traces), "traces.json"))


def body_of(text, name):
    """The statements of a service, on one line."""
    body = re.search(rf"TYPE {name} SERVICE.*?BEGIN(.*?)END TYPE", text, re.S)[1]
    return " ".join(body.split())


def constant(text, name):
    """Its value and its comment."""
    value, remark = re.search(rf" {name} : \w+ DEFAULT (.*?);(?:  % (.*))?", text).groups()
    return float(value), remark
