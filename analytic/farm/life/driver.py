"""A farm's whole life by formula: its mean totals year by year, and how lives differ."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from stormcalm.analytic.farm.life.by_job.part import ByTheJob
from stormcalm.analytic.farm.life.charters.part import Charters
from stormcalm.analytic.farm.life.doubts import doubts_of
from stormcalm.analytic.farm.life.life_months import month_hours, monthly_power
from stormcalm.analytic.farm.life.loop import Loop
from stormcalm.analytic.farm.life.routes import Server
from stormcalm.analytic.farm.life.service import Doubt, Part
from stormcalm.analytic.farm.life.spread.gaps import GapDoubt, gap_doubts
from stormcalm.analytic.farm.life.spread.lives import LifeSpread
from stormcalm.analytic.farm.life.totals import totals_of
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.totals import LONG_RUN_YEARS, RUNNING_IN_YEARS, Totals
from stormcalm.fits.farm.plan.weather import PlanWeather


def _residents(plan: Plan, weather: PlanWeather) -> Part:
    from stormcalm.analytic.farm.life.residents.part import Residents  # Numba is slow to load

    return Residents(plan, weather)


_PARTS: Mapping[Server, Callable[[Plan, PlanWeather], Part]] = {
    Server.CHARTERS: Charters,
    Server.BY_THE_JOB: ByTheJob,
    Server.RESIDENTS: _residents,
}


@dataclass(frozen=True)
class Life:
    """What the formula finds for one plan."""

    totals: Totals
    spread: LifeSpread | None
    """None for a farm without a life."""
    doubts: tuple[Doubt, ...]
    gap_doubts: tuple[GapDoubt, ...]


def solve_life(plan: Plan, weather: PlanWeather) -> Life:
    """Follow a farm from new, month by month.

    Parameters
    ----------
    plan : Plan
        The farm. If it has no life, its long run is the years that the simulator counts after running in.
    weather : PlanWeather
        Its years of weather, which are equally likely.

    Returns
    -------
    Life

    Raises
    ------
    UnfollowedRuleError
        If the plan has a rule that the formula would have to ignore.
    """
    years = plan.years or RUNNING_IN_YEARS + LONG_RUN_YEARS
    loop = Loop(plan, weather, years, _PARTS)
    loop.close()

    gross_energy = plan.turbines * plan.net_share * month_hours(1) * monthly_power(weather.power)
    in_the_mean = gross_energy.mean(axis=0)
    energy_lost = np.tile(in_the_mean, years) * loop.farm.losses(loop.work, loop.work.jobs_by_power).lost
    spread = LifeSpread.of(loop, weather, gross_energy, energy_lost) if plan.years else None
    return Life(
        totals=totals_of(loop, in_the_mean, energy_lost, plan.years or LONG_RUN_YEARS),
        spread=spread,
        gap_doubts=gap_doubts(loop, spread) if spread else (),
        doubts=doubts_of(loop),
    )
