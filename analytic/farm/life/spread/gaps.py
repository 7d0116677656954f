"""Where the gap from P50 to P90 of a life may be off, either way, and by what share of itself."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stormcalm.analytic.farm.life.life_months import ratio
from stormcalm.analytic.farm.life.loop import Loop
from stormcalm.analytic.farm.life.service import Amount
from stormcalm.analytic.farm.life.spread.lives import LifeSpread, Weights

_GAP = 1.2816  # standard deviations from P50 to P90 of a normal variable


class GapDoubt(NamedTuple):
    """An approximation that may be poor for one total's spread."""

    amount: Amount
    share: float
    """The likely error in the gap [-]."""
    reason: str
    """A clause, as in `Doubt`."""


def gap_doubts(loop: Loop, spread: LifeSpread) -> tuple[GapDoubt, ...]:
    """All of them, however small."""
    return (*_about_berths(loop, spread), *_about_whole_charters(loop, spread))


def _about_berths(loop: Loop, spread: LifeSpread) -> Iterator[GapDoubt]:
    """A queue's scatter grows as the square of its length, so it is taken to be wrong by up to half of itself."""
    scatters = [answer.service.scatter for answer in loop.answers.values()]
    of_berths = sum(scatter.of_berths for scatter in scatters if scatter is not None)
    if of_berths > 0:
        share_of_variance = min(float(ratio(of_berths, spread.variance(Weights(hours_down=1.0)))), 1.0)
        if_halved = 1 - share_of_variance * (1 - 0.5**2)
        yield GapDoubt(Amount.DOWN, if_halved**-0.5 - 1, "much of it comes from the queue for berths")


def _about_whole_charters(loop: Loop, spread: LifeSpread) -> Iterator[GapDoubt]:
    """Charters come whole, so cost gathers at steps of one charter's price d, which a smooth distribution ignores.

    Rounding two quantiles to such steps moves their gap by d / sqrt(6), as a root mean square. Other costs with the
    variance v blur the steps, and leave exp(-2 pi^2 v / d^2) of their first harmonic. They are taken as Poisson sums.
    """
    services = [answer.service for answer in loop.answers.values()]
    charters = np.sum([service.charters.sum(axis=0) for service in services], axis=0)
    prices = ratio(np.sum([service.vessel_cost.sum(axis=0) for service in services], axis=0), charters)
    parts_costs = np.array([kind.parts_cost if kind.service is None else 0.0 for kind in loop.plan.kinds])
    of_parts = parts_costs**2 @ loop.work.done.sum(axis=1)
    of_fleets = charters * prices**2
    variance = spread.variance(Weights(cost=1.0))
    for place, fleet in enumerate(loop.plan.fleets):
        is_on_demand = fleet.charter is not None and not fleet.charter.arrival_days
        if is_on_demand and prices[place] > 0 and variance > 0:
            others = of_parts + of_fleets.sum() - of_fleets[place]
            rounding = prices[place] / np.sqrt(6) * np.exp(-2 * np.pi**2 * others / prices[place] ** 2)
            share = min(float(rounding / (_GAP * np.sqrt(variance))), 1.0)
            yield GapDoubt(Amount.COST, share, f"the cost rises in steps of one charter of {fleet.name}")
