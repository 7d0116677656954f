"""SCADA exports, with a row for each turbine and time or with columns for each turbine."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from stormcalm.inputs.advice import advise, in_scenario
from stormcalm.inputs.errors import InputError, require_choice
from stormcalm.inputs.failures.log import TURBINE_COLUMN
from stormcalm.inputs.failures.scada import ScadaScenario
from stormcalm.inputs.numbers import Bools, Floats, Ints, refuse_large_grid
from stormcalm.inputs.reservations import ReadingWarning, warn
from stormcalm.inputs.tables.cells import bare_name
from stormcalm.inputs.tables.dates import Times
from stormcalm.inputs.tables.leftovers import note_unused_columns
from stormcalm.inputs.tables.quantities import in_unit, stated_unit
from stormcalm.inputs.tables.read import read_table
from stormcalm.inputs.tables.table import Table
from stormcalm.inputs.tables.times import row_times
from stormcalm.inputs.units import convert, factor, split_unit
from stormcalm.inputs.weather.variables import VARIABLES

MAX_SAMPLES = 50_000_000
_AVERAGE = r"(_(avg|mean|average))?(_(deg|m_s|k?w|mw))?"
_SIGNALS = {
    "wind": rf"(nacelle_)?(wind_?speed|wind|ws|wspd){_AVERAGE}",
    "power": rf"(active_?)?(power|p){_AVERAGE}",
    "direction": rf"((nacelle|yaw)_?(direction|dir|position|pos|angle|heading)?|direction|ya){_AVERAGE}",
    "vane": rf"((wind_)?vane(_position|_angle)?|relative_wind_dir(ection)?|yaw_error|va){_AVERAGE}",
    "pitch": rf"((blade_)?pitch(_angle)?|blade_angle|ba){_AVERAGE}",
    "set_point": rf"(active_)?power_(set_?point|limit|reference){_AVERAGE}",
    "status": r"\w*status\w*|state",
    "mast_direction": rf"((met_?)?mast|reference)_(wind_)?dir(ection)?{_AVERAGE}",
    "mast_wind": rf"((met_?)?mast|reference)_(wind|wind_?speed|speed){_AVERAGE}",
}
_UNITS = {"wind": "m/s", "power": "MW", "direction": "deg", "mast_direction": "deg", "mast_wind": "m/s"}
_UNITS |= {"vane": "deg", "pitch": "deg", "set_point": "MW"}
_MAST = ("mast_direction", "mast_wind")
_POWER_UNITS = ("MW", "kW", "W")
_WIDEST_ANGLE = 720  # degrees; a nacelle may count two turns
_MOST_STATES_SHOWN = 8
# These bounds are conventions. Powers are shares of the rating, and the others are shares of the rows.
_LOWEST_POWER = -0.1
_HIGHEST_POWER = 1.3
_LOWEST_TOP = 0.1
_NEAR_TOP = 0.95
_MOST_IMPOSSIBLE = 0.3
_MOST_UNDATED = 0.05
_FEWEST_STEPS = 100
_NEEDED = ("wind", "power", "direction")
_RUNNING = ("faultless", "ok", "normal", "running", "run", "production", "producing", "operating", "available")


@dataclass
class Scada:
    """Signals over (time, turbine) on an even time axis, with NaN where there is no value.

    There are always "wind" [m/s], "power" [MW] and the nacelle's "direction" [deg, 0 to 360]. There may be "status"
    (1 for running, else 0), "vane" (the wind's direction less the nacelle's [deg, -180 to 180]), "pitch" [deg] and
    "set_point" [MW]. "mast_direction" and "mast_wind" have one column for the whole farm.
    """

    times: Times
    turbines: list[str]
    signals: dict[str, Floats] = field(default_factory=dict)
    invalid: dict[str, Floats] = field(default_factory=dict)
    """By signal, each turbine's count of codes and impossible values."""

    @property
    def step_hours(self) -> float:
        return float((self.times[1] - self.times[0]) / np.timedelta64(1, "h"))


class _Source(NamedTuple):
    """A column of the export, and the turbine that each of its cells belongs to."""

    role: str
    column: int
    turbines: Ints


def read_scada(scenario: ScadaScenario, timezone: str | None = None) -> Scada:
    for role in scenario.columns:
        require_choice("role in columns", role, [*_SIGNALS, "time", "turbine", "subsystem"])
    table = read_table(scenario.data)
    times = _times(table, scenario, timezone)
    names, sources = _sources(table, scenario.columns)
    scada, rows = _on_even_times(table, times, names)
    _warn_of_repeats(table, rows * len(names) + sources[0].turbines)
    for role, column, turbines in sources:
        values, is_invalid = _values(table, role, column, scenario)
        width = 1 if role in _MAST else len(names)
        signal = scada.signals.setdefault(role, np.full((scada.times.size, width), np.nan))
        known = ~np.isnan(values)
        signal[rows[known], turbines[known]] = values[known]
        invalid = scada.invalid.setdefault(role, np.zeros(len(names)))
        invalid += np.bincount(turbines, is_invalid, len(names))
    note_unused_columns(table)
    return scada


def _times(table: Table, scenario: ScadaScenario, timezone: str | None) -> Times:
    """The time of each row. A few rows without one are taken out of the table."""
    rows = row_times(table, column=scenario.columns.get("time"), day_first=scenario.day_first, timezone=timezone)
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


def _sources(table: Table, chosen: Mapping[str, str]) -> tuple[list[str], list[_Source]]:
    """The names of the turbines, and the columns of signals, with those of the mast last."""
    turbine_column = table.locate("turbine", TURBINE_COLUMN, chosen)
    size = len(table.frame)
    if turbine_column is None:
        columns = _columns_by_turbine(table)
        names = list(dict.fromkeys(name for name, _ in columns))
        sources = [_Source(role, column, np.full(size, names.index(name))) for (name, role), column in columns.items()]
    else:
        codes, labels = pd.factorize(np.array(table.texts(table.take(turbine_column, "turbine"))))
        names = list(map(str, labels))
        sources = _named_sources(table, [role for role in _SIGNALS if role not in _MAST], chosen, codes)
    sources += _named_sources(table, _MAST, chosen, np.zeros(size, dtype=np.intp))
    for role in _NEEDED:
        if all(source.role != role for source in sources):
            cure = advise("Name one with {}.", "columns", {role: "NAME"})
            raise InputError(
                f"{table.name} has no {role} column. It needs time, turbine, wind speed, power and nacelle direction, "
                f"or columns such as 'T01 power' for each turbine. {cure}"
            )
    return names, sources


def _named_sources(table: Table, roles: Sequence[str], chosen: Mapping[str, str], turbines: Ints) -> list[_Source]:
    sources = []
    for role in roles:
        if role in chosen:
            columns = [table.column(chosen[role])]
        else:
            columns = table.find(_SIGNALS[role]) or [
                column for column, header in enumerate(table.headers) if _names_signal(header, role)
            ]
        if len(columns) > 1:
            raise table.ambiguous(role, columns)
        sources += [_Source(role, column, turbines) for column in columns]
    return sources


def _names_signal(header: str, role: str) -> bool:
    without_unit = split_unit(header, _UNITS[role])[0] if role in _UNITS else header
    return any(re.fullmatch(_SIGNALS[role], bare_name(name)) for name in (header, without_unit))


def _columns_by_turbine(table: Table) -> dict[tuple[str, str], int]:
    """The column of each turbine and role, from headers such as "T01 power"."""
    columns: dict[tuple[str, str], int] = {}
    for column, header in enumerate(table.headers):
        match = re.fullmatch(r"(?P<turbine>[^\W\d_]*[ _-]?\d+)[ _.:/-]+(?P<signal>.+)", header)
        for role in _SIGNALS:
            if match is None or not _names_signal(match["signal"], role):
                continue
            if (match["turbine"], role) in columns:
                table.caution(f"several columns give the {role} of {match['turbine']}, and only the last was used")
            columns[match["turbine"], role] = column
    return columns


def _on_even_times(table: Table, times: Times, names: list[str]) -> tuple[Scada, Ints]:
    """An empty `Scada` at the export's usual step, and the place on it of each row."""
    seconds: np.ndarray = times.view(np.int64)
    steps = np.diff(np.unique(np.round(seconds / 60).astype(np.int64)))
    if steps.size < _FEWEST_STEPS:
        raise InputError(f"{table.name} has only {steps.size + 1} times. Screening needs weeks of data.")
    step = 60 * int(np.median(steps))
    rows = np.asarray(np.round((seconds - seconds.min()) / step), dtype=np.intp)
    refuse_large_grid((int(rows.max()) + 1) * len(names), MAX_SAMPLES)
    return Scada(times.min() + np.arange(rows.max() + 1) * np.timedelta64(step, "s"), names), rows


def _warn_of_repeats(table: Table, places: Ints) -> None:
    repeats = np.sum(pd.Index(places).duplicated())
    if repeats:
        table.caution(f"{repeats:,} rows repeat a turbine and time. The last of each was kept")


def _values(table: Table, role: str, column: int, scenario: ScadaScenario) -> tuple[Floats, Bools]:
    """A column in our units, and which of its cells were codes or impossible."""
    if role == "status":
        running = _running(table, table.take(column, role), scenario.running_status)
        return running, np.zeros(running.size, dtype=bool)
    values, unreadable = table.lenient_numbers(column, small=_UNITS[role] != "MW")
    if role == "power":
        values = _megawatts(table, column, values, scenario.rated_mw)
        possible = (values > _LOWEST_POWER * scenario.rated_mw) & (values < _HIGHEST_POWER * scenario.rated_mw)
        if np.mean(~possible & ~np.isnan(values)) > _MOST_IMPOSSIBLE:
            raise InputError(
                f"{table.name}: much of {table.headers[column]!r} is beyond a rating of {scenario.rated_mw:g} MW. "
                "Check rated_mw."
            )
    elif role == "set_point":
        values = _megawatts(table, column, values, scenario.rated_mw, role)
        possible = values >= 0
    elif _UNITS[role] == "m/s":
        values = in_unit(table, column, values, role, "m/s")
        possible = (values >= 0) & (values < VARIABLES["wind"].largest)
    else:
        values = in_unit(table, column, values, role, "deg")
        possible = np.abs(values) <= _WIDEST_ANGLE
        lowest = -180 if role in ("vane", "pitch") else 0
        values[possible] = (values[possible] - lowest) % 360 + lowest
    return np.where(possible, values, np.nan), unreadable | (~possible & ~np.isnan(values))


def _running(table: Table, column: int, running_status: Sequence[str]) -> Floats:
    """1 where the status means running, 0 where it does not, and NaN where it is blank."""
    states = np.char.lower(np.array(table.texts(column)))
    is_running = np.isin(states, [status.lower() for status in running_status] or _RUNNING)
    if not is_running.any():
        found = ", ".join(map(repr, np.unique(states)[:_MOST_STATES_SHOWN].tolist()))
        with in_scenario({"running_status": "running_status"}):
            cure = advise("Say so with {}.", "running_status", ["STATUS"])
        raise InputError(f"{table.name}: which status means running, of {found}? {cure}")
    return np.where(states == "", np.nan, is_running)


def _megawatts(table: Table, column: int, values: Floats, rated_mw: float, role: str = "power") -> Floats:
    """Power [MW]. Watts, kilowatts and megawatts lie so far apart that the rating tells which it is, if need be."""
    top = np.nanquantile(values, _NEAR_TOP) / rated_mw if not np.isnan(values).all() else 1.0
    thousands = int(np.clip(np.round(np.log10(max(top, 1e-9)) / 3), 0, len(_POWER_UNITS) - 1))
    by_rating = _POWER_UNITS[thousands]
    stated = stated_unit(table, column, "MW")
    if stated:
        stated_size = factor(stated, "MW")
        fits_rating = _LOWEST_TOP < top / 1000**thousands < _HIGHEST_POWER
        if stated_size in (None, factor(by_rating, "MW")) or not fits_rating:
            return in_unit(table, column, values, role, "MW")
        table.caution(
            f"column {table.headers[column]!r} is said to be in {stated}, but was taken in {by_rating}, which alone "
            f"fits a rating of {rated_mw:g} MW"
        )
    table.take(column, role, f", in {by_rating} (by the rating)")
    return convert(values, by_rating, "MW", table.name)
