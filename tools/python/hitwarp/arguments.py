"""Python values as the command's options. Each is one word, `--name=value`, so none can be taken
for another option."""
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Set
from itertools import accumulate, islice
from typing import Union

from .errors import UsageError
from .optional import plain

Scalar = Union[bool, int, float, str, "os.PathLike[str]"]
Value = Union[Scalar, Iterable[Scalar]]

MOST_VALUES = 1_000_000  # the command's limit on trials; it also stops an endless iterator
RANGE = re.compile(r"\s*[-+.\d][-+.\deE]*\.\.[-+.\d][-+.\deE:]*\s*")
# With these the command would print no JSON.
RESERVED = {"format", "graph", "help"}
# Any other option, given without a value, would take the next word for it.
FLAGS = ["as_devs", "breakdown", "each", "keep_batches", "verify_rollback"]


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def scalar_text(value: object, where: str) -> str:
    value = plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if not isinstance(value, (str, os.PathLike)):
        raise TypeError(f"{where}: a number, a bool or a text is needed, not {value!r}")
    text = os.fsdecode(value)
    if "\0" in text:
        raise UsageError(f"{where}: a text cannot hold a null character")
    return text


def items_of(values: object, where: str) -> list[object]:
    values = plain(values)
    if not isinstance(values, Iterable) or not is_collection(values) or isinstance(values, Set):
        raise TypeError(f"{where}: a list is needed, not {values!r}")
    items = list(islice(values, MOST_VALUES + 1))
    if len(items) > MOST_VALUES:
        raise UsageError(f"{where}: there are over {MOST_VALUES:,} values")
    return items


def value_text(value: object, where: str) -> str:
    if not is_collection(plain(value)):
        return scalar_text(value, where)
    texts = [scalar_text(item, where) for item in items_of(value, where)]
    for text in texts:
        if "," in text or text != text.strip():
            raise UsageError(f"{where}: an array's element {text!r} cannot have a comma, or "
                             "blanks at its ends")
    return "[" + ",".join(texts) + "]"


def is_one_point(text: str) -> bool:
    """Whether a sweep would take the text as it is, and as a single value."""
    depths = list(accumulate((c == "[") - (c == "]") for c in text))
    is_split = any(c == "," and depth == 0 for c, depth in zip(text, depths))
    return (text == text.strip() != "" and depths[-1] == 0 and not is_split
            and not RANGE.fullmatch(text))


def range_text(values: object, where: str) -> str:
    if isinstance(values, str):
        return scalar_text(values, where)
    if not isinstance(values, range):
        raise TypeError(f"{where}: a range or a text such as '1..9:2' is needed, not {values!r}")
    if not values or values.step < 0:
        raise UsageError(f"{where}: {values} is empty or runs backwards")
    return f"{values[0]}..{values[-1]}" + ("" if values.step == 1 else f":{values.step}")


def sweep_text(values: object, where: str) -> str:
    if isinstance(values, str) or (isinstance(values, range) and values.step > 0):
        return range_text(values, where)
    texts = [value_text(value, where) for value in items_of(values, where)]
    if not texts:
        raise UsageError(f"{where}: there are no values")
    for text in texts:
        if not is_one_point(text):
            raise UsageError(f"{where}: {text!r} cannot be one value of a sweep; use settings=")
    return ",".join(texts)


# The parameter of `run`: its option, how a value is written, and whether it takes several names.
ASSIGNMENTS = {
    "settings": ("--set", value_text, True),
    "sweep": ("--sweep", sweep_text, True),
    "baseline": ("--baseline", value_text, False),
    "least": ("--least", range_text, False),
    "most": ("--most", range_text, False),
}


def assignments(parameter: str, given: object) -> list[str]:
    option, text_of, takes_several = ASSIGNMENTS[parameter]
    if not isinstance(given, Mapping):
        raise TypeError(f"{parameter}: a dict from names to values is needed, not {given!r}")
    if not takes_several and len(given) != 1:
        raise UsageError(f"{parameter}: exactly one name is needed, not {len(given)}")
    for name in given:
        if not isinstance(name, str) or not re.fullmatch(r"[^=\0]+", name):
            raise UsageError(f"{parameter}: {name!r} is not a name")
    return [f"{option}={name}={text_of(value, f'{parameter}[{name!r}]')}"
            for name, value in given.items()]


def words_for(parameter: str, value: object) -> list[str]:
    if parameter in ASSIGNMENTS:
        return assignments(parameter, value)
    if parameter in RESERVED or not re.fullmatch(r"[a-z][a-z_]*", parameter):
        raise UsageError(f"'{parameter}' is not an option of hitwarp.run")
    if parameter == "set":
        raise UsageError("'set' is not an option of hitwarp.run; use settings=")
    option = "--" + parameter.replace("_", "-")
    if plain(value) is True and parameter not in FLAGS:
        raise UsageError(f"{parameter}: only these options can be True: {', '.join(FLAGS)}")
    if isinstance(plain(value), bool):
        return [option] if value else []
    items = items_of(value, parameter) if is_collection(value) else [value]
    texts = [scalar_text(item, parameter) for item in items]
    # After `--name=` the command would take the next word for the value.
    if not texts or not all(texts):
        raise UsageError(f"{parameter}: the value is empty")
    return [f"{option}={text}" for text in (texts if parameter == "require" else [",".join(texts)])]


def options_for(given: Mapping[str, object]) -> list[str]:
    return [word for parameter, value in given.items() if value is not None
            for word in words_for(parameter, value)]
