"""Folders depend on each other in one direction only, by includes and by what they link."""
import graphlib
import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
LAYERS = ["lib", "oopdes", "hit", "models", "hislang", "tools"]
SOURCES = [path.relative_to(ROOT) for layer in LAYERS
           for path in (ROOT / layer).glob("**/*.[ch]pp")]
# Standing in for the system's own functions is their job, so all code calls into them.
STAND_INS = re.compile(r"_Z(n[wa]|d[la])|__wrap_")


def is_forwarder(path):
    return (ROOT / path).read_text().startswith("// Kept for programs")


def includes_of(path):
    return re.findall(r'^#include (["<].*)[">]', (ROOT / path).read_text(), re.M)


def included_files():
    """Pairs of files. What the build makes, such as an example's translation, has no folder."""
    return [(path, Path(name[1:])) for path in SOURCES if not is_forwarder(path)
            for name in includes_of(path) if name[0] == '"' and (ROOT / name[1:]).exists()]


def first_source_in(unit):
    """A folder that is compiled as one file goes by the name of its first."""
    if unit.read_text().startswith("// The sources of one folder"):
        return Path(includes_of(unit)[0][1:])
    return unit.relative_to(ROOT) if unit.is_relative_to(ROOT) else None


def linked_files(build):
    """Pairs of sources, the first of which uses a symbol that only the second defines."""
    defined, used = {}, []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = first_source_in((build / entry["file"]).resolve())
        # An example is a user's program, and may hold a translated model.
        if source not in SOURCES or "examples" in source.parts:
            continue
        symbols = subprocess.check_output(["nm", "-P", "-g", build / entry["output"]], text=True)
        for name, kind, *_ in map(str.split, symbols.splitlines()):
            if kind in "TDBR" and not STAND_INS.match(name):
                defined[name] = source
            elif kind == "U":
                used.append((source, name))
    return [(source, defined[name]) for source, name in used if name in defined]


@pytest.fixture
def dependencies(hitwarp):
    linked = linked_files(hitwarp.build)
    assert ("oopdes", "oopdes/run") in {(str(a.parent), str(b.parent)) for a, b in linked}
    return included_files() + linked


def test_dependencies_point_down(dependencies):
    assert [(user, used) for user, used in dependencies
            if LAYERS.index(used.parts[0]) > LAYERS.index(user.parts[0])] == []


def test_no_folders_depend_on_each_other(dependencies):
    reasons = defaultdict(dict)
    for user, used in dependencies:
        if user.parent != used.parent:
            reasons[user.parent][used.parent] = f"{user} needs {used}"
    try:
        graphlib.TopologicalSorter(reasons).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        pytest.fail("\n".join(reasons[user][used] for used, user in zip(cycle, cycle[1:])))


def test_nothing_here_includes_a_forwarder():
    assert [(user, used) for user, used in included_files() if is_forwarder(used)] == []


def test_hit_never_hears_of_protocols_threads_or_sockets():
    foreign = re.compile(r"oopdes/(protocol|parallel|net|engine)/|<(thread|mutex|atomic|zmq|sys/)")
    assert [(path, name) for path in SOURCES if path.parts[0] == "hit"
            for name in includes_of(path) if foreign.search(name)] == []


def test_the_map_of_the_architecture_has_every_folder():
    page = (ROOT / "docs/architecture.md").read_text()
    mapped = set(re.findall(r"^\| `([a-z/]+)/`", page, re.M))
    folders = {str(path.parent) for path in SOURCES if not is_forwarder(path)
               and "examples" not in path.parts[:-2]}
    assert folders - mapped == set()
    assert [folder for folder in mapped if not (ROOT / folder).is_dir()] == []


def test_the_tests_mirror_the_tree():
    own = {"cases", "support", "system"}
    folders = {path.parent.relative_to(ROOT / "test") for path in ROOT.glob("test/*/**/*.*")
               if "__pycache__" not in path.parts}
    assert [folder for folder in folders
            if folder.parts[0] not in own and not (ROOT / folder).is_dir()] == []
