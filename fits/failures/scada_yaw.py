"""Telling a faulty nacelle direction sensor from a turbine that really faces the wrong way (Yu §3.2 and §3.3).

Both show as an offset from the wind, and only the second loses power. Yu takes each compass to point north. Real ones
do not, so here each turbine is judged against its own past:

1. scada_survey.py sets the compasses against each other, and finds every step in them.
2. scada_history.py tests the power before and after each step, and follows the turbine's errors through time.
3. This module adds the faults that have no step, and gives the verdict by the rules listed in docs/scada.md.

A constant offset is the compass's calibration, unless a loss of power fits it and a second sign agrees.
"""

from dataclasses import dataclass, field

import numpy as np

from stormcalm.fits.failures.angles import circular_median, scatter, turn
from stormcalm.fits.failures.scada_causes import EXPONENTS
from stormcalm.fits.failures.scada_compasses import FEWEST_FOR_MEDIAN
from stormcalm.fits.failures.scada_evidence import correlations, yaw_by_vane
from stormcalm.fits.failures.scada_history import JudgedStep, Spell, judged_steps, median_ratio, spells_of
from stormcalm.fits.failures.scada_survey import Survey
from stormcalm.inputs.failures.scada_export import Scada
from stormcalm.inputs.numbers import Bools

HEALTHY = "healthy"
OFFSET = "sensor offset"
NOISY = "noisy sensor"
STUCK = "stuck sensor"
MISALIGNED = "yaw misalignment"
UNCLEAR = "offset, cause unclear"
LOW_POWER = "low power"
NO_DATA = "too little data"
SENSOR_FAULTS = (OFFSET, NOISY, STUCK)

_ASSUMED_SCATTER = 6.0  # [deg] stands for the usual scatter in a farm too small to show its own
_NOISY_MULTIPLE = 2  # of the usual scatter
_ANEMOMETER_SPREAD = 0.06  # of power: anemometers differ by some 2% in speed, which can mimic or hide such a loss
_LOW_POWER_RATIO = 0.85  # well beyond what anemometers explain
_MOST_STUCK_SHARE = 0.05  # of the time; a brief freeze does not condemn a sensor


@dataclass(frozen=True)
class Finding:
    """A verdict and its grounds.

    Attributes
    ----------
    verdict : str
        One of this module's verdicts, such as `HEALTHY`.
    reason : str
        The grounds in words.
    offset : float
        The largest error [deg] of that kind, or NaN if the verdict is not about an offset.
    spell : slice or None
        The rows from the fault's first time to its last, if it has such times.
    worst : slice
        The rows in which the error was largest.
    false_alarms : ndarray of bool, shape (times,), or None
        When a logged yaw fault can be put down to the sensor. It is None unless the verdict is one of the sensor.
    """

    verdict: str
    reason: str = ""
    offset: float = np.nan
    spell: slice | None = None
    worst: slice = field(default_factory=lambda: slice(0, None))
    false_alarms: Bools | None = None


@dataclass(frozen=True)
class Diagnosis:
    """One turbine's verdict, and the evidence. NaN marks what could not be measured.

    Attributes
    ----------
    finding : Finding
        The verdict.
    steps : list of JudgedStep
        Every step of its direction.
    offset : float
        The finding's offset [deg], or else the compass's zero.
    zero : float
        What the compass read above the nacelle's true direction [deg] before any step.
    scatter : float
        A robust standard deviation [deg] of the direction about the level of each spell.
    power_ratio : float
        The power at its own wind while the offset was largest: over that of its sound spells if it has any, or else
        over the farm's.
    wake_offset : float
        The direction less the wind's [deg] at that time, as the wakes show it.
    vane_offset : float
        The yaw error [deg] before any step, as power against the vane shows it.
    autocorrelation, cross_correlation : float
        How well the direction follows its own past, and the reference.
    lag_hours : float
        The time [h] by which it follows the reference.
    """

    finding: Finding
    steps: list[JudgedStep]
    offset: float
    zero: float
    scatter: float
    power_ratio: float
    wake_offset: float
    vane_offset: float
    autocorrelation: float
    cross_correlation: float
    lag_hours: float

    @property
    def verdict(self) -> str:
        """The finding's verdict."""
        return self.finding.verdict


def diagnose(scada: Scada, farm: Survey, stuck: Bools, limit: float) -> list[Diagnosis]:
    """Give each turbine a verdict on its direction sensor and its yaw.

    Parameters
    ----------
    scada : Scada
        The farm's signals, with stuck samples blanked.
    farm : Survey
        The farm's measurements.
    stuck : ndarray of bool, shape (times, turbines)
        The samples in which the direction was stuck.
    limit : float
        The largest offset that counts as healthy [deg].

    Returns
    -------
    list of Diagnosis
        One for each turbine, in the order of `scada.turbines`.
    """
    judge = _Judge(scada, farm, stuck, limit)
    return [judge.diagnosis(turbine) for turbine in range(len(scada.turbines))]


class _Judge:
    """The rules of the verdicts, with the farm-wide evidence that they share."""

    def __init__(self, scada: Scada, farm: Survey, stuck: Bools, limit: float) -> None:
        self.farm = farm
        self.stuck = stuck
        self.limit = limit
        turbines = range(len(scada.turbines))
        self.log_power = np.column_stack([farm.output.at_own_wind(turbine) for turbine in turbines])
        self.zeros = [turn(farm.north.level, compass.levels[0]) for compass in farm.compasses]
        vane = scada.signals.get("vane", np.full(stuck.shape, np.nan))
        self.vane = np.where(np.isnan(farm.output.load), np.nan, vane)
        self.vane_offsets = np.full(len(turbines), np.nan)
        if "vane" in scada.signals:
            first_spell_ends = [compass.spells[0].stop for compass in farm.compasses]
            in_first_spell = np.arange(len(stuck))[:, None] < first_spell_ends
            self.vane_offsets = yaw_by_vane(
                np.where(in_first_spell, self.vane, np.nan), self.log_power, scada.step_hours
            )
        self.constant = [self._constant_error(turbine) for turbine in turbines]
        self.first_errors = [found.offset if found and found.verdict == MISALIGNED else 0 for found in self.constant]
        self.steps = judged_steps(farm, self.vane, self.first_errors, limit)

    def diagnosis(self, turbine: int) -> Diagnosis:
        """One turbine's verdict, with the evidence."""
        farm = self.farm
        compass = farm.compasses[turbine]
        spells = spells_of(self.steps[turbine], self.first_errors[turbine], len(self.stuck), self.limit)
        finding = self._finding(turbine, spells)
        direction = farm.directions[:, turbine]
        level = float(circular_median((direction - compass.reference)[finding.worst]))
        signals = (np.nan, np.nan, np.nan)
        if compass.neighbours:
            signals = correlations(direction, compass.reference, farm.output.step_hours)
        return Diagnosis(
            finding=finding,
            steps=self.steps[turbine],
            offset=self.zeros[turbine] if np.isnan(finding.offset) else finding.offset,
            zero=turn(spells[0].yaw, self.zeros[turbine]),
            scatter=compass.scatter,
            power_ratio=self._power_ratio(turbine, finding, spells),
            wake_offset=turn(-farm.wakes.offset, level),
            vane_offset=float(self.vane_offsets[turbine]),
            autocorrelation=signals[0],
            cross_correlation=signals[1],
            lag_hours=signals[2],
        )

    def _finding(self, turbine: int, spells: list[Spell]) -> Finding:
        """The first rule that fits. What may be a real fault comes before what is only the sensor's."""
        frozen = self._frozen(turbine)
        if not self.farm.compasses[turbine].neighbours:
            produces = np.isfinite(self.farm.output.load[:, turbine]).any()
            reason = "under two days of directions beside another compass" if produces else "it does not produce"
            return frozen or Finding(NO_DATA, reason)
        findings = [
            self._offset(turbine, MISALIGNED, spells, [spell.yaw for spell in spells]),
            self._offset(turbine, UNCLEAR, spells, [spell.unexplained for spell in spells]),
            self.constant[turbine],
            frozen if frozen and frozen.verdict == UNCLEAR else None,
            self._offset(turbine, OFFSET, spells, [spell.sensor for spell in spells]),
            frozen,
            self._low_power(turbine),
            self._noisy(turbine),
        ]
        is_calibrated = abs(self.zeros[turbine]) <= self.limit
        healthy = Finding(HEALTHY, "" if is_calibrated else "not north-calibrated")
        return next((finding for finding in findings if finding), healthy)

    def _offset(self, turbine: int, verdict: str, spells: list[Spell], errors: list[float]) -> Finding | None:
        """A verdict on the spells that have an error [deg] of one kind, if any has."""
        faulty = [place for place, error in enumerate(errors) if error]
        if not faulty:
            return None
        worst = max(faulty, key=lambda place: abs(errors[place]))
        if faulty[0] > 0:
            reason = self.steps[turbine][faulty[0] - 1].reason
        elif constant := self.constant[turbine]:
            reason = constant.reason
        else:
            reason = "the error was there from the start, and a later step ended it"
        span = slice(spells[faulty[0]].rows.start, spells[faulty[-1]].rows.stop)
        false_alarms = None
        if verdict == OFFSET:
            false_alarms = np.zeros(len(self.stuck), dtype=bool)
            for place in faulty:
                # A step that brings a compass to the north that the others keep is a calibration, and excuses nothing.
                level = self.farm.compasses[turbine].levels[0] + errors[place]
                is_north = abs(turn(self.farm.north.kept, level)) <= self.limit
                false_alarms[spells[place].rows] = not is_north
        return Finding(verdict, reason, errors[worst], span, spells[worst].rows, false_alarms)

    def _constant_error(self, turbine: int) -> Finding | None:
        """A yaw error from the start. It needs a loss beyond what anemometers explain, and an angle that fits it."""
        farm = self.farm
        compass = farm.compasses[turbine]
        first = compass.spells[0]
        log_power = median_ratio(self.log_power[first, turbine])
        if not log_power < -_ANEMOMETER_SPREAD:
            return None
        # The wakes show what the compass reads above the wind, and not why. That is a sign of yaw only where compasses
        # are kept to north, and only with a loss that no anemometer could mimic.
        zero = turn(farm.north.kept, compass.levels[0])
        wakes_agree = abs(turn(turn(-farm.wakes.offset, compass.levels[0]), zero)) <= self.limit
        is_plain = wakes_agree and log_power < -2 * _ANEMOMETER_SPREAD
        signs = [
            (MISALIGNED, -float(circular_median(self.vane[first, turbine])), "the vane reads off the wind"),
            (MISALIGNED, float(self.vane_offsets[turbine]), "power peaks away from the vane's zero"),
            (MISALIGNED, zero if is_plain else np.nan, "the wakes show an offset that the other compasses lack"),
            (UNCLEAR, zero, "it has an offset that the other compasses lack"),
        ]
        for verdict, angle, sign in signs:
            if self.limit < abs(angle) < 90:
                mildest, steepest = np.array(EXPONENTS) * np.log(np.cos(np.radians(angle)))
                is_telling = steepest < -_ANEMOMETER_SPREAD
                if is_telling and steepest - _ANEMOMETER_SPREAD < log_power < mildest + _ANEMOMETER_SPREAD:
                    return Finding(verdict, f"{sign}, and a loss of power fits it", angle, first, first)
        return None

    def _frozen(self, turbine: int) -> Finding | None:
        """A direction that stands still. If power is lost meanwhile, the nacelle itself may be what is stuck."""
        frozen = self.stuck[:, turbine]
        if frozen.mean() <= _MOST_STUCK_SHARE:
            return None
        rows = np.flatnonzero(frozen)
        span = slice(int(rows[0]), int(rows[-1]) + 1)
        log_power = self.log_power[:, turbine]
        change = median_ratio(log_power[frozen]) - np.nan_to_num(median_ratio(log_power[~frozen]))
        if change < -_ANEMOMETER_SPREAD:
            return Finding(
                UNCLEAR, "the direction stands still and power is lost: the yaw drive may be stuck", spell=span
            )
        return Finding(STUCK, "the direction stands still while the turbine produces", spell=span, false_alarms=frozen)

    def _low_power(self, turbine: int) -> Finding | None:
        if median_ratio(self.log_power[:, turbine]) < np.log(_LOW_POWER_RATIO):
            return Finding(LOW_POWER, "power is low, and no step of the direction explains it")
        return None

    def _noisy(self, turbine: int) -> Finding | None:
        scatters = np.array([compass.scatter for compass in self.farm.compasses])
        is_small_farm = np.isfinite(scatters).sum() < FEWEST_FOR_MEDIAN
        usual = _ASSUMED_SCATTER if is_small_farm else np.nanmedian(scatters)
        if not scatters[turbine] > max(_NOISY_MULTIPLE * usual, self.limit):
            return None
        if self.farm.compasses[turbine].neighbours == 1:
            # Two compasses share one scatter. The noisy one is that which jumps more from sample to sample.
            own = scatter(np.diff(self.farm.directions[:, turbine]))
            if own < scatter(np.diff(self.farm.compasses[turbine].reference)):
                return None
        always = np.ones(len(self.stuck), dtype=bool)
        return Finding(NOISY, "the direction scatters far more than is usual", false_alarms=always)

    def _power_ratio(self, turbine: int, finding: Finding, spells: list[Spell]) -> float:
        """The turbine's own sound time, if it has enough, cancels the error of its anemometer."""
        log_power = self.log_power[:, turbine]
        sound = [log_power[spell.rows] for spell in spells if not (spell.yaw or spell.sensor or spell.unexplained)]
        baseline = 0.0
        if 0 < len(sound) < len(spells):
            baseline = float(np.nan_to_num(median_ratio(np.concatenate(sound))))
        return float(np.exp(median_ratio(log_power[finding.worst]) - baseline))
