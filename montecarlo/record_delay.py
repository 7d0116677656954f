"""Faults dropped at random on a record."""

from collections.abc import Iterator

import numpy as np

from stormcalm.fits.timeline import Timeline
from stormcalm.inputs.jobs import Job, Step
from stormcalm.inputs.numbers import Bools, Floats
from stormcalm.montecarlo.crew import Storms, finish_times
from stormcalm.montecarlo.faults import Faults, random_moments, waits_for

_FAULTS = 16_384


def recorded_storms(timeline: Timeline, step: Step, working_hours: tuple[float, float] | None) -> Storms:
    edges, rough = timeline.edges, timeline.rough(step.all_limits)
    if working_hours:
        begin, end = working_hours
        clock_at_origin = timeline.origin.astype(np.int64) % 86400 / 3600
        midnights = np.arange(0, timeline.span + 48, 24) - clock_at_origin
        shifts = np.concatenate([midnights + begin, midnights + end])
        edges = np.unique(np.round(np.append(edges, shifts[(shifts > 0) & (shifts < timeline.span)]), 7))
        middles = (edges[1:] + edges[:-1]) / 2
        off_shift = (middles + clock_at_origin - begin) % 24 > (end - begin) % 24
        rough = rough[np.searchsorted(timeline.edges, middles) - 1] | off_shift
    return Storms.from_states(edges, rough)


def simulate_faults(timeline: Timeline, job: Job, rng: np.random.Generator) -> Iterator[Faults]:
    finish = finish_times(job, lambda step: recorded_storms(timeline, step, job.working_hours))
    gaps = Storms.from_states(timeline.edges, ~timeline.known)
    while True:
        moments = random_moments(rng, _FAULTS * (1 if timeline.is_plain else 2), 0, timeline.span)
        wait, month = waits_for(finish, moments, job.hours), timeline.month_of(moments)
        if timeline.is_plain:
            yield Faults(wait, np.ones(wait.size), month, moments.size)
            continue
        until_gap = gaps.ahead(moments)[0] - moments - max(job.hours, 10 * gaps.slack)
        cut_off, seen = wait > until_gap + gaps.slack, until_gap > 0
        if np.isinf(wait).any() or not (seen & ~cut_off).any():
            yield Faults(np.full(wait.size, np.inf), timeline.month_weights[month], month, moments.size)
            continue
        wait, cut_off, month = np.minimum(wait, until_gap)[seen], cut_off[seen], month[seen]
        weight, usual = np.zeros(wait.size), _usual_wait(wait, cut_off, 0.0)
        for number in np.unique(month):
            chosen = month == number
            wait[chosen], shares = _pass_on_weight(wait[chosen], cut_off[chosen], usual)
            weight[chosen] = shares * timeline.month_shares[number]
        yield Faults(wait, weight, month, moments.size)


def _usual_wait(wait: Floats, cut_off: Bools, default: float) -> float:
    complete = wait[~cut_off & (wait > 0)]
    return float(complete.mean()) if complete.size else default


def _pass_on_weight(wait: Floats, cut_off: Bools, usual: float) -> tuple[Floats, Floats]:
    """Each wait that a gap cut off hands its weight to the longer ones (Efron's rule)."""
    last_of_all = cut_off & (wait > wait[~cut_off].max(initial=0))
    wait = wait + last_of_all * _usual_wait(wait, cut_off, usual)
    order = np.argsort(wait)
    handing_on = (cut_off & ~last_of_all)[order]
    longer = np.maximum(np.arange(wait.size)[::-1], 1)
    weight = np.empty(wait.size)
    weight[order] = np.cumprod(1 + handing_on / longer) * ~handing_on
    return wait, weight / weight.sum()
