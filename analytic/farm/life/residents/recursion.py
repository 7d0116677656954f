"""The lanes of weather, step by step and a pack at a time.

In each step, every kind of job gains its new jobs and waits for its window. The kinds then take their turns at the
teams. What is left of each waits until the step ends, and its hours are booked.
"""

from collections.abc import Callable

from stormcalm.analytic.farm.life.residents import arrivals, books, dispatch, holding, turns, variance
from stormcalm.analytic.farm.life.residents.compiled import Records, entry_point, inlined, source_fingerprint
from stormcalm.analytic.farm.life.residents.pack_code import with_packs
from stormcalm.analytic.farm.life.residents.packs import WIDTH, any_lane, in_all_lanes, only, others
from stormcalm.analytic.farm.life.residents.tables import Calendar, Desk, Farm, Given, Lane, Step, Window
from stormcalm.inputs.numbers import Ints

_WINDOW_FIELDS = len(Window.__annotations__)


def _compile() -> Callable[[Farm, Calendar, Lane, Desk, Ints], int]:
    # Numba takes its machine code from disk until this file changes, or a value that the function closes over.
    sources = source_fingerprint()

    def follow_lanes(farm: Farm, calendar: Calendar, lanes: Lane, desk: Desk, years: Ints) -> int:
        """Carry lanes through the calendar's days, each in its year of the weather.

        The tables of `lanes` have the packs as a further first axis, and `years` is over (pack, lane).
        """
        _follow_packs(farm, calendar, with_packs(lanes), with_packs(desk), years)
        return sources

    return entry_point(follow_lanes)


@inlined
def _follow_packs(farm: Farm, calendar: Calendar, lanes: Lane, desk: Desk, years: Ints) -> None:
    steps_a_day = len(farm.step_hours)
    for row in range(len(years)):
        lane = Lane(
            lanes.backlogs[row],
            lanes.begun[row],
            lanes.totals[row],
            lanes.causes[row],
            lanes.visits[row],
            lanes.paces[row],
        )
        for day in range(len(calendar.months)):
            for part, hours in enumerate(farm.step_hours):
                _fetch_windows(farm, desk, years[row], (calendar.first_day + day) * steps_a_day + part)
                step = Step(hours, calendar.months[day], calendar.there[day], 0, 0)
                _take_step(farm, lane, desk, step, calendar.given[day], part == 0)


@inlined
def _fetch_windows(farm: Farm, desk: Desk, years: Ints, step_of_year: int) -> None:
    """Put each lane's windows on the desk, from its own year."""
    for place in range(WIDTH):
        number = 365 * len(farm.step_hours) * years[place] + step_of_year
        for access in range(len(desk.windows)):
            for field in range(_WINDOW_FIELDS):
                desk.window_cells[access, field, place] = farm.window_cells[access, number, field]


@inlined
def _take_step(farm: Farm, lane: Lane, desk: Desk, step: Step, given: Records, is_new_day: bool) -> None:
    for place in range(len(desk.scratch)):
        desk.scratch[place] = 0.0
    arrivals.count_stopped(farm, lane, desk)
    for number in range(len(farm.kinds)):
        _until_window(farm, lane, desk, step, number, given[number], is_new_day)
    waiting = desk.turns[0].is_dispatched
    for turn in desk.turns:
        waiting |= turn.is_dispatched
    while any_lane(waiting):
        arranged = turns.arrange(farm, desk, step, waiting)
        for number in desk.order:
            lanes = desk.rounds[0].lanes & desk.turns[number].is_dispatched
            if desk.turns[number].choices and any_lane(lanes):
                dispatch.serve(farm, lane, desk, arranged, number, lanes)
        waiting &= others(desk.rounds[0].lanes)
    for number in range(len(farm.kinds)):
        _until_end(farm, lane, desk, step, number, given[number])


@inlined
def _until_window(farm: Farm, lane: Lane, desk: Desk, step: Step, number: int, given: Given, is_new_day: bool) -> None:
    kind = farm.kinds[number]
    backlog = lane.backlogs[number]
    totals = lane.totals[step.month, number]
    line = desk.lines[kind.line]
    turn = desk.turns[number]
    tally = desk.tallies[number]

    turns.offer(farm, desk, step, kind, backlog, given, turn)
    if kind.is_campaign:
        if is_new_day:
            arrivals.follow_campaign(kind, given, backlog, line, totals)
        ready, tally.awaiting_parts = in_all_lanes(0.0), backlog.awaiting_parts * step.hours
    else:
        if kind.period > 0:
            raised = arrivals.raise_service(kind, given, backlog, line, totals, step.hours)
        else:
            rate = given.rate * lane.paces[0].faults
            raised = arrivals.raise_faults(kind, rate, backlog, desk.groups[kind.group], line, step.hours)
        ready, tally.awaiting_parts = arrivals.make_ready(kind, backlog, raised, step.hours)
    totals.ready += ready
    turn.rate = ready / step.hours

    tally.paused = backlog.begun * step.hours
    arrivals.wait(backlog, tally, totals, turn.opens, turn.rate, given.leaving)
    variance.join_line(kind, backlog, line, turn)
    holding.count_teams(kind, backlog, only(turn.is_dispatched, line), turn)


@inlined
def _until_end(farm: Farm, lane: Lane, desk: Desk, step: Step, number: int, given: Given) -> None:
    kind = farm.kinds[number]
    backlog = lane.backlogs[number]
    totals = lane.totals[step.month, number]
    turn = desk.turns[number]
    tally = desk.tallies[number]

    variance.carry_excess(kind, backlog, desk.lines[kind.line], turn, tally)
    if any_lane(turn.late_hours > 0):
        arrivals.wait(backlog, tally, totals, turn.late_hours, turn.rate * (1 - tally.late_share), given.leaving)
    arrivals.wait(backlog, tally, totals, step.hours - turn.opens - turn.late_hours, turn.rate, given.leaving)
    books.book_stages(tally, totals, desk.windows[-1].power)
    books.book_causes(tally, turn, step, lane.causes[step.month, number])
    books.note_open_jobs(kind, backlog, tally, step, farm.longest_step)


follow_lanes = _compile()
