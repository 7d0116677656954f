"""Where the approximations that join the parts may be poor. Each doubt has the size of what is left out."""

from collections.abc import Iterator

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.life_months import month_hours, ratio
from stormcalm.analytic.farm.life.loop import Loop
from stormcalm.analytic.farm.life.rates.warning_times import shares_out_of_the_queue
from stormcalm.analytic.farm.life.routes import Server, doubts_about_sharing
from stormcalm.analytic.farm.life.service import Cause, Doubt
from stormcalm.inputs.numbers import HOURS_PER_YEAR

_ERROR_IN_A_WAIT = 0.03
_ERROR_IN_A_BACKLOG = 0.15
"""The likely errors as shares of the wait for a charter, and of the part of it that full terms cause. Both are round
figures, from trials against the simulator."""


def doubts_of(loop: Loop) -> tuple[Doubt, ...]:
    """Those of the parts of a closed loop, and then its own."""
    return (
        *(doubt for answer in loop.answers.values() for doubt in answer.service.doubts),
        *doubts_about_sharing(loop.plan, loop.routes, loop.answers, loop.losses.down.mean(axis=1)),
        *_about_settling(loop),
        *_about_the_count_of_faults(loop),
        *_about_overlaps(loop),
        *_about_late_warnings(loop),
        *_about_campaigns_on_plant(loop),
        *_about_waits_for_charters(loop),
        *_about_plant_ordering_charters(loop),
    )


def _about_settling(loop: Loop) -> Iterator[Doubt]:
    """One more pass would change less than the last did, and either way."""
    if loop.down_before_last_pass is not None:
        change = abs((loop.losses.down - loop.down_before_last_pass).sum(axis=0).mean())
        yield Doubt("the backlog and the rates of failure drive each other", change, is_direction_known=False)


def _about_the_count_of_faults(loop: Loop) -> Iterator[Doubt]:
    """Every fault that running assets raise must end or stay open. A part that has too few has too little downtime."""
    plan, work = loop.plan, loop.work
    running_hours = loop.losses.able_to_fail * month_hours(loop.years)
    follow_warnings = {kind.becomes for kind in plan.kinds}
    for place, kind in enumerate(plan.kinds):
        if kind.output_lost == 1 and place not in follow_warnings:
            raised = plan.groups[kind.group].size * loop.rates[place] @ running_hours[kind.group]
            counted = work.done[place].sum() + work.open[place, -1]
            lacking = ratio(raised - counted, np.maximum(raised, counted)) * loop.losses.down[place].mean()
            # Any more stops would leave fewer assets to fail.
            error = lacking * loop.losses.running[kind.group].mean()
            reason = f"jobs of category {plan.tasks[kind.task].name} wait so long that the formula miscounts them"
            yield Doubt(reason, availability=float(error))


def _about_overlaps(loop: Loop) -> Iterator[Doubt]:
    """Stops that begin with the work are counted in pairs, which leaves out a term of the order of their cube."""
    for places, group in zip(loop.farm.kinds_on, loop.plan.groups, strict=True):
        later = places[loop.farm.stops[places, Stage.NOT_BEGUN] == 0]
        shares = np.einsum("kms,ks->km", loop.work.by_stage[later], loop.farm.stops[later]) / group.size
        in_all = np.minimum(shares.sum(axis=0), 1)
        in_threes = in_all * (in_all - shares.max(axis=0, initial=0)) ** 2 / 2
        size = np.mean(in_threes * ratio(loop.losses.down[later].sum(axis=0), in_all))
        yield Doubt(f"several jobs often keep one {group.name} stopped at once", float(size), is_direction_known=False)


def _about_late_warnings(loop: Loop) -> Iterator[Doubt]:
    """While such a job is out of the queue it orders no charter, and it may miss one."""
    plan = loop.plan
    out_of_the_queue = shares_out_of_the_queue(plan, loop.work)
    for place in np.flatnonzero(out_of_the_queue).tolist():
        task = plan.tasks[plan.kinds[place].task]
        charters = loop.answers[Server.CHARTERS]
        jobs = charters.service.done.sum(axis=1)
        calls_it = np.array([plan.tasks[plan.kinds[other].task].orders == task.orders for other in charters.places])
        share = out_of_the_queue[place] * ratio(jobs[charters.places == place].sum(), jobs[calls_it].sum())
        yearly_cost = charters.service.vessel_cost[:, task.orders].sum() / loop.years
        reason = f"warnings of category {task.name} often run out, and their failures then wait for parts"
        yield Doubt(reason, cost=float(share * yearly_cost), is_direction_known=False)


def _about_campaigns_on_plant(loop: Loop) -> Iterator[Doubt]:
    """Units are taken to be served at separate times, though a campaign with teams enough stops them all together."""
    plan = loop.plan
    for place, kind in enumerate(plan.kinds):
        group = plan.groups[kind.group]
        if kind.service is not None and kind.service.season is not None and group.behind is not None:
            each_stopped = np.mean(loop.work.by_stage[place] @ loop.farm.stops[place]) / group.size
            if_together = group.behind.mean() * each_stopped
            reason = f"a campaign may stop all the units of {group.name} together"
            yield Doubt(reason, availability=max(float(if_together - loop.losses.down[place].mean()), 0.0))


def _about_waits_for_charters(loop: Loop) -> Iterator[Doubt]:
    """The chain moves in steps of days, and knows only roughly how many jobs fit into a term.

    A job waits about half the time between two charters if each clears its queue. Any more is due to jobs that a term
    leaves behind, and that part magnifies an error in what fits.
    """
    if (charters := loop.answers.get(Server.CHARTERS)) is None:
        return
    plan, service = loop.plan, charters.service
    tasks = [plan.tasks[plan.kinds[place].task] for place in charters.places]
    terms = service.charters.sum(axis=0)
    orders = np.array([0.0 if task.orders is None else terms[task.orders] for task in tasks])
    gaps_waited = service.wait_hours * orders / (loop.years * HOURS_PER_YEAR)
    left_behind = ratio(np.maximum(gaps_waited - 0.5, 0), gaps_waited)

    jobs = service.jobs.sum(axis=1)
    waiting = ratio(jobs[:, Stage.NOT_BEGUN, Cause.MOBILISATION :].sum(axis=1), jobs.sum(axis=(1, 2)))
    down = waiting * loop.losses.down[charters.places].mean(axis=1)
    # An error in the pace of work matters only for the jobs that get done.
    done = service.done.sum(axis=1)
    share_done = ratio(done, done + loop.work.open[charters.places, -1])
    errors = down * share_done * (_ERROR_IN_A_WAIT + _ERROR_IN_A_BACKLOG * left_behind)
    reason = f"jobs of category {tasks[errors.argmax()].name} wait long for their vessel"
    yield Doubt(reason, availability=float(errors.sum()), is_direction_known=False)


def _about_plant_ordering_charters(loop: Loop) -> Iterator[Doubt]:
    """The loss that can order a charter is taken as gamma distributed, but plant takes nothing or a great deal.

    So every order that an outage of plant could place is in doubt, up to half of all the orders.
    """
    plan = loop.plan
    is_outage = [plan.groups[kind.group].behind is not None and kind.output_lost > 0 for kind in plan.kinds]
    outages = loop.work.done[is_outage].sum()
    if not outages or (charters := loop.answers.get(Server.CHARTERS)) is None:
        return
    for place, fleet in enumerate(plan.fleets):
        if fleet.charter is not None and fleet.charter.when_down is not None and fleet.charter.threshold != 1:
            share = min(float(ratio(outages, charters.service.charters[:, place].sum())), 0.5)
            yearly_cost = float(charters.service.vessel_cost[:, place].sum()) / loop.years
            yield Doubt(f"outages of plant can order {fleet.name}", cost=share * yearly_cost, is_direction_known=False)
