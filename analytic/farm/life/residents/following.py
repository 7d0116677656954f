"""With continuous dispatch, the fresh jobs that follow another on the same team within a window.

`sharing` gives out the teams' time, as a job wants only the share of a window that its visit lasts. A second use of the
closure, in which every job wants a whole team, tells how many have one at the opening. The rest of the time that fresh
jobs were given goes to jobs that start later. Their starts are spread evenly over the first part of the window: over
as much of it as one job takes if the teams have little to do, and over all of it if they are always busy.
"""

from typing import NamedTuple

from stormcalm.analytic.farm.life.residents import progress
from stormcalm.analytic.farm.life.residents.compiled import inlined
from stormcalm.analytic.farm.life.residents.crowding import fill
from stormcalm.analytic.farm.life.residents.packs import Pack, any_lane, only, where
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE, Kind, Line, Way, Window


class Starts(NamedTuple):
    """The fresh jobs that are begun in a window."""

    at_opening: Pack
    following: Pack
    reach: Pack
    """The share of the time for starting over which those that follow are spread."""
    teams: Pack
    """The teams' worth of time that they all take."""


@inlined
def teams_at_opening(line: Line, size: float, jobs: Pack, team_time: Pack, clustering: Pack) -> Pack:
    """How many of a kind's jobs have a team at the opening, if each takes this share of the teams."""
    has_jobs = jobs * size >= NEGLIGIBLE
    joined = only(has_jobs, line)
    joined.heads += size * jobs
    joined.head_squares += size * size * jobs
    joined.team_time += size * team_time
    variance = line.head_squares + clustering * line.heads**2
    taken = fill(where(has_jobs, line.heads, 0.0), line.head_squares / line.heads, variance).taken
    got = min(max(taken - line.heads_taken, 0.0), size * jobs)
    joined.heads_taken += got
    return where(has_jobs, got * (1 / size), jobs * (1 - line.heads_taken))


@inlined
def spread_starts(kind: Kind, way: Way, window: Window, line: Line, given: Starts, free: Pack, fresh: Pack) -> Starts:
    """Respread starts that were all given the opening, when only `free` of the `fresh` jobs have a team then."""
    is_spread = given.at_opening - free >= NEGLIGIBLE
    if not any_lane(is_spread):
        return given
    whole = given.teams / given.at_opening
    one_job = line.team_time / max(line.heads, NEGLIGIBLE)
    reach = 1 - (1 - min(line.team_time, 1.0)) * (1 - one_job)
    each, _ = teams_for_spread(kind, way, window, reach, whole)
    following = min((given.at_opening - free) * whole / max(each, NEGLIGIBLE), fresh - free)
    return Starts(
        where(is_spread, free, given.at_opening),
        where(is_spread, following, given.following),
        where(is_spread, reach, given.reach),
        where(is_spread, free * whole + following * each, given.teams),
    )


@inlined
def teams_for_spread(kind: Kind, way: Way, window: Window, reach: Pack, whole: Pack) -> tuple[Pack, Pack]:
    """The mean share of a team that a job wants if its start is spread, and its mean square.

    `whole` is the share that it wants if it has all the time that it needs.
    """
    least, most = hours_for_spread(way, window, reach)
    ending, partial_work = progress.outlook(kind, least, most)
    partial = min((way.setup + partial_work) / max(window.team_hours, NEGLIGIBLE), 1.0)
    return ending * whole + (1 - ending) * partial, ending * whole**2 + (1 - ending) * partial**2


@inlined
def hours_for_spread(way: Way, window: Window, reach: Pack) -> tuple[Pack, Pack]:
    """The least and the most time [h] for work that a job has if it starts within this share of the time for that."""
    most = max(window.hours - way.setup, 0.0)
    of_use = where(window.hours > 0, window.hours / (window.ends - window.opens), 0.0)
    least = most - reach * max(window.last_start - window.opens, 0.0) * of_use
    return max(least, 0.0), most
