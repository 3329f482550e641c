"""The language server with a real client, set up as the manual says."""
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

PARTS = """\
TYPE database COMPONENT;
  PROVIDE SERVICE fetch; END PROVIDE;
  TYPE fetch SERVICE;
  BEGIN
    hold (0.1);
  END TYPE fetch;
END TYPE database;
"""
# The emoji is two units for the protocol, and four bytes for Neovim.
SHOP = """\
%COPY "my parts/teile für.hit"
% Visits per second.
CONSTANT rate : REAL DEFAULT 2;
TYPE shop MODEL;
  TYPE visit SERVICE;
  BEGIN
    writeln ("é😀"); store.fetch;
  END TYPE visit;
  COMPONENT store : database;
BEGIN
  writeln ("é😀"); CREATE 1 PROCESS visit EVERY negexp (rate);
END TYPE shop;
"""


def use_neovim(hitwarp):
    script = Path(__file__).with_name("neovim.lua")
    homes = {f"XDG_{kind}_HOME": str(hitwarp.folder / ".home") for kind in ["CACHE", "STATE"]}
    done = subprocess.run(
        ["nvim", "--headless", "--clean", "-n", "--cmd",
         f"set runtimepath^={hitwarp.root}/tools/plugins/vim", "-S", script],
        cwd=hitwarp.folder, env={**os.environ, **homes, "HITWARP": str(hitwarp.program)},
        stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return json.loads((hitwarp.folder / "seen.json").read_text())


@pytest.mark.skipif(not shutil.which("nvim"), reason="needs nvim")
@pytest.mark.parametrize("line_end", ["\n", "\r\n"], ids=["lf", "crlf"])
def test_a_model_is_edited_in_neovim(hitwarp, line_end):
    parts = hitwarp.write(PARTS.replace("\n", line_end), "my parts/teile für.hit")
    untidy = SHOP.replace("(rate)", "(raet)").replace("\n  ", "\n").replace("CREATE", "create")
    shop = hitwarp.write(untidy.replace("\n", line_end), "shop.hit")
    seen = use_neovim(hitwarp)

    assert seen["diagnostic"] == ["raet", "unknown name 'raet'; did you mean 'rate'?"]
    assert seen["completion"] == ["fetch"]
    assert "rate : REAL" in seen["hover"] and "Visits per second." in seen["hover"]
    assert seen["definition"] == [parts.name, 3, "fetch"]
    assert sorted(place[:3] for place in seen["references"]) == [
        ["shop.hit", 7, 29], [parts.name, 2, 19], [parts.name, 3, 8], [parts.name, 6, 12]]
    assert [text.split()[1] for *_, text in seen["outline"]] == ["rate", "shop", "visit", "store"]
    for path, text in [(parts, PARTS), (shop, SHOP)]:
        expected = text.replace("fetch", "look_up").replace("\n", line_end)
        assert path.read_bytes() == expected.encode()
