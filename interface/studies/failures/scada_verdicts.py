"""The tables and notes that give a SCADA screening's verdicts, and the evidence for them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stormcalm.fits.failures.scada_causes import Cause
from stormcalm.fits.failures.scada_compasses import FEWEST_FOR_MEDIAN
from stormcalm.fits.failures.scada_survey import Survey
from stormcalm.fits.failures.scada_yaw import MISALIGNED, NO_DATA, OFFSET, UNCLEAR, Diagnosis
from stormcalm.inputs.errors import abridged
from stormcalm.inputs.tables.dates import Times

STEPS = "Steps"
_MOST_NAMED = 8
_CAUSES = {Cause.SENSOR: OFFSET, Cause.TURN: MISALIGNED, Cause.UNCLEAR: UNCLEAR}
_STEP_COLUMNS = [
    "time",
    "step (deg)",
    "cause",
    "power at own wind",
    "± at own wind",
    "power against neighbours",
    "± against neighbours",
    "reason",
]


def minute(times: Times, row: int) -> str:
    """A row's time as text."""
    return str(times[row].astype("datetime64[m]"))


def verdict_table(times: Times, diagnoses: Mapping[str, Diagnosis]) -> pd.DataFrame:
    """A row for each turbine."""
    rows = []
    for found in diagnoses.values():
        spell = found.finding.spell
        # A compass's zero costs no power, so it has no cosine to compare with.
        fault = np.nan_to_num(found.finding.offset) if found.verdict != NO_DATA else np.nan
        rows.append(
            {
                "verdict": found.verdict,
                "offset (deg)": round(found.offset, 1),
                "from": minute(times, spell.start) if spell else "",
                "to": minute(times, spell.stop - 1) if spell else "",
                "power ratio": found.power_ratio,
                "cos³ of offset": np.maximum(np.cos(np.radians(fault)), 0) ** 3,
                "wake offset (deg)": round(found.wake_offset, 1),
                "scatter (deg)": found.scatter,
                "reason": found.finding.reason,
            }
        )
    return pd.DataFrame(rows, list(diagnoses))


def step_table(times: Times, diagnoses: Mapping[str, Diagnosis]) -> pd.DataFrame:
    """A row for each step. Each power is that after the step over that before, with its standard error."""
    names, rows = [], []
    for name, found in diagnoses.items():
        for judged in found.steps:
            powers = []
            for change in (judged.evidence.at_own_wind, judged.evidence.against_neighbours):
                ratio = np.exp(change.value)
                powers += [ratio, ratio * change.error]
            step = judged.step
            cause = "yaw corrected" if judged.corrects_yaw else _CAUSES[judged.cause]
            names.append(name)
            rows.append((minute(times, step.row), round(step.size, 1), cause, *powers, judged.reason))
    return pd.DataFrame(rows, pd.Index(names, dtype=str), _STEP_COLUMNS)


def signal_table(diagnoses: Mapping[str, Diagnosis]) -> pd.DataFrame:
    """A row for each turbine's direction signals."""
    rows = [
        {
            "scatter (deg)": found.scatter,
            "autocorrelation": found.autocorrelation,
            "cross-correlation": found.cross_correlation,
            "lag (h)": found.lag_hours,
            "compass zero (deg)": round(found.zero, 1),
            "yaw by vane (deg)": round(found.vane_offset, 1),
        }
        for found in diagnoses.values()
    ]
    return pd.DataFrame(rows, list(diagnoses))


def direction_notes(farm: Survey, diagnoses: Mapping[str, Diagnosis], has_layout: bool, limit: float) -> list[str]:
    """What a reader must know of north, the wakes and the neighbours."""
    notes = []
    zeros = pd.Series({name: found.zero for name, found in diagnoses.items()})
    uncalibrated = [f"{name} ({zero:+.0f}°)" for name, zero in zeros.items() if abs(zero) > limit]
    if uncalibrated:
        against = "north" if farm.north.is_known else f"the compass of {zeros.abs().idxmin()}"
        notes.append(
            f"Compasses are not north-calibrated. Against {against}, they read: {abridged(uncalibrated, _MOST_NAMED)}. "
            "That is no fault, and each turbine is judged against its own baseline."
        )
    if zeros.notna().any() and not farm.north.is_known:
        notes.append("Nothing shows where north is, so the wind rose may be turned by any angle.")
    if not np.isnan(farm.wakes.error):
        notes.append(f"The wake offsets have a standard error of {farm.wakes.error:.1f} degrees.")
    elif has_layout:
        notes.append("The wakes do not show clearly enough to give a wake offset.")
    counts = [compass.neighbours for compass in farm.compasses]
    few = [name for name, count in zip(diagnoses, counts, strict=True) if 0 < count < FEWEST_FOR_MEDIAN]
    if few:
        notes.append(
            f"Fewer than three neighbours produce beside {abridged(few, _MOST_NAMED)}, so steps that come on the same "
            "day cannot be told apart."
        )
    return notes
