"""Hitwarp as a library: within a host program, and for projects outside this one."""
import re
import shutil
import subprocess

import pytest

EXAMPLE = "models/examples/embedded"


def succeed(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_host_program_is_left_alone(hitwarp):
    report = hitwarp.folder / "report.txt"
    done = subprocess.run([hitwarp.build / "test/host", f"--out={report}"], timeout=300,
                          capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", ""), report.read_text()
    assert "Status: SUCCESS" in report.read_text()


def check_staffing(hitwarp, program):
    printed = succeed(program, "1")
    # M/M/1, M/M/2 and M/M/3 with an arrival rate of 0.1875 and a service time of 4.
    means = [float(mean) for mean in re.findall(r"desk: (\S+)", printed)]
    assert means == pytest.approx([16, 4.6545, 4.0784], rel=0.05)
    assert succeed(program, "2") == printed
    assert succeed(hitwarp.build / "models/examples/staffing") == printed
    assert "jemalloc" not in succeed("ldd", program)


def test_a_meson_project_outside(hitwarp, package):
    source = shutil.copytree(hitwarp.root / EXAMPLE, hitwarp.folder / "source")
    package.succeed("meson", "setup", "out", cwd=source)
    package.succeed("ninja", "-C", "out", cwd=source)
    check_staffing(hitwarp, source / "out/staffing")


def test_a_cmake_project_outside(hitwarp, package):
    source = shutil.copytree(hitwarp.root / EXAMPLE, hitwarp.folder / "source")
    succeed("cmake", "-GNinja", "-B", "out", f"-DCMAKE_PREFIX_PATH={package.prefix}", cwd=source)
    succeed("cmake", "--build", "out", cwd=source)
    check_staffing(hitwarp, source / "out/staffing")


@pytest.mark.parametrize("flag", ["-fsanitize=address", "-static-libstdc++"])
def test_a_host_with_flags_of_its_own(hitwarp, package, flag):
    program = package.compile(hitwarp.root / "models/examples/cluster.cpp", hitwarp.folder, flag)
    package.environment["ASAN_OPTIONS"] = "detect_stack_use_after_return=1:detect_leaks=0"
    options = ["--until", "200", "--format", "csv"]
    expected = succeed(hitwarp.build / "models/examples/cluster", *options)
    for more in [[], ["--lsms", "2"], ["--verify-rollback"]]:
        assert package.succeed(program, *options, *more) == expected


def test_it_configures_as_a_meson_subproject(hitwarp):
    """To build it too would be to build the whole library again."""
    source = shutil.copytree(hitwarp.root / EXAMPLE, hitwarp.folder / "source")
    (source / "subprojects").mkdir()
    (source / "subprojects/hitwarp").symlink_to(hitwarp.root)
    succeed("meson", "setup", "out", "--force-fallback-for=hitwarp", cwd=source)
    commands = succeed("ninja", "-C", "out", "-t", "commands", cwd=source).splitlines()
    [link] = [command for command in commands if " -o staffing " in command]
    assert "--wrap=__cxa_guard_acquire" in link and "libhitwarp.a" in link
    assert "jemalloc" not in link
    assert any("subprojects/hitwarp/tools/hitwarp translate" in command for command in commands)
    assert not any("unit_tests" in command for command in commands)
