"""Whether a step in a nacelle's direction was its sensor's or a real turn of the rotor (Yu §3.3.2.1).

If the sensor stepped, the power does not change. If the yaw error went from a to b, the power changes by
(cos b / cos a) to a power between 2 and 3. The turbine's own anemometer may show any part of that, from all to none.
A step may also be a repair, which ends an error that the record began with.

Each account is scored by the sum of its squared misfits to the two measures of scada_power.py, in standard errors.
A cause is named only if it fits, and fits clearly better than the other. The unknown exponent and anemometer count
against whichever is to be named: a turn must lead on average over them, and the sensor must lead whatever they are.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from stormcalm.fits.failures.angles import turn
from stormcalm.fits.failures.scada_power import Change
from stormcalm.inputs.numbers import Floats

EXPONENTS = (2, 3)
"""The range of the power of the cosine. The cube is that of the wind through the rotor; real rotors lose less."""

# Shares by which a sound turbine's power moves over weeks, which no length of record averages out.
_DRIFT_AT_OWN_WIND = 0.01  # by soiling and turbulence
_DRIFT_AGAINST_NEIGHBOURS = 0.02  # also by the air's stability, which changes the wakes and the flow over the ground
# Between two accounts d errors apart, a lead of 4 names the wrong one with chance Phi(-d/2 - 2/d), at most 2.3%.
_CLEAR_LEAD = 4
_WORST_FIT = 13.8  # two squared normal errors add up to more than this once in a thousand
_LAW_ERROR = 0.05  # share of the loss at stake by which an account may miss, as the cosine law is only approximate
_WIDEST_YAW = 80  # [deg] at which even the square leaves 3% of the power, so that a turbine would hardly produce
_GRID = 21  # values of the exponent, and of the share that the anemometer shows


class Cause(Enum):
    """What a step was."""

    SENSOR = auto()
    TURN = auto()
    """The rotor turned by the step, from the yaw error that it had."""
    REPAIR = auto()
    """The rotor turned into the wind, from an error that was not known."""
    UNCLEAR = auto()


class StepEvidence(NamedTuple):
    """A step's `size` [deg], the two changes of power, and the vane's median [deg] on each side."""

    size: float
    at_own_wind: Change
    against_neighbours: Change
    vane_before: float = np.nan
    vane_after: float = np.nan

    @property
    def vane_moved(self) -> bool:
        """Whether the vane moved by about the step, which shows a real turn, as a vane does not feel the compass.

        If it did not, that proves nothing: a vane that is knocked askew steers the nacelle until it reads zero again.
        """
        shift = abs(turn(self.vane_before, self.vane_after))
        return abs(shift - abs(self.size)) < abs(self.size) / 2


def cause_of(evidence: StepEvidence, yaw_error: float) -> tuple[Cause, str]:
    """Name the cause of a step, if the evidence allows.

    Parameters
    ----------
    evidence : StepEvidence
        What was measured. NaN marks what could not be.
    yaw_error : float
        The real yaw error [deg] before the step, or zero if none is known.

    Returns
    -------
    cause : Cause
        What the step was.
    reason : str
        Why, in words for a table.
    """
    by_power, reason = _by_power(evidence, yaw_error)
    if not evidence.vane_moved or by_power in (Cause.TURN, Cause.REPAIR):
        return by_power, reason
    if by_power is Cause.SENSOR:
        return Cause.UNCLEAR, "the vane moved with the step, but the power did not change"
    is_repair = yaw_error == 0 and abs(evidence.vane_after) < abs(evidence.vane_before)
    return Cause.REPAIR if is_repair else Cause.TURN, "the vane moved with the step"


def _by_power(evidence: StepEvidence, yaw_error: float) -> tuple[Cause, str]:
    """The cause by the changes of power alone, and the reason."""
    turns = {Cause.TURN: (yaw_error, turn(0, yaw_error + evidence.size))}
    if yaw_error == 0:
        turns[Cause.REPAIR] = (-evidence.size, 0)
    log_cosines = {
        cause: float(np.log(np.cos(np.radians(after)) / np.cos(np.radians(before))))
        for cause, (before, after) in turns.items()
        if max(abs(before), abs(after)) < _WIDEST_YAW
    }
    if not log_cosines:
        return Cause.SENSOR, "no rotor produces so far out of the wind"
    if np.isnan(evidence.at_own_wind.value) and np.isnan(evidence.against_neighbours.value):
        return Cause.UNCLEAR, "too little time at partial load, uncurtailed and in like winds, on both sides"

    real = min(log_cosines, key=lambda cause: _misfits(evidence, log_cosines[cause]).min())
    of_real = _misfits(evidence, log_cosines[real])
    of_sensor = _misfits(evidence, 0).min()
    # The misfit of the mean likelihood, exp(-misfit / 2), over all exponents and anemometers.
    of_real_overall = -2 * logsumexp(-of_real / 2, b=1 / of_real.size)
    if of_sensor - of_real_overall >= _CLEAR_LEAD:
        cause, log_cosine, reason = real, log_cosines[real], "power changed as a turn of the rotor would change it"
    elif of_real.min() - of_sensor >= _CLEAR_LEAD:
        cause, log_cosine, reason = Cause.SENSOR, 0, "power did not change as a turn of the rotor would change it"
    else:
        return Cause.UNCLEAR, "power is too uncertain to show the loss that such a yaw error would cause"
    slack = _LAW_ERROR * max(EXPONENTS) * abs(log_cosines[real])
    if _misfits(evidence, log_cosine, slack).min() > _WORST_FIT:
        return Cause.UNCLEAR, "power changed, but not as such a yaw error would change it"
    return cause, reason


def _misfits(evidence: StepEvidence, log_cosine: float, slack: float = 0) -> Floats:
    """The sum of squared misfits if the log of the cosine changed so, over (exponent, share that the anemometer shows).

    `slack` is a further error of each measure.
    """
    true_change = np.linspace(*EXPONENTS, _GRID)[:, None] * log_cosine
    shown_share = np.linspace(0, 1, _GRID)
    total = np.zeros((_GRID, _GRID))
    for measured, expected, drift in (
        (evidence.against_neighbours, true_change, _DRIFT_AGAINST_NEIGHBOURS),
        (evidence.at_own_wind, true_change * shown_share, _DRIFT_AT_OWN_WIND),
    ):
        if not np.isnan(measured.value):
            total += (measured.value - expected) ** 2 / (measured.error**2 + drift**2 + slack**2)
    return total
