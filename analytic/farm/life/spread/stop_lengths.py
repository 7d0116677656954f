"""How much the time varies for which one job on a cable or on plant takes output.

That time is the wait to begin, if the job takes output meanwhile, and then the time from first work to last. The
serving parts give the variance of the wait and the mean of both. The approximation is that the second is independent of
the first, and varies in proportion as it does for a job that has the vessel to itself. Such a job begins in the first
workable hour of a shift after it arises, and ends when there have been enough of those hours.
"""

import math

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.life_months import MONTHS, by_year, month_hours, ratio
from stormcalm.analytic.farm.life.loop import Loop
from stormcalm.fits.farm.plan.fleets import Shift
from stormcalm.fits.farm.plan.tasks import Option
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Bools, Floats, Ints

_STRIDE = 47  # [h] between the moments at which jobs arise: a prime, so that they meet every hour of the day
_MONTH_OF_HOUR = np.repeat(np.arange(MONTHS), month_hours(1).astype(int))


class WorkingHours:
    """The hours in which a vessel can work, in weather whose last year is followed by its first.

    Parameters
    ----------
    workable : array over the hours of whole years
    shifts : tuple of Shift
    """

    def __init__(self, workable: Bools, shifts: tuple[Shift, ...]) -> None:
        middles = np.arange(24) + 0.5
        in_shift = np.any([(middles - shift.start) % 24 < shift.hours for shift in shifts], axis=0)
        self._period = workable.size
        self._hours = np.flatnonzero(workable.reshape(-1, 24) & in_shift)
        self._first = np.searchsorted(self._hours, np.arange(0, workable.size, _STRIDE))

    def variation(self, work_hours: float, jobs: Floats) -> float:
        """The variance of the time from first work to last, over the square of its mean.

        `jobs` is the number that are worked on in each month of the year.
        """
        if not self._hours.size:
            return 0.0
        begins = self._hour_of(self._first)
        whole = math.floor(work_hours)
        # Between whole hours of work the time is interpolated, which keeps it smooth.
        after_whole = self._hour_of(self._first + whole - 1) + 1 if whole else begins
        after_next = self._hour_of(self._first + whole) + 1
        lengths = after_whole + (work_hours - whole) * (after_next - after_whole) - begins
        months = _MONTH_OF_HOUR[begins % int(HOURS_PER_YEAR)]
        weights = ratio(jobs, np.bincount(months, minlength=MONTHS).astype(float))[months]
        mean_square_over_square = ratio(weights.sum() * (weights @ lengths**2), (weights @ lengths) ** 2)
        return max(float(mean_square_over_square) - 1, 0.0)

    def _hour_of(self, numbers: Ints) -> Ints:
        """The start [h] of the working hours that have these numbers."""
        laps, within = np.divmod(numbers, self._hours.size)
        return np.asarray(laps * self._period + self._hours[within])


class StopLengths:
    """Those of the kinds of job in a closed loop."""

    def __init__(self, loop: Loop, weather: PlanWeather) -> None:
        self._loop = loop
        self._weather = weather
        self._working_hours: dict[Option, WorkingHours] = {}

    def stages(self, place: int) -> Floats:
        """1 where a job of one kind takes output, and else 0, over stages."""
        return np.maximum(self._loop.farm.stops[place], self._loop.plan.kinds[place].output_lost > 0)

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
            variance += once_begun**2 * self._hours_of(task.options[0]).variation(task.repair_hours, jobs)
        return float(ratio(variance, self.mean(place) ** 2))

    def _hours_of(self, option: Option) -> WorkingHours:
        if option not in self._working_hours:
            shifts = self._loop.plan.fleets[option.fleet].shifts
            self._working_hours[option] = WorkingHours(self._weather.workable[option.limits], shifts)
        return self._working_hours[option]
