"""The work that jobs have left, and what a window does to it.

A fresh job has all of its work left, exactly. Begun jobs are held on `NODES` evenly spaced amounts of work left. A job
that falls between two nodes is shared between them so that no work is gained or lost. For the test of whether it ends,
a node stands for the half-spacing on each side of it, so that results do not jump as a node passes a window's length.
The lowest node is a job with next to nothing left, which still needs a visit.
"""

import math
from typing import NamedTuple

from stormcalm.analytic.farm.life.residents.compiled import Records, inlined
from stormcalm.analytic.farm.life.residents.packs import Mask, Pack, any_lane, in_all_lanes, only, where
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE, NODES, Backlog, Kind, Way, Window


class Wants(NamedTuple):
    """Sums over some jobs of the share of a team that each wants."""

    teams: Pack
    squares: Pack
    """Of its square."""
    work_left: Pack
    """Of it times the job's work left [h]."""


class Effort(NamedTuple):
    """What the teams did for some jobs. Work is in hours."""

    served: Pack
    finished: Pack
    finishing_work: Pack
    """The work done on the jobs that ended."""
    other_work: Pack
    overlap: Pack
    """The sum over jobs of the work left times the work done."""
    squares: Pack
    """The sum over jobs of the square of the work done."""


@inlined
def setup_of_begun(way: Way, window: Window) -> Pack:
    """The time [h] that a begun job loses in a window. A team that keeps its job loses none."""
    return where(window.is_carried_on, 0.0, way.setup)


@inlined
def team_share(window: Window, hours: Pack) -> Pack:
    """The share of one team that a visit of these hours takes in a window.

    A team that comes free too late for another visit is idle until the window ends. The visit may lie anywhere in it.
    """
    spare = window.team_hours - hours
    too_late = min(window.least_visit, spare)
    return where(spare > 0, (2 * spare * hours + too_late * too_late) / (2 * spare * window.team_hours), 1.0)


@inlined
def teams_for_begun(kind: Kind, backlog: Backlog, begun: Records, way: Way, window: Window) -> Wants:
    """What a kind's begun jobs want of a window."""
    teams = squares = backlog.begun
    work_left = backlog.begun_hours
    overhead = setup_of_begun(way, window) + way.way_back
    spacing = kind.hours / (NODES - 1)
    for node in range(NODES):
        if not any_lane(overhead + node * spacing < window.team_hours):
            break
        share = team_share(window, overhead + node * spacing)
        teams -= begun[node].jobs * (1 - share)
        squares -= begun[node].jobs * (1 - share * share)
        work_left -= begun[node].jobs * (1 - share) * node * spacing
    return Wants(max(teams, 0.0), max(squares, 0.0), work_left)


@inlined
def work_on_begun(kind: Kind, begun: Records, share: Pack, hours: Pack, after: Records) -> Effort:
    """Give a share of the begun jobs these hours of work, and add those that do not end to `after`."""
    spacing = kind.hours / (NODES - 1)
    shift = min(hours * (1 / spacing), NODES)

    # Nodes up to `last` end, all or in part. In the unit of the spacing, node `n` has `n` left.
    last = min(math.floor(shift + 0.5), NODES - 1)
    goes_on = where(last > 0, max(last - shift + 0.5, 0.0), 0.0)
    finished = finishing_work = squares = at_last = moved = moved_nodes = in_all_lanes(0.0)
    for node in range(NODES):
        jobs = share * begun[node].jobs
        ending = where(last > node, jobs, 0.0)
        finished += ending
        finishing_work += ending * node
        squares += ending * (node * node)
        at_last += where(last == node, jobs, 0.0)
        moving = where(last < node, jobs, 0.0)
        moved += moving
        moved_nodes += moving * node
        after[node].moving = moving
        after[node].shift_share = _nearness(shift, node)
    for node in range(NODES):
        after[node].jobs += _moving_to(after, node)

    unfinished = at_last * goes_on
    after[0].jobs += unfinished * (1 - goes_on / 2)
    after[1].jobs += unfinished * goes_on / 2
    done = last - goes_on / 2
    ending = at_last - unfinished
    squares += ending * last * last
    return Effort(
        finished + at_last + moved,
        finished + ending,
        (finishing_work + ending * last) * spacing,
        (unfinished * done + moved * shift) * spacing,
        (squares + unfinished * done * last + moved_nodes * shift) * (spacing * spacing),
        (squares + unfinished * done * done + moved * shift * shift) * (spacing * spacing),
    )


@inlined
def _moving_to(after: Records, node: int) -> Pack:
    jobs = 0.0
    for down in range(NODES - node):
        jobs += after[node + down].moving * after[down].shift_share
    return jobs


@inlined
def work_on_fresh(kind: Kind, jobs: Pack, least: Pack, most: Pack, after: Records) -> Effort:
    """Begin jobs whose time for work [h] is spread evenly from least to most, and add the unfinished to `after`."""
    ending, partial = outlook(kind, least, most)
    finished = jobs * ending
    unfinished = jobs - finished
    position = (NODES - 1) - partial * ((NODES - 1) / kind.hours)
    for node in range(NODES):
        after[node].jobs += unfinished * _nearness(position, node)
    finishing_work = finished * kind.hours
    other_work = unfinished * partial
    return Effort(
        jobs,
        finished,
        finishing_work,
        other_work,
        (finishing_work + other_work) * kind.hours,
        finishing_work * kind.hours + other_work * partial,
    )


@inlined
def outlook(kind: Kind, least: Pack, most: Pack) -> tuple[Pack, Pack]:
    """The share of such fresh jobs that end, and the mean work [h] done on the others."""
    all_end = kind.hours <= least + NEGLIGIBLE
    ending = where(kind.hours < most, (most - kind.hours) / (most - least), 0.0)
    return where(all_end, 1.0, ending), where(all_end, 0.0, (least + min(most, kind.hours)) / 2)


@inlined
def _nearness(position: Pack, node: int) -> Pack:
    """The share that a node gets of what falls at a position between nodes."""
    return max(1 - abs(position - node), 0.0)


@inlined
def keep(kind: Kind, backlog: Backlog, begun: Records, after: Records, lanes: Mask) -> None:
    """Make `after` the begun jobs of these lanes, and note their sums."""
    spacing = kind.hours / (NODES - 1)
    count = left = squares = 0.0
    for node in range(NODES):
        jobs = after[node].jobs
        only(lanes, begun[node]).jobs = jobs
        count += jobs
        left += jobs * node
        squares += jobs * (node * node)
    backlog = only(lanes, backlog)
    backlog.begun = count
    backlog.begun_hours = left * spacing
    backlog.begun_squares = squares * spacing * spacing
