"""The cost of a failure from its downtime and its component's price, by fuzzy rules (after Dao et al. §3.2).

Repair costs are seldom published, but experts can give rules such as "a long downtime of a dear component has a high
cost". Each word is a *level*, and a value belongs to each level to a degree from 0 to 1.

1. Memberships are triangles that peak at their own level and end at its neighbours, so the degrees add up to 1.
2. A rule fires with the product of its two degrees.
3. The cost is the mean of the rules' costs, weighted by how strongly they fire (zero-order Sugeno inference).

Together these interpolate the table of rules linearly in each direction, so the cost rises wherever the table does.
The paper's Gaussian memberships (eq. 12) have no such property: a wide one outweighs its neighbours on both sides.

The levels of price and cost scale with the dearest component's price P, so a failure costs P g(downtime, price / P).
That never falls as P rises if, and only if, g(downtime, x) / x never rises with x. The table is lifted to make it so.
The levels of downtime do not follow the data at all, or one component's longer stops would cheapen all the others'.
"""

from dataclasses import dataclass

import numpy as np

from stormcalm.inputs.lifetime.turbine import FailureCost
from stormcalm.inputs.numbers import Floats


@dataclass(frozen=True)
class FuzzyCost:
    """A fuzzy inference system for the cost of a failure.

    Each scale begins with a level at zero, where the rules give no cost. Without it, all that lies below the lowest
    level would cost the same, and a cheap sensor's failure could cost more than the sensor.

    Attributes
    ----------
    hours : ndarray, shape (downtime levels + 1,)
        The levels of downtime [h], rising. A longer downtime counts as the last.
    prices : ndarray, shape (price levels + 1,)
        The levels of price [money], rising to the dearest component's.
    costs : ndarray, shape (downtime levels + 1, price levels + 1)
        The cost of a failure [money] at each pair of levels.
    """

    hours: Floats
    prices: Floats
    costs: Floats

    @classmethod
    def of(cls, settings: FailureCost, dearest: float) -> "FuzzyCost":
        """Give the levels their units.

        Parameters
        ----------
        settings : FailureCost
            The rules, the proportions of the levels, and what a typical failure lasts and costs.
        dearest : float
            The price of the turbine's dearest component [money].

        Returns
        -------
        FuzzyCost
            The levels of downtime have the typical downtime as their mean (Dao et al. eq. 13). Those of cost are such
            that a typical failure of the dearest component costs its `share`, if cost keeps step with downtime.
        """
        downtimes = np.sort(list(settings.downtime_levels.values()))
        hours = np.append(0, downtimes * settings.typical_downtime_hours / downtimes.mean())
        prices = np.sort(list(settings.component_levels.values()))
        prices = prices * dearest / prices[-1]

        over_typical = np.array(settings.rule_table()) / _typical_level(settings, hours)
        shares = settings.share * over_typical * dearest / prices
        lifted = np.maximum.accumulate(shares[:, ::-1], axis=1)[:, ::-1]  # to that of any dearer level

        prices = np.append(0, prices)
        by_rules = np.pad(lifted, ((1, 0), (1, 0))) * prices
        fixed = settings.share * prices
        return cls(hours, prices, settings.fixed_part * fixed + (1 - settings.fixed_part) * by_rules)

    def __call__(self, downtime: Floats, price: float) -> Floats:
        """Infer what failures of one component cost.

        Parameters
        ----------
        downtime : ndarray, shape (n,)
            The downtime of each failure [h].
        price : float
            The component's price [money].

        Returns
        -------
        ndarray, shape (n,)
            The cost of each failure [money].
        """
        by_downtime = _degrees(self.hours, downtime)
        by_price = _degrees(self.prices, price)
        return np.asarray(by_downtime.T @ self.costs @ by_price)


def _degrees(levels: Floats, values: Floats | float) -> Floats:
    """How far `values` belong to each of the rising `levels`, over (level, value)."""
    return np.array([np.interp(values, levels, peak) for peak in np.eye(levels.size)])


def _typical_level(settings: FailureCost, hours: Floats) -> float:
    """The mean reference cost of typical failures, if the levels of cost kept step with those of downtime at `hours`.

    It takes no notice of the rules, so that dearer rules give dearer failures. Downtimes are exponential, so each
    straight piece of the cost adds its slope times the mean time [h] that a failure spends within it.
    """
    costs = np.sort(list(settings.cost_levels.values()))
    ranks = np.linspace(0, costs.size - 1, hours.size - 1)
    in_step = np.append(0, np.interp(ranks, np.arange(costs.size), costs))
    slopes = np.diff(in_step) / np.diff(hours)
    mean = settings.typical_downtime_hours
    hours_within = -mean * np.diff(np.exp(-hours / mean))
    return float(slopes @ hours_within)
