"""The rows of the tables that the recursion reads and writes. Each class only declares the fields of a record.

Times are in hours, and those within a step count from its start. A set of fleets is an integer with one bit for each.
"Fresh" jobs are ready and not begun. Numbers of jobs are means over chance, given the weather so far.
A `Pack` or a `Mask` has a value for each of the lanes that are followed together.
"""

from typing import NamedTuple

from stormcalm.analytic.farm.life.residents.compiled import Records
from stormcalm.analytic.farm.life.residents.packs import Mask, Pack
from stormcalm.inputs.numbers import Floats, Ints

NODES = 11
"""The points on which the work left of begun jobs is held, from none to the whole job. It is a balance with speed:
they blur the work of a long job by about a tenth, and do not change its mean."""
NEGLIGIBLE = 1e-9
"""An amount below this counts as none, as rounding would swamp any share of it."""


class Kind:
    """One stream of jobs. The table is in the order in which jobs go."""

    line: int
    """Kinds that compete for teams, directly or through others, have the same line."""
    group: int
    assets: float
    hours: float
    """The work of one job."""
    weight: float
    """The share of its line's teams that an hour of that work holds for an hour."""
    size: float
    """The share of its line's teams that one job holds."""
    held_hours: float
    """The working time for which one job holds a team."""
    lead_hours: float
    period: float
    """For service without a season, the time from one job to the next on an asset. Else 0."""
    first_way: int
    ways: int
    fleets: int
    """The set of fleets on its list."""
    technician_teams: float
    """The number of its teams that the technicians can make."""
    people: float
    fits_gaps: bool
    """Whether any of its `Farm.gap_teams` is above 0."""
    is_campaign: bool
    is_unbroken: bool
    stops_when_fresh: bool
    stops_when_paused: bool
    stops_in_work: bool


class Way:
    """One vessel on a kind's list."""

    fleet: int
    access: int
    """The column of its `Window`s."""
    setup: float
    """The time from when a team can take a job until it can work on it."""
    way_back: float
    """The time for which a team is still held after an unbroken job."""


class Window:
    """What the weather and the shifts allow in one step, for one set of limits on one fleet."""

    sets_out: Pack
    """When teams are first given out."""
    opens: Pack
    """The last moment at which a job can be ready for the first work. With continuous dispatch, it follows sailing."""
    last_start: Pack
    """When a team can last take a new job. It is before `opens` if it is too late for any."""
    ends: Pack
    """When work must stop."""
    hours: Pack
    """The time of use between `opens` and `ends`. If it is 0, there is no window."""
    team_hours: Pack
    """The time that one team can share among jobs, or 0 if it takes only one."""
    least_visit: Pack
    """The last part of that time, in which no visit begins."""
    sailing_out: Pack
    """The time at sea before `opens`."""
    sailing_back: Pack
    """The time at sea after `ends`."""
    calm_hours: Pack
    """The length of the calms of use."""
    shift_hours: Pack
    power: Pack
    """The mean power between `opens` and `ends`, over that of the month."""
    is_carried_on: Mask
    """Whether the calm began in an earlier step, so that teams keep their jobs."""


class Given:
    """What one kind is given for one day."""

    rate: float
    """As `Stream.rate`."""
    leaving: float
    """As `Stream.leaving`."""
    falls_due: float
    """1 on the first day of a campaign."""
    made_ready: float
    """The share of a campaign's jobs awaiting parts that are ready as this day begins."""
    season_is_over: float
    """1 on the day after a campaign."""


class Backlog:
    """What is carried from step to step for one kind, besides its begun jobs by node."""

    awaiting_parts: Pack
    fresh: Pack
    begun: Pack
    begun_hours: Pack
    """The sum of the work left over the begun jobs."""
    begun_squares: Pack
    """The sum of its squares."""
    excess: Pack
    """The variance of the weighted work of this kind and those ahead, beyond that of independent jobs."""
    dropped: Pack
    """Jobs that have gone undone since the last dispatch."""
    open: Pack
    """The recent mean number of open jobs."""
    stopped: Pack
    """The mean number of assets that they stopped."""
    served: Pack
    """The teams that it kept busy when it was last dispatched."""
    in_hand: Pack
    """The jobs that those teams left unfinished."""
    full: Pack
    """The chance that this kind and those ahead took every team, when it was last dispatched."""
    admitted: Pack
    """For service without a season, the jobs raised in the last period."""
    stayers: Pack
    """The fresh jobs that there would be if none could leave."""
    stayers_age: Pack
    """The sum of the time that those have waited."""


class Totals:
    """Sums for one kind in one month of one lane."""

    not_begun: Pack
    """Job-hours at this stage, as are the next two."""
    paused: Pack
    in_work: Pack
    not_begun_by_power: Pack
    paused_by_power: Pack
    in_work_by_power: Pack
    done: Pack
    skipped: Pack
    left: Pack
    ready: Pack
    """Jobs that became ready."""
    waits: Pack
    """The sum of their waits, had none left."""
    squared_waits: Pack


class Causes:
    """The job-hours of one kind at one stage in one month. The fields are in the order of `Cause`."""

    work: Pack
    parts: Pack
    mobilisation: Pack
    night: Pack
    weather: Pack
    queue: Pack


class Visits:
    """Those on one way in one month."""

    made: Pack
    team_hours: Pack


class Node:
    """The begun jobs of one kind that have one amount of work left."""

    jobs: Pack


class NextNode:
    """The workings for one node of the kind in hand."""

    jobs: Pack
    """After the step."""
    moving: Pack
    """The jobs that were here, and that are worked on and do not end."""
    shift_share: Pack
    """The share of all moving jobs that go down by as many nodes as this one's number."""


class Choice:
    """One of the ways that the kind in hand can take."""

    share: Pack
    """The part of its served jobs that go this way."""


class Round:
    """The lanes that are dispatched together, as they agree on every kind's ways and on the order of the kinds."""

    lanes: Mask


class Pace:
    """How the lanes differ but for their weather."""

    faults: Pack
    """The factor on all fault rates."""


class Turn:
    """What one kind is offered in the step in hand."""

    choices: int
    """The number of its ways in `Desk.choices`, in the round in hand."""
    is_dispatched: Mask
    has_window: Mask
    """If not, it is dispatched only for unbroken jobs that are under way."""
    keeps_teams: Mask
    """Whether the teams of its unfinished jobs cannot be called off."""
    sets_out: Pack
    """That of its first window, as is the next. Without one, they are the step's end."""
    opens: Pack
    hours: Pack
    """The time of use in that window, or the whole step for jobs under way."""
    late_hours: Pack
    """The time after `opens` in which new jobs are still taken."""
    calm_hours: Pack
    shift_hours: Pack
    """It is below 0 if no vessel of its list is there."""
    rate: Pack
    """Jobs that become ready [1/h]."""
    work: Pack
    """The weighted work of this kind and those ahead, at the dispatch."""
    work_squares: Pack
    """The sum over those jobs of its square."""
    clustering: Pack
    """The relative variance of the common factor on those jobs."""
    drawn_back: Pack
    """The share of that work by which it lessens new work in this step."""


class Tally:
    """What comes of one kind in the step in hand. The first four are job-hours."""

    awaiting_parts: Pack
    fresh: Pack
    paused: Pack
    in_work: Pack
    fresh_travel: Pack
    """The part of `fresh` in which a team is on its way."""
    paused_travel: Pack
    fresh_queue: Pack
    """The part of `fresh` in which there is a calm and no team."""
    paused_queue: Pack
    work_by_power: Pack
    unfinished_work: Pack
    """The part of `in_work` that is for jobs that stay open."""
    unfinished_by_power: Pack
    served: Pack
    finished: Pack
    overlap: Pack
    """The sum over jobs of the work left times the work done."""
    squares: Pack
    """The sum over jobs of the square of the work done."""
    teams_wanted: Pack
    teams_used: Pack
    left_of_wanted: Pack
    """The sum over the teams wanted of the work that their jobs have left."""
    left_of_used: Pack
    holds_last: Pack
    """The chance that it is the kind at which the teams run out."""
    late_share: Pack
    """The share served of the jobs that came while its window was open."""
    elasticity: Pack
    """As in `crowding.Fill`, as is the next."""
    steadiness: Pack


class Line:
    """Running sums over the kinds of a line, in the step in hand. Work is weighted by `Kind.weight`."""

    # For `variance`, over the kinds so far in the order in which jobs go.
    work: Pack
    work_squares: Pack
    dropped: Pack
    regular_squares: Pack
    """By how much the variance of the new work is less than if its jobs were Poisson."""
    coming: Pack
    """The work that would arise in this step if no asset held a job."""
    barred: Pack
    """The part of it that is lost because a running asset holds such a job already."""
    stopped_share: Pack
    done: Pack
    overlap: Pack
    done_squares: Pack
    teams_wanted: Pack
    """As in `Tally`, but as shares of the line's teams. So are the next three."""
    teams_used: Pack
    left_of_wanted: Pack
    left_of_used: Pack
    elasticity: Pack
    """That of the last kind that had a turn, as is the next."""
    steadiness: Pack

    # For `dispatch`, `sharing` and `following`, over the kinds that have been dispatched.
    last_kind: Pack
    """The one that goes last by priority."""
    clustering: Pack
    """That of its `Turn`."""
    heads: Pack
    """The share of the teams that the jobs would take at the opening, with a whole team for each."""
    head_squares: Pack
    heads_taken: Pack
    """The share that they do take."""
    team_time: Pack
    """The share of the teams' time that those jobs want."""

    gaps_used: Pack
    """The places that they have found in the gaps that larger teams leave."""

    # For `holding`.
    full: Pack
    """The greatest `Backlog.full` among the kinds that keep their teams."""
    kept: Pack
    """The share of the teams that cannot be called off the jobs of kinds yet to be dispatched."""
    kept_time: Pack
    """The share of the teams' time in this step that those jobs take."""
    busy: Pack
    """The share of the teams that were busy with any kind."""
    teams: Pack
    """The number of those teams."""
    held_hours: Pack
    """The sum over those teams of the time for which a whole job holds one."""


class Pool:
    """The teams of a set of fleets, and the demand on them so far in this step, as shares of the whole pool."""

    fleets: int
    mean: Pack
    squares: Pack
    independent: Pack
    """The variance of the demand if jobs were independent."""
    clustered: Pack
    """The part of the mean on which clustering acts."""
    taken: Pack
    full: Pack
    """The chance that no team is left."""
    last_taken: Pack
    """The part of `taken` that the last kind got."""


class Group:
    """The assets of one group that this part's jobs stop, as shares."""

    failed: Pack
    """Stopped since a fault. An asset holds one such job at most, so these add."""
    not_visited: Pack
    """Not stopped by any other job. Those overlap by chance, so these multiply."""


class Farm(NamedTuple):
    """What holds in every year."""

    kinds: Records
    ways: Records
    fleet_teams: Floats
    """The teams that a fleet can carry, over (kind, fleet)."""
    gap_teams: Floats
    """The mean number of one kind's teams that fit the gap where another's run out, over (that one, the other)."""
    is_continuous: bool
    technicians_can_bind: bool
    finishes_first: bool
    """Whether begun jobs go before all fresh ones."""
    window_cells: Ints
    """The memory of each `Window`, over (access, step of the weather, field). The last access is for unbroken jobs
    under way. It is always open, and so has the power of the whole step."""
    step_hours: Floats
    """Over the steps of a day."""
    longest_step: float


class Calendar(NamedTuple):
    """What is given for a run of days."""

    first_day: int
    """Its place in the year."""
    months: Ints
    """The month of the run, over days."""
    there: Ints
    """The set of fleets that are there, over days."""
    given: Records
    """Over (day, kind)."""


class Lane(NamedTuple):
    """The state and the sums of one pack of lanes."""

    backlogs: Records
    """Over kinds."""
    begun: Records
    """Of `Node`, over (kind, node)."""
    totals: Records
    """Over (month, kind)."""
    causes: Records
    """Over (month, kind, stage)."""
    visits: Records
    """Over (month, way)."""
    paces: Records
    """Just one."""


class Step(NamedTuple):
    """One step of one pack of lanes."""

    hours: float
    month: int
    there: int
    """The set of fleets that are there."""
    at_sea: int
    """The set of those that any kind can take, in the round in hand."""
    pools: int
    """The number of pools in use."""


class Desk(NamedTuple):
    """Room for the workings of one step."""

    scratch: Floats
    """The memory of `lines` and `tallies`, which begin each step at zero."""
    windows: Records
    """Over accesses."""
    window_cells: Ints
    """Their memory, over (access, field, lane)."""
    rounds: Records
    """Just the one in hand."""
    lines: Records
    pools: Records
    groups: Records
    turns: Records
    """Over kinds, as is the next."""
    tallies: Records
    order: Ints
    """The kinds in the order in which they are dispatched."""
    choices: Ints
    """The ways that each kind can take, in the order in which it tries them, over (kind, choice)."""
    way_shares: Records
    """Of `Choice`, over the choices of the kind in hand."""
    after: Records
    """Of `NextNode`, over its nodes."""
