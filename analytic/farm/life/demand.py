"""What a serving part is asked to do: streams of jobs, month by month from a new farm.

There are three parts. One has the resident vessels. One has the chartered vessels, and every tow whatever its tug. One
has the vessels that are hired by the job, and the work that needs no vessel.

A kind of job whose list of vessels spans parts is given in full to each of them, with that part's own vessels. The
parts then compete for the waiting jobs: each is told, as `Stream.leaving`, how fast the others take a job that waits.
"""

from dataclasses import dataclass
from enum import IntEnum

from stormcalm.fits.farm.plan.kinds import JobKind
from stormcalm.fits.farm.plan.tasks import Option, Task
from stormcalm.inputs.numbers import Floats


class Stage(IntEnum):
    """How far an open job has come, which settles what its asset loses."""

    NOT_BEGUN = 0
    """From when it is raised, lead time included, until the first work."""
    PAUSED = 1
    """Between one spell of work and the next."""
    IN_WORK = 2
    """The asset is being worked on, or is away on a tow."""


@dataclass(frozen=True)
class Campaign:
    """Service that falls due on every asset at once."""

    first_day: int
    """The day of the life, from 0, on which it falls due."""
    days: int
    """The length of its season [days]. A job that has not begun by then is skipped."""


@dataclass(frozen=True)
class Stream:
    """The jobs of one kind, as one part meets them. An asset holds at most one of them.

    Faults, and what monitoring reports, arise at

        rate * (assets that hold no job of this kind, and that no job of this part has stopped)

    Service without a season falls due at `rate * assets`, and the share of it that meets an open job is skipped.
    Service with a season has `campaigns`, and a rate of 0. A job is ready `task.lead_hours` after it arises.
    """

    place: int
    """The place of its kind in `Plan.kinds`."""
    kind: JobKind
    task: Task
    options: tuple[Option, ...]
    """Those of the task's vessels that belong to this part, in order of preference."""
    assets: int
    """The number of assets in its group, which is `kind.group`."""
    rate: Floats
    """On one asset [1/h], over months. It allows for age, skipped service and the stops that other parts serve."""
    campaigns: tuple[Campaign, ...]
    """In the order of time."""
    leaving: Floats
    """The rate [1/h] at which each job that is ready and not begun goes elsewhere, over months. Mostly it is 0."""
    stops: Floats
    """1 if a job's asset is stopped, and else 0, over stages."""
    farm_share: float
    """The share of the farm's output that one job takes while it waits, for `Charter.when_down`."""
    amounts_per_hour: Floats
    """What one open job adds to each `Amount` in an hour, over (stage, amount). It serves only for the `Scatter`, and
    is 0 for the balance of plant, whose outages have a distribution of their own."""
    cost_per_job: float
    """The parts and wages [currency] of one job that ends, which also serve only for the `Scatter`."""


@dataclass(frozen=True)
class Demand:
    """All the jobs of one part. Its streams are the same in every pass, and only their rates change."""

    years: int
    """From 1 January with no open job. Arrays over months have 12 for each. A fleet's calendar that has a single year
    holds for all of them."""
    streams: tuple[Stream, ...]
    """In the order of the plan's kinds. There is at least one."""
    lost_elsewhere: Floats
    """The mean share of the farm's output that the jobs of other parts take, over months."""
    lost_elsewhere_variance: Floats
    """The variance of that share from one moment to another, over months."""
    wants_scatter: bool
    """Whether `Service.scatter` will be read. It is so in the last pass of a farm with a life."""


def as_second_choice(amounts_per_hour: Floats, share_taken: float) -> Floats:
    """Those of a job that waits in its first vessel's queue too. Its wait counts here only as far as it ends here."""
    amounts = amounts_per_hour.copy()
    amounts[Stage.NOT_BEGUN] *= share_taken
    return amounts
