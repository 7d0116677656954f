"""When the weather lets a chartered ship begin a job, and how long that job then takes, in the weather's own years.

Times [h] count from the start of the weather, whose last year is followed by its first. Means over time are sums over
evenly spaced moments, and each is kept by the month in which it starts.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from stormcalm.analytic.farm.life.life_months import MONTHS, by_year, month_edges, ratio
from stormcalm.fits.farm.plan.fleets import Shift
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Bools, Floats, Ints
from stormcalm.inputs.weather.months import MONTH_HOURS

LONGEST_HOURS = 2.0 * HOURS_PER_YEAR
"""A wait or a job is cut short here. Such a vessel is of no use to the farm, whatever the exact figure."""
_MOMENTS = 2003  # they put a month's mean within a few per cent; a prime keeps them out of step with days and years
_JOBS = 1009  # fewer will do for the shape of a job's pauses, since their mean is found exactly
_MOST_JOBS_IN_CALM = 24  # the first so many stand for all the unbroken jobs that one calm holds
_MONTH_OF_HOUR = np.repeat(np.arange(MONTHS), MONTH_HOURS.astype(int))


@dataclass(frozen=True)
class Spells:
    """Intervals that do not overlap, in rising order, and that repeat after a period. An interval may be one moment."""

    starts: Floats
    ends: Floats
    period: float

    @classmethod
    def where(cls, holds: Bools) -> Self:
        """The runs of hours in which something holds."""
        padded = np.concatenate([[False], holds, [False]])
        edges = np.flatnonzero(padded[1:] != padded[:-1]).astype(float)
        return cls(edges[::2], edges[1::2], float(holds.size))

    def only(self, kept: Bools | Ints) -> "Spells":
        """Some of them."""
        places = np.flatnonzero(kept) if kept.dtype == bool else kept  # a mask is slow to use twice
        return Spells(self.starts[places], self.ends[places], self.period)

    def with_room_for(self, hours: float) -> "Spells":
        """The moments from which a spell lasts so long [h]."""
        return Spells(self.starts, self.ends - hours, self.period).only(self.ends - self.starts >= hours)

    def within(self, other: "Spells") -> "Spells":
        """The moments that are also in other spells, whose ends are left out."""
        first = np.searchsorted(other.ends, self.starts, side="right")
        counts = np.searchsorted(other.starts, self.ends, side="right") - first
        own = np.repeat(np.arange(counts.size), counts)
        theirs = np.arange(own.size) + np.repeat(first - (np.cumsum(counts) - counts), counts)
        starts = np.maximum(self.starts[own], other.starts[theirs])
        return Spells(starts, np.minimum(self.ends[own], other.ends[theirs]), self.period)

    def next_from(self, times: Floats) -> Floats:
        """The first moment in a spell, at or after each time."""
        if not self.starts.size:
            return times + LONGEST_HOURS
        laps = np.floor(times / self.period) * self.period
        spell = np.searchsorted(self.ends, times - laps)
        return np.asarray(np.maximum(times, laps + self._starts_and_next[spell]))

    def hours_until(self, times: Floats) -> Floats:
        """The hours [h] of spells from time 0 to each time."""
        if not self.starts.size:
            return np.zeros(times.shape)
        laps = np.floor(times / self.period)
        within_lap = times - laps * self.period
        spell = np.searchsorted(self.ends, within_lap)
        begun = np.maximum(within_lap - self._starts_and_next[spell], 0)
        return np.asarray(laps * self.total + self._hours_before[spell] + begun)

    def time_of(self, hours: Floats) -> Floats:
        """The first time by which there have been so many hours [h] of spells, which must be over 0."""
        laps = np.ceil(hours / self.total) - 1
        within_lap = hours - laps * self.total
        spell = np.minimum(np.searchsorted(self._hours_before[1:], within_lap), self.starts.size - 1)
        return np.asarray(laps * self.period + self.starts[spell] + within_lap - self._hours_before[spell])

    def sum_of_times(self, hours: Floats) -> Floats:
        """The integral [h^2] of `time_of`, from no hours to each of these."""
        laps = np.floor(hours / self.total)
        within_lap = hours - laps * self.total
        spell = np.minimum(np.searchsorted(self._hours_before[1:], within_lap), self.starts.size - 1)
        into_spell = within_lap - self._hours_before[spell]
        in_lap = self._times_before[spell] + into_spell * (self.starts[spell] + into_spell / 2)
        by_laps = laps * (self._times_before[-1] + self.period * ((laps - 1) / 2 * self.total + within_lap))
        return np.asarray(in_lap + by_laps)

    @property
    def total(self) -> float:
        """The hours [h] of all of them."""
        return float(self._hours_before[-1])

    @cached_property
    def _hours_before(self) -> Floats:
        return np.append(0.0, np.cumsum(self.ends - self.starts))

    @cached_property
    def _times_before(self) -> Floats:
        return np.append(0.0, np.cumsum((self.ends - self.starts) * (self.ends + self.starts) / 2))

    @cached_property
    def _starts_and_next(self) -> Floats:
        return np.append(self.starts, self.starts[0] + self.period)


def shift_spells(shifts: tuple[Shift, ...], period: float, is_continuous: bool) -> Spells:
    """Every shift in so many hours [h]. With continuous dispatch, one that is round the clock has no break."""
    if is_continuous and shifts[0].hours == 24:
        return Spells(np.zeros(1), np.array([period]), period)
    midnights = np.arange(-24, period, 24)[:, None]
    starts = (midnights + [shift.start for shift in shifts]).ravel()
    ends = (midnights + [shift.start + shift.hours for shift in shifts]).ravel()
    return Spells(np.maximum(starts, 0), np.minimum(ends, period), period).only((ends > 0) & (starts < period))


def calms_of_use(workable: Spells, shifts: Spells, is_continuous: bool) -> Spells:
    """The workable spells cut to the shifts. With daily dispatch, only the first of each shift's longest."""
    calms = workable.within(shifts)
    calms = calms.only(calms.ends > calms.starts)
    if is_continuous or not calms.starts.size:
        return calms
    shift = np.searchsorted(shifts.ends, calms.starts, side="right")
    longest_first = np.argsort(shift * 48.0 - (calms.ends - calms.starts), kind="stable")  # no shift is 48 h long
    return calms.only(longest_first[np.diff(shift, prepend=-1) > 0])


def even_moments(total: float, parts: int = _MOMENTS) -> Floats:
    """The middles of equal parts of so many hours [h]."""
    return np.asarray((np.arange(parts) + 0.5) * (total / parts))


class Starts:
    """Moments at which something starts, with the month of each."""

    def __init__(self, times: Floats) -> None:
        self.times = times
        self.months = _MONTH_OF_HOUR[times.astype(int) % _MONTH_OF_HOUR.size]
        self._counts = np.bincount(self.months, minlength=MONTHS)
        self._has_every_month = bool(self._counts.all())

    def mean(self, values: Floats) -> Floats:
        """Over months. One in which nothing starts has the mean of all."""
        sums = np.bincount(self.months, values, MONTHS)
        if self._has_every_month:
            return np.asarray(sums / self._counts)
        return np.where(self._counts > 0, sums / np.maximum(self._counts, 1), values.mean())

    def means(self, values: Floats) -> Floats:
        """Likewise over (row, month), from values over (row, start)."""
        return np.array([self.mean(row) for row in values])

    def lattices(self, values: Floats, size: int) -> Floats:
        """The chance of each whole number below `size`, over (row, month, number), from values over (row, start).

        Each value is split between the two nearest numbers so as to keep its mean. The last takes all beyond it.
        """
        rows = len(values)
        values = np.minimum(values, size - 1)
        below = np.minimum(values.astype(int), size - 2)
        cells = (size * (MONTHS * np.arange(rows)[:, None] + self.months) + below).ravel()
        moved_up = np.bincount(cells, (values - below).ravel(), rows * MONTHS * size)
        sums = np.bincount(cells, minlength=moved_up.size) - moved_up
        sums[1:] += moved_up[:-1]
        sums = sums.reshape(rows, MONTHS, size)
        if not self._has_every_month:
            sums[:, self._counts == 0] = sums.sum(axis=1, keepdims=True)
        return np.asarray(sums / sums.sum(axis=2, keepdims=True))


@dataclass(frozen=True)
class Access:
    """When jobs with the same limits can begin and go on, on one fleet."""

    openings: Spells
    """The moments at which one can begin."""
    shifts: Spells
    calms: Spells | None
    """The spells in which it makes progress, or None if it is unbroken."""
    starts: Starts
    """Where jobs begin if one follows another without end."""

    @cached_property
    def any_moment(self) -> Starts:
        """Moments spread evenly over all time."""
        return Starts(even_moments(self.openings.period))

    @cached_property
    def first_wait(self) -> Floats:
        """From each of `any_moment` to the next opening [h]."""
        times = self.any_moment.times
        return np.asarray(np.minimum(self.openings.next_from(times) - times, LONGEST_HOURS))

    @cached_property
    def first_wait_in_shifts(self) -> Floats:
        """The part [h] of that which lies in shifts."""
        times = self.any_moment.times
        return self.shifts.hours_until(times + self.first_wait) - self.shifts.hours_until(times)

    def mean_lengths(self, work_hours: Floats) -> Floats:
        """The mean time [h] of jobs that can be broken, over (job, month of its start). It is 0 in one with no calm.

        It is an integral over all the calms, and so has none of the scatter of a mean over `starts`.
        """
        assert self.calms is not None
        edges = self.calms.hours_until(month_edges(round(self.calms.period / HOURS_PER_YEAR)))
        times = self.calms.sum_of_times(edges + np.append(0, work_hours)[:, None])
        sums = by_year(np.diff(times[1:] - times[0])).sum(axis=1)
        return ratio(sums, by_year(np.diff(edges)).sum(axis=0))

    def end_of(self, work_hours: Floats) -> Floats:
        """The time at which jobs end, over (job, start), from their hours [h] of work over (job, 1)."""
        begins = self.starts.times
        if self.calms is None:
            return begins + work_hours
        if not self.calms.starts.size:
            return np.asarray(begins + np.full(work_hours.shape, LONGEST_HOURS))
        ends = self.calms.time_of(even_moments(self.calms.total, _JOBS) + work_hours)
        return np.asarray(np.minimum(ends, begins + LONGEST_HOURS))


def broken_access(calms: Spells, shifts: Spells, min_visit_hours: float, is_continuous: bool) -> Access:
    """For work that keeps its progress, in the calms that are at least `min_visit_hours` [h] long."""
    long_enough = calms.only(calms.ends - calms.starts >= min_visit_hours)
    openings = long_enough.with_room_for(min_visit_hours) if is_continuous else long_enough
    if not long_enough.starts.size:
        return Access(openings, shifts, long_enough, Starts(even_moments(calms.period)))
    return Access(openings, shifts, long_enough, Starts(long_enough.time_of(even_moments(long_enough.total, _JOBS))))


def unbroken_access(workable: Spells, calms: Spells, shifts: Spells, hours: float) -> Access:
    """For work that begins in one of the `calms`, and needs the weather to hold for so many hours [h]."""
    fitting = workable.with_room_for(hours)
    openings = fitting.within(calms)
    if not openings.starts.size:
        return Access(openings, shifts, None, Starts(even_moments(calms.period)))
    begins = openings.next_from(fitting.starts)
    last_moments = fitting.ends
    all_begins: list[Floats] = []
    while begins.size and len(all_begins) < _MOST_JOBS_IN_CALM:
        fits = begins <= last_moments
        all_begins.append(begins[fits])
        last_moments = last_moments[fits]
        begins = openings.next_from(begins[fits] + hours)
    return Access(openings, shifts, None, Starts(np.concatenate(all_begins)))
