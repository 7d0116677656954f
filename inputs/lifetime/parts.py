"""Parts that the lifetime studies share."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stormcalm.inputs.scenarios.fields import Amount, Count, Hours, Number, Positive
from stormcalm.inputs.scenarios.part import Part
from stormcalm.inputs.scenarios.plausible import WAVE_LIMIT, WIND_LIMIT, Plausible


class Lifetime(Part):
    """The span over which yearly sums are counted, each at the end of its year."""

    years: Annotated[Count, Field(ge=1, le=100)] = 25
    """The length of the life [yr]."""
    discount_rate: Annotated[Number, Field(ge=0, le=1), Plausible(most=0.3, hint="It is a fraction: 0.08 for 8%.")] = 0
    """The yearly rate at which later sums are discounted, as a fraction: 0.08 for 8% [1/yr]."""


class Economics(Lifetime):
    """A lifetime with the costs from which its levelised cost of energy follows."""

    capex: Amount = 0
    """The capital cost, all spent at the start [currency]."""
    opex_per_year: Amount = 0
    """The fixed operating cost [currency/yr]."""


class Triangle(Part):
    """A time [h] as experts give it. One number stands for a time that is certain."""

    min: Hours
    """The shortest time [h]."""
    mode: Hours
    """The likeliest time [h]."""
    max: Hours
    """The longest time [h]."""

    @model_validator(mode="before")
    @classmethod
    def _from_short_form(cls, content: object) -> object:
        if isinstance(content, int | float):
            return dict.fromkeys(("min", "mode", "max"), content)
        if isinstance(content, list | tuple) and len(content) == 3:
            return dict(zip(("min", "mode", "max"), content, strict=True))
        return content

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if not self.min <= self.mode <= self.max:
            raise ValueError(
                f"min, mode and max must rise in that order, and are {self.min:g}, {self.mode:g} and {self.max:g}."
            )
        return self

    @property
    def mean(self) -> float:
        """The mean [h] of the triangular distribution."""
        return (self.min + self.mode + self.max) / 3


class WeibullLife(Part):
    """The time to a new part's first failure, as a Weibull distribution. Its hazard is the failure rate at each age."""

    shape: Annotated[Positive, Field(ge=0.2, le=20)]
    """Under 1, failures come early in life. Over 1, the part wears out [-]."""
    scale_years: Annotated[Positive, Field(ge=0.001), Plausible(most=5000, hint="It is in years.")]
    """The age by which 63% of new parts have failed [yr]."""


class Window(Part):
    """The weather that a repair waits for."""

    hs: Annotated[Positive, WAVE_LIMIT]
    """The highest significant wave height in which the repair can be done [m]."""
    wind: Annotated[Positive | None, WIND_LIMIT] = None
    """The highest wind speed in which it can be done [m/s]. None sets no limit."""
    hours: Hours
    """The time that must be calm at one stretch, which may be far less than the whole repair [h]."""
