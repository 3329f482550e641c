"""The installed headers are those of one list, which the includes and the manual agree with."""
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
LISTS = (ROOT / "tools/packaging/headers/meson.build").read_text()


def listed(name):
    text = re.search(rf"^{name} = .*?[\]}}]", LISTS, re.M | re.S)[0]
    return re.findall(r"'(\S+\.hpp)'[,\]]", text)


def with_all_included(headers):
    found, pending = set(), list(headers)
    while pending:
        if (header := pending.pop()) not in found:
            found.add(header)
            pending += re.findall(r'^#include "(.*)"', (ROOT / header).read_text(), re.M)
    return found


def test_the_list_has_what_is_needed_and_no_more():
    needed = with_all_included([*listed("public_headers"), *listed("moved_headers"),
                                "hislang/runtime/runtime.hpp"])
    assert needed == {*listed("public_headers"), *listed("inner_headers")}


def test_the_manual_names_the_public_headers():
    page = (ROOT / "docs/embedding.md").read_text()
    assert sorted(re.findall(r"^\| `(\S+\.hpp)`", page, re.M)) == listed("public_headers")
    for page in ROOT.glob("docs/*.md"):
        included = re.findall(r'^#include "(\S+(?<!\.hit)\.hpp)"', page.read_text(), re.M)
        assert set(included) <= set(listed("public_headers")), page


def test_every_installed_header_compiles_without_a_warning(hitwarp, package):
    folder = package.prefix / "include/hitwarp"
    headers = sorted(str(path.relative_to(folder)) for path in folder.glob("**/*.hpp"))
    assert {*listed("public_headers"), "lib/arena.hpp", "hit/component.hpp"} < set(headers)
    assert not (folder / "oopdes/net").exists()
    subprocess.run([*hitwarp.toolchain("compiler"), "-std=c++20", "-fsyntax-only", "-Wall",
                    "-Wextra", "-Werror", "-I", folder, "-x", "c++", "-"], check=True, text=True,
                   input="".join(f"#include <{header}>\n" for header in headers))
