"""The decorators that make machine code of the recursion, and the tables that it shares with Python."""

from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from stormcalm.fits.machine_code import Compiler, fingerprint_of

Records: TypeAlias = np.ndarray[Any, Any]
"""An array of records, whose fields are those of one of the classes in `tables`."""

_COMPILER = Compiler(
    "Compiling the formula for resident vessels. That takes about 30 seconds, and is done only once.",
    rewrites={"contract", "arcp", "reassoc", "nsz"},  # those that change only rounding
)
_DECLARING = ("tables", "packs", "pack_code")  # the modules that shape the machine code and have none of the recursion
inlined = _COMPILER.inlined
entry_point = _COMPILER.entry_point


def source_fingerprint() -> int:
    """A number that changes with the source of any module of this folder that has compiled code or declares a table."""
    modules = Path(__file__).parent.glob("*.py")
    return fingerprint_of(path for path in modules if path.stem in _DECLARING or b"@inlined" in path.read_bytes())


def records(row: type, *shape: int) -> Records:
    """An array of records with the annotated fields of a class, all of them zero."""
    return np.zeros(shape, dtype=_fields_of(row))


@cache
def _fields_of(row: type) -> np.dtype[Any]:
    """Numba knows a table quickly only if it has met the very same object as its type."""
    return np.dtype((np.record, np.dtype(list(row.__annotations__.items()), align=True)))
