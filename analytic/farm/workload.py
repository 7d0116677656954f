"""How often each kind of work comes up on a turbine, and what one job takes.

Each subsystem's rate is shared among the *categories* of work, which set the vessel, the team and the hours. A job
arises in one of three *ways*: as a failure, as a warning from condition monitoring, or by the calendar. Monitoring
turns some failures into warnings, either in time for the same repair (detected) or early enough for a lighter one
(pre-empted), and it adds false alarms. These are Yu's eq. 73 to 82, with the categories that the work moves to given
by the scenario. For a subsystem's failures in one category:

- The share `detectability` is detected, and goes to the category's `detected_to`, or else stays in that category.
- The share `preempt` goes to its `preempted_to`. If the category names none, those failures stay failures.
- `false_positive` is a number of alarms for each failure, not a share, so it may exceed 1 and takes no failure away.
  The visits go to `false_alarms_to`. If the category names none, it has no false alarms.

The scenario's `failure_factor` multiplies the rate of every category that is not scheduled. It does so before
monitoring, and so scales the warnings and false alarms too. Planned work is left as it is.

Arrays begin with an axis of scenarios. It has length 1, unless a sweep has put arrays in place of the scenario's
numbers.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.numbers import Floats

WAYS = UNSCHEDULED, FOREWARNED, PLANNED = range(3)
"""The ways in which work arises: a failure; a warning from monitoring, true or false; the calendar."""

_NEGLIGIBLE_RATE = 1e-12  # jobs a year; what rounding leaves of the failures when monitoring catches them all


def stacked(values: Iterable[float | Floats]) -> Floats:
    """Items of a scenario as one array, whether or not a sweep varies them.

    Parameters
    ----------
    values : iterable
        For each item, a number or an array over scenarios.

    Returns
    -------
    array over (scenario, item)
        The values, with numbers repeated for every scenario.
    """
    items = list(values)
    if np.ndarray in map(type, items) and any(np.ndim(item) for item in items):
        return np.stack(np.broadcast_arrays(*items), axis=-1).astype(float)
    return np.array([items], dtype=float)


@dataclass(frozen=True)
class Jobs:
    """The times [h] of one job, each over (scenario, category)."""

    lead: Floats
    """From the failure until parts and vessel are ready."""
    travel: Floats
    """Out to the turbine, and positioning."""
    repair: Floats
    """At work on the turbine."""
    trip: Floats
    """Out, the repair and back: the weather window that the job needs."""

    @classmethod
    def of(cls, scenario: MaintenanceScenario) -> "Jobs":
        """The times of a scenario's jobs.

        Parameters
        ----------
        scenario : MaintenanceScenario
            Gives the categories, their vessels and the distance from port.

        Returns
        -------
        Jobs
            With the categories in the order of the scenario.
        """
        categories = scenario.categories.values()
        vessels = [scenario.vessels[category.first_vessel] for category in categories]
        lead = stacked(category.lead_hours for category in categories)
        transit = stacked(scenario.transit_hours(vessel) for vessel in vessels)
        travel = transit + stacked(vessel.positioning_hours for vessel in vessels)
        repair = stacked(category.repair_hours for category in categories)
        return cls(lead, travel, repair, trip=travel + repair + transit)


@dataclass(frozen=True)
class Workload:
    """All that is known of a scenario's jobs without the weather."""

    jobs: Jobs
    rates: tuple[Floats, ...]
    """The `job_rates` of each strategy, with reactive maintenance first."""
    parts_cost: Floats
    """As from `parts_costs`."""

    @classmethod
    def of(cls, scenario: MaintenanceScenario, monitored: bool) -> "Workload":
        """The workload of a scenario.

        Parameters
        ----------
        scenario : MaintenanceScenario
            The farm.
        monitored : bool
            Whether condition-based maintenance is wanted as well.

        Returns
        -------
        Workload
        """
        rates = [job_rates(scenario, monitored=False)]
        if monitored:
            rates.append(job_rates(scenario, monitored=True))
        return cls(Jobs.of(scenario), tuple(rates), parts_costs(scenario))

    @property
    def reactive(self) -> "Workload":
        """The same with reactive maintenance alone."""
        return replace(self, rates=self.rates[:1])


def job_rates(scenario: MaintenanceScenario, monitored: bool) -> Floats:
    """How often one turbine calls for each kind of job (Yu eq. 73 to 82).

    Parameters
    ----------
    scenario : MaintenanceScenario
        Gives the subsystems and the categories.
    monitored : bool
        Whether condition monitoring is in use. Without it, no job is forewarned.

    Returns
    -------
    array over (scenario, subsystem, way, category)
        Jobs per year of running, or per calendar year for planned work. An extra last subsystem is the turbine as a
        whole, with the work that categories give by `per_year`.
    """
    rates = _rates_by_category(scenario)
    is_planned = np.array([category.scheduled for category in scenario.categories.values()])
    planned = np.where(is_planned, rates, 0)
    failures = np.where(is_planned, 0, rates) * stacked([scenario.failure_factor])[..., None]
    if monitored:
        unscheduled, forewarned = _with_monitoring(scenario, failures)
    else:
        unscheduled, forewarned = failures, np.zeros_like(failures)
    return np.stack(np.broadcast_arrays(unscheduled, forewarned, planned), axis=-2)


def _rates_by_category(scenario: MaintenanceScenario) -> Floats:
    """Jobs a year as the scenario states them, over (scenario, subsystem, category), with the whole turbine last."""
    of_subsystems = []
    for subsystem in scenario.subsystems.values():
        rate = scenario.rate_of(subsystem)
        of_subsystems += [rate * subsystem.shares.get(name, 0.0) for name in scenario.categories]
    of_whole_turbine = [category.per_year for category in scenario.categories.values()]
    rates = stacked([*of_subsystems, *of_whole_turbine])
    return rates.reshape(-1, len(scenario.subsystems) + 1, len(scenario.categories))


def _with_monitoring(scenario: MaintenanceScenario, failures: Floats) -> tuple[Floats, Floats]:
    """The failures a year that remain, and the jobs that warnings bring, over (scenario, subsystem, category)."""
    subsystems = scenario.subsystems.values()
    categories = scenario.categories

    def by_subsystem(shares: Iterable[float]) -> Floats:
        """Over (scenario, subsystem, 1). The turbine as a whole is not monitored."""
        return stacked([*shares, 0.0])[..., None]

    def routes(targets: Iterable[str | None]) -> Floats:
        """Over (category, category): 1 where the work of the first goes to the second."""
        return np.array([[target == name for name in categories] for target in targets], dtype=float)

    detected_to = routes(category.detected_to or name for name, category in categories.items())
    preempted_to = routes(category.preempted_to for category in categories.values())
    false_alarms_to = routes(category.false_alarms_to for category in categories.values())
    has_lighter_repair = preempted_to.any(axis=1)

    detected = failures * by_subsystem(subsystem.detectability for subsystem in subsystems)
    caught_early = failures * by_subsystem(subsystem.preempt for subsystem in subsystems)
    preempted = np.where(has_lighter_repair, caught_early, 0)
    false_alarms = failures * by_subsystem(subsystem.false_positive for subsystem in subsystems)
    forewarned = detected @ detected_to + preempted @ preempted_to + false_alarms @ false_alarms_to
    return failures - detected - preempted, forewarned


def parts_costs(scenario: MaintenanceScenario) -> Floats:
    """The cost of the parts for one job: the category's fixed sum, and its share of the subsystem's price.

    Parameters
    ----------
    scenario : MaintenanceScenario
        Gives the subsystems and the categories.

    Returns
    -------
    array over (scenario, subsystem, 1, category)
        In the scenario's currency. It broadcasts against `job_rates`, as the cost is the same in every way.
    """
    categories = scenario.categories.values()
    prices = [scenario.cost_of(subsystem) for subsystem in scenario.subsystems.values()]
    price = stacked([*prices, 0.0])[..., None, None]  # the turbine as a whole has none
    fixed = stacked(category.parts_cost for category in categories)[:, None, None]
    share = stacked(category.parts_share for category in categories)[:, None, None]
    return fixed + share * price
