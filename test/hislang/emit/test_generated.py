"""Random programs must compile, and give the same in sequence and scattered.

HITWARP_SEEDS is a number of seeds, or a range such as 100-199.
"""
import os
import re
import subprocess

import pytest

from generator import generate


def seeds():
    first, _, last = os.environ.get("HITWARP_SEEDS", "6").rpartition("-")
    return range(int(first or 1), int(last) + 1)


@pytest.mark.parametrize("seed", seeds())
def test_runs_agree(hitwarp, seed):
    model = hitwarp.write(generate(seed))
    traces = [hitwarp.folder / name for name in ("first.trace", "other.trace")]
    first = hitwarp.simulate(model, "--trace", traces[0])
    other = hitwarp.simulate(model, "--trace", traces[1], "--lsms", 3, "--map", "scatter")
    for part in ["results", "lines", "stderr"]:
        assert other[part] == first[part]
    lines = [trace.read_text().split("\n") for trace in traces]
    assert len(lines[0]) > 10
    assert lines[1] == lines[0]


def test_many_more_are_translated(hitwarp):
    for seed in range(1000, 1050):
        done = hitwarp("translate", hitwarp.write(generate(seed)))
        assert done.returncode == 0, (seed, done.stderr)


def compiler(hitwarp, cpp, *options):
    command = [*hitwarp.toolchain("compiler"), *hitwarp.toolchain("compile_arguments"),
               "-I", hitwarp.root, *options, "-x", "c++", "-"]
    done = subprocess.run(command, input=cpp, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout


def test_the_largest_types_compile(hitwarp):
    arrays = "ARRAY OF " * 16
    fields = ", ".join(f"f{i}" for i in range(199))
    parameters = ", ".join(f"p{i}" for i in range(99))
    records = "".join(f"TYPE r{i} RECORD; inner : r{i + 1}; END TYPE;" for i in range(30))
    done = hitwarp("translate", hitwarp.write(f"""{records}
        TYPE r30 RECORD; {fields} : REAL; last : {arrays} TEXT; END TYPE;
        TYPE m MODEL;
          TYPE s SERVICE ({parameters} : REAL; x : {arrays} r0) RESULT {arrays} r0;
          BEGIN writeln (x, x = x); RESULT x; END TYPE;
        END TYPE;"""))
    assert done.returncode == 0, done.stderr
    compiler(hitwarp, done.stdout, "-fsyntax-only")


def test_no_macro_is_left_as_a_name(hitwarp):
    defined = compiler(hitwarp, '#include "hislang/runtime/runtime.hpp"', "-E", "-dM")
    # A macro that stands for itself does no harm.
    macros = set(re.findall(r"^#define ([a-z][a-z0-9_]*)\b(?! \1$)", defined, re.M))
    assert "errno" in macros
    model = hitwarp.write("".join(f"PROCEDURE {name}; BEGIN END PROCEDURE;\n" for name in macros))
    done = hitwarp("translate", model)
    assert done.returncode == 0, done.stderr
    assert not macros & set(re.findall(r"\w+", done.stdout))
