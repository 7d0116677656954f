"""Tables in which each row describes one named thing."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.tables.cells import bare_name

if TYPE_CHECKING:
    from stormcalm.inputs.tables.table import Table

NAME_COLUMN = r"name|(subsystem|component|assembly|part|item)(_name)?"


def cells(table: "Table", column: int) -> list[float | None]:
    """A column of numbers with None for blanks, as fractions if its header says percent."""
    in_percent = "%" in table.headers[column] + table.units[column]
    marked = any(text.endswith("%") for text in table.texts(column))
    values = table.numbers(column, blanks=True) / (100 if in_percent and not marked else 1)
    return [None if np.isnan(value) else float(value) for value in values]


def one_spelling(names: list[str]) -> list[str]:
    """Names that differ only in letter case or a final point take the first one's form."""
    first: dict[str, str] = {}
    return [first.setdefault(name.casefold().rstrip("."), name) for name in names]


def row_names(table: "Table", column: int, unique: bool = True) -> list[str]:
    names = one_spelling(table.texts(column))
    for row, name in enumerate(names):
        if not name or (unique and name in names[:row]):
            raise InputError(
                f"{table.place(row, column)}: {f'{name!r} comes twice' if name else 'no name'}. Name each row."
            )
    return names


def named_rows(table: "Table", keys: Collection[str], others: str) -> dict[str, dict[str, Any]]:
    """Rows by name. Columns of numbers that are not among `keys` go under `others`."""
    first = (table.find(NAME_COLUMN) or [0])[0]
    rows: dict[str, dict[str, Any]] = {name: {} for name in row_names(table, first)}
    for column, header in enumerate(table.headers):
        key = bare_name(header)
        if column == first or (key not in keys and np.isnan(table.lenient_numbers(column)[0]).all()):
            continue  # the names, or remarks
        for row, value in zip(rows.values(), cells(table, column), strict=True):
            if value is not None and key in keys:
                row[key] = value
            elif value is not None:
                row.setdefault(others, {})[header.split("(")[0].split("[")[0].strip(" %")] = value
    return rows
