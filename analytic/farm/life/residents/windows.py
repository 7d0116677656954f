"""When a team can work in each step of the weather, by the rules of calms, sailing and dispatch.

These are the rules themselves, applied to each hour of the weather. The one simplification is for continuous dispatch:
if a step has several calms, their hours of use are spread evenly from the start of the first to the end of the last.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcalm.analytic.farm.life.residents.compiled import Records
from stormcalm.analytic.farm.life.residents.steps import Watches, hours_in
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE
from stormcalm.fits.farm.plan.fleets import Fleet, Shift
from stormcalm.fits.farm.plan.tasks import Option, Task
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.fits.weather.history import MONTH_OF_DAY
from stormcalm.inputs.numbers import Bools, Floats, Ints
from stormcalm.inputs.weather.months import MONTH_HOURS

_MARGIN = 48  # hours of the weather that are repeated at each end, for steps and shifts that reach past it


@dataclass(frozen=True)
class Access:
    """What a job on a fleet needs of a calm. Times are in hours."""

    fleet: int
    limits: int
    way_out: float
    """Lost once in each calm, before any work."""
    way_back: float
    approach: float
    """Lost for each visit."""
    least_visit: float
    trip: float
    """The length of an unbroken trip, or 0 if the work may be broken off."""

    @property
    def least_stay(self) -> float:
        """The time that must be left of a calm for a team to take a job. A trip is tested as a whole instead."""
        return 0.0 if self.trip else self.approach + self.least_visit

    @classmethod
    def of(cls, task: Task, option: Option, fleet: Fleet) -> "Access":
        """For a category on one of its vessels."""
        sailing, positioning = fleet.transit_hours, fleet.positioning_hours
        if task.unbroken:
            trip = max(2 * sailing + positioning + task.repair_hours, NEGLIGIBLE)
            return cls(option.fleet, option.limits, 0.0, 0.0, sailing + positioning, 0.0, trip)
        if fleet.stays_at_farm:
            return cls(option.fleet, option.limits, 0.0, 0.0, positioning, task.min_visit_hours, 0.0)
        return cls(option.fleet, option.limits, sailing + positioning, sailing, 0.0, task.min_visit_hours, 0.0)


class Timeline:
    """The steps of all the weather's years, one after another.

    Parameters
    ----------
    weather : PlanWeather
        Its last year runs on into its first.
    starts : array over the steps of a day
        The hour of the day at which each begins.
    """

    def __init__(self, weather: PlanWeather, starts: Floats) -> None:
        self._weather = weather
        self.days = 365 * weather.years
        self.step_hours: Floats = np.diff(starts, append=starts[0] + 24)
        """Over the steps of a day [h]."""
        self.starts: Floats = (24 * np.arange(self.days)[:, None] + starts).ravel()
        """Over steps [h]."""
        self.hours: Floats = np.tile(self.step_hours, self.days)
        """Over steps [h]."""
        # The energy by the start of each hour, with margins. It is summed in place, as fresh memory is slow to come.
        self._energy = np.concatenate([[0.0], weather.power[-_MARGIN:], weather.power, weather.power[:_MARGIN]])
        np.cumsum(self._energy, out=self._energy)
        by_day = np.diff(self._energy[_MARGIN:-_MARGIN:24]).reshape(weather.years, 365).sum(axis=0)
        by_month = np.bincount(MONTH_OF_DAY, by_day) / (MONTH_HOURS * weather.years)
        self._usual_power = np.tile(np.repeat(by_month[MONTH_OF_DAY], starts.size), weather.years)

    def relative_power(self, begins: Floats, ends: Floats) -> Floats:
        """The mean power between two times [h] of each step, over the mean of its month. Without either, it is 1."""
        energy = self._energy_by(self.starts + ends) - self._energy_by(self.starts + begins)
        usual = self._usual_power * (ends - begins)
        return np.asarray(np.divide(energy, usual, out=np.ones(energy.size), where=usual > NEGLIGIBLE))

    def _energy_by(self, times: Floats) -> Floats:
        hours = (times + _MARGIN).astype(int)
        by_start = self._energy[hours]
        return np.asarray(by_start + (self._energy[hours + 1] - by_start) * (times + _MARGIN - hours))

    def calms(self, limits: int) -> "_Calms":
        """The runs of workable hours under one set of limits."""
        return _Calms(self._weather.workable[limits])


def _with_margins(hourly: Bools) -> Bools:
    return np.concatenate([hourly[-_MARGIN:], hourly, hourly[:_MARGIN]])


class _Calms:
    """Runs of workable hours. Times [h] count from the start of the weather."""

    def __init__(self, workable: Bools) -> None:
        self._workable = workable

    def within(self, shift: Shift, joins_days: bool = False) -> tuple[Ints, Ints]:
        """The start and end of each calm, cut to a shift. A whole day's shift is cut too, unless it joins days."""
        padded = _with_margins(self._workable)
        if joins_days and shift.hours == 24:
            edges = np.flatnonzero(np.diff(padded, prepend=False, append=False)) - _MARGIN
            return edges[::2], edges[1::2]
        by_day = padded[_MARGIN + shift.start :][: self._workable.size].reshape(-1, 24)
        fenced = np.zeros((len(by_day), 26), dtype=bool)
        fenced[:, 1 : shift.hours + 1] = by_day[:, : shift.hours]
        day, hour = np.divmod(np.flatnonzero(np.diff(fenced.ravel())), 26)
        edges = 24 * day + hour + shift.start
        return edges[::2], edges[1::2]

    @cached_property
    def _storm_starts(self) -> Floats:
        starts = np.flatnonzero(~self._workable & np.roll(self._workable, 1))
        length = self._workable.size
        return np.concatenate([starts - length, starts, starts + length, [np.inf]])

    def next_storm(self, times: Floats | Ints) -> Floats:
        """When the weather next breaks after each of these workable moments, whatever the shifts."""
        return self._storm_starts[np.searchsorted(self._storm_starts, times, side="right")]


def fill_daily(
    windows: Records, timeline: Timeline, access: Access, fleet: Fleet, watches: Watches, parts: int
) -> None:
    """Fill in the equal parts of the longest calm of each shift.

    Parameters
    ----------
    windows : array of Window over steps
        All zero.
    timeline : Timeline
        With the steps of the watches.
    access, fleet : Access, Fleet
        The job's needs, and the fleet that they are for.
    watches : Watches
        Which steps each shift has.
    parts : int
        The jobs that a team takes in a shift.
    """
    calms = timeline.calms(access.limits)
    steps_a_day = timeline.step_hours.size
    least_calm = access.way_out + parts * access.approach + access.least_visit + access.way_back
    for first_step, shift in watches.shifts(fleet):
        begins, length = _longest_of_each_day(*calms.within(shift), shift, timeline.days)
        for part in range(parts):
            steps = slice(first_step + part, None, steps_a_day)
            window = windows[steps]
            sets_out = begins + length * part / parts
            window["sets_out"] = window["opens"] = window["last_start"] = sets_out - timeline.starts[steps]
            if access.trip:
                is_of_use = (length > 0) & (sets_out + access.trip <= calms.next_storm(sets_out) + NEGLIGIBLE)
                window["ends"] = np.maximum(timeline.hours[steps], window["opens"] + length / parts)
            else:
                is_of_use = (length > 0) & (length >= least_calm - NEGLIGIBLE)
                window["ends"] = window["opens"] + (length - access.way_back) / parts
            window["hours"] = np.where(is_of_use, window["ends"] - window["opens"], 0.0)
            window["calm_hours"] = np.where(is_of_use, length / parts, 0.0)
            window["shift_hours"] = shift.hours / parts
            window["sailing_back"] = access.way_back / parts
    windows["power"] = timeline.relative_power(windows["opens"], windows["ends"])


def _longest_of_each_day(begins: Ints, ends: Ints, shift: Shift, days: int) -> tuple[Ints, Ints]:
    """The start and length [h] of the longest calm of each day's shift. Of equals, it is the first."""
    day, hour = np.divmod(begins - shift.start, 24)
    best = np.zeros(days, dtype=int)
    np.maximum.at(best, day, 24 * (ends - begins) + (23 - hour))
    length, earliness = np.divmod(best, 24)
    return 24 * np.arange(days) + shift.start + (23 - earliness), length


def fill_continuous(windows: Records, timeline: Timeline, access: Access, fleet: Fleet) -> None:
    """Fill in every calm of use, cut at the steps.

    Parameters
    ----------
    windows : array of Window over steps
        All zero.
    timeline : Timeline
        The steps.
    access, fleet : Access, Fleet
        The job's needs, and the fleet that they are for.
    """
    windows["shift_hours"] = working_hours(timeline, fleet.shifts)
    calms = timeline.calms(access.limits)
    begins, ends = np.sort(np.hstack([calms.within(shift, joins_days=True) for shift in fleet.shifts]))
    if access.trip:
        # Such a calm is of use for as long as a team can set out. A trip that only just fits has one moment for it.
        ends = np.minimum(ends, calms.next_storm(begins) - access.trip + NEGLIGIBLE)
    least_calm = access.way_out + access.least_stay + access.way_back
    is_of_use = ends - begins >= max(least_calm - NEGLIGIBLE, NEGLIGIBLE / 2)
    if not is_of_use.any():
        return
    _cut_at_steps(windows, timeline, access, begins[is_of_use], ends[is_of_use])
    if access.trip:
        is_open = windows["last_start"] > windows["opens"]
        windows["ends"] = timeline.hours
        windows["hours"] = np.where(is_open, timeline.hours - windows["opens"], 0.0)
        windows["team_hours"] = np.maximum(windows["shift_hours"] - windows["opens"], NEGLIGIBLE)
    windows["power"] = timeline.relative_power(windows["opens"], windows["ends"])


def _cut_at_steps(windows: Records, timeline: Timeline, access: Access, begins: Floats, ends: Floats) -> None:
    """Fill in each step's window from the calms of use, which are in order of time."""
    starts = timeline.starts
    bounds = np.append(starts, starts[-1] + timeline.hours[-1])
    arrives, leaves = begins + access.way_out, ends - access.way_back
    first = np.searchsorted(leaves, starts, side="right")
    last = np.searchsorted(arrives, bounds[1:], side="left") - 1
    is_open = first <= last
    later_calms = last - first
    first, last = np.minimum(first, begins.size - 1), np.maximum(last, 0)

    is_carried_on = is_open & (arrives[first] < starts)
    last_start = leaves[last] - access.least_stay + NEGLIGIBLE
    hours = _time_within(arrives, leaves, bounds) - later_calms * access.approach
    windows["is_carried_on"] = is_carried_on
    windows["sets_out"] = np.maximum(begins[first] - starts, 0)
    windows["opens"] = np.where(is_open, np.maximum(arrives[first] - starts, 0), 0.0)
    windows["last_start"] = np.where(is_open, np.minimum(last_start - starts, timeline.hours), 0.0)
    windows["ends"] = np.where(is_open, np.minimum(leaves[last] - starts, timeline.hours), 0.0)
    windows["hours"] = windows["team_hours"] = np.where(is_open, np.maximum(hours, 0), 0.0)
    windows["sailing_out"] = (later_calms + np.where(is_carried_on, 0, 1)) * access.way_out
    windows["sailing_back"] = np.where(leaves[last] <= bounds[1:], access.way_back, 0.0)
    windows["least_visit"] = windows["ends"] - windows["last_start"].clip(0, windows["ends"])
    windows["calm_hours"] = _time_within(begins, ends, bounds)


def _time_within(begins: Floats, ends: Floats, bounds: Floats) -> Floats:
    """The time [h] that spells, which are in order and apart, have between each bound and the next."""
    by_end = np.cumsum(ends - begins)
    edges = np.column_stack([begins, ends]).ravel()
    so_far = np.column_stack([by_end - (ends - begins), by_end]).ravel()
    return np.diff(np.interp(bounds, edges, so_far))


def working_hours(timeline: Timeline, shifts: tuple[Shift, ...]) -> Floats:
    """The time [h] of each step that lies in any of these shifts."""
    working = set().union(*map(hours_in, shifts))
    by_step = [
        sum(hour % 24 in working for hour in range(round(start), round(start + hours)))
        for start, hours in zip(timeline.starts, timeline.step_hours, strict=False)
    ]
    return np.tile(np.array(by_step, dtype=float), timeline.days)


def fill_open(windows: Records, timeline: Timeline, team_hours: Floats | float) -> None:
    """Fill in the windows for unbroken jobs that are under way, which go on through every hour.

    Parameters
    ----------
    windows : array of Window over steps
        All zero.
    timeline : Timeline
        The steps.
    team_hours : array over steps, or float
        As in `Window`.
    """
    windows["ends"] = windows["hours"] = timeline.hours
    windows["team_hours"] = team_hours
    windows["is_carried_on"] = True
    windows["power"] = timeline.relative_power(windows["opens"], windows["ends"])
