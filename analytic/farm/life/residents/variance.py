"""The chance scatter of the work that stands ahead of each kind of job, its own included.

Let `V` be that work. If jobs were independent, its variance would be `P`, the sum of the squares of each job's work.
The excess over `P` is carried from step to step. It is read as a common factor on all the jobs, with the relative
variance `k = excess / V^2`, which is what `crowding` needs.

A step takes away the work done, `D`, so the variance changes by `-2 Cov(V, D) + Var(D)`. With `l` and `d` for a job's
work left and work done, and with the elasticity `e` and steadiness `s` of `crowding.Fill`,

    Cov(V, D) = e (sum of l d + k V D)        Var(D) = s (sum of d^2 times the share served + k D^2)

while `P` falls by the sum of `2 l d - d^2`. Any job that wants a team keeps the teams busy, so in the covariance `l` is
raised from its mean over the jobs served to its mean over all of those.

Ample teams leave `k` as it is, and swamped teams leave the variance as it is. For one team in steady weather, the
balance of these terms is the Pollaczek-Khinchine formula, whatever the closure.

New faults add alike to the variance and to `P`, and service by the calendar adds only to `P`. A large backlog stops
assets from failing, which draws `V` back towards its mean.
"""

from stormcalm.analytic.farm.life.residents.compiled import inlined
from stormcalm.analytic.farm.life.residents.packs import only, where
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE, Backlog, Kind, Line, Tally, Turn


@inlined
def join_line(kind: Kind, backlog: Backlog, line: Line, turn: Turn) -> None:
    """Add a kind's work to its line as its window opens, and note in its turn what that makes of `V`, `P` and `k`."""
    fresh = backlog.fresh + turn.rate * turn.late_hours
    line.work += kind.weight * (backlog.begun_hours + fresh * kind.hours)
    line.work_squares += kind.weight**2 * (backlog.begun_squares + fresh * kind.hours**2)
    line.dropped += kind.weight * backlog.dropped * kind.hours
    backlog.dropped = 0.0
    turn.work = line.work
    turn.work_squares = line.work_squares
    has_work = line.work >= NEGLIGIBLE
    per_work = where(has_work, 1 / line.work, 0.0)
    only(line.dropped > 0, backlog).excess *= (line.work / (line.work + line.dropped)) ** 2
    backlog.excess = where(has_work, max(backlog.excess - line.regular_squares, -line.work_squares), 0.0)
    turn.clustering = backlog.excess * per_work**2
    turn.drawn_back = min((line.barred + line.coming * line.stopped_share) * per_work, 1.0)


@inlined
def carry_excess(kind: Kind, backlog: Backlog, line: Line, turn: Turn, tally: Tally) -> None:
    """Add the work that was done for a kind to its line, and carry its excess variance through the step."""
    line.done += kind.weight * tally.in_work
    line.overlap += kind.weight**2 * tally.overlap
    line.done_squares += kind.weight**2 * tally.squares
    line.teams_wanted += kind.size * tally.teams_wanted
    line.teams_used += kind.size * tally.teams_used
    line.left_of_wanted += kind.size * kind.weight * tally.left_of_wanted
    line.left_of_used += kind.size * kind.weight * tally.left_of_used
    line.elasticity = where(turn.is_dispatched, tally.elasticity, line.elasticity)
    line.steadiness = where(turn.is_dispatched, tally.steadiness, line.steadiness)

    share_served = line.teams_used / line.teams_wanted
    more_left = (line.left_of_wanted * share_served - line.left_of_used) / line.teams_used
    overlap = line.overlap + more_left * line.done
    covariance = line.elasticity * (overlap + turn.clustering * turn.work * line.done)
    done_variance = line.steadiness * (share_served * line.done_squares + turn.clustering * line.done**2)
    change = where(line.teams_used > NEGLIGIBLE, done_variance - 2 * covariance, 0.0)
    variance = turn.work_squares + backlog.excess + change
    independent = turn.work_squares - 2 * line.overlap + line.done_squares
    backlog.excess = max(variance, 0.0) * (1 - turn.drawn_back) ** 2 - independent
