"""How a turbine's power changed at a step of its direction, measured in two ways.

- *At its own wind*: power over the farm's usual power at the turbine's own anemometer. This is precise, but an
  anemometer behind a yawed rotor may read low, and so hide the loss.
- *Against its neighbours*: power over a neighbour's power. No anemometer enters, but wakes and terrain do.

Either is a log ratio, and is taken less the same of a neighbour at the same time, which cancels the air's density. The
change is the coefficient of "after the step" in a weighted regression with a constant for each narrow sector of wind
direction and a slope in the load. So like is compared with like, and a wind that turns into a wake is no loss.

The neighbours' estimates are averaged. Their errors are correlated with each other and through time, so the standard
error comes from each sample's influence on that average, summed over blocks of some hours (a sandwich estimate).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stormcalm.inputs.numbers import Bools, Floats, Ints

PARTIAL_LOAD = (0.1, 0.75)
"""The shares of rated power between which the curve is steep, so that a yaw error or a wake shows."""
NEAR_RATED = 0.95
"""The share of rated power above which the controller sets the power, and not the wind."""

_SECTOR = 5  # [deg] well within a wake, which is some 20 degrees wide
_BLOCK_HOURS = 6  # longer than gusts and lulls last; what outlasts it shows as a correlation between blocks
_FEWEST_BLOCKS = 4  # on each side of a step, for their scatter to give an error
_MOST_CORRELATION = 0.8  # between blocks; an estimate nearer to 1 would give an error without bound
_PRIOR_SAMPLES = 20  # with the overall variance, added to each sector so that a few samples cannot claim a small one
_HUBER = 1.345  # deviations beyond which a sample counts for less; the usual choice, 95% efficient for normal errors
_REWEIGHTINGS = 3  # the weights change little after this
_LEAST_VARIANCE = 1e-6  # of a log ratio, as power is logged to about a thousandth
_ODD_NEIGHBOUR = 3  # standard errors from the median, beyond which a neighbour has had a change of its own
_FEWEST_TO_OUTVOTE = 3


class Change(NamedTuple):
    """The change in the logarithm of a ratio, and its standard error. Both are NaN if it could not be measured."""

    value: float = np.nan
    error: float = np.nan


@dataclass(frozen=True)
class Output:
    """What the tests of power need of a farm.

    Attributes
    ----------
    load : ndarray, shape (times, turbines)
        Power as a share of rated power. It is NaN unless the turbine produces, free of curtailment.
    usual : ndarray, shape (times, turbines)
        The farm's usual load at the turbine's own wind.
    curtailed : ndarray of bool, shape (times, turbines)
        Whether the turbine was held back.
    direction : ndarray, shape (times,)
        The wind's direction [deg], from any zero.
    step_hours : float
        The time between samples [h].
    """

    load: Floats
    usual: Floats
    curtailed: Bools
    direction: Floats
    step_hours: float

    def comparable(self, turbine: int, other: int, rows: slice = slice(None)) -> Ints:
        """Find when two turbines' powers can be compared.

        The load is judged by the two together, since a choice by either alone would favour that one's lulls or gusts.

        Parameters
        ----------
        turbine, other : int
            Their columns.
        rows : slice, optional
            The times to choose from.

        Returns
        -------
        ndarray of int
            The rows at which both run freely at partial load, in a known wind direction.
        """
        own, theirs = self.load[rows, turbine], self.load[rows, other]
        together = np.sqrt(own * theirs)
        lowest, highest = PARTIAL_LOAD
        usable = (together > lowest) & (together < highest) & (np.maximum(own, theirs) < NEAR_RATED)
        return np.flatnonzero(usable & ~np.isnan(self.direction[rows])) + (rows.start or 0)

    def at_own_wind(self, turbine: int) -> Floats:
        """A turbine's power over the usual power at its own wind.

        Parameters
        ----------
        turbine : int
            Its column.

        Returns
        -------
        ndarray, shape (times,)
            The logarithm of the ratio, or NaN unless the wind is one of partial load.
        """
        usual = self.usual[:, turbine]
        lowest, highest = PARTIAL_LOAD
        return np.log(self.load[:, turbine] / np.where((usual > lowest) & (usual < highest), usual, np.nan))


class _Estimate(NamedTuple):
    """A change by one neighbour, each block's influence on it, and the fewer of its blocks before and after."""

    value: float
    influence: Floats
    blocks: int


def power_changes(output: Output, turbine: int, row: int, windows: dict[int, slice]) -> tuple[Change, Change]:
    """Measure the change in a turbine's power at a step.

    Parameters
    ----------
    output : Output
        The farm's power.
    turbine : int
        The turbine's column.
    row : int
        The first time after the step.
    windows : dict of int to slice
        For each neighbour, the times about the step in which neither turbine has another.

    Returns
    -------
    at_own_wind, against_neighbours : Change
        The two measures. A loss is negative.
    """
    in_block = max(round(_BLOCK_HOURS / output.step_hours), 1)
    own_ratio = output.at_own_wind(turbine)
    at_own_wind, against_neighbours, biases = [], [], []
    for other, window in windows.items():
        rows = output.comparable(turbine, other, window)
        own, theirs = np.log(output.load[rows, turbine]), np.log(output.load[rows, other])
        design = _Design(
            after=rows >= row,
            sector=(output.direction[rows] % 360 // _SECTOR).astype(int),
            load=(own + theirs) / 2,
            block=(rows + (-row) % in_block) // in_block,  # so that a block ends at the step
            blocks=len(output.load) // in_block + 2,
        )
        at_own_wind.append(_regression((own_ratio - output.at_own_wind(other))[rows], design))
        against_neighbours.append(_regression(own - theirs, design))
        if rows.size:
            biases.append(_curtailed_share(output, turbine, window, row) * float(np.std(own - theirs)))
    by_neighbours = _averaged(against_neighbours)
    # A cap removes a turbine's gusts and leaves its lulls, which lowers the rest by about that share of their scatter.
    bias = float(np.mean(biases)) if biases else 0.0
    return _averaged(at_own_wind), by_neighbours._replace(error=float(np.hypot(by_neighbours.error, bias)))


def _curtailed_share(output: Output, turbine: int, window: slice, row: int) -> float:
    """The share of its producing time for which a turbine was curtailed, on the worse side of a step."""
    shares = []
    for side in (slice(window.start, row), slice(row, window.stop)):
        curtailed = int(output.curtailed[side, turbine].sum())
        free = int(np.isfinite(output.load[side, turbine]).sum())
        shares.append(curtailed / max(curtailed + free, 1))
    return max(shares)


class _Design(NamedTuple):
    """For each sample: its side of the step, sector, log load and block. `blocks` is the record's number of them."""

    after: Bools
    sector: Ints
    load: Floats
    block: Ints
    blocks: int


def _regression(ratio: Floats, design: _Design) -> _Estimate | None:
    """The change in a log `ratio` at the step, or None if too few times share a sector with the other side."""
    known = ~np.isnan(ratio)
    common = np.intersect1d(design.sector[known & design.after], design.sector[known & ~design.after])
    used = known & np.isin(design.sector, common)
    after, block = design.after[used], design.block[used]
    blocks = min(np.unique(block[after]).size, np.unique(block[~after]).size)
    if blocks < _FEWEST_BLOCKS:
        return None
    sector = np.searchsorted(common, design.sector[used])
    columns = np.array([ratio[used], after, design.load[used]])
    weights: Floats = np.ones(sector.size)
    for _ in range(_REWEIGHTINGS):
        weights = _weights(_fit(columns, sector, weights)[1], sector)
    value, residuals, leverage = _fit(columns, sector, weights)
    influence = np.bincount(block, leverage * residuals, design.blocks).astype(float)
    return _Estimate(value, influence, blocks)


def _fit(columns: Floats, sector: Ints, weights: Floats) -> tuple[float, Floats, Floats]:
    """Regress the first of three columns on the others, within sectors.

    Returns the second column's coefficient, the residuals, and each sample's weight in that coefficient.
    """
    means = np.array([np.bincount(sector, weights * column) for column in columns]) / np.bincount(sector, weights)
    within = columns - means[:, sector]
    ratio, causes = within[0], within[1:]
    solver = np.linalg.pinv((causes * weights) @ causes.T) @ (causes * weights)
    coefficients = solver @ ratio
    return float(coefficients[0]), ratio - coefficients @ causes, solver[0]


def _weights(residuals: Floats, sector: Ints) -> Floats:
    """Less weight for the sectors that scatter most, which are those in a wake, and for wild samples."""
    squares = residuals**2
    variances = (np.bincount(sector, squares) + _PRIOR_SAMPLES * squares.mean()) / (
        np.bincount(sector) + _PRIOR_SAMPLES
    )
    variance = np.maximum(variances, _LEAST_VARIANCE)[sector]
    deviations = np.sqrt(squares / variance)
    return np.asarray(_HUBER / np.maximum(deviations, _HUBER) / variance)


def _averaged(by_neighbour: list[_Estimate | None]) -> Change:
    """The neighbours' estimates, weighted by their precision, without any that the rest contradict."""
    estimates = [estimate for estimate in by_neighbour if estimate is not None]
    if not estimates:
        return Change()
    values = np.array([estimate.value for estimate in estimates])
    variances = np.array([_variance(estimate.influence, estimate.blocks) for estimate in estimates])
    weights = 1 / variances
    if len(estimates) >= _FEWEST_TO_OUTVOTE:
        middle = np.argsort(values)[values.size // 2]
        weights[np.abs(values - values[middle]) > _ODD_NEIGHBOUR * np.sqrt(variances + variances[middle])] = 0
    weights /= weights.sum()
    influence = weights @ np.array([estimate.influence for estimate in estimates])
    blocks = max(estimate.blocks for estimate in estimates)
    return Change(float(weights @ values), float(np.sqrt(_variance(influence, blocks))))


def _variance(influence: Floats, blocks: int) -> float:
    """The variance of a sum over blocks that follow a first-order autoregression.

    It is widened to that of Student's t, as it is itself estimated from only `blocks` values.
    """
    independent = max(float(influence @ influence), _LEAST_VARIANCE)
    correlation = float(np.clip(influence[1:] @ influence[:-1] / independent, 0, _MOST_CORRELATION))
    return independent * (1 + correlation) / (1 - correlation) * blocks / (blocks - 3)
