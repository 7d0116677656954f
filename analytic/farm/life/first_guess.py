"""A rough share of the turbines that some jobs stop, for use until the part that serves them has answered.

By Little's law it is the rate of faults times the time for which each is open. That time is taken to be the lead time,
the wait for enough jobs to order a charter, the mobilisation, and the work spread over the hours that allow it. Queues
are left out. The loop makes up for a poor guess, which costs time and not accuracy.
"""

from collections.abc import Sequence

import numpy as np

from stormcalm.analytic.farm.life.life_months import ratio
from stormcalm.analytic.farm.life.routes import Route
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats

_LEAST_WORKABLE = 0.01  # keeps the time finite where the weather never allows the work


def guessed_running(
    plan: Plan, weather: PlanWeather, routes: Sequence[Route], rates: Floats, farm_shares: Floats
) -> Floats:
    """The share of the turbines that one part's jobs leave running.

    Parameters
    ----------
    plan, weather : Plan, PlanWeather
        The farm.
    routes : sequence of Route
        The part's kinds of job.
    rates : array over (kind, month)
        On one running asset [1/h].
    farm_shares : array over kinds
        The share of the farm that one job takes.

    Returns
    -------
    array over months
    """
    stopping = [route for route in routes if route.is_first_choice and plan.kinds[route.place].output_lost == 1]
    places = [route.place for route in stopping]
    assets = np.array([plan.groups[plan.kinds[place].group].size for place in places])
    per_hour = assets[:, None] * rates[places]
    calls = np.zeros(len(plan.fleets))
    for route, mean_rate in zip(stopping, per_hour.mean(axis=1), strict=True):
        if route.options:
            calls[route.options[0].fleet] += mean_rate
    hours = np.array([_hours_open(plan, weather, route, calls) for route in stopping])
    return np.asarray(1 / (1 + (hours * farm_shares[places]) @ per_hour))


def _hours_open(plan: Plan, weather: PlanWeather, route: Route, calls: Floats) -> float:
    """For one job [h]. `calls` is the rate [1/h] at which jobs call for each fleet."""
    task = plan.tasks[plan.kinds[route.place].task]
    if not route.options:
        return task.lead_hours + task.repair_hours
    option = route.options[0]
    fleet = plan.fleets[option.fleet]
    workable = weather.workable[option.limits]
    in_weather = max(np.count_nonzero(workable) / workable.size, _LEAST_WORKABLE)
    in_shift = sum(shift.hours for shift in fleet.shifts) / 24
    work_hours = task.repair_hours + (2 * fleet.tow_hours if task.tow else 0)
    threshold = fleet.charter.threshold if fleet.charter and fleet.charter.threshold else 1
    hours_to_order = min(float(ratio((threshold - 1) / 2, calls[option.fleet])), HOURS_PER_YEAR)
    return task.lead_hours + hours_to_order + 24 * fleet.mobilisation_days + work_hours / (in_weather * in_shift)
