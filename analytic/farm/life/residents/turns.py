"""Which vessels each kind of job can take in a step, and in which order the kinds take their turns.

A job takes whichever vessel sets out first, and of those that set out together, the first on its list. With daily
dispatch the same holds between kinds: one whose calm begins later finds the teams already given out, whatever its
priority. With continuous dispatch teams come free all the time, so kinds go by priority.

The lanes of a pack may differ in those orders. So they are dispatched in rounds: the first lane that is left settles
each question, and those that would answer it otherwise drop out until a later round.
"""

from stormcalm.analytic.farm.life.residents import sharing
from stormcalm.analytic.farm.life.residents.compiled import inlined
from stormcalm.analytic.farm.life.residents.packs import Mask, any_lane, holds_in_first, only, others
from stormcalm.analytic.farm.life.residents.tables import (
    NEGLIGIBLE,
    Backlog,
    Desk,
    Farm,
    Given,
    Kind,
    Round,
    Step,
    Turn,
)


@inlined
def offer(farm: Farm, desk: Desk, step: Step, kind: Kind, backlog: Backlog, given: Given, turn: Turn) -> None:
    """Fill in a kind's turn from the window that sets out first. A kind that is between campaigns needs none."""
    can_have_jobs = not kind.is_campaign or given.made_ready > 0
    needs_window = (backlog.fresh + backlog.begun >= NEGLIGIBLE) | can_have_jobs
    turn.has_window = turn.keeps_teams = False
    turn.sets_out = turn.opens = turn.hours = step.hours
    turn.late_hours = turn.calm_hours = 0.0
    turn.shift_hours = -1.0
    for way_number in range(kind.first_way, kind.first_way + kind.ways):
        way = farm.ways[way_number]
        if not step.there & (1 << way.fleet):
            continue
        window = desk.windows[way.access]
        turn.shift_hours = max(turn.shift_hours, window.shift_hours)
        turn.calm_hours = max(turn.calm_hours, window.calm_hours)
        is_sooner = others(turn.has_window) | (window.sets_out < turn.sets_out)
        first = only(needs_window & (window.hours > 0) & is_sooner, turn)
        first.has_window = True
        first.sets_out = window.sets_out
        first.hours = window.hours
        first.opens = min(max(window.opens, 0.0), step.hours)
        first.late_hours = max(window.last_start - window.opens, 0.0)
        first.keeps_teams = window.is_carried_on | farm.finishes_first
    turn.is_dispatched = turn.has_window
    if kind.is_unbroken:
        # Jobs that are under way hold their teams, even when no other could begin.
        turn.is_dispatched |= backlog.begun > NEGLIGIBLE
        turn.keeps_teams = turn.is_dispatched


@inlined
def arrange(farm: Farm, desk: Desk, step: Step, waiting: Mask) -> Step:
    """Begin a round among these lanes: order the ways and kinds, and open the pools. Returns the step with those."""
    desk.rounds[0].lanes = waiting
    pools = at_sea = 0
    for number in range(len(farm.kinds)):
        _list_choices(farm, desk, step, number)
        fleets = 0
        for choice in range(desk.turns[number].choices):
            fleets |= 1 << farm.ways[desk.choices[number, choice]].fleet
            pools = sharing.open_pool(desk, pools, fleets)
        at_sea |= fleets
        _take_place(farm, desk, number)
    if farm.technicians_can_bind and at_sea:
        pools = sharing.open_pool(desk, pools, at_sea)
    return Step(step.hours, step.month, step.there, at_sea, pools)


@inlined
def _agree(this_round: Round, condition: Mask) -> bool:
    """Whether a condition holds in the round's first lane. The lanes that differ leave the round."""
    holds = holds_in_first(this_round.lanes, condition)
    this_round.lanes &= condition if holds else others(condition)
    return holds


@inlined
def _list_choices(farm: Farm, desk: Desk, step: Step, number: int) -> None:
    """List a kind's ways that have a window, by when they set out. Jobs under way without one keep all their ways."""
    kind = farm.kinds[number]
    turn = desk.turns[number]
    choices = desk.choices[number]
    this_round = desk.rounds[0]
    has_one_pool = farm.fleet_teams.shape[1] == 1 and kind.ways <= 1  # so lanes need not agree on who uses it
    if has_one_pool or not _agree(this_round, turn.has_window):
        is_dispatched = any_lane(turn.is_dispatched) if has_one_pool else _agree(this_round, turn.is_dispatched)
        turn.choices = kind.ways if is_dispatched else 0
        for choice in range(turn.choices):
            choices[choice] = kind.first_way + choice
        return
    turn.choices = 0
    for way_number in range(kind.first_way, kind.first_way + kind.ways):
        way = farm.ways[way_number]
        window = desk.windows[way.access]
        if not step.there & (1 << way.fleet) or not _agree(this_round, window.hours > 0):
            continue
        place = turn.choices
        while place and _agree(
            this_round, desk.windows[farm.ways[choices[place - 1]].access].sets_out > window.sets_out
        ):
            choices[place] = choices[place - 1]
            place -= 1
        choices[place] = way_number
        turn.choices += 1


@inlined
def _take_place(farm: Farm, desk: Desk, number: int) -> None:
    """Put a kind into the order of turns, which already has all that go before it by priority."""
    place = number
    if not farm.is_continuous:
        latest = desk.turns[number].sets_out + NEGLIGIBLE
        while place and _agree(desk.rounds[0], desk.turns[desk.order[place - 1]].sets_out > latest):
            desk.order[place] = desk.order[place - 1]
            place -= 1
    desk.order[place] = number
