"""What a serving part gives back. Every figure is a mean over chance and over the years of weather."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

from stormcalm.analytic.farm.life.demand import Demand
from stormcalm.inputs.numbers import Floats


class Cause(IntEnum):
    """Why a job is still open, in the order in which the causes are tried."""

    WORK = 0
    PARTS = 1
    MOBILISATION = 2
    NIGHT = 3
    WEATHER = 4
    QUEUE = 5


class Amount(IntEnum):
    """The totals whose scatter gives the percentiles."""

    DOWN = 0
    """Turbine-hours not available [h]."""
    LOST = 1
    """Turbine-hours of output lost [h], with each hour counted alike."""
    COST = 2
    """Vessels, port, parts and wages [currency]."""


class UnfollowedRuleError(Exception):
    """The formula cannot follow a rule of this scenario, so the simulator must answer.

    Its message names the rule as a phrase, such as "a tug that also serves jobs at sea (vessels.tug)".
    """


@dataclass(frozen=True)
class Doubt:
    """An approximation that may be poor for this farm."""

    reason: str
    """A clause that names the vessel or category, such as "jackup is nearly always on hire"."""
    availability: float = 0.0
    """The likely error in the farm's availability [-]. It is positive if the formula's figure is too high."""
    cost: float = 0.0
    """The likely error in the farm's cost [currency/yr]. It is positive if the formula's figure is too high."""
    is_direction_known: bool = True
    """If not, the errors may have either sign."""


@dataclass(frozen=True)
class Scatter:
    """How one part's amounts differ from life to life. Chance is independent between parts, and weather is shared."""

    of_year: Floats
    """The covariance by chance of each year's totals, over (year, amount, amount)."""
    of_life: Floats
    """That of the whole life's totals, over (amount, amount)."""
    by_weather: Floats
    """What each month of each year of the weather adds to the amounts of the life's mean year, over (year of the
    weather, month, amount). Only its differences between years are used. If the part counts the weather's effect as
    chance, it is 0."""
    plant_by_weather: Mapping[int, Floats] = field(default_factory=dict)
    """The same for the job-hours [h] of service on cables and plant, over (year of the weather, month, stage), by the
    kind's place in `Plan.kinds`. Only a part that follows each year of the weather gives it."""
    of_berths: float = 0.0
    """The part of the life's variance of downtime [h^2] that comes from the queue for berths."""


@dataclass(frozen=True)
class Service:
    """One part's answer to a `Demand`. Streams are in the demand's order, and fleets in the plan's."""

    jobs: Floats
    """The mean number of open jobs, over (stream, month, stage, cause)."""
    jobs_by_power: Floats
    """The same with each hour weighed by its power over the month's mean power, over (stream, month, stage)."""
    done: Floats
    """Jobs that end, over (stream, month)."""
    skipped: Floats
    """Services that are skipped, over (stream, month)."""
    left: Floats
    """Jobs that go elsewhere at the rate `Stream.leaving`, over (stream, month)."""
    wait_hours: Floats
    """The mean time [h] from being ready to being begun, of a job that does not leave, over streams."""
    wait_variance: Floats
    """Its variance [h^2], over streams."""
    person_hours: Floats
    """The hours [h] for which full wages are paid, over months. Wages for waiting are not in it."""
    technician_shifts: Floats
    """Person-shifts that the farm's own technicians sail, over months."""
    vessel_cost: Floats
    """Hire and mobilisation, over (month, fleet). It is 0 for a resident, which is paid by the calendar."""
    port_cost: Floats
    """Over months."""
    charters: Floats
    """Charters that begin, over (month, fleet)."""
    vessel_use: Floats
    """The share of a resident's seats that are filled, or of a charter's working hours that are worked, over fleets.
    It is 0 for the fleets of other parts."""
    scatter: Scatter | None = None
    """None unless the demand wants it."""
    doubts: tuple[Doubt, ...] = ()
    """All of them, however small. Only those that matter to the whole farm become warnings."""


class Part(Protocol):
    """A way of serving jobs.

    It is made once from the `Plan` and its `PlanWeather`, and keeps what it learns of the weather from pass to pass.
    Making it or asking it may raise `UnfollowedRuleError`.
    """

    def serve(self, demand: Demand) -> Service:
        """What becomes of these jobs."""
        ...
