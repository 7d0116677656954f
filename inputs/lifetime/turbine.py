"""A turbine whose reliability is known only from databases that disagree."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from stormcalm.inputs.lifetime.parts import Economics
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.fields import Amount, Hours, Number, Positive, Share
from stormcalm.inputs.scenarios.part import Keys, Part
from stormcalm.inputs.scenarios.plausible import AS_A_FRACTION, Plausible
from stormcalm.inputs.scenarios.problems import require_known, require_whole
from stormcalm.inputs.weather.power_curve import Turbine
from stormcalm.inputs.weather.scenario_weather import Weather, WindClimate

UNCERTAIN = "uncertain"
# Table 4 of Dao et al.: by downtime, the cost of a failure for a low, a medium and a high component cost.
_TABLE_4 = {
    "short": ("low", "low", "medium"),
    "medium": ("low", "medium", "medium"),
    "long": ("medium", "medium", "high"),
    "very long": ("medium", "high", "very high"),
}
_DEFAULT_RULES = [
    (downtime, component, cost)
    for downtime, costs in _TABLE_4.items()
    for component, cost in zip(("low", "medium", "high"), costs, strict=True)
]
_TABLE_2_MEAN_HOURS = 104  # the mean of the twelve downtimes in Table 2 of Dao et al.
Levels = Annotated[dict[str, Positive], Field(min_length=2, max_length=12)]


class Population(Part):
    """The values among which the databases lie. Each database is weighted by 1 - |value - mean| / range."""

    mean: Amount
    """The mean of the population, in the unit of its values [1/yr or h]."""
    range: Positive
    """Its largest value less its smallest, in the same unit [1/yr or h]."""


class Component(Part):
    """A component of the turbine, as each reliability database describes it."""

    cost: Positive
    """Its price, from which the cost of a failure follows [currency]."""
    failure_rate: Annotated[dict[str, Annotated[Amount, Field(le=100)]], Field(min_length=1, max_length=30)]
    """Its failure rate in each database, by name, or one number [1/yr]."""
    downtime_hours: Annotated[dict[str, Annotated[Hours, Field(gt=0)]], Field(min_length=1, max_length=30)]
    """Its mean downtime for a failure in each database, by name, or one number [h]."""
    failure_rate_chances: dict[str, Share] | None = None
    """The chance that each database gives the true failure rate [0 to 1]. They add up to 1. With None they are
    estimated, and those nearest the mean are likeliest."""
    downtime_hours_chances: dict[str, Share] | None = None
    """The same for the downtime [0 to 1]."""
    failure_rate_population: Population | None = None
    """The mean and range from which to estimate the chances of the failure rates. None takes those of the values."""
    downtime_hours_population: Population | None = None
    """The same for the downtime."""

    @field_validator("failure_rate", "downtime_hours", mode="before")
    @classmethod
    def _one_value_alone(cls, content: object) -> object:
        return {"given": content} if isinstance(content, int | float) else content

    @model_validator(mode="after")
    def _chances_fit(self) -> Self:
        for key in ("failure_rate", "downtime_hours"):
            values: dict[str, float] = getattr(self, key)
            chances: dict[str, float] | None = getattr(self, f"{key}_chances")
            population: Population | None = getattr(self, f"{key}_population")
            if chances is not None:
                for database in chances:
                    require_known(f"{key}_chances", "database", database, values)
                require_whole(f"{key}_chances", chances)
            if population and any(abs(value - population.mean) >= population.range for value in values.values()):
                raise ValueError(
                    f"{key}_population: a database lies a whole range or more from the mean. Widen the range."
                )
        return self


class FailureCost(Part):
    """What a failure costs. Levels are reference values, of which only the proportions count."""

    method: Literal["fuzzy", "fixed"] = "fuzzy"
    """With "fixed", a failure costs `share` of the component's price. With "fuzzy", the rules give its cost from its
    downtime and that price."""
    share: Annotated[Positive, Field(le=10), Plausible(most=2, hint=AS_A_FRACTION)] = 0.1
    """The cost of a failure over the component's price [-]. With "fuzzy", it is about the mean cost of failures whose
    mean downtime is `typical_downtime_hours`. Shorter ones cost less, and longer ones more."""
    typical_downtime_hours: Annotated[Hours, Field(ge=0.01)] = _TABLE_2_MEAN_HOURS
    """The mean downtime of the failures that `share` describes [h]. The default is assumed: it is the mean of Table 2
    of Dao et al."""
    fixed_part: Share = 0.5
    """The part of `share` that any failure costs, however short [0 to 1]. The rules give the rest. The default is
    assumed."""
    downtime_levels: Levels = {"short": 7.5, "medium": 22, "long": 26, "very long": 52}  # noqa: RUF012
    """Reference downtimes by level [-]. They are scaled to have `typical_downtime_hours` as their mean."""
    component_levels: Levels = {"low": 1, "medium": 4, "high": 17}  # noqa: RUF012
    """Reference prices of a component by level [-]. They are scaled so that the highest is the dearest component's."""
    cost_levels: Levels = {"low": 1000, "medium": 18_500, "high": 73_500, "very high": 334_500}  # noqa: RUF012
    """Reference costs of a failure by level [-]. They are scaled to `share` of the dearest component's price."""
    rules: list[tuple[str, str, str]] = _DEFAULT_RULES
    """Rows of three levels: downtime, component cost and failure cost. Every pair of the first two needs a row. The
    default is Table 4 of Dao et al."""

    @model_validator(mode="after")
    def _rules_cover_the_levels(self) -> Self:
        all_levels = (self.downtime_levels, self.component_levels, self.cost_levels)
        for number, rule in enumerate(self.rules):
            for level, levels in zip(rule, all_levels, strict=True):
                require_known(f"rules.{number}", "level", level, levels)
        covered = {(downtime, component) for downtime, component, _ in self.rules}
        for downtime, component in product(self.downtime_levels, self.component_levels):
            if (downtime, component) not in covered:
                raise ValueError(f"No rule covers a {downtime} downtime with a {component} component cost. Add one.")
        if any(len(set(levels.values())) < len(levels) for levels in all_levels):
            raise ValueError("Two levels have the same value. Make them differ.")
        return self

    def rule_table(self) -> list[list[float]]:
        """The reference cost by rising level of downtime (rows) and of price (columns)."""
        prices = _rising(self.component_levels)
        return [[self._cost_of(downtime, price) for price in prices] for downtime in _rising(self.downtime_levels)]

    def falling_rules(self) -> list[tuple[tuple[str, str], tuple[str, str]]]:
        """The steps to the next level of downtime or price at which the cost falls, each from one pair to another."""
        downtimes = _rising(self.downtime_levels)
        prices = _rising(self.component_levels)
        steps = [((short, price), (long, price)) for short, long in pairwise(downtimes) for price in prices]
        steps += [((downtime, cheap), (downtime, dear)) for cheap, dear in pairwise(prices) for downtime in downtimes]
        return [(before, after) for before, after in steps if self._cost_of(*after) < self._cost_of(*before)]

    def _cost_of(self, downtime: str, price: str) -> float:
        """The reference cost for a pair of levels. Rules that disagree about it count equally."""
        levels = {rule[2] for rule in self.rules if rule[:2] == (downtime, price)}
        return fmean(self.cost_levels[level] for level in levels)


def _rising(levels: Mapping[str, float]) -> list[str]:
    return sorted(levels, key=levels.__getitem__)


class Wind(WindClimate):
    """A Weibull wind at the hub whose normal scores follow an hourly ARMA process."""

    ar: Annotated[list[Number], Field(max_length=24)] = []  # noqa: RUF012
    """The autoregressive coefficients of the wind's hourly normal scores, from a lag of one hour up [-]."""
    ma: Annotated[list[Number], Field(max_length=24)] = []  # noqa: RUF012
    """The moving-average coefficients, likewise [-]. With neither, the simulated hours are independent."""


class TurbineScenario(Scenario):
    """A turbine's lifetime under uncertain data: ``kind = "turbine"``.

    Each component takes its failure rate from one database and its mean downtime from one, independently. Tables are
    dicts, so ``components.NAME.cost`` below is ``components={"Generator": {"cost": 1e6}}``. docs/lifetime.md explains
    the model and its results.

    Examples
    --------
    >>> import stormcalm as sc
    >>> generator = {"cost": 1e6, "failure_rate": {"first": 0.5, "second": 1.5}, "downtime_hours": 88}
    >>> turbine = sc.TurbineScenario(
    ...     turbine={"rated_mw": 10},
    ...     wind={"shape": 2, "scale": 10},
    ...     components={"Generator": generator},
    ...     failure_cost={"method": "fixed"},
    ... )
    >>> round(float(sc.run(turbine).results["availability"]), 3)
    0.99
    """

    kind: Literal["turbine"] = "turbine"
    turbine: Turbine
    """The rating and power curve. No wake or electrical losses are taken off."""
    wind: Wind | None = None
    """The wind at the hub, by its parameters. Give this or `weather`."""
    weather: Weather | None = None
    """A site, or a record to fit the wind to."""
    economics: Economics = Economics()
    """The lifetime and its costs, apart from those of failures."""
    components: Annotated[dict[str, Component], Field(min_length=1, max_length=100)]
    """The components in series, by name."""
    failure_rates: str = UNCERTAIN
    """The database whose failure rates all components take, or "uncertain" to weigh all by their chances."""
    downtimes: str = UNCERTAIN
    """The same for the downtimes."""
    failure_cost: FailureCost = FailureCost()
    """What a failure costs."""
    accuracy: Annotated[Positive, Field(le=0.1)] = 1e-4
    """The check by simulation stops at this 95% error of the energy, as a share of what the wind offered [-]."""

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            turbine: Turbine | Keys,
            wind: Wind | Keys | None = ...,
            weather: Weather | Keys | object = ...,
            economics: Economics | Keys = ...,
            components: Mapping[str, Component | Keys],
            failure_rates: str = ...,
            downtimes: str = ...,
            failure_cost: FailureCost | Keys = ...,
            accuracy: float = ...,
            kind: Literal["turbine"] = ...,
            name: str = ...,
            description: str = ...,
            currency: str = ...,
            spare: Sequence[str] = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.wind is None) == (self.weather is None):
            raise ValueError("Give wind (its parameters) or weather (a record or site), and not both.")
        for name, part in self.components.items():
            place = f"components.{name}"
            require_known(place, "database", self.failure_rates, part.failure_rate | {UNCERTAIN: 0})
            require_known(place, "database", self.downtimes, part.downtime_hours | {UNCERTAIN: 0})
        if not any(rate for part in self.components.values() for rate in part.failure_rate.values()):
            raise ValueError("Nothing ever fails. Give a component a failure rate above zero.")
        return self
