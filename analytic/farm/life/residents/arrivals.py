"""How jobs arise, become ready, wait and are dropped.

An asset raises a fault only while it runs and holds no such job, and those two are taken as independent. A lead time
is taken as exponential, which has the right mean and only blurs the seasons. A campaign's lead time is kept as it is.

Service without a season goes from asset to asset, oldest first. So a new job meets the last one on its asset only once
the backlog has grown to all the jobs raised in one period. The backlog is taken as normal for that test.
"""

import math

from stormcalm.analytic.farm.life.residents.compiled import inlined
from stormcalm.analytic.farm.life.residents.packs import Pack, in_all_lanes, where
from stormcalm.analytic.farm.life.residents.tables import (
    NEGLIGIBLE,
    Backlog,
    Desk,
    Farm,
    Given,
    Group,
    Kind,
    Lane,
    Line,
    Tally,
    Totals,
)

_SLOW_LEAVING = 1e-5  # the chance of leaving in one spell, below which it is taken to first order


@inlined
def count_stopped(farm: Farm, lane: Lane, desk: Desk) -> None:
    """Sum up the assets that were recently stopped, by group."""
    for group in desk.groups:
        group.failed = 0.0
        group.not_visited = 1.0
    for number in range(len(farm.kinds)):
        kind = farm.kinds[number]
        stopped = min(lane.backlogs[number].stopped / kind.assets, 1.0)
        if kind.stops_when_fresh:
            desk.groups[kind.group].failed += stopped
        else:
            desk.groups[kind.group].not_visited *= 1 - stopped


@inlined
def follow_campaign(kind: Kind, given: Given, backlog: Backlog, line: Line, totals: Totals) -> None:
    """What the calendar does to a campaign as a day begins."""
    if given.season_is_over:
        totals.skipped += backlog.fresh + backlog.awaiting_parts
        backlog.dropped += backlog.fresh
        backlog.fresh = backlog.awaiting_parts = backlog.stayers = backlog.stayers_age = 0.0
    if given.falls_due:
        still_open = min(backlog.awaiting_parts + backlog.fresh + backlog.begun, kind.assets)
        totals.skipped += still_open
        backlog.awaiting_parts += kind.assets - still_open
    if given.made_ready:
        ready = given.made_ready * backlog.awaiting_parts
        backlog.awaiting_parts -= ready
        backlog.fresh += ready
        backlog.stayers += ready
        totals.ready += ready
        line.regular_squares += ready * (kind.weight * kind.hours) ** 2


@inlined
def raise_faults(kind: Kind, rate: Pack, backlog: Backlog, group: Group, line: Line, hours: float) -> Pack:
    """The jobs that faults raise in a step of these hours, at this rate [1/h] on a running asset."""
    coming = rate * kind.assets * hours
    stopped = backlog.stopped / kind.assets
    running = max(1 - group.failed, 0.0) * group.not_visited
    holding = 0.0
    if not kind.stops_when_fresh:
        # Of the assets that this kind does not stop, the share that hold one of its jobs.
        holding = min((backlog.open - backlog.stopped) / max(kind.assets - backlog.stopped, NEGLIGIBLE), 1.0)
    work = coming * kind.weight * kind.hours
    line.coming += work
    line.barred += work * holding
    line.stopped_share += stopped
    raised = min(coming * running * (1 - holding), _room(kind, backlog))
    # An asset raises one at most, so their number is binomial, and steadier than a Poisson one.
    line.regular_squares += (raised * kind.weight * kind.hours) ** 2 / kind.assets
    return raised


@inlined
def raise_service(kind: Kind, given: Given, backlog: Backlog, line: Line, totals: Totals, hours: float) -> Pack:
    """The jobs that service without a season raises in a step of these hours. The others that fall due are skipped."""
    due = given.rate * kind.assets * hours
    job_work = kind.weight * kind.hours
    variance = backlog.open + backlog.excess / job_work**2
    spread = math.sqrt(2 * max(variance, 1.0))
    has_lapped = math.erfc((backlog.admitted - backlog.open) / spread) / 2
    raised = min(due * (1 - has_lapped * min(backlog.open / kind.assets, 1.0)), _room(kind, backlog))
    totals.skipped += due - raised
    backlog.admitted += (raised * kind.period / hours - backlog.admitted) * min(hours / kind.period, 1.0)
    # A regular stream with a mean of n < 1/2 jobs has the variance n - n^2, and with more it gains none.
    line.regular_squares += raised * job_work**2 * min(2 * backlog.open, 1.0)
    return raised


@inlined
def _room(kind: Kind, backlog: Backlog) -> Pack:
    return max(kind.assets - backlog.awaiting_parts - backlog.fresh - backlog.begun, 0.0)


@inlined
def make_ready(kind: Kind, backlog: Backlog, raised: Pack, hours: float) -> tuple[Pack, Pack]:
    """The jobs that become ready in a step of these hours, and the job-hours spent awaiting parts."""
    if kind.lead_hours == 0:
        return raised, in_all_lanes(0.0)
    through = -math.expm1(-hours / kind.lead_hours)
    ready = backlog.awaiting_parts * through + raised * (1 - through * kind.lead_hours / hours)
    backlog.awaiting_parts += raised - ready
    return ready, ready * kind.lead_hours


@inlined
def wait(backlog: Backlog, tally: Tally, totals: Totals, hours: Pack, rate: Pack, leaving: float) -> None:
    """Let the fresh jobs wait for these hours, while more join them and some leave, at these rates [1/h]."""
    joining = rate * hours
    job_hours = (backlog.fresh + joining / 2) * hours
    if leaving > 0:
        stay = -math.expm1(-leaving * hours) / leaving
        exactly = backlog.fresh * stay + rate * (hours - stay) / leaving
        job_hours = where(leaving * hours < _SLOW_LEAVING, job_hours, exactly)
    left = leaving * job_hours
    backlog.fresh += joining - left
    backlog.dropped += left
    totals.left += left
    tally.fresh += job_hours

    # A job that waits for a time T adds T to the integral of the number waiting, and T^2 / 2 to that of their ages.
    waits = (backlog.stayers + joining / 2) * hours
    totals.waits += waits
    totals.squared_waits += (2 * backlog.stayers_age + (backlog.stayers + joining / 3) * hours) * hours
    backlog.stayers_age += waits
    backlog.stayers += joining
