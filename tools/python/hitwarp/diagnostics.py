"""The errors and warnings that the command writes to standard error."""
import re
from dataclasses import dataclass

HEADING = re.compile(r"(?:hitwarp|(.+?):(\d+):(\d+)): (error|warning): (.*)")
CARET = re.compile(r"[ \t]*\^")


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. Its place is None if it has none; lines and columns count from 1."""

    severity: str
    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    excerpt: str = ""  # the source line, and a caret under the column

    def __str__(self) -> str:
        place = "" if self.file is None else f"{self.file}:{self.line}:{self.column}: "
        first, *rest = self.message.split("\n")
        return "\n".join(filter(None, [place + first, self.excerpt, *rest]))


def diagnostics_in(text: str) -> list[Diagnostic]:
    lines = text.removesuffix("\n").split("\n")
    found = []
    at = 0
    while at < len(lines):
        heading = HEADING.match(lines[at])
        at += 1
        if not heading:
            continue
        file, line, column, severity, message = heading.groups()
        # The excerpt is the user's text, and may itself look like a heading.
        has_excerpt = file and at + 1 < len(lines) and CARET.fullmatch(lines[at + 1])
        excerpt = lines[at:at + 2] if has_excerpt else []
        at += len(excerpt)
        while at < len(lines) and continues(lines[at]):
            message += "\n" + lines[at]
            at += 1
        found.append(Diagnostic(severity, message, file, int(line) if file else None,
                                int(column) if file else None, "\n".join(excerpt)))
    return found


def continues(line: str) -> bool:
    return not line.startswith("hitwarp: ") and not HEADING.match(line)
