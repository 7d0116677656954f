"""What a farm's SCADA data says of its wind, its output and its signals.

No maker's power curve is needed. Samples are binned by wind speed, each turbine's curve is its median power in each
bin, and the farm's *usual* curve is the median over the turbines. Medians keep a few faulty turbines from moving it.
The usual curve at a turbine's own wind gives the power to expect of that turbine. At the free wind, it gives what the
turbine would make with no wakes, and so the array efficiency.

`stuck_samples` finds frozen signals, which should be blanked before anything else is measured.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stormcalm.fits.failures.scada_curtailment import curtailed_samples
from stormcalm.inputs.failures.scada_export import Scada
from stormcalm.inputs.numbers import Bools, Floats, Ints

BIN_WIDTH = 0.5
"""The width [m/s] of a power curve's bins."""
SECTORS = 12
"""The number of directions in a wind rose."""

# The thresholds below are conventions, chosen to suit any large turbine.
_PRODUCING_SHARE = 0.02  # of rated power; less may be noise about zero
_WORKING_WIND = (5, 20)  # [m/s] safely between cut-in and cut-out, so that a turbine without output is down
_LIGHT_WIND = 4  # [m/s] too little to hold the power at a set point
_FEWEST_IN_BIN = 3  # the fewest samples whose median withstands one wild value
_FREE_WIND_QUANTILE = 0.85  # over the turbines: high enough to be out of the wakes, without trusting the very highest

# How long one exact value may last. A nacelle rests for hours in a steady wind, so its direction is allowed longest.
_STUCK_HOURS = {"wind": 3, "power": 1, "direction": 12}
_FEWEST_STUCK_SAMPLES = 6  # in coarse data, a few equal values in a row may be chance


@contextmanager
def empty_allowed() -> Iterator[None]:
    """A turbine or a time without data gives NaN, which is the right answer and needs no warning."""
    with warnings.catch_warnings(), np.errstate(invalid="ignore", divide="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


def stuck_samples(scada: Scada, rated: float) -> dict[str, Bools]:
    """Find runs of one exact value that last too long.

    Only time spent producing counts towards a run, as the signals of a stopped turbine may well stand still.

    Parameters
    ----------
    scada : Scada
        The farm's signals.
    rated : float
        A turbine's rated power [MW].

    Returns
    -------
    dict of str to ndarray of bool, shape (times, turbines)
        For "wind", "power" and "direction", the samples that belong to such a run.
    """
    producing = scada.signals["power"] > _PRODUCING_SHARE * rated
    stuck = {}
    for name, allowed_hours in _STUCK_HOURS.items():
        known = ~np.isnan(scada.signals[name])
        should_vary = producing & known
        if name == "power":
            # A set point gives way when the wind drops; a frozen value does not.
            should_vary &= scada.signals["wind"] < _LIGHT_WIND
        run = _run_numbers(scada.signals[name])
        hours_of_run = np.bincount(run.ravel(), weights=should_vary.ravel()) * scada.step_hours
        is_too_long = hours_of_run >= max(allowed_hours, _FEWEST_STUCK_SAMPLES * scada.step_hours)
        stuck[name] = is_too_long[run] & known
    return stuck


def _run_numbers(signal: Floats) -> Ints:
    """Number the runs of one value, over (time, turbine), going through each turbine in turn. A gap ends no run."""
    by_turbine = pd.DataFrame(signal).ffill().to_numpy().T
    begins_run = np.diff(by_turbine.ravel(), prepend=np.nan) != 0
    return np.asarray(np.cumsum(begins_run).reshape(by_turbine.shape).T)


@dataclass(frozen=True)
class Performance:
    """How a farm's turbines ran. NaN marks what the data cannot tell.

    Attributes
    ----------
    availability : ndarray, shape (turbines,)
        The share of time with a good status. Without a status, it is the share of working wind with output.
    capacity_factor : ndarray, shape (turbines,)
        Energy over what rated power would give (Yu eq. 1). Time without data counts as time without output.
    array_efficiency : float
        The energy of producing turbines that are not curtailed, over what the usual curve gives in the free wind.
    speeds : ndarray, shape (bins,)
        The middle of each bin of wind speed [m/s].
    curves : ndarray, shape (bins, turbines)
        Median power while producing and not curtailed [MW].
    expected : ndarray, shape (times, turbines)
        The farm's usual power at each turbine's own wind [MW].
    producing : ndarray of bool, shape (times, turbines)
        Whether the turbine has output, and no bad status.
    curtailed : ndarray of bool, shape (times, turbines)
        Whether it produces, but is held below what the wind offers. The curves leave such samples out.
    free_wind : ndarray, shape (times,)
        The wind outside the wakes [m/s]: the mast's, or else that of the windiest turbines.
    """

    availability: Floats
    capacity_factor: Floats
    array_efficiency: float
    speeds: Floats
    curves: Floats
    expected: Floats
    producing: Bools
    curtailed: Bools
    free_wind: Floats


def performance(scada: Scada, rated: float) -> Performance:
    """Measure availability, output and power curves.

    Parameters
    ----------
    scada : Scada
        The farm's signals, with stuck samples blanked. Its turbines must be of one type, and most of them sound.
    rated : float
        A turbine's rated power [MW].

    Returns
    -------
    Performance
        The figures of each turbine and of the farm.
    """
    wind = scada.signals["wind"]
    power = scada.signals["power"]
    producing = power > _PRODUCING_SHARE * rated
    if "status" in scada.signals:
        producing &= scada.signals["status"] != 0
    curtailed = producing & curtailed_samples(scada, rated)
    running_freely = producing & ~curtailed
    with empty_allowed():
        medians = _bin_medians(wind, power, running_freely)
        curves = medians["power"].unstack().reindex(columns=range(len(scada.turbines)))
        usual_curve = medians.groupby(level=0).median()
        free_wind = _free_wind(scada)
        return Performance(
            availability=_availability(scada, producing),
            capacity_factor=np.nansum(np.maximum(power, 0), axis=0) / (rated * len(power)),
            array_efficiency=_array_efficiency(power, _power_at(free_wind, usual_curve), running_freely),
            speeds=curves.index.to_numpy() * BIN_WIDTH,
            curves=curves.to_numpy(),
            expected=_power_at(wind, usual_curve),
            producing=producing,
            curtailed=curtailed,
            free_wind=free_wind,
        )


def _availability(scada: Scada, producing: Bools) -> Floats:
    """Each turbine's share of time in working order."""
    if "status" in scada.signals:
        return np.asarray(np.nanmean(scada.signals["status"], axis=0))
    could_run = _in_working_wind(scada)
    return np.asarray((producing & could_run).sum(axis=0) / could_run.sum(axis=0))


def _in_working_wind(scada: Scada) -> Bools:
    """The samples of power, over (time, turbine), at which a sound turbine would have output."""
    wind = scada.signals["wind"]
    lightest, strongest = _WORKING_WIND
    return (wind > lightest) & (wind < strongest) & ~np.isnan(scada.signals["power"])


def status_conflicts(scada: Scada, rated: float) -> tuple[Floats, Floats]:
    """How often the status and the output contradict each other.

    Parameters
    ----------
    scada : Scada
        The farm's signals, which must include a status.
    rated : float
        A turbine's rated power [MW].

    Returns
    -------
    idle, busy : ndarray, shape (turbines,)
        The shares of working wind with a status of running but no output, and with output but no such status.
    """
    could_run = _in_working_wind(scada)
    has_output = scada.signals["power"] > _PRODUCING_SHARE * rated
    status = scada.signals["status"]
    samples = np.maximum(could_run.sum(axis=0), 1)
    idle = np.sum(could_run & (status == 1) & ~has_output, axis=0)
    busy = np.sum(could_run & (status == 0) & has_output, axis=0)
    return idle / samples, busy / samples


def _bin_medians(wind: Floats, power: Floats, producing: Bools) -> pd.DataFrame:
    """The median "wind" [m/s] and "power" [MW] while producing, indexed by (bin, turbine)."""
    moment, turbine = np.nonzero(producing & ~np.isnan(wind))
    samples = pd.DataFrame({"wind": wind[moment, turbine], "power": power[moment, turbine]})
    bins = samples.groupby([np.round(samples["wind"] / BIN_WIDTH), turbine])
    return bins.median()[bins.size() >= _FEWEST_IN_BIN]


def _power_at(speeds: Floats, curve: pd.DataFrame) -> Floats:
    """A curve's power [MW] at `speeds` [m/s]. It is zero below the curve's first point, and level past its last."""
    if curve.empty:
        return np.full(speeds.shape, np.nan)
    return np.asarray(np.interp(speeds, curve["wind"], curve["power"], left=0))


def _free_wind(scada: Scada) -> Floats:
    """The wind [m/s] outside the wakes, over time."""
    if "mast_wind" in scada.signals:
        return scada.signals["mast_wind"][:, 0]
    return np.asarray(pd.DataFrame(scada.signals["wind"]).quantile(_FREE_WIND_QUANTILE, axis=1))


def _array_efficiency(power: Floats, free_power: Floats, producing: Bools) -> float:
    """Actual over wake-free energy. `power` [MW] runs over (time, turbine), and `free_power` [MW] over time."""
    comparable = producing & ~np.isnan(free_power[:, None])
    actual = np.where(comparable, power, 0).sum()
    without_wakes = np.where(comparable, free_power[:, None], 0).sum()
    return float(actual / without_wakes)


def wind_rose(speed: Floats, direction: Floats, speed_edges: Floats) -> Floats:
    """The share of time with the wind in each sector and class of speed.

    Parameters
    ----------
    speed : ndarray, shape (times,)
        The wind speed [m/s].
    direction : ndarray, shape (times,)
        Where the wind comes from [deg]. Times that lack a speed or a direction are left out.
    speed_edges : ndarray, shape (classes + 1,)
        The limits of the classes [m/s].

    Returns
    -------
    ndarray, shape (SECTORS, classes)
        Shares of time. The first sector is centred on north, and the rest follow clockwise.
    """
    known = ~np.isnan(speed) & ~np.isnan(direction)
    half_sector = 180 / SECTORS
    turned = (direction[known] + half_sector) % 360
    sector_edges = np.linspace(0, 360, SECTORS + 1)
    counts, _, _ = np.histogram2d(turned, speed[known], (sector_edges, speed_edges))
    return np.asarray(counts / max(known.sum(), 1))
