"""Runs the editor's page in Chromium against `hitwarp edit`. The tests are the *.spec.ts here."""
import http.client
import json
import os
import shutil
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest

HERE = Path(__file__).resolve().parent


def has_page(hitwarp):
    return b"The editor needs JavaScript" in hitwarp.program.read_bytes()


@pytest.mark.parametrize("spec", sorted(path.name for path in HERE.glob("*.spec.ts")))
def test_in_a_browser(hitwarp, spec):
    web = hitwarp.build / "tools/editor/web"
    if not has_page(hitwarp):
        pytest.skip("needs a build with -Deditor=enabled")
    if not shutil.which("chromium"):
        pytest.skip("needs chromium")
    packages = web / "tree/node_modules"
    environment = {**os.environ, "NODE_PATH": str(packages), "PWTEST_CACHE_DIR": str(web / "cache"),
                   "HITWARP_PROGRAM": str(hitwarp.program),
                   "HITWARP_CHROMIUM": shutil.which("chromium"),
                   "HITWARP_TEST_OUTPUT": str(hitwarp.folder / "output")}
    done = subprocess.run([packages / ".bin/playwright", "test", spec], cwd=HERE, env=environment,
                          capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.sanitized
def test_the_page_is_served_or_its_lack_explained(hitwarp):
    server = hitwarp.start("edit", "--no-browser", "--port", "0")
    address = urlsplit(server.stdout.readline().strip())
    connection = http.client.HTTPConnection(address.netloc, timeout=60)
    connection.request("GET", address.path)
    text = connection.getresponse().read().decode()
    if has_page(hitwarp):
        assert "<script" in text and "//" not in text
    else:
        assert "tools/edit" in text and text in server.stderr.readline()


def test_the_lock_file_names_no_registry(hitwarp):
    packages = json.loads((hitwarp.root / "tools/web/package-lock.json").read_text())["packages"]
    assert [name for name, package in packages.items()
            if name and ("resolved" in package or "integrity" not in package)] == []
