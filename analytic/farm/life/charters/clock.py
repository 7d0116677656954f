"""The steps and epochs of one chartered fleet's chain, and how they map to the life's months.

They depend only on whole days in the terms of hire, so that results are smooth in every other input.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from stormcalm.analytic.farm.life.life_months import MONTHS, month_edges
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats, Ints

# The longest step [days]. Dates are moved to the nearest step, so it is shorter if they matter, and most of all if a
# charter's date must fit a campaign's. These are conventions.
_LONGEST_STEP_DAYS = (10.0, 5.0, 2.0)
_EPOCHS_BY_ROOT_OF_DAYS = 3  # a convention: 9 intervals in a term of 10 days, and 23 in one of 60


@dataclass(frozen=True)
class Clock:
    """A year of equal steps, of which a term is very nearly a whole number."""

    term_hours: float
    steps_in_year: int
    steps_in_term: int
    epochs: int

    @classmethod
    def of(cls, term_days: int, kinds_of_date: int) -> Self:
        """`kinds_of_date` is 0, 1 or 2, for whether the fleet has dates, and whether its jobs have."""
        steps_in_term = math.ceil(term_days / _LONGEST_STEP_DAYS[kinds_of_date])
        return cls(
            term_hours=24.0 * term_days,
            steps_in_year=math.ceil(steps_in_term * 365 / term_days),
            steps_in_term=steps_in_term,
            epochs=1 + max(round(_EPOCHS_BY_ROOT_OF_DAYS * math.sqrt(term_days)), steps_in_term),
        )

    @property
    def step_hours(self) -> float:
        """[h]"""
        return HOURS_PER_YEAR / self.steps_in_year

    @property
    def epoch_hours(self) -> float:
        """From one epoch to the next [h]."""
        return self.term_hours / (self.epochs - 0.5)

    def edges(self, years: int) -> Floats:
        """The start [h] of each step of so many years and of one more term, and then the end of the last."""
        return np.arange(years * self.steps_in_year + self.steps_in_term + 1) * self.step_hours

    def nearest_step(self, hours: float) -> int:
        """To a time [h] of the life."""
        return round(hours / self.step_hours)

    def months(self, years: int) -> Ints:
        """The month of the life, from 0, of the middle of each of those steps."""
        of_year = self._month_shares.argmax(axis=1)
        steps = years * self.steps_in_year + self.steps_in_term
        firsts = MONTHS * np.arange(math.ceil(steps / self.steps_in_year))
        return np.asarray(firsts[:, None] + of_year).ravel()[:steps]

    def by_month(self, by_step: Floats) -> Floats:
        """Sums over the months of whole years, from an array whose last axis is their steps."""
        by_month = by_step.reshape(-1, self.steps_in_year) @ self._month_shares
        return by_month.reshape(*by_step.shape[:-1], -1)

    @cached_property
    def _month_shares(self) -> Floats:
        """Over (step, month)."""
        steps_by_edge = month_edges(1) / self.step_hours
        return np.diff(np.clip(steps_by_edge - np.arange(self.steps_in_year)[:, None], 0, 1), axis=1)


def each_year(by_month: Floats, years: int) -> Floats:
    """An array whose last axis is a year's months, for so many years."""
    return by_month.take(np.arange(MONTHS * years) % MONTHS, axis=-1)


def delayed(by_month: Floats, hours: Floats | float) -> Floats:
    """Amounts over (row, month), each moved later by its time [h]. What passes the end of the life is lost."""
    rows, months = by_month.shape
    later = np.asarray(hours) / (HOURS_PER_YEAR / MONTHS)
    whole = later.astype(int)
    moved_further = by_month * (later - whole)
    width = months + 2
    cells = (np.minimum(np.arange(months) + whole, months) + width * np.arange(rows)[:, None]).ravel()
    sums = np.bincount(cells, (by_month - moved_further).ravel(), rows * width)
    sums += np.bincount(cells + 1, moved_further.ravel(), rows * width)
    return np.asarray(sums.reshape(rows, width)[:, :months], dtype=float)
