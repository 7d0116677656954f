"""One kind's turn: the teams that it wants, and the jobs that get them.

Three sorts of job can be served: those that have begun, those that are fresh as the window opens, and with continuous
dispatch those that come late, while it is open. A late job that finds a team within the step is taken to find it at
once.
"""

from typing import NamedTuple

from stormcalm.analytic.farm.life.residents import following, holding, progress, sharing, visits
from stormcalm.analytic.farm.life.residents.compiled import inlined
from stormcalm.analytic.farm.life.residents.following import Starts
from stormcalm.analytic.farm.life.residents.packs import Mask, Pack, any_lane, in_all_lanes, only, where
from stormcalm.analytic.farm.life.residents.progress import Wants
from stormcalm.analytic.farm.life.residents.sharing import Claim
from stormcalm.analytic.farm.life.residents.tables import (
    NEGLIGIBLE,
    Backlog,
    Desk,
    Farm,
    Kind,
    Lane,
    Step,
    Tally,
    Turn,
    Way,
    Window,
)


class _NewJobs(NamedTuple):
    """The jobs that could be begun in a window."""

    can_begin: Mask
    """Whether the window takes any."""
    fresh: Pack
    late: Pack
    fresh_share: Pack
    """The share of a team that one fresh job wants."""
    late_teams: Pack
    """The teams that the late ones want."""
    teams: Pack
    """The teams that all of them want."""
    squares: Pack
    """As in `Claim`."""


@inlined
def serve(farm: Farm, lane: Lane, desk: Desk, step: Step, number: int, lanes: Mask) -> None:
    """Send teams to the jobs of the kind in this place, in these lanes."""
    kind = farm.kinds[number]
    backlog = only(lanes, lane.backlogs[number])
    turn = desk.turns[number]
    tally = only(lanes, desk.tallies[number])
    line = only(lanes, desk.lines[kind.line])

    # What it wants, judged on its first choice of vessel.
    way = farm.ways[desk.choices[number, 0]]
    window = desk.windows[way.access]
    begun_window = visits.window_for_begun(desk, kind, way)
    begun = progress.teams_for_begun(kind, backlog, lane.begun[number], way, begun_window)
    new = _new_jobs(kind, backlog, turn, way, window)
    blocked = holding.take_turn(kind, backlog, line, turn)
    only(line.last_kind <= number, line).clustering = turn.clustering
    line.last_kind = max(line.last_kind, number)
    teams = where(lanes, begun.teams + new.teams, 0.0)
    claim = Claim(teams, begun.squares + new.squares, line.clustering, holding.room_left(line))

    # What it gets.
    grant = sharing.share_out(farm, desk, step, number, claim)
    least_begun = _share_kept(farm, kind, backlog, turn, grant.size * begun.teams)
    begun_share, new_share = sharing.begun_and_fresh_shares(grant, begun.teams, new.teams, least_begun)
    new_share = where(new.can_begin, min(new_share, holding.most_begun(line, turn, blocked)), 0.0)
    begun_at_once = new_share * new.fresh
    starts = Starts(begun_at_once, in_all_lanes(0.0), in_all_lanes(1.0), begun_at_once * new.fresh_share)
    if farm.is_continuous:
        team_time = begun.teams + new.fresh * new.fresh_share
        jobs = where(lanes, backlog.begun + new.fresh, 0.0)
        at_opening = following.teams_at_opening(line, grant.size, jobs, team_time, line.clustering)
        free = max(at_opening - begun_share * backlog.begun, 0.0) * (1 - blocked)
        free = where(lanes & (turn.late_hours > 0), free, begun_at_once)
        starts = following.spread_starts(kind, way, window, line, starts, free, new.fresh)

    # What comes of it.
    tally.holds_last = grant.holds_last
    tally.late_share = new_share
    tally.elasticity = grant.elasticity
    tally.steadiness = grant.steadiness
    _note_teams(kind, tally, begun, begun_share, new.teams, starts.teams + new_share * new.late_teams)
    granted = grant.share * claim.teams
    sharing.give_back(desk, step.pools, where(granted > NEGLIGIBLE, tally.teams_used / granted, 1.0))
    tally.paused_queue = (1 - begun_share) * backlog.begun * turn.calm_hours
    _take_from_fresh(backlog, turn, tally, starts)
    visits.make_visits(farm, lane, desk, step, number, lanes, begun_share, starts, new_share * new.late)
    backlog.full = grant.full
    backlog.served = tally.teams_used
    backlog.in_hand = tally.served - tally.finished


@inlined
def _new_jobs(kind: Kind, backlog: Backlog, turn: Turn, way: Way, window: Window) -> _NewJobs:
    can_begin = turn.has_window & (window.last_start >= window.opens)
    share = progress.team_share(window, in_all_lanes(way.setup + kind.hours + way.way_back))
    fresh = where(can_begin, backlog.fresh, 0.0)
    late = turn.rate * turn.late_hours
    late_share = late_square = in_all_lanes(0.0)
    if any_lane(late > 0):
        late_share, late_square = following.teams_for_spread(kind, way, window, in_all_lanes(1.0), share)
    teams = fresh * share + late * late_share
    squares = fresh * share**2 + late * late_square
    return _NewJobs(can_begin, fresh, late, share, late * late_share, teams, squares)


@inlined
def _note_teams(kind: Kind, tally: Tally, begun: Wants, begun_share: Pack, new_wanted: Pack, new_used: Pack) -> None:
    """Note the teams that were wanted and used, and the work that their jobs had left."""
    tally.teams_wanted = begun.teams + new_wanted
    tally.teams_used = begun_share * begun.teams + new_used
    tally.left_of_wanted = begun.work_left + new_wanted * kind.hours
    tally.left_of_used = begun_share * begun.work_left + new_used * kind.hours


@inlined
def _share_kept(farm: Farm, kind: Kind, backlog: Backlog, turn: Turn, pool_share: Pack) -> Pack:
    """The share of a kind's begun jobs that keep their teams, given the share of the pool that they all want."""
    if kind.is_unbroken:
        return in_all_lanes(1.0)
    if farm.finishes_first:
        return 1 / max(pool_share, 1.0)
    return where(turn.keeps_teams & (backlog.begun > NEGLIGIBLE), min(backlog.in_hand / backlog.begun, 1.0), 0.0)


@inlined
def _take_from_fresh(backlog: Backlog, turn: Turn, tally: Tally, starts: Starts) -> None:
    """Remove the jobs that are begun, and book the time for which fresh jobs queue in the calm."""
    left_waiting = max(backlog.fresh - starts.at_opening - starts.following, 0.0)
    until_followed = starts.following * starts.reach * turn.late_hours / 2
    late_waiting = (1 - tally.late_share) * turn.rate * turn.late_hours
    tally.fresh += until_followed
    tally.fresh_queue = (left_waiting + late_waiting / 2) * turn.calm_hours + until_followed
    stays = where(backlog.fresh > NEGLIGIBLE, left_waiting / backlog.fresh, 1 - tally.late_share)
    backlog.fresh = left_waiting
    backlog.stayers *= stays
    backlog.stayers_age *= stays
