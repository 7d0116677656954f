"""The job-hours of one kind in one step, booked by stage, by power and by cause.

The hours of each stage follow from the times of the visits. Their split by cause is looser: idle hours that are neither
travel nor spent queueing in a calm go to the night and to the weather in proportion to the step's own hours of each.
"""

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.residents.compiled import Records, inlined
from stormcalm.analytic.farm.life.residents.packs import Pack, where
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE, Backlog, Causes, Kind, Step, Tally, Totals, Turn

_NOT_BEGUN, _PAUSED, _IN_WORK = map(int, Stage)


@inlined
def book_stages(tally: Tally, totals: Totals, power: Pack) -> None:
    """Add a step's tally to a month's totals, given the step's relative power."""
    not_begun = tally.awaiting_parts + tally.fresh
    totals.not_begun += not_begun
    totals.paused += tally.paused
    totals.in_work += tally.in_work
    totals.not_begun_by_power += not_begun * power
    # A job that is open all through the step pauses for whatever power its work does not meet.
    totals.paused_by_power += (tally.paused + tally.unfinished_work) * power - tally.unfinished_by_power
    totals.in_work_by_power += tally.work_by_power
    totals.done += tally.finished


@inlined
def book_causes(tally: Tally, turn: Turn, step: Step, causes: Records) -> None:
    """Add a step's tally to a month's `Causes`, which are over stages."""
    causes[_NOT_BEGUN].parts += tally.awaiting_parts
    causes[_IN_WORK].work += tally.in_work
    # Jobs that come in a calm when it is too late for a team have the queue to blame.
    too_late = turn.rate * max(turn.calm_hours - turn.late_hours, 0.0) ** 2 / 2
    _blame(causes[_NOT_BEGUN], step, turn, tally.fresh, tally.fresh_travel, tally.fresh_queue + too_late)
    _blame(causes[_PAUSED], step, turn, tally.paused, tally.paused_travel, tally.paused_queue)


@inlined
def _blame(causes: Causes, step: Step, turn: Turn, idle: Pack, travel: Pack, queue: Pack) -> None:
    rest = idle - travel - queue
    without_vessel = where(turn.shift_hours < 0, rest, 0.0)
    with_vessel = rest - without_vessel
    night = max(step.hours - turn.shift_hours, 0.0)
    weather = max(turn.shift_hours - turn.calm_hours, 0.0)
    shut_out = where(night + weather < NEGLIGIBLE, 0.0, with_vessel)
    to_weather = shut_out * (weather / max(night + weather, NEGLIGIBLE))
    causes.work += travel
    causes.mobilisation += without_vessel
    causes.night += shut_out - to_weather
    causes.weather += to_weather
    causes.queue += queue + (with_vessel - shut_out)


@inlined
def note_open_jobs(kind: Kind, backlog: Backlog, tally: Tally, step: Step, longest: float) -> None:
    """Keep the recent mean numbers of open jobs and stopped assets, which thin the next step's faults.

    A step weighs by its hours over those of the day's `longest`. So however unequal the steps, the faults of a long
    time are thinned by just the hours for which assets were stopped in it.
    """
    not_begun = tally.awaiting_parts + tally.fresh
    stopped = 0.0
    if kind.stops_when_fresh:
        stopped += not_begun
    if kind.stops_when_paused:
        stopped += tally.paused
    if kind.stops_in_work:
        stopped += tally.in_work
    older = 1 - step.hours / longest
    backlog.open = older * backlog.open + max(not_begun + tally.paused + tally.in_work, 0.0) / longest
    backlog.stopped = older * backlog.stopped + max(stopped, 0.0) / longest
