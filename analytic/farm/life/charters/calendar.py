"""A fleet's jobs, dates and seasons over the whole life, step by step."""

import math
from collections.abc import Sequence

import numpy as np

from stormcalm.analytic.farm.life.charters.chain.tables import Calendar
from stormcalm.analytic.farm.life.charters.clock import Clock
from stormcalm.analytic.farm.life.demand import Stream
from stormcalm.analytic.farm.life.life_months import MONTHS, month_edges, month_hours
from stormcalm.fits.farm.plan.fleets import Fleet
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Bools, Floats


def calendar_of(clock: Clock, fleet: Fleet, streams: Sequence[Stream], rates: Floats, ordering: Floats) -> Calendar:
    """The steps of a whole life, and of one more term, in which the last year is taken to repeat.

    Parameters
    ----------
    clock : Clock
    fleet : Fleet
    streams : sequence of Stream
        Its jobs.
    rates : array over (stream, month)
        At which jobs are raised on one asset that can raise them [1/h].
    ordering : array over (month, jobs waiting)
        At which it is ordered if it is free [1/h].
    """
    years = rates.shape[1] // MONTHS
    months = clock.months(years)
    months = np.where(months < MONTHS * years, months, MONTHS * (years - 1) + months % MONTHS)
    falls_due, closes = _campaigns(clock, streams, months.size)
    is_booked, is_awaited = _dates(clock, fleet, years, months.size)
    ordering = ordering.take(months, axis=0)
    ordering[is_awaited] = 0
    ready = np.ascontiguousarray(ready_rates(rates, streams, clock.edges(years)).T)
    for place, stream in enumerate(streams):
        if stream.kind.service is not None and not stream.campaigns:
            ready[:, place] = 0
            falls_due[:, place] = _even_service(clock, stream, rates[place, :MONTHS].mean(), months.size)
    return Calendar(
        month=months % MONTHS,
        rate=ready,
        assets=np.array([[float(stream.assets) for stream in streams]]).repeat(months.size, axis=0),
        leaving=np.column_stack([stream.leaving for stream in streams]).take(months, axis=0),
        falls_due=falls_due,
        closes=closes,
        ordering=ordering,
        is_booked=is_booked,
        in_service=_share_in_service(clock, fleet, years),
    )


def ready_rates(rates: Floats, streams: Sequence[Stream], edges: Floats) -> Floats:
    """The mean rate [1/h] at which jobs become ready between these times [h], over (stream, interval).

    `rates` is that at which they are raised, over (stream, month). Its last year holds on.
    """
    lead_hours = np.array([[stream.task.lead_hours] for stream in streams])
    ready = _raised_by(rates, edges - lead_hours)
    return np.asarray((ready[:, 1:] - ready[:, :-1]) / (edges[1:] - edges[:-1]))


def awaiting_parts(rates: Floats, streams: Sequence[Stream]) -> Floats:
    """The jobs on one asset that were raised less than their lead time before the middle of each month.

    `rates` [1/h] is that at which they are raised. Both are over (stream, month).
    """
    lead_hours = np.array([[stream.task.lead_hours] for stream in streams])
    if not lead_hours.any():
        return np.zeros(rates.shape)
    hours = month_hours(rates.shape[1] // MONTHS)
    in_month = rates * hours
    by_middle = np.cumsum(in_month, axis=1) - in_month / 2
    return np.asarray(np.maximum(by_middle - _raised_by(rates, np.cumsum(hours) - hours / 2 - lead_hours), 0))


def _raised_by(rates: Floats, times: Floats) -> Floats:
    """The jobs on one asset by these times [h], over (stream, time). The last year's rates [1/h] hold on."""
    years = rates.shape[1] // MONTHS
    more_years = max(1 + int(times[:, -1].max() // HOURS_PER_YEAR) - years, 0)
    rates = np.concatenate([rates, *[rates[:, -MONTHS:]] * more_years], axis=1)
    month_starts = month_edges(years + more_years)
    raised = np.zeros((len(rates), month_starts.size))
    raised[:, 1:] = np.cumsum(rates * month_hours(years + more_years), axis=1)
    return np.array([np.interp(at, month_starts, row) for at, row in zip(times, raised, strict=True)])


def _campaigns(clock: Clock, streams: Sequence[Stream], steps: int) -> tuple[Floats, Bools]:
    falls_due = np.zeros((steps, len(streams)))
    closes = np.zeros((steps, len(streams)), dtype=bool)
    for place, stream in enumerate(streams):
        for campaign in stream.campaigns:
            first = clock.nearest_step(24 * campaign.first_day + stream.task.lead_hours)
            last = max(clock.nearest_step(24 * (campaign.first_day + campaign.days)), first + 1)
            falls_due[first : first + 1, place] = stream.assets
            closes[last : last + 1, place] = True
    return falls_due, closes


def _even_service(clock: Clock, stream: Stream, rate: float, steps: int) -> Floats:
    """The jobs that become ready at each step, from their rate [1/h] on one asset.

    They come at equal intervals, which matters when a charter is about as long as one. The pattern begins afresh each
    year, with a chance in place of the part of a job that is left over, so that years can repeat.
    """
    per_year = rate * stream.assets * HOURS_PER_YEAR
    jobs = np.arange(math.ceil(per_year))
    chances = np.minimum(per_year - jobs, 1)
    due_at = np.rint((jobs + chances / 2) / per_year * clock.steps_in_year).astype(int) % clock.steps_in_year
    in_life = np.resize(np.bincount(due_at, chances, clock.steps_in_year), steps)
    before_the_first = np.zeros(clock.nearest_step(stream.task.lead_hours))
    return np.concatenate([before_the_first, in_life], dtype=float)[:steps]


def _dates(clock: Clock, fleet: Fleet, years: int, steps: int) -> tuple[Bools, Bools]:
    """The steps at which the ships are booked to arrive, and those before in which they count as coming."""
    assert fleet.charter is not None
    is_booked = np.zeros(steps, dtype=bool)
    is_awaited = np.zeros(steps, dtype=bool)
    for year in range(years):
        for day in fleet.charter.arrival_days:
            if fleet.in_service[year % len(fleet.in_service), day]:
                step = clock.nearest_step(24 * (365 * year + day))
                is_booked[step] = True
                is_awaited[max(step - clock.nearest_step(24 * fleet.mobilisation_days), 0) : step] = True
    return is_booked, is_awaited


def _share_in_service(clock: Clock, fleet: Fleet, years: int) -> Floats:
    """Of the step that is centred on the start of each step. A booked date is always in service."""
    starts = clock.edges(years)[:-1]
    if fleet.in_service.all():
        return np.ones(starts.size)
    days = np.resize(fleet.in_service, 365 * years)
    days_until = np.append(0, np.cumsum(days))
    edges = np.clip(np.append(starts, starts[-1] + clock.step_hours) - clock.step_hours / 2, 0, 24 * days.size) / 24
    share = np.diff(np.interp(edges, np.arange(days_until.size), days_until)) / np.maximum(np.diff(edges), 1e-9)
    is_booked, _ = _dates(clock, fleet, years, starts.size)
    return np.where(is_booked, 1.0, np.minimum(share, 1))
