"""Random spaces give what a plain simulator gives, however they are run."""
import os

import pytest
from plain_cells import Space

UNTIL = 14
WAYS = [["--vectors=off"], ["--blocks=5"], ["--lsms=2"], ["--verify-rollback", "--blocks=2"],
        ["--lsms=3", "--blocks=7", "--protocol=timewarp", "--checkpoint-interval=2"]]


def outputs_in(trace):
    for time, _, cell, _, what in (line.split("\t") for line in trace.splitlines()):
        port, value = what.split()
        position = tuple(map(int, cell[len("top.s("):-1].split(",")))
        yield int(time), position, port[len("out_"):], None if value == "?" else float(value)


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.sanitized] * (seed < 12))
                                  for seed in range(int(os.environ.get("HITWARP_SEEDS", 60)))])
def test_random_space(hitwarp, seed):
    space = Space(seed)
    model = hitwarp.write(space.text(), "s.ma")
    hitwarp.write(space.initial_values(), "s.val")

    def run(*options):
        report = hitwarp.simulate(model, f"--until={UNTIL}", f"--quantum={space.quantum}",
                                  "--trace=trace.txt", *options)
        return report["results"][0], (hitwarp.folder / "trace.txt").read_text()

    outputs, values, evaluations = space.run(UNTIL)
    result, trace = first = run()
    assert sorted(outputs_in(trace), key=lambda output: output[:3]) == outputs
    assert {"": result["spaces"]["s"]["cells"], **result["spaces"]["s"].get("ports", {})} == values
    assert result["values"]["evaluations"] == evaluations
    for options in WAYS:
        assert run(*options) == first, options
