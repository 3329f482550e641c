"""Runs the C++ tests, one source file at a time."""
import subprocess
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parent
FILES = sorted(str(path.relative_to(FOLDER)) for path in FOLDER.glob("**/*_test.cpp"))


def run_units(hitwarp, *filters):
    done = subprocess.run([hitwarp.build / "test/unit_tests", *filters], timeout=900, text=True,
                          capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "test cases: 0 " not in " ".join(done.stdout.split()), "the file is not built"


@pytest.mark.sanitized
@pytest.mark.parametrize("file", FILES)
def test_units(hitwarp, file):
    filters = [f"--source-file=*/{file}", "--test-suite-exclude=long"]
    # The seeded cluster has one thread, so ThreadSanitizer would spend minutes on it in vain.
    if "-fsanitize=thread" in hitwarp.toolchain("compile_arguments"):
        filters.append("--test-case-exclude=*in a seeded cluster,*every other exact protocol*")
    run_units(hitwarp, *filters)


def test_long_units(hitwarp):
    run_units(hitwarp, "--test-suite=long")
