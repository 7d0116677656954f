"""The distribution of the wait on a record, month by month, allowing for waits that a gap cut off.

This is the Kaplan-Meier estimate for a continuum of faults. Without gaps it is the exact distribution.
"""

from dataclasses import dataclass

import numpy as np

from stormcalm.analytic.record_delay import Waits
from stormcalm.fits.distributions import Empirical
from stormcalm.inputs.numbers import Floats, Ints

_EXTRA_NODES = 200


@dataclass(frozen=True)
class Tally:
    """Hours of faults by the length of their wait, with one row for each group of faults."""

    nodes: Floats
    at_node: Floats
    """Waits that end exactly at a node."""
    ended: Floats
    """Waits that end between a node and the next."""
    cut_off: Floats

    @property
    def hours(self) -> Floats:
        return np.repeat(self.nodes, 2)

    def exceedance(self, weights: Floats) -> Floats:
        """The chance of a longer wait just before and after each node, for each row of weights on the groups."""
        at_node, ended, cut_off = (weights @ hours for hours in (self.at_node, self.ended, self.cut_off))
        leaving = np.stack([at_node, ended + cut_off], axis=-1).reshape(len(weights), -1)
        at_risk = np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1]
        with np.errstate(invalid="ignore", divide="ignore"):
            staying = at_risk[:, 1:] / at_risk[:, :-1]
            # Between nodes both kinds leave at steady rates, and only those that end count.
            staying[:, 1::2] **= (ended / (ended + cut_off))[:, :-1]
        chance = np.cumprod(np.nan_to_num(staying, nan=1.0), axis=1)
        chance[:, -1] = 0
        return np.where(at_risk[:, :1] > 0, np.column_stack([np.ones(len(weights)), chance]), np.nan)


def monthly_tallies(waits: Waits, group: Ints | None = None) -> dict[int, Tally]:
    """A tally for each calendar month that has faults."""
    group = np.zeros(waits.length.size, dtype=np.intp) if group is None else group
    month = waits.months_since_1970 % 12
    yearly_remainder = _mean_remainder(waits, 0.0)
    tallies = {}
    for number in np.unique(month):
        part = waits.where(month == number)
        remainder = _mean_remainder(part, yearly_remainder)
        tallies[int(number)] = _tally(part, group[month == number], int(group.max()) + 1, remainder)
    return tallies


def monthly_distributions(waits: Waits) -> dict[int, Empirical]:
    return {
        month: Empirical(tally.hours, tally.exceedance(np.ones((1, 1))))
        for month, tally in monthly_tallies(waits).items()
    }


def _mean_remainder(waits: Waits, default: float) -> float:
    """The mean wait of faults that had to wait and were seen through."""
    length = waits.length * (~waits.censored & (waits.high > 0))
    return float(length @ (waits.low + waits.high) / 2 / length.sum()) if length.any() else default


def _tally(waits: Waits, group: Ints, groups: int, remainder: float) -> Tally:
    # Nothing tells how a wait ends that outlasts every complete one, so it gets the usual remainder.
    longest = waits.high[~waits.censored].max(initial=0)
    beyond = waits.censored & (waits.high > longest)
    split = np.maximum(waits.low[beyond], longest)
    low = np.append(waits.low, split + remainder)
    high = np.append(waits.high, waits.high[beyond] + remainder)
    high[np.flatnonzero(beyond)] = split
    censored = np.append(waits.censored, np.zeros(split.size, dtype=bool))
    group = np.append(group, group[beyond])
    constant = np.append(waits.length * (waits.high == waits.low) * ~waits.censored, np.zeros(split.size))

    # Censoring bends the curve between nodes, so add enough of them to follow it.
    extra = np.geomspace(1e-3, 1, _EXTRA_NODES) * high.max() if censored.any() else np.zeros(0)
    nodes, position = np.unique(np.concatenate([low, high, [0], extra]), return_inverse=True)
    first, last = group * nodes.size + position[: low.size], group * nodes.size + position[low.size : 2 * low.size]

    def by_node(cell: Ints, weight: np.ndarray) -> Floats:
        return np.bincount(cell, weight, groups * nodes.size).reshape(groups, -1).astype(float)

    width = np.append(np.diff(nodes), 0)
    ended, cut_off = (
        np.cumsum(by_node(first, kind) - by_node(last, kind), axis=1) * width for kind in (~censored, censored)
    )
    return Tally(nodes, by_node(first, constant), ended, cut_off)
