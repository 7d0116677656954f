"""The signals in one table of a SCADA export, each as a column of values with their times and turbines."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stormcalm.inputs.advice import advise
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.scada_files import fuller_headers, turbine_in_comments
from stormcalm.inputs.failures.scada_headers import (
    EXTRAS,
    MAST,
    NEEDED,
    UNITS,
    Match,
    is_power_tag,
    name_and_unit,
    plain_matches,
    turbine_column,
    wide_matches,
)
from stormcalm.inputs.numbers import Bools, Floats, Ints
from stormcalm.inputs.reservations import ReadingWarning, warn
from stormcalm.inputs.scenarios.sources import Reading
from stormcalm.inputs.tables.cells import bare_name
from stormcalm.inputs.tables.dates import Times
from stormcalm.inputs.tables.quantities import stated_unit
from stormcalm.inputs.tables.table import Table
from stormcalm.inputs.tables.times import row_times
from stormcalm.inputs.units import BRACKETS, factor

_MOST_UNDATED = 0.05  # of the rows; a convention
_FEWEST_DISTINCT_TIMES = 0.6  # of the rows of one turbine; two turbines would leave half


@dataclass
class Column:
    """One signal, as a table has it. The arrays run over its rows."""

    role: str
    header: str
    source: str
    """The table's name."""
    is_chosen: bool
    """Whether the user named it."""
    unit: str | None
    """As stated, if it is."""
    times: Times
    turbines: list[str]
    """Empty for the mast, and until a file that names no turbine has been given one."""
    owners: Ints
    """Each row's position in `turbines`."""
    values: Floats
    """NaN where there is none. A status is a position in `states`."""
    invalid: Bools
    """Whether the cell held a code in place of a number."""
    states: list[str]

    @property
    def place(self) -> str:
        return f"{self.source}, column {self.header!r}"


def table_columns(table: Table, label: str, reading: Reading) -> list[Column]:
    """The signals of a table. One without any, such as a log of events beside the data, gives none."""
    _complete_headers(table, label, reading.columns)
    by_row = turbine_column(table, reading.columns.get("turbine"))
    matches = _matches(table, reading.columns, may_be_wide=by_row is None)
    if all(match.role == "status" and match.rank >= 0 for match in matches):
        return []
    if by_row is not None:
        _set_aside_nameless(table, by_row)
    times = _times(table, reading)
    one_owner = np.zeros(times.size, dtype=np.intp)
    if by_row is not None:
        owners, names = _distinct_texts(table, table.take(by_row, "turbine"))
    else:
        owners, names = one_owner, _own_name(table, matches, times, reading.columns)
    columns = []
    for match in matches:
        table.taken.add(match.column)
        values, invalid, states = _cells(table, match)
        is_by_row = match.turbine is None and match.role not in MAST
        in_header = [match.turbine] if match.turbine else []
        column = Column(
            role=match.role,
            header=table.headers[match.column],
            source=table.name,
            is_chosen=match.rank < 0,
            unit=_unit(table, match, reading.units),
            times=times,
            turbines=names if is_by_row else in_header,
            owners=owners if is_by_row else one_owner,
            values=values,
            invalid=invalid,
            states=states,
        )
        if _is_usable(table, column):
            columns.append(column)
    return columns


def _complete_headers(table: Table, label: str, chosen: Mapping[str, str]) -> None:
    """Where each header gives only a turbine, or only a signal that other columns have too, look for the other half."""
    plain = plain_matches(table, chosen)
    has_repeated_signals = len({match.signal for match in plain}) < len(plain)
    if not has_repeated_signals and (plain or wide_matches(table, chosen)):
        return
    for headers in fuller_headers(table, label):
        if len({match.turbine for match in wide_matches(replace(table, headers=headers), chosen)}) > 1:
            if turbine_column(table, None) == 0:
                headers[0] = "time"  # "turbine" is the label of the row of names, and the times stand below it
            table.units = [
                "" if unit and header.endswith(f" {unit}") else unit
                for header, unit in zip(headers, table.units, strict=True)
            ]
            table.headers = headers
            return


def _matches(table: Table, chosen: Mapping[str, str], may_be_wide: bool) -> list[Match]:
    """The surest column for each signal of each turbine."""
    matches = plain_matches(table, chosen)
    wide = wide_matches(table, chosen) if may_be_wide else []
    # Beside the three signals of one turbine, numbered columns of a single signal are its spare sensors.
    is_one_turbine = {match.role for match in matches} >= set(NEEDED) and len({match.role for match in wide}) < 2
    if wide and not is_one_turbine:
        matches = wide + [match for match in matches if match.role in MAST]
    rivals: dict[tuple[str | None, str], list[Match]] = defaultdict(list)
    for match in matches:
        rivals[match.turbine, match.role].append(match)
    return [_surest(table, group) for group in rivals.values()]


def _surest(table: Table, rivals: Sequence[Match]) -> Match:
    """The best-named column that is not empty. A tie is refused where it would matter which is taken."""
    filled = [match for match in rivals if table.frame[match.column].notna().any()] or rivals
    best_rank = min(match.rank for match in filled)
    tied = [match for match in filled if match.rank == best_rank]
    first = tied[0]
    if len(tied) == 1 or first.role in EXTRAS:
        return first
    if first.turbine is None:
        raise table.ambiguous(first.role, [match.column for match in tied])
    table.caution(f"several columns give the {first.role} of {first.turbine}, and only the last was used")
    return tied[-1]


def _set_aside_nameless(table: Table, column: int) -> None:
    positions, names = _distinct_texts(table, column)
    if "" in names and len(names) > 1:
        is_nameless = positions == names.index("")
        table.caution(f"{is_nameless.sum():,} rows name no turbine, and were set aside")
        table.frame = table.frame[~is_nameless]


def _times(table: Table, reading: Reading) -> Times:
    """The time of each row. A few rows without one are taken out of the table."""
    rows = row_times(table, column=reading.columns.get("time"), day_first=reading.day_first, timezone=reading.timezone)
    for column in rows.columns:
        table.take(column, "time", f" ({rows.clock})")
    undated = np.isnat(rows.times)
    if undated.any():
        problem = f"{table.place(int(undated.argmax()))}: cannot read the time"
        if undated.mean() > _MOST_UNDATED:
            raise InputError(f"{problem}. Write it as 2020-01-31 18:00.")
        warn(ReadingWarning(f"{problem}; set aside {undated.sum():,} such rows."))
        table.frame = table.frame[~undated]
    return rows.times[~undated]


def _own_name(table: Table, matches: Sequence[Match], times: Times, chosen: Mapping[str, str]) -> list[str]:
    """For a table without a column of turbines: the one turbine that its comments name, if any."""
    if all(match.turbine or match.role in MAST for match in matches):
        return []
    distinct = np.unique(times)
    is_within_seconds = distinct.size > 1 and np.median(np.diff(distinct.view(np.int64))) <= 1
    if distinct.size < _FEWEST_DISTINCT_TIMES * times.size and not is_within_seconds:
        if "turbine" in chosen:
            table.column(chosen["turbine"])  # which refuses it, and suggests another
        cure = advise("Name it with {}.", "columns", {"turbine": "NAME"})
        raise InputError(
            f"{table.name} has several rows for each time, but no turbine column among {table.listed_headers()}. {cure}"
        )
    name = turbine_in_comments(table)
    if name is None:
        return []
    table.note("turbine from a comment above the header")
    return [name]


def _distinct_texts(table: Table, column: int) -> tuple[Ints, list[str]]:
    """Each row's position among the column's distinct texts, and those texts."""
    positions, cells = pd.factorize(table.frame[column], use_na_sentinel=False)
    texts = Table(table.name, [""], pd.DataFrame({0: np.asarray(cells, dtype=object)})).texts(0)
    merged, distinct = pd.factorize(np.array(texts, dtype=object))
    return merged[positions], list(map(str, distinct))


def _cells(table: Table, match: Match) -> tuple[Floats, Bools, list[str]]:
    """A column's values, which cells were codes, and the states that a status takes."""
    if match.role == "status":
        positions, states = _distinct_texts(table, match.column)
        return positions.astype(float), np.zeros(positions.size, dtype=bool), states
    values, unreadable = table.lenient_numbers(match.column, small=UNITS[match.role] != "MW")
    return values, unreadable, []


def _unit(table: Table, match: Match, given: Mapping[str, str]) -> str | None:
    """The unit that the user gave for the role or the header, or else the one that the table states."""
    if match.role == "status":
        return None
    for name, unit in given.items():
        if names_column(name, match.role, table.headers[match.column]):
            table.units[match.column] = unit
    wanted = UNITS[match.role]
    if is_power_tag(match.signal) and not BRACKETS.search(match.signal):
        return table.units[match.column].strip("()[] ") or None
    return stated_unit(table, match.column, wanted) or _unit_within(match.signal, wanted)


def _unit_within(signal: str, wanted: str) -> str | None:
    """A unit that does not end its header, as in "wind_kmh_T01"."""
    unit = name_and_unit(signal, wanted)[1]
    return unit if unit and factor(unit, wanted) is not None else None


def names_column(name: str, role: str, header: str) -> bool:
    """Whether a key of `units` stands for this column: as its role, its header or a part of that."""
    return name == role or (name not in UNITS and bare_name(name) in bare_name(header))


def _is_usable(table: Table, column: Column) -> bool:
    """Screening does without the extra signals, so one that is empty or in a strange unit is only passed over."""
    if column.role not in EXTRAS or column.is_chosen:
        return True
    is_share = column.role == "set_point" and column.unit == "%"
    if column.unit and not is_share and factor(column.unit, UNITS[column.role]) is None:
        table.note(f"column {column.header!r} is not used, as it is in {column.unit}")
        return False
    return not np.isnan(column.values).all()
