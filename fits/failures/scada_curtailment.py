"""When a turbine's output was held down on purpose, and at which levels (Yu 2016, section 3.2.4 and Table 11).

Below its rating a free turbine follows the wind: its power goes as the square of the wind speed or faster. A curtailed
one holds its power at a level whatever the wind does, which draws a horizontal line across its power curve. Yu counts
those lines by eye.

A logged set point shows a cap directly. Without one, a sample is *held* if it ends a stretch through which the
power stayed within a narrow band, while the wind changed enough to move it far out of that band. That may happen by
chance, so a level is believed only if the turbine's samples also pile up at it. No power curve is needed, so a cap on
the whole farm is found as well as one on a single turbine. A cap that keeps moving is found only by its set point.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d
from scipy.special import bdtrc

from stormcalm.inputs.failures.scada_export import Scada
from stormcalm.inputs.numbers import Bools, Floats

# Powers are shares of the rating. The bounds are conventions, chosen to suit any large turbine.
_TIGHT_BAND = 0.005  # either side of a level: how closely most controllers hold the mean of ten minutes
_LOOSE_BAND = 0.02  # and how closely the poorest do
_LOWEST_LEVEL = 0.02  # less is a stop
_HIGHEST_LEVEL = 0.95  # more is the rating itself
_NEAR_SET_POINT = 0.05  # a mean this close to the set point has touched it in the gusts
_PART_LOAD = 0.7  # below this, a set point that merely follows the power is far from the rating
_LEAST_UNLIMITED = 0.05  # the share of part load that a true limit spends at the rating
_MOSTLY = 0.8  # of the samples near a level; the rest may be free ones that pass through it
_HELD_HOURS = 1.0
_FEWEST_HELD = 3  # samples; two may well be equal by chance
_LEAST_EXPONENT = 2  # of the wind speed, in the power of a free turbine at part load
_BANDS_EXPECTED = 4  # how many times the band's width the wind must have been able to move the power
_PILE = 3  # how many times denser than beside it the samples must be at a level
_CHANCE = 1e-6  # of such a pile among even samples; small, as thousands of levels and stretches are tried on a farm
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
        Whether the sample is at a set point below the rating, or at a level that the turbine held.
    """
    shares = scada.signals["power"] / rated
    curtailed = np.zeros(shares.shape, dtype=bool)
    for turbine, power in enumerate(shares.T):
        wind = scada.signals["wind"][:, turbine]
        found = _at_held_levels(power, wind, scada.step_hours, _TIGHT_BAND)
        if "set_point" in scada.signals:
            found |= _at_set_point(power, scada.signals["set_point"][:, turbine] / rated)
        found |= _at_loose_levels(power, wind, scada.step_hours, found)
        curtailed[:, turbine] = found & (power > _LOWEST_LEVEL)
    return curtailed


def curtailment_levels(power: Floats, rated: float, step_hours: float) -> dict[float, float]:
    """The distinct levels among one turbine's curtailed samples.

    The fullest band of power is a level, and is set aside with its flanks before the next is sought. Samples at no
    level belong to a cap that kept moving.

    Parameters
    ----------
    power : ndarray, shape (samples,)
        The turbine's power while curtailed [MW].
    rated : float
        Its rated power [MW].
    step_hours : float
        The length of a sample [h].

    Returns
    -------
    dict of float to float
        The time [h] at each level [MW], from the highest level down.
    """
    shares = np.sort(power / rated)
    left = shares
    hours = {}
    while left.size:
        in_band = np.searchsorted(left, left + _TIGHT_BAND, "right") - np.searchsorted(left, left - _TIGHT_BAND)
        distance = np.abs(left - left[in_band.argmax()])
        level = float(np.median(left[distance <= _LOOSE_BAND]))
        is_long = np.sum(distance <= _LOOSE_BAND) >= _stretch(step_hours)
        is_pile = _piles_up(shares, level, _TIGHT_BAND) or _piles_up(shares, level, _LOOSE_BAND)
        is_flank = distance <= 2 * _LOOSE_BAND
        if is_long and is_pile:
            hours[level * rated] = float(is_flank.sum() * step_hours)
        left = left[~is_flank]
    return dict(sorted(hours.items(), reverse=True))


def _at_set_point(power: Floats, set_point: Floats) -> Bools:
    """One turbine's samples at a set point below the rating. Both run over time, as shares of the rating.

    Some controllers log their own demand, which follows the power in any wind. That is a cap only while constant.
    """
    is_reached = (set_point < _HIGHEST_LEVEL) & (np.abs(power - set_point) < _NEAR_SET_POINT)
    at_part_load = set_point[(power > _LOWEST_LEVEL) & (power < _PART_LOAD) & ~np.isnan(set_point)]
    is_a_limit = np.sum(at_part_load >= _HIGHEST_LEVEL) > _LEAST_UNLIMITED * at_part_load.size
    if is_a_limit:
        return is_reached
    run = np.cumsum(np.diff(set_point, prepend=np.nan) != 0)
    return np.asarray(is_reached & (np.bincount(run)[run] >= _FEWEST_HELD))


def _at_loose_levels(power: Floats, wind: Floats, step_hours: float, found: Bools) -> Bools:
    """Samples at levels that were held only loosely. A level that was mostly `found` already is not widened."""
    loose = _at_held_levels(power, wind, step_hours, _LOOSE_BAND)
    is_widened = np.zeros(power.size, dtype=bool)
    for level in np.unique(np.round(power[loose] / _LOOSE_BAND)) * _LOOSE_BAND:
        near = loose & (np.abs(power - level) <= 2 * _LOOSE_BAND)
        if found[near].mean() < _MOSTLY:
            is_widened |= near
    return is_widened


def _at_held_levels(power: Floats, wind: Floats, step_hours: float, band: float) -> Bools:
    """One turbine's samples within `band` of a level that it held, over time. Powers are shares of the rating."""
    held = _held(power, wind, step_hours, band)
    reach = 2 * round(_HOURS_OF_AN_ORDER / step_hours) + 1
    found = np.zeros(power.size, dtype=bool)
    for level in np.unique(np.round(power[held] / band)) * band:
        at_level = np.abs(power - level) <= band
        in_force = maximum_filter1d(held & at_level, reach)
        if _piles_up(power[in_force], level, band):
            found |= at_level & in_force
    return found


def _stretch(step_hours: float) -> int:
    """The number of samples through which a level must last."""
    return max(_FEWEST_HELD, round(_HELD_HOURS / step_hours))


def _held(power: Floats, wind: Floats, step_hours: float, band: float) -> Bools:
    """The last sample of each stretch in which the power stood still and the wind did not."""
    powers = pd.Series(power).rolling(_stretch(step_hours))
    winds = pd.Series(wind).rolling(_stretch(step_hours))
    is_flat = powers.max() - powers.min() <= 2 * band
    free_change = _LEAST_EXPONENT * powers.mean() * (winds.max() - winds.min()) / winds.mean()
    is_part_load = (power > _LOWEST_LEVEL) & (power < _HIGHEST_LEVEL)
    return np.asarray(is_flat & (free_change > _BANDS_EXPECTED * 2 * band) & is_part_load)


def _piles_up(power: Floats, level: float, band: float) -> bool:
    """Whether far more samples lie within `band` of a level than in as wide a band on either side of it."""
    at_level = np.sum(np.abs(power - level) <= band)
    beside = [np.sum(np.abs(power - level - shift) <= band) for shift in (-4 * band, 4 * band)]
    chance = bdtrc(at_level - 1, at_level + sum(beside), 1 / 3)  # that so many fall in one of three equal bands
    return bool(at_level > _PILE * max(beside) and chance < _CHANCE)
