"""Opens the report of a run in a browser."""
import shutil
import subprocess
from pathlib import Path

import pytest
from browser import Browser

PROBE = Path(__file__).with_name("probe.js").read_text()


class Page:
    def __init__(self, browser, hitwarp):
        self.browser = browser
        self.hitwarp = hitwarp
        self.results = []

    def open(self, *arguments, **screen):
        """Checks that the report changes no result."""
        self.results = self.hitwarp.simulate(*arguments, "--report=report.html")["results"]
        assert self.results == self.hitwarp.simulate(*arguments)["results"]
        self.browser.emulate(**screen)
        self.browser.open(self.hitwarp.folder / "report.html")
        return self.look()

    def look(self):
        """Checks that the page is sound, and returns what probe.js sees."""
        seen = self.browser.value_of(PROBE)
        assert self.browser.problems == [] and seen["faults"] == []
        return seen

    def measure(self, stream, result=0):
        return next(one for one in self.results[result]["measures"] if one["stream"] == stream)

    def printed(self):
        """The words on each sheet, those within plots included."""
        if not shutil.which("pdftotext"):
            pytest.skip("needs poppler-utils")
        pdf = self.hitwarp.write(self.browser.pdf(), "report.pdf")
        assert "(A4)" in subprocess.check_output(["pdfinfo", pdf], text=True)
        text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
        return [" ".join(sheet.split()) for sheet in text.split("\f")[:-1]]


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    if not shutil.which("chromium"):
        pytest.skip("needs chromium")
    running = Browser(tmp_path_factory.mktemp("profile"))
    yield running
    running.close()


@pytest.fixture
def page(browser, hitwarp):
    browser.problems.clear()
    return Page(browser, hitwarp)
