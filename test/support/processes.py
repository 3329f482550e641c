"""Watching processes that a test has started."""
import time
from pathlib import Path


def wait_until(condition, seconds=60):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.02)
    return value


def read(pid, name):
    try:
        return Path(f"/proc/{pid}/{name}").read_text(errors="replace")
    except OSError:
        return ""


def status_fields(pid):
    """The fields of /proc/PID/stat from the state on; none if the process is gone."""
    return read(pid, "stat").rpartition(")")[2].split()


def is_alive(pid):
    return status_fields(pid)[:1] not in ([], ["Z"], ["X"])


def all_processes():
    return [int(path.name) for path in Path("/proc").glob("[0-9]*")]


def descendants(pid):
    children = [other for other in all_processes() if status_fields(other)[1:2] == [str(pid)]]
    return children + [below for child in children for below in descendants(child)]


def is_busy(pid):
    """Whether it has used a third of a second, which only a simulating node does."""
    return sum(map(int, status_fields(pid)[11:13])) >= 33


def wait_until_gone(pids, seconds=30):
    wait_until(lambda: not any(map(is_alive, pids)), seconds)
