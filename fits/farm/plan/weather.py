"""All that a plan needs of the weather, hour by hour."""

from dataclasses import dataclass, replace

import numpy as np

from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.tasks import Limits
from stormcalm.fits.farm.plan.workable import limited_columns, workable_hours
from stormcalm.fits.weather.climate import ScenarioClimate
from stormcalm.fits.weather.history import HOURS, History
from stormcalm.inputs.numbers import Bools, Floats
from stormcalm.inputs.weather.power_curve import Turbine
from stormcalm.inputs.weather.scenario_weather import HUB_WIND


@dataclass(frozen=True)
class PlanWeather:
    """Whole years of 365 days from 1 January. It serves the plans of both strategies."""

    workable: Bools
    """Whether each of the plan's sets of limits holds, over (set of limits, hour)."""
    power: Floats
    """A running turbine's power [MW] before wake and electrical losses, over hours."""

    @property
    def years(self) -> int:
        """The number of years."""
        return self.power.size // HOURS


def plan_history(plan: Plan, climate: ScenarioClimate) -> History:
    """The years of weather behind `plan_weather`.

    Parameters
    ----------
    plan : Plan
        The farm.
    climate : ScenarioClimate
        Its scenario's weather.

    Returns
    -------
    History
        With Hs, the wind at the hub and every column that has a limit, and with the warnings and notes on them.
    """
    return climate.history(["hs", *limited_columns(_as_applied(plan, climate)), HUB_WIND])


def plan_weather(plan: Plan, turbine: Turbine, climate: ScenarioClimate) -> PlanWeather:
    """When each job can be worked on, and what a turbine makes.

    Parameters
    ----------
    plan : Plan
        The farm.
    turbine : Turbine
        Its power curve.
    climate : ScenarioClimate
        Its scenario's weather.

    Returns
    -------
    PlanWeather
        Over all the years of the record or site.
    """
    history = plan_history(plan, climate)
    # A record may have several samples in an hour, which is workable only if all of them are.
    by_sample = workable_hours(_as_applied(plan, climate), history.values)
    power = history.hourly_mean(turbine.power(history.values[HUB_WIND]))
    if history.samples_per_hour is None:
        return PlanWeather(by_sample, power)
    workable = np.array([history.hourly_mean(~row) == 0 for row in by_sample], dtype=bool)
    return PlanWeather(workable.reshape(len(by_sample), power.size), power)


def _as_applied(plan: Plan, climate: ScenarioClimate) -> Plan:
    """The plan without any limit on the wind that is already in a site's storms."""

    def applied(limits: Limits) -> Limits:
        others = {name: limit for name, limit in limits.items() if name not in ("hs", "wind")}
        return climate.limits(limits["hs"], limits.get("wind")) | others

    return replace(plan, limits=tuple(map(applied, plan.limits)))
