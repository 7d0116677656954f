"""An offshore substation: components in series, each of one unit or several."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from stormcalm.inputs.lifetime.parts import Economics, Triangle, WeibullLife, Window
from stormcalm.inputs.numbers import HOURS_PER_YEAR
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.fields import SHARE_ROUNDING, Amount, Count, Hours, Positive, Share
from stormcalm.inputs.scenarios.part import Keys, Part
from stormcalm.inputs.scenarios.plausible import Plausible
from stormcalm.inputs.weather.scenario_weather import Weather

_NO_TIME = Triangle(min=0, mode=0, max=0)
_MOST_FAILURES = 2000  # in a lifetime; a convention, which also catches an MTBF that is not in hours


class Lognormal(Part):
    """A time with a lognormal distribution. One number stands for a time that is certain."""

    mean: Annotated[Hours, Field(gt=0)]
    """The mean of the time itself [h]."""
    std: Hours
    """The standard deviation of the time itself [h]."""

    @model_validator(mode="before")
    @classmethod
    def _from_one_number(cls, content: object) -> object:
        return {"mean": content, "std": 0} if isinstance(content, int | float) else content


class Equipment(Part):
    """A component of the substation.

    An outage is the longer of getting a vessel and a spare, then the wait for weather, then the repair.
    """

    mtbf_hours: Annotated[Positive, Field(ge=500)] | None = None
    """The mean time between failures of one unit, at a constant rate [h]. Give this or `weibull`."""
    weibull: WeibullLife | None = None
    """The life of one unit, if its failure rate changes with its age. A repair makes it as good as new."""
    repair_hours: Triangle
    """The time of the repair [h]: a triangular distribution, or one number."""
    vessel_hours: Triangle = _NO_TIME
    """The time to get a vessel [h], likewise."""
    spare_hours: Triangle = _NO_TIME
    """The time to get a spare part [h], likewise. It runs alongside the time to get a vessel."""
    wait_hours: Lognormal | None = None
    """The wait for weather [h]: a lognormal distribution, or one number. Give this, `window` or neither."""
    window: Window | None = None
    """The weather that the repair waits for, from which the wait is worked out. It needs `weather`."""
    units: Annotated[Count, Field(ge=1, le=50)] = 1
    """The number of like units in parallel."""
    unit_capacity: Annotated[Positive, Field(le=1)] | None = None
    """The share of the station's output that each unit can carry [0 to 1]. None means 1 / units."""
    beta_factor: Share = 0
    """The share of a unit's failures that have a common cause, and stop all the units for one outage [0 to 1]."""
    repair_cost: Amount = 0
    """The cost of repairing one unit once, with its vessel and spare [currency]. A common failure repairs them all."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.mtbf_hours is None) == (self.weibull is None):
            raise ValueError("give mtbf_hours or weibull, and not both.")
        if self.wait_hours and self.window:
            raise ValueError("give wait_hours or window, and not both.")
        if self.units * self.capacity < 1 - SHARE_ROUNDING:
            raise ValueError(
                f"{self.units} units of {self.capacity:g} cannot carry the whole output. Add units or capacity."
            )
        if not self.repair_hours.max:
            raise ValueError("repair_hours must be above zero.")
        return self

    @property
    def capacity(self) -> float:
        """The share of the station's output that each unit can carry."""
        return self.unit_capacity or 1 / self.units

    @property
    def intact_share(self) -> float:
        """The share of the output that gets through with every unit up. Three units of 0.333 carry 0.999."""
        return min(self.units * (self.unit_capacity or 1), 1)

    @property
    def mean_life_hours(self) -> float:
        """The mean running time [h] from a new unit to its failure, before `mtbf_factor`."""
        if self.weibull is None:
            return self.mtbf_hours or math.inf
        return self.weibull.scale_years * HOURS_PER_YEAR * math.gamma(1 + 1 / self.weibull.shape)

    @property
    def common_share(self) -> float:
        """The beta factor, which means nothing for a single unit."""
        return self.beta_factor if self.units > 1 else 0


class Service(Part):
    """Planned visits, each of which stops the whole station."""

    per_year: Annotated[Count, Field(le=52)] = 0
    """The number of visits in a year [1/yr]."""
    hours: Triangle = _NO_TIME
    """The time for which each stops the station [h]: a triangular distribution, or one number."""


class SubstationScenario(Scenario):
    """A substation's lifetime availability: ``kind = "substation"``.

    Its output is that of its most limiting component. Tables are dicts, so ``components.NAME.units`` below is
    ``components={"Transformer": {"units": 2}}``. docs/lifetime.md explains the model and its results.

    Examples
    --------
    >>> import stormcalm as sc
    >>> station = sc.SubstationScenario(
    ...     capacity_mw=500,
    ...     capacity_factor=0.45,
    ...     components={"Transformer": {"mtbf_hours": 99_000, "repair_hours": 1000}},
    ... )
    >>> round(float(sc.run(station).results["availability"]), 3)
    0.99
    """

    kind: Literal["substation"] = "substation"
    capacity_mw: Annotated[Positive, Plausible(most=10_000, hint="It is in MW.")]
    """The rated power of the farm that it serves [MW]."""
    capacity_factor: Annotated[Positive, Field(le=1), Plausible(least=0.05, hint="Farms reach 0.2 to 0.6.")]
    """The farm's mean output over that rating, before the substation's outages [0 to 1]."""
    economics: Economics = Economics()
    """The lifetime and its costs."""
    components: Annotated[dict[str, Equipment], Field(min_length=1, max_length=100)]
    """The components in series, by name."""
    service: Service = Service()
    """Planned visits, each of which stops the whole station."""
    weather: Weather | None = None
    """The weather at the station. Give it if, and only if, some component has a `window`."""
    mtbf_factor: Annotated[Positive, Field(ge=0.001)] = 1
    """Multiplies every mean time between failures, and every Weibull scale [-]."""

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            capacity_mw: float,
            capacity_factor: float,
            economics: Economics | Keys = ...,
            components: Mapping[str, Equipment | Keys],
            service: Service | Keys = ...,
            weather: Weather | Keys | object = ...,
            mtbf_factor: float = ...,
            kind: Literal["substation"] = ...,
            name: str = ...,
            description: str = ...,
            currency: str = ...,
            spare: Sequence[str] = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        has_weather = self.weather is not None
        has_window = any(part.window for part in self.components.values())
        if has_weather != has_window:
            raise ValueError("A window needs weather, and weather counts only for a window. Give both, or neither.")
        if self.service.per_year * self.service.hours.max > HOURS_PER_YEAR / 2:
            raise ValueError("service takes over half the year. Reduce it.")
        failures_per_hour = sum(part.units / part.mean_life_hours for part in self.components.values())
        failures_per_hour /= self.mtbf_factor
        if failures_per_hour * HOURS_PER_YEAR * self.economics.years > _MOST_FAILURES:
            raise ValueError(
                f"That is over {_MOST_FAILURES:,} failures in a lifetime, which is the limit. "
                "Check that mtbf_hours is in hours, and weibull.scale_years in years."
            )
        return self
