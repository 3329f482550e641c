"""An installation works from any prefix, with no checkout in sight."""
import json
import subprocess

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
