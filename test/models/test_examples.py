"""The other side of the questions that the examples ask."""
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "models/examples"


def means(hitwarp, name, *settings):
    report = hitwarp.simulate(EXAMPLES / name, *(f"--set={setting}" for setting in settings))
    return [measure["mean"] for measure in report["results"][0]["measures"]]


def test_a_retry_storm_without_a_bound_never_ends(hitwarp):
    answered, busy, queue, _ = means(hitwarp, "retry_storm.hit", "room=1000000", "horizon=430")
    assert answered == 0 and busy == pytest.approx(1)
    # 210 requests a second come from time 10 on, and 100 go from time 15 on.
    assert queue == pytest.approx(210 * 220 - 100 * 215, rel=0.04)


def test_searches_without_a_second_request_wait_for_the_slowest_replica(hitwarp):
    time, hedged = means(hitwarp, "hedged_requests.hit", "patience=1e9")
    assert hedged == 0 and time == pytest.approx(817.4, rel=0.07)
