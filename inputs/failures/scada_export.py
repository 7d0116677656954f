"""Reading a SCADA export, of one table or of many, into signals over time and turbine.

The steps have a module each: `scada_files` finds the tables, `scada_headers` and `scada_columns` take the signals from
each, `scada_values` converts them, and `scada_grid` puts them on even times. What was taken and assumed is told in the
notes of one table without rows, the *account*, which stands for the whole export.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stormcalm.inputs.advice import advise, by_place, in_scenario
from stormcalm.inputs.errors import InputError, abridged, require_choice, suggest
from stormcalm.inputs.failures.scada import ScadaScenario
from stormcalm.inputs.failures.scada_columns import Column, names_column, table_columns
from stormcalm.inputs.failures.scada_files import ExportFile, export_files, names_from_labels
from stormcalm.inputs.failures.scada_grid import even_grid
from stormcalm.inputs.failures.scada_headers import MAST, NEEDED, ROLES, UNITS
from stormcalm.inputs.failures.scada_rating import shown_rating
from stormcalm.inputs.failures.scada_values import in_megawatts, measured, running, within_rating
from stormcalm.inputs.files import files_read
from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.scenarios.named_tables import refuse_other_options, timed_reading
from stormcalm.inputs.scenarios.reads import note, read_of
from stormcalm.inputs.scenarios.sources import Reading
from stormcalm.inputs.tables.dates import Times
from stormcalm.inputs.tables.table import Table

_MOST_NAMED = 5
_FULL_COVERAGE = 0.9  # of the time; a convention
_LARGEST_RATING = 100  # [MW] as for the key rated_mw
_LOWEST_ANGLE = {"direction": 0, "mast_direction": 0, "vane": -180, "pitch": -180}


@dataclass
class Scada:
    """Signals over (time, turbine) on an even time axis, with NaN where there is no value.

    There are always "wind" [m/s], "power" [MW] and the nacelle's "direction" [deg, 0 to 360]. There may be "status"
    (the share of the step spent running), "vane" (the wind's direction less the nacelle's [deg, -180 to 180]), "pitch"
    [deg] and "set_point" [MW]. "mast_direction" and "mast_wind" have one column for the whole farm.
    """

    times: Times
    turbines: list[str]
    signals: dict[str, Floats] = field(default_factory=dict)
    invalid: dict[str, Floats] = field(default_factory=dict)
    """By signal, each turbine's count of codes and impossible values."""
    rated_mw: float = np.nan
    """The turbines' rating, as given or as the data shows it."""

    @property
    def step_hours(self) -> float:
        return float((self.times[1] - self.times[0]) / np.timedelta64(1, "h"))


def read_scada(scenario: ScadaScenario) -> Scada:
    """The export that a scenario names. The files, columns and units that were taken are noted as a read."""
    shared_keys = ("columns", "day_first")
    reading, option_paths = timed_reading(scenario.data, "data", scenario.columns, scenario.day_first, shared_keys)
    refuse_other_options(reading, "data", option_paths)
    for role in reading.columns:
        require_choice("role in columns", role, [*ROLES, "time", "turbine", "subsystem"])
    with files_read() as files, in_scenario(option_paths):
        columns, account = _all_columns(reading)
        scada = _assembled(columns, scenario, account)
    note(read_of("data", files, account.notes))
    return scada


def _all_columns(reading: Reading) -> tuple[list[Column], Table]:
    """The signals of every table, each with its turbines, and the account of the export."""
    files = list(export_files(reading))
    account = Table("the export", [], pd.DataFrame())
    by_file: list[tuple[ExportFile, list[Column]]] = []
    names: list[str] = []
    passed_over: list[str] = []
    unused: dict[str, None] = {}
    for file in files:
        try:
            table = file.read()
        except InputError as error:
            if file.is_named:
                raise
            account.caution(f"a file was passed over. {str(error).removesuffix('.')}")
            continue
        columns = table_columns(table, file.label, reading)
        if not columns and len(files) > 1:
            passed_over.append(table.name)
            if file.is_named:
                account.caution(f"{table.name} has no column of wind, power or direction, and was passed over")
            continue
        by_file.append((file, columns))
        names.append(table.name)
        account.headers = list(dict.fromkeys([*account.headers, *table.headers]))
        account.notes = list(dict.fromkeys([*account.notes, *table.notes]))
        unused |= dict.fromkeys(header for column, header in enumerate(table.headers) if column not in table.taken)
    if names:
        account.name = names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"
    columns = [column for _, own in by_file for column in own]
    _refuse_what_is_absent(columns, reading, account)
    _name_after_files(by_file, account)
    if passed_over:
        account.note(f"files without signals are not used: {abridged(passed_over, _MOST_NAMED)}")
    if unused:
        account.note(f"columns that are not used: {abridged([repr(header) for header in unused], _MOST_NAMED)}")
    return columns, account


def _refuse_what_is_absent(columns: Sequence[Column], reading: Reading, account: Table) -> None:
    """Refuse an export without a signal that is needed, or without a column that the user named."""
    roles = {column.role for column in columns}
    for role, header in reading.columns.items():
        if role == "turbine":
            account.column(header)
        elif role in ROLES and role not in roles:
            raise InputError(f"{account.name} has no column {header!r}. {suggest(header, account.headers)}")
    for role in NEEDED:
        if role not in roles:
            among = f" among {account.listed_headers()}" if account.headers else ""
            cure = advise("Name one with {}.", "columns", {role: "NAME"})
            raise InputError(
                f"{account.name} has no {role} column{among}. It needs time, wind speed, active power and the "
                f"direction of the nacelle, not of the wind, for each turbine. {cure}"
            )
    for name in reading.units:
        if not any(names_column(name, column.role, column.header) for column in columns):
            account.column(name)


def _name_after_files(by_file: Sequence[tuple[ExportFile, list[Column]]], account: Table) -> None:
    """Give a turbine to the columns of each file that does not name one."""
    nameless = [
        (file.label, own)
        for file, columns in by_file
        if (own := [column for column in columns if not column.turbines and column.role not in MAST])
    ]
    if not nameless:
        return
    roles = [{column.role for column in columns} for _, columns in nameless]
    spans = [(columns[0].times.min(), columns[0].times.max()) for _, columns in nameless]

    def clash(one: int, other: int) -> bool:
        """Files that follow each other may share a few times, but not half of them."""
        starts, ends = zip(spans[one], spans[other], strict=True)
        shorter = min(end - start for start, end in (spans[one], spans[other]))
        return bool(roles[one] & roles[other]) and bool(min(ends) - max(starts) >= shorter / 2)

    names = names_from_labels([label for label, _ in nameless], clash)
    for name, (_, columns) in zip(names, nameless, strict=True):
        for column in columns:
            column.turbines = [name]
    account.note(f"turbine from the name of each file: {abridged(list(dict.fromkeys(names)), _MOST_NAMED)}")


def _turbines(columns: Sequence[Column], account: Table) -> list[str]:
    """The names that come with the signals of a turbine. One with power alone is a meter, and one without it a mast."""
    roles: dict[str, set[str]] = defaultdict(set)
    for column in columns:
        for name in column.turbines:
            roles[name].add(column.role)
    turbines = []
    for name, own in roles.items():
        lacking = [role for role in NEEDED if role not in own]
        if len(lacking) > 1 or "power" in lacking:
            account.caution(f"{name!r} has no column of {' or '.join(lacking)}, and was not taken for a turbine")
            continue
        if lacking:
            account.caution(f"turbine {name!r} has no {lacking[0]} column")
        turbines.append(name)
    if not turbines:
        raise InputError(f"{account.name}: no turbine has wind, power and direction. Name each alike in every file.")
    return turbines


def _assembled(columns: Sequence[Column], scenario: ScadaScenario, account: Table) -> Scada:
    turbines = _turbines(columns, account)
    kept = [column for column in columns if column.role in MAST or not set(column.turbines).isdisjoint(turbines)]
    grid = even_grid(kept, turbines, account)
    by_role = {role: own for role in ROLES if (own := [column for column in kept if column.role == role])}
    for role, own in by_role.items():
        if role == "status":
            by_role[role] = running(own, scenario.running_status, account)
        elif role == "power":
            by_role[role] = in_megawatts(own, scenario.rated_mw, account)
        elif UNITS[role] != "MW":
            by_role[role] = measured(own, account)
    rated_mw = scenario.rated_mw or _rating(grid.signal(by_role["wind"]), grid.signal(by_role["power"]), account)
    by_role["power"] = within_rating(by_role["power"], rated_mw)
    if "set_point" in by_role:
        by_role["set_point"] = in_megawatts(by_role["set_point"], rated_mw, account)
    signals = {role: grid.signal(own) for role, own in by_role.items() if own}
    _tell_of_gaps(signals, turbines, account)
    invalid = {role: grid.invalid(by_role[role]) for role in signals}
    return Scada(grid.times, turbines, _with_wrapped_angles(signals), invalid, rated_mw)


def _tell_of_gaps(signals: Mapping[str, Floats], turbines: Sequence[str], account: Table) -> None:
    for role in NEEDED:
        if np.isnan(signals[role]).all():
            account.caution(f"the {role} column holds no usable value")
    coverage = np.mean(~np.isnan(signals["power"]), axis=0)
    patchy = [f"{name} {share:.0%}" for name, share in zip(turbines, coverage, strict=True) if share < _FULL_COVERAGE]
    if patchy:
        account.note(
            f"power is known for only part of the time ({abridged(patchy, _MOST_NAMED)}), and the capacity factor "
            "counts the rest as no output"
        )


def _with_wrapped_angles(signals: Mapping[str, Floats]) -> dict[str, Floats]:
    wrapped = dict(signals)
    for role in signals.keys() & _LOWEST_ANGLE.keys():
        lowest = _LOWEST_ANGLE[role]
        wrapped[role] = (signals[role] - lowest) % 360 + lowest
    return wrapped


def _rating(wind: Floats, power: Floats, account: Table) -> float:
    """The rating [MW] that the data shows. The user is asked for it where the data does not."""
    cure = by_place("Give it as rated_mw", "Give it with --rated-mw, or as rated_mw in a scenario")
    rating = shown_rating(wind, power)
    if rating is None or rating.power > _LARGEST_RATING:
        raise InputError(f"{account.name} does not show the turbines' rating, as their power never nears one. {cure}.")
    if rating.is_reached:
        account.note(f"rating of {rating.power:g} MW, at which the power levels off, unless that is a cap on the farm")
    else:
        account.caution(
            f"the rating was taken as {rating.power:g} MW, which the power nears without levelling off. If it is "
            f"higher, the capacity factor is lower in proportion. {cure}"
        )
    return rating.power
