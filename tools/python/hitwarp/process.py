"""Runs the command so that it outlives neither the call nor Python.

Its standard error is a pseudo-terminal, for two reasons. It shows progress only on a terminal.
And that terminal controls its session, so the kernel hangs it up even if Python is killed.
"""
import contextlib
import errno
import fcntl
import os
import select
import signal
import subprocess
import termios
import time
import tty
from collections.abc import Callable, Sequence
from typing import IO

from .errors import RunError, UsageError

# To print what is finished. A model in an endless loop ends by itself after two seconds.
SECONDS_TO_STOP = 30


def execute(command: Sequence[str], output: IO[bytes],
            hear: Callable[[bytes], None]) -> tuple[int, bool]:
    """Returns the exit status, and whether Ctrl-C came. `hear` gets standard error in pieces."""
    terminal, other_end = os.openpty()
    try:
        tty.setraw(other_end)
        process = start(command, output, other_end)
        try:
            was_interrupted = follow(process, terminal, hear)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        return process.returncode, was_interrupted
    finally:
        os.close(other_end)
        os.close(terminal)


def adopt_terminal() -> None:
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # nohup is for Python, whose end is also ours
    fcntl.ioctl(2, termios.TIOCSCTTY, 0)


def start(command: Sequence[str], output: IO[bytes], terminal: int) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=terminal,
                                start_new_session=True, preexec_fn=adopt_terminal)
    except OSError as error:
        if error.errno == errno.E2BIG:
            raise UsageError("the settings are too long for a command line; put a long array "
                             "into a file, and set it as '@FILE.csv:COLUMN'") from None
        raise RunError(f"cannot start '{command[0]}': {error.strerror}; put the hitwarp command "
                       "on the PATH, or name it with command=") from None


def follow(process: "subprocess.Popen[bytes]", terminal: int,
           hear: Callable[[bytes], None]) -> bool:
    """The first Ctrl-C lets the command print its finished results; a second does not wait."""
    try:
        listen(process, terminal, hear, float("inf"))
        return False
    except KeyboardInterrupt:
        with contextlib.suppress(KeyboardInterrupt):
            process.send_signal(signal.SIGINT)
            listen(process, terminal, hear, time.monotonic() + SECONDS_TO_STOP)
        return True


def listen(process: "subprocess.Popen[bytes]", terminal: int, hear: Callable[[bytes], None],
           deadline: float) -> None:
    # The end of the stream would not do as a sign: ssh may leave a process that holds it open.
    waiting = select.poll()
    waiting.register(terminal, select.POLLIN)
    while time.monotonic() < deadline:
        has_ended = process.poll() is not None
        if waiting.poll(0 if has_ended else 10):
            hear(os.read(terminal, 1 << 16))
        elif has_ended:
            return
