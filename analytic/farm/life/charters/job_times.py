"""How long each kind of job holds a chartered ship, by the month in which it begins.

The approximation is that one job's length tells nothing of the next one's. Each is drawn from the weather's own years,
for its own limits and shifts, from the moments at which jobs begin when one follows another. So calms and storms have
their true lengths within a job, and the mean rate of work is the weather's.

An unbroken job does not hold up easier ones while it waits for its window. So it goes by the openings of the fleet's
easiest kind, and fits each with the chance that gives it its own mean wait.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from stormcalm.analytic.farm.life.charters.chain.tables import Lattice
from stormcalm.analytic.farm.life.charters.clock import Clock
from stormcalm.analytic.farm.life.charters.job_lengths import Length, lengths_of
from stormcalm.analytic.farm.life.charters.openings import (
    Access,
    Spells,
    broken_access,
    calms_of_use,
    shift_spells,
    unbroken_access,
)
from stormcalm.analytic.farm.life.life_months import MONTHS, month_hours, monthly_power, ratio
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.fleets import Fleet, Shift
from stormcalm.fits.farm.plan.tasks import Option, Task
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats

_LEAST_ENDING = 1e-3  # keeps a rate above 0 in a season with no window
_NO_WAIT = 1e-30  # [h], which gives a chance of 1 to the last digit
_OVERSTAY_LEFT_OUT = 1e-3  # of a term and its overstay: the chain frees the fleet that much too soon, at most


class Seas:
    """What one plan's weather allows. Each thing is worked out once."""

    def __init__(self, plan: Plan, weather: PlanWeather) -> None:
        self.plan = plan
        self.weather = weather
        self.mean_power = monthly_power(weather.power).mean(axis=0)
        """[MW] over months."""
        self._workable: dict[int, Spells] = {}
        self._shifts: dict[tuple[Shift, ...], Spells] = {}
        self._calms: dict[Option, tuple[Spells, Spells]] = {}
        self._access: dict[tuple[Option, bool, float], Access] = {}

    def workable(self, limits: int) -> Spells:
        """When one of the plan's sets of limits holds."""
        if limits not in self._workable:
            self._workable[limits] = Spells.where(self.weather.workable[limits])
        return self._workable[limits]

    def calms_and_shifts(self, option: Option) -> tuple[Spells, Spells]:
        """The calms that dispatch can use, and the shifts that they lie in."""
        if option not in self._calms:
            workable = self.workable(option.limits)
            daily = self.plan.fleets[option.fleet].shifts
            if daily not in self._shifts:
                self._shifts[daily] = shift_spells(daily, workable.period, self.plan.is_continuous)
            shifts = self._shifts[daily]
            self._calms[option] = calms_of_use(workable, shifts, self.plan.is_continuous), shifts
        return self._calms[option]

    def access(self, option: Option, is_unbroken: bool, hours: float) -> Access:
        """`hours` [h] is the length of an unbroken job, or else the least useful visit."""
        key = option, is_unbroken, hours
        if key not in self._access:
            calms, shifts = self.calms_and_shifts(option)
            if is_unbroken:
                self._access[key] = unbroken_access(self.workable(option.limits), calms, shifts, hours)
            else:
                self._access[key] = broken_access(calms, shifts, hours, self.plan.is_continuous)
        return self._access[key]

    def relative_power(self, access: Access, hours_in: float) -> Floats:
        """The power so long [h] after a job begins, over the month's mean, over months."""
        hours = (access.starts.times + hours_in).astype(int) % self.weather.power.size
        return ratio(access.starts.mean(self.weather.power[hours]), self.mean_power)


@dataclass(frozen=True)
class JobTimes:
    """Arrays are over (kind, month), and times are in hours."""

    in_hand: Floats
    """The mean time from the start of a job to its end."""
    in_hand_variance: Floats
    paused_by_night: Floats
    """The part of that outside the shifts. The rest of the pauses is weather."""
    first_wait: Floats
    """The mean time from any moment to an opening."""
    first_wait_by_night: Floats
    calm_share: Floats
    """The share of all time that is openings."""
    work_power: Floats
    """The power while it is worked on, over the month's mean."""
    lattice: Lattice

    @classmethod
    def of(cls, seas: Seas, clock: Clock, jobs: Sequence[tuple[Task, Option]], shares: Floats) -> Self:
        """For jobs of one fleet. Their rough `shares` of its work settle only how long an overstay is kept track of."""
        fleet = seas.plan.fleets[jobs[0][1].fleet]
        accesses = [_access(seas, fleet, task, option) for task, option in jobs]
        distinct = {id(access): access for access in accesses}
        shared = {key: _of_access(seas, clock, access) for key, access in distinct.items()}
        first_opening, *of_access = map(np.array, zip(*(shared[id(access)] for access in accesses), strict=True))
        first_wait, first_wait_by_night, calm_share, work_power = of_access
        easiest = int(first_wait.sum(axis=1).argmin())
        goes_by = [easiest if task.unbroken else kind for kind, (task, _) in enumerate(jobs)]
        own = _lengths(clock, accesses, [fleet.positioning_hours + task.repair_hours for task, _ in jobs], goes_by)
        lengths, next_opening, *of_job = zip(*own, strict=True)
        overstay, overstay_days = _overstays(clock, lengths, shares)
        openings_per_hour = first_opening[easiest, :, 0] / clock.epoch_hours
        windows_per_hour = rate_of_ending(first_wait - first_wait[goes_by])
        lattice = Lattice(
            first_opening=np.ascontiguousarray(first_opening[goes_by].swapaxes(0, 1)),
            next_opening=np.stack(next_opening, axis=1),
            fits=np.ascontiguousarray((windows_per_hour / (windows_per_hour + openings_per_hour)).T),
            overstay=overstay,
            overstay_days=overstay_days,
        )
        in_hand, variance, by_night = map(np.array, of_job)
        return cls(in_hand, variance, by_night, first_wait, first_wait_by_night, calm_share, work_power, lattice)


def rate_of_ending(wait: Floats) -> Floats:
    """The rate r [1/h] at which waits end, if their mean X [h] is this by the month in which they start.

    The last axis is the months of a year. A wait is its first moment and then the rest, so X' = r X - 1.
    """
    slope = (np.roll(wait, -1, axis=-1) - np.roll(wait, 1, axis=-1)) / (2 * HOURS_PER_YEAR / MONTHS)
    return np.asarray(np.maximum(1 + slope, _LEAST_ENDING) / np.maximum(wait, _NO_WAIT))


def _access(seas: Seas, fleet: Fleet, task: Task, option: Option) -> Access:
    if task.unbroken:
        return seas.access(option, is_unbroken=True, hours=fleet.positioning_hours + task.repair_hours)
    return seas.access(option, is_unbroken=False, hours=task.min_visit_hours)


def _of_access(seas: Seas, clock: Clock, access: Access) -> tuple[Floats, ...]:
    """The lattice of the first wait, and then the fields of `JobTimes` from `first_wait` to `work_power`."""
    moments = access.any_moment
    wait = access.first_wait
    month_ends = np.cumsum(month_hours(seas.weather.years))
    calm_hours = np.diff(access.openings.hours_until(month_ends), prepend=0).reshape(seas.weather.years, -1)
    return (
        moments.lattices(wait[None] / clock.epoch_hours, clock.epochs + 1)[0, :, :-1],
        moments.mean(wait),
        moments.mean(wait - access.first_wait_in_shifts),
        calm_hours.mean(axis=0) / month_hours(1),
        seas.relative_power(access, hours_in=0),
    )


def _lengths(
    clock: Clock, accesses: Sequence[Access], work_hours: Sequence[float], goes_by: Sequence[int]
) -> list[Length]:
    """Over kinds, each of which goes by the openings of some kind. Those that share both are worked out together."""
    together: dict[tuple[int, int], list[int]] = {}
    for kind, other in enumerate(goes_by):
        together.setdefault((id(accesses[kind]), id(accesses[other])), []).append(kind)
    of_kind: dict[int, Length] = {}
    for kinds in together.values():
        hours = sorted({work_hours[kind] for kind in kinds})
        lengths = lengths_of(clock, accesses[kinds[0]], hours, accesses[goes_by[kinds[0]]].openings)
        of_kind |= {kind: lengths[hours.index(work_hours[kind])] for kind in kinds}
    return [of_kind[kind] for kind in range(len(goes_by))]


def _overstays(clock: Clock, lengths: Sequence[Floats], shares: Floats) -> tuple[Floats, Floats]:
    """`Lattice.overstay` and `overstay_days`, from each kind's chances over (month, epochs that a job takes)."""
    longest = max(length.shape[1] for length in lengths)
    hours_over = np.maximum((np.arange(longest + clock.epochs) + 0.5 - clock.epochs) * clock.epoch_hours, 0)
    ends = np.arange(longest)[:, None] + np.arange(clock.epochs)  # over (length, epoch of the start)

    mixed = np.zeros(longest)
    for share, length in zip(shares / shares.sum(), lengths, strict=True):
        mixed[: length.shape[1]] += share * length.mean(axis=0)
    from_last_epoch = hours_over[ends[:, -1]]
    limits = np.arange(1, math.ceil(hours_over[-1] / clock.step_hours) + 2)
    left_out = np.maximum(from_last_epoch - limits[:, None] * clock.step_hours, 0) @ mixed
    most_steps = limits[np.argmax(left_out <= _OVERSTAY_LEFT_OUT * (clock.term_hours + from_last_epoch @ mixed))]

    steps_over = np.minimum(hours_over / clock.step_hours, most_steps)
    by_steps = np.maximum(1 - np.abs(steps_over[:, None] - np.arange(most_steps + 1)), 0)
    days_paid = np.where(hours_over > 0, hours_over / 24 + 0.5, 0)  # rounding up adds half a day on average
    table = np.column_stack([by_steps, days_paid])[ends].reshape(longest, -1)
    both = np.stack([length @ table[: length.shape[1]] for length in lengths], axis=1)
    both = both.reshape(*both.shape[:2], clock.epochs, -1)
    return np.ascontiguousarray(both[..., :-1]), np.ascontiguousarray(both[..., -1])
