"""The report page, as a browser shows it."""
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[3] / "models/examples"
PAPER = [EXAMPLES / "central_server.hit", "--until=1500"]

# It runs after the page's own scripts, and leaves what it finds in the title.
PROBE = """<script>
const inked = canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
    .data.some(byte => byte > 0);
addEventListener("load", () => document.title = JSON.stringify({
    plots: [...document.querySelectorAll("figure")].map(
        one => [one.firstChild.firstChild.data.trim(), inked(one.querySelector("canvas"))]),
    images: [...document.images].map(one => one.naturalWidth > 0 && decodeURIComponent(one.src)),
    headings: [...document.querySelectorAll("h2")].map(heading => heading.textContent),
    requests: performance.getEntriesByType("resource").map(entry => entry.name),
    text: document.body.innerText}));
</script>"""

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")


def opened(hitwarp, *arguments):
    """Checks that the report changes no result and is sound. Returns what it shows."""
    results = hitwarp.simulate(*arguments, "--report=report.html")["results"]
    assert results == hitwarp.simulate(*arguments)["results"]
    page = hitwarp.write((hitwarp.folder / "report.html").read_text() + PROBE, "probed.html")
    done = subprocess.run(
        ["chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={hitwarp.folder / 'profile'}",
         *["--no-sandbox"] * (os.geteuid() == 0), "--enable-logging=stderr", "--dump-dom",
         page.as_uri()], capture_output=True, text=True, timeout=120, check=True)
    # The page's policy forbids every request, and a forbidden one shows on the console.
    assert "CONSOLE" not in done.stderr, done.stderr
    shown = json.loads(html.unescape(re.search("<title>(.*?)</title>", done.stdout)[1]))
    assert shown["requests"] == [] and all(shown["images"])
    assert shown["plots"] and all(is_drawn for _, is_drawn in shown["plots"])
    return {**shown, "plots": [title for title, _ in shown["plots"]]}


def test_the_papers_model_under_time_warp(hitwarp):
    shown = opened(hitwarp, *PAPER, "--lsms=2")
    assert shown["headings"] == ["The model", "Measures", "Histograms", "Warm-up",
                                 "How the run went"]
    assert {"GVT over wall time", "Rollbacks", "Time split"} <= set(shown["plots"])
    assert re.search(r"busy \d+%, [\d.]+ waiting", shown["images"][0])


def test_a_sweep_with_text_that_looks_like_html(hitwarp):
    text = "</script><!--<img src=//nowhere.invalid onerror=alert(1)>"
    model = hitwarp.write('CONSTANT label : TEXT DEFAULT "";\n' + (EXAMPLES / "mm1.hit").read_text()
                          .replace("START MODELTIME 1000", "START AUTO"), "<b>mm1.hit")
    shown = opened(hitwarp, model, "--until=2e4", "--sweep=rate=0.5,0.8", "--replications=3",
                   "--set", f"label={text}", "--lsms=2")
    assert shown["headings"][0] == "Over rate" and "population at cpu" in shown["plots"]
    assert f"label = {text}" in shown["text"] and shown["text"].startswith("<b>mm1.hit")
    assert "busy 5" in shown["images"][0] or "busy 4" in shown["images"][0]


def test_cell_spaces(hitwarp):
    shown = opened(hitwarp, EXAMPLES / "cells/watershed.ma", "--set=size=30", "--until=9000")
    assert shown["plots"][:2] == ["basin, plane 0", "basin, plane 1"]


def test_a_report_that_cannot_be_written_is_refused_before_the_run(hitwarp):
    done = hitwarp("run", "phold", "--until=1e12", "--report=none/report.html")
    assert done.returncode == 3 and "cannot write 'none/report.html'" in done.stderr
