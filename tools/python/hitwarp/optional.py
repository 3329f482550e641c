"""Libraries that a user may lack: they are loaded only when a method needs them."""
import importlib
from typing import Any


def library(module: str, purpose: str) -> Any:
    name = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != name:
            raise
        raise ModuleNotFoundError(f"{purpose} needs {name}: install it with pip, or Debian's "
                                  f"python3-{name}", name=name) from None


def plain(value: object) -> object:
    """NumPy's numbers and arrays, and pandas' columns, as Python's own."""
    return getattr(value, "tolist", lambda: value)()
