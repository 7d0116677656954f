"""The load on a farm's own crews: the work that comes, over the most that the weather lets them do.

It follows from the plan and the weather alone, as if every turbine ran and no part aged. Each category keeps some
number of teams busy all year. The load is the people in those teams over the tightest pool that they draw on: the
technicians, or the seats or teams of some vessels.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.fleets import Fleet, Shift
from stormcalm.fits.farm.plan.tasks import Option, Task
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.fits.weather.days import longest_calms
from stormcalm.inputs.farm.seasons import DAYS_PER_YEAR
from stormcalm.inputs.farm.vessels import Hire
from stormcalm.inputs.numbers import Floats, Ints

_ROUNDING = 1e-9  # hours that fit exactly still fit
_CALM_HOURS = np.arange(25.0)  # all that a shift can hold

_Calms: TypeAlias = Callable[[int, Shift], Ints]
"""The longest calm [h] in each day's shift, for a place in `Plan.limits`."""


@dataclass(frozen=True)
class _Demand:
    """What one category asks of the resident vessels."""

    fleets: frozenset[int]
    teams: float
    """The number that it keeps busy."""
    people: float
    """In each of them."""


def crew_load(plan: Plan, weather: PlanWeather) -> float:
    """Over 1 is overload. Work that a chartered vessel, or one hired by the job, may take is not counted."""
    calms = cache(partial(_longest_calms, weather))
    jobs = _jobs_per_year(plan)
    demands = list(filter(None, map(partial(_demand, plan, calms), plan.tasks, jobs)))
    if not demands:
        return 0.0
    loads = [_share_of_places(demands, [plan.technicians])]
    for pool in {demand.fleets for demand in demands}:
        within = [demand for demand in demands if demand.fleets <= pool]
        fleets = [plan.fleets[place] for place in pool]
        loads.append(_share_of_places(within, [fleet.count * fleet.seats for fleet in fleets]))
        loads.append(sum(demand.teams for demand in within) / sum(fleet.count * fleet.teams for fleet in fleets))
    return float(np.nanmax(loads))


def _share_of_places(demands: list[_Demand], places: list[float]) -> float:
    """Teams do not split, so places that are too few for another team stay empty."""
    if np.isinf(places).any():
        return 0.0
    return sum(demand.teams / max(sum(size // demand.people for size in places), 1) for demand in demands)


def _demand(plan: Plan, calms: _Calms, task: Task, jobs: float) -> _Demand | None:
    is_for_residents = all(plan.fleets[option.fleet].hire is Hire.RESIDENT for option in task.options)
    if not jobs or not task.options or not is_for_residents or task.tow:
        return None
    # On each day a team sails on whichever vessel gets most done.
    by_day = np.max([_jobs_by_day(plan, calms, task, option) for option in task.options], axis=0)
    per_team = DAYS_PER_YEAR * float(by_day.mean())
    teams = jobs / per_team if per_team else np.inf
    return _Demand(frozenset(option.fleet for option in task.options), teams, task.people)


def _jobs_per_year(plan: Plan) -> list[float]:
    """Of each category, on the whole farm."""
    jobs = [0.0] * len(plan.tasks)
    for kind in plan.kinds:
        if kind.service is not None:
            jobs[kind.task] += kind.service.per_year * plan.groups[kind.group].size
        elif kind.part is not None:
            jobs[kind.task] += kind.share * float(plan.parts[kind.part].per_year.sum())
    return jobs


def _jobs_by_day(plan: Plan, calms: _Calms, task: Task, option: Option) -> Floats:
    """The jobs that one team can get through on this vessel, over (year of the weather, day)."""
    fleet = plan.fleets[option.fleet]
    by_hours = _jobs_in_calm(plan, task, fleet, _CALM_HOURS)
    in_all_shifts = sum(by_hours[calms(option.limits, shift)] for shift in fleet.shifts)
    return np.asarray(in_all_shifts * fleet.there.mean(axis=0))


def _longest_calms(weather: PlanWeather, limits: int, shift: Shift) -> Ints:
    """Over (year of the weather, day)."""
    by_day = longest_calms(np.roll(weather.workable[limits], -shift.start), (0, shift.hours))
    return by_day.astype(np.intp).reshape(weather.years, DAYS_PER_YEAR)


def _jobs_in_calm(plan: Plan, task: Task, fleet: Fleet, calm_hours: Floats) -> Floats:
    if fleet.stays_at_farm:
        at_work = calm_hours
        job_hours = task.repair_hours + fleet.positioning_hours
    else:
        at_work = calm_hours - 2 * fleet.transit_hours - fleet.positioning_hours
        job_hours = task.repair_hours
    is_worth_sailing = at_work >= max(task.min_visit_hours - _ROUNDING, _ROUNDING)
    at_work = np.where(is_worth_sailing, at_work, 1.0)
    if plan.is_continuous:
        jobs = at_work / job_hours
    else:
        parts_needed = np.ceil(job_hours * plan.jobs_per_shift / at_work - _ROUNDING)
        jobs = plan.jobs_per_shift / np.maximum(parts_needed, 1)
    return np.where(is_worth_sailing, jobs, 0.0)
