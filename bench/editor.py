"""How long `hitwarp edit` takes from a keystroke to the problems and the picture on the screen."""
import json
import os
import re
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

import translation
from measure import HITWARP, Bench, table

SCRIPT = Path(__file__).with_name("keystrokes.mjs")
PACKAGES = Path("build/tools/editor/web/tree/node_modules")
TYPES = 312


def long_model(parts: int) -> str:
    return translation.model(types=translation.repeated(TYPES, translation.STATION),
                             parts=translation.repeated(parts, "s{n} : station{n};"))


def place_of_a_part(text: str) -> list[str]:
    """The name of the last model's first part, and the line and column at which that ends."""
    start = [*re.finditer(r"^TYPE \w+ MODEL", text, re.M)][-1].end()
    found = re.compile(r"^ *COMPONENT\s+(\w+)", re.M).search(text, start)
    assert found
    lines = text[:found.end()].split("\n")
    return [found[1], f"{len(lines)}:{len(lines[-1])}"]


def milliseconds(text: str, count: int) -> list[float]:
    environment = os.environ | {"NODE_PATH": str(PACKAGES.resolve()),
                                "HITWARP_CHROMIUM": shutil.which("chromium") or "chromium"}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.hit"
        path.write_text(text)
        with subprocess.Popen([HITWARP, "edit", path, "--no-browser"], stdout=subprocess.PIPE,
                              text=True) as server:
            try:
                assert server.stdout
                address = server.stdout.readline().strip()
                times: list[float] = json.loads(subprocess.check_output(
                    ["node", SCRIPT, address, *place_of_a_part(text), str(count)], env=environment))
                return times
            finally:
                server.terminate()


def keystrokes(bench: Bench) -> str:
    models = {f"`{path.name}`": path.read_text()
              for path in sorted(Path("models/examples").glob("*.hit"))}
    models |= {f"{TYPES} types, {parts + 2} parts in the picture": long_model(parts)
               for parts in (10, TYPES)}
    rows = []
    for name, text in models.items():
        times = milliseconds(text, 2 * bench.rounds)
        rows.append([name, f"{len(text.splitlines()):,}", f"{statistics.median(times):.0f} ms",
                     f"{max(times):.0f} ms"])
    return table(["model", "lines", "median", "slowest"], rows)
