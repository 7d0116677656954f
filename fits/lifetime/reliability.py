"""From reliability databases to the chance that each describes a component, and what its failures cost.

Published databases disagree on failure rates and downtimes. Following Dao et al. §3.1, one of them is taken to be right
for each component, and a `Choice` holds the chance of each. `CostCurves` tabulates the cost of a failure against its
downtime, so that the formula and the simulation price failures alike. See "Lifetime risk" in docs/equations.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stormcalm.fits.lifetime.fuzzy_cost import FuzzyCost
from stormcalm.inputs.lifetime.turbine import UNCERTAIN, Component, Population, TurbineScenario
from stormcalm.inputs.numbers import Floats


@dataclass(frozen=True)
class Choice:
    """The values that a component's failure rate or mean downtime may have.

    Attributes
    ----------
    values : ndarray, shape (databases,)
        The value in each database: a failure rate [1/yr] or a mean downtime [h].
    chances : ndarray, shape (databases,)
        The chance that each is the true one. They add up to 1.
    """

    values: Floats
    chances: Floats

    @classmethod
    def of(cls, part: Component, key: str, database: str = UNCERTAIN) -> "Choice":
        """Weigh the databases of one component.

        Parameters
        ----------
        part : Component
            The component, with its value in each database.
        key : {"failure_rate", "downtime_hours"}
            The quantity wanted.
        database : str, optional
            A database to take as certain. By default the chances are those that the component gives, or else they
            favour the databases nearest the mean (Dao et al. eq. 4 to 9).

        Returns
        -------
        Choice
            The values and their chances, in the component's order of databases.
        """
        by_database: Mapping[str, float] = getattr(part, key)
        values = np.array(list(by_database.values()))
        given = getattr(part, f"{key}_chances") if database == UNCERTAIN else {database: 1}
        if given is None:
            weights = _closeness_to_mean(values, getattr(part, f"{key}_population"))
        else:
            weights = np.array([given.get(name, 0.0) for name in by_database])
        return cls(values, weights / weights.sum())


def _closeness_to_mean(values: Floats, population: Population | None) -> Floats:
    """1 - |value - mean| / range (Dao et al. eq. 6), with the mean and range of a wider population if there is one."""
    if population is not None:
        return np.asarray(1 - np.abs(values - population.mean) / population.range)
    if np.ptp(values) == 0:
        return np.ones(values.size)
    return np.asarray(1 - np.abs(values - values.mean()) / np.ptp(values))


@dataclass(frozen=True)
class CostCurves:
    """The cost of a failure against its downtime. It is linear between the points, and level beyond the last.

    Attributes
    ----------
    hours : ndarray, shape (points,)
        Downtimes [h], rising from zero.
    costs : ndarray, shape (components, points)
        The cost [money] of a failure that lasts so long.
    """

    hours: Floats
    costs: Floats

    @classmethod
    def of(cls, scenario: TurbineScenario) -> "CostCurves":
        """Tabulate the cost of each component's failures.

        Parameters
        ----------
        scenario : TurbineScenario
            The components, and the method: a fixed share of the price, or fuzzy rules.

        Returns
        -------
        CostCurves
            One curve for each component, in the scenario's order.
        """
        if scenario.failure_cost.method == "fixed":
            return cls.fixed(scenario)
        prices = np.array([part.cost for part in scenario.components.values()])
        system = FuzzyCost.of(scenario.failure_cost, dearest=prices.max())
        # The cost is straight between the levels of downtime and level beyond them, so this table is exact.
        return cls(system.hours, np.array([system(system.hours, price) for price in prices]))

    @classmethod
    def fixed(cls, scenario: TurbineScenario) -> "CostCurves":
        """Price every failure at the fixed share, whatever the scenario's method.

        Parameters
        ----------
        scenario : TurbineScenario
            The components, and the share of its price that a failure costs.

        Returns
        -------
        CostCurves
            One level curve for each component, in the scenario's order.
        """
        costs = [scenario.failure_cost.share * part.cost for part in scenario.components.values()]
        return cls(np.array([0.0, 1.0]), np.column_stack([costs, costs]))
