"""The one error and the one warning that users need to know."""

import difflib
import importlib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class ResultWarning(UserWarning):
    """The result stands, with a reservation that its user should know."""


def warn(message: str) -> None:
    """Issue a `ResultWarning` that points at the caller's line, not at ours."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "stormcalm":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ResultWarning, stacklevel=level)


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely fix, or else the choices."""
    choices = {str(choice).lower(): str(choice) for choice in known}
    if close := difflib.get_close_matches(str(name).lower(), choices, n=1):
        return f"Did you mean {choices[close[0]]!r}?"
    shown = [repr(choice) for choice in choices.values()]
    return f"Choose from {', '.join(shown[:20])}{', ...' * (len(shown) > 20)}." if shown else "There is none."


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    known = list(choices)
    if not isinstance(value, str) or value not in known:
        raise InputError(f"Unknown {name} {value!r}. {suggest(str(value), known)}")


def import_extra(module: str, extra: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(f'This needs {module}. In the stormcalm folder, run: pip install ".[{extra}]"') from None
