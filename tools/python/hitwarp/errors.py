"""How a run ends badly. Each exception keeps the results that were finished by then."""
from collections.abc import Sequence

from .diagnostics import Diagnostic
from .study import Study


class Error(Exception):
    """`diagnostics` has all errors; `file`, `line` and `column` are the place of the first."""

    def __init__(self, text: str, diagnostics: Sequence[Diagnostic] = (),
                 study: Study = Study()) -> None:
        super().__init__(text)
        first = diagnostics[0] if diagnostics else Diagnostic("error", text)
        self.message = first.message
        self.file = first.file
        self.line = first.line
        self.column = first.column
        self.diagnostics = tuple(diagnostics)
        self.study = study


class ModelError(Error):
    """The model is at fault, in its text or as it runs."""


class UsageError(Error, ValueError):
    """An option or a setting is wrong, or an input file is missing."""


class RunError(Error):
    """The environment has failed: the command, the compiler, a node, memory or the disk."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. It is no `Error`, so a loop that catches those still stops."""

    def __init__(self, text: str, study: Study = Study()) -> None:
        super().__init__(text)
        self.study = study


class ModelWarning(UserWarning):
    """A warning of the command, such as that a run is too short for an honest interval."""
