"""Packs of lanes, which the processor carries through each sum at once.

The recursion is written as for one lane. In machine code a `Pack` is that number in each of `WIDTH` lanes, and a `Mask`
is a truth in each. Lanes cannot branch apart, so a choice that depends on them is made with `where`, or by writing to a
record through `only`. Both sides of such a choice are worked out, and the one that is not taken may be infinite or NaN.
A lane's results must not depend on the others in its pack.

The bodies here say what each function does to one lane, and `pack_code` gives their machine code. So a function of
plain numbers can be checked in Python, but the whole recursion runs only as machine code.
"""

import math
from functools import cache
from typing import Annotated, Any, TypeAlias, TypeVar, cast

import numpy as np

from stormcalm.inputs.numbers import Floats

Pack: TypeAlias = Annotated[float, "in each lane"]
Mask: TypeAlias = Annotated[bool, "in each lane"]
Row = TypeVar("Row")

WIDTH = 8
"""The lanes in a pack. Eight numbers fill a cache line, and the widest registers in common use."""
_CELL_BYTES = 8
_PACK_BYTES = WIDTH * _CELL_BYTES
_CELL_TYPES: dict[object, type] = {Pack: np.float64, Mask: np.int64}


def where(lanes: Mask, chosen: Pack, otherwise: Pack) -> Pack:
    """The first number in these lanes, and the second in the others."""
    return np.float64(chosen if lanes else otherwise)


def only(lanes: Mask, record: Row) -> Row:
    """A record that is read as usual, but whose fields change only in these lanes."""
    return record if lanes else cast("Row", cast("np.record", record).copy())


def others(lanes: Mask) -> Mask:
    """The lanes that are not among these."""
    return not lanes


def any_lane(lanes: Mask) -> bool:
    """Whether there is a lane among these."""
    return bool(lanes)


def holds_in_first(lanes: Mask, condition: Mask) -> bool:
    """Whether a condition holds in the first of these lanes."""
    return bool(lanes and condition)


def greatest(number: Pack) -> float:
    """The greatest over the lanes."""
    return number


def in_all_lanes(number: float) -> Pack:
    """A pack of one number, for a tuple that must have the same type on every path."""
    return np.float64(number)


def packed_records(row: type, *shape: int) -> np.ndarray[Any, Any]:
    """An array of zeroed records with the annotated fields of a class, in which no pack straddles two cache lines."""
    fields = _fields_of(row, WIDTH)
    size = math.prod(shape) * fields.itemsize
    memory = np.zeros(size + _PACK_BYTES, dtype=np.uint8)
    return np.ndarray(shape, fields, memory, offset=-memory.ctypes.data % _PACK_BYTES)


def one_lane_records(row: type, *shape: int) -> np.ndarray[Any, Any]:
    """An array of zeroed records with the same fields, but one number in place of each pack."""
    return np.zeros(shape, _fields_of(row, 1))


def cells_of(table: np.ndarray[Any, Any]) -> Floats:
    """A view of records whose fields are all packs, with (field, lane of the pack) as the last two axes."""
    return table.view(float).reshape(*table.shape, table.itemsize // _PACK_BYTES, WIDTH)


def by_lane(table: np.ndarray[Any, Any]) -> Floats:
    """The numbers in such records over (lane, ..., field), from a table that has the packs on its first axis."""
    cells = np.moveaxis(cells_of(table), -1, 1)
    return cells.reshape(len(table) * WIDTH, *cells.shape[2:])


@cache
def _fields_of(row: type, width: int) -> np.dtype[Any]:
    """Each field has the room of a pack, even if it is the same in all lanes."""
    lanes = (width,) if width > 1 else ()
    kinds = row.__annotations__
    room = width * _CELL_BYTES
    layout = {
        "names": list(kinds),
        "formats": [(_CELL_TYPES[kind], lanes) if kind in _CELL_TYPES else kind for kind in kinds.values()],
        "offsets": [place * room for place in range(len(kinds))],
        "itemsize": len(kinds) * room,
    }
    return np.dtype((np.record, np.dtype(cast("Any", layout))))
