"""Logs, pictures and formats of a .ma model, and the examples."""
import csv
import struct
import zlib
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[3] / "models/examples/cells"


@pytest.fixture
def wave(hitwarp, space):
    """A 1 that spreads down, a row every 100 ms, beside a column that is undefined."""
    return hitwarp.write(space("1 100 {(0,0) = 0 and (-1,0) = 1}", "{(0,0)} 0 {t}", dim="(3,2)",
                               neighbors="s(0,0) s(-1,0)", initialRowValue="0 1? 1 0? 2 0?"),
                         "w.ma")


def predicted(kind, left, up, corner):
    paeth = min([left, up, corner], key=lambda value: abs(left + up - corner - value))
    return [0, left, up, (left + up) // 2, paeth][kind]


def colours(path, rows, columns):
    """Of the middle of each cell."""
    data, packed, at = path.read_bytes(), b"", 8
    width, height, depth, kind = struct.unpack(">IIBB", data[16:26])
    assert data.startswith(b"\x89PNG") and (depth, kind) == (8, 2)
    while at < len(data):
        size, name = struct.unpack(">I4s", data[at:at + 8])
        packed += data[at + 8:at + 8 + size] * (name == b"IDAT")
        at += size + 12
    raw, lines = zlib.decompress(packed), [[0] * (3 * width + 3)]
    for start in range(0, len(raw), 3 * width + 1):
        line, above = [0, 0, 0], lines[-1]
        for i, byte in enumerate(raw[start + 1:start + 1 + 3 * width]):
            line.append((byte + predicted(raw[start], line[i], above[i + 3], above[i])) % 256)
        lines.append(line)
    return [tuple(lines[1 + height * (2 * y + 1) // (2 * rows)][3 + 3 * x:6 + 3 * x])
            for y in range(rows) for x in (width * (2 * c + 1) // (2 * columns)
                                           for c in range(columns))]


def test_the_log_and_the_frames_do_not_depend_on_the_mapping(hitwarp, wave):
    def files(name, *options):
        hitwarp.simulate(wave, f"--log={name}.log", f"--frame-folder={name}",
                         "--frame-interval=150", "--frames=00:00:01:000", *options)
        frames = {path.name: path.read_bytes() for path in (hitwarp.folder / name).iterdir()}
        return (hitwarp.folder / f"{name}.log").read_text().splitlines(), frames

    log, frames = first = files("a")
    assert log[1] == "0 / L / Y / 00:00:00:000:0 / s(0,1)(03) / out /            ? / s(01)"
    assert log[6:] == ["0 / L / Y / 00:00:00:100:0 / s(1,0)(04) / out /      1.00000 / s(01)",
                       "0 / L / Y / 00:00:00:200:0 / s(2,0)(06) / out /      1.00000 / s(01)"]
    assert sorted(frames) == [f"s-{time:09}.png" for time in [*range(0, 1000, 150), 1000]]
    assert files("b", "--lsms=3", "--protocol=timewarp") == files("c", "--nodes=2") == first


@pytest.mark.parametrize("palette", ["[0;1] 0 0 255\r\n[1;1] 255 0 0",
                                     "VALIDSAVEDFILE\n0,0,255\n255,0,0\n-0.5,0.5\n0.5,1.5\n"])
def test_a_frame_has_the_colours_of_the_palette(hitwarp, wave, palette):
    hitwarp.write(palette.replace("[0;1]", "[0;0.9]"), "w.pal")
    hitwarp.simulate(wave, "--frames=100", "--palette=W.PAL")
    red, blue, grey = (255, 0, 0), (0, 0, 255), (160, 160, 160)
    assert colours(hitwarp.folder / "s-000000100.png", 3, 2) == [red, grey, red, grey, blue, grey]


def test_table_and_csv(hitwarp, wave):
    table = hitwarp("run", wave, "--until=100").stdout
    assert "s, 3 x 2 cells: from 0 to 1, mean 0.6667, 3 undefined\n1 ?\n1 ?\n0 ?\n" in table
    rows = csv.DictReader(hitwarp("run", wave, "--until=100", "--format=csv").stdout.splitlines())
    assert [(row["x0"], row["x1"], row["value"]) for row in rows if row["object"] == "s"][3:5] == [
        ("1", "1", ""), ("2", "0", "0")]


def cells_of(hitwarp, name, *options):
    results = hitwarp.simulate(EXAMPLES / name, *options)["results"]
    for more in [["--lsms=2"], ["--lsms=2", "--blocks=4"], ["--nodes=2"], ["--vectors=off"]]:
        assert hitwarp.simulate(EXAMPLES / name, *options, *more)["results"] == results, more
    return next(iter(results[0]["spaces"].values()))["cells"]


def test_the_wildfire_runs_with_the_wind(hitwarp):
    cells = cells_of(hitwarp, "wildfire.ma", "--set=size=41")
    assert min(cells) == cells[20 * 41 + 20] == 1
    assert cells[40] == pytest.approx(1 + 20 * 1.18)
    assert cells[40 * 41] > 10 * cells[40]


def test_the_watershed_keeps_its_rain(hitwarp):
    depths = cells_of(hitwarp, "watershed.ma", "--set=size=40", "--set=seepage=0", "--until=60000",
                      "--tolerance=0")[::2]
    assert sum(depths) == pytest.approx(40 * 40 * 60 * 0.0001, rel=1e-6)
    assert min(depths) > 0 and max(depths) > 5 * min(depths)


def test_life_follows_conways_rule(hitwarp):
    before, after = (cells_of(hitwarp, "life.ma", "--set=size=70", f"--until={time}")
                     for time in [500, 600])
    for cell, is_alive in enumerate(before):
        count = sum(before[(cell // 70 + y) % 70 * 70 + (cell + x) % 70]
                    for y in [-1, 0, 1] for x in [-1, 0, 1]) - is_alive
        assert after[cell] == (count == 3 or count == 2 and is_alive)
    assert 500 < sum(after) < 2000
