"""Subsystems: the parts that fail, and how that changes as they age."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stormcalm.inputs.farm.assets import TURBINE
from stormcalm.inputs.farm.given import keys_given
from stormcalm.inputs.lifetime.parts import WeibullLife
from stormcalm.inputs.scenarios.fields import Amount, Positive, Rate, Share
from stormcalm.inputs.scenarios.part import Part
from stormcalm.inputs.scenarios.plausible import AS_A_FRACTION, FACTOR, FAILURE_RATE, Plausible

RATE_KEYS = ("failure_rate", "failure_share", "mtbf_hours", "failures_per_km_day", "weibull")
"""The ways of giving a subsystem's failure rate."""
_ROUNDING = 1e-9  # so that shares which add up to just 1 are not refused
_PER_KM_DAY = Plausible(most=5e-4, hint="It is for a day, not a year.")
AgeFactors = Annotated[list[Annotated[Amount, Field(le=1000)]], Field(max_length=100), FACTOR]


class Subsystem(Part):
    """A part of a turbine or of another asset: how often it fails, what it costs, and what monitoring sees of it."""

    failure_rate: Annotated[Rate | None, FAILURE_RATE] = None
    """Its failures in a year of running, before `ratio` [1/yr]. Give this or one of the next four keys."""
    failure_share: Share | None = None
    """Its share of the whole turbine's failure rate [0 to 1]."""
    mtbf_hours: Annotated[Annotated[Positive, Field(ge=1)] | None, Plausible(least=100, hint="It is in hours.")] = None
    """Its mean time of running between failures [h]."""
    failures_per_km_day: Annotated[Annotated[Amount, Field(le=0.01)] | None, _PER_KM_DAY] = None
    """The failure rate of a kilometre of cable, for the array or for plant that has a length [1/(km day)]."""
    weibull: WeibullLife | None = None
    """With `economics`: a failure rate that changes with the part's age."""
    age_factors: AgeFactors = []  # noqa: RUF012
    """With `economics`: a factor on its failure rate for each year of the part's age [-]. The last one holds on."""
    on: str = TURBINE
    """The assets that have it, which are "turbine", "array" or a name under `plant`."""
    ratio: Annotated[Amount, Field(le=1000), FACTOR] = 1
    """Multiplies its failure rate, as from onshore to offshore [-]. `with_translation` sets it."""
    shares: dict[str, Share]
    """The share of its failures that falls in each category, by name [0 to 1]. They add up to 1."""
    cost: Amount = 0
    """The price of the whole subsystem, or the part of it that grows with the turbine's rating [currency]."""
    cost_at_mw: Annotated[Positive | None, Plausible(most=50, hint="It is in MW.")] = None
    """The rating at which `cost` holds [MW]. With None, it holds at any."""
    cost_exponent: Annotated[Amount, Field(le=5)] = 0.7
    """The power of the rating with which `cost` grows [-]."""
    fixed_cost: Amount = 0
    """The part of its price that does not grow with the rating [currency]."""
    detectability: Share = 0
    """The share of its failures that monitoring detects, which become scheduled work [0 to 1]."""
    preempt: Share = 0
    """The further share that monitoring catches early, in categories that have `preempted_to` [0 to 1]."""
    false_positive: Annotated[Amount, Plausible(most=2, hint=AS_A_FRACTION)] = 0
    """False alarms for each of its failures, in categories that have `false_alarms_to` [-]."""
    warning_days: Annotated[Amount, Field(le=3650)] | None = None
    """The time within which work must begin on a fault that monitoring caught, or it becomes a failure [days]. With
    None, it can wait for ever."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(keys_given(self, RATE_KEYS)) != 1:
            raise ValueError(
                "give failure_rate (per year) or failure_share (of the turbine's), and not both. "
                "Or give just one of mtbf_hours, failures_per_km_day and weibull in their place."
            )
        if self.failure_share is not None and self.on != TURBINE:
            raise ValueError(f"failure_share is of a turbine's failures. On {self.on!r}, give failure_rate.")
        if self.detectability + self.preempt > 1 + _ROUNDING:
            raise ValueError("detectability and preempt are shares of the same failures. Keep their sum within 1.")
        return self
