"""How long each row of a log lasted, from a column of durations or of end times."""

import re

import numpy as np
import pandas as pd

from stormcalm.inputs.advice import advise, in_scenario
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.log import DURATION_COLUMN, END_COLUMN, FailureLog, with_blanked
from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.tables.cells import bare_name
from stormcalm.inputs.tables.table import Table
from stormcalm.inputs.tables.times import row_times
from stormcalm.inputs.units import factor

_CLOCK = re.compile(r"(?:(\d+)(?: days?,? |[.d] ?))?(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?")
_HOURS_IN_CLOCK_PARTS = (24, 1, 1 / 60, 1 / 3600)


def row_durations(log: FailureLog, are_needed: bool) -> Floats:
    """Each row's duration [h], or NaN. Unless they `are_needed`, a log whose durations cannot be read has none."""
    try:
        with in_scenario({"columns": "failures.columns"}):
            hours = _durations(log)
    except InputError:
        if are_needed:
            raise
        return np.full(len(log.times), np.nan)
    return np.where(hours >= 0, hours, np.nan)


def _durations(log: FailureLog) -> Floats:
    """The user's choice comes first, then a column of durations that can be read, and then the end times."""
    table, chosen = log.table, log.reading.columns
    if "duration" in chosen:
        return _stated(table, table.column(chosen["duration"]))
    if "end" in chosen:
        return _until(log, table.column(chosen["end"]))
    ends = table.find(END_COLUMN)
    try:
        column = table.locate("duration", DURATION_COLUMN, chosen)
        if column is not None:
            return _stated(table, column)
    except InputError:
        if not ends:
            raise
    if not ends:
        advice = advise("Name one with {}.", "columns", {"duration": "NAME"})
        raise InputError(f"{table.name} has no durations or end times among {table.listed_headers()}. {advice}")
    return _until(log, ends[0])


def _until(log: FailureLog, column: int) -> Floats:
    table, reading = log.table, log.reading
    header = table.headers[table.take(column, "end")]
    if table.frame[column].isna().all():
        return np.full(len(log.times), np.nan)
    others = with_blanked(table, {*table.taken, *table.find(DURATION_COLUMN)} - {column})
    ends = row_times(others, column=header, day_first=reading.day_first, timezone=reading.timezone)
    return np.asarray((ends.times - log.times) / np.timedelta64(1, "h"))


def _stated(table: Table, column: int) -> Floats:
    """A column of durations such as 26:30:00, or of numbers with a unit in the header."""
    cells = table.frame[table.take(column, "duration")]
    if cells.dtype.kind == "m":
        return np.asarray(cells / pd.Timedelta(hours=1), dtype=float)
    clocks = np.array([_clock_hours(text) for text in table.texts(column)])
    if not np.isnan(clocks).all():
        return clocks
    unit = table.unit(column, "h") or bare_name(table.headers[column]).rpartition("_")[2]
    hours_per_unit = factor(unit, "h")
    if hours_per_unit is None:
        raise InputError(
            f"{table.column_name(column)} has no unit of time. Put one in its header, as 'Duration (min)'."
        )
    return table.lenient_numbers(column)[0] * hours_per_unit


def _clock_hours(text: str) -> float:
    match = _CLOCK.fullmatch(text)
    if match is None:
        return np.nan
    return sum(float(part or 0) * hours for part, hours in zip(match.groups(), _HOURS_IN_CLOCK_PARTS, strict=True))
