"""The formats, files and folders, and what is refused."""
import gzip
import json
import os
import subprocess
import sys

import pytest
from made_traces import (body_of, constant, every, flat, jaeger, model_of, otlp, span, text_of,
                         zipkin, zipkin_span)

PAGE = span("web", "page", 0, 10,
            span("web", "get", 1, 6, span("db", "query", 2, 4, kind="server"), kind="client"),
            kind="server")


def zipkin_lines(traces):
    return "\r\n".join(json.dumps(zipkin_span(s)) for spans in traces for s in reversed(spans))


def jaeger_spans(traces):
    return "".join(json.dumps({**s, "process": trace["processes"][s.pop("processID")]})
                   for trace in json.loads(jaeger(traces))["data"] for s in trace["spans"])


def snake_case(traces):
    text = otlp(traces).replace('"kind": 3', '"kind": "SPAN_KIND_CLIENT"')
    return text.replace("startTimeUnixNano", "start_time_unix_nano").replace("spanId", "span_id")


@pytest.mark.parametrize("write", [
    otlp, zipkin, zipkin_lines, jaeger_spans, snake_case,
    lambda traces: jaeger(traces).encode("utf-16"), lambda traces: jaeger(traces + traces),
    lambda traces: zipkin(traces).replace(', "duration"', '.0, "duration"'),
    lambda traces: otlp(traces).replace('"kind": 3', '"kind": 3.0').replace('"db"', '" db "')])
def test_all_formats_give_one_model(hitwarp, write):
    traces = every(50, [PAGE] * 5)
    text = model_of(hitwarp, traces, write)[0]
    assert text == model_of(hitwarp, traces)[0]
    assert constant(text, "rate")[0] == 20
    assert body_of(text, "page") == "work (1); call_get (r); work (3);"
    assert body_of(text, "call_get") == "hold (1); db.query (r); hold (1);"


def test_a_trace_may_be_spread_over_files_and_folders(hitwarp):
    traces = every(50, [PAGE] * 5)
    for i, line in enumerate(otlp(traces).splitlines()):
        hitwarp.write(line, f"export/host{i}/spans.JSONL")
    hitwarp.write("<html>", "export/index.html")
    hitwarp.write("\0", "export/._spans.json")
    (hitwarp.folder / "export/again").symlink_to(".")
    text, warnings = text_of(hitwarp, "export")
    assert "files without spans, such as 'spans.JSONL': 1" in warnings
    assert body_of(text, "call_get") == "hold (1); db.query (r); hold (1);"
    assert hitwarp("check", "export").returncode == 0


def test_a_zipkin_server_may_share_the_id_of_its_client(hitwarp):
    page, client, server = spans = flat(PAGE)
    server.update(id=client["id"], parent=page["id"], more={"shared": True})
    assert body_of(model_of(hitwarp, [spans], zipkin)[0], "call_get") == (
        "hold (1); db.query (r); hold (1);")


def test_a_peer_without_spans_becomes_a_component(hitwarp):
    spans = flat(span("web", "page", 0, 10, span("web", "get", 1, 6, kind="client")))
    spans[1]["more"] = {"remoteEndpoint": {"serviceName": "redis"}}
    assert body_of(model_of(hitwarp, [spans], zipkin)[0], "page") == (
        "work (1); redis.get (r); work (3);")


def test_names_stay_data(hitwarp):
    names = ["END", "work", "rate", "r", "", "größe", "a b", "A_B", '"{\n%COPY "x"', "x" * 500]
    calls = [span(name, name, i, 1) for i, name in enumerate(names)]
    calls += [span("web", name, 20 + i, 1) for i, name in enumerate(names)]
    text = model_of(hitwarp, [flat(span("web", "GET /cart/1234?x=1", 0, 40, *calls))])[0]
    assert "% GET /cart/{id}\n" in text and "% größe\n" in text and "\n%COPY" not in text
    assert hitwarp("check", hitwarp.write(text)).returncode == 0


@pytest.mark.parametrize("contents, message", [
    ("", "t.json: error: there are no spans"),
    ('{"data": []}', "t.json: error: there are no spans"),
    ('{"data":\n [1,,]}', "t.json:2:5: error: this is no valid JSON: unexpected ','"),
    ('{}\n{"data": [', "t.json:2:10: error: this is no valid JSON: unexpected end of input"),
    ("{}\n <html>", "t.json:2:2: error: traces are JSON"),
    ("[1e999]", "a number is out of range"),
    ("[" * 101, "t.json:1:101: error: values are nested more than 100 deep"),
    ('[{"id": "1", "timestamp": 1, "duration": 1}]', "t.json:1:2: error: this span has no trace"),
    ('[{"traceId": "1", "timestamp": "noon"}]', "must be a number of microseconds"),
    ('[{"traceId": "1", "id": "1"}]', "no trace is usable; spans without a start or an end"),
    ('[{"binaryAnnotations": []}]', "version 1 of Zipkin's format"),
    (gzip.compress(b"{}", mtime=0), "the file is compressed"),
    pytest.param('["' + "x" * (17 << 20), "a value is longer than 16 MB", id="long"),
])
def test_bad_files_are_refused(hitwarp, contents, message):
    done = hitwarp("import", hitwarp.write(contents, "t.json").name, "-o", "model.hit")
    assert (done.returncode, message in done.stderr) == (1, True), done.stderr
    assert not (hitwarp.folder / "model.hit").exists()


def test_wrong_usage(hitwarp):
    (hitwarp.folder / "empty").mkdir()
    traces = hitwarp.write(jaeger([flat(PAGE)]), "full/t.json")
    for arguments, message in [(["empty"], "has no traces"), (["none.json"], "cannot read"),
                               (["full", "model.lqnx"], "one model at a time"),
                               (["full", "-o", traces], "t.json")]:
        done = hitwarp("import", *arguments)
        assert (done.returncode, message in done.stderr) == (2, True), done.stderr
    assert traces.read_text().startswith("{")


def write_many(path, count):
    """One document, in which all roots come before all their children."""
    pattern = ('{"traceId":"%x","id":"%x","parentId":"%x","name":"get","timestamp":%d,'
               '"duration":%d,"localEndpoint":{"serviceName":"s%d"}},\n')
    with open(path, "w") as file:
        file.write("[")
        for depth in range(2):
            file.writelines(pattern % (i, depth + 1, depth, 10 ** 15 + 10_000 * i,
                                       2000 - 1000 * depth, depth) for i in range(1, count + 1))
        file.write("{}]")


def peak_memory(hitwarp, path):
    """Through a small process, since a child's peak starts from that of its parent."""
    script = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
              "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    environment = {**os.environ, "ASAN_OPTIONS": "quarantine_size_mb=1"}
    return int(subprocess.check_output(
        [sys.executable, "-c", script, hitwarp.program, "check", path], env=environment))


def test_many_traces_are_sampled_whole(hitwarp):
    write_many(hitwarp.folder / "some.json", 40_000)
    write_many(hitwarp.folder / "many.json", 160_000)
    text, warnings = text_of(hitwarp, "many.json")
    assert "% - 20000 traces at" in text and "a sample of about 160000." in text
    assert constant(text, "rate")[0] == pytest.approx(100, rel=0.001)
    assert body_of(text, "get") == "s1.get (r); work (1);" and "parent" not in warnings
    assert (peak_memory(hitwarp, hitwarp.folder / "many.json")
            < 1.25 * peak_memory(hitwarp, hitwarp.folder / "some.json"))
