"""How much the time varies for which one job on a cable or on plant takes output.

That time is the wait to begin, if the job takes output meanwhile, and then the time from first work to last. The
serving parts give the variance of the wait and the mean of both. The approximation is that the second is independent of
the first, and varies in proportion as it does for a job that has the vessel to itself. Such a job begins in the first
calm after it arises, and ends when the calms have held enough work.
"""

from functools import cached_property

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.life_months import MONTHS, by_year, month_hours, ratio
from stormcalm.analytic.farm.life.loop import Loop
from stormcalm.fits.farm.plan.fleets import Shift
from stormcalm.fits.farm.plan.tasks import Option
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.farm.vessels import Hire
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Bools, Floats, Ints

_MOMENTS = 2003  # at which jobs arise; a prime keeps them out of step with days and years
_MONTH_OF_HOUR = np.repeat(np.arange(MONTHS), month_hours(1).astype(int))


class Calms:
    """The spells in which a vessel can work, in weather whose last year is followed by its first.

    Parameters
    ----------
    workable : array over the hours of whole years
    shifts : tuple of Shift
    travel_hours : float
        The part [h] of each spell in which no work is done.
    """

    def __init__(self, workable: Bools, shifts: tuple[Shift, ...], travel_hours: float) -> None:
        in_shift = np.any([(np.arange(24) - shift.start) % 24 < shift.hours for shift in shifts], axis=0)
        is_calm = (workable.reshape(-1, 24) & in_shift).ravel()
        starts, ends = np.flatnonzero(np.diff(is_calm, prepend=False, append=False)).reshape(-1, 2).T
        work = ends - starts - travel_hours
        self._period = workable.size
        self._ends = ends[work > 0]
        self._work_before = np.append(0.0, np.cumsum(work[work > 0]))

    def lengths(self, arising: Floats, work_hours: float) -> Floats:
        """The time [h] from first work to last of jobs that arise at these times [h] in the weather."""
        if not self._ends.size:
            return np.zeros(arising.size)
        work_gone, begins = self._beginnings(arising)
        return self._time_of(work_gone + work_hours, is_end=True) - begins

    def variation(self, work_hours: float, jobs: Floats) -> float:
        """The variance of that time over the square of its mean, given the jobs in each month of the year."""
        if not self._ends.size:
            return 0.0
        work_gone, begins, months = self._from_any_moment
        lengths = self._time_of(work_gone + work_hours, is_end=True) - begins
        weights = (jobs / np.maximum(np.bincount(months, minlength=MONTHS), 1))[months]
        mean_square_over_square = ratio(weights.sum() * (weights @ lengths**2), (weights @ lengths) ** 2)
        return max(float(mean_square_over_square) - 1, 0.0)

    @cached_property
    def _from_any_moment(self) -> tuple[Floats, Floats, Ints]:
        """The beginnings of jobs that arise evenly, and their months."""
        work_gone, begins = self._beginnings(np.arange(_MOMENTS) * (self._period / _MOMENTS))
        return work_gone, begins, _MONTH_OF_HOUR[begins.astype(int) % _MONTH_OF_HOUR.size]

    def _beginnings(self, arising: Floats) -> tuple[Floats, Floats]:
        """The work [h] that the calms have held by the time that each job begins, and that time [h]."""
        calm = np.minimum(np.searchsorted(self._ends, arising, side="right"), self._ends.size - 1)
        before, after = self._work_before[calm], self._work_before[calm + 1]
        work_gone = np.clip(after - (self._ends[calm] - arising), before, after)
        return work_gone, self._time_of(work_gone)

    def _time_of(self, work: Floats, is_end: bool = False) -> Floats:
        """When so much work [h] has been possible. Between calms an end is with the earlier, and a start the later."""
        in_a_period = self._work_before[-1]
        laps = np.ceil(work / in_a_period) - 1 if is_end else np.floor(work / in_a_period)
        within = work - laps * in_a_period
        calm = np.searchsorted(self._work_before[1:-1], within, side="left" if is_end else "right")
        return np.asarray(laps * self._period + self._ends[calm] - (self._work_before[calm + 1] - within))


class StopLengths:
    """Those of the kinds of job in a closed loop."""

    def __init__(self, loop: Loop, weather: PlanWeather) -> None:
        self._loop = loop
        self._weather = weather
        self._calms: dict[Option, Calms] = {}

    def stages(self, place: int) -> Floats:
        """1 where a job of one kind takes output, and else 0, over stages."""
        return np.asarray(np.maximum(self._loop.farm.stops[place], self._loop.plan.kinds[place].output_lost > 0))

    def mean(self, place: int) -> float:
        """[h]"""
        return float(self._loop.work.stage_hours[place] @ self.stages(place))

    def variation(self, place: int) -> float:
        """The variance over the square of the mean."""
        plan, work, stages = self._loop.plan, self._loop.work, self.stages(place)
        task = plan.tasks[plan.kinds[place].task]
        variance = stages[Stage.NOT_BEGUN] * work.wait_variance[place]
        if stages[Stage.PAUSED] and work.stage_hours[place, Stage.PAUSED] > 0 and task.options:
            once_begun = work.stage_hours[place, Stage.PAUSED :].sum()
            jobs = by_year(work.done[place]).sum(axis=0)
            variance += once_begun**2 * self._calms_of(task.options[0]).variation(task.repair_hours, jobs)
        return float(ratio(variance, self.mean(place) ** 2))

    def from_day(self, place: int, day: int) -> Floats:
        """The time [h] from first work to last of a job that begins as soon as it can, over the weather's years."""
        plan = self._loop.plan
        task = plan.tasks[plan.kinds[place].task]
        ready = (
            HOURS_PER_YEAR * np.arange(self._weather.years) + 24 * day + task.lead_hours
        ) % self._weather.power.size
        return self._calms_of(task.options[0]).lengths(ready, task.repair_hours)

    def _calms_of(self, option: Option) -> Calms:
        if option not in self._calms:
            fleet = self._loop.plan.fleets[option.fleet]
            is_daily_trip = fleet.hire is Hire.RESIDENT and not fleet.stays_at_farm
            travel_hours = 2 * fleet.transit_hours + fleet.positioning_hours if is_daily_trip else 0.0
            self._calms[option] = Calms(self._weather.workable[option.limits], fleet.shifts, travel_hours)
        return self._calms[option]


def plant_by_weather(loop: Loop) -> dict[int, Floats]:
    """`Scatter.plant_by_weather` of all the parts."""
    scatters = [answer.service.scatter for answer in loop.answers.values()]
    return {place: hours for each in scatters if each is not None for place, hours in each.plant_by_weather.items()}
