"""Answers from a seasonal site. Between its fitted limits, the results themselves are interpolated.

A `row` is the number of a fitted limit. A limit that is asked for lies a `share` of the way from one row to another,
on a logarithmic scale: below 0 or above 1 beyond the fitted range, and infinite for a limit of zero or infinity.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from stormcalm.analytic.delay.seasonal import chain_at
from stormcalm.analytic.delay.site_distribution import seasonal_distributions
from stormcalm.delay.answers import Sampling
from stormcalm.delay.on_site import SiteAnswers
from stormcalm.delay.question import Cells
from stormcalm.delay.summaries import by_period, period_means, without_window
from stormcalm.fits.weather.between_limits import NEXT_TO_NOTHING, between_limits, governing_row
from stormcalm.fits.weather.seasonal import SeasonalDurations
from stormcalm.inputs.delay.jobs import Job, Step
from stormcalm.inputs.delay.statistics import DELAYED, MEAN, STD, Statistic
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.numbers import Floats, Ints
from stormcalm.inputs.weather.months import Months
from stormcalm.montecarlo.delay.faults import Faults
from stormcalm.montecarlo.delay.seasonal import simulate_faults
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.progress import track

_EQUAL_MONTHS = np.ones(12)

# Conventions for the relative numerical error of the formulas, which a check allows.
_MEAN_TOLERANCE = 0.01
_DISTRIBUTION_TOLERANCE = 0.03

# Keeps a quantile of zero, which is common, on a logarithmic scale.
_QUANTILE_OFFSET_HOURS = 1.0


class SeasonalAnswers(SiteAnswers):
    """Calms and storms whose durations depend on the month in which they begin."""

    @property
    def model(self) -> SeasonalDurations:
        assert isinstance(self.site._model, SeasonalDurations)
        return self.site._model

    def evaluate(self, cells: Cells, periods: Months, statistics: Sequence[Statistic]) -> Floats:
        values = np.empty((len(cells), len(periods), len(statistics)))

        @cache  # neighbouring limits share rows
        def at_fitted(row: int, hours: float) -> Floats:
            return self._one_job(row, replace(cells.template.steps[0], hours=hours), periods, statistics)

        @cache
        def in_order(row: int, hours: float) -> Floats:
            _, results = self._governed(row, partial(at_fitted, hours=hours), statistics)
            return results

        for limits, chosen in track(list(cells.by_limits()), "Working through the limits"):
            rows, share = self.model.neighbours(limits["hs"])
            ends = [np.array([in_order(row, hours) for hours in cells.hours[chosen].tolist()]) for row in rows]
            values[chosen] = _interpolate(ends, share, statistics)
        return values

    def _governed(
        self, row: int, at_fitted: Callable[[int], Floats], statistics: Sequence[Statistic]
    ) -> tuple[Ints, Floats]:
        """The rows that answer for `row`, so that a tighter limit never waits less, and their results.

        Both have the shape of `at_fitted`, (period, statistic). A spread may well rise with the limit, and is left.
        """
        rows, results = governing_row(row, self.model.trusted_row, at_fitted)
        is_spread = [wanted == STD for wanted in statistics]
        return np.where(is_spread, row, rows), np.where(is_spread, at_fitted(row), results)

    def _one_job(self, row: int, step: Step, periods: Months, statistics: Sequence[Statistic]) -> Floats:
        """The statistics at one fitted limit, shape (period, statistic)."""
        self.require_unsplit(step, statistics)
        chain = chain_at(self.model, row)
        values = np.tile(without_window(statistics), (len(periods), 1))
        if not chain.has_window(step.window):
            return values
        if set(statistics) - {MEAN, DELAYED}:
            monthly = seasonal_distributions(chain, self.model.calms[row], self.model.storms[row], step.hours)
            values = by_period(dict(enumerate(monthly)), _EQUAL_MONTHS, periods, statistics)
        by_month = not periods.all()
        for column, statistic in enumerate(statistics):
            # The chain gives these two directly, which is closer than reading them off a distribution.
            if statistic == MEAN:
                found = chain.mean_delay(step.hours, step.window, by_month)
            elif statistic == DELAYED:
                found = chain.blocked_share(step.hours, by_month)
            else:
                continue
            values[:, column] = period_means(found, _EQUAL_MONTHS, periods) if by_month else found
        return values

    def accessibility(self, limits: Mapping[str, float], periods: Months) -> Floats:
        in_storm = Cells(Job((Step(0),)), {"hs": np.array([limits["hs"]])}, hours=np.zeros(1))
        return 1 - self.evaluate(in_storm, periods, [DELAYED])[0, :, 0]

    def tolerance(self, statistic: Statistic) -> float:
        return _MEAN_TOLERANCE if statistic == MEAN else _DISTRIBUTION_TOLERANCE

    def faults(self, job: Job, rng: np.random.Generator) -> Iterator[Faults]:
        row = self.model.limits.index(job.steps[0].all_limits["hs"])
        return simulate_faults(self.model.calms[row], self.model.storms[row], job, rng)

    def simulate_job(self, job: Job, periods: Months, statistics: Sequence[Statistic], sampling: Sampling) -> Estimate:
        rows, share = self.model.neighbours(job.steps[0].all_limits["hs"])
        ends = [self._simulate_row(row, job.steps[0], periods, statistics, sampling) for row in rows]
        mean = _interpolate([end.mean for end in ends], share, statistics)
        # The ends are independent, so the shifts that a standard error in each would cause add in squares.
        variance = np.zeros(mean.shape)
        for uncertain in ends:
            nudged = [end.mean + end.stderr if end is uncertain else end.mean for end in ends]
            with np.errstate(invalid="ignore"):
                variance += (_interpolate(nudged, share, statistics) - mean) ** 2
        return Estimate(mean, np.sqrt(variance), sum(end.draws for end in ends))

    def _simulate_row(
        self, row: int, step: Step, periods: Months, statistics: Sequence[Statistic], sampling: Sampling
    ) -> Estimate:
        """Each result for one fitted limit, simulated at the row that governs it in the formula."""
        governing, _ = self._governed(row, lambda other: self._one_job(other, step, periods, statistics), statistics)
        mean, stderr = np.empty((2, *governing.shape))
        draws = 0
        for other in np.unique(governing):
            job = Job((replace(step, hs=self.model.limits[other]),))
            found = super().simulate_job(job, periods, statistics, sampling)
            mean = np.where(governing == other, found.mean, mean)
            stderr = np.where(governing == other, found.stderr, stderr)
            draws += found.draws
        return Estimate(mean, stderr, draws)


def _interpolate(ends: Sequence[Floats], share: float, statistics: Sequence[Statistic]) -> Floats:
    """Results from those at one or two rows, each of shape (..., statistic)."""
    if 1 < share < np.inf and np.isinf(ends[0]).any():
        raise InputError("This job has too few windows to carry results beyond the site's range. Use the record.")
    offsets = [_QUANTILE_OFFSET_HOURS if wanted.kind == "quantile" else NEXT_TO_NOTHING for wanted in statistics]
    return np.minimum(between_limits(ends, share, np.array(offsets)), without_window(statistics))
