"""Finding north from a farm's wakes (after Yu §3.3.4).

A turbine loses power when the wind comes along the line from a neighbour, and the layout gives that line's true
bearing. A simple model of the wakes gives the ratio of two neighbours' powers in every true direction: the nearer the
turbine upwind, the deeper and wider its wake. That pattern is turned until it best fits the ratios seen against the
farm's common direction. All pairs are fitted together, as one pair's wake is easily taken for another's.

The fit is repeated on stretches of the record drawn at random. Their spread is the standard error. If they do not
agree, as when the wind seldom blew along a row, no answer is given.
"""

from typing import NamedTuple

import numpy as np

from stormcalm.fits.failures.angles import wrapped
from stormcalm.fits.failures.scada_power import Output
from stormcalm.inputs.numbers import Floats

# The model only has to put the wakes in the right places, since their depth is fitted. These are typical values.
_SPECIFIC_POWER = 350e-6  # [MW/m²] of swept area, which gives the rotor's diameter from the rating
_WAKE_GROWTH = 0.05  # the gain in a wake's radius for each metre downwind
_FIRST_DEFICIT = 0.55  # of wind speed just behind a rotor: 1 - sqrt(1 - thrust coefficient), for a coefficient of 0.8
_DIRECTION_SCATTER = 5.0  # [deg] of the true wind about the nacelles' direction, which blurs a wake
_DEPTHS = (1 / 3, 3)  # multiples of the model's depth that can still be called a wake

_FURTHEST = 15  # [diameters] beyond which a wake is lost among the effects of terrain
_PARTNERS = 4  # those on each side in a grid
_STRETCH_HOURS = 24  # days are taken as independent
_FEWEST_STRETCHES = 5  # fewer cannot show their own spread
_MOST_STRETCHES = 40  # longer records get longer stretches, to bound the work
_RESAMPLES = 200
_AGREEING_SHARE = 0.95  # of the resamples
_SAME_WAKE = 10  # [deg] half a wake's width; a fit further off has matched other wakes
_LEAST_EXPLAINED = 0.5  # of how the ratios vary with direction; with less, the pattern is mostly something else


class WakeNorth(NamedTuple):
    """What the common direction reads above the true one [deg], and its standard error. NaN if the wakes do not say."""

    offset: float = np.nan
    error: float = np.nan


def north_by_wakes(output: Output, places: Floats, rated: float) -> WakeNorth:
    """Find how far the farm's common direction is from the true one.

    Parameters
    ----------
    output : Output
        The farm's power, without curtailed samples, and its common direction.
    places : ndarray, shape (turbines, 2)
        Each turbine's place, east and north [m].
    rated : float
        A turbine's rated power [MW].

    Returns
    -------
    WakeNorth
        The offset, to a whole degree.
    """
    times = len(output.load)
    stretches = min(int(times * output.step_hours / _STRETCH_HOURS), _MOST_STRETCHES)
    if stretches < _FEWEST_STRETCHES:
        return WakeNorth()
    # How often each stretch counts: once in the first row, which is the record itself, and at random in the rest.
    drawn = np.random.default_rng(0).multinomial(stretches, np.full(stretches, 1 / stretches), _RESAMPLES)
    counts = np.vstack([np.ones(stretches), drawn])

    east, north = np.moveaxis(places[None] - places[:, None], -1, 0)
    diameters = np.hypot(east, north) / np.sqrt(4 * rated / (np.pi * _SPECIFIC_POWER))
    diameters[diameters == 0] = np.inf
    modelled = _modelled_power(diameters, np.degrees(np.arctan2(east, north)))

    # Both run over (resample, offset in whole degrees).
    covariance = np.zeros((len(counts), 360))
    variance = np.zeros((len(counts), 360))
    to_explain = 0.0
    for one, other in _close_pairs(diameters):
        rows = output.comparable(one, other)
        if rows.size == 0:
            continue
        ratio = np.log(output.load[rows, one] / output.load[rows, other])
        ratio -= ratio.mean()
        degree = np.round(output.direction[rows]).astype(int) % 360
        cell = rows * stretches // times * 360 + degree
        samples = counts @ np.bincount(cell, minlength=stretches * 360).reshape(-1, 360)
        totals = counts @ np.bincount(cell, ratio, stretches * 360).reshape(-1, 360)
        pattern = modelled[one] - modelled[other]
        pattern_sum = _at_each_offset(samples, pattern)
        pattern_mean = pattern_sum / np.maximum(samples.sum(axis=1, keepdims=True), 1)
        covariance += _at_each_offset(totals, pattern) - pattern_mean * totals.sum(axis=1, keepdims=True)
        variance += _at_each_offset(samples, pattern**2) - pattern_mean * pattern_sum
        sector = degree // _SAME_WAKE
        to_explain += float(np.sum(np.bincount(sector, ratio) ** 2 / np.maximum(np.bincount(sector), 1)))

    depth = np.clip(covariance / np.maximum(variance, np.finfo(float).eps), *_DEPTHS)
    explained = 2 * depth * covariance - depth**2 * variance  # the fall in the sum of squares
    best = explained.argmax(axis=1).astype(float)
    departures = wrapped(best[1:] - best[0])
    agrees = np.abs(departures) <= _SAME_WAKE
    if explained[0].max() <= _LEAST_EXPLAINED * to_explain or agrees.mean() < _AGREEING_SHARE:
        return WakeNorth()
    rounding_variance = 1 / 12  # of a value given to a whole degree
    return WakeNorth(float(wrapped(best)[0]), float(np.sqrt(np.mean(departures[agrees] ** 2) + rounding_variance)))


def _close_pairs(diameters: Floats) -> list[tuple[int, int]]:
    """Each turbine with its nearest neighbours, from the distances over (turbine, turbine). No pair comes twice."""
    pairs = set()
    for one, distances in enumerate(diameters):
        for other in np.argsort(distances, kind="stable")[:_PARTNERS].tolist():
            if distances[other] <= _FURTHEST:
                pairs.add((min(one, other), max(one, other)))
    return sorted(pairs)


def _modelled_power(diameters: Floats, bearings: Floats) -> Floats:
    """The log of waked over free power, over (turbine, true direction in whole degrees).

    The distances [diameters] and bearings [deg] run over (turbine, turbine upwind). A wake widens linearly, and its
    deficit falls as its area grows. It is a bell across the wind, and the deficits of several add in squares.
    """
    modelled = []
    for distance, bearing in zip(diameters, bearings, strict=True):
        near = distance <= _FURTHEST
        wake_diameter = 1 + 2 * _WAKE_GROWTH * distance[near]
        own_width = np.degrees(np.arctan(wake_diameter / 2 / distance[near]))
        width = np.hypot(own_width, _DIRECTION_SCATTER)
        off_axis = wrapped(np.arange(360.0)[:, None] - bearing[near])
        deficits = _FIRST_DEFICIT / wake_diameter**2 * own_width / width * np.exp(-0.5 * (off_axis / width) ** 2)
        # Power goes as the cube of the wind, so its logarithm falls by about three times the deficit.
        modelled.append(-3 * np.sqrt(np.sum(deficits**2, axis=1)))
    return np.array(modelled)


def _at_each_offset(by_degree: Floats, pattern: Floats) -> Floats:
    """The sum of each row of 360 values times the pattern, with the pattern turned by each whole degree."""
    return np.fft.irfft(np.fft.rfft(by_degree) * np.fft.rfft(pattern).conj())
