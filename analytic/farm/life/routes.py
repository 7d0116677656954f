"""Which parts serve each kind of job, and how those that share a kind compete for it.

A waiting job goes to whichever vessel on its list is first ready for it. The approximation, where those belong to
different parts, is that each part takes a waiting job at a steady rate within a month, whatever the others do. That
rate is the jobs that it ends over the hours for which ready jobs wait in it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.life_months import MONTHS, month_hours, ratio
from stormcalm.analytic.farm.life.service import Cause, Doubt, Service
from stormcalm.analytic.farm.life.work import Answer
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.tasks import Option, Task
from stormcalm.inputs.farm.vessels import Hire
from stormcalm.inputs.numbers import Floats

_FASTEST_TAKING = 10.0  # [1/h], for a part in which jobs hardly wait


class Server(Enum):
    """The parts."""

    RESIDENTS = Hire.RESIDENT
    CHARTERS = Hire.CHARTERED
    BY_THE_JOB = Hire.BY_JOB


@dataclass(frozen=True)
class Route:
    """One kind of job in one part."""

    place: int
    """That of the kind in the plan."""
    options: tuple[Option, ...]
    is_first_choice: bool
    is_shared: bool
    """Whether another part serves it too."""


def routes_of(plan: Plan) -> dict[Server, list[Route]]:
    """The kinds of job of each part that has any."""
    routes: dict[Server, list[Route]] = {server: [] for server in Server}
    for place, kind in enumerate(plan.kinds):
        by_server = _options_by_server(plan, plan.tasks[kind.task])
        for rank, (server, options) in enumerate(by_server.items()):
            routes[server].append(Route(place, tuple(options), is_first_choice=rank == 0, is_shared=len(by_server) > 1))
    return {server: own for server, own in routes.items() if own}


def _options_by_server(plan: Plan, task: Task) -> dict[Server, list[Option]]:
    if task.tow:
        return {Server.CHARTERS: list(task.options)}
    by_server: dict[Server, list[Option]] = {}
    for option in task.options:
        by_server.setdefault(Server(plan.fleets[option.fleet].hire), []).append(option)
    return by_server or {Server.BY_THE_JOB: []}


def leaving_rate(route: Route, server: Server, answers: Mapping[Server, Answer], years: int) -> Floats:
    """The rate [1/h] at which the other parts take a waiting job of one kind, over months."""
    rate = np.zeros(MONTHS * years)
    for answer, stream in _others(route, server, answers):
        rate += rate_of_taking(answer.service, stream, years)
    return rate


def rate_of_taking(service: Service, stream: int, years: int) -> Floats:
    """The rate [1/h] at which a part or a fleet takes a ready job of one of its streams, over months."""
    waiting = service.jobs[stream, :, Stage.NOT_BEGUN, Cause.MOBILISATION :].sum(axis=-1)
    taken = service.done[stream] / month_hours(years)
    return ratio(taken, waiting + taken / _FASTEST_TAKING)


def share_taken(route: Route, server: Server, answers: Mapping[Server, Answer]) -> float:
    """The share of one kind's jobs that a part does, by the latest answers. It is 0 until the part has answered."""
    if (own := answers.get(server)) is None:
        return 0.0
    here = own.service.done[own.places == route.place].sum()
    elsewhere = sum(other.service.done[row].sum() for other, row in _others(route, server, answers))
    return float(ratio(here, here + elsewhere))


def doubts_about_sharing(
    plan: Plan, routes: Mapping[Server, list[Route]], answers: Mapping[Server, Answer], down: Floats
) -> Iterator[Doubt]:
    """`down` is the availability that each kind takes. The doubt is greatest if two parts share its jobs evenly."""
    by_task: dict[str, float] = {}
    for server, own in routes.items():
        for route in own:
            if route.is_shared and route.is_first_choice:
                share = share_taken(route, server, answers)
                name = plan.tasks[plan.kinds[route.place].task].name
                by_task[name] = by_task.get(name, 0.0) + share * (1 - share) * down[route.place]
    for name, size in by_task.items():
        reason = f"vessels that are hired in different ways share the jobs of category {name}"
        yield Doubt(reason, availability=size, is_direction_known=False)


def _others(route: Route, server: Server, answers: Mapping[Server, Answer]) -> Iterator[tuple[Answer, int]]:
    """The other parts' answers for the same kind, each with the place of its stream."""
    if route.is_shared:
        for other, answer in answers.items():
            if other is not server:
                yield from ((answer, int(stream)) for stream in np.flatnonzero(answer.places == route.place))
