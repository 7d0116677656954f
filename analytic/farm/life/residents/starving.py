"""Teams so large that smaller ones keep them from their places.

The recursion gives a job whatever share of a team the jobs ahead leave. That is fair while two of its teams would fit
the crew, as `teams` allows for the gaps. But a team of over half the crew goes only when nearly all the smaller teams
ahead of it are idle at once, which no mean can tell. So such a kind is worked out a second time, with whole teams.

The open jobs ahead are taken as Poisson counts with the means that the recursion found for each month, so that the
people they want are compound Poisson. That gives the chance `q` that they leave room for the team. If the kind needs a
team for the share `b` of the calms, its jobs stay open `1 / (q - b)` times as long as they would with no queue, as in
a single queue that is served for the share `q` of the time. If `q` is no more than `b`, the kind starves.
With `finish_first`, the begun jobs of later kinds are ahead of it too.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stormcalm.analytic.farm.life.demand import Stream
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.inputs.numbers import Floats

_PARTS_OF_A_PLACE = 10  # fractional teams are measured in these


class LargeTeam(NamedTuple):
    """A kind of job whose team takes over half of the places that it can use."""

    kind: int
    """Its place in the order in which jobs go."""
    finds_room: float
    """The chance `q`."""


def large_teams(plan: Plan, streams: Sequence[Stream], ready: Floats, begun: Floats) -> Iterator[LargeTeam]:
    """The kinds of job with such a team.

    Parameters
    ----------
    plan : Plan
        The farm.
    streams : sequence of Stream
        In the order in which jobs go.
    ready, begun : arrays over (month, kind)
        The mean number of open jobs that have their parts, and of those that have been begun.
    """
    people = np.array([stream.task.people for stream in streams])
    fleets = [{option.fleet for option in stream.options} for stream in streams]
    for kind, own_fleets in enumerate(fleets):
        vessels = (plan.fleets[place] for place in own_fleets)
        seats = sum(fleet.count * fleet.seats for fleet in vessels if fleet.count)
        places = min(seats, plan.technicians)
        if not places / 2 < people[kind] <= places:
            continue
        is_rival = people < people[kind]
        if seats < plan.technicians:
            is_rival &= [not own_fleets.isdisjoint(others) for others in fleets]
        if not is_rival.any():
            continue
        is_ahead = np.arange(people.size) < kind
        jobs = np.where(is_ahead, ready, begun if plan.finishes_first else 0.0)
        chances = chance_of_at_most(places - people[kind], people[is_rival], jobs[:, is_rival])
        yield LargeTeam(kind, float(chances.mean()))


def chance_of_at_most(places: float, people: Floats, jobs: Floats) -> Floats:
    """The chance that Poisson numbers of teams take no more than some places, by Panjer's recursion.

    Parameters
    ----------
    places : float
        Seats or technicians.
    people : array over kinds
        The size of each team.
    jobs : array over (month, kind)
        The mean number of each kind's teams.

    Returns
    -------
    array over months
    """
    sizes = np.maximum(np.rint(people * _PARTS_OF_A_PLACE).astype(int), 1)
    unit = np.gcd.reduce(sizes, initial=_PARTS_OF_A_PLACE)
    sizes //= unit
    most = round(places * _PARTS_OF_A_PLACE) // unit
    chances = np.zeros((len(jobs), most + 1))
    chances[:, 0] = np.exp(-jobs.sum(axis=1))
    for taken in range(1, most + 1):
        fits = sizes <= taken
        chances[:, taken] = (jobs[:, fits] * chances[:, taken - sizes[fits]]) @ sizes[fits] / taken
    return np.asarray(chances.sum(axis=1))
