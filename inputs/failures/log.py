"""Failure logs: a row for each failure, with its time and its subsystem."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormcalm.inputs.advice import advise
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.scenarios.sources import Reading
from stormcalm.inputs.tables.cells import MISSING_WORDS, bare_name, is_error
from stormcalm.inputs.tables.dates import Times
from stormcalm.inputs.tables.read import read_table
from stormcalm.inputs.tables.table import Table
from stormcalm.inputs.tables.times import row_times

TURBINE_COLUMN = r"(wind_)?(turbine|wtg|wt|unit|asset|station|device)(_?(id|name|no|number))?"
MESSAGE_COLUMN = r"((alarm|event|status|error|fault)_?)?(message|text|description|remarks?)|alarm|event|fault"
DURATION_COLUMN = (
    r"(\w+_)?(duration|down_?time)(_?(in_)?(h|hrs?|hours?|mins?|minutes?|s|secs?|seconds?|d|days?))?|hours"
)
_WHEN = r"(date_?time|time_?stamp|date|time)"
_ENDED = r"(end(ed)?|reset|off|cleared|finish(ed)?|to)"
END_COLUMN = rf"{_WHEN}_?{_ENDED}|{_ENDED}_?{_WHEN}|end"
UNNAMED = "(not named)"

_TITLE_OF_TURBINE = r"(turbine|unit)_?title"
_START_COLUMNS = (
    rf"(failure|fault|start|event)_?(date|time)\w*|start|{_WHEN}",
    rf"{_WHEN}_?(start|begin|detected|on|from)",
)
# The surest first. A log may name the subsystem and, more finely, the component.
_SUBSYSTEM_COLUMNS = (r"sub_?system\w*", r"(component|assembly|system)(_name)?", r"category(_name)?")


@dataclass(frozen=True)
class FailureLog:
    times: Times
    subsystems: np.ndarray
    turbines: np.ndarray | None
    table: Table
    reading: Reading
    names_are_messages: bool
    """Whether the subsystems are an alarm log's messages, for want of a column that names parts."""


def read_failure_log(source: object, reading: Reading) -> FailureLog:
    """Every row of a log, as it stands."""
    table = read_table(source, keep_words=True)
    times = _times(table, reading)
    names = _subsystem_column(table, reading.columns)
    subsystems = _subsystems(table, names)
    turbine = table.locate("turbine", TURBINE_COLUMN, reading.columns)
    if turbine is None:
        turbine = table.locate("turbine", _TITLE_OF_TURBINE, reading.columns)
    turbines = None if turbine is None else np.array(table.texts(table.take(turbine, "turbine")))
    for column in table.find(r"count|(number_of_)?failures")[:1]:
        if (table.numbers(column) != 1).any():
            raise InputError(f"{table.name} has counts of failures. Give a row for each failure instead.")
    return FailureLog(times, subsystems, turbines, table, reading, names in table.find(MESSAGE_COLUMN))


def with_blanked(table: Table, columns: Collection[int]) -> Table:
    """A copy without these columns' contents, so that none is taken for the time of day that goes with a date."""
    frame = table.frame.copy()
    for column in columns:
        frame[column] = np.nan
    headers = ["" if column in columns else header for column, header in enumerate(table.headers)]
    return replace(table, frame=frame, headers=headers)


def _times(table: Table, reading: Reading) -> Times:
    """When each failure began."""
    chosen = reading.columns.get("time")
    starts = [column for pattern in _START_COLUMNS for column in table.find(pattern)]
    if not chosen and starts:
        chosen = table.headers[starts[0]]
    later = {*table.find(DURATION_COLUMN), *table.find(END_COLUMN)}
    later |= {table.column(reading.columns[role]) for role in ("duration", "end") if role in reading.columns}
    if chosen:
        later.discard(table.column(chosen))
    rows = row_times(
        with_blanked(table, later if chosen else ()),
        column=chosen,
        day_first=reading.day_first,
        timezone=reading.timezone,
    )
    unreadable = np.isnat(rows.times)
    if unreadable.any():
        place = table.place(int(unreadable.argmax()), rows.columns[0])
        raise InputError(f"{place}: not a time. Write it as 2020-01-31 18:00, or remove a row that is no failure.")
    for column in rows.columns:
        table.take(column, "time", f" ({rows.clock})")
    return rows.times


def _subsystem_column(table: Table, columns: Mapping[str, str]) -> int:
    for pattern in _SUBSYSTEM_COLUMNS:
        column = table.locate("subsystem", pattern, columns)
        if column is not None:
            return column
    advice = advise("Choose the column with {}.", "columns", {"subsystem": "NAME"}, otherwise="Name one 'subsystem'.")
    messages = table.find(MESSAGE_COLUMN)
    if not messages:
        raise InputError(f"{table.name} has no subsystem column among {table.listed_headers()}. {advice}")
    stand_in = table.headers[messages[0]]
    table.caution(f"no column names subsystems, so each text of {stand_in!r} stands for one. {advice.rstrip('.')}")
    return messages[0]


def _subsystems(table: Table, column: int) -> np.ndarray:
    names = table.texts(table.take(column, "subsystem"))
    errors = [name for name in names if is_error(name)]
    if errors:
        table.caution(
            f"{len(errors):,} failures have an error such as {errors[0]} for a subsystem, and count as {UNNAMED}"
        )
    return merged_subsystem_names(["" if is_error(name) or name in MISSING_WORDS else name for name in names])


def merged_subsystem_names(names: Sequence[str]) -> np.ndarray:
    """Each name in the spelling that comes first, whatever its letter case and punctuation."""
    bare = {name: bare_name(name) for name in names}
    spelling = {bare[name]: name for name in reversed(bare)} | {"": UNNAMED}
    return np.array([spelling[bare[name]] for name in names])
