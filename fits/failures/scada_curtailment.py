"""When a turbine's output was held down on purpose, and at which levels.

Below its rating a free turbine follows the wind: its power goes as the square of the wind speed or faster. A curtailed
one holds its power at a level whatever the wind does, which draws a horizontal line across its power curve.

A logged set point shows this directly. Without one, a sample is *held* if it lies in a stretch through which the
power stayed within a narrow band, while the wind changed enough to move it far out of that band. That may happen by
chance, so a level is believed only if the turbine's samples also pile up at it. No power curve is needed, so a cap on
the whole farm is found as well as one on a single turbine.
"""

import numpy as np
import pandas as pd

from stormcalm.inputs.failures.scada_export import Scada
from stormcalm.inputs.numbers import Bools, Floats

# Powers are shares of the rating. The bounds are conventions, chosen to suit any large turbine.
_BAND = 0.005  # either side of a level: how closely a controller holds the mean of ten minutes
_LOWEST_LEVEL = 0.02  # less is a stop
_HIGHEST_LEVEL = 0.95  # more is the rating itself
_NEAR_SET_POINT = 0.05  # a mean this close to the set point has touched it in the gusts
_HELD_HOURS = 1.0
_FEWEST_HELD = 3  # samples; two may well be equal by chance
_LEAST_EXPONENT = 2  # of the wind speed, in the power of a free turbine at part load
_BANDS_EXPECTED = 4  # how many times the band's width the wind must have been able to move the power
_PILE = 3  # how many times denser than beside it the samples must be at a level
_SIGMAS = 4  # and by how many Poisson deviations, as some hundred levels are tried on each turbine
_HOURS_OF_AN_ORDER = 12  # a cap is taken to stay in force this long either side of a held stretch


def curtailed_samples(scada: Scada, rated: float) -> Bools:
    """Find the samples at which a turbine produced, but was held below what the wind offered.

    Parameters
    ----------
    scada : Scada
        The farm's signals, with stuck samples blanked.
    rated : float
        A turbine's rated power [MW].

    Returns
    -------
    ndarray of bool, shape (times, turbines)
    """
    power = scada.signals["power"] / rated
    curtailed = np.zeros(power.shape, dtype=bool)
    for turbine in range(power.shape[1]):
        curtailed[:, turbine] = _at_held_levels(power[:, turbine], scada.signals["wind"][:, turbine], scada.step_hours)
    if "set_point" in scada.signals:
        set_point = scada.signals["set_point"] / rated
        curtailed |= (set_point < _HIGHEST_LEVEL) & (np.abs(power - set_point) < _NEAR_SET_POINT)
    return curtailed & (power > _LOWEST_LEVEL)


def _at_held_levels(power: Floats, wind: Floats, step_hours: float) -> Bools:
    """One turbine's samples at a level that it held, over time. `power` is a share of the rating."""
    held = _held(power, wind, step_hours)
    reach = 2 * round(_HOURS_OF_AN_ORDER / step_hours) + 1
    found = np.zeros(power.size, dtype=bool)
    for level in np.unique(np.round(power[held] / _BAND)) * _BAND:
        at_level = np.abs(power - level) <= _BAND
        in_force = pd.Series(held & at_level).rolling(reach, center=True, min_periods=1).max().to_numpy() > 0
        if _piles_up(power[in_force], level):
            found |= at_level & in_force
    return found


def _held(power: Floats, wind: Floats, step_hours: float) -> Bools:
    """The last sample of each stretch in which the power stood still and the wind did not."""
    length = max(_FEWEST_HELD, round(_HELD_HOURS / step_hours))
    powers = pd.Series(power).rolling(length)
    winds = pd.Series(wind).rolling(length)
    is_flat = powers.max() - powers.min() <= 2 * _BAND
    free_change = _LEAST_EXPONENT * powers.mean() * (winds.max() - winds.min()) / winds.mean()
    is_part_load = (power > _LOWEST_LEVEL) & (power < _HIGHEST_LEVEL)
    return np.asarray(is_flat & (free_change > _BANDS_EXPECTED * 2 * _BAND) & is_part_load)


def _piles_up(power: Floats, level: float) -> bool:
    """Whether far more samples lie at a level than in as wide a band on either side of it."""
    at_level = np.sum(np.abs(power - level) <= _BAND)
    beside = max(np.sum(np.abs(power - level - shift) <= _BAND) for shift in (-4 * _BAND, 4 * _BAND))
    return bool(at_level > _PILE * beside and at_level - beside > _SIGMAS * np.sqrt(beside + 1))
