"""Setting a farm's compasses against each other, so that each can be judged by its own past.

No compass is trusted to point north. Each has a *level* in each spell between its steps: what it reads above a
direction that is common to the farm. A reading less its level is *aligned*, and the median of the neighbours' aligned
readings is a turbine's reference. A neighbour's zero, its steps and its stops therefore leave the reference alone.

The steps that the pairs suggest (scada_steps.py) are dated and verified against that reference. The common direction
has an arbitrary zero, which scada_north.py ties to north. A mast counts as one more compass.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stormcalm.fits.failures.angles import best_cut, block_means, circular_median, like_for_like, scatter, wrapped
from stormcalm.fits.failures.scada_steps import Step, find_steps, least_step, shifts_of, shortest_spell
from stormcalm.inputs.numbers import Floats, Ints

FEWEST_FOR_MEDIAN = 3
"""With fewer compasses, one bad one would drag their median with it."""

_STANDARD_ERRORS_OF_A_STEP = 4  # each step is the best of hundreds of dates; chance passes this once in 16,000
_FEWEST_DAYS = 2  # beside another compass; less could not hold a step
_FEWEST_HOURS_ALIKE = 3  # in like winds, for a mean that one gust does not decide


@dataclass(frozen=True)
class Compass:
    """One direction signal, set against the others. NaN marks what could not be measured.

    Attributes
    ----------
    steps : list of Step
        Its steps in order of time.
    levels : list of float
        What it reads above the common direction [deg], before the first step and after each.
    reference : ndarray, shape (times,)
        The common direction [deg] as its neighbours give it.
    scatter : float
        A robust standard deviation [deg] of its readings about the reference and the levels.
    neighbours : int
        How many neighbours usually give the reference.
    """

    steps: list[Step]
    levels: list[float]
    reference: Floats
    scatter: float
    neighbours: int

    @property
    def spells(self) -> list[slice]:
        """The rows of time before the first step, and after each."""
        return _spells(self.steps, self.reference.size)


def align(
    readings: Floats, neighbours: Sequence[Ints], step_hours: float, limit: float
) -> tuple[list[Compass], Floats]:
    """Find every compass's steps and levels, and the direction that they have in common.

    Parameters
    ----------
    readings : ndarray, shape (times, compasses)
        Directions [deg], with NaN where a compass does not follow the wind.
    neighbours : sequence of ndarray of int
        For each compass, those to compare it with.
    step_hours : float
        The time between samples [h].
    limit : float
        The largest step that counts as healthy [deg].

    Returns
    -------
    compasses : list of Compass
        One for each column of `readings`.
    common : ndarray, shape (times,)
        The wind's direction [deg], from an arbitrary zero.
    """
    steps = find_steps(readings, neighbours, step_hours, limit)
    aligned = _roughly_aligned(readings, steps)
    for index, near in enumerate(neighbours):
        reference = circular_median(aligned[:, near])
        offsets = wrapped(readings[:, index] - reference)
        witnesses = np.count_nonzero(~np.isnan(aligned[:, near]), axis=1)
        sure_offsets = np.where(witnesses >= FEWEST_FOR_MEDIAN, offsets, np.nan)
        candidates = _with_missed_steps(steps[index], sure_offsets, reference, step_hours, limit)
        steps[index] = _verified(_dated(candidates, offsets, step_hours), offsets, reference, step_hours, limit)
        levelled = _less_levels(readings[:, index], steps[index], _levels(offsets, steps[index]))
        aligned[:, index] = np.where(np.isnan(levelled), aligned[:, index], levelled)
    compasses = [
        _compass(readings[:, index], aligned[:, near], steps[index], step_hours)
        for index, near in enumerate(neighbours)
    ]
    return compasses, circular_median(aligned)


def _spells(steps: list[Step], times: int) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise([0, *(step.row for step in steps), times])]


def _levels(offsets: Floats, steps: list[Step]) -> list[float]:
    """The median offset [deg] in each spell."""
    return [float(circular_median(offsets[spell])) for spell in _spells(steps, offsets.size)]


def _less_levels(reading: Floats, steps: list[Step], levels: Sequence[float]) -> Floats:
    lengths = [spell.stop - spell.start for spell in _spells(steps, reading.size)]
    return wrapped(reading - np.repeat(levels, lengths))


def _roughly_aligned(readings: Floats, steps: list[list[Step]]) -> Floats:
    """Begin with the fullest compass, less its own steps, and set each other against the mean of those before it."""
    first, *others = np.argsort(np.isnan(readings).sum(axis=0), kind="stable")
    own_sizes = [0 if step.shared_with else step.size for step in steps[first]]
    aligned = np.full(readings.shape, np.nan)
    aligned[:, first] = _less_levels(readings[:, first], steps[first], np.cumsum([0, *own_sizes]).tolist())
    total = np.nan_to_num(np.exp(1j * np.radians(aligned[:, first])))
    for index in others:
        mean = np.where(total == 0, np.nan, np.angle(total, deg=True))
        levels = _levels(readings[:, index] - mean, steps[index])
        aligned[:, index] = _less_levels(readings[:, index], steps[index], levels)
        total += np.nan_to_num(np.exp(1j * np.radians(aligned[:, index])))
    return aligned


def _with_missed_steps(
    steps: list[Step], offsets: Floats, reference: Floats, step_hours: float, limit: float
) -> list[Step]:
    """Add the shifts from the reference on whose date the pairs could not agree, as when a compass drifts."""
    day = shortest_spell(step_hours)
    missed = [
        Step(shift.latest, shift.size)
        for shift in shifts_of(offsets, reference, step_hours, limit)
        if shift.is_firm and not any(shift.earliest - day < step.row < shift.latest + day for step in steps)
    ]
    return sorted(steps + missed, key=lambda step: step.row)


def _dated(steps: list[Step], offsets: Floats, step_hours: float) -> list[Step]:
    """Move each of a compass's own steps to the very sample at which its offset from the reference changes."""
    rows = np.flatnonzero(~np.isnan(offsets))
    margin = shortest_spell(step_hours) // 2
    dated: list[Step] = []
    for step, after in zip(steps, _spells(steps, offsets.size)[1:], strict=True):
        start = dated[-1].row if dated else 0
        around = rows[(rows >= start) & (rows < after.stop)]
        if step.shared_with or around.size < 2 * margin:
            dated.append(step)
        else:
            dated.append(Step(int(around[best_cut(offsets[around], margin)]), step.size))
    return dated


def _verified(steps: list[Step], offsets: Floats, reference: Floats, step_hours: float, limit: float) -> list[Step]:
    """Drop a compass's own steps, the weakest first, until all are large and sure, and measure those that are left.

    Days are taken as independent, so a level's standard error is the scatter of daily means over the root of its days.
    """
    day = shortest_spell(step_hours)
    rows = np.flatnonzero(~np.isnan(offsets))
    fewest_alike = _FEWEST_HOURS_ALIKE / min(step_hours, 1)
    steps = list(steps)
    while steps:
        levels = _levels(offsets, steps)
        departures = _less_levels(offsets, steps, levels)
        daily_scatter = scatter(block_means(departures[~np.isnan(departures)], day))
        spells = np.split(rows, np.searchsorted(rows, [step.row for step in steps]))
        days = np.array([max(spell.size, 1) / day for spell in spells])
        alike = np.array([like_for_like(offsets, reference, *sides, fewest_alike) for sides in pairwise(spells)])
        sizes = wrapped(np.diff(levels))
        shorter = np.minimum(days[:-1], days[1:])
        large = [least_step(limit, span, not np.isnan(size)) for span, size in zip(shorter, alike, strict=True)]
        sure = _STANDARD_ERRORS_OF_A_STEP * daily_scatter * np.sqrt(1 / days[:-1] + 1 / days[1:])
        contrast = np.nan_to_num(np.fmin(np.abs(sizes), np.abs(alike)) / np.maximum(large, sure))
        # A shared step is in the reference too, so only the pairs can measure it.
        contrast[[bool(step.shared_with) for step in steps]] = np.inf
        if contrast.min() > 1:
            return [
                step if step.shared_with else Step(step.row, float(size))
                for step, size in zip(steps, sizes, strict=True)
            ]
        del steps[contrast.argmin()]
    return steps


def _compass(reading: Floats, others: Floats, steps: list[Step], step_hours: float) -> Compass:
    """Measure a compass against its neighbours' aligned readings, `others` [deg] over (time, neighbour)."""
    reference = circular_median(others)
    offsets = wrapped(reading - reference)
    known = ~np.isnan(offsets)
    if known.sum() < _FEWEST_DAYS * shortest_spell(step_hours):
        return Compass([], [np.nan], reference, np.nan, neighbours=0)
    levels = _levels(offsets, steps)
    own = _less_levels(reading, steps, levels)
    neighbours = int(np.median(np.count_nonzero(~np.isnan(others[known]), axis=1)))
    scatters = [scatter(own - reference)]
    if neighbours < FEWEST_FOR_MEDIAN:
        # One noisy neighbour spoils so small a median. Agreeing with any one of them clears the compass.
        scatters += [scatter(own - other) for other in others.T]
    return Compass(steps, levels, reference, float(np.nanmin(scatters)), neighbours)
