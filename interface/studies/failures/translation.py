"""Failure rates carried from the climate of a log to another."""

from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from stormcalm.analytic.failures.translation import Ratio, bayes_ratio, poisson_ratio, rate_with_experience
from stormcalm.fits.failures.rate_laws import FEWEST_FAILURES, PoissonLaw
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.log import FailureLog
from stormcalm.inputs.failures.named_files import named_log
from stormcalm.inputs.failures.translation import TranslationScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Ints
from stormcalm.inputs.reservations import DataWarning, InputWarning, RangeWarning, ResultWarning
from stormcalm.inputs.scenarios.names import by_loose_name
from stormcalm.inputs.scenarios.reads import Read, reads_collected
from stormcalm.inputs.scenarios.sources import Reading
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.montecarlo.failures.translation import PERIODS, simulate_ratio
from stormcalm.progress import track
from stormcalm.studies.check import Simulation
from stormcalm.studies.failures.translation_tables import TranslationSolution
from stormcalm.studies.failures.translation_weather import TranslationWeather
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.study import Study
from stormcalm.studies.weather_use import idle_options

_MUCH_OUTSIDE = 0.05
_UNTRANSLATED = (1.0, 0.5, 2.0)
"""A subsystem without failures keeps the ratio 1. Its limits are a convention, and matter only as a prior."""


class TranslationStudy(Study[TranslationScenario]):
    headline = "ratio"
    labels: ClassVar = {
        "failures": ("failures in the log", "1"),
        "ratio": ("ratio of failure rates", "1"),
        "ratio_low": ("lower limit of the ratio", "1"),
        "ratio_high": ("upper limit of the ratio", "1"),
        "source_rate": ("failure rate at the source", "1/yr"),
        "rate": ("failure rate at the target", "1/yr"),
        "rate_low": ("lower limit of the rate", "1/yr"),
        "rate_high": ("upper limit of the rate", "1/yr"),
        "outside_range": ("share of the target's weather beyond the source's", "1"),
    }

    @cached_property
    def sites(self) -> TranslationWeather:
        return TranslationWeather(self.scenario, self.weather)

    def no_effect(self) -> Iterator[NoEffect]:
        if not self.sites.recorded:
            yield NoEffect("target_climate gives every factor", keys=["target"])
        for key, opened in self.sites.opened.items():
            if isinstance(getattr(self.scenario, key), Reading):
                yield from idle_options(opened, (key,))

    def read(self) -> list[Read]:
        return [*self._log_and_read[1], *self.sites.reads()]

    def doubtful_inputs(self) -> list[InputWarning]:
        return [*super().doubtful_inputs(), *self.sites.height_warnings()]

    @cached_property
    def _log_and_read(self) -> tuple[FailureLog, list[Read]]:
        scenario = self.scenario
        with reads_collected() as reads:
            log = named_log(scenario.failures, scenario.columns, scenario.day_first)
        return log, reads

    @property
    def log(self) -> FailureLog:
        return self._log_and_read[0]

    @cached_property
    def failure_rows(self) -> dict[str, Ints]:
        """By subsystem, the period of each failure that has weather."""
        rows = self.sites.exposure.rows(self.log.times)
        if (rows < 0).mean() > 0.5:
            raise InputError(
                f"Most failures ({self.log.times.min()} to {self.log.times.max()}) fall outside the source's weather. "
                "Give the weather for the same dates, and check the order of day and month."
            )
        logged = dict.fromkeys(self.log.subsystems.tolist())
        others = [*self.scenario.subsystems, *(self.scenario.experience.failures if self.scenario.experience else ())]
        names = [*logged, *(name for name in dict.fromkeys(others) if not by_loose_name(logged, [name]))]
        return {name: rows[(self.log.subsystems == name) & (rows >= 0)] for name in names}

    def _ratio(self, rows: Ints) -> tuple[Ratio, str]:
        scenario, exposure = self.scenario, self.sites.exposure.values
        weights = np.array([scenario.weights.get(name, 1.0) for name in self.sites.factors])
        distinct = min(np.unique(column).size for column in exposure[rows].T)
        if not rows.size or (scenario.method != "poisson" and distinct < FEWEST_FAILURES):
            unchanged = Ratio(*_UNTRANSLATED, [1.0] * weights.size, [np.ones_like] * weights.size)
            return unchanged, "too few failures: ratio kept at 1" if rows.size else "no failures: ratio kept at 1"
        if scenario.method == "poisson":
            law = PoissonLaw.fit(exposure, np.bincount(rows, minlength=len(exposure)).astype(float))
            return poisson_ratio(law, *self.sites.climates, weights, scenario.confidence), ""
        return bayes_ratio(
            exposure[rows], exposure, scenario.method, *self.sites.climates, weights, scenario.confidence
        ), ""

    def solve(self) -> TranslationSolution:
        scenario = self.scenario
        ratios, flags = {}, {}
        for name in track(list(self.failure_rows), "Translating"):
            ratios[name], flags[name] = self._ratio(self.failure_rows[name])
        by_subsystem = self._by_subsystem(ratios)
        outside = self._outside_range()
        notes = [
            f"Limits are at {scenario.confidence:.0%}. They cover chance in the log, not differences of turbine or of "
            "site beyond these factors."
        ]
        if not scenario.turbines:
            notes.append("Give turbines, the number that the log covers, to get rates as well as ratios.")
        factors = " and ".join(self.sites.factors)
        return TranslationSolution(
            results=by_subsystem.to_dict() | {"outside_range": outside},
            method=f"{scenario.method} rate law on means of {factors} over {scenario.averaging_hours:g} h",
            warnings=self._warnings(flags, outside),
            notes=notes,
            scenario=scenario,
            factors=self.sites.factors,
            exposure=self.sites.exposure.values,
            climates=self.sites.climates,
            failure_periods=self.failure_rows,
            ratios=ratios,
            flags=flags,
            by_subsystem=by_subsystem,
            without_weather=self._without_weather(),
        )

    def _by_subsystem(self, ratios: dict[str, Ratio]) -> pd.DataFrame:
        """Each subsystem's failures and ratio, and its rates if the number of turbines is known."""
        scenario = self.scenario
        rows = [(self.failure_rows[name].size, ratio.value, ratio.low, ratio.high) for name, ratio in ratios.items()]
        frame = pd.DataFrame(rows, list(ratios), ["failures", "ratio", "ratio_low", "ratio_high"])
        if scenario.turbines:
            years = scenario.turbines * len(self.sites.exposure.values) * scenario.averaging_hours / HOURS_PER_YEAR
            seen = by_loose_name(scenario.experience.failures, ratios) if scenario.experience else {}
            years_seen = scenario.experience.turbine_years if scenario.experience else 0
            frame["source_rate"] = frame["failures"] / years
            frame[["rate", "rate_low", "rate_high"]] = [
                rate_with_experience(count, years, ratios[name], scenario.confidence, seen.get(name, 0), years_seen)
                for name, count in frame["failures"].items()
            ]
        return frame

    def _outside_range(self) -> dict[str, float]:
        """By factor, the share of the target's weather that the source never had."""
        by_factor = zip(self.sites.factors, self.sites.exposure.values.T, self.sites.climates[1].values, strict=True)
        return {
            name: float(np.mean((target < source.min()) | (target > source.max())))
            for name, source, target in by_factor
        }

    def _without_weather(self) -> pd.DataFrame:
        log = self.log
        columns = {"time": log.times.astype(str), "subsystem": log.subsystems}
        return pd.DataFrame(columns, log.table.frame.index.rename("line"))[self.sites.exposure.rows(log.times) < 0]

    def _warnings(self, flags: dict[str, str], outside: dict[str, float]) -> list[ResultWarning]:
        rows = self.sites.exposure.rows(self.log.times)
        warnings: list[ResultWarning] = []
        if (rows < 0).any():
            warnings.append(
                DataWarning(
                    f"{np.sum(rows < 0)} failures have no weather and are left out; see 'Failures without weather'."
                )
            )
        # The chance that random failures would keep to so small a part of the time.
        covered = (np.ptp(rows[rows >= 0]) + 1) / len(self.sites.exposure.values)
        if covered < 0.9 and rows.size * covered ** (rows.size - 1) < 0.01:
            warnings.append(
                DataWarning(
                    f"The log covers only {covered:.0%} of the source's weather. If it was not kept throughout, set "
                    "first_day and last_day."
                )
            )
        warnings += self.sites.warnings()
        if untranslated := [name for name, flag in flags.items() if flag]:
            warnings.append(
                DataWarning(f"Too few failures to translate, so the ratio stays 1: {', '.join(untranslated)}.")
            )
        return warnings + [
            RangeWarning(
                f"{share:.0%} of the target's {name} lies outside the source's range, where the rate is a guess."
            )
            for name, share in outside.items()
            if share > _MUCH_OUTSIDE
        ]

    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        if self.scenario.method != "poisson" and len(self.sites.factors) > 1:
            raise InputError("Yu's methods multiply the ratios of single factors. Check them one factor at a time.")
        if self.scenario.method != "poisson" and self.scenario.weights:
            raise InputError(
                "Weighted ratios of Yu's methods stand for no process that could be simulated. Drop the weights."
            )
        laws = {f"ratio.{name}": self._ratio(rows)[0].laws for name, rows in self.failure_rows.items() if rows.size}
        climates = [(climate.values, climate.groups) for climate in self.sites.climates]

        def batches() -> Iterator[tuple[dict[str, float], int]]:
            while True:
                yield {name: simulate_ratio(law, climates, simulation.rng) for name, law in laws.items()}, PERIODS

        return simulation.pool(batches(), 200 * PERIODS)
