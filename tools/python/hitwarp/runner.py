"""`run`: from a call to the command, and from what that prints to a study or an exception."""
import json
import os
import signal
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from .arguments import Scalar, Value, options_for, scalar_text
from .diagnostics import Diagnostic, diagnostics_in
from .errors import Error, Interrupted, ModelError, ModelWarning, RunError, UsageError
from .process import execute
from .progress import Listener, ProgressFilter, ProgressLine, is_watched
from .study import Study

INTERRUPTED = 130
MOST_SHOWN = 5


def run(model: str | os.PathLike[str] | None = None, *,
        text: str | None = None,
        settings: Mapping[str, Value] | None = None,
        sweep: Mapping[str, Iterable[Value]] | None = None,
        replications: int | None = None,
        each: bool = False,
        precision: float | None = None,
        baseline: Mapping[str, Value] | None = None,
        streams: Literal["site", "component"] | None = None,
        least: Mapping[str, range | str] | None = None,
        most: Mapping[str, range | str] | None = None,
        require: str | Iterable[str] | None = None,
        breakdown: bool = False,
        seed: int | None = None,
        until: float | str | None = None,
        progress: bool | Listener | None = None,
        command: str | os.PathLike[str] = "hitwarp",
        **options: Scalar | Iterable[Scalar] | None) -> Study:
    """Runs a file or a built-in model. With `text` it runs that, and `model` is only its name.

    `settings` is `--set`. `progress` is a function to call, or whether to show a line; by default
    a terminal or a notebook gets one. `command` is the hitwarp command. All others are the options
    of `hitwarp run` with these names: `lsms=2`, `memory_limit="1G"`, `verify_rollback=True`.

    Raises `ModelError`, `UsageError`, `RunError` or `Interrupted`, with the finished results.
    """
    words = options_for({
        "settings": settings, "sweep": sweep, "replications": replications, "each": each,
        "precision": precision, "baseline": baseline, "streams": streams, "least": least,
        "most": most, "require": require, "breakdown": breakdown, "seed": seed, "until": until,
        **options})
    with tempfile.TemporaryDirectory(prefix="hitwarp-") as name:
        folder = Path(name)
        operand = file_operand(model) if text is None else write_text(text, model, folder / "text")
        # If the caller gives `output`, that comes later and counts.
        call = [scalar_text(command, "command"), "run", "--format=json",
                f"--output={folder / 'lines'}", *words, "--", operand]
        status, said = call_command(call, folder / "json", progress)
        said = said.replace(f"{folder / 'text'}/", "")
        study = read_study(folder, said, status)
    if status != 0:
        raise failure(status, said, study)
    for warning in first_texts(study.warnings, "the study's .warnings"):
        warnings.warn(warning, ModelWarning, stacklevel=2)
    return study


def file_operand(model: str | os.PathLike[str] | None) -> str:
    if model is None:
        raise TypeError("run needs a model, or text=")
    name = scalar_text(model, "model")
    if "\n" in name and not os.path.exists(name):
        raise UsageError("this is no file's name; give a model's text as text=")
    # A path is never a built-in model.
    return name if isinstance(model, str) or "." in name or "/" in name else f"./{name}"


def write_text(text: str, model: str | os.PathLike[str] | None, folder: Path) -> str:
    """Links next to the file let it name files of the current folder, which may be read-only."""
    name = "model.hit" if model is None else scalar_text(model, "model")
    if not isinstance(text, str):
        raise TypeError(f"text: a str is needed, not {type(text).__name__}")
    if "/" in name or name in ["", ".", ".."]:
        raise UsageError(f"with text=, the model is a plain name such as 'queue.hit', not {name!r}")
    folder.mkdir()
    (folder / name).write_text(text, encoding="utf-8")
    here = Path.cwd()
    for entry in os.listdir(here):
        if entry != name:
            os.symlink(here / entry, folder / entry)
    return str(folder / name)


def call_command(call: list[str], output: Path,
                 progress: bool | Listener | None) -> tuple[int, str]:
    """Returns the exit status, and standard error without the progress."""
    line = ProgressLine()
    shows_line = is_watched() if progress is None else progress
    heard = ProgressFilter(progress if callable(progress) else line if shows_line else None)
    try:
        with output.open("wb") as file:
            status, was_interrupted = execute(call, file, heard.add)
    finally:
        line.clear()
    return INTERRUPTED if was_interrupted else status, heard.text()


def read_study(folder: Path, said: str, status: int) -> Study:
    try:
        study = Study.from_json(json.loads((folder / "json").read_bytes()))
    except ValueError as error:
        if status == 0:
            raise RunError(f"the command's results cannot be read: {error}") from None
        study = Study()
    file = folder / "lines"
    lines = file.read_bytes().decode(errors="replace").split("\n")[:-1] if file.exists() else []
    warned = [found for found in diagnostics_in(said) if found.severity == "warning"]
    return replace(study, warnings=tuple(warned), lines=tuple(lines))


def first_texts(found: Sequence[Diagnostic], place_of_all: str) -> list[str]:
    """A study may have a message for each of its runs."""
    texts = list(map(str, found[:MOST_SHOWN]))
    if len(found) > MOST_SHOWN:
        texts.append(f"and {len(found) - MOST_SHOWN} more in {place_of_all}")
    return texts


def failure(status: int, said: str, study: Study) -> Error | Interrupted:
    if status == INTERRUPTED:
        return Interrupted(f"finished results in this exception's .study: {len(study)}", study)
    errors = [found for found in diagnostics_in(said) if found.severity == "error"]
    texts = first_texts(errors, "this exception's .diagnostics")
    if status < 0:
        texts.append(f"the command was ended by signal {-status} ({signal.strsignal(-status)})")
    elif not errors:
        texts.append(f"the command ended with status {status}")
    if not errors and said:
        texts.append(said.rstrip())
    kind = {1: ModelError, 2: UsageError}.get(status, RunError) if errors else RunError
    return kind("\n".join(texts), errors, study)
