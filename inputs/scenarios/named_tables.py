"""Opening a table that a scenario names: one file or several, with any options for reading it."""

import glob
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from stormcalm.inputs.advice import in_scenario
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.files import files_read
from stormcalm.inputs.scenarios.reads import note, read_of
from stormcalm.inputs.scenarios.sources import Reading, as_reading, files_and_sheets, located
from stormcalm.inputs.tables.read import read_table
from stormcalm.inputs.tables.table import Table
from stormcalm.inputs.units import BRACKETS, looks_like_unit

_OPTIONS = ("columns", "units", "sheet", "encoding")
_ENDING = re.compile(r"[_ ](per[_ ]\w+|[^_ ]+)$")


@contextmanager
def named_table(value: object, key: str) -> Iterator[Table]:
    """The table of the input at the path `key`, with a row for each thing. What the block takes from it is noted."""
    reading = as_reading(value)
    with _opened(reading, key, {name: f"{key}.{name}" for name in _OPTIONS}, keep_words=True) as table:
        _state_units(table, reading.units, reading.columns)
        _rename(table, reading.columns)
        yield table


@contextmanager
def timed_table(
    value: object, key: str, columns: Mapping[str, str], day_first: bool | None, shared_keys: Collection[str]
) -> Iterator[tuple[Table, Reading]]:
    """As `named_table`, for a log or an export with a time in each row. It comes with the options for its reader.

    `columns` and `day_first` are the scenario's own keys, which hold where the input has no such option itself.
    Advice names those of them that are in `shared_keys`.
    """
    reading, paths = timed_reading(value, key, columns, day_first, shared_keys)
    with _opened(reading, key, paths) as table:
        _state_units(table, reading.units, reading.columns)
        yield table, reading


def timed_reading(
    value: object, key: str, columns: Mapping[str, str], day_first: bool | None, shared_keys: Collection[str]
) -> tuple[Reading, dict[str, str]]:
    """The source and options of a `timed_table`, and the path in the scenario of each option that applies."""
    own = as_reading(value)
    merged = {"columns": {**columns, **own.columns}, "day_first": day_first if own.day_first is None else own.day_first}
    reading = own.model_copy(update=merged)
    paths = {name: f"{key}.{name}" for name in (*_OPTIONS, "day_first", "timezone")}
    paths |= {name: name for name in shared_keys if name not in own.options()}
    return reading, paths


def refuse_other_options(reading: Reading, key: str, options: Collection[str]) -> None:
    for name in reading.options():
        if name not in options:
            raise InputError(f"{key}.{name} is for records of weather, and not for this table. Remove it.")


def each_file(value: object) -> list[Reading]:
    """An input's files one by one, each with the input's options, for files that need not be laid out alike."""
    reading = as_reading(value)
    return [reading.model_copy(update={"source": item, "sheet": sheet}) for item, sheet in listed_items(reading)]


@contextmanager
def _opened(reading: Reading, key: str, option_paths: Mapping[str, str], keep_words: bool = False) -> Iterator[Table]:
    """Only the options in `option_paths` apply, and advice names them by those paths."""
    refuse_other_options(reading, key, option_paths)
    with files_read() as files, in_scenario(option_paths):
        table = _joined(
            [
                read_table(item, sheet=sheet, encoding=reading.encoding, keep_words=keep_words)
                for item, sheet in listed_items(reading)
            ]
        )
        yield table
    note(read_of(key, files, table.notes))


def listed_items(reading: Reading) -> list[tuple[object, str | None]]:
    """Each file or DataFrame with its sheet, after patterns are matched."""
    items: list[tuple[object, str | None]] = []
    for item, sheet in files_and_sheets(reading.source, reading.sheet):
        if not isinstance(item, str | os.PathLike):
            items.append((item, sheet))
            continue
        path = located(item)
        matches = [] if path.exists() else sorted(glob.glob(os.fspath(path)))  # noqa: PTH207
        # Excel keeps a file such as "~$book.xlsx" beside an open workbook.
        files = [Path(match) for match in matches if not Path(match).name.startswith("~$")]
        items += [(file, sheet) for file in files or [path]]
    if not items:
        raise InputError("The list of files is empty. Name at least one.")
    return items


def _joined(tables: list[Table]) -> Table:
    """The rows of all tables, which must be laid out alike."""
    first, *others = tables
    for other in others:
        layouts = [(table.headers, table.units, table.utc_offset) for table in (first, other)]
        if layouts[0] != layouts[1] or {first.decimal, other.decimal} >= {".", ","}:
            raise InputError(
                f"{other.name} and {first.name} differ in their columns, units or decimal marks, so they cannot be "
                "joined. Lay them out alike."
            )
    if not others:
        return first
    frame = pd.concat([table.frame for table in tables])
    lines = [f"{line} of {table.name}" for table in tables for line in table.frame.index]
    return replace(
        first,
        name=f"{first.name} and {len(others)} more",
        frame=frame.set_axis(lines),
        decimal=next((table.decimal for table in tables if table.decimal), None),
        notes=list(dict.fromkeys(text for table in tables for text in table.notes)),
    )


def _state_units(table: Table, units: Mapping[str, str], columns: Mapping[str, str]) -> None:
    """Put each unit in the table's row of units, under the column that was chosen for its name or that has it."""
    for name, unit in units.items():
        like_it = table.find(rf"\w*{re.escape(name.lower())}\w*")
        is_plain = name not in columns and len(like_it) == 1
        table.units[like_it[0] if is_plain else table.column(columns.get(name, name))] = unit


def _rename(table: Table, columns: Mapping[str, str]) -> None:
    """Give each chosen column the name by which readers know it, and drop any other that has that name."""
    chosen = {name: table.column(header) for name, header in columns.items()}
    rivals = {column for name in chosen for column in table.find(re.escape(name))} - set(chosen.values())
    for name, column in chosen.items():
        table.note(f"{table.headers[column]!r} is the column {name}")
        table.headers[column] = " ".join([name, *_stated_units(table.headers[column])])
    kept = [column for column in range(len(table.headers)) if column not in rivals]
    table.frame = table.frame[kept].set_axis(range(len(kept)), axis=1)
    table.headers = [table.headers[column] for column in kept]
    table.units = [table.units[column] for column in kept]


def _stated_units(header: str) -> list[str]:
    """Whatever in a header may be its unit, in brackets."""
    bracketed = [match[0] for match in BRACKETS.finditer(header)]
    ending = _ENDING.search(BRACKETS.sub("", header).strip())
    if ending and (ending[1].startswith("per") or looks_like_unit(ending[1])):
        return [*bracketed, f"({ending[1].replace('_', ' ')})"]
    return bracketed
