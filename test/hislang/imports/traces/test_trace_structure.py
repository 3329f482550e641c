"""What the text says of calls, damaged traces and loads. No model is compiled."""
import random
import re

import pytest
from made_traces import (body_of, constant, every, flat, jaeger, model_of, shared_cores, span,
                         text_of, thread_pool)


def page(*calls, duration=20):
    return span("web", "page", 0, duration, *calls)


def course(hitwarp, *roots):
    return body_of(model_of(hitwarp, every(100, roots))[0], "page")


def test_sequences_within_branches(hitwarp):
    root = page(span("a", "x", 1, 2), span("b", "y", 4, 2), span("c", "z", 1, 8))
    assert course(hitwarp, root) == (
        "work (1); CONCURRENT c.z (r); TO a.x (r); hold (1); b.y (r); END CONCURRENT; work (11);")


def test_calls_that_often_overlap_are_always_side_by_side(hitwarp):
    roots = [page(span("a", "x", 0, 4), span("b", "y", start, 4)) for start in (1, 2, 5)]
    body = course(hitwarp, *roots)
    assert "CONCURRENT" in body and "CASE" not in body


def test_repeated_calls_become_loops(hitwarp):
    pairs = [span(name, "x", 2 * i + j, 1) for i in range(5) for j, name in enumerate("ab")]
    assert course(hitwarp, page(*pairs, duration=10)) == (
        "FOR i := 1 UNTIL 5 LOOP a.x (r); b.x (r); END LOOP;")
    assert course(hitwarp, page(*[span("a", "x", 0, 20)] * 500)) == (
        "FOR i := 1 UNTIL 500 CONCURRENT a.x (r); END CONCURRENT;")


def test_what_is_not_waited_for(hitwarp):
    sent = "CREATE 1 PROCESS send_x (r) AFTER 5; work (20);"
    assert course(hitwarp, page(span("a", "x", 5, 2, kind="consumer"))) == sent
    assert course(hitwarp, page(span("a", "x", 5, 50))) == sent
    spans = flat(page(span("a", "x", 5, 2)))
    spans[1]["reference"] = "FOLLOWS_FROM"
    assert body_of(model_of(hitwarp, [spans])[0], "page") == sent


@pytest.mark.parametrize("skew", [-5000, -3, 3, 5000])
def test_a_clock_that_is_off(hitwarp, skew):
    server = span("db", "query", 2 + skew, 4, span("db", "read", 3 + skew, 1), kind="server")
    client = span("web", "get", 1, 6, server, kind="client")
    text, warnings = model_of(hitwarp, [flat(page(client))])
    assert body_of(text, "call_get") == "hold (1); db.query (r); hold (1);"
    assert body_of(text, "query") == "work (1); read (r); work (2);"
    assert "as the clocks differ: 1" in warnings


def test_missing_spans(hitwarp):
    traces = every(100, [page(span("app", "x", 1, 10, span("db", "y", 2, 3)))] * 10)
    del traces[3][0], traces[5][1]
    text, warnings = model_of(hitwarp, traces)
    assert "% - 9 traces at rate 10: mean 20," in text
    assert "work (2); db.y (r); work (15);" in body_of(text, "page")
    assert "without their root, which count only for the rate: 1" in warnings


def test_a_root_that_is_always_missing(hitwarp):
    traces = every(100, [span("proxy", "in", 0, 30, page())] * 3)
    assert "% - 3 traces at rate 10: mean 20," in model_of(hitwarp, [t[1:] for t in traces])[0]


@pytest.mark.parametrize("follows", [True, False])
def test_a_parent_that_looks_like_a_sibling(hitwarp, follows):
    roots = [page(span("web", "find", 0, 2 + i % 7 if follows else 9 + i % 5),
                  span("db", "y", 1, 0.5 + i % 7)) for i in range(35)]
    text = model_of(hitwarp, every(100, roots))[0]
    assert (body_of(text, "find") == "work (1); db.y (r); work (0.5);") == follows
    assert ("CONCURRENT" in text) != follows


def test_circles_and_chains_end(hitwarp):
    circle = flat(page(span("a", "x", 1, 5, span("b", "y", 2, 1))))
    circle[1]["parent"] = circle[2]["id"]
    chain = span("a", "x", 0, 1)
    for _ in range(149):
        chain = span("a", "x", 0, 1, chain)
    text, warnings = model_of(hitwarp, [circle, flat(chain, 100)])
    assert "more than 100 deep, which are left out: 52" in warnings
    assert body_of(text, "x") == "x_2 (r);"


def test_the_text_of_a_large_system_stays_small(hitwarp):
    draw = random.Random(1).randrange
    roots = [span("web", f"page{draw(50)}", 0, 100,
                  *[span(f"s{draw(30)}", f"x{draw(30)}", draw(80), draw(20)) for _ in range(20)])
             for _ in range(300)]
    text, warnings = model_of(hitwarp, every(100, roots))
    assert len(text) < 200_000
    assert all(word in warnings for word in ["rare operations", "rare order", "minor operations"])


@pytest.mark.parametrize("together, correlation", [(True, 1), (False, 0)])
def test_times_that_go_together(hitwarp, together, correlation):
    times = [(a, a if together else b) for a in range(1, 21) for b in range(1, 21)]
    roots = [page(span("a", "x", 0, a), span("b", "y", a, b), duration=a + b) for a, b in times]
    text = model_of(hitwarp, every(100, roots))[0]
    assert constant(text, "correlation")[0] == pytest.approx(correlation, abs=0.02)


def test_a_pause_does_not_lower_the_rate(hitwarp):
    traces = every(10, [page()] * 50) + every(10, [page()] * 50, start=3_600_000)
    assert constant(model_of(hitwarp, traces)[0], "rate")[0] == 100


def test_which_files_make_a_load(hitwarp):
    for name, interval, start in [("a", 10, 0), ("b", 10, 1e5), ("c", 40, 2e5), ("d", 40, 200_020)]:
        hitwarp.write(jaeger(every(interval, [page()] * 200, start)), f"{name}.json")
    text = text_of(hitwarp, "a.json", "b.json", "c.json", "d.json")[0]
    assert re.findall(r"(\d+) traces at rate (\d+)", text) == [("400", "50"), ("400", "100")]
    assert "ESTIMATE" not in [constant(text, "web_" + name)[1] for name in ("cores", "threads")]


@pytest.mark.parametrize("cores", [1, 2, 4])
def test_cores_are_estimated_from_two_loads(hitwarp, cores):
    hitwarp.write(jaeger(shared_cores(10 * cores, cores, 10, 5000, 0)), "light.json")
    hitwarp.write(jaeger(shared_cores(70 * cores, cores, 10, 5000, 1e6)), "heavy.json")
    assert constant(text_of(hitwarp, "light.json")[0], "app_cores")[1] == "GUESS"
    text = text_of(hitwarp, "heavy.json", "light.json")[0]
    assert constant(text, "app_cores") == (cores, "ESTIMATE")
    assert constant(text, "app_on_core")[0] > 0.85
    assert constant(text, "app_threads")[1] == "GUESS"


def test_threads_are_estimated_from_two_loads(hitwarp):
    hitwarp.write(jaeger(thread_pool(30, 3, 10, 1000, 0)), "runs/light/t.json")
    hitwarp.write(jaeger(thread_pool(210, 3, 10, 1000, 1e6)), "runs/heavy/t.json")
    text = text_of(hitwarp, "runs")[0]
    assert constant(text, "back_threads") == (3, "ESTIMATE")
    assert constant(text, "back_cores")[1] == constant(text, "front_threads")[1] == "GUESS"


def test_one_trace_has_no_rate(hitwarp):
    text = model_of(hitwarp, [flat(page(span("a", "x", 10_000, 90_000)))])[0]
    assert constant(text, "rate") == (0.01, "GUESS: requests per second")
