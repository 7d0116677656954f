"""The rating of a farm's turbines, as their own data shows it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stormcalm.inputs.numbers import Floats

_BAND = 0.03  # of the top power; turbines at their rating stay within this of each other
_FEWEST_AT_TOP = 5  # samples; fewer may be spikes
_WINDIEST = 10  # samples, whose median power withstands a few wild values
_HIGHEST = 1.3  # of the highest median in a bin of 1 m/s; more is a code, such as 9999
_APPROACH = (0.75, 0.95)  # of the top power
_STORM = 20  # [m/s] above which turbines may turn their power down
_LEAST_RATED_WIND = 8  # [m/s] no turbine approaches its rating in less wind, so a level reached sooner is a cap
# The exponent of the wind speed in the power is 2 to 3 at part load. It passes 1.5 only within about a tenth of the
# rating, as the gusts are cut off, and falls to 0 at the rating.
_BENT_EXPONENT = 1.5
_LEVEL_EXPONENT = 0.25
_SPAN = 0.85  # the exponent is measured between the strongest winds and this share of them


class Rating(NamedTuple):
    power: float
    """In the unit of the data."""
    is_reached: bool
    """Whether the power levels off at it. If not, the curve only bends towards it, and the truth may be higher."""


def shown_rating(wind: Floats, power: Floats) -> Rating | None:
    """The power at which the curve of power against wind [m/s] levels off, or None if it is still climbing."""
    producing = (power > 0) & (wind < _STORM)
    wind = wind[producing]
    power = power[producing]
    if power.size < 10 * _WINDIEST:
        return None
    bins = pd.Series(power).groupby(np.round(wind))
    is_credible = power < _HIGHEST * bins.median()[bins.size() >= _FEWEST_AT_TOP].max()
    wind = wind[is_credible]
    power = power[is_credible]
    top = np.sort(power)[-_FEWEST_AT_TOP]
    is_near_top = np.abs(power / top - 1) < _BAND
    approaching = wind[(power > _APPROACH[0] * top) & (power < _APPROACH[1] * top)]
    if approaching.size == 0 or np.median(approaching) < _LEAST_RATED_WIND:
        return None
    exponent = _exponent_at_top(wind[power > top / 2], power[power > top / 2])
    if exponent < _LEVEL_EXPONENT:
        is_well_past = is_near_top & (wind >= np.median(wind[is_near_top]))
        return Rating(_rounded(np.median(power[is_well_past]), 3), is_reached=True)
    if exponent < _BENT_EXPONENT:
        return Rating(_rounded(power[is_near_top].max(), 2), is_reached=False)
    return None


def _exponent_at_top(wind: Floats, power: Floats) -> float:
    """The slope of log power against log wind, from the windiest samples down to a somewhat lighter wind."""
    if wind.size < 3 * _WINDIEST:
        return np.inf
    windiest = np.argsort(wind)[-_WINDIEST:]
    lighter = np.argsort(np.abs(wind - _SPAN * np.median(wind[windiest])))[: 2 * _WINDIEST]
    wind_ratio = np.median(wind[windiest]) / np.median(wind[lighter])
    power_ratio = np.median(power[windiest]) / np.median(power[lighter])
    return float(np.log(power_ratio) / np.log(wind_ratio)) if wind_ratio > 1 else np.inf


def _rounded(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")
