"""The decorators that make machine code of the recursion, and the tables that it shares with Python."""

from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from stormcalm.fits.machine_code import Compiler, fingerprint_of

Records: TypeAlias = np.ndarray[Any, Any]
"""An array of records, whose fields are those of one of the classes in `tables`."""

_COMPILER = Compiler(
    "Compiling the formula for resident vessels. That takes about 10 seconds, and is done only once.",
    rewrites={"contract", "arcp", "reassoc", "nsz"},  # those that change only rounding
)
inlined = _COMPILER.inlined
entry_point = _COMPILER.entry_point


def source_fingerprint() -> int:
    """A number that changes with the source of any module of this folder that has compiled code or declares a table."""
    modules = Path(__file__).parent.glob("*.py")
    return fingerprint_of(path for path in modules if _shapes_machine_code(path.read_bytes()))


def _shapes_machine_code(source: bytes) -> bool:
    return b"@inlined" in source or b"NamedTuple" in source


def records(row: type, *shape: int) -> Records:
    """An array of records with the annotated fields of a class, all of them zero."""
    fields = np.dtype(list(row.__annotations__.items()), align=True)
    return np.zeros(shape, dtype=np.dtype((np.record, fields)))
