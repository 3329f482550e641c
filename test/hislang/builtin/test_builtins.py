"""A built-in that is added to the list, and that the solvers do not handle, fails to compile."""
import json
import shlex
import subprocess

import pytest

LIST = "hislang/builtin/builtins.hpp"


@pytest.mark.parametrize("source, additions", [
    ("code/operations.cpp", {"FUNCTIONS": 'X(novel, pure, "hs::sin", "")'}),
    ("code/laws.cpp", {"DISTRIBUTIONS": 'X(novel, "")'}),
    ("solve/system/system.cpp", {"CONTROL_PROCEDURES": 'X(novel, schedule, "")',
                                 "STANDARD_TYPES": 'X(novel, "", "")'}),
    ("solve/numerical/passive.cpp", {"STANDARD_SERVICES": 'X(counter, novel, "")'}),
])
def test_an_entry_that_is_not_handled(hitwarp, source, additions):
    text = (hitwarp.root / LIST).read_text()
    for name, entry in additions.items():
        text = text.replace(f"#define HISLANG_{name}(X)", f"#define HISLANG_{name}(X) {entry}")
    hitwarp.write(text, LIST)
    commands = json.loads((hitwarp.build / "compile_commands.json").read_text())
    command = next(it["command"] for it in commands if it["output"].startswith("tools/hitwarp"))
    flags = [word for word in shlex.split(command) if word.startswith(("-I", "-std", "-Werror="))]
    done = subprocess.run([*hitwarp.toolchain("compiler"), f"-I{hitwarp.folder}", *flags,
                           "-fsyntax-only", hitwarp.root / "hislang" / source],
                          cwd=hitwarp.build, capture_output=True, text=True)
    errors = [line for line in done.stderr.splitlines() if "error:" in line]
    assert done.returncode != 0 and len(errors) >= len(additions), done.stderr
    assert all("novel" in line and "not handled" in line for line in errors), done.stderr
