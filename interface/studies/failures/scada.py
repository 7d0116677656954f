"""Screening a farm's SCADA data."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np
import pandas as pd

from stormcalm.fits.failures.scada_performance import SECTORS, empty_allowed, performance, stuck_samples, wind_rose
from stormcalm.fits.failures.scada_survey import survey
from stormcalm.fits.failures.scada_yaw import HEALTHY, Diagnosis, diagnose
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.named_files import named_log
from stormcalm.inputs.failures.scada import ScadaScenario
from stormcalm.inputs.failures.scada_export import Scada, read_scada
from stormcalm.inputs.failures.scada_layout import turbine_positions
from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.scenarios.names import by_loose_name
from stormcalm.inputs.scenarios.reads import Read, reads_collected
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.studies.check import Simulation
from stormcalm.studies.failures.scada_operation import (
    CURTAILMENT,
    curtailment_notes,
    curtailment_table,
    warn_of_doubtful_status,
)
from stormcalm.studies.failures.scada_verdicts import (
    STEPS,
    direction_notes,
    minute,
    signal_table,
    step_table,
    verdict_table,
)
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.solution import Labels, Solution, Tables
from stormcalm.studies.study import Study
from stormcalm.weather.cache import WeatherCache

CLEANED_LOG = "Failure log, cleaned"
POWER_CURVES = "Power curves (MW)"
WIND_ROSE = "Wind rose"
_SPEED_EDGES = np.array([0, 4, 8, 12, 16, np.inf])


@dataclass(frozen=True, kw_only=True)
class ScadaSolution(Solution):
    findings: Tables
    times: np.ndarray
    positions: Mapping[str, tuple[float, float]]
    """East and north [m] by turbine; empty without a layout."""
    directions: Floats
    """Of the nacelles, as logged [deg], over (time, turbine)."""
    wind_from: Floats
    """The wind's direction [deg] over time."""
    offsets: Floats
    """Of each nacelle from its reference [deg] while it produces, over (time, turbine)."""
    zeros: Floats
    """What each compass read above its nacelle's true direction before any step [deg]."""

    def tables(self, labels: Labels) -> Tables:
        return self.findings


class ScadaStudy(Study[ScadaScenario]):
    headline = "availability"
    key_results = ("availability", "capacity_factor", "array_efficiency", "suspect_turbines")
    labels: ClassVar = {
        "availability": ("availability", "1"),
        "capacity_factor": ("capacity factor", "1"),
        "array_efficiency": ("array efficiency", "1"),
        "suspect_turbines": ("not found healthy", "turbines"),
        "verdict": ("verdict", ""),
        "offset": ("offset of the nacelle direction", "deg"),
        "since": ("when the fault began", ""),
    }

    def __init__(self, scenario: ScadaScenario, weather: WeatherCache) -> None:
        super().__init__(scenario, weather)
        # What solving finds out about the files. The export itself is too large to keep.
        self._reads: list[Read] = []
        self._has_status = True

    def no_effect(self) -> Iterator[NoEffect]:
        if not self._has_status:
            yield NoEffect("the export has no column of status", keys=["running_status"])

    def read(self) -> list[Read]:
        return self._reads + super().read()

    def solve(self) -> ScadaSolution:
        scenario = self.scenario
        with reads_collected() as self._reads:
            scada = read_scada(scenario)
            positions = turbine_positions(scenario, scada.turbines)
        rated = scada.rated_mw
        self._has_status = "status" in scada.signals
        as_logged, stuck = scada.signals["direction"], stuck_samples(scada, rated)
        for name, frozen in stuck.items():
            scada.signals[name] = np.where(frozen, np.nan, scada.signals[name])
        found = performance(scada, rated)
        warn_of_doubtful_status(scada)
        limit = scenario.offset_limit
        farm = survey(scada, found, positions, rated, limit)
        diagnoses = dict(zip(scada.turbines, diagnose(scada, farm, stuck["direction"], limit), strict=True))
        since = {name: minute(scada.times, d.finding.spell.start) for name, d in diagnoses.items() if d.finding.spell}
        with empty_allowed():
            results = {
                "availability": float(np.nanmean(found.availability)),
                "capacity_factor": float(found.capacity_factor.mean()),
                "array_efficiency": found.array_efficiency,
                "suspect_turbines": sum(d.verdict != HEALTHY for d in diagnoses.values()),
                "verdict": {name: d.verdict for name, d in diagnoses.items()},
                "offset": {name: d.offset for name, d in diagnoses.items()},
                "since": since,
            }
        classes = [f"{low:g} to {high:g} m/s".replace(" to inf", "+") for low, high in pairwise(_SPEED_EDGES)]
        signals = {f"invalid {name}": scada.invalid[name].astype(int) for name in stuck}
        signals |= {f"stuck {name} (h)": frozen.sum(axis=0) * scada.step_hours for name, frozen in stuck.items()}
        tables = {
            "Verdicts": verdict_table(scada.times, diagnoses),
            STEPS: step_table(scada.times, diagnoses),
            "Direction signals": signal_table(diagnoses),
            "Performance": pd.DataFrame(
                {"availability": found.availability, "capacity factor": found.capacity_factor, **signals},
                scada.turbines,
            ),
            CURTAILMENT: curtailment_table(scada, found),
            POWER_CURVES: pd.DataFrame(found.curves, pd.Index(found.speeds, name="wind (m/s)"), scada.turbines),
            WIND_ROSE: pd.DataFrame(
                wind_rose(found.free_wind, farm.wind_from, _SPEED_EDGES),
                pd.Index(range(0, 360, 360 // SECTORS), name="from (deg)"),
                classes,
            ),
        }
        notes = [
            "Availability is by "
            f"{'status' if 'status' in scada.signals else 'output in working wind, as there is no status'}."
        ]
        notes += direction_notes(farm, diagnoses, bool(positions), limit)
        notes += curtailment_notes(tables[CURTAILMENT])
        if scenario.failures is not None:
            tables |= self._cleaned_log(scada, diagnoses)
            notes.append(
                f"{len(tables['False yaw faults'])} yaw faults of turbines with a faulty sensor were dropped from the "
                "log."
            )
        return ScadaSolution(
            results=results,
            method=f"nacelle directions against {farm.north.source}",
            warnings=farm.warnings,
            notes=notes,
            findings=tables,
            times=scada.times,
            positions=positions,
            directions=as_logged,
            wind_from=farm.wind_from,
            offsets=farm.offsets,
            zeros=np.nan_to_num([d.zero for d in diagnoses.values()]),
        )

    def _cleaned_log(self, scada: Scada, diagnoses: dict[str, Diagnosis]) -> Tables:
        columns = {role: name for role, name in self.scenario.columns.items() if role == "subsystem"}
        with reads_collected() as reads:
            log = named_log(self.scenario.failures, columns, self.scenario.day_first, shared_keys=["day_first"])
        self._reads += reads
        if log.turbines is None:
            raise InputError(
                f"{log.table.name} has no turbine column, so its faults cannot be matched to verdicts. Add one."
            )
        matched = by_loose_name(diagnoses, log.turbines.tolist())
        if not matched:
            raise InputError(
                f"No turbine of {log.table.name} has a name used in the SCADA data, such as {scada.turbines[0]!r}."
            )

        def is_false(time: np.datetime64, subsystem: str, turbine: str) -> bool:
            found = matched.get(turbine)
            if found is None or found.finding.false_alarms is None or not re.search("yaw", subsystem, re.IGNORECASE):
                return False
            if not scada.times[0] <= time <= scada.times[-1]:
                return False
            return bool(found.finding.false_alarms[np.searchsorted(scada.times, time, side="right") - 1])

        false = np.array([is_false(*row) for row in zip(log.times, log.subsystems, log.turbines, strict=True)])
        rows = log.table.frame.set_axis(log.table.headers, axis=1).rename_axis("line")
        return {"False yaw faults": rows[false], CLEANED_LOG: rows[~false]}

    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        raise InputError("A screening describes measured data, so there is nothing to simulate. Leave out the check.")
