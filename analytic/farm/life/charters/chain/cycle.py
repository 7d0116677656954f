"""A year of ordering, mobilising, serving and going, step by step.

The steps are a calendar, and hardly limit the accuracy: a time that is no whole number of steps is split between the
two nearest so as to keep its mean, and jobs arise for just as long as the calendar moves on.
"""

from collections.abc import Callable
from math import ceil, expm1

from stormcalm.analytic.farm.life.charters.chain.backlog import (
    NOTHING,
    add_row,
    arise,
    birth_and_death,
    has_dates,
    match_kinds,
    move,
    move_kinds,
    one_of,
    raise_kinds,
    scale_row,
    totals,
    trim,
    turn_calendar,
    wait,
)
from stormcalm.analytic.farm.life.charters.chain.compiled import compiled, entry_point, source_fingerprint
from stormcalm.analytic.farm.life.charters.chain.rewards import earn_once
from stormcalm.analytic.farm.life.charters.chain.tables import NUMBER, WAITED_FOR_SHIP, Backlog, Backlogs, Chain, State
from stormcalm.analytic.farm.life.charters.chain.term import serve_term
from stormcalm.fits.machine_code import by_address

_ROOM_FOR_BIRTHS = 14  # times its mean, and a few more: a geometric number is hardly ever beyond that
_LONGEST_PART_HOURS = 72.0  # the variance of the time to an order is too great, as a share, by the jobs in a part
_NOW, _AT_START, _AT_END = range(3)  # the places in `Scratch.passing`


@compiled
def _step(chain: Chain, state: State, step: int) -> None:
    terms = chain.terms
    free = one_of(state.free, 0)
    due = one_of(state.coming, 0)
    overstaying = one_of(state.going, 0)
    passing = one_of(chain.scratch.passing, _NOW)

    if has_dates(chain, step):
        turn_calendar(chain, free, 0, step)
        turn_calendar(chain, overstaying, 0, step)
        for steps in range(len(state.coming.reach)):
            turn_calendar(chain, one_of(state.coming, steps), 0, step)
    _release(chain, overstaying, free)
    if chain.calendar.is_booked[step]:
        move(chain, free, due, 1.0)

    _order(chain, free, step)
    _mobilise(chain, one_of(chain.scratch.passing, _AT_START), state.coming)

    mass, _ = totals(chain, due, 0, 0)
    if mass * chain.calendar.in_service[step] > NOTHING:
        move(chain, due, passing, chain.calendar.in_service[step])
        serve_term(chain, passing, step, one_of(state.going, terms.steps_in_term))

    earn_once(chain, overstaying.chance, overstaying.reach[0], terms.overstay_amounts, terms.step_hours)
    _pass_step(chain, overstaying, step)
    for steps in range(len(state.coming.reach)):
        _pass_step(chain, one_of(state.coming, steps), step)
    for steps in range(1, len(state.coming.reach)):
        move(chain, one_of(state.coming, steps), one_of(state.coming, steps - 1), 1.0)
    for steps in range(1, len(state.going.reach)):
        move(chain, one_of(state.going, steps), one_of(state.going, steps - 1), 1.0)
    _mobilise(chain, one_of(chain.scratch.passing, _AT_END), state.coming)


@compiled
def _pass_step(chain: Chain, backlog: Backlog, step: int) -> None:
    """A step in which no job can begin."""
    mass, _ = totals(chain, backlog, 0, 0)
    if mass < NOTHING:
        return
    hours = chain.terms.step_hours
    wait(chain, backlog, 0, 0, step, hours / 2, WAITED_FOR_SHIP)
    arise(chain, backlog, 0, 0, step, hours, mass)
    wait(chain, backlog, 0, 0, step, hours / 2, WAITED_FOR_SHIP)


@compiled
def _release(chain: Chain, overstaying: Backlog, free: Backlog) -> None:
    """Free the fleets whose last ship goes now, and bring the others a step nearer to that."""
    layers = chain.terms.layers
    mass, calling = totals(chain, overstaying, 0, 0)
    freed = freed_jobs = 0.0
    for number in range(overstaying.reach[0]):
        row = overstaying.chance[number]
        freed += row[0]
        freed_jobs += number * row[0]
        add_row(free.chance[number], row[:layers], 1.0)
        for column in range(len(row) - layers):
            row[column] = row[column + layers]
        row[len(row) - layers :] = 0.0
    free.reach[0] = max(free.reach[0], overstaying.reach[0])
    move_kinds(chain, overstaying, free, _share(freed, mass), _share(freed_jobs, calling))
    trim(chain, overstaying, 0)


@compiled
def _share(part: float, whole: float) -> float:
    return min(part / whole, 1.0) if whole > 0 else 1.0


@compiled
def _order(chain: Chain, free: Backlog, step: int) -> None:
    """A step with the fleet free, from which states are ordered at its start and at its end.

    Jobs arise and leave, and the order is placed, as a birth and death process with killing. The step is cut into
    parts, each of which is given an exponential length of mean h. The mean time y(n) with n jobs then solves one
    tridiagonal system. Of it, y(n) / h stays free and takes that part's time, and y(n) times the rate of ordering is
    ordered and takes none. This keeps the mean time to an order, and the jobs at it, exact.
    """
    ordering = chain.calendar.ordering[step]
    if ordering[-1] == 0:
        _pass_step(chain, free, step)
        return
    parts = ceil(chain.terms.step_hours / _LONGEST_PART_HOURS)
    hours = chain.terms.step_hours / parts
    placed = one_of(chain.scratch.passing, _NOW)
    for part in range(parts):
        mass, _ = totals(chain, free, 0, 0)
        if mass < NOTHING:
            return
        _solve_for_times(chain, free, step, hours, _with_no_calling_job(chain, free, step, mass), placed)
        still_free, waiting = totals(chain, free, 0, 0)
        _, calling = totals(chain, placed, 0, 0)
        raise_kinds(chain, free, step, hours * still_free / mass, mass)
        match_kinds(chain, free, waiting + calling)
        move_kinds(chain, free, placed, 1 - _share(still_free, mass), _share(calling, waiting + calling))
        wait(chain, free, 0, 0, step, hours, WAITED_FOR_SHIP)
        move(chain, placed, one_of(chain.scratch.passing, _AT_END), part / parts)
        move(chain, placed, one_of(chain.scratch.passing, _AT_START), 1.0)


@compiled
def _with_no_calling_job(chain: Chain, free: Backlog, step: int, mass: float) -> float:
    """The rate [1/h] of ordering then. It takes a loss elsewhere, and a bystander that waits for this very fleet."""
    waiting = 0.0
    for kind in range(len(chain.terms.rank)):
        if chain.terms.awaits_fleet[kind] and not chain.terms.is_calling[kind]:
            waiting += free.jobs[NUMBER, kind] / mass
    return float(chain.calendar.ordering[step, 0]) * -expm1(-waiting)


@compiled
def _mobilise(chain: Chain, ordered: Backlog, coming: Backlogs) -> None:
    whole_steps = int(chain.terms.steps_to_mobilise)
    move(chain, ordered, one_of(coming, whole_steps + 1), chain.terms.steps_to_mobilise - whole_steps)
    move(chain, ordered, one_of(coming, whole_steps), 1.0)


@compiled
def _solve_for_times(chain: Chain, free: Backlog, step: int, hours: float, if_none: float, placed: Backlog) -> None:
    """Find each y(n) by Thomas's algorithm, and share the states between `free` and `placed`."""
    ordering = chain.calendar.ordering[step]
    births, blocked, deaths = birth_and_death(chain, free, step)
    reach = min(free.reach[0] + 4 + int(_ROOM_FOR_BIRTHS * births * hours), len(free.chance))
    from_above, rates = chain.scratch.by_number[0], chain.scratch.by_number[1]
    rising = 0.0
    for number in range(reach):
        rising_into = rising
        rising = max(births - blocked * number, 0.0) if number < reach - 1 else 0.0
        rates[number] = ordering[min(number, len(ordering) - 1)] if number > 0 else if_none
        pivot = 1 / hours + rising + deaths * number + rates[number]
        if number > 0:
            pivot -= rising_into * from_above[number - 1]
            add_row(free.chance[number], free.chance[number - 1], rising_into)
        scale_row(free.chance[number], 1 / pivot)
        from_above[number] = deaths * (number + 1) / pivot
    for number in range(reach - 2, -1, -1):
        add_row(free.chance[number], free.chance[number + 1], from_above[number])
    for number in range(reach):
        add_row(placed.chance[number], free.chance[number], rates[number])
        scale_row(free.chance[number], 1 / hours)
    free.reach[0] = placed.reach[0] = reach
    trim(chain, free, 0)
    trim(chain, placed, 0)


def _keyed_to(fingerprint: int) -> Callable[[Chain, State], int]:
    """Numba compiles afresh when a value that a function closes over has changed."""

    def carry_through_year(chain: Chain, state: State) -> int:
        pointer = by_address(chain)
        for step in range(chain.terms.steps_in_year):
            _step(pointer, state, step)
        return fingerprint

    return entry_point(carry_through_year)


carry_through_year = _keyed_to(source_fingerprint())
"""Carry a `State` through the year of a `Chain`'s calendar, in place, and add what happens to its books."""
