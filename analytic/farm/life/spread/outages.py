"""The outages of cables and plant, which are too rare and too large for a variance to describe.

Each takes a share of the farm for as long as it lasts. Those of one kind come as a Poisson process, and last for a time
with a gamma distribution. What they take singly falls short of the mean loss if there is redundancy, and the rest is
put down to double outages. These last while two overlap, which is half of one outage's time on average, and is taken to
be exponential. Planned service does not come by chance, and is in `servicing`.

A campaign's job on plant is one more kind of outage, in a year of the weather whose first calm is followed by storms.
If the job gets a team in that calm, it lasts a known time L. If it is put off, it is taken to last the least time a
that it ever does. With m for its mean in that year, which the serving part gives, it is caught with the chance p = (m -
a) / (L - a). That adds p (1 - p) (L - a)^2 to the variance. One class of outages of fixed length has the second and
third cumulants of all such years.

The approximation is that outages are independent of each other and of the turbines' own downtime.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.life_months import TINY, by_year, month_hours, ratio
from stormcalm.analytic.farm.life.loop import Loop
from stormcalm.analytic.farm.life.losses.farm import TURBINES
from stormcalm.analytic.farm.life.spread.stop_lengths import StopLengths, plant_by_weather
from stormcalm.inputs.numbers import Floats


@dataclass(frozen=True)
class Outages:
    """Classes of outage. Arrays run over the classes."""

    shares: Floats
    """Of the farm, which one outage takes."""
    hours: Floats
    """The mean length [h]."""
    variation: Floats
    """The variance of the length over the square of its mean."""
    per_year: Floats
    """The mean number in each year, over (year, class)."""

    @classmethod
    def of(cls, loop: Loop, lengths: StopLengths) -> Self:
        """Those of a closed loop."""
        groups = range(TURBINES + 1, len(loop.plan.groups))
        classes = [each for number in groups for each in _classes_on(loop, lengths, number)]
        classes += _caught_by_storms(loop, lengths)
        figures = np.array([each[:3] for each in classes]).reshape(-1, 3)
        per_year = np.array([each[3] for each in classes]).reshape(-1, loop.years)
        return cls(figures[:, 0], figures[:, 1], figures[:, 2], per_year.T)


def _classes_on(loop: Loop, lengths: StopLengths, number: int) -> list[tuple[float, float, float, Floats]]:
    """Those of one group's faults, each with the fields of `Outages`."""
    plan, work, farm = loop.plan, loop.work, loop.farm
    hours_of_month = month_hours(loop.years)
    turbines_running = loop.losses.running[TURBINES]
    classes = []
    for place in farm.kinds_on[number].tolist():
        kind = plan.kinds[place]
        hours = lengths.mean(place)
        if kind.service is not None or not hours:
            continue
        variation = lengths.variation(place)
        jobs = by_year(hours_of_month * (work.by_stage[place] @ lengths.stages(place))).sum(axis=-1) / hours
        farm_hours = by_year(hours_of_month * ratio(loop.losses.down[place], turbines_running)).sum(axis=-1)

        shares, of_asset = np.unique(farm.taken_by_one(number, kind.output_lost or 1.0), return_inverse=True)
        chances = np.bincount(of_asset, farm.share_of_jobs(place))
        singly = jobs * hours * (chances @ shares)
        kept = np.minimum(ratio(farm_hours, singly), 1)  # less than all if outages hide each other
        # An asset cannot fail while it is out. For such a renewal, an outage adds only (1 - chance out) of itself.
        # It also takes only the turbines that run in its own season.
        adding = loop.losses.running[number] * ratio(turbines_running, turbines_running.mean())
        net = float(np.average(adding, weights=loop.losses.down[place] + TINY))
        classes += [
            (share * net, hours, variation, kept * jobs * chance)
            for share, chance in zip(shares, chances, strict=True)
            if share * chance > 0
        ]
        if plan.groups[number].size > 1 and (share := farm.taken_by_one_more(number)):
            classes.append((share, hours / 2, 1.0, np.maximum(farm_hours - singly, 0) / (share * hours / 2)))
    return classes


def _caught_by_storms(loop: Loop, lengths: StopLengths) -> Iterator[tuple[float, float, float, Floats]]:
    """A class for each campaign that keeps a cable or plant stopped between its calms."""
    hours_of_month = month_hours(loop.years)
    for place, job_hours in plant_by_weather(loop).items():
        service = loop.plan.kinds[place].service
        jobs = by_year(loop.work.done[place]).sum(axis=-1)
        if service is None or service.season is None or not loop.farm.stops[place, Stage.PAUSED]:
            continue
        if_prompt = lengths.from_day(place, service.season.first_day)
        means = ratio(job_hours[..., Stage.PAUSED :].sum(axis=(1, 2)), jobs.mean())
        longer = if_prompt - if_prompt.min()
        variances = np.maximum(if_prompt - means, 0) * np.maximum(means - if_prompt.min(), 0)
        hours = float(ratio(variances @ longer, variances.sum()))
        farm_hours = hours_of_month @ ratio(loop.losses.down[place], loop.losses.running[TURBINES])
        share = float(ratio(farm_hours, jobs.sum() * lengths.mean(place)))
        yield share, hours, 0.0, jobs * ratio(variances.mean(), hours**2)
