"""The Debian package, its manual page and its completion."""
import json
import os
import re
import shutil
import subprocess
import sys

import pytest


def output_of(*command, **options):
    return subprocess.check_output(command, text=True, timeout=300, **options)


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


def commands_of(hitwarp):
    return re.findall(r"^  ([a-z]+) ", hitwarp("--help").stdout, re.M)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian")
def test_the_package(hitwarp):
    if not hitwarp.toolchain("compiler")[0].startswith("/usr/"):
        pytest.skip("needs a build with Debian's compiler and libraries")
    folder = hitwarp.folder
    package = output_of(hitwarp.root / "tools/packaging/make_deb", hitwarp.build, folder).strip()
    assert [str(path) for path in folder.iterdir()] == [package]
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    names = {entry.split()[0] for entry in depends.split(",")}
    assert {"g++", "libzmq5", "libzmq3-dev", "libjemalloc-dev", "libmetis-dev"} <= names
    assert not any("mpi" in name for name in names)
    assert any(name.startswith("libcpp-httplib") for name in names)

    output_of("dpkg-deb", "--extract", package, folder)
    for name in ["man/man1/hitwarp.1.gz", "bash-completion/completions/hitwarp",
                 "zsh/vendor-completions/_hitwarp", "doc/hitwarp/docs/embedding.md"]:
        assert (folder / "usr/share" / name).stat().st_size > 0
    assert list(folder.glob("usr/lib*/**/libhitwarp-http-*.so"))
    model = folder / "usr/share/doc/hitwarp/models/examples/central_server.hit"
    printed = output_of(folder / "usr/bin/hitwarp", "run", model, "--until", "500", "--nodes", "2",
                        "--format", "json", cwd="/",
                        env={**os.environ, "HITWARP_CACHE": str(folder)})
    assert json.loads(printed)["results"] == hitwarp.simulate(model, "--until", "500")["results"]

    script = "import hitwarp; print(hitwarp.run('word')[0].values)"
    paths = {"PATH": f"{folder}/usr/bin", "PYTHONPATH": f"{folder}/usr/lib/python3/dist-packages"}
    assert output_of(sys.executable, "-c", script, cwd="/", env=paths) == "{'value': 9}\n"


def test_the_manual_page_has_every_command_and_option(hitwarp):
    done = subprocess.run(["man", "--warnings=w", "--no-hyphenation", "--local-file", "-"],
                          input=hitwarp("manual").stdout, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for name in commands_of(hitwarp):
        assert options_in(hitwarp(name, "--help").stdout) <= options_in(done.stdout), name
    for name in [*commands_of(hitwarp), "phold"]:
        assert re.search(rf"^ {{7}}{name}\b", done.stdout, re.M), name


def complete(hitwarp, *words):
    script = hitwarp("completion", "bash").stdout + """
        COMP_WORDS=(hitwarp "$@") COMP_CWORD=$#
        _hitwarp
        printf '%s\\n' "${COMPREPLY[@]}" """
    lines = output_of("bash", "-c", script, "bash", *words, cwd=hitwarp.folder).splitlines()
    return set(lines) - {""}


def test_completion_in_bash(hitwarp):
    hitwarp.write("", "photo lab.hit")
    assert complete(hitwarp, "") == {*commands_of(hitwarp), "--help", "--version"}
    assert complete(hitwarp, "run", "pho") == {"phold", "photo lab.hit"}
    assert complete(hitwarp, "check", "pho") == {"photo lab.hit"}
    for name in ["run", "fmt", "lsp", "edit"]:
        assert complete(hitwarp, name, "x", "--") == options_in(hitwarp(name, "--help").stdout)
    assert complete(hitwarp, "graph", "x", "--s") == {"--set", "--seed"}
    assert complete(hitwarp, "run", "x", "--format", "") == {"table", "json", "csv"}
    assert complete(hitwarp, "run", "x", "--map", "=") == {"auto", "hierarchy", "scatter"}
    assert complete(hitwarp, "run", "x", "--protocol", "=", "s") == {"sequential", "srads"}
    assert complete(hitwarp, "run", "x", "--trace", "p") == {"photo lab.hit"}
    assert complete(hitwarp, "run", "x", "--seed", "") == set()


def test_completion_in_zsh(hitwarp):
    """Completion works only on a terminal, which zsh's own module provides."""
    hitwarp.write(hitwarp("completion", "zsh").stdout, "functions/_hitwarp")
    hitwarp.write("", "queue.hit")
    script = r"""
        zmodload zsh/zpty
        zpty shell zsh -f
        zpty -w shell 'fpath=($PWD/functions $fpath); autoload compinit; compinit -uD'
        zpty -w shell 'hitwarp() { print -r -- "$@" >>heard; }'
        for line; zpty -w shell "hitwarp $line"
        zpty -w shell exit
        zpty -r shell"""
    output_of("zsh", "-fc", script, "zsh", "ru\tpho\t--forma\tj\t", "gra\tq\t--map sc\t",
              "fm\t--c\tq\tq\t", cwd=hitwarp.folder)
    assert (hitwarp.folder / "heard").read_text().splitlines() == [
        "run phold --format=json", "graph queue.hit --map scatter",
        "fmt --check queue.hit queue.hit"]


def test_another_shell_is_refused(hitwarp):
    done = hitwarp("completion", "csh")
    assert (done.returncode, done.stdout) == (2, "") and "bash, zsh" in done.stderr
