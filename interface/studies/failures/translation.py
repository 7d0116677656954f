"""Failure rates carried from the climate of a log to another."""

from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from stormcalm.analytic.failures.translation import Climate, Ratio, bayes_ratio, poisson_ratio, rate_with_experience
from stormcalm.fits.failures.clustering import Dispersion, dispersion_of
from stormcalm.fits.failures.rate_laws import FEWEST_FAILURES, PoissonLaw
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.log_rows import PickedRows, picked_rows
from stormcalm.inputs.failures.translation import TranslationScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats, Ints
from stormcalm.inputs.reservations import DataWarning, InputWarning, RangeWarning, ResultWarning
from stormcalm.inputs.scenarios.names import by_loose_name
from stormcalm.inputs.scenarios.reads import Read, reads_collected
from stormcalm.inputs.scenarios.sources import Reading
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.montecarlo.failures.translation import PERIODS, simulate_ratio
from stormcalm.progress import track
from stormcalm.studies.check import Simulation
from stormcalm.studies.failures.translation_log import LoggedEvents
from stormcalm.studies.failures.translation_tables import TranslationSolution
from stormcalm.studies.failures.translation_weather import TranslationWeather
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.study import Study
from stormcalm.studies.weather_use import idle_options

_MUCH_OUTSIDE = 0.05
_UNTRANSLATED = (1.0, 0.5, 2.0)
"""A subsystem without failures keeps the ratio 1. Its limits are a convention, and matter only as a prior."""


class _Translated(NamedTuple):
    """What is found for one subsystem."""

    ratio: Ratio
    from_logged_weather: Ratio
    """The ratio that carries the log's own rate. It differs from the other only with a `source_climate`."""
    dispersion: Dispersion
    flag: str = ""
    """Why the ratio was not worked out, if it was not."""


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
        return [*self._rows_and_reads[1], *self.sites.reads()]

    def doubtful_inputs(self) -> list[InputWarning]:
        return [*super().doubtful_inputs(), *self.sites.height_warnings()]

    @cached_property
    def _rows_and_reads(self) -> tuple[PickedRows, list[Read]]:
        with reads_collected() as reads:
            rows = picked_rows(self.scenario)
        return rows, reads

    @cached_property
    def events(self) -> LoggedEvents:
        return LoggedEvents(self.scenario, self._rows_and_reads[0], self.sites.exposure)

    def _counts(self, periods: Ints) -> Floats:
        """The number of failures in each period of the exposure."""
        return np.bincount(periods, minlength=len(self.sites.exposure.values)).astype(float)

    def _translate(self, periods: Ints) -> _Translated:
        """One subsystem, from the period of each of its failures."""
        dispersion = dispersion_of(self._counts(periods), self.sites.exposure)
        distinct = min(np.unique(column).size for column in self.sites.exposure.values[periods].T)
        if not periods.size or (self.scenario.method != "poisson" and distinct < FEWEST_FAILURES):
            factors = len(self.sites.factors)
            unchanged = Ratio(*_UNTRANSLATED, [1.0] * factors, [np.ones_like] * factors)
            cause = "too few failures" if periods.size else "no failures"
            return _Translated(unchanged, unchanged, dispersion, f"{cause}: ratio kept at 1")
        ratio = self._ratio(periods, dispersion, self.sites.climates[0])
        if self.scenario.source_climate and self.scenario.turbines:
            return _Translated(ratio, self._ratio(periods, dispersion, self.sites.logged_climate), dispersion)
        return _Translated(ratio, ratio, dispersion)

    def _ratio(self, periods: Ints, dispersion: Dispersion, source: Climate) -> Ratio:
        scenario, exposure, target = self.scenario, self.sites.exposure.values, self.sites.climates[1]
        weights = np.array([scenario.weights.get(name, 1.0) for name in self.sites.factors])
        if scenario.method == "poisson":
            law = PoissonLaw.fit(exposure, self._counts(periods) / dispersion.of_law)
            return poisson_ratio(law, source, target, weights, scenario.confidence)
        return bayes_ratio(
            exposure[periods],
            exposure,
            scenario.method,
            source,
            target,
            weights,
            scenario.confidence,
            dispersion.of_law,
        )

    def solve(self) -> TranslationSolution:
        scenario, periods = self.scenario, self.events.periods
        translated = {name: self._translate(periods[name]) for name in track(list(periods), "Translating")}
        flags = {name: each.flag for name, each in translated.items()}
        by_subsystem = self._by_subsystem(translated)
        outside = self._outside_range()
        factors = " and ".join(self.sites.factors)
        return TranslationSolution(
            results=by_subsystem.to_dict() | {"outside_range": outside},
            method=f"{scenario.method} rate law on means of {factors} over {scenario.averaging_hours:g} h",
            warnings=self._warnings(flags, outside),
            notes=self._notes(),
            scenario=scenario,
            factors=self.sites.factors,
            exposure=self.sites.exposure.values,
            climates=self.sites.climates,
            failure_periods=periods,
            ratios={name: each.ratio for name, each in translated.items()},
            flags=flags,
            by_subsystem=by_subsystem,
            merging=self.events.merging(),
            dispersions={name: each.dispersion for name, each in translated.items()},
            without_weather=self.events.without_weather(),
        )

    def _by_subsystem(self, translated: dict[str, _Translated]) -> pd.DataFrame:
        """Each subsystem's failures and ratio, and its rates if the number of turbines is known."""
        scenario = self.scenario
        counts = {name: periods.size for name, periods in self.events.periods.items()}
        rows = [(counts[name], each.ratio.value, each.ratio.low, each.ratio.high) for name, each in translated.items()]
        frame = pd.DataFrame(rows, list(translated), ["failures", "ratio", "ratio_low", "ratio_high"])
        if scenario.turbines:
            years = scenario.turbines * len(self.sites.exposure.values) * scenario.averaging_hours / HOURS_PER_YEAR
            seen = by_loose_name(scenario.experience.failures, translated) if scenario.experience else {}
            years_seen = scenario.experience.turbine_years if scenario.experience else 0
            frame["source_rate"] = frame["failures"] / years
            frame[["rate", "rate_low", "rate_high"]] = [
                rate_with_experience(
                    counts[name],
                    years,
                    each.from_logged_weather,
                    scenario.confidence,
                    seen.get(name, 0),
                    years_seen,
                    each.dispersion.of_count,
                )
                for name, each in translated.items()
            ]
        return frame

    def _outside_range(self) -> dict[str, float]:
        """By factor, the share of the target's weather that the source never had."""
        by_factor = zip(self.sites.factors, self.sites.exposure.values.T, self.sites.climates[1].values, strict=True)
        return {
            name: float(np.mean((target < source.min()) | (target > source.max())))
            for name, source, target in by_factor
        }

    def _notes(self) -> list[str]:
        scenario = self.scenario
        notes = [
            *self.events.notes(),
            f"Limits are at {scenario.confidence:.0%}. They cover chance and clustering in the log, not differences of "
            "turbine or of site beyond these factors.",
        ]
        if not scenario.turbines:
            notes.append("Give turbines, the number that the log covers, to get rates as well as ratios.")
        elif scenario.source_climate:
            notes.append("The ratio is from source_climate, and the source's rate is that in the log's own weather.")
        return notes

    def _warnings(self, flags: dict[str, str], outside: dict[str, float]) -> list[ResultWarning]:
        warnings = [*self.events.warnings(), *self.sites.warnings()]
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
        logged = {name: periods for name, periods in self.events.periods.items() if periods.size}
        laws = {f"ratio.{name}": self._translate(periods).ratio.laws for name, periods in logged.items()}
        climates = [(climate.values, climate.groups) for climate in self.sites.climates]

        def batches() -> Iterator[tuple[dict[str, float], int]]:
            while True:
                yield {name: simulate_ratio(law, climates, simulation.rng) for name, law in laws.items()}, PERIODS

        return simulation.pool(batches(), 200 * PERIODS)
