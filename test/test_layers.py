"""Includes point down only, and the layers keep out of each other's business."""
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
LAYERS = ["lib", "oopdes", "hit", "models", "hislang", "tools"]


def includes(layer):
    found = [(path.relative_to(ROOT), name)
             for path in (ROOT / layer).glob("**/*.[ch]pp")
             for name in re.findall(r'^#include (["<].*)[">]', path.read_text(), re.M)]
    assert found
    return found


@pytest.mark.parametrize("layer", LAYERS)
def test_includes_point_down(layer):
    allowed = LAYERS[:LAYERS.index(layer) + 1]
    assert [(path, name) for path, name in includes(layer)
            if name.startswith('"') and name[1:].split("/")[0] not in allowed
            and not name.endswith(".hit.hpp")] == []  # an example's own translation


def test_hit_never_hears_of_protocols_threads_or_sockets():
    foreign = re.compile(r"oopdes/(protocol|net)/|<(thread|mutex|atomic|zmq|sys/)")
    assert [(path, name) for path, name in includes("hit") if foreign.search(name)] == []
