"""A turbine's history: the cause of each of its steps, and its state between them.

The first spell is the turbine's baseline. Each step adds to the sensor's error, to the real yaw error, or to what is
unexplained, and a later step may take it away again.
"""

from dataclasses import dataclass, replace

import numpy as np

from stormcalm.fits.failures.angles import circular_median, turn
from stormcalm.fits.failures.scada_causes import Cause, StepEvidence, cause_of
from stormcalm.fits.failures.scada_power import Change, power_changes
from stormcalm.fits.failures.scada_steps import Step, shortest_spell
from stormcalm.fits.failures.scada_survey import Survey
from stormcalm.inputs.numbers import Floats

_WINDOW_DAYS = 30  # of production on each side of a step; more would add the seasons' drift and little precision
_DENSITY_CHANGE = 0.03  # of power, for 8 K: the error of a change at the own wind that no neighbour corrects
_FEWEST_POWER_SAMPLES = 30  # for a median of the power ratio to be trusted


@dataclass(frozen=True)
class JudgedStep:
    """A step, what was measured at it, its cause, the reason in words, and the yaw error [deg] known before it."""

    step: Step
    evidence: StepEvidence
    cause: Cause
    reason: str
    yaw_before: float

    @property
    def corrects_yaw(self) -> bool:
        """Whether the rotor turned towards the wind."""
        is_nearer = abs(self.yaw_before + self.step.size) < abs(self.yaw_before)
        return self.cause is Cause.REPAIR or (self.cause is Cause.TURN and is_nearer)


@dataclass(frozen=True)
class Spell:
    """The `rows` of time between two steps, and the errors [deg] that held in them, beyond those of the baseline."""

    rows: slice
    yaw: float = 0
    sensor: float = 0
    unexplained: float = 0


def judged_steps(farm: Survey, vane: Floats, first_errors: list[float], limit: float) -> list[list[JudgedStep]]:
    """Find the cause of every step in a farm.

    Parameters
    ----------
    farm : Survey
        The farm's measurements.
    vane : ndarray, shape (times, turbines)
        The vanes' angles [deg], or NaN.
    first_errors : list of float
        The real yaw error [deg] with which each turbine is known to begin, or zero.
    limit : float
        The largest offset that counts as healthy [deg].

    Returns
    -------
    list of list of JudgedStep
        For each turbine, its steps in order. A shared step is left out if another turbine's power has claimed it.
    """
    judged: list[list[JudgedStep]] = []
    for turbine, compass in enumerate(farm.compasses):
        own: list[JudgedStep] = []
        for place in range(len(compass.steps)):
            yaw_error = spells_of(own, first_errors[turbine], len(vane), limit)[-1].yaw
            own.append(_judged(farm, vane[:, turbine], turbine, place, yaw_error))
        judged.append(own)
    day = shortest_spell(farm.output.step_hours)

    def is_claimed(step: Step) -> bool:
        return bool(step.shared_with) and all(
            other < len(judged)
            and any(
                abs(theirs.step.row - step.row) <= day and theirs.cause is not Cause.UNCLEAR for theirs in judged[other]
            )
            for other in step.shared_with
        )

    return [[one for one in own if one.cause is not Cause.UNCLEAR or not is_claimed(one.step)] for own in judged]


def spells_of(steps: list[JudgedStep], first_error: float, times: int, limit: float) -> list[Spell]:
    """Follow a turbine's errors from step to step.

    Parameters
    ----------
    steps : list of JudgedStep
        Its steps in order.
    first_error : float
        The real yaw error [deg] with which it is known to begin, or zero.
    times : int
        The rows in the record.
    limit : float
        The largest offset that counts as healthy [deg]. An error that comes back within it has ended.

    Returns
    -------
    list of Spell
        One more than there are steps.
    """

    def added(error: float, size: float) -> float:
        total = turn(0, error + size)
        return total if abs(total) > limit else 0

    spells = [Spell(slice(0, times), yaw=first_error)]
    for judged in steps:
        row, size = judged.step.row, judged.step.size
        spells[-1] = replace(spells[-1], rows=slice(spells[-1].rows.start, row))
        state = replace(spells[-1], rows=slice(row, times))
        if judged.cause is Cause.SENSOR:
            state = replace(state, sensor=added(state.sensor, size))
        elif judged.cause is Cause.TURN:
            state = replace(state, yaw=added(state.yaw, size))
        elif judged.cause is Cause.REPAIR:
            spells = _with_error_found(spells, -size)
            state = replace(state, unexplained=0)
        elif state.sensor and not added(state.sensor, size):
            state = replace(state, sensor=0)
        elif state.yaw and not added(state.yaw, size):
            state = replace(state, yaw=0)
        else:
            state = replace(state, unexplained=added(state.unexplained, size))
        spells.append(state)
    return spells


def _with_error_found(spells: list[Spell], error: float) -> list[Spell]:
    """Write a repaired yaw error [deg] into the spells before: back to the unexplained step that began it, if any."""
    began_unexplained = bool(spells[-1].unexplained)
    first = len(spells)
    while first > 0 and not spells[first - 1].yaw and bool(spells[first - 1].unexplained) == began_unexplained:
        first -= 1
    return spells[:first] + [replace(spell, yaw=error, unexplained=0) for spell in spells[first:]]


def _judged(farm: Survey, vane: Floats, turbine: int, place: int, yaw_error: float) -> JudgedStep:
    """Measure and judge the step at `place` in a turbine's list, before which it had `yaw_error` [deg]."""
    output = farm.output
    step = farm.compasses[turbine].steps[place]
    before, after = (
        np.flatnonzero(~np.isnan(farm.directions[spell, turbine])) + spell.start
        for spell in farm.compasses[turbine].spells[place : place + 2]
    )
    longest = _WINDOW_DAYS * shortest_spell(output.step_hours)
    before, after = before[-longest:], after[:longest]
    window = slice(int(before.min(initial=step.row)), int(after.max(initial=step.row)) + 1)
    windows = {other: _window(farm, other, step, window) for other in farm.neighbours[turbine].tolist()}
    at_own_wind, against_neighbours = power_changes(output, turbine, step.row, windows)

    own_ratio = output.at_own_wind(turbine)
    alone = median_ratio(own_ratio[after]) - median_ratio(own_ratio[before])
    if not windows:
        at_own_wind = Change(alone, _DENSITY_CHANGE)
    vanes = (float(circular_median(vane[side])) for side in (before, after))
    evidence = StepEvidence(step.size, at_own_wind, against_neighbours, *vanes)
    cause, reason = cause_of(evidence, yaw_error)
    if step.shared_with and not _is_own(evidence, cause, alone):
        cause, reason = Cause.UNCLEAR, "another compass may have stepped the other way instead"
    return JudgedStep(step, evidence, cause, reason, yaw_error)


def _is_own(evidence: StepEvidence, cause: Cause, alone: float) -> bool:
    """Whether a shared step is this turbine's, whose log power at its own wind changed by `alone`.

    Its loss and a partner's gain look alike in their ratio. So most of the change must show without the partner.
    """
    if cause not in (Cause.TURN, Cause.REPAIR):
        return False
    if evidence.vane_moved:
        return True
    relative = evidence.at_own_wind.value
    return abs(relative) > _DENSITY_CHANGE and abs(alone - relative) < abs(relative) / 3


def _window(farm: Survey, other: int, step: Step, window: slice) -> slice:
    """The part of a window about a step in which a neighbour has no step of its own, which could change its power."""
    day = shortest_spell(farm.output.step_hours)
    rows = [
        theirs.row
        for theirs in farm.compasses[other].steps
        if other not in step.shared_with or abs(theirs.row - step.row) > day
    ]
    start = max([window.start, *(row for row in rows if row <= step.row)])
    stop = min([window.stop, *(row for row in rows if row > step.row)])
    return slice(start, stop)


def median_ratio(log_ratios: Floats) -> float:
    """The median of some log ratios of power.

    Parameters
    ----------
    log_ratios : ndarray, shape (n,)
        NaN is left out.

    Returns
    -------
    float
        The median, or NaN if too few are known.
    """
    known = log_ratios[~np.isnan(log_ratios)]
    return float(np.median(known)) if known.size >= _FEWEST_POWER_SAMPLES else np.nan
