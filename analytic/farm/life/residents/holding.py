"""The wait for teams that cannot be called off a less urgent job.

A team keeps its job while a calm goes on, on an unbroken trip, and whenever begun jobs go first. A kind then has only
the room that such teams of later kinds leave on average, which is what limits a long queue.

A lone job fares worse than that, as later kinds take whatever room there is. With some chance `b` they have filled it,
which is the chance of a full pool at the last dispatch times their share of the busy teams. As in Cobham's formula, the
job then waits for the first team to come free. If that takes `T` steps on average, serving at most the share
`1 / (1 + b T)` in each step gives it the right mean wait.
"""

from stormcalm.analytic.farm.life.residents.compiled import inlined
from stormcalm.analytic.farm.life.residents.packs import Pack, only, where
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE, Backlog, Kind, Line, Turn

_LEAST_ROOM = 0.01  # keeps a pool in being when vessels have left, so that the teams of later kinds more than fill it


@inlined
def count_teams(kind: Kind, backlog: Backlog, line: Line, turn: Turn) -> None:
    """Add to its line the teams that a kind had at its last dispatch."""
    line.busy += kind.size * backlog.served
    line.teams += backlog.served
    line.held_hours += backlog.served * kind.held_hours
    keeping = only(turn.keeps_teams, line)
    keeping.kept += kind.size * backlog.in_hand
    keeping.kept_time += _time_kept(kind, backlog, turn)
    keeping.full = max(line.full, backlog.full)


@inlined
def _time_kept(kind: Kind, backlog: Backlog, turn: Turn) -> Pack:
    """The share of the teams' time that a kind's jobs in hand will take. Those that end, end halfway on average."""
    ending = where(turn.late_hours == 0, 0.0, min(turn.hours / kind.held_hours, 1.0))
    return kind.size * backlog.in_hand * (1 - ending / 2)


@inlined
def take_turn(kind: Kind, backlog: Backlog, line: Line, turn: Turn) -> Pack:
    """Take a kind out of those that are yet to be dispatched, and return its chance `b`."""
    keeping = only(turn.keeps_teams, line)
    keeping.kept -= kind.size * backlog.in_hand
    keeping.kept_time -= _time_kept(kind, backlog, turn)
    return where(line.kept < NEGLIGIBLE, 0.0, line.full * line.kept / max(line.busy, line.kept))


@inlined
def room_left(line: Line) -> Pack:
    """The share of the teams' time that later kinds leave to the kind whose turn it is."""
    return min(max(1 - line.kept_time, _LEAST_ROOM), 1.0)


@inlined
def most_begun(line: Line, turn: Turn, blocked: Pack) -> Pack:
    """The greatest share of a kind's fresh jobs that get a team within its window, given its chance `b`."""
    # Jobs are of fixed length and at any stage, so the first of c teams is free after 1 / (c + 1) of that length.
    teams = line.teams / line.busy
    steps_until_free = line.held_hours / (line.teams * (teams + 1) * turn.hours)
    return where((blocked == 0) | (line.busy < NEGLIGIBLE), 1.0, 1 / (1 + blocked * steps_until_free))
