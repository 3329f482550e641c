"""The report page, as a browser shows it. Each look at it also checks what probe.js does."""
import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[3] / "models/examples"
TWO_SPEEDS = Path(__file__).with_name("two_speeds.hit")
MM1 = [EXAMPLES / "mm1.hit", "--until=5000"]
SHOP = [EXAMPLES / "web_service.hit", "--set=horizon=30"]


def figure(seen, title, section=""):
    return next(one for one in seen["figures"]
                if one["title"] == title and one["section"].startswith(section))


def row(seen, start):
    return next(cells for cells in seen["rows"] if cells[0].startswith(start))


def test_the_papers_model_under_time_warp(page, hitwarp):
    seen = page.open(EXAMPLES / "central_server.hit", "--until=1500", "--lsms=2")
    assert seen["headings"] == ["Measures", "Where the time goes", "The model", "Histograms",
                                "Warm-up", "Messages", "How the run went"]
    assert {"GVT over wall time", "Rollbacks"} <= {one["title"] for one in seen["figures"]}
    assert re.search(r"busy \d+%, [\d.]+ waiting", seen["picture"])
    assert seen["findings"][0].startswith("Mean turnaroundtime at first is ")
    assert seen["findings"][-1].startswith("Warning: the run is too short")
    version = hitwarp("--version").stdout.strip()
    assert re.search(rf"{version}, \d{{4}}-\d\d-\d\d \d\d:\d\d", seen["text"])


def test_a_sweep_with_text_that_looks_like_html(page, hitwarp):
    text = "</script><!--<img src=x onerror=console.log(1)>{{data}}"
    model = hitwarp.write('CONSTANT label : TEXT DEFAULT "";\n' + (EXAMPLES / "mm1.hit").read_text()
                          .replace("START MODELTIME 1000", "START AUTO"), "<b>mm1.hit")
    seen = page.open(model, "--until=2e4", "--sweep=rate=0.5,0.8", f"--sweep=label=a,{text}",
                     "--replications=3", "--lsms=2")
    assert figure(seen, "population at cpu", "Over rate")["legend"][1].endswith(f"label = {text}")
    assert seen["text"].startswith("<b>mm1.hit")


def test_a_phone_in_the_dark(page):
    dark = page.open(*SHOP, "--sweep=rate=60,100", width=390, scheme="dark")
    page.browser.emulate(width=390, scheme="light")
    light = page.look()
    assert (dark["background"], light["background"]) == ("rgb(20, 24, 29)", "rgb(255, 255, 255)")
    assert dark["labelColour"] > light["labelColour"] and dark["rows"] == light["rows"]


def test_paper_has_every_point_and_each_plot_with_its_title(page):
    rates = ["20", "40", "60", "80"]
    before = page.open(*SHOP, f"--sweep=rate={','.join(rates)}", width=390, scheme="dark")
    sheets = page.printed()
    text = " ".join(sheets)
    assert sorted(re.findall(r"model time 30, rate = (\d+)", text)) == rates
    assert len(re.findall(r"START\b(?!,)", text)) == len(page.results[0]["measures"])
    titles = (*before["headings"], *(one["title"] for one in before["figures"]))
    assert len(sheets) > 3 and [sheet for sheet in sheets if sheet.endswith(titles)] == []
    assert page.look() == before


def test_paper_has_all_rows_of_a_long_table(page, hitwarp):
    bins = [f"{i}..{i + 1}" for i in range(150)]
    page.open(hitwarp.write(TWO_SPEEDS.read_text().replace("0..1, 1..2", ", ".join(bins))))
    assert re.findall(r"share in (\S+)", " ".join(page.printed())) == bins


def test_the_chosen_point_outlasts_leaving_the_page(page, hitwarp):
    first = page.open(*MM1, "--sweep=rate=0.2,0.5,0.8")
    page.browser.value_of("result.selectedIndex = 1; result.dispatchEvent(new Event('change'))")
    second = page.look()
    assert (first["chosen"], second["chosen"]) == ("rate = 0.8", "rate = 0.5")
    assert float(row(second, "throughput")[1]) == pytest.approx(0.5, abs=0.05)
    page.browser.open(hitwarp.write("<p>elsewhere", "other.html"))
    page.browser.go_back()
    assert page.look() == second


def test_the_picture_and_the_plots_are_of_all_replications(page):
    seen = page.open(*MM1, "--set=rate=0.97", "--replications=4")
    population = page.measure("population")["mean"]
    assert f"{population - page.measure('utilization')['mean']:.2f} waiting" in seen["picture"]
    warm_up = figure(seen, "population at cpu", "Warm-up")
    means = [point["y"] for point in warm_up["lines"][0]]
    assert sum(means) / len(means) == pytest.approx(population)
    assert warm_up["rules"][0] == {"x": 1000, "label": "START"}
    [bars] = figure(seen, "population at cpu", "Histograms")["lines"]
    assert sum(bar["x"] * bar["y"] for bar in bars) == pytest.approx(population, rel=0.1)
    assert seen["text"].count("means over 4 replications") == 3


def test_pools_and_the_bottleneck(page):
    seen = page.open(*SHOP)
    assert re.match(r"The bottleneck is m\.app\[\d]\.cpu, the worst of 3 ", seen["findings"][1])
    assert "is waiting at m.app[*].cpu" in seen["findings"][2]
    assert re.search(r">[\d.]+ of 32 in use", seen["picture"])
    assert "busy 100%" not in seen["picture"]
    assert re.findall(r">([^>]*cpu)<", seen["picture"]) == ["web[1..2].cpu", "app[1..3].cpu",
                                                            "db.cpu"]


def test_places_that_change_are_not_named(page):
    seen = page.open(EXAMPLES / "call_centre.hit", "--until=500")
    assert " in service, " in seen["picture"] and " in use" not in seen["picture"]


def test_each_evaluation_has_its_own_line_and_any_number_a_legend(page):
    seen = page.open(TWO_SPEEDS, "--sweep=unit=1000.01,1000.02", "--sweep=rate=0.1,0.2,0.3,0.4,0.5",
                     width=390)
    plot = figure(seen, "p90 of turnaroundtime at cpu", "Over unit")
    assert [[point["x"] for point in line] for line in plot["lines"]] == 10 * [[1000.01, 1000.02]]
    assert len(plot["legend"]) == 10 and plot["legend"][1].endswith("rate = 0.1, speed = 2")
    assert plot["lines"][1][0]["y"] == page.measure("turnaroundtime", 1)["quantiles"][0]["value"]
    assert "1000.01" in plot["ticks"][0]


def test_shares_and_small_numbers(page):
    seen = page.open(TWO_SPEEDS, "--set=unit=0.0001", "--sweep=rate=0.5,0.4")
    assert [float(row(seen, f"share in {name}")[1]) for name in ("0..1", "1..2")] == pytest.approx(
        [one["share"] for one in page.measure("population")["frequency"]], rel=1e-5)
    assert re.fullmatch(r"rate = 0.4, speed = 1: speed = 1: 0\.0001\d+ ± 0\.0000\d+",
                        figure(seen, "turnaroundtime at cpu", "Over rate")["tooltip"])


def test_cell_spaces(page):
    seen = page.open(EXAMPLES / "cells/watershed.ma", "--set=size=30", "--until=9000")
    assert [one["title"] for one in seen["figures"][:2]] == ["basin, plane 0", "basin, plane 1"]


def test_one_burning_cell_in_a_large_forest(page):
    seen = page.open(EXAMPLES / "cells/wildfire.ma", "--set=size=500", "--until=60000")
    assert seen["findings"] == ["At the end, the cells of forest range from 0 to 1."]
    assert [one["colours"] for one in seen["figures"] if one["title"] == "forest"] == [2, 2]


def test_a_failed_point_comes_first(page, hitwarp):
    done = hitwarp("run", EXAMPLES / "mm1.hit", "--method=analytical", "--sweep=rate=0.5,0.9,1.2",
                   "--report=report.html")
    assert done.returncode == 1
    page.browser.open(hitwarp.folder / "report.html")
    failure, level = page.look()["findings"]
    assert failure.startswith("A run failed, so results are missing: the network is overloaded")
    assert level.endswith("ranges from 2 with rate = 0.5 to 10 with rate = 0.9.")


def test_a_model_without_measures(page):
    assert page.open("word")["findings"] == ["The reported value is 9."]


def test_a_report_that_cannot_be_written_is_refused_before_the_run(hitwarp):
    done = hitwarp("run", "phold", "--until=1e12", "--report=none/report.html")
    assert done.returncode == 3 and "cannot write 'none/report.html'" in done.stderr
