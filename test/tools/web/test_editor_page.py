"""Runs the editor's page in Chromium against `hitwarp edit`. The tests are the *.spec.ts here."""
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent


@pytest.mark.xdist_group("editor")
@pytest.mark.parametrize("spec", sorted(path.name for path in HERE.glob("*.spec.ts")))
def test_in_a_browser(hitwarp, spec):
    web = hitwarp.build / "tools/editor/web"
    if not (web / "page/index.html").exists():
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


def test_the_lock_file_names_no_registry(hitwarp):
    packages = json.loads((hitwarp.root / "tools/web/package-lock.json").read_text())["packages"]
    assert [name for name, package in packages.items()
            if name and ("resolved" in package or "integrity" not in package)] == []
