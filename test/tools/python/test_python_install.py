"""pip installs the package from a git URL, in its isolated environment and with no index."""
import shutil
import subprocess
import sys

import build_backend
import pytest

SCRIPT = """
import importlib.metadata, pathlib, hitwarp
marker = pathlib.Path(hitwarp.__file__).with_name("py.typed")
print("Hitwarp", importlib.metadata.version("hitwarp"))
print(marker.relative_to(pathlib.Path.cwd()), marker.exists(), hitwarp.run("word")[0].values)
"""


def git_url(hitwarp):
    checkout = hitwarp.folder / "checkout"
    shutil.copytree(hitwarp.root / "tools/python", checkout / "tools/python")
    shutil.copy(hitwarp.root / "pyproject.toml", checkout)
    for words in ["init -q", "add .", "-c user.name=a -c user.email=a@localhost commit -qm a"]:
        subprocess.run(["git", *words.split()], cwd=checkout, check=True)
    return f"git+{checkout.as_uri()}"


@pytest.mark.parametrize("source", [
    git_url, lambda hitwarp: git_url(hitwarp) + "#subdirectory=tools/python",
    lambda hitwarp: build_backend.build_sdist(hitwarp.folder)], ids=["root", "folder", "sdist"])
def test_pip(hitwarp, monkeypatch, source):
    monkeypatch.setenv("PYTHONPATH", str(hitwarp.folder / "site"))
    subprocess.run([sys.executable, "-m", "pip", "--isolated", "install", "--quiet", "--no-index",
                    "--no-cache-dir", "--target", "site", source(hitwarp)], check=True)
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True) == (
        hitwarp("--version").stdout + "site/hitwarp/py.typed True {'value': 9}\n")
