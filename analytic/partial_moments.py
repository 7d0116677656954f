"""Moments of a duration distribution, whole and up to the length of a job."""

from typing import Any

import numpy as np
from scipy.special import gamma, gammainc, gammaincc

from stormcalm.fits.distributions import Durations, Empirical
from stormcalm.inputs.numbers import Floats

_SAME_LENGTH = 1e-6  # hours: a calm as long as the job is long enough, whatever the rounding


def short_spells(spells: Durations, hours: Any, orders: int = 2) -> list[Floats]:
    """P(T >= hours), then E[T^n; T < hours] for n from 1 to `orders`."""
    if isinstance(spells, Empirical):
        hours = np.maximum(hours - _SAME_LENGTH, 0)
        return [spells.at_least(hours), *(_table_moment(spells, hours, n) for n in range(1, orders + 1))]
    inverse = 1 / spells.shape
    scale = spells.mean / gamma(1 + inverse)
    hazard = (hours / scale) ** spells.shape
    moments = [spells.mean * gammainc(1 + inverse, hazard)]
    for n in range(2, orders + 1):
        moments.append(scale**n * gamma(1 + n * inverse) * gammainc(1 + n * inverse, hazard))
    return [np.exp(-hazard), *moments]


def moment(spells: Durations, order: int) -> Any:
    """E[T^order]."""
    if isinstance(spells, Empirical):
        return _table_moment(spells, spells.hours[-1] + 1, order)
    return spells.scale**order * gamma(1 + order / spells.shape)


def time_to_spare(spells: Durations, hours: Any) -> Any:
    """E[max(T - hours, 0)], without subtracting one large number from another."""
    if isinstance(spells, Empirical):
        x, chance = spells.hours, spells.exceedance
        beyond = np.append(np.cumsum((np.diff(x) * (chance[1:] + chance[:-1]) / 2)[::-1])[::-1], 0)
        row = np.minimum(np.searchsorted(x, hours, "right"), x.size - 1)
        return beyond[row] + np.maximum(x[row] - hours, 0) * (spells.sf(hours) + chance[row]) / 2
    return spells.mean * gammaincc(1 / spells.shape, (hours / spells.scale) ** spells.shape)


def _table_moment(spells: Empirical, hours: Any, order: int) -> Floats:
    def uniform_moment(low: Any, high: Any) -> Any:
        return sum(low**k * high ** (order - k) for k in range(order + 1)) / (order + 1)

    x, chance = spells.hours, spells.exceedance
    below_rows = np.append(0, np.cumsum(-np.diff(chance) * uniform_moment(x[:-1], x[1:])))
    row = np.maximum(np.searchsorted(x, hours, "left") - 1, 0)
    result: Floats = below_rows[row] + (chance[row] - spells.at_least(hours)) * uniform_moment(x[row], hours)
    return result
