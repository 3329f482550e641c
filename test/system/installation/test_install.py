"""An installation works from any prefix, with no checkout in sight."""
import json
import shutil
import subprocess
from urllib.request import ProxyHandler, build_opener

from network import require


def test_an_installed_command_translates_and_runs(hitwarp, installed):
    require("unshare")
    example = hitwarp.root / "models/examples/mm1.hit"
    model = hitwarp.write(example.read_text())
    script = 'mount -t tmpfs none "$0" && mount -t tmpfs none "$1" && shift && exec "$@"'
    printed = subprocess.check_output(
        ["unshare", "--mount", "sh", "-c", script, hitwarp.build, hitwarp.root, "env",
         f"HITWARP_CACHE={hitwarp.folder}", installed / "bin/hitwarp", "run", model,
         "--until", "5000", "--nodes", "2", "--format", "json"], cwd=hitwarp.folder)
    assert json.loads(printed)["results"] == hitwarp.simulate(example, "--until", "5000")["results"]


def test_an_installed_editor_finds_its_module(hitwarp, installed):
    with subprocess.Popen([installed / "bin/hitwarp", "edit", "--no-browser", "--port", "0"],
                          cwd=hitwarp.folder, stdout=subprocess.PIPE, text=True) as editor:
        try:
            address = editor.stdout.readline().strip()
            answer = build_opener(ProxyHandler({})).open(address + "api/start", b"{}", timeout=60)
            assert json.load(answer)["files"] == []
        finally:
            editor.kill()


def test_only_the_editor_misses_its_module(hitwarp, installed):
    command = hitwarp.folder / "bin/hitwarp"
    command.parent.mkdir()
    shutil.copy(installed / "bin/hitwarp", command)
    subprocess.run([command, "--version"], check=True)
    done = subprocess.run([command, "edit", "--no-browser", "--port", "0"], cwd=hitwarp.folder,
                          capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (3, "")
    assert "the editor needs Hitwarp's module for HTTP" in done.stderr
    assert "libhitwarp-http-" in done.stderr
