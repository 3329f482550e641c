"""Standard streams that are closed, full or non-blocking, and a limit on the size of files."""
import fcntl
import json
import os
import socket
import struct
import subprocess
import termios
from pathlib import Path

import pytest
from processes import status_fields, wait_until

MM1 = Path(__file__).resolve().parents[3] / "models/examples/mm1.hit"
SMALL = ["phold", "--set", "lps=32", "--until", "20"]
TALKER = """
#include <fmt/format.h>

#include <cstdio>
#include <iostream>

#include "oopdes/oopdes.hpp"

int main(int argc, char** argv) {
    FILE* own = std::fopen("own", "w");
    return oopdes::run(argc, argv, [&](oopdes::Session& session) {
        if (session.parameter("reopens", false) && !std::freopen("other", "w", stdout)) return;
        for (int i = 0; i < 20000; ++i) {
            std::printf("printf %d\\n", fileno(stdout));
            fmt::print("fmt\\n");
            std::cout << "cout" << std::endl;
            std::fputs("fputs\\n", stderr);
            std::cerr << "cerr\\n";
        }
        std::fclose(own);
        std::fclose(stderr);
        std::cerr << "lost";
    });
}
"""


def in_shell(hitwarp, script, *command):
    return subprocess.run(["sh", "-c", script, "sh", *map(str, command)], cwd=hitwarp.folder,
                          capture_output=True, text=True, timeout=300)


@pytest.fixture(scope="module")
def talker(hitwarp_flags, tmp_path_factory):
    folder = tmp_path_factory.mktemp("talker")
    (folder / "talker.cpp").write_text(TALKER)
    subprocess.run(["c++", "-std=c++20", "talker.cpp", "-o", "talker", *hitwarp_flags],
                   cwd=folder, check=True)
    return folder / "talker"


@pytest.fixture(scope="module")
def hitwarp_flags(installed):
    [folder] = installed.glob("**/pkgconfig")
    plain = installed.with_name("plain")  # a name that needs no quoting
    if not plain.exists():
        plain.symlink_to(installed)
    paths = [str(plain / folder.relative_to(installed)), os.environ.get("PKG_CONFIG_PATH", "")]
    return subprocess.check_output(["pkg-config", "--cflags", "--libs", "hitwarp"], text=True,
                                   env={**os.environ, "PKG_CONFIG_PATH": ":".join(paths)}).split()


@pytest.mark.parametrize("closed", [">&-", "<&- >&-", "<&- >&- 2>&-"])
@pytest.mark.parametrize("model", [SMALL, [MM1, "--until", "10"], [*SMALL, "--nodes", "2"]])
def test_results_without_standard_output_are_an_error(hitwarp, model, closed):
    trace = hitwarp.write("as before\n", "trace")
    done = in_shell(hitwarp, f'"$@" {closed}', hitwarp.program, "run", *model, "--trace", trace)
    assert (done.returncode, trace.read_text()) == (3, "as before\n")
    assert "2>" in closed or "standard output is not open for writing" in done.stderr


@pytest.mark.parametrize("closed", ["<&-", "2>&-", "<&- 2>&-"])
@pytest.mark.parametrize("options", [[], ["--nodes", "2"], ["--hosts", "localhost"],
                                     ["--lsms", "2", "--protocol", "srads"]])
def test_a_run_needs_neither_input_nor_standard_error(hitwarp, options, closed):
    done = in_shell(hitwarp, f'"$@" {closed}', hitwarp.program, "run", *SMALL, *options,
                    "--trace", "trace", "--format", "json")
    assert done.returncode == 0 and json.loads(done.stdout)["results"]
    lines = (hitwarp.folder / "trace").read_text().splitlines()
    assert {line.count("\t") for line in lines} == {4}


@pytest.mark.parametrize("output", [">&-", ">/dev/full"])
@pytest.mark.parametrize("arguments", [["models"], ["--help"], ["--version"], ["manual"],
                                       ["translate", MM1], ["run", *SMALL],
                                       ["compare", "word", "--protocol", "sequential"]])
def test_lost_output_is_an_error(hitwarp, arguments, output):
    done = in_shell(hitwarp, f'"$@" {output}', hitwarp.program, *arguments)
    assert done.returncode == 3 and "error: cannot write" in done.stderr


def test_a_programs_own_file_does_not_become_standard_output(hitwarp, talker):
    done = in_shell(hitwarp, '"$@" >&-', talker)
    assert (done.returncode, (hitwarp.folder / "own").read_text()) == (3, "")


def test_a_program_may_reopen_standard_output(hitwarp, talker):
    done = in_shell(hitwarp, '"$@"', talker, "--set", "reopens=true")
    assert (done.returncode, done.stdout) == (0, "")
    assert (hitwarp.folder / "other").read_text().startswith("printf 1\nfmt\ncout\n" * 20000)


def socket_ends():
    return [end.detach() for end in socket.socketpair()]


def through_full_channel(hitwarp, command, make_ends=os.pipe):
    """Both outputs go to a non-blocking channel that is full, until the command has met that."""
    reader, writer = make_ends()
    os.set_blocking(writer, False)
    filling = 0
    with pytest.raises(BlockingIOError):
        while True:
            filling += os.write(writer, bytes(4096))
    run = subprocess.Popen(list(map(str, command)), cwd=hitwarp.folder, stdout=writer,
                           stderr=writer)
    hitwarp.started.append(run)
    os.close(writer)
    wait_until(lambda: run.poll() is not None or status_fields(run.pid)[:1] == ["S"])
    with open(reader, "rb") as channel:
        text = channel.read()[filling:].decode()
    return run.wait(), text


@pytest.mark.parametrize("make_ends", [os.pipe, socket_ends])
@pytest.mark.parametrize("arguments", [["models"], ["--help"], ["manual"], ["run", "phlod"],
                                       ["check", "model.hit"], ["run", *SMALL, "--format=csv"]])
def test_the_command_waits_for_a_non_blocking_output(hitwarp, arguments, make_ends):
    hitwarp.write("TYPE;")
    usual = hitwarp(*arguments)
    assert (through_full_channel(hitwarp, [hitwarp.program, *arguments], make_ends) ==
            (usual.returncode, usual.stdout + usual.stderr))


def test_a_programs_own_printing_waits_too(hitwarp, talker):
    status, text = through_full_channel(hitwarp, [talker])
    assert status == 0 and text.startswith("printf 1\nfmt\ncout\nfputs\ncerr\n" * 20000)


def test_an_ssh_that_makes_the_output_non_blocking_does_no_harm(hitwarp):
    ssh = hitwarp.write('#!/bin/sh\ndd oflag=nonblock count=0 status=none\nexec sh -c "$3"', "ssh")
    ssh.chmod(0o755)
    model = hitwarp.write(
        "TYPE top MODEL; BEGIN LOOP hold (1); writeln (time); END LOOP; END TYPE;"
        "EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : top;"
        "BEGIN CONTROL STOP MODELTIME 1e5; END EVALUATE; END EXPERIMENT;")
    usual = hitwarp("run", model, "--format=csv")
    reader, writer = os.pipe()
    run = subprocess.Popen(
        ["sh", "-c", '"$@" && cat /proc/self/fdinfo/2 >flags', "sh", hitwarp.program, "run", model,
         "--format=csv", "--hosts=far", "--address=lo", f"--ssh-command={ssh}"],
        cwd=hitwarp.folder, stdout=writer, stderr=writer)
    hitwarp.started.append(run)
    os.close(writer)
    wait_until(lambda: struct.unpack("i", fcntl.ioctl(reader, termios.FIONREAD, bytes(4)))[0])
    with open(reader) as channel:
        assert (channel.read(), run.wait()) == (usual.stderr + usual.stdout, 0)
    flags = (hitwarp.folder / "flags").read_text().split()[3]
    assert int(flags, 8) & os.O_NONBLOCK == 0


@pytest.mark.parametrize("arguments", [
    ["translate", MM1, "-o", "out"], ["run", *SMALL, "--report", "out"],
    ["run", *SMALL, "--set", "lps=500", "--lsms", "2", "--map", "scatter", "--print-map", "out"]])
def test_a_limit_on_files_is_named_and_leaves_none(hitwarp, arguments):
    done = in_shell(hitwarp, 'ulimit -f 1; "$@"', hitwarp.program, *arguments)
    assert (done.returncode, list(hitwarp.folder.iterdir())) == (3, [])
    assert "cannot write 'out': File too large; 'ulimit -f' allows only" in done.stderr


def test_a_trace_past_the_limit_ends_with_a_whole_line(hitwarp):
    done = in_shell(hitwarp, 'ulimit -f 200; "$@"', hitwarp.program, "run", *SMALL, "--trace", "t")
    assert done.returncode == 3 and "cannot write 't': File too large" in done.stderr
    assert (hitwarp.folder / "t").read_text().endswith("\n")
