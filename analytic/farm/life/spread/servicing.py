"""How planned service makes lives differ, though its number of jobs is no matter of chance.

Its dates may differ, as in `service_dates`. And each stop of a cable or of plant takes much of the farm for a time that
depends on the weather. The approximation is that, given the dates and the year of the weather, those times are
independent and have a gamma distribution. The length of the turbines' own service is in the serving parts' scatter.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from stormcalm.analytic.farm.life.life_months import by_year, month_hours, ratio
from stormcalm.analytic.farm.life.loop import Loop
from stormcalm.analytic.farm.life.losses.farm import TURBINES
from stormcalm.analytic.farm.life.spread.service_dates import PHASES, losses_by_phase
from stormcalm.analytic.farm.life.spread.stop_lengths import StopLengths
from stormcalm.inputs.numbers import Floats


@dataclass(frozen=True)
class Servicing:
    """Losses are the turbine-hours down [h] and the energy lost [MWh]."""

    by_dates: Floats
    """The departure from the mean losses, over (kind with open dates, phase, year, loss)."""
    of_one_stop: Floats
    """The mean losses of one job, over (kind on cables or plant, loss)."""
    variation: Floats
    """Their variance, given the date and the weather's year, over the square of their mean, over the same kinds."""
    per_year: Floats
    """The number of jobs, over (year, the same kinds)."""

    @classmethod
    def of(cls, loop: Loop, lengths: StopLengths, losses: Floats, by_weather: Mapping[int, Floats]) -> Self:
        """From a closed loop, and its losses over (kind, month, loss).

        `by_weather` is what is counted already of their scatter, over (year of the weather, month, loss).
        """
        plan, work = loop.plan, loop.work
        hours = month_hours(loop.years)
        by_dates, of_one_stop, variations, per_year = [], [], [], []
        for place, kind in enumerate(plan.kinds):
            if kind.service is None:
                continue
            jobs = by_year(work.done[place]).sum(axis=-1)
            of_one = ratio(losses[place].sum(axis=0), jobs.sum())
            due = plan.groups[kind.group].size * loop.rates[place] * hours
            explained = 0.0
            if 0 < due.sum() < due.size:  # with a job in every month, all lives meet all seasons alike
                by_phase = losses_by_phase(due, work.by_stage[place], losses[place])
                by_dates.append(by_phase - by_phase.mean(axis=0))
                explained = _variation(by_phase[..., 0].sum(axis=1))
            if kind.group != TURBINES:
                if place in by_weather:
                    explained += _variation(by_weather[place][..., 0].sum(axis=1))
                variations.append(max(lengths.variation(place) - explained, 0.0))
                of_one_stop.append(of_one)
                per_year.append(jobs)
        return cls(
            by_dates=np.reshape(by_dates, (-1, PHASES, loop.years, 2)),
            of_one_stop=np.reshape(of_one_stop, (-1, 2)),
            variation=np.array(variations),
            per_year=np.reshape(per_year, (-1, loop.years)).T,
        )

    def cumulants(self, weights: Floats) -> tuple[Floats, Floats]:
        """The variance and the third cumulant that the stops' lengths give to a weighted sum of losses, over years."""
        means = self.of_one_stop @ weights
        return self.per_year @ (self.variation * means**2), self.per_year @ (2 * self.variation**2 * means**3)


def _variation(values: Floats) -> float:
    """Their variance over the square of their mean."""
    return float(ratio(values.var(), values.mean() ** 2))
