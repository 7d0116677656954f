"""The visits that one kind of job gets in one step, on each of its vessels, and the hours that they take."""

from stormcalm.analytic.farm.life.residents import progress
from stormcalm.analytic.farm.life.residents.compiled import Records, inlined
from stormcalm.analytic.farm.life.residents.following import Starts, hours_for_spread
from stormcalm.analytic.farm.life.residents.packs import Mask, Pack, any_lane, in_all_lanes, only, where
from stormcalm.analytic.farm.life.residents.progress import Effort
from stormcalm.analytic.farm.life.residents.tables import NODES, Desk, Farm, Kind, Lane, Step, Tally, Turn, Way, Window


@inlined
def window_for_begun(desk: Desk, kind: Kind, way: Way) -> Window:
    """An unbroken job that has begun goes on through every hour."""
    window: Window = desk.windows[-1 if kind.is_unbroken else way.access]
    return window


@inlined
def make_visits(
    farm: Farm,
    lane: Lane,
    desk: Desk,
    step: Step,
    number: int,
    lanes: Mask,
    begun_share: Pack,
    starts: Starts,
    late: Pack,
) -> None:
    """Work on a share of a kind's begun jobs, on the fresh ones that start, and on this many late ones."""
    kind = farm.kinds[number]
    begun = lane.begun[number]
    turn = desk.turns[number]
    tally = only(lanes, desk.tallies[number])
    for node in range(NODES):
        desk.after[node].jobs = begun[node].jobs * (1 - begun_share)
    for choice in range(turn.choices):
        share = desk.way_shares[choice].share
        way = farm.ways[desk.choices[number, choice]]
        served_before = tally.served
        team_hours_before = tally.in_work + tally.fresh_travel + tally.paused_travel

        _go_on(kind, begun, share * begun_share, way, window_for_begun(desk, kind, way), step, tally, desk.after)
        if any_lane(turn.has_window):
            _begin(kind, starts, late, share, way, desk.windows[way.access], step, turn, tally, desk.after)

        visits = only(lanes, lane.visits[step.month, desk.choices[number, choice]])
        visits.made += tally.served - served_before
        visits.team_hours += tally.in_work + tally.fresh_travel + tally.paused_travel - team_hours_before
    progress.keep(kind, lane.backlogs[number], begun, desk.after, lanes)


@inlined
def _go_on(
    kind: Kind, begun: Records, share: Pack, way: Way, window: Window, step: Step, tally: Tally, after: Records
) -> None:
    """Visit a share of the begun jobs. The tally has them as paused all through the step, until they are."""
    setup = progress.setup_of_begun(way, window)
    effort = progress.work_on_begun(kind, begun, share, max(window.hours - setup, 0.0), after)
    tally.paused -= effort.served * (step.hours - window.opens - setup)
    tally.paused_travel += effort.served * (window.sailing_out + setup)
    _book(tally, window, effort, step)


@inlined
def _begin(
    kind: Kind,
    starts: Starts,
    late: Pack,
    share: Pack,
    way: Way,
    window: Window,
    step: Step,
    turn: Turn,
    tally: Tally,
    after: Records,
) -> None:
    """Visit a share of the jobs that are begun in this step."""
    at_opening = share * starts.at_opening
    whole_window = max(window.hours - way.setup, 0.0)
    _book(tally, window, progress.work_on_fresh(kind, at_opening, whole_window, whole_window, after), step)
    if any_lane(starts.following > 0):
        least, most = hours_for_spread(way, window, starts.reach)
        _book(tally, window, progress.work_on_fresh(kind, share * starts.following, least, most, after), step)
    if any_lane(late > 0):
        least, most = hours_for_spread(way, window, in_all_lanes(1.0))
        _book(tally, window, progress.work_on_fresh(kind, share * late, least, most, after), step)
    setup_hours = (at_opening + share * (starts.following + late)) * way.setup
    tally.fresh += setup_hours + at_opening * (window.opens - turn.opens)
    tally.fresh_travel += setup_hours + at_opening * window.sailing_out


@inlined
def _book(tally: Tally, window: Window, effort: Effort, step: Step) -> None:
    """Book the hours of visits, from their first work until their jobs end or the step does."""
    work = effort.finishing_work + effort.other_work
    unfinished = effort.served - effort.finished
    gaps = where(window.hours > 0, (window.ends - window.opens) / window.hours - 1, 0.0)
    tally.in_work += work
    tally.paused += work * gaps + unfinished * (step.hours - window.ends)
    tally.paused_travel += unfinished * window.sailing_back
    tally.work_by_power += work * window.power
    tally.unfinished_work += effort.other_work
    tally.unfinished_by_power += effort.other_work * window.power
    tally.served += effort.served
    tally.finished += effort.finished
    tally.overlap += effort.overlap
    tally.squares += effort.squares
