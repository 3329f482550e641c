"""The command's progress line: finding it in standard error, and showing it."""
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass

UPDATE = re.compile(rb"\r([^\r\n\x1b]*)\x1b\[K")
UNFINISHED_UPDATE = re.compile(rb"\r[^\r\n\x1b]*(\x1b\[?)?\Z")


@dataclass(frozen=True)
class Progress:
    text: str

    @property
    def fraction(self) -> float | None:
        """How much is done of the runs that the text counts, or else of the current run."""
        if runs := re.search(r"(\d+) of (\d+) runs", self.text):
            return int(runs[1]) / max(int(runs[2]), 1)
        percent = re.search(r"(\d+)% done", self.text)
        return int(percent[1]) / 100 if percent else None


Listener = Callable[[Progress], object]


class ProgressFilter:
    """Takes standard error in pieces. Updates go to the listener, and the rest is kept."""

    def __init__(self, listener: Listener | None) -> None:
        self.listener = listener
        self.kept = bytearray()
        self.pending = b""

    def add(self, piece: bytes) -> None:
        data = self.pending + piece
        unfinished = UNFINISHED_UPDATE.search(data)
        end = unfinished.start() if unfinished else len(data)
        self.kept += UPDATE.sub(b"", data[:end])
        self.pending = data[end:]
        for update in UPDATE.findall(data[:end]):
            if update and self.listener:
                self.listener(Progress(update.decode(errors="replace")))

    def text(self) -> str:
        return (self.kept + self.pending).decode(errors="replace")


class ProgressLine:
    """Rewrites one line. It pads with blanks, since notebooks know no code for erasing."""

    def __init__(self) -> None:
        self.width = 0

    def __call__(self, progress: Progress) -> None:
        self.width = max(self.width, len(progress.text))
        print("\r" + progress.text.ljust(self.width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
