"""The values of a SCADA export's columns, brought into our units and rid of impossible ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stormcalm.inputs.advice import advise, in_scenario
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.scada_columns import Column
from stormcalm.inputs.failures.scada_headers import UNITS
from stormcalm.inputs.numbers import Bools, Floats
from stormcalm.inputs.tables.table import Table
from stormcalm.inputs.units import convert, factor
from stormcalm.inputs.weather.variables import VARIABLES

_POWER_UNITS = ("MW", "kW", "W")
_WIDEST_ANGLE = 720  # degrees; a nacelle may count two turns
_MOST_STATES_SHOWN = 8
# These bounds are conventions. Powers are shares of the rating, and the others are shares of the rows.
_LOWEST_POWER = -0.1
_HIGHEST_POWER = 1.3
_LOWEST_TOP = 0.1
_NEAR_TOP = 0.95
_MOST_IMPOSSIBLE = 0.3
_TYPICAL_MW = 1.0  # tells the unit of any turbine from 32 kW to 32 MW, whose rating is not known
_RUNNING = ("faultless", "ok", "normal", "running", "run", "production", "producing", "operating", "available")


def measured(columns: Sequence[Column], account: Table) -> list[Column]:
    """The columns of one speed [m/s] or angle [deg]."""
    role = columns[0].role
    wanted = UNITS[role]
    cleaned = []
    for column in columns:
        values = convert(column.values, column.unit or wanted, wanted, column.place)
        if wanted == "m/s":
            possible = (values >= 0) & (values < VARIABLES["wind"].largest)
        else:
            possible = np.abs(values) <= _WIDEST_ANGLE
        cleaned.append(_with_possible(column, values, possible))
    _note(account, columns, [column.unit or f"{wanted} (assumed)" for column in columns])
    return cleaned


def in_megawatts(columns: Sequence[Column], rated_mw: float | None, account: Table) -> list[Column]:
    """The columns of power or of its set point [MW].

    Watts, kilowatts and megawatts lie so far apart that the size of the values tells which it is, if need be. Columns
    that state the same unit are judged together, since a turbine that never ran could not tell its own.
    """
    units = {}
    for stated in dict.fromkeys(column.unit for column in columns):
        units[stated] = _power_unit([column for column in columns if column.unit == stated], rated_mw, account)
    converted = []
    for column in columns:
        unit = units[column.unit]
        if unit == "%" and column.role == "set_point" and rated_mw:
            values: Floats = column.values / 100 * rated_mw
        else:
            values = convert(column.values, unit, "MW", column.place)
        converted.append(_with_possible(column, values, np.isfinite(values)))
    basis = "by the rating" if rated_mw else "by its size"
    _note(account, columns, [unit if unit == stated else f"{unit} ({basis})" for stated, unit in units.items()])
    return converted


def _power_unit(columns: Sequence[Column], rated_mw: float | None, account: Table) -> str:
    first = columns[0]
    values = np.concatenate([column.values for column in columns])
    positive = values[np.isfinite(values) & (values > 0)]
    top = np.quantile(positive, _NEAR_TOP) if positive.size else 1.0
    if first.role == "set_point" and (first.unit == "%" or (first.unit is None and top == 100)):
        return "%"
    share = top / (rated_mw or _TYPICAL_MW)
    thousands = int(np.clip(np.round(np.log10(share) / 3), 0, len(_POWER_UNITS) - 1))
    by_size = _POWER_UNITS[thousands]
    if first.unit is None:
        return by_size
    fits_rating = rated_mw is not None and _LOWEST_TOP < share / 1000**thousands < _HIGHEST_POWER
    if factor(first.unit, "MW") in (None, factor(by_size, "MW")) or not fits_rating or not positive.size:
        return first.unit
    account.caution(
        f"column {first.header!r} is said to be in {first.unit}, but was taken in {by_size}, which alone "
        f"fits a rating of {rated_mw:g} MW"
    )
    return by_size


def within_rating(columns: Sequence[Column], rated_mw: float) -> list[Column]:
    """The columns of power [MW], without what a turbine of this rating cannot make."""
    cleaned = []
    beyond = 0
    for column in columns:
        possible = (column.values > _LOWEST_POWER * rated_mw) & (column.values < _HIGHEST_POWER * rated_mw)
        beyond += int(np.sum(~possible & ~np.isnan(column.values)))
        cleaned.append(_with_possible(column, column.values, possible))
    if beyond > _MOST_IMPOSSIBLE * sum(column.values.size for column in columns):
        raise InputError(
            f"{columns[0].source}: much of {columns[0].header!r} is beyond a rating of {rated_mw:g} MW. Check rated_mw."
        )
    return cleaned


def running(columns: Sequence[Column], running_status: Sequence[str], account: Table) -> list[Column]:
    """The columns of status, as 1 where it means running, 0 where it does not, and NaN where it is blank.

    If no state is known to mean running, the user is asked. Only a header that merely may be a status is passed over.
    """
    meanings = {status.lower() for status in running_status or _RUNNING}
    states = sorted({state.lower() for column in columns for state in column.states})
    if meanings.isdisjoint(states):
        first = columns[0]
        with in_scenario({"running_status": "running_status"}):
            cure = advise("Say so with {}.", "running_status", ["STATUS"])
        question = f"which status means running, of {', '.join(map(repr, states[:_MOST_STATES_SHOWN]))}? {cure}"
        is_surely_status = "status" in first.header.lower() or first.header.lower() == "state"
        if running_status or first.is_chosen or (is_surely_status and states != [""]):
            raise InputError(f"{account.name}: {question}")
        account.note(f"column {first.header!r} is not used, as none of its values is known to mean running")
        return []
    _note(account, columns, [])
    coded = []
    for column in columns:
        by_state = np.array([float(state.lower() in meanings) if state else np.nan for state in column.states])
        coded.append(replace(column, values=by_state[column.values.astype(np.intp)]))
    return coded


def _with_possible(column: Column, values: Floats, possible: Bools) -> Column:
    invalid = column.invalid | (~possible & ~np.isnan(values))
    return replace(column, values=np.where(possible, values, np.nan), invalid=invalid)


def _note(account: Table, columns: Sequence[Column], units: Sequence[str]) -> None:
    """Say which columns gave a signal, and in which units. A column for each turbine is told by the first and last."""
    headers = [repr(header) for header in dict.fromkeys(column.header for column in columns)]
    listed = " and ".join(headers) if len(headers) <= 2 else f"{len(headers)} columns, {headers[0]} to {headers[-1]}"
    in_units = f", in {' and '.join(dict.fromkeys(units))}" if units else ""
    account.note(f"{columns[0].role} from {listed}{in_units}")
