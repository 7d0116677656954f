"""The rows of one or more logs that stand for failures.

A turbine's status log records everything that happens to it. The user picks the failures among its rows by the values
in any column, and by how long they lasted. All files then go into one frame, with the columns of `COLUMNS`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from stormcalm.inputs.errors import InputError, abridged
from stormcalm.inputs.failures.durations import row_durations
from stormcalm.inputs.failures.log import MESSAGE_COLUMN, FailureLog, merged_subsystem_names
from stormcalm.inputs.failures.named_files import opened_log
from stormcalm.inputs.failures.translation import TranslationScenario
from stormcalm.inputs.numbers import Bools
from stormcalm.inputs.reservations import InputWarning, ReadingWarning, warn
from stormcalm.inputs.scenarios.named_tables import each_file
from stormcalm.inputs.tables.cells import MISSING_WORDS, bare_name

COLUMNS = ("time", "subsystem", "turbine", "hours", "routine")
"""The turbine is "" and the hours are NaN if unknown. "routine" is any of the row's texts that denies a failure."""

_ROLES = {
    "status": r"(event_|alarm_)?(status|state|type|severity|level)",
    "category": r"(\w+_)?(category|class)",
    "message": MESSAGE_COLUMN,
}
# Bare names of what controllers and IEC 61400-26 call states other than a failure.
_ROUTINE = re.compile(
    r"info(rmation(al)?)?|warning|(system_|turbine_|all_)?(ok|well)|no_(error|fault)s?|faultless|run(ning)?"
    r"|normal_operation|(full|partial)_performance|(technical_)?standby|(scheduled|planned)_maintenance"
    r"|requested_shutdown|out_of_(environmental|electrical)_specification|curtail\w*|(low|no)_wind"
)
_TURBINE_COMMENT = re.compile(r"(?i)\W*(?:wind )?turbine(?: name| id)?\s*[:=]\s*([^,;]+)[,;]*")
_READING = re.compile(r"\s*[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?\s*")
_MOST_MESSAGES = 50  # a convention: with fewer different texts, numbers in them are more likely codes than readings
_MOST_VALUES_NAMED = 12


@dataclass(frozen=True)
class PickedRows:
    """The rows that were picked, indexed by their lines, and facts about all the rows that were read."""

    rows: pd.DataFrame
    read: int
    span_hours: float
    """From the first row to the last, and at least a day."""
    turbines: int
    """How many different turbines are named."""


def picked_rows(scenario: TranslationScenario) -> PickedRows:
    files = each_file(scenario.failures)
    logs, frames = [], []
    for file in files:
        with opened_log(file, scenario.columns, scenario.day_first) as log:
            logs.append(log)
            frames.append(_frame(log, scenario, is_one_of_several=len(files) > 1))
            for name in sorted({*scenario.keep, *scenario.drop} - {"subsystem", "turbine"}):
                log.table.take(_column(log, name), "the choice of rows")
    every = pd.concat(frames)
    if all(log.names_are_messages for log in logs):
        every["subsystem"] = _without_readings(every["subsystem"])
    every["subsystem"] = merged_subsystem_names(every["subsystem"].tolist())

    is_picked = np.ones(len(every), dtype=bool)
    for key, choices in (("keep", scenario.keep), ("drop", scenario.drop)):
        for name, patterns in choices.items():
            if name == "subsystem":
                texts = every["subsystem"].tolist()
            else:
                texts = [text for log in logs for text in _texts(log, name)]
            fits = _fits(texts, patterns, f"{key}.{name}")
            is_picked &= fits if key == "keep" else ~fits
    if scenario.min_hours is not None:
        is_picked &= _last_long_enough(every["hours"].to_numpy(), scenario.min_hours, is_picked)
    if not is_picked.any():
        raise InputError(f"None of the log's {len(every):,} rows is left by keep, drop and min_hours. Loosen them.")

    span_hours = max((every["time"].max() - every["time"].min()) / pd.Timedelta(hours=1), 24)
    return PickedRows(every[is_picked], len(every), span_hours, len(set(every["turbine"]) - {""}))


def _frame(log: FailureLog, scenario: TranslationScenario, is_one_of_several: bool) -> pd.DataFrame:
    table = log.table
    hours = row_durations(log, are_needed=scenario.min_hours is not None)
    turbines = _turbines(log)
    bare = {name: "" if name in MISSING_WORDS else bare_name(name) for name in set(turbines)}
    values = (log.times, log.subsystems, [bare[name] for name in turbines], hours, _routine_texts(log))
    lines = [f"{line} of {table.name}" for line in table.frame.index] if is_one_of_several else table.frame.index
    return pd.DataFrame(dict(zip(COLUMNS, values, strict=True)), pd.Index(lines, name="line"))


def _turbines(log: FailureLog) -> list[str]:
    """Each row's turbine. A file for one turbine may name it above the header."""
    if log.turbines is not None:
        return list(log.turbines)
    stated = [match[1].strip() for match in map(_TURBINE_COMMENT.fullmatch, log.table.comments) if match]
    return [stated[0] if stated else ""] * len(log.times)


def _routine_texts(log: FailureLog) -> list[str]:
    table = log.table
    columns = [column for role in ("status", "category") for column in table.find(_ROLES[role])]
    texts = [log.subsystems.tolist(), *map(table.texts, columns)]
    routine = {text for column in texts for text in set(column) if _ROUTINE.fullmatch(bare_name(text))}
    return [next((text for text in row if text in routine), "") for row in zip(*texts, strict=True)]


def _without_readings(messages: "pd.Series[str]") -> "pd.Series[str]":
    """Messages such as "Hot generator 145°C" with # for each number, if most of them differ only in those."""
    masked = {text: _READING.sub(" # ", text).strip() for text in messages.unique()}
    kinds = len(set(masked.values()))
    if len(masked) <= max(_MOST_MESSAGES, 2 * kinds):
        return messages
    warn(
        ReadingWarning(
            f"The log's {len(masked):,} different messages hold readings. Those that differ only in their numbers "
            "count as one subsystem, with # for each number. To group them otherwise, add a column 'subsystem'."
        )
    )
    return messages.map(masked)


def _texts(log: FailureLog, name: str) -> list[str]:
    """The cells of the column that `keep` or `drop` names, by its role or its header."""
    if name == "turbine":
        return _turbines(log)
    return log.table.texts(_column(log, name))


def _column(log: FailureLog, name: str) -> int:
    table, chosen = log.table, log.reading.columns
    if name in chosen or name not in _ROLES or table.find(name):
        return table.column(chosen.get(name, name))
    found = table.find(_ROLES[name])
    if len(found) > 1:
        raise table.repeated(name, found, f"Give one of those headers in place of {name}.")
    return found[0] if found else table.column(name)


def _fits(texts: Sequence[str], patterns: Sequence[str], path: str) -> Bools:
    """Which texts fit any of the patterns, in any letter case. In a pattern, * stands for any characters."""
    distinct = list(dict.fromkeys(texts))
    fitting: set[str] = set()
    for pattern in patterns:
        only_stars = re.sub(r"[\[?]", r"[\g<0>]", pattern.strip().casefold())
        found = {text for text in distinct if fnmatchcase(text.casefold(), only_stars)}
        if not found:
            values = abridged([repr(text) for text in distinct], _MOST_VALUES_NAMED)
            warn(InputWarning(f"No row of the log has {path} = {pattern!r}. That column holds {values}."))
        fitting |= found
    return np.array([text in fitting for text in texts])


def _last_long_enough(hours: np.ndarray, min_hours: float, is_picked: Bools) -> Bools:
    unknown = np.sum(np.isnan(hours) & is_picked)
    if unknown:
        warn(ReadingWarning(f"{unknown:,} rows of the log have no duration, so min_hours leaves them out."))
    return np.asarray(hours >= min_hours)
