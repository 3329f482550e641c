"""What the end-to-end tests share: the built command, and a way to run it."""
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("HITWARP_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "tools" / "hitwarp"

# Compiled models stay with the build, so that a second run of the tests is quick.
os.environ.setdefault("HITWARP_CACHE", str(BUILD / "cache"))
# Most test runs are too short to gain from several LSMs, and are meant to use them all the same.
os.environ["HITWARP_ALL_LSMS"] = "1"


class Hitwarp:
    root = ROOT
    build = BUILD
    program = PROGRAM

    def __init__(self, folder):
        self.folder = folder
        self.started = []

    def __call__(self, *arguments, **options):
        command = [str(PROGRAM), *map(str, arguments)]
        options.setdefault("cwd", self.folder)
        return subprocess.run(command, capture_output=True, text=True, errors="replace",
                              timeout=300, **options)

    def start(self, *arguments, prefix=(), **options):
        """Starts the command in the background. It is ended with the test."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        command = [*prefix, str(PROGRAM), *map(str, arguments)]
        self.started.append(subprocess.Popen(command, cwd=self.folder, text=True, **options))
        return self.started[-1]

    @staticmethod
    def toolchain(name):
        """A list of words from the settings with which the command compiles models."""
        text = (BUILD / "tools" / "toolchain.hpp").read_text()
        return json.loads("[" + re.search(rf" {name} = \{{(.*)\}};", text)[1] + "]")

    def write(self, text, name="model.hit"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def simulate(self, model, *options):
        """Runs a model that must succeed. Returns its JSON, with "lines" and "stderr" added."""
        lines = self.folder / "lines.txt"
        done = self("run", model, "--format", "json", "--output", lines, *options)
        assert done.returncode == 0, done.stderr
        report = json.loads(done.stdout)
        return {**report, "lines": lines.read_text().split("\n")[:-1], "stderr": done.stderr}


@pytest.fixture
def hitwarp(tmp_path):
    command = Hitwarp(tmp_path)
    yield command
    for process in command.started:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The prefix of an installation that has been moved to an awkward place."""
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--quiet",
                    "--destdir", folder], check=True)
    return next(folder.glob("**/bin")).parent.rename(folder / "it's \"here\", $now")


class Package:
    """An installation, as a user's build sees it."""

    def __init__(self, prefix):
        self.prefix = prefix
        folders = [str(next(prefix.glob("**/pkgconfig"))), os.environ.get("PKG_CONFIG_PATH", "")]
        self.environment = {**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}",
                            "PKG_CONFIG_PATH": ":".join(folders)}

    def succeed(self, *command, **options):
        done = subprocess.run(command, capture_output=True, text=True, timeout=300,
                              env=self.environment, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def compile(self, source, folder, *options):
        """Makes a program in `folder`, with the flags of hitwarp.pc and no others of ours."""
        flags = shlex.split(self.succeed("pkg-config", "--cflags", "--libs", "hitwarp"))
        program = folder / source.stem
        self.succeed(*Hitwarp.toolchain("compiler"), "-std=c++20", "-O1", *options, source, *flags,
                     "-o", program, cwd=folder)
        return program


@pytest.fixture(scope="session")
def package(installed, tmp_path_factory):
    """Another copy, since pkg-config cannot pass quotes and dollars on."""
    prefix = shutil.copytree(installed, tmp_path_factory.mktemp("package") / "prefix")
    assert "${pcfiledir}" in next(prefix.glob("**/hitwarp.pc")).read_text(), \
        "run: meson configure build -Dpkgconfig.relocatable=true"
    return Package(prefix)
