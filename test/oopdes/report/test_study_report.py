"""What the report page shows of series, breakdowns, baselines and searches."""
from pathlib import Path

import pytest

FARM = Path(__file__).with_name("farm.hit")
TIME = "turnaroundtime at m"


def figures(seen, section):
    return [one for one in seen["figures"] if one["section"].startswith(section)]


def test_a_series_has_a_band_over_replications(page):
    seen = page.open(FARM, "--replications=3", width=390)
    mean, tail = figures(seen, "Over time")
    series = page.measure("turnaroundtime")["series"]
    assert (mean["title"], tail["title"]) == (TIME, f"p90 of {TIME}")
    assert [(point["x"], point["high"]) for point in mean["lines"][0]] == [
        (window["from"] + 100, window["mean"] + window["confidence"]["half_width"])
        for window in series]
    assert seen["findings"][1].startswith(f"Over time, {TIME} shows no clear change")


def test_a_series_that_rises(page):
    seen = page.open(FARM, "--set=places=3", "--replications=3")
    assert seen["findings"][1].startswith(f"Over time, {TIME} starts at")


def test_a_single_run_has_no_band(page):
    seen = page.open(FARM)
    [line] = figures(seen, "Over time")[0]["lines"]
    assert len(line) == 10 and not any("high" in point for point in line)


def test_quantiles_over_a_sweep_have_intervals(page):
    seen = page.open(FARM, "--sweep=places=5..7", "--replications=3")
    [line] = figures(seen, "Over places")[1]["lines"]
    quantiles = [page.measure("turnaroundtime", i)["quantiles"][0] for i in range(3)]
    assert [(point["y"], point["high"]) for point in line] == [
        (one["value"], one["value"] + one["half_width"]) for one in quantiles]


def test_where_the_time_goes(page):
    seen = page.open(FARM, "--set=places=40", width=390)
    mean, slowest = [{name: (float(service[:-1]), float(waiting[:-1]))
                      for name, _, service, waiting in one["rows"]}
                     for one in figures(seen, "Where the time goes")]
    assert mean["m.net"] == pytest.approx((50, 0), abs=2)
    assert mean["m.pool"] == pytest.approx((50, 0), abs=2)
    # The slowest 1% take 1 + ln 100 at the pool.
    assert slowest["m.pool"] == pytest.approx((85, 0), abs=3)
    assert any(finding.startswith(f"The largest part of {TIME} is service at")
               for finding in seen["findings"])


def test_differences_from_a_baseline(page):
    seen = page.open(FARM, "--sweep=places=4,6", "--baseline=places=4", "--replications=5",
                     width=390)
    assert seen["findings"][0].startswith(f"Against places = 4, {TIME} is lower by")
    group, (name, difference, *_) = seen["rows"][:2]
    assert (group, name, difference[-1]) == (["places = 6"], TIME, "*")
    assert float(difference.split()[0]) == pytest.approx(
        page.measure("turnaroundtime", 1)["difference"]["mean"], abs=0.05)


def test_a_search(page):
    seen = page.open(FARM, "--least=places=4..8", "--require=m.turnaroundtime<2.6", width=390)
    assert seen["findings"][0].startswith(
        f"The least value that meets m.turnaroundtime<2.6 is places = 5. There, {TIME} is 2.")
    assert seen["chosen"] == "places = 5"
    assert [cells[:2] for cells in seen["rows"][:2]] == [["4", "missed"], ["5", "met: the answer"]]
    assert figures(seen, "The search")[0]["rules"] == [{"y": 2.6, "label": "required: < 2.6"}]


def test_each_replication_has_its_exact_seed(page):
    page.open(FARM, "--replications=3", "--each")
    page.browser.value_of("location.hash = '#result-2'; "
                          "new Promise(done => addEventListener('hashchange', done))")
    seen = page.look()
    assert seen["chosen"] == "replication 2" and f"seed {page.results[1]['seed']}" in seen["text"]
