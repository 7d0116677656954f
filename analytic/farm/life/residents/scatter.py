"""How the downtime and cost of the residents' jobs differ from life to life.

Weather is read from the lanes. Chance lies in the number of faults, which is Poisson, so that a year's variance is the
sum over its faults of the square of what each adds. One more fault adds its own hours and cost, and changes those of
the others, as it holds a team and stops an asset from failing. The sum of all that is the slope of the year's totals
with the fault rates, which the recursion gives. What the slope has beyond the faults' own amounts is shared among them
by the work that each brings. A fault's effect on time is taken to vary as much, in proportion, as its own time does
among the faults of its year.
"""

from collections import Counter

import numpy as np

from stormcalm.analytic.farm.life.demand import Demand, Stage
from stormcalm.analytic.farm.life.losses.farm import TURBINES
from stormcalm.analytic.farm.life.residents.calendars import LEG_MONTHS
from stormcalm.analytic.farm.life.residents.chain import Course, elasticities_of
from stormcalm.analytic.farm.life.residents.lanes import FIELDS
from stormcalm.analytic.farm.life.residents.layout import Layout
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE
from stormcalm.analytic.farm.life.service import Amount, Cause, Scatter
from stormcalm.inputs.numbers import Floats

_DONE = FIELDS["done"]
_TIMES = [Amount.DOWN, Amount.LOST]


def scatter_of(layout: Layout, course: Course, demand: Demand) -> Scatter:
    """The scatter of a life's amounts.

    Parameters
    ----------
    layout : Layout
        The kinds of job.
    course : Course
        What came of the life.
    demand : Demand
        The latest, whose amounts may differ from those that the layout was made with.
    """
    values = np.zeros((len(layout.streams), len(FIELDS), len(Amount)))
    values[:, : len(Stage)] = [demand.streams[place].amounts_per_hour for place in layout.order]
    values[:, _DONE, Amount.COST] = [stream.cost_per_job for stream in layout.streams]
    of_year = _by_chance(layout, course, values, _stage_variance(_by_year(course.totals), _by_year(course.causes)))
    by_lane = _mean_year(course)
    return Scatter(
        of_year=of_year,
        of_life=of_year.sum(axis=0),
        by_weather=np.tensordot(by_lane, values, axes=2),
        plant_by_weather={
            stream.place: by_lane[:, :, row, : len(Stage)]
            for row, stream in enumerate(layout.streams)
            if stream.kind.group != TURBINES and stream.kind.service is not None
        },
    )


def _stage_variance(totals: Floats, causes: Floats) -> Floats:
    """The variance [h^2] of one job's time at each stage, over (..., stage).

    `totals` runs over (..., field), and `causes` [h] over (..., stage, cause).

    A job's pauses are further waits for a calm. Their variance is taken to be to their mean as that of the first wait
    is, less the share of the first wait that was spent in the queue.
    """
    ready = np.maximum(totals[..., FIELDS["ready"]], NEGLIGIBLE)
    wait = totals[..., FIELDS["waits"]] / ready
    wait_variance = np.maximum(totals[..., FIELDS["squared_waits"]] / ready - wait**2, 0)
    waiting = causes[..., Stage.NOT_BEGUN, Cause.MOBILISATION :].sum(axis=-1)
    queue_share = causes[..., Stage.NOT_BEGUN, Cause.QUEUE] / np.maximum(waiting, NEGLIGIBLE)
    paused = causes[..., Stage.PAUSED, :].sum(axis=-1) / ready
    variance = np.zeros((*ready.shape, len(Stage)))
    variance[..., Stage.NOT_BEGUN] = wait_variance
    variance[..., Stage.PAUSED] = paused * wait_variance / np.maximum(wait, NEGLIGIBLE) * (1 - queue_share)
    return variance


def _by_chance(layout: Layout, course: Course, values: Floats, stage_variance: Floats) -> Floats:
    """The covariance over (year, amount, amount). `values` is what a unit of each total adds to each amount."""
    slope = np.tensordot(_by_year(course.totals * elasticities_of(course.legs)), values, axes=2)
    yearly = _by_year(course.totals)[:, layout.is_fault]
    faults = np.maximum(yearly[:, :, FIELDS["ready"]], NEGLIGIBLE)
    own = np.einsum("ykf,kfa->yka", yearly, values[layout.is_fault])

    work = faults * (layout.farm.kinds["weight"] * layout.farm.kinds["hours"])[layout.is_fault]
    on_others = slope - own.sum(axis=1)
    # A stopped asset raises no fault. So where faults add less than their own amounts, it is in proportion to those.
    shares = np.where(on_others[:, None] > 0, _shares(work)[:, :, None], _shares(own))
    each = (own + shares * on_others[:, None]) / faults[:, :, None]

    own_variance = (stage_variance * values[:, : len(Stage), Amount.LOST] ** 2).sum(axis=-1)[:, layout.is_fault]
    own_hours = own[:, :, Amount.LOST] / faults
    variation = own_variance / np.maximum(own_hours**2, NEGLIGIBLE)
    in_time = np.zeros(each.shape)
    in_time[:, :, _TIMES] = each[:, :, _TIMES]
    covariance = np.einsum("yk,yka,ykb->yab", faults, each, each)
    return np.asarray(covariance + np.einsum("yk,yka,ykb->yab", faults * variation, in_time, in_time))


def _by_year(totals: Floats) -> Floats:
    return np.asarray(totals.reshape(-1, 12, *totals.shape[1:]).sum(axis=1))


def _shares(amounts: Floats) -> Floats:
    """Each kind's share, with kinds on the second axis."""
    return np.asarray(amounts / np.maximum(amounts.sum(axis=1, keepdims=True), NEGLIGIBLE))


def _mean_year(course: Course) -> Floats:
    """The totals of the life's mean year, over (year of the weather, month, kind, field)."""
    total = np.zeros((len(course.legs[0].sums.by_lane), 12, *course.totals.shape[1:]))
    for solved, uses in Counter(course.legs).items():
        first_month = solved.leg.dates.first_month
        total[:, first_month : first_month + LEG_MONTHS] += uses / (len(course.totals) // 12) * solved.sums.by_lane
    return total
