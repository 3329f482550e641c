"""Runs clang-tidy on every C++ file, but not again on one whose inputs it has passed before.

Nearly all its time goes into headers, so the files that the build compiles together are checked as
one text. If that fails they are checked one by one, which gives the right places.
"""
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

TIDY = "clang-tidy-19"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hitwarp-tidy"
# These differ between builds, or are for GCC alone.
DROPPED = ("-Werror", "-Wno-restrict", "-fdiagnostics-color")


def output_of(command: list[str], folder: Path = Path()) -> str:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def flags_by_file(build: Path) -> dict[Path, list[str]]:
    flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        first = next(i for i, word in enumerate(words) if word.startswith("-"))
        kept = [word for word in words[first:words.index("-MD")] if not word.startswith(DROPPED)]
        flags[(build / entry["file"]).resolve()] = kept
    return flags


@cache
def digest_of(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def key_of(source: str, flags: list[str], build: Path, version: str) -> str:
    rule = output_of(["clang++-19", "-M", "-w", *flags, source], build)
    inputs = shlex.split(rule.replace("\\\n", " "))[1:]
    key = hashlib.sha256(repr((version, source, flags)).encode())
    for path in [*sorted(Path().glob("**/.clang-tidy")), *(build / name for name in inputs)]:
        key.update(digest_of(path))
    return key.hexdigest()


def is_clean(name: str, flags: list[str], build: Path, version: str, reports: bool = True) -> bool:
    source = os.path.relpath(name, build)
    mark = CACHE / key_of(source, flags, build, version)
    if mark.exists():
        return True
    done = subprocess.run([TIDY, "--quiet", source, "--", *flags], cwd=build, text=True,
                          capture_output=True)
    if done.returncode != 0:
        if reports:
            print(done.stdout or done.stderr, flush=True)
        return False
    mark.touch()
    return True


def members_of(unit: Path) -> list[str]:
    text = unit.read_text()
    if not text.startswith("// The sources of one folder"):
        return []
    return re.findall(r'#include "(.*)"', text)


def joined(unit: Path) -> str:
    """Some checks look at the main file alone, so the text itself is put together."""
    path = unit.with_suffix(".joined.cpp")
    path.write_text("".join(Path(name).read_text() for name in members_of(unit)))
    return str(path)


def main() -> int:
    build = Path(sys.argv[1])
    CACHE.mkdir(parents=True, exist_ok=True)
    flags = flags_by_file(build)
    folders = [unit for unit in flags if members_of(unit)]
    flags |= {Path(name).resolve(): flags[unit] for unit in folders for name in members_of(unit)}
    usual = flags[Path("tools/command/main.cpp").resolve()]  # for files that Meson does not build
    # The programs of past releases must stay as they are.
    names = sys.argv[2:] or output_of(["git", "ls-files", "--cached", "--others",
                                       "--exclude-standard", "*.cpp",
                                       ":!test/system/released/programs"]).split()
    version = output_of([TIDY, "--version"]).split("\n")[0]

    def check_folder(unit: Path) -> list[str]:
        is_wanted = set(members_of(unit)) <= set(names)
        is_good = is_wanted and is_clean(joined(unit), flags[unit], build, version, reports=False)
        return members_of(unit) if is_good else []

    def check(name: str) -> bool:
        return name in clean or is_clean(name, flags.get(Path(name).resolve(), usual), build,
                                         version)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        clean = {name for members in pool.map(check_folder, folders) for name in members}
        results = list(pool.map(check, names))
    print(f"{sum(results)} of {len(results)} files are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
