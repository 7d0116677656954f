"""Two further tests of a turbine's direction signals.

- Power against the vane. A nacelle swings about its mean heading, and the vane shows each swing. If the mean heading is
  off the wind by an angle a, power goes as cos(a + swing) to a power k, so its logarithm has the slope k tan(a). The
  rotor's swirl gives even a sound turbine a slope, so only the excess over the farm's median counts.
- Correlation (after Yu §3.3.5), which is reported and decides nothing. A sound signal follows its own past and the
  wind, without a lag. Noise lowers both correlations, and a constant offset changes neither.
"""

import numpy as np
import pandas as pd

from stormcalm.fits.failures.scada_causes import EXPONENTS
from stormcalm.fits.failures.scada_performance import empty_allowed
from stormcalm.inputs.numbers import Floats

_WIDEST_SWING = 15  # [deg] a controller corrects more than this, so wider readings are of a nacelle on the move
_FEWEST_IN_DAY = 12  # samples, for a day to give a slope
_FEWEST_DAYS = 5  # fewer cannot show their own spread
_FEWEST_TURBINES = 3  # for a median that one faulty turbine does not move
_SURE = 3  # standard errors

_TREND_HOURS = 24  # slower turns are the weather's, and would make any two signals correlate
_FEWEST_TREND_SAMPLES = 3  # the smallest centred window that is more than the sample itself
_LAGS = np.arange(-6, 7)  # in time steps: an hour either way in ten-minute data


def yaw_by_vane(vane: Floats, log_power: Floats, step_hours: float) -> Floats:
    """Each turbine's steady yaw error, from how its power varies with its vane.

    Parameters
    ----------
    vane : ndarray, shape (times, turbines)
        The wind's direction less the nacelle's [deg].
    log_power : ndarray, shape (times, turbines)
        The logarithm of power over the usual power, with NaN at the times to leave out.
    step_hours : float
        The time between samples [h].

    Returns
    -------
    ndarray, shape (turbines,)
        The nacelle's direction less the wind's [deg], beyond the farm's usual. It is NaN unless it is surely not zero.
    """
    slopes, errors = np.array([_slope(*signals, step_hours) for signals in zip(vane.T, log_power.T, strict=True)]).T
    if np.isfinite(slopes).sum() < _FEWEST_TURBINES:
        return np.full(slopes.shape, np.nan)
    excess = slopes - np.nanmedian(slopes)
    is_sure = np.abs(excess) > _SURE * np.hypot(errors, np.nanmedian(errors))
    return np.where(is_sure, np.degrees(np.arctan(excess / np.mean(EXPONENTS))), np.nan)


def _slope(vane: Floats, log_power: Floats, step_hours: float) -> tuple[float, float]:
    """The slope of log power in the vane's angle [1/rad] within days, and its standard error by their spread."""
    day = np.arange(vane.size) * step_hours // 24
    with empty_allowed():
        usable = (np.abs(vane - np.nanmedian(vane)) < _WIDEST_SWING) & ~np.isnan(log_power)
    samples = pd.DataFrame({"swing": np.radians(vane), "power": log_power}, index=day)[usable]
    days = samples.groupby(level=0)
    within = (samples - days.transform("mean"))[days["swing"].transform("size") >= _FEWEST_IN_DAY]
    products = (within["swing"] * within["power"]).groupby(level=0).sum().to_numpy()
    squares = (within["swing"] ** 2).groupby(level=0).sum().to_numpy()
    if np.count_nonzero(squares) < _FEWEST_DAYS:
        return np.nan, np.nan
    slope = products.sum() / squares.sum()
    return float(slope), float(np.std(products - slope * squares, ddof=1) * np.sqrt(squares.size) / squares.sum())


def correlations(direction: Floats, reference: Floats, step_hours: float) -> tuple[float, float, float]:
    """How well a direction signal follows its own past and the wind, once the daily trend is taken out.

    Parameters
    ----------
    direction, reference : ndarray, shape (times,)
        The nacelle's direction and the wind's [deg], with NaN where they are unknown.
    step_hours : float
        The time between samples [h].

    Returns
    -------
    autocorrelation : float
        That of the direction, one step apart.
    cross_correlation : float
        The highest correlation with the reference, over a few steps of lag either way.
    lag_hours : float
        The lag [h] at which it is highest. It is positive if the nacelle follows the wind.
    """
    own = _detrended(direction, step_hours)
    wind = _detrended(reference, step_hours)
    with empty_allowed():
        by_lag = np.nan_to_num([own.corr(wind.shift(int(lag))) for lag in _LAGS])
        best = by_lag.argmax()
        return float(own.autocorr()), float(by_lag[best]), float(_LAGS[best] * step_hours)


def _detrended(degrees: Floats, step_hours: float) -> pd.Series:
    """Directions [deg] without their jumps at north, less their running mean."""
    known = ~np.isnan(degrees)
    unwrapped = degrees.astype(float)
    unwrapped[known] = np.unwrap(degrees[known], period=360)
    series = pd.Series(unwrapped)
    window = max(int(_TREND_HOURS / step_hours), _FEWEST_TREND_SAMPLES)
    return series - series.rolling(window, center=True, min_periods=1).mean()
