"""The cost of a substation's repairs over its lifetime.

Each repair of a unit has a fixed cost, which falls in the year of the failure. Units fail independently, so the
lifetime's cost is a sum of their counts of failures, each times its cost. It takes only certain values, which are kept
exactly until there are too many. Waits for a window enter as independent, since they only delay a unit's next life.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from stormcalm.analytic.delay.lattice import Points
from stormcalm.analytic.lifetime.economics import annuity
from stormcalm.analytic.lifetime.substation_causes import NEGLIGIBLE_CHANCE, Cause
from stormcalm.inputs.lifetime.substation import SubstationScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR

_CLOSE_SUMS = 2e-4  # sums of money that differ by less than this part are merged at their mean


@dataclass(frozen=True)
class RepairCosts:
    """The cost of a lifetime's repairs.

    Attributes
    ----------
    total : Points
        Its distribution, undiscounted and in rising order [money].
    yearly_share : float
        The level yearly payment with the same mean present value, as a share of the mean total [1/yr].
    """

    total: Points
    yearly_share: float

    def quantile(self, level: float) -> float:
        """The least total that is not exceeded with a given chance.

        Parameters
        ----------
        level : float
            The cumulative chance.

        Returns
        -------
        float
            The total [money].
        """
        return float(self.total.values[np.searchsorted(np.cumsum(self.total.chances), level)])


def repair_costs(scenario: SubstationScenario, causes: Sequence[Cause]) -> RepairCosts:
    """The cost of repairs over the lifetime.

    Parameters
    ----------
    scenario : SubstationScenario
        The cost of each component's repair, and the discount rate.
    causes : sequence of Cause
        The causes of failures.

    Returns
    -------
    RepairCosts
        The cost, which is zero if no component has one.
    """
    total = Points.equally_likely(np.zeros(1))
    present_value = undiscounted = 0.0
    for cause in causes:
        cost = cause.repairs * scenario.components[cause.component].repair_cost
        if cost == 0:
            continue
        counts = reduce(np.convolve, [cause.count_chances] * cause.units)
        likely = np.flatnonzero(counts > NEGLIGIBLE_CHANCE)
        total = _sum(total, Points(cost * likely, counts[likely]))
        spent = cost * cause.units * cause.failures
        year = cause.ages // HOURS_PER_YEAR + 1
        present_value += float(spent @ (1 + scenario.economics.discount_rate) ** -year)
        undiscounted += float(spent.sum())
    if undiscounted == 0:
        return RepairCosts(total, 0)
    return RepairCosts(total, present_value / undiscounted / annuity(scenario.economics))


def _sum(first: Points, second: Points) -> Points:
    """The sum of two independent costs, in rising order."""
    values = np.add.outer(first.values, second.values).ravel()
    chances = np.outer(first.chances, second.chances).ravel()
    band = np.zeros(values.size, dtype=np.intp)  # the first holds no cost at all
    is_spent = values > 0
    if is_spent.any():
        band[is_spent] = 1 + np.log(values[is_spent] / values[is_spent].min()) // _CLOSE_SUMS
    chance_by_band = np.bincount(band, chances)
    is_kept = chance_by_band > NEGLIGIBLE_CHANCE**1.5  # so that thousands of bands together stay negligible
    means = np.bincount(band, chances * values)[is_kept] / chance_by_band[is_kept]
    return Points(means, chance_by_band[is_kept])
