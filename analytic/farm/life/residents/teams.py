"""How many teams of each kind fit into a number of seats, or can be made from the technicians.

Teams do not split, so some places stay empty when a kind of job is turned away. If the jobs ahead hold `U` of `C`
places, teams of `p` leave `(C - U) mod p`, whose chances we find with the jobs ahead as Poisson. The rest is the kind's
room. That is exact when all teams are of one size.

Smaller teams of later kinds may fit into that gap. It is then lost only to the kind itself, and only while that is
queueing, so it is counted in proportion to the load of that kind and those ahead. What is counted is offered to the
smaller teams.
"""

import math
from typing import NamedTuple

import numpy as np

from stormcalm.inputs.numbers import Bools, Floats, Ints

_PARTS_OF_A_PLACE = 100  # fractional teams are measured in these


class Fit(NamedTuple):
    """How teams fit into some places."""

    teams: Floats
    """The mean number of each kind's teams that they are worth: 0 if a team is too large, and else at least 1."""
    in_gaps: Floats
    """The mean number of one kind's teams that fit the gap where another's run out, over (that one, the other)."""


def fit_teams(places: float, people: Floats, at_work: Floats, is_campaign: Bools) -> Fit:
    """How the teams of each kind fit into some places.

    Parameters
    ----------
    places : float
        Seats or technicians. It may be infinite.
    people : array over kinds
        The size of each team, in the order in which jobs go.
    at_work : array over kinds
        The usual number of each kind's teams on these places.
    is_campaign : array over kinds
        Whether its jobs all come at once, so that it queues however light its load over the year.
    """
    in_gaps = np.zeros((people.size, people.size))
    if math.isinf(places):
        return Fit(np.full(people.size, np.inf), in_gaps)
    sizes = np.maximum(np.round(people * _PARTS_OF_A_PLACE).astype(int), 1)
    unit = np.gcd.reduce(sizes)
    sizes //= unit
    room = round(places * _PARTS_OF_A_PLACE) // unit
    at_work = np.where(sizes <= room, at_work, 0.0)
    loads = np.where(is_campaign, 1.0, np.minimum(np.cumsum(at_work * sizes) / max(room, 1), 1))
    if (sizes == 1).all():
        return Fit(np.full(people.size, float(room)), in_gaps)  # teams of one size leave no gap
    teams = np.zeros(people.size)
    for kind in np.flatnonzero(sizes <= room):
        size = sizes[kind]
        chances = _chances_of_remainders(size, sizes[:kind], at_work[:kind])
        empty = (room - np.arange(size)) % size
        smallest_later = sizes[kind:][at_work[kind:] > 0].min(initial=size)
        unused = empty % smallest_later
        teams[kind] = max((room - chances @ (unused + loads[kind] * (empty - unused))) / size, 1.0)
        in_gaps[kind:, kind] = loads[kind] * (empty // sizes[kind:, None]) @ chances
    return Fit(teams, in_gaps)


def _chances_of_remainders(size: int, sizes_ahead: Ints, teams_ahead: Floats) -> Floats:
    """The chance of each value of `U mod size`, from the generating function of `U` at the roots of unity."""
    if not (sizes_ahead % size).any():
        return np.where(np.arange(size) == 0, 1.0, 0.0)
    roots = np.exp(-2j * np.pi * np.outer(np.arange(size), sizes_ahead) / size)
    return np.fft.ifft(np.exp((roots - 1) @ teams_ahead)).real
