"""Writing the files that the guides name."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

from stormcalm.inputs.cases.examples import tables, wombat
from stormcalm.inputs.cases.examples.climate import synthetic_grid, synthetic_weather
from stormcalm.inputs.cases.examples.operations import failure_log, scada_export
from stormcalm.inputs.errors import InputError, abridged
from stormcalm.inputs.files import atomic_write
from stormcalm.inputs.ledger import expanded_path
from stormcalm.inputs.reservations import InputWarning, warn

_LABEL = "# Synthetic example from stormcalm. Nothing in it was measured.\n"
_MOST_FILES_NAMED = 8

_ONSHORE_SHARE_OF_WIND = 0.8
_LOGGED_TURBINES = 30
# For each subsystem, its number of failures, and the power of the day's mean wind that its rate follows.
_FAILURES = {"Gearbox": (60, 2), "Pitch system": (150, 1), "Generator": (50, 0), "Yaw system": (70, 1)}
# Two entries that fall within the SCADA export: one after a sensor's step, and one after a real yaw error.
_YAW_ENTRIES = {"T07": "2021-01-24 09:00", "T11": "2021-01-20 14:00"}

_SCADA_DAYS = 30
_YAW_ERROR = {"T11": (12, 20)}  # after so many days, so many degrees
_SENSOR_STEP = {"T07": (18, 35)}  # likewise


class Example(NamedTuple):
    description: str
    content: Callable[[], str | bytes]


def write_examples(folder: str | os.PathLike[str]) -> list[Path]:
    """Write the small synthetic files that the guides name, such as waves.csv, scada.csv and sheet.csv.

    They are the same every time. docs/examples.md says what each holds. No file is ever overwritten: one that exists
    is kept as it is, with a warning.

    Parameters
    ----------
    folder
        Where to write them. It is created if need be.

    Returns
    -------
    list of Path
        The files that were written.

    Examples
    --------
    >>> import stormcalm as sc
    >>> files = sc.write_examples("examples")
    >>> list(sc.read_record("examples/waves.csv"))
    ['hs', 'wind']
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder must be the name of a folder, not a {type(folder).__name__}.")
    written = []
    kept = []
    for name, content in _contents().items():
        path = expanded_path(folder) / name
        if os.path.lexists(path):
            kept.append(name)
        else:
            _write(path, content)
            written.append(path)
    if kept:
        names = abridged(kept, _MOST_FILES_NAMED)
        warn(InputWarning(f"These exist already, and were kept: {names}. For fresh examples, name an empty folder."))
    return written


def _write(path: Path, make_content: Callable[[], str | bytes]) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot create the folder {str(path.parent)!r}: {error.strerror}. Name another.") from None
    content = make_content()
    with atomic_write(path) as scratch:
        scratch.write_bytes(content if isinstance(content, bytes) else (_LABEL + content).encode())


def _contents() -> dict[str, Callable[[], str | bytes]]:
    """What makes each file, by its path within the folder."""
    contents = {name: example.content for name, example in EXAMPLES.items()}
    for name, content in wombat.project_files().items():
        contents[f"library/{name}"] = partial(_project_text, content)
    contents["library/weather/sea.csv"] = wombat.weather_text
    return contents


def _project_text(content: object) -> str:
    return content if isinstance(content, str) else str(yaml.safe_dump(content, sort_keys=False))


def _csv(frame: pd.DataFrame) -> str:
    return str(frame.to_csv(index=False, lineterminator="\n"))


def _waves() -> str:
    return _csv(synthetic_weather(years=6).reset_index(names="time"))


def _grid() -> bytes:
    """In the classic form of NetCDF, which SciPy writes with no extra installed."""
    return bytes(synthetic_grid(years=3).to_netcdf(engine="scipy"))


def _onshore_weather() -> pd.DataFrame:
    wind = synthetic_weather(years=4, seed=1, first_year=2018)[["wind"]]
    return (_ONSHORE_SHARE_OF_WIND * wind).round(2)


def _onshore() -> str:
    return _csv(_onshore_weather().reset_index(names="time"))


def _log() -> str:
    rng = np.random.default_rng(0)
    daily = _onshore_weather().resample("D").mean()
    by_subsystem = [
        failure_log(daily, partial(_wind_to_the, power), count, rng, name) for name, (count, power) in _FAILURES.items()
    ]
    log = pd.concat(by_subsystem)
    log["turbine"] = [f"T{number:02}" for number in rng.integers(1, _LOGGED_TURBINES + 1, len(log))]
    times = pd.to_datetime(list(_YAW_ENTRIES.values()))
    yaw_entries = pd.DataFrame({"time": times, "subsystem": "Yaw system", "turbine": list(_YAW_ENTRIES)})
    return _csv(pd.concat([log, yaw_entries]).sort_values("time", kind="stable"))


def _wind_to_the(power: float, days: pd.DataFrame) -> pd.Series:
    return days["wind"] ** power


def _scada() -> str:
    export, _ = scada_export(
        _SCADA_DAYS, faults=False, yaw_steps=_YAW_ERROR, sensor_steps=_SENSOR_STEP, compasses_north=False
    )
    return _csv(export)


def _layout() -> str:
    _, layout = scada_export(days=1, faults=False)
    return _csv(layout)


EXAMPLES = {
    "waves.csv": Example("Six years of hourly waves and wind at sea", _waves),
    "era5.nc": Example("Three years of the same on a small grid", _grid),
    "jobs.csv": Example("Four jobs, each with its limits and months", lambda: tables.JOBS),
    "durations.csv": Example("How long calms and storms last at two wave limits", lambda: tables.DURATIONS),
    "parts.csv": Example("Four subsystems of a turbine", lambda: tables.PARTS),
    "cables.csv": Example("The cables of six turbines", lambda: tables.CABLES),
    "onshore.csv": Example("Four years of hourly wind on land", _onshore),
    "log.csv": Example("The failures of 30 turbines in that wind", _log),
    "scada.csv": Example("A month of 16 of them, with a yaw error and a sensor's step", _scada),
    "layout.csv": Example("Where those 16 stand", _layout),
    "sheet.csv": Example("An FMEA that two experts scored", lambda: tables.EXPERTS_SHEET),
    "worksheet.csv": Example("An FMEA of failure modes, before and after action", lambda: tables.WORKSHEET),
}
"""Beside these, the folder "library" holds a project in WOMBAT's format."""
