"""Carries a fleet's chain through the life. A year that begins as one like it did is not solved again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stormcalm.analytic.farm.life.charters.alike_years import members_of, sets_of_years
from stormcalm.analytic.farm.life.charters.chain import tables
from stormcalm.analytic.farm.life.charters.chain.tables import (
    Backlogs,
    Books,
    Calendar,
    Chain,
    Lattice,
    Scratch,
    State,
    Terms,
)
from stormcalm.inputs.numbers import Floats

SAME_STATE = 3e-3
"""The sum of the differences within which two distributions count as the same, and that share of the jobs that wait."""
ROUGHLY = 20.0
"""The factor on that, and on the differences between alike years, if results serve only to thin other rates."""
_SAME_PAST = 0.1  # of a year's standard deviation; it bears only on the covariance between years
_LONGEST_CYCLE = 6  # [yr] a state is looked for among so many of the alike years that were solved last
_RATES = ("rate", "falls_due", "leaving", "ordering", "in_service")  # the fields of a calendar that are pooled


@dataclass(frozen=True)
class LifeBooks:
    """The fields of `Books`, with steps as the last axis, and the covariance of the amounts that the chain earns."""

    jobs: Floats
    """Over (tally, kind, step)."""
    charters: Floats
    overstay_days: Floats
    of_year: Floats
    """Over (year, amount, amount)."""
    of_life: Floats


class _Year(NamedTuple):
    start: State
    books: Books
    end: State


def carry_through_life(
    terms: Terms, lattice: Lattice, calendar: Calendar, most_jobs: int, looseness: float
) -> LifeBooks:
    """From a new farm.

    Parameters
    ----------
    terms, lattice : Terms, Lattice
    calendar : Calendar
        Of the whole life, and one more term.
    most_jobs : int
        The most calling jobs that can wait.
    looseness : float
        1, or `ROUGHLY`.
    """
    # Numba takes a good part of a second to load, which a farm with no charter need not wait for.
    from stormcalm.analytic.farm.life.charters.chain.cycle import carry_through_year

    steps, kinds = calendar.rate.shape
    steps_seen = terms.steps_in_year + terms.steps_in_term
    state, scratch = _empty(terms, lattice, most_jobs + terms.teams + 2)
    state.free.chance[0, 0, 0] = 1
    state.free.reach[0] = 1
    start = _copy(state)
    years: list[_Year] = []
    set_of_year, calendars = _alike_calendars(terms, calendar, looseness)
    solved: list[list[_Year]] = [[] for _ in calendars]
    followed_by: dict[tuple[int, int], _Year] = {}
    life = _empty_books(steps, kinds)
    for number, alike in enumerate(set_of_year):
        key = id(start), alike
        year = followed_by.get(key)  # a state that has been met before needs no comparing
        if year is None:
            latest = reversed(solved[alike][-_LONGEST_CYCLE:])
            year = next((year for year in latest if _is_same_state(year, start, looseness * SAME_STATE)), None)
        if year is None:
            books = _empty_books(steps_seen, kinds)
            _restore(state, start)
            carry_through_year(Chain(terms, lattice, calendars[alike], books, scratch), state)
            year = _Year(start, books, _turn_year(_copy(state), books, terms.layers))
            solved[alike].append(year)
        followed_by[key] = year
        seen = slice(number * terms.steps_in_year, number * terms.steps_in_year + steps_seen)
        years.append(year)
        start = year.end
        life.jobs[seen] += year.books.jobs
        life.charters[seen] += year.books.charters
        life.overstay_days[seen] += year.books.overstay_days

    moments = np.array([year.books.moments for year in years])
    means = moments[:, tables.MEAN]
    of_year = moments[:, tables.SQUARE : tables.WITH_EARLIER] - means[:, :, None] * means[:, None, :]
    between_years = moments[:, tables.WITH_EARLIER :].sum(axis=0)
    in_life = slice(steps - terms.steps_in_term)
    return LifeBooks(
        jobs=np.ascontiguousarray(life.jobs[in_life].transpose(1, 2, 0)),
        charters=life.charters[in_life],
        overstay_days=life.overstay_days[in_life],
        of_year=of_year,
        of_life=of_year.sum(axis=0) + between_years + between_years.T,
    )


def _alike_calendars(terms: Terms, life: Calendar, looseness: float) -> tuple[list[int], list[Calendar]]:
    """The set of alike years to which each belongs, and the calendar of each set."""
    firsts = np.arange(0, life.month.size - terms.steps_in_term, terms.steps_in_year)
    seen = firsts[:, None] + np.arange(terms.steps_in_year + terms.steps_in_term)  # over (year, step)
    by_year = {name: getattr(life, name).take(seen, axis=0) for name in _RATES}
    in_use = [table.reshape(firsts.size, -1) for name, table in by_year.items() if getattr(life, name).any()]
    dates = np.column_stack([life.closes, life.is_booked]).take(seen, axis=0)
    set_of_year = sets_of_years(np.hstack(in_use or [np.zeros(seen.shape)]), list(map(bytes, dates)), looseness)
    calendars = []
    for members in members_of(set_of_year):
        of_first = Calendar._make(table.take(seen[members[0]], axis=0) for table in life)
        means = {name: table[members].sum(axis=0) / len(members) for name, table in by_year.items()}
        calendars.append(of_first._replace(**means))
    return set_of_year, calendars


def _empty_books(steps: int, kinds: int) -> Books:
    return Books(
        jobs=np.zeros((steps, tables.TALLIES, kinds)),
        charters=np.zeros(steps),
        overstay_days=np.zeros(steps),
        moments=np.zeros((tables.MOMENTS, tables.AMOUNTS)),
    )


def _empty(terms: Terms, lattice: Lattice, rows: int) -> tuple[State, Scratch]:
    _, kinds, epochs, overstays = lattice.overstay.shape
    overstays += 1  # for the rest of the term

    def backlogs(count: int, slots: int) -> Backlogs:
        chance = np.zeros((count, rows, slots * terms.layers))
        return Backlogs(chance, np.zeros((count, 2, kinds)), np.zeros((count, 1), dtype=np.int64))

    state = State(
        free=backlogs(1, 1),
        coming=backlogs(int(terms.steps_to_mobilise) + 2, 1),
        going=backlogs(terms.steps_in_term + 1, overstays),
    )
    scratch = Scratch(
        passing=backlogs(3, 1),
        term=backlogs(1, epochs + overstays - 1),
        choosing=np.zeros((rows, terms.layers)),
        sent=np.zeros((rows, terms.layers)),
        idle=np.zeros((rows, terms.layers)),
        free=np.zeros((rows, terms.layers)),
        busy=np.zeros((rows, terms.layers)),
        by_number=np.zeros((2, rows)),
        raised=np.zeros(kinds),
        taken=np.zeros(kinds),
        onward=np.zeros(kinds),
        by_slot=np.zeros(epochs + overstays - 1),
        amounts=np.zeros(tables.AMOUNTS),
        sums=np.zeros(tables.ALL_LAYERS),
    )
    return state, scratch


def _copy(state: State) -> State:
    """Without the rows that are not in use."""
    return State(
        *(Backlogs(each.chance[:, : each.reach.max()].copy(), each.jobs.copy(), each.reach.copy()) for each in state)
    )


def _restore(state: State, copy: State) -> None:
    for target, source in zip(state, copy, strict=True):
        target.chance[:, : target.reach.max()] = 0
        target.chance[:, : source.chance.shape[1]] = source.chance
        target.jobs[:] = source.jobs
        target.reach[:] = source.reach


def _turn_year(state: State, books: Books, layers: int) -> State:
    """Add this year's amounts, less their mean, to those of the earlier years, in place."""
    if layers == tables.ALL_LAYERS:
        for backlogs in state:
            by_layer = backlogs.chance.reshape(-1, layers)
            this_year = by_layer[:, tables.THIS_YEAR : tables.EARLIER_YEARS]
            by_layer[:, tables.EARLIER_YEARS :] += this_year - by_layer[:, :1] * books.moments[tables.MEAN]
            this_year[:] = 0
    return state


def _is_same_state(year: _Year, state: State, tolerance: float) -> bool:
    """The earlier years' layers are judged beside the spread of the year's own amounts."""
    layers = state.free.chance.shape[2]
    differences = np.zeros(layers)
    for one, other in zip(year.start, state, strict=True):
        rows = min(one.chance.shape[1], other.chance.shape[1])
        differences += np.abs(one.chance[:, :rows] - other.chance[:, :rows]).reshape(-1, layers).sum(axis=0)
    if differences[0] > tolerance:
        return False
    before, now = (sum(each.jobs[:, tables.NUMBER].sum(axis=0) for each in whole) for whole in (year.start, state))
    if np.abs(now - before).sum() > tolerance * np.sum(now):
        return False
    if layers == 1:
        return True
    means = year.books.moments[tables.MEAN]
    variances = np.diagonal(year.books.moments[tables.SQUARE :]) - means**2
    spread = np.sqrt(np.maximum(variances, 0)) + tolerance * np.abs(means)
    return bool((differences[tables.EARLIER_YEARS :] <= _SAME_PAST * spread).all())
