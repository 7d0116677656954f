"""Tying a farm's common direction to north, and checking its mast.

North is needed only to report each compass's zero and to draw the wind rose: a step is found without it. Three things
may give it. The wakes cannot be miscalibrated, but are the least precise. Compasses that mostly agree must have been
set to north. A mast is trusted unless one of the other two contradicts it.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from stormcalm.fits.failures.angles import circular_median, turn, wrapped
from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.reservations import DataWarning, ResultWarning


class Reference(StrEnum):
    """What north is taken from."""

    MAST = "the mast"
    NEIGHBOURS = "the neighbours"
    WAKES = "the neighbours, with north from the wakes"


@dataclass(frozen=True)
class North:
    """Where north is.

    Attributes
    ----------
    level : float
        What a true compass would read above the common direction [deg].
    source : Reference
        What that was taken from.
    is_known : bool
        If not, the level is merely that of one of the compasses.
    kept : float
        The level [deg] to which most compasses are set, so that one that is not stands out. NaN if there is none.
    warnings : list of ResultWarning
        Why the mast was passed over, or is in doubt.
    """

    level: float
    source: Reference
    is_known: bool
    kept: float
    warnings: list[ResultWarning]


def find_north(levels: Floats, mast: float, wakes: float, limit: float) -> North:
    """Choose between the mast, the turbines' compasses and the wakes.

    Parameters
    ----------
    levels : ndarray, shape (turbines,)
        What each turbine's compass reads above the common direction [deg], or NaN.
    mast, wakes : float
        The same for the mast, and for a compass that puts the wakes where they belong. Either may be NaN.
    limit : float
        The largest offset that counts as healthy [deg]. The mast may differ from the compasses by half of it.

    Returns
    -------
    North
        The level of north, and how it was found.
    """
    levels = levels[~np.isnan(levels)]
    if levels.size == 0:
        return North(0, Reference.NEIGHBOURS, is_known=False, kept=np.nan, warnings=[])
    agree = np.abs(wrapped(levels[:, None] - levels)) <= limit
    largest_group = levels[agree[agree.sum(axis=1).argmax()]]
    farm = float(circular_median(largest_group))
    most_agree = largest_group.size > max(levels.size / 2, 1)
    wakes_object = abs(turn(wakes, farm)) > limit

    if most_agree and not wakes_object:
        level, source, tolerance = farm, Reference.NEIGHBOURS, limit / 2
    elif not np.isnan(wakes):
        level, source, tolerance = wakes, Reference.WAKES, limit
    else:
        level, source, tolerance = farm, Reference.NEIGHBOURS, np.inf
    is_known = bool(np.isfinite(tolerance))

    warnings: list[ResultWarning] = []
    mast_error = turn(level, mast)
    if abs(mast_error) > tolerance:
        other = "the wakes" if source is Reference.WAKES else "neighbours"
        warnings.append(
            DataWarning(
                f"The mast's direction is {mast_error:.0f} degrees from the farm's, so {other} were used instead."
            )
        )
    elif not np.isnan(mast):
        if not is_known and np.all(np.abs(wrapped(levels - mast)) > limit):
            warnings.append(
                DataWarning(
                    "No turbine's compass agrees with the mast, and nothing else shows where north is. The compasses' "
                    "zeros and the wind rose rest on the mast alone; the steps do not."
                )
            )
        level, source, is_known = mast, Reference.MAST, True
    return North(level, source, is_known, farm if most_agree else np.nan, warnings)
