"""The kinds of job: each way in which one part, or the calendar, raises work of one category.

A part's faults are shared among categories. Monitoring turns some of them into warnings, either in time for the same
repair (detected) or early enough for a lighter one (pre-empted), and it adds false alarms (Yu's eq. 73 to 82).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from stormcalm.fits.farm.plan.assets import Group
from stormcalm.fits.farm.plan.parts import FailingPart
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.farm.seasons import Season
from stormcalm.inputs.farm.strategy import Strategy

_NEGLIGIBLE_SHARE = 1e-12  # what rounding leaves of the failures when monitoring catches them all


class Origin(StrEnum):
    """How a job arises."""

    FAILURE = "failure"
    DETECTED = "detected"
    PREEMPTED = "pre-empted"
    FALSE_ALARM = "false alarm"
    SERVICE = "service"


@dataclass(frozen=True)
class Service:
    """When scheduled work falls due."""

    per_year: float
    """The mean number of jobs [1/yr] on each asset. Without a season, they fall due evenly."""
    season: Season | None
    """The campaign, on whose first day the work falls due on all assets."""
    first_year: int
    """With a season: the first year of the life, counted from 1, in which a campaign begins."""
    every_years: int
    """With a season: the time [yr] from one campaign to the next."""
    skip_factor: float
    """Multiplies an asset's failure rates from a skip until this service is next done."""


@dataclass(frozen=True)
class JobKind:
    """Jobs of one category that arise in one way. An asset holds at most one open job of each kind."""

    origin: Origin
    task: int
    """The place of its category in `Plan.tasks`."""
    group: int
    """The place of its assets in `Plan.groups`."""
    part: int | None
    """The place of its part in `Plan.parts`, or None for service that belongs to no subsystem."""
    share: float
    """Its rate over the failure rate of its part. It is 0 for service, and for a failure that only ever follows a
    warning. False alarms can take the sum over a part's kinds above 1."""
    output_lost: float
    """The share of its output that the asset loses while the job is open. It is 0 for all but failures."""
    parts_cost: float
    """For one job [currency]."""
    priority: int
    """Lower goes first. At equal priority, failures go before all other work."""
    service: Service | None = None
    """None unless the origin is service."""
    warning_hours: float = math.inf
    """For a fault that monitoring caught: the time [h] from the fault within which work must begin."""
    becomes: int | None = None
    """The place in `Plan.kinds` of the failure that it becomes after that time, or None if it can wait for ever."""


def kinds_of(
    scenario: MaintenanceScenario, strategy: Strategy, groups: Sequence[Group], parts: Sequence[FailingPart]
) -> tuple[JobKind, ...]:
    """Every kind of job that can arise.

    Parameters
    ----------
    scenario : MaintenanceScenario
        The farm.
    strategy : Strategy
        Whether monitoring is in use.
    groups, parts : sequence
        The farm's assets, and what fails on them.

    Returns
    -------
    tuple of JobKind
        Those of each part in turn, and then the service that belongs to no subsystem.
    """
    listing = _Listing(scenario, parts)
    for place, part in enumerate(parts):
        if not part.is_subsystem:
            listing.add(listing.kind(Origin.FAILURE, part.name, part.group, place, share=1.0))
            continue
        subsystem = scenario.subsystems[part.name]
        for name, category in scenario.categories.items():
            share = subsystem.shares.get(name, 0.0)
            if not share:
                continue
            if category.scheduled:
                listing.add_service(name, part.group, place, scenario.rate_of(subsystem) * share)
            elif strategy is Strategy.CONDITION_BASED:
                listing.add_monitored(name, place, share)
            else:
                listing.add(listing.kind(Origin.FAILURE, name, part.group, place, share))
    group_names = [group.name for group in groups]
    for name, category in scenario.categories.items():
        if category.scheduled:
            listing.add_service(name, group_names.index(category.on), None, category.own_jobs_per_year)
    return tuple(listing.kinds)


class _Listing:
    """The kinds of job found so far. Categories are given by name, and groups and parts by their place."""

    def __init__(self, scenario: MaintenanceScenario, parts: Sequence[FailingPart]) -> None:
        self.scenario = scenario
        self.parts = parts
        self.kinds: list[JobKind] = []

    def kind(self, origin: Origin, name: str, group: int, part: int | None, share: float) -> JobKind:
        """A kind of job with its category's effect, cost and priority."""
        category = self.scenario.categories[name]
        is_failure = origin is Origin.FAILURE
        priority, _ = category.rank(stops_turbine=is_failure)
        return JobKind(
            origin=origin,
            task=list(self.scenario.categories).index(name),
            group=group,
            part=part,
            share=share,
            output_lost=category.output_lost if is_failure else 0.0,
            parts_cost=category.parts_cost + category.parts_share * self._price(part),
            priority=priority,
        )

    def add(self, kind: JobKind) -> None:
        """Lists a kind that a part raises, unless it never does."""
        if kind.share > _NEGLIGIBLE_SHARE:
            self.kinds.append(kind)

    def add_service(self, name: str, group: int, part: int | None, per_year: float) -> None:
        """Lists scheduled work that falls due this often [1/yr] on each asset."""
        if not per_year:
            return
        category = self.scenario.categories[name]
        service = Service(
            per_year=per_year,
            season=None if category.season is None else Season.of(category.season),
            first_year=category.first_campaign_year,
            every_years=category.every_years or 1,
            skip_factor=category.skip_factor,
        )
        self.kinds.append(replace(self.kind(Origin.SERVICE, name, group, part, share=0.0), service=service))

    def add_monitored(self, name: str, part: int, share: float) -> None:
        """Lists what monitoring makes of the share of a subsystem's faults that fall in one category."""
        category = self.scenario.categories[name]
        subsystem = self.scenario.subsystems[self.parts[part].name]
        group = self.parts[part].group
        detected_to = category.detected_to or name
        caught = [self.kind(Origin.DETECTED, detected_to, group, part, share * subsystem.detectability)]
        if category.preempted_to is not None:
            caught.append(self.kind(Origin.PREEMPTED, category.preempted_to, group, part, share * subsystem.preempt))
        caught_share = sum(kind.share for kind in caught)
        failure = self.kind(Origin.FAILURE, name, group, part, max(share - caught_share, 0.0))

        if subsystem.warning_days is not None and caught_share:
            warning_hours = 24 * subsystem.warning_days
            caught = [replace(kind, warning_hours=warning_hours, becomes=len(self.kinds)) for kind in caught]
            self.kinds.append(failure)  # even if every fault is caught, since a warning may run out
        else:
            self.add(failure)
        for kind in caught:
            self.add(kind)
        if category.false_alarms_to is not None:
            false_share = share * subsystem.false_positive
            self.add(self.kind(Origin.FALSE_ALARM, category.false_alarms_to, group, part, false_share))

    def _price(self, part: int | None) -> float:
        """The price [currency] of the whole part, which only a subsystem has."""
        if part is None or not self.parts[part].is_subsystem:
            return 0.0
        return self.scenario.cost_of(self.scenario.subsystems[self.parts[part].name])
