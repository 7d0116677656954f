"""Finding the steps in a farm's direction signals, and whose they are.

The difference between two compasses is free of the wind's direction, and their zeros only add a constant to it. So each
pair of neighbours is searched for shifts of that difference. A step of one compass shifts all of its pairs alike, and
only one pair of each neighbour. It is therefore laid to a compass if most of that compass's pairs agree on it.

Some shifts have no such owner: those of a farm with two compasses, say, or of a day on which all were reset. They are
*shared* by every compass that they could belong to.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stormcalm.fits.failures.angles import block_means, circular_median, like_for_like, steady_spells, turn, wrapped
from stormcalm.inputs.numbers import Floats, Ints

_SHORTEST_SPELL_HOURS = 24  # a passing front may part two nacelles for hours, but not for a day
_FEWEST_SPELL_SAMPLES = 12  # so that a spell of coarse data still has a steady median
_FEWEST_IN_LIKE_WINDS = 3  # hours, for a mean that one gust does not decide
_DAYS_AT_THE_LIMIT = 2  # weather may part a nacelle a little from the rest for a day, so a briefer step must be larger
_UNLIKE_WINDS = 2  # times the limit, as a sound compass may err by the limit in one wind, and the other way in another
_FEWEST_WITNESSES = 2  # one pair alone cannot say which of its compasses moved
_SIZE_TOLERANCE = 0.25  # share of a step by which two pairs may differ on it, as their spells begin at other times


@dataclass(frozen=True)
class Step:
    """A lasting change in what a compass reads for the same wind.

    Attributes
    ----------
    row : int
        The first time after the change.
    size : float
        The change [deg], positive if clockwise.
    shared_with : tuple of int
        The compasses that may have moved the other way instead. It is empty if the step is surely this one's.
    """

    row: int
    size: float
    shared_with: tuple[int, ...] = ()


class Shift(NamedTuple):
    """A change of `size` [deg] in a compass less its `partner`, between two rows that a gap in the data may part.

    It `is_firm` if it is too large to be the weather's doing.
    """

    partner: int
    earliest: int
    latest: int
    size: float
    is_firm: bool


def shortest_spell(step_hours: float) -> int:
    """The fewest samples in which a level can be told.

    Parameters
    ----------
    step_hours : float
        The time between samples [h].

    Returns
    -------
    int
        A day's samples, or more in coarse data.
    """
    return max(round(_SHORTEST_SPELL_HOURS / step_hours), _FEWEST_SPELL_SAMPLES)


def least_step(limit: float, days: float, in_like_winds: bool) -> float:
    """The smallest change that the weather cannot explain.

    Parameters
    ----------
    limit : float
        The largest offset that counts as healthy [deg].
    days : float
        The length of the shorter of the two spells.
    in_like_winds : bool
        Whether the spells could be compared in like winds.

    Returns
    -------
    float
        The change [deg].
    """
    return limit * max(_DAYS_AT_THE_LIMIT / days, 1 if in_like_winds else _UNLIKE_WINDS)


def shifts_of(offsets: Floats, directions: Floats, step_hours: float, limit: float, partner: int = -1) -> list[Shift]:
    """Find where a difference of directions changes its level.

    Parameters
    ----------
    offsets : ndarray, shape (times,)
        The difference [deg], with NaN where it is unknown.
    directions : ndarray, shape (times,)
        The direction [deg] that was subtracted, by which like winds are compared.
    step_hours : float
        The time between samples [h].
    limit : float
        The largest offset that counts as healthy [deg]. Changes down to half of it are returned.
    partner : int, optional
        The compass that was subtracted, to label the shifts with.

    Returns
    -------
    list of Shift
        In order of time, and dated to the hour.
    """
    in_hour = max(round(1 / step_hours), 1)
    hourly = block_means(offsets, in_hour)
    winds = block_means(directions, in_hour)
    hours = np.flatnonzero(~np.isnan(hourly))
    shortest = shortest_spell(in_hour * step_hours)
    spells = [hours[spell] for spell in steady_spells(hourly[hours], shortest, limit / 2)]

    def measured(before: Ints, after: Ints) -> tuple[float, Shift]:
        """The shift between two spells, after its ratio to the least step."""
        size = turn(float(circular_median(hourly[before])), float(circular_median(hourly[after])))
        alike = like_for_like(hourly, winds, before, after, _FEWEST_IN_LIKE_WINDS)
        least = least_step(limit, min(before.size, after.size) / shortest, not np.isnan(alike))
        contrast = float(np.fmin(abs(size), abs(alike)) / least)
        return contrast, Shift(partner, int(before[-1]) * in_hour, int(after[0]) * in_hour, size, contrast > 1)

    # Joining the most alike first makes longer spells, with more winds in common for the comparisons that are left.
    shifts = [measured(*sides) for sides in pairwise(spells)]
    while shifts:
        weakest = int(np.argmin([contrast for contrast, _ in shifts]))
        if shifts[weakest][0] >= 1 / 2:
            break
        spells[weakest : weakest + 2] = [np.concatenate(spells[weakest : weakest + 2])]
        first = max(weakest - 1, 0)
        shifts[first : weakest + 2] = [measured(*sides) for sides in pairwise(spells[first : weakest + 2])]
    return [shift for _, shift in shifts]


def find_steps(readings: Floats, neighbours: Sequence[Ints], step_hours: float, limit: float) -> list[list[Step]]:
    """Find each compass's steps from its differences with its neighbours.

    Parameters
    ----------
    readings : ndarray, shape (times, compasses)
        Directions [deg], with NaN where a compass does not follow the wind.
    neighbours : sequence of ndarray of int
        For each compass, those to compare it with.
    step_hours : float
        The time between samples [h].
    limit : float
        The largest offset that counts as healthy [deg]. Steps down to half of it are returned, to be verified.

    Returns
    -------
    list of list of Step
        For each compass, its steps in order of time.
    """
    pairs = _Pairs(readings, neighbours, step_hours, limit)
    compasses = range(readings.shape[1])
    owned = [pairs.owned_steps(compass) for compass in compasses]
    return [
        sorted(owned[compass] + pairs.shared_steps(compass, owned), key=lambda step: step.row) for compass in compasses
    ]


class _Pairs:
    """The shifts of every pair of neighbours, as seen from each of its two compasses."""

    def __init__(self, readings: Floats, neighbours: Sequence[Ints], step_hours: float, limit: float) -> None:
        self.limit = limit
        self.day = shortest_spell(step_hours)
        self.shifts: list[list[Shift]] = [[] for _ in neighbours]
        # For each compass, the rows between which each of its pairs has data enough to see a shift.
        self.watches: list[list[tuple[int, int]]] = [[] for _ in neighbours]
        pairs = {(min(one, other), max(one, other)) for one, near in enumerate(neighbours) for other in near.tolist()}
        for one, other in sorted(pairs):
            difference = wrapped(readings[:, one] - readings[:, other])
            rows = np.flatnonzero(~np.isnan(difference))
            if rows.size < 2 * self.day:
                continue
            for compass in (one, other):
                self.watches[compass].append((rows[self.day - 1], rows[-self.day]))
            for shift in shifts_of(difference, readings[:, other], step_hours, self.limit, other):
                self.shifts[one].append(shift)
                self.shifts[other].append(shift._replace(partner=one, size=-shift.size))

    def owned_steps(self, compass: int) -> list[Step]:
        """The steps on which most of a compass's pairs agree, and more of them than of any partner's."""
        steps: list[Step] = []
        counted: set[Shift] = set()
        for shift in sorted(self.shifts[compass], key=lambda shift: -self._support(compass, shift)):
            witnesses = self._witnesses(compass, shift)
            support = self._support(compass, shift)
            if shift in counted or len(witnesses) < _FEWEST_WITNESSES or support <= 1 / 2:
                continue
            rivals = [
                self._support(seen.partner, seen._replace(partner=compass, size=-seen.size)) for seen in witnesses
            ]
            if support > np.median(rivals):
                counted.update(witnesses)
                step = self._step(witnesses)
                if all(abs(step.row - other.row) >= self.day for other in steps):
                    steps.append(step)
        return steps

    def shared_steps(self, compass: int, owned: list[list[Step]]) -> list[Step]:
        """The large shifts that no owned step explains, where they touch at least half of a compass's pairs."""
        unexplained = [
            shift
            for shift in self.shifts[compass]
            if shift.is_firm
            and not any(self._coincide(shift, step.row, step.row) for step in owned[compass] + owned[shift.partner])
        ]
        steps: list[Step] = []
        for shift in unexplained:
            together = [other for other in unexplained if self._coincide(other, shift.earliest, shift.latest)]
            partners = tuple(sorted({other.partner for other in together}))
            step = self._step(together, partners)
            is_new = all(abs(step.row - other.row) >= self.day for other in steps + owned[compass])
            if is_new and 2 * len(partners) >= self._watchers(compass, shift):
                steps.append(step)
        return steps

    def _coincide(self, shift: Shift, earliest: int, latest: int) -> bool:
        """Whether a shift may lie within a day of some rows."""
        return shift.earliest - self.day <= latest and earliest <= shift.latest + self.day

    def _witnesses(self, compass: int, shift: Shift) -> list[Shift]:
        """The shifts of a compass's pairs that match one of them in time and size, itself included."""
        tolerance = max(self.limit / 2, _SIZE_TOLERANCE * abs(shift.size))
        return [
            other
            for other in self.shifts[compass]
            if self._coincide(other, shift.earliest, shift.latest) and abs(turn(shift.size, other.size)) <= tolerance
        ]

    def _watchers(self, compass: int, shift: Shift) -> int:
        """How many of a compass's pairs could have seen a shift."""
        return max(sum(first <= shift.latest and shift.earliest <= last for first, last in self.watches[compass]), 1)

    def _support(self, compass: int, shift: Shift) -> float:
        """The share of those pairs that did see it."""
        partners = {seen.partner for seen in self._witnesses(compass, shift)}
        return min(len(partners) / self._watchers(compass, shift), 1)

    def _step(self, shifts: list[Shift], shared_with: tuple[int, ...] = ()) -> Step:
        """One step from several views of it. The view with the shortest gap dates it best."""
        sharpest = min(shifts, key=lambda shift: shift.latest - shift.earliest)
        sizes = np.array([shift.size for shift in shifts])
        size = float(sizes[np.abs(wrapped(sizes - circular_median(sizes))).argmin()])
        return Step(sharpest.latest, size, shared_with)
