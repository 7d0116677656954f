"""Measuring a farm before any turbine is judged: its compasses and their steps, its power, its wakes, and north."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from stormcalm.fits.failures.angles import circular_median, scatter, wrapped
from stormcalm.fits.failures.scada_compasses import FEWEST_FOR_MEDIAN, Compass, align
from stormcalm.fits.failures.scada_north import North, find_north
from stormcalm.fits.failures.scada_performance import Performance
from stormcalm.fits.failures.scada_power import Output
from stormcalm.fits.failures.scada_wakes import WakeNorth, north_by_wakes
from stormcalm.inputs.failures.scada_export import Scada
from stormcalm.inputs.numbers import Floats, Ints
from stormcalm.inputs.reservations import DataWarning, ResultWarning

Positions: TypeAlias = Mapping[str, tuple[float, float]]
"""Each turbine's place, east and north [m], by name. It is empty if there is no layout."""

_NEIGHBOURS = 8  # the ring round a turbine in a grid
_FEWEST_SHARED = 0.25  # of a turbine's producing time, for a neighbour to be preferred to one further off
_FROZEN_MAST_HOURS = 6  # a free vane never holds one exact value for so long
_FEWEST_FROZEN_SAMPLES = 6  # in coarse data, a few equal values in a row may be chance
_WORST_MAST_SCATTER = 30  # [deg] about the nacelles; no terrain turns the wind so much, so the vane is broken


@dataclass(frozen=True)
class Survey:
    """What was measured of a farm.

    Attributes
    ----------
    directions : ndarray, shape (times, turbines)
        The nacelles' directions as logged [deg], with NaN where a turbine is not producing.
    compasses : list of Compass
        One for each turbine. In a step's `shared_with`, the number after the last turbine's is the mast.
    neighbours : list of ndarray of int
        For each turbine, those that it is compared with.
    output : Output
        The power, and the farm's common direction.
    wakes : WakeNorth
        North as the wakes show it.
    north : North
        North as it is taken.
    wind_from : ndarray, shape (times,)
        The wind's direction [deg] from that north.
    warnings : list of ResultWarning
        Doubts of the mast, and of a farm too small to check itself.
    """

    directions: Floats
    compasses: list[Compass]
    neighbours: list[Ints]
    output: Output
    wakes: WakeNorth
    north: North
    wind_from: Floats
    warnings: list[ResultWarning]

    @property
    def offsets(self) -> Floats:
        """Each nacelle's direction less its reference from north [deg], over (time, turbine)."""
        references = np.column_stack([compass.reference for compass in self.compasses])
        return wrapped(self.directions - references - self.north.level)


def survey(scada: Scada, found: Performance, positions: Positions, rated: float, limit: float) -> Survey:
    """Set a farm's compasses against each other and against north.

    Parameters
    ----------
    scada : Scada
        The farm's signals, with stuck samples blanked.
    found : Performance
        The farm's performance.
    positions : mapping
        Each turbine's place, east and north [m]. If it is empty, the wakes are not examined.
    rated : float
        A turbine's rated power [MW].
    limit : float
        The largest offset that counts as healthy [deg].

    Returns
    -------
    Survey
        The measurements.
    """
    directions = np.where(found.producing, scada.signals["direction"], np.nan)
    turbines = len(scada.turbines)
    places = np.array([positions[name] for name in scada.turbines]) if positions else None
    neighbours = _neighbours(directions, places)
    mast, warnings = _usable_mast(scada, directions)
    if mast is None:
        compasses, common = align(directions, neighbours, scada.step_hours, limit)
        mast_level = np.nan
    else:
        with_mast = [np.append(near, turbines) for near in neighbours] + [np.arange(turbines)]
        compasses, common = align(np.column_stack([directions, mast]), with_mast, scada.step_hours, limit)
        mast_compass = compasses.pop()
        mast_level = _longest_level(mast_compass)
        warnings += [
            DataWarning(
                f"The mast's direction steps by {step.size:.0f} degrees at "
                f"{scada.times[step.row].astype('datetime64[m]')}. No turbine is blamed for that."
            )
            for step in mast_compass.steps
            if not step.shared_with
        ]
    warnings += _too_few(compasses)

    load = np.where(found.producing & ~found.curtailed, scada.signals["power"] / rated, np.nan)
    output = Output(load, found.expected / rated, found.curtailed, common, scada.step_hours)
    wakes = WakeNorth() if places is None else north_by_wakes(output, places, rated)
    north = find_north(np.array([_longest_level(compass) for compass in compasses]), mast_level, -wakes.offset, limit)
    wind_from = common + north.level
    if mast is not None and north.level == mast_level and not mast_compass.steps:
        wind_from = np.where(np.isnan(mast), wind_from, mast)
    return Survey(directions, compasses, neighbours, output, wakes, north, wind_from % 360, warnings + north.warnings)


def _neighbours(directions: Floats, places: Floats | None) -> list[Ints]:
    """Each turbine's nearest others that produce when it does. Without places, those nearest in the export's order."""
    turbines = directions.shape[1]
    if places is None:
        places = np.column_stack([np.arange(turbines), np.zeros(turbines)])
    known = np.isfinite(directions).astype(np.float32)
    together = known.T @ known
    neighbours = []
    for turbine in range(turbines):
        distance = np.hypot(*(places - places[turbine]).T)
        seldom_together = together[turbine] < _FEWEST_SHARED * together[turbine, turbine]
        order = np.lexsort((distance, seldom_together))
        neighbours.append(order[order != turbine][:_NEIGHBOURS])
    return neighbours


def _usable_mast(scada: Scada, directions: Floats) -> tuple[Floats | None, list[ResultWarning]]:
    """The mast's direction [deg] without its frozen runs. None, with the reason, if it is of no use."""
    if "mast_direction" not in scada.signals:
        return None, []
    logged = pd.Series(scada.signals["mast_direction"][:, 0])
    run_length = logged.groupby((logged.ffill().diff() != 0).cumsum()).transform("count")
    is_frozen = run_length >= max(_FROZEN_MAST_HOURS / scada.step_hours, _FEWEST_FROZEN_SAMPLES)
    mast = logged.mask(is_frozen).to_numpy()
    if np.isnan(mast).all():
        return None, [DataWarning("The mast's direction is empty or frozen throughout, so it was not used.")]
    # Changes over some hours are free of zeros and nearly so of steps. The root of 2 is for their two ends.
    lag = max(round(_FROZEN_MAST_HOURS / scada.step_hours), 1)
    differences = directions - mast[:, None]
    mast_scatter = scatter(circular_median(wrapped(differences[lag:] - differences[:-lag]))) / np.sqrt(2)
    if mast_scatter > _WORST_MAST_SCATTER and directions.shape[1] > 1:
        return None, [DataWarning("The mast's direction does not follow the nacelles', so it was not used.")]
    return mast, []


def _longest_level(compass: Compass) -> float:
    """A compass's level [deg] in its longest spell."""
    lengths = [spell.stop - spell.start for spell in compass.spells]
    return compass.levels[int(np.argmax(lengths))]


def _too_few(compasses: list[Compass]) -> list[ResultWarning]:
    """A warning if no turbine has two others to be checked against."""
    most = max(compass.neighbours for compass in compasses)
    if most == 0:
        return [DataWarning("Directions need a mast, or two turbines or more that produce together for two days.")]
    if most < FEWEST_FOR_MEDIAN - 1:
        return [
            DataWarning(
                "Only two compasses run together. A step between them can be found, but seldom whose it is: "
                "that needs a third turbine, or a mast."
            )
        ]
    return []
