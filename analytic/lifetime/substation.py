"""The mean lifetime availability of a substation, from new.

The output passes through components in series, and the one with the least capacity left sets how much gets through.
A component has one unit or several, each with its own vessel. `substation_causes` gives the chance that a unit is up at
each age, and the chance that enough units are up comes from the binomial distribution.

Units that wait for a window are independent only once the weather is given. So their chances, from `shared_weather`,
are combined at each moment of one run of weather, and only then averaged over it. If such a unit ages, its odds of
being out at each moment follow its age as they would with independent waits.

The case is Seresina's, who simulates it; for the formulas, see "Lifetime risk" in docs/equations.md.
`substation_spread` gives the spread between lifetimes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stormcalm.analytic.lifetime.outage import NODES
from stormcalm.analytic.lifetime.shared_weather import UnitInWeather
from stormcalm.analytic.lifetime.substation_causes import Cause
from stormcalm.fits.weather.distributions import TINY
from stormcalm.inputs.numbers import Floats

CAPACITY_ROUNDING = 1e-9
"""So that a sum of units reaches the level that it equals but for rounding."""

# The weather is averaged over at a few ages, between which the chance is smooth.
_AGES = 16
_AGES_WITH_WEAR = 48
_NUDGE = 0.99  # a factor near 1, for a numerical derivative


@dataclass(frozen=True)
class Exposure:
    """A cause of outages, with one of its units through the run of weather if it is followed through one."""

    cause: Cause
    in_weather: UnitInWeather | None


@dataclass(frozen=True)
class Contribution:
    """What one cause takes from the output, as a share of the lifetime's.

    Attributes
    ----------
    exposure : Exposure
        The cause.
    alone : float
        The mean share that it would lose if nothing else failed.
    overlap : float
        The part of that which the causes listed before it have lost already.
    elasticity : float
        The power of its own loss with which that overlap grows. It is 1 for a single unit, and less for several,
        since their outages deepen as well as spread.
    """

    exposure: Exposure
    alone: float
    overlap: float
    elasticity: float


@dataclass(frozen=True)
class Capacity:
    """The share of the output that gets through, apart from service.

    Attributes
    ----------
    mean : float
        The mean over the lifetime, from 0 to 1.
    intact : float
        The share with every unit up.
    by_moment : ndarray, shape (moments,), or None
        The mean at each moment of the run of weather, for a station that is no longer new. None without such a run.
    contributions : list of Contribution
        The causes, from the one whose outages cut the output least deeply.
    """

    mean: float
    intact: float
    by_moment: Floats | None
    contributions: list[Contribution]


def mean_capacity(exposures: Sequence[Exposure], intact: float) -> Capacity:
    """The mean share of the output that gets through over the lifetime, apart from service.

    The share can take only a few levels. It reaches a level if every cause lets it, and its mean is the sum of the
    chance of reaching each level times the step up to that level. This is exact but for the lattice.

    Parameters
    ----------
    exposures : sequence of Exposure
        The causes of outages.
    intact : float
        The share that gets through with every unit up.

    Returns
    -------
    Capacity
        The share.
    """
    exposures = sorted(exposures, key=lambda exposure: _depth(exposure.cause, intact))
    causes = [exposure.cause for exposure in exposures]
    levels = np.unique([min(up * cause.capacity, intact) for cause in causes for up in range(cause.units + 1)])
    steps, levels = np.diff(levels), levels[1:]
    waiting = [(exposure.cause, exposure.in_weather) for exposure in exposures if exposure.in_weather]
    in_weather = iter(_enough_in_weather(waiting, levels))

    # The chances that the causes so far let each level be reached, over (level above zero, age).
    by_independent: Floats = np.ones((levels.size, NODES))
    by_waiting = by_independent
    capacity_by_age = steps @ by_independent
    contributions = []
    for exposure in exposures:
        if exposure.in_weather:
            by_this, by_waiting = next(in_weather)
        else:
            by_this = _chance_of_enough(exposure.cause, exposure.cause.chance_up, levels)
            by_independent = by_independent * by_this
        before, capacity_by_age = capacity_by_age, steps @ (by_independent * by_waiting)
        alone = intact - steps @ by_this
        overlap = float(np.mean(alone - (before - capacity_by_age)))
        mean_alone = max(_mean_loss(alone, [exposure.cause]), 0)
        elasticity = _elasticity(exposure.cause, steps, levels)
        contributions.append(Contribution(exposure, mean_alone, max(overlap, 0), elasticity))

    by_moment = None
    if waiting:
        all_have_enough = np.ones((levels.size, 1))
        for cause, unit in waiting:
            all_have_enough = all_have_enough * _chance_of_enough(cause, 1 - unit.chance_out, levels)
        by_moment = (steps * by_independent.mean(axis=1)) @ all_have_enough
    return Capacity(intact - _mean_loss(intact - capacity_by_age, causes), intact, by_moment, contributions)


def _mean_loss(by_age: Floats, causes: Sequence[Cause]) -> float:
    """The mean over the lifetime of a share that is lost at each age."""
    # Each value holds for the end of its step, and the first step began with everything up. The trapezium rule takes
    # off half a step of the difference. Outages shorter than a step settle sooner, and earn only their share of that.
    half_step = by_age[-1] / (2 * NODES)
    typical_outage = np.mean([cause.outage.mean for cause in causes])
    spacing = causes[0].lifetime / NODES
    return float(by_age.mean() - half_step * min(typical_outage / spacing, 1))


def _depth(cause: Cause, intact: float) -> float:
    """The mean share of the output that a cause takes while it takes any, at its mean chance of being up."""
    chances = _binomial(cause.units, cause.chance_up.mean(keepdims=True))[:, 0]
    shortfalls = intact - np.arange(cause.units + 1) * cause.capacity
    limits = shortfalls > CAPACITY_ROUNDING
    return float(chances[limits] @ shortfalls[limits] / max(chances[limits].sum(), TINY))


def _elasticity(cause: Cause, steps: Floats, levels: Floats) -> float:
    """How a cause's overlap with one like itself grows with its loss, as a power, when its units are out for longer."""
    out = max(1 - float(cause.chance_up.mean()), CAPACITY_ROUNDING)
    falls_short = 1 - _chance_of_enough(cause, 1 - out * np.array([_NUDGE, 1]), levels)
    less, usual = np.maximum(falls_short, 0).T
    overlap_fall, loss_fall = steps @ (usual * (usual - less)), steps @ (usual - less)
    if loss_fall < CAPACITY_ROUNDING:
        return 1
    return float(min(overlap_fall / (steps @ usual**2) * (steps @ usual) / loss_fall, 1))


def _enough_in_weather(waiting: Sequence[tuple[Cause, UnitInWeather]], levels: Floats) -> list[tuple[Floats, Floats]]:
    """For each cause that waits, the chance that it lets each level be reached, and that it and all before it do.

    Both are averaged over the weather, and run over (level, age).
    """
    if not waiting:
        return []
    spacing = waiting[0][0].lifetime / NODES
    # At a constant rate, the chance settles once the station is older than any fault that can still be unmended.
    settled = np.clip(np.ceil(max(unit.longest_span for _, unit in waiting) / spacing), 1, NODES)
    steps = np.geomspace(1, settled, _AGES)
    if not all(cause.has_constant_rate for cause, _ in waiting):
        steps = np.concatenate([np.geomspace(1, NODES, 2 * _AGES), np.linspace(1, NODES, _AGES_WITH_WEAR)])
    worked_out = np.unique(np.round(steps)).astype(int)

    chances = np.empty((len(waiting), 2, levels.size, worked_out.size))
    for column, step in enumerate(worked_out):
        so_far = np.ones((levels.size, 1))
        for row, (cause, unit) in enumerate(waiting):
            out = _at_its_age(unit.chance_out_at(step * spacing), cause, step - 1)
            enough = _chance_of_enough(cause, 1 - out, levels)
            so_far = so_far * enough
            chances[row, :, :, column] = enough.mean(axis=1), so_far.mean(axis=1)
    every_step = np.arange(1, NODES + 1)
    by_age = np.apply_along_axis(lambda known: np.interp(every_step, worked_out, known), -1, chances)
    return [(alone, together) for alone, together in by_age]


def _at_its_age(chance_out: Floats, cause: Cause, node: int) -> Floats:
    """Scale the odds that a unit of constant rate is out, over (moment,), to those of an ageing one at a `node`."""
    if cause.has_constant_rate:
        return chance_out
    up, up_if_constant = cause.chance_up[node], cause.chance_up_at_constant_rate[node]
    weight_out = chance_out * (1 - up) * up_if_constant
    weight_up = (1 - chance_out) * up * (1 - up_if_constant)
    return np.asarray(weight_out / np.maximum(weight_out + weight_up, TINY))


def _chance_of_enough(cause: Cause, unit_up: Floats, levels: Floats) -> Floats:
    """The chance that the working units can carry each of `levels` of the output, over (level, time)."""
    is_enough = np.arange(cause.units + 1) * cause.capacity >= levels[:, None] - CAPACITY_ROUNDING
    return np.asarray(is_enough @ _binomial(cause.units, unit_up))


def _binomial(units: int, unit_up: Floats) -> Floats:
    """The chance that none, one, two and more of the units are up, over (count, time)."""
    working = np.arange(units + 1)[:, None]
    ways = np.array([[math.comb(units, count)] for count in range(units + 1)])
    return np.asarray(ways * unit_up**working * (1 - unit_up) ** (units - working))
