"""A failure log, the weather in which it was kept, and the weather to carry its rates to."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.fields import Amount, Count, Number, Positive
from stormcalm.inputs.scenarios.part import Keys, Part
from stormcalm.inputs.scenarios.sources import SourceOrReading


def _as_texts(value: object) -> object:
    """One value stands for a list of it, and a code for its digits."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, int) else item for item in values]


_Texts = Annotated[list[str], BeforeValidator(_as_texts), Field(min_length=1)]


class Climate(Part):
    """A Weibull distribution of a factor's hourly or ten-minute values, as wind atlases and site reports publish it."""

    shape: Annotated[Positive, Field(ge=0.5, le=50)]
    """The Weibull shape [-]."""
    scale: Positive
    """The Weibull scale [the factor's unit, such as m/s]."""
    location: Number = 0
    """Added to every value, so that it is the lowest possible [the factor's unit]."""


class Experience(Part):
    """Failures seen since at the target site. A subsystem that is not listed had none."""

    turbine_years: Positive
    """The number of turbines watched at the target, times the years for which they were [turbine yr]."""
    failures: dict[str, Count]
    """The number of failures in that time, by subsystem. One that is not listed had none."""


class TranslationScenario(Scenario):
    """Failure rates carried from one climate to another: ``kind = "translation"``.

    Each subsystem's failure rate is fitted against the weather of its log, and then averaged over both climates. Give
    wind at the same height in both. docs/failure-rates.md explains the methods and their results.

    Examples
    --------
    This log has its failures on the windier days, so a windier site fails more often.

    >>> import stormcalm as sc
    >>> import numpy as np
    >>> import pandas as pd
    >>> days = pd.date_range("2020-01-01", periods=400)
    >>> wind = pd.DataFrame({"wind": 8 + 5 * np.sin(np.arange(400))}, index=days)  # synthetic
    >>> log = pd.DataFrame({"time": days[wind["wind"] > 7][::4], "subsystem": "Gearbox"})
    >>> translation = sc.TranslationScenario(failures=log, source=wind, target=wind + 1)
    >>> bool(sc.run(translation).results["ratio"]["Gearbox"] > 1)
    True
    """

    kind: Literal["translation"] = "translation"
    failures: SourceOrReading
    """The failure log, as a file, a list of files or a DataFrame. Each row gives a time and a subsystem."""
    source: SourceOrReading
    """The record of the weather in which the log was kept: a file, or a pandas or xarray object."""
    target: SourceOrReading | None = None
    """The record of the weather to translate to. It may be left out if `target_climate` gives every factor."""
    source_climate: dict[str, Climate] = {}  # noqa: RUF012
    """By factor, a distribution to translate from in place of the source's values. The fit still uses the record."""
    target_climate: dict[str, Climate] = {}  # noqa: RUF012
    """By factor, a distribution to translate to in place of the target's values."""
    factors: Annotated[list[str], Field(max_length=8)] = []  # noqa: RUF012
    """The columns of the records on which failures depend. If empty: wind and temperature where both records have them,
    and the factors of `target_climate`."""
    weights: dict[str, Annotated[Amount, Field(le=10)]] = {}  # noqa: RUF012
    """By factor, an exponent on its effect [-]. One that is not listed has 1."""
    method: Literal["poisson", "kernel", "polynomial", "exponential"] = "poisson"
    """"poisson" fits all factors together. The others are Yu's, which multiply the ratios of single factors and so
    count a windy, cold day twice."""
    averaging_hours: Annotated[Positive, Field(ge=1, le=2200)] = 24
    """The period over which weather is averaged [h]."""
    turbines: Annotated[Count, Field(ge=1)] | None = None
    """The number of turbines that the log covers. Without it there are ratios, but no rates."""
    first_day: date | None = None
    """The day on which the log began. None takes the start of the source."""
    last_day: date | None = None
    """The last day on which the log was kept. None takes the end of the source."""
    subsystems: list[str] = []  # noqa: RUF012
    """Further names to list in the results, though they never failed."""
    confidence: Annotated[Number, Field(ge=0.5, le=0.99)] = 0.9
    """The confidence of the lower and upper limits, as a fraction [-]."""
    experience: Experience | None = None
    """Failures seen since at the target, which update the rates. It needs `turbines`."""
    keep: dict[str, _Texts] = {}  # noqa: RUF012
    """By column of the log, the values that mark a failure, as ``{"status": "Stop"}``. Other rows are left out. A
    column is "status", "category", "message", "subsystem", "turbine" or any header. In a value, * is any text."""
    drop: dict[str, _Texts] = {}  # noqa: RUF012
    """Likewise, the values that mark a row to leave out."""
    min_hours: Amount | None = None
    """The shortest duration of a row that is a failure [h]. The log must give durations or end times."""
    burst_hours: Amount | None = None
    """Rows of one turbine and subsystem that are less than this apart are one failure [h]. With 0 every row counts.
    None chooses from 1 to 24 h for each subsystem, by how often it fails."""
    columns: dict[str, str] = {}  # noqa: RUF012
    """The log's columns for "time", "subsystem", "turbine", "status", "category", "message", "duration" and "end", if
    their headers are not recognised."""
    day_first: bool | None = None
    """Whether the log's dates, such as 03/04/2020, put the day first. Give it if the dates themselves leave that
    open."""

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            failures: object,
            source: object,
            target: object = ...,
            source_climate: Mapping[str, Climate | Keys] = ...,
            target_climate: Mapping[str, Climate | Keys] = ...,
            factors: Sequence[str] = ...,
            weights: Mapping[str, float] = ...,
            method: Literal["poisson", "kernel", "polynomial", "exponential"] = ...,
            averaging_hours: float = ...,
            turbines: int | None = ...,
            first_day: date | str | None = ...,
            last_day: date | str | None = ...,
            subsystems: Sequence[str] = ...,
            confidence: float = ...,
            experience: Experience | Keys | None = ...,
            keep: Mapping[str, str | int | Sequence[str | int]] = ...,
            drop: Mapping[str, str | int | Sequence[str | int]] = ...,
            min_hours: float | None = ...,
            burst_hours: float | None = ...,
            columns: Mapping[str, str] = ...,
            day_first: bool | None = ...,
            kind: Literal["translation"] = ...,
            name: str = ...,
            description: str = ...,
            currency: str = ...,
            spare: Sequence[str] = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.target is None and not self.target_climate:
            raise ValueError("Give target, a record of the weather to translate to, or target_climate.")
        if self.experience and self.turbines is None:
            raise ValueError("experience needs a rate per turbine. Give turbines, the number that the log covers.")
        return self
