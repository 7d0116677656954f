"""What the simulator of a farm's life gives: totals for many lives, and the log of one.

Every amount is for the whole farm. Money is in today's, and times [h] count from the first 1 January of the life.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from stormcalm.fits.farm.plan.totals import Totals
from stormcalm.inputs.numbers import Floats

CAUSES = ("work", "parts", "mobilisation", "night", "weather", "queue")
"""Why output is being lost, in the order in which the causes are tried."""


@dataclass(frozen=True)
class Lives(Totals):
    """The totals of independent lives, which are the first axis of every array. Years of running in are left out.

    What is kept by category or by month is of a life's mean year, since keeping it for each year as well would take
    gigabytes. With daily dispatch, open jobs are counted each morning as the crews' first shift starts, and otherwise
    at every moment.
    """

    jobs_done: Floats
    """Jobs of any kind that ended, over (life, year)."""


class Fault(NamedTuple):
    """A fault that is given in advance. It comes to nothing if a random one could not have come at that moment."""

    time: float
    """[h]"""
    asset: int
    """The asset's number within the group on which this kind of job arises, from 0."""
    kind: int
    """The place of the kind of job in the plan."""


@dataclass(frozen=True)
class Script:
    """What to use in place of chance, so that a life can be followed by hand. None leaves that part to chance."""

    weather_years: Sequence[int] | None = None
    """The year of the weather, from 0, for the first half-year, and then for each 1 July to 30 June in turn. A year
    that begins on 1 July of weather year n goes on into year n + 1, or into year 0 after the last. A list that is too
    short begins again."""
    faults: Sequence[Fault] | None = None
    """All failures and all that monitoring reports. Service still falls due by the calendar."""


class LoggedJob(NamedTuple):
    """One job. A time [h] is NaN if that moment never came."""

    kind: int
    """Its place in the plan."""
    asset: int
    """The asset's number within its group, from 0."""
    raised: float
    ready: float
    begun: float
    """When a team first set out for it."""
    ended: float
    skipped: float
    """When it was dropped without having begun: at the end of its season, or as a warning that became a failure. That
    failure is a job of its own. A service that is skipped because the last is still open raises no job."""


class LoggedVisit(NamedTuple):
    """One spell of one team at one job. Times are in hours."""

    job: int
    """Its place among the log's jobs."""
    vessel: int
    """The vessel's place in the scenario, or -1 for work in port or with no vessel."""
    sets_out: float
    work_begins: float
    work_ends: float
    back: float


class LoggedHire(NamedTuple):
    """One ship's charter, or one hire by the job. A time [h] is NaN if the life ended first."""

    vessel: int
    """The vessel's place in the scenario."""
    ordered: float
    there: float
    gone: float


@dataclass(frozen=True)
class LifeLog:
    """One life, job by job. Years of running in are included."""

    totals: Lives
    """Of this life alone."""
    weather_years: list[int]
    """As in `Script`."""
    jobs: list[LoggedJob]
    """In the order in which they were raised."""
    visits: list[LoggedVisit]
    """In the order in which they were sent."""
    hires: list[LoggedHire]
    """In the order in which they were ordered."""
