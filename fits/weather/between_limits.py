"""Results at any Hs limit, from those at the fitted limits around it.

A limit lies a *share* of the way from one fitted limit to another, on a logarithmic axis, as
`SeasonalDurations.neighbours` gives it. The share is below 0 or above 1 beyond the fitted range, and infinite for a
limit of zero or infinity. Waits, and chances of waiting, are close to powers of the limit, so their logarithms are
taken as straight lines in the share.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stormcalm.inputs.numbers import Floats, Ints

NEXT_TO_NOTHING = 1e-12
"""Added to a result, so that one of zero has a finite logarithm."""


class GovernedLimit(NamedTuple):
    """Where to ask a site for one job, so that a tighter limit never waits less."""

    hs: float
    """The limit [m]."""
    rows: tuple[int, ...] = ()
    """On a seasonal site, the fitted limits that answer for those around it. If there are none, those answer."""


def between_limits(ends: Sequence[Floats], share: float, offset: float | Floats = NEXT_TO_NOTHING) -> Floats:
    """Interpolate results that fall as the limit rises, such as waits and the share of time in storms.

    Parameters
    ----------
    ends : sequence of arrays
        The results at the lower and the upper fitted limit, in one shape and not negative. They may be infinite.
        One array alone is for a fitted limit, and comes back as it is.
    share : float
        Where the limit lies, from 0 at the lower to 1 at the upper.
    offset : float or array
        Added before the logarithm is taken. A result that is often zero needs one of about its own resolution.

    Returns
    -------
    array
        In the shape of one end. It has no ceiling, so the caller holds a chance to 1. Beyond the fitted range, a
        result that rises with the limit is held level, since that rise is scatter in the fits.
    """
    if len(ends) == 1:
        return ends[0]
    if not np.isfinite(share):
        return np.full(np.shape(ends[0]), np.inf if share < 0 else 0.0)
    with np.errstate(invalid="ignore", over="ignore"):
        at_lower, at_upper = np.log(np.array(ends) + offset)
        slope = at_upper - at_lower
        if not 0 <= share <= 1:
            slope = np.minimum(slope, 0)
        start, distance = (at_upper, share - 1) if share > 1 else (at_lower, share)
        logs = np.where(np.isinf(start), np.inf, start + distance * slope)
        return np.asarray(np.maximum(np.exp(logs) - offset, 0))


def governing_rows(results: Floats, trusted: int) -> Ints:
    """Which fitted limit should answer for each, so that no result rises with the limit.

    Each limit is fitted alone, so scatter can put results out of order. Going up from the trusted limit, the least
    result so far holds, and going down, the greatest.

    Parameters
    ----------
    results : array, shape (limit, ...)
        At rising fitted limits.
    trusted : int
        The row whose results stand, whatever the others are.

    Returns
    -------
    array of int, in the shape of `results`
        A row for each result, which is its own wherever they are in order.
    """
    rows = np.full(results.shape, trusted)
    for outwards, in_order in ((range(trusted + 1, len(results)), np.minimum), (range(trusted)[::-1], np.maximum)):
        held, holder = results[trusted], rows[trusted]
        for row in outwards:
            held = in_order(held, results[row])
            holder = np.where(held == results[row], row, holder)
            rows[row] = holder
    return rows


def governing_row(row: int, trusted: int, at_fitted: Callable[[int], Floats]) -> tuple[Ints, Floats]:
    """As `governing_rows` for one fitted limit, with results from only the rows on the way to it.

    Parameters
    ----------
    row, trusted : int
        That limit, and the one whose results stand.
    at_fitted : callable
        Gives the results of a row, always in one shape.

    Returns
    -------
    rows, results : arrays in that shape
        The row that answers for each result, and its answer.
    """
    first, last = sorted((row, trusted))
    results = np.array([at_fitted(passed) for passed in range(first, last + 1)])
    governing = governing_rows(results, trusted - first)[row - first]
    return first + governing, np.take_along_axis(results, governing[np.newaxis], axis=0)[0]
