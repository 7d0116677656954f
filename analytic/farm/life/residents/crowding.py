"""How much of a pool of teams is taken, given the mean and the variance of the demand on it.

This is the one closure of the queue. The demand is taken to be `u N`, where the unit `u` is the mean size of a job
weighted by size, and the count `N` has the right mean and variance:

- negative binomial, if the variance is above the mean. That holds the Poisson count of ample teams and the geometric
  count of a single busy team as special cases;
- else a mixture of a Poisson count and a count that is as steady as whole numbers allow, as in a campaign.

The pool has room for `x = 1 / u` units, of which `M = min(N, x)` are taken. All moments of `M` follow from the idle
room `I = x - M`, which needs only the chances of the counts below `x`.
"""

import math
from typing import NamedTuple

from stormcalm.analytic.farm.life.residents.compiled import inlined
from stormcalm.analytic.farm.life.residents.packs import Pack, any_lane, greatest, in_all_lanes, where

_LEAST_COUNT = 1e-7  # below it, rounding in the idle room would swamp the room that is taken
_LEAST_POISSON_SHARE = 0.02  # keeps the variance above zero, as both ratios of `Fill` divide by it
_NEARLY_POISSON = 1e-6  # the excess dispersion below which the limit of the negative binomial is used
_FAR = 12.0  # standard deviations and tail lengths, beyond which the room is never filled


class Fill(NamedTuple):
    """How a pool answers a demand."""

    taken: Pack
    """The mean share of it that is taken."""
    full: Pack
    """The chance that all of it is."""
    elasticity: Pack
    """The relative change in what is taken with a relative change in the demand, by regression. It is 1 for an ample
    pool, and 0 for one that is always full."""
    steadiness: Pack
    """The relative variance of what is taken, over that of the demand. It has the same two limits."""


@inlined
def fill(mean: Pack, unit: Pack, variance: Pack) -> Fill:
    """How a pool answers a demand.

    Parameters
    ----------
    mean, unit : Pack
        The mean demand and the size of its unit, as shares of the pool.
    variance : Pack
        The variance of the demand.
    """
    room = 1 / unit
    count = mean * room
    count_variance = variance * room * room
    dispersion = max(count_variance / count, 1.0)
    can_fill = (mean > _LEAST_COUNT * unit) & (room <= count + _FAR * (math.sqrt(count * dispersion) + dispersion))
    if not any_lane(can_fill):
        return Fill(mean, in_all_lanes(0.0), in_all_lanes(1.0), in_all_lanes(1.0))

    idle, idle_square, not_full = _idle_room(count, dispersion, where(can_fill, room, 0.0))
    is_steady = can_fill & (count_variance < count)
    if any_lane(is_steady):
        fewer = math.floor(count)
        chance_of_more = count - fewer
        least_variance = chance_of_more * (1 - chance_of_more)
        poisson = max((count_variance - least_variance) / (count - least_variance), _LEAST_POISSON_SHARE)
        poisson = where(is_steady, poisson, 1.0)
        count_variance = where(is_steady, least_variance + poisson * (count - least_variance), count_variance)
        with_fewer, with_more = max(room - fewer, 0.0), max(room - fewer - 1, 0.0)
        of_fewer, of_more = (1 - poisson) * (1 - chance_of_more), (1 - poisson) * chance_of_more
        idle = poisson * idle + of_fewer * with_fewer + of_more * with_more
        idle_square = poisson * idle_square + of_fewer * with_fewer**2 + of_more * with_more**2
        not_full = poisson * not_full + of_fewer * min(with_fewer, 1.0) + of_more * min(with_more, 1.0)

    taken = room - idle
    covariance = idle_square - (room - count) * idle
    taken_variance = max(idle_square - idle * idle, 0.0)
    crowding = count / taken
    return Fill(
        where(can_fill, taken * unit, mean),
        where(can_fill, 1 - not_full, 0.0),
        where(can_fill, covariance / count_variance * crowding, 1.0),
        where(can_fill, taken_variance / count_variance * crowding * crowding, 1.0),
    )


@inlined
def _idle_room(count: Pack, dispersion: Pack, room: Pack) -> tuple[Pack, Pack, Pack]:
    """The mean of the idle room, of its square, and of the part of one unit that it has, for a negative binomial."""
    excess = dispersion - 1
    per_count = where(excess > _NEARLY_POISSON, math.log(dispersion) / max(excess, _NEARLY_POISSON), 1 - excess / 2)
    chance = math.exp(-count * per_count)
    idle = idle_square = not_full = 0.0
    per_dispersion = 1 / dispersion
    for units in range(math.ceil(greatest(room))):
        left = max(room - units, 0.0)
        idle += chance * left
        idle_square += chance * left * left
        not_full += chance * min(left, 1.0)
        chance *= (count + excess * units) * per_dispersion * (1 / (units + 1))
    return idle, idle_square, not_full
