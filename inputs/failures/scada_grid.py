"""Putting the columns of a SCADA export on one even axis of time. Finer data is averaged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.scada_columns import Column
from stormcalm.inputs.failures.scada_headers import MAST, NEEDED, UNITS
from stormcalm.inputs.numbers import Floats, Ints, refuse_large_grid
from stormcalm.inputs.tables.dates import Times
from stormcalm.inputs.tables.table import Table

MAX_SAMPLES = 50_000_000
_MINUTE = 60  # [s]
_USUAL_STEP = 600  # [s] the trade's ten minutes
_JITTER = 0.1  # of a step, by which a logger's clock may stray
_FEWEST_STEPS = 100
_DECIMALS = 9  # of a mean, so that the means of a stuck signal are equal too


@dataclass(frozen=True)
class Grid:
    """Even times and the turbines, with the table in whose notes the reading is told."""

    times: Times
    step: int
    """[s]"""
    turbines: list[str]
    account: Table

    def signal(self, columns: Sequence[Column]) -> Floats:
        """The columns of one role over (time, turbine). Of rows with the same turbine and time, the last is kept."""
        role = columns[0].role
        width = 1 if role in MAST else len(self.turbines)
        rows = pd.concat([self._rows(column) for column in columns], ignore_index=True)
        rows = rows[rows["turbine"] >= 0]
        is_within_seconds = min(map(_own_step, columns)) <= 1  # times are kept to the second, so these seem to repeat
        if role == "power" and not is_within_seconds:
            self._warn_of_repeats(rows)
        rows = rows.dropna()
        if not is_within_seconds:
            rows = rows.drop_duplicates(["second", "turbine"], keep="last")
        cells = (rows["step"] * width + rows["turbine"]).to_numpy()
        means = _means(cells, rows["value"].to_numpy(), self.times.size * width, UNITS.get(role) == "deg")
        return means.reshape(self.times.size, width)

    def invalid(self, columns: Sequence[Column]) -> Floats:
        """Each turbine's count of codes and impossible values."""
        owners = np.concatenate([self._owners(column)[column.invalid] for column in columns])
        return np.bincount(owners[owners >= 0], minlength=len(self.turbines)).astype(float)

    def _owners(self, column: Column) -> Ints:
        """The position of each row's turbine, or -1 for one that is left out."""
        if column.role in MAST:
            return column.owners
        return np.asarray(pd.Index(self.turbines).get_indexer(pd.Index(column.turbines))[column.owners])

    def _rows(self, column: Column) -> pd.DataFrame:
        seconds = (column.times - self.times[0]).astype(np.int64)
        # A finer sample belongs to the step that it falls in, and any other to the nearest.
        is_finer = _own_step(column) < (1 - _JITTER) * self.step
        steps = seconds // self.step if is_finer else (seconds + self.step // 2) // self.step
        rows = pd.DataFrame({"second": seconds, "step": steps, "turbine": self._owners(column), "value": column.values})
        return rows[(steps >= 0) & (steps < self.times.size)]

    def _warn_of_repeats(self, rows: pd.DataFrame) -> None:
        repeats = rows.duplicated(["second", "turbine"]).sum()
        if repeats:
            self.account.caution(f"{repeats:,} rows repeat a turbine and time. The last of each was kept")


def even_grid(columns: Sequence[Column], turbines: list[str], account: Table) -> Grid:
    """The times that the turbines' main signals span, at their usual step."""
    main = [column for column in columns if column.role in NEEDED]
    first = min(int(column.times.min().astype(np.int64)) for column in main)
    last = max(int(column.times.max().astype(np.int64)) for column in main)
    own_steps = [_own_step(column) for column in main]
    # The coarsest data sets the step, since finer data can be averaged. A few stray rows have no step to speak of.
    telling = [step for step, column in zip(own_steps, main, strict=True) if column.times.size > _FEWEST_STEPS]
    logged = max(telling or own_steps)
    step = _MINUTE * round(logged / _MINUTE)
    is_averaged = abs(step - logged) > _JITTER * min(logged, _MINUTE)
    if is_averaged and logged < _USUAL_STEP / 2:
        is_long = last - first > _FEWEST_STEPS * _USUAL_STEP
        step = _USUAL_STEP if is_long else _MINUTE * int(np.ceil(logged / _MINUTE))
        first -= first % step
        count = (last - first) // step + 1
    else:
        count = (last - first + step // 2) // step + 1
    if min(own_steps) < (1 - _JITTER) * step:
        account.note(f"values {min(own_steps):g} s apart were averaged over {step // _MINUTE} min, angles as vectors")
    filled = np.unique(np.concatenate([np.unique(column.times.view(np.int64) // step) for column in main])).size
    if filled <= _FEWEST_STEPS:
        raise InputError(f"{account.name} has only {filled} times. Screening needs weeks of data.")
    refuse_large_grid(count * len(turbines), MAX_SAMPLES)
    times = np.datetime64(first, "s") + np.arange(count) * np.timedelta64(step, "s")
    return Grid(times, step, turbines, account)


def _own_step(column: Column) -> float:
    """The usual time [s] from one row of a turbine to its next."""
    of_one_turbine = column.owners == np.bincount(column.owners).argmax()
    steps = np.diff(np.unique(column.times[of_one_turbine].view(np.int64)))
    return float(np.quantile(steps, 0.5, method="lower")) if steps.size else _USUAL_STEP


def _means(cells: Ints, values: Floats, size: int, are_angles: bool) -> Floats:
    """The mean of the values in each cell, or NaN. Angles [deg] are averaged as unit vectors."""
    means = np.full(size, np.nan)
    means[cells] = values
    counts = np.bincount(cells, minlength=size)
    several = counts > 1
    if not several.any():
        return means
    if are_angles:
        east = np.bincount(cells, np.sin(np.radians(values)), size)
        north = np.bincount(cells, np.cos(np.radians(values)), size)
        averaged = np.degrees(np.arctan2(east, north))[several]
    else:
        averaged = np.bincount(cells, values, size)[several] / counts[several]
    means[several] = averaged.round(_DECIMALS)
    return means
