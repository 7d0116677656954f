"""Statistics of compass angles, for which 359 and 1 degrees are close.

Each angle is taken as a unit vector, written as a complex number. The direction of a sum of such vectors is the
circular mean. The sum's length tells how well the angles agree: it equals their number only if all are the same.
"""

from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from stormcalm.inputs.numbers import Floats, Ints

Vectors: TypeAlias = NDArray[np.complex128]

# Scatter is read from a quantile, which wild values do not move: 90% of a normal lies within 1.645 deviations.
_SCATTER_QUANTILE = 0.9
_DEVIATIONS_AT_QUANTILE = 1.645
_SECTOR = 20  # [deg] narrow against the terrain's effects, and wide against the scatter of a direction
_STANDARD_ERRORS_OF_A_SHIFT = 3  # the usual bar for a candidate, which the caller goes on to verify
_INDEPENDENT_IN_SHORTEST = 4  # successive samples are correlated, so the shortest spell counts as only so many


def wrapped(degrees: Floats) -> Floats:
    """Bring angles into the half turn on either side of zero.

    Parameters
    ----------
    degrees : ndarray
        Angles [deg].

    Returns
    -------
    ndarray
        The same angles [deg], from -180 up to 180.
    """
    return (degrees + 180) % 360 - 180


def circular_median(degrees: Floats) -> Floats:
    """The median of angles, taken about their circular mean so that north is nothing special.

    Parameters
    ----------
    degrees : ndarray, shape (n,) or (rows, n)
        Angles [deg], which should gather about one direction. NaN is left out.

    Returns
    -------
    ndarray, shape () or (rows,)
        The median [deg] along the last axis, from -180 up to 180.
    """
    if degrees.shape[-1] == 0:
        return np.full(degrees.shape[:-1], np.nan)
    radians = np.radians(degrees, dtype=np.float32)  # ample for a centre, and several times quicker
    mean = np.degrees(np.arctan2(np.nansum(np.sin(radians), axis=-1), np.nansum(np.cos(radians), axis=-1)))
    # Sorting puts NaN last. It is far quicker than nanmedian over many short rows.
    departures = np.sort(wrapped(degrees - mean[..., None]), axis=-1)
    known = np.count_nonzero(~np.isnan(departures), axis=-1, keepdims=True)
    lower = np.take_along_axis(departures, (known - 1) // 2, axis=-1)
    upper = np.take_along_axis(departures, known // 2, axis=-1)
    return wrapped(mean + (lower + upper)[..., 0] / 2)


def turn(start: float, end: float) -> float:
    """The shorter way from one angle to another.

    Parameters
    ----------
    start, end : float
        Angles [deg].

    Returns
    -------
    float
        The turn [deg], positive if clockwise.
    """
    return float((end - start + 180) % 360 - 180)


def scatter(departures: Floats) -> float:
    """A robust standard deviation of angles about zero.

    Parameters
    ----------
    departures : ndarray, shape (n,)
        Angles [deg]. NaN is left out.

    Returns
    -------
    float
        The scatter [deg], or NaN if no angle is known.
    """
    known = departures[~np.isnan(departures)]
    if known.size == 0:
        return np.nan
    return float(np.quantile(np.abs(wrapped(known)), _SCATTER_QUANTILE) / _DEVIATIONS_AT_QUANTILE)


def block_means(degrees: Floats, size: int) -> Floats:
    """The circular mean of each run of so many samples.

    Parameters
    ----------
    degrees : ndarray, shape (n,)
        Angles [deg] in order of time. NaN is left out.
    size : int
        The samples in a block. The last block may have fewer.

    Returns
    -------
    ndarray, shape (blocks,)
        The means [deg], with NaN for an empty block.
    """
    vectors = np.nan_to_num(np.exp(1j * np.radians(degrees)))
    sums = np.add.reduceat(vectors, np.arange(0, degrees.size, size))
    return np.where(sums == 0, np.nan, np.angle(sums, deg=True))


def like_for_like(offsets: Floats, directions: Floats, before: Ints, after: Ints, fewest: float) -> float:
    """The change in an offset between two spells, compared only in like winds.

    Terrain and a compass's own unevenness make an offset depend on the wind's direction, so a change of weather can
    look like a step. Each sector counts by the precision of its own difference.

    Parameters
    ----------
    offsets, directions : ndarray, shape (n,)
        The offset and the wind's direction [deg].
    before, after : ndarray of int
        The samples of the two spells, at which both must be known.
    fewest : float
        The number of samples that the spells must, in effect, have in common sectors.

    Returns
    -------
    float
        The change [deg], or NaN if the spells share too few winds.
    """
    counts, means = [], []
    for spell in (before, after):
        sector = (directions[spell] // _SECTOR).astype(int) % (360 // _SECTOR)
        sums = np.zeros(360 // _SECTOR, dtype=complex)
        np.add.at(sums, sector, np.exp(1j * np.radians(offsets[spell])))
        counts.append(np.bincount(sector, minlength=sums.size))
        means.append(np.angle(sums))
    weights = counts[0] * counts[1] / np.maximum(counts[0] + counts[1], 1)
    if weights.sum() < fewest:
        return np.nan
    return float(np.angle(weights @ np.exp(1j * (means[1] - means[0])), deg=True))


def best_cut(offsets: Floats, margin: int) -> int:
    """Where to cut a series of angles so that its two parts agree best within themselves.

    Parameters
    ----------
    offsets : ndarray, shape (n,)
        Angles [deg] in order of time, without NaN.
    margin : int
        The fewest samples in a part, at most n / 2.

    Returns
    -------
    int
        The first sample of the second part.
    """
    return _best_cut(_running_sum(offsets), 0, offsets.size, margin)


def steady_spells(offsets: Floats, shortest: int, least_change: float) -> list[slice]:
    """Cut a series of angles wherever its circular mean shifts.

    The series is cut in two where the parts agree best within themselves, and so is each part, until all are short.
    Neighbours are then joined again, the most alike first, until every shift that is left is both large and sure.
    Cutting to the end finds a brief fault in a long record, which hardly moves the mean of either half.

    Parameters
    ----------
    offsets : ndarray, shape (n,)
        Angles [deg] in order of time, without NaN.
    shortest : int
        The fewest samples in a spell.
    least_change : float
        The smallest shift [deg] that is worth a cut.

    Returns
    -------
    list of slice
        The spells in order. Together they cover the series.
    """
    running_sum = _running_sum(offsets)
    cuts = [0, offsets.size]
    uncut = [(0, offsets.size)]
    while uncut:
        start, stop = uncut.pop()
        if stop - start >= 2 * shortest:
            cut = _best_cut(running_sum, start, stop, shortest)
            cuts.append(cut)
            uncut += [(start, cut), (cut, stop)]
    edges = _joined(running_sum, np.sort(cuts), shortest, least_change)
    # A cut that was made beside a shift, and not at it, can reach it once its neighbours are gone.
    for place in range(1, edges.size - 1):
        edges[place] = _best_cut(running_sum, edges[place - 1], edges[place + 1], margin=1)
    edges = _joined(running_sum, edges, shortest, least_change)
    return [slice(start, stop) for start, stop in pairwise(edges.tolist())]


def _running_sum(offsets: Floats) -> Vectors:
    """The sum of the unit vectors before each sample, and of them all, shape (n + 1,)."""
    return np.append(0, np.cumsum(np.exp(1j * np.radians(offsets))))


def _best_cut(running_sum: Vectors, start: int, stop: int, margin: int) -> int:
    """The cut between `start` and `stop` that gives the two longest sums."""
    at_cuts = running_sum[start + margin : stop - margin + 1]
    agreement = np.abs(at_cuts - running_sum[start]) + np.abs(running_sum[stop] - at_cuts)
    return int(start + margin + agreement.argmax())


def _joined(running_sum: Vectors, edges: Ints, shortest: int, least_change: float) -> Ints:
    """The edges of the spells that are left when none is too short, and no shift too small or unsure."""
    while edges.size > 2:
        samples = np.diff(edges)
        sums = np.diff(running_sum[edges])
        # This is the variance [rad²] of a wrapped normal. The floor keeps angles that cancel exactly finite.
        variance = -2 * np.log(np.clip(np.abs(sums) / samples, np.finfo(float).tiny, 1))
        variance_of_mean = variance * shortest / (_INDEPENDENT_IN_SHORTEST * samples)
        standard_error = np.degrees(np.sqrt(variance_of_mean[:-1] + variance_of_mean[1:]))
        shift = np.abs(np.angle(sums[1:] * sums[:-1].conj(), deg=True))
        contrast = shift / np.maximum(least_change, _STANDARD_ERRORS_OF_A_SHIFT * standard_error)
        must_go = (contrast < 1) | (np.minimum(samples[:-1], samples[1:]) < shortest)
        if not must_go.any():
            break
        edges = np.delete(edges, 1 + np.where(must_go, contrast, np.inf).argmin())
    return edges
