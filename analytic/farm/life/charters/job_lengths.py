"""How long jobs with the same limits take, from the moments at which they begin when one follows another.

A job's length is its work and its pauses. A sample of jobs gives the shape of the pauses, and two things keep that
sample's noise out of the slope with the hours of work. The weather changes on the hour, so the chance of each pause is
taken to be straight between whole hours of work. And the pauses of each month are scaled to their exact mean.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stormcalm.analytic.farm.life.charters.clock import Clock
from stormcalm.analytic.farm.life.charters.openings import LONGEST_HOURS, Access, Spells
from stormcalm.analytic.farm.life.life_months import MONTHS
from stormcalm.inputs.numbers import Floats

_LEAST_PAUSE_HOURS = 1e-6  # a mean pause that is shorter is rounding


class Length(NamedTuple):
    """Of one kind of job. The first axis is the month in which it begins."""

    epochs: Floats
    """The chance that it takes each number of epochs."""
    next_opening: Floats
    """That of each number from its start to the first opening after its end."""
    mean: Floats
    """[h]"""
    variance: Floats
    """[h^2]"""
    by_night: Floats
    """The part [h] of the mean that is outside the shifts."""


def lengths_of(clock: Clock, access: Access, work_hours: Sequence[float], openings: Spells) -> list[Length]:
    """The length of a job with each of these hours [h] of work, after which its team waits for one of `openings`."""
    starts = access.starts
    sampled = [
        (job, hours, share)
        for job, work in enumerate(work_hours)
        for hours, share in _whole_hours(work, is_unbroken=access.calms is None)
    ]
    job_of_row, sampled_work, row_shares = map(np.array, zip(*sampled, strict=True))
    shares = np.eye(len(work_hours))[:, job_of_row] * row_shares  # over (job, row)

    # These are over (row, start).
    ends = access.end_of(sampled_work[:, None])
    spans = ends - starts.times
    pauses = np.maximum(spans - sampled_work[:, None], 0)
    stretch = _stretch_of_pauses(access, sampled_work, starts.means(pauses))
    pauses = np.minimum(stretch.take(starts.months, axis=1) * pauses, LONGEST_HOURS)
    hours = np.array(work_hours)[job_of_row, None] + pauses
    until_next = np.minimum(hours + openings.next_from(ends) - ends, LONGEST_HOURS)

    by_night = np.zeros((len(work_hours), MONTHS))
    if access.calms is not None and access.shifts.total < access.shifts.period:
        in_shifts = access.shifts.hours_until(ends) - access.shifts.hours_until(starts.times)
        by_night = shares @ (stretch * starts.means(spans - in_shifts))
    epochs = starts.lattices(hours / clock.epoch_hours, 2 + int(hours.max() / clock.epoch_hours))
    next_opening = starts.lattices(until_next / clock.epoch_hours, clock.epochs + 1)[..., :-1]
    mean = shares @ starts.means(hours)
    variance = np.maximum(shares @ starts.means(hours**2) - mean**2, 0)
    lattices = (np.einsum("jr,rme->jme", shares, each) for each in (epochs, next_opening))
    return list(map(Length._make, zip(*lattices, mean, variance, by_night, strict=True)))


def _whole_hours(work_hours: float, is_unbroken: bool) -> list[tuple[float, float]]:
    """The hours [h] of work whose pauses stand for those of this job, each with its share."""
    whole = math.floor(work_hours)
    if is_unbroken or whole == work_hours:
        return [(float(work_hours), 1.0)]
    return [(float(whole), whole + 1 - work_hours), (whole + 1.0, work_hours - whole)]


def _stretch_of_pauses(access: Access, work_hours: Floats, sampled: Floats) -> Floats:
    """The factor on sampled pauses that turns their mean [h] into the exact one. Both are over (row, month)."""
    if access.calms is None or not access.calms.starts.size:
        return np.ones(sampled.shape)
    exact = access.mean_lengths(work_hours) - work_hours[:, None]
    has_pauses = (sampled > _LEAST_PAUSE_HOURS) & (exact > 0)
    return np.where(has_pauses, exact / np.maximum(sampled, _LEAST_PAUSE_HOURS), 1.0)
