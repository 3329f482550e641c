import json
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent


class Runs:
    """Starts the command, or the C++ program `survivor`, with files for all that a run says."""

    def __init__(self, hitwarp):
        self.hitwarp = hitwarp
        self.folder = hitwarp.folder
        self.snapshot = hitwarp.folder / "kept"
        for name in ("shops.hit", "prices.csv"):
            shutil.copy(HERE / name, self.folder)
        for path in (hitwarp.root / "models/examples/cells").iterdir():
            shutil.copy(path, self.folder)

    def start(self, *arguments, **options):
        words = [*map(str, arguments)]
        command = ([self.hitwarp.build / "test/survivor", *words[1:]] if words[0] == "survivor"
                   else [self.hitwarp.program, "run", *words])
        self.hitwarp.started.append(subprocess.Popen(
            [*command, "--format", "json", "--output", "lines"], cwd=self.folder, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options))
        return self.hitwarp.started[-1]

    def end_of(self, run):
        """All that must be as in a straight run. It keeps the rest in `run` and `errors`."""
        printed, self.errors = run.communicate(timeout=300)
        assert run.returncode == 0, self.errors
        report = json.loads(printed)
        self.run = report.pop("run")
        files = [self.folder / name for name in ("lines", "trace")]
        return report, [path.read_bytes() for path in files if path.exists()]

    def finish(self, *arguments):
        return self.end_of(self.start(*arguments))

    def refusal(self, *arguments):
        run = self.start(*arguments)
        errors = run.communicate(timeout=300)[1]
        assert run.returncode == 2, errors
        return errors


@pytest.fixture
def runs(hitwarp):
    return Runs(hitwarp)
