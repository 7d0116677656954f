"""Which categories of a maintenance scenario have jobs, with monitoring or without."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from stormcalm.analytic.farm.workload import UNSCHEDULED
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.kinds import Origin
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.numbers import Floats

_NEGLIGIBLE_RATE = 1e-12  # jobs a year; what rounding leaves of the failures when monitoring catches them all


class _Source(NamedTuple):
    """One way in which jobs arise."""

    category: str
    subsystem: str | None
    is_failure: bool


class Work:
    """Each set holds the names of categories."""

    def __init__(self, scenario: MaintenanceScenario, sources: Iterable[_Source]) -> None:
        self.failures: set[str] = set()
        self.scheduled: set[str] = set()
        """Planned work, and work that monitoring calls for."""
        self.by_subsystem: dict[str, set[str]] = {name: set() for name in scenario.subsystems}
        self.failures_by_subsystem: dict[str, set[str]] = {name: set() for name in scenario.subsystems}
        for category, subsystem, is_failure in sources:
            (self.failures if is_failure else self.scheduled).add(category)
            if subsystem is not None:
                self.by_subsystem[subsystem].add(category)
                if is_failure:
                    self.failures_by_subsystem[subsystem].add(category)
        self.categories = self.failures | self.scheduled
        self.by_vessel: dict[str, set[str]] = {name: set() for name in scenario.vessels}
        for category in self.categories:
            for vessel in scenario.categories[category].vessel_names:
                self.by_vessel[vessel].add(category)

    @classmethod
    def of_plans(cls, scenario: MaintenanceScenario, plans: Iterable[Plan]) -> Self:
        """From the plan of each strategy."""
        sources = []
        for plan in plans:
            for kind in plan.kinds:
                part = None if kind.part is None else plan.parts[kind.part]
                if kind.service is not None or part is None or part.per_year.any():
                    subsystem = part.name if part is not None and part.is_subsystem else None
                    sources.append(_Source(plan.tasks[kind.task].name, subsystem, kind.origin is Origin.FAILURE))
        return cls(scenario, sources)

    @classmethod
    def of_rates(cls, scenario: MaintenanceScenario, rates: Iterable[Floats]) -> Self:
        """From the plain formula's `job_rates` for each strategy."""
        has_jobs = np.concatenate(list(rates)).max(axis=0) > _NEGLIGIBLE_RATE
        categories = list(scenario.categories)
        subsystems = [*scenario.subsystems, None]
        sources = (
            _Source(categories[category], subsystems[subsystem], way == UNSCHEDULED)
            for subsystem, way, category in np.argwhere(has_jobs).tolist()
        )
        return cls(scenario, sources)
