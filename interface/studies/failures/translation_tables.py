"""What a translation finds, and its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stormcalm.analytic.failures.translation import Climate, Ratio
from stormcalm.fits.failures.clustering import Dispersion
from stormcalm.fits.failures.rate_laws import FEWEST_FAILURES, fit_cumulative
from stormcalm.inputs.failures.translation import TranslationScenario
from stormcalm.inputs.numbers import Floats, Ints
from stormcalm.studies.solution import Labels, Solution, Tables

_FORMS = ("exponential", "polynomial")


@dataclass(frozen=True, kw_only=True)
class TranslationSolution(Solution):
    scenario: TranslationScenario
    factors: Sequence[str]
    exposure: Floats
    """The source's weather, over (period, factor)."""
    climates: tuple[Climate, Climate]
    """Of the source and the target."""
    failure_periods: Mapping[str, Ints]
    """By subsystem, the row of `exposure` for each failure."""
    ratios: Mapping[str, Ratio]
    flags: Mapping[str, str]
    """By subsystem, why its ratio was not worked out; empty if it was."""
    by_subsystem: pd.DataFrame
    merging: pd.DataFrame
    """By subsystem of the log, how many rows became how many events."""
    dispersions: Mapping[str, Dispersion]
    without_weather: pd.DataFrame
    """The failures that were left out."""

    def tables(self, labels: Labels) -> Tables:
        translation = self.by_subsystem.rename(columns=lambda key: key.replace("_", " "))
        if any(self.flags.values()):
            translation["flag"] = list(self.flags.values())
        by_factor = [ratio.by_factor for ratio in self.ratios.values()]
        tables = {
            "Translation": translation,
            "Events": self._events(),
            "Ratio by factor": pd.DataFrame(by_factor, self.by_subsystem.index, self.factors),
            "Climates": self._climates(),
            "Fit of the cumulative curves": self._fits(),
            "Failures without weather": self.without_weather,
        }
        return {title: table for title, table in tables.items() if len(table)}

    def _events(self) -> pd.DataFrame:
        dispersions = [self.dispersions[name] for name in self.merging.index]
        columns = {
            "dispersion of the count": [dispersion.of_count for dispersion in dispersions],
            "dispersion of the ratio": [dispersion.of_law for dispersion in dispersions],
        }
        return self.merging.assign(**columns)

    def _climates(self) -> pd.DataFrame:
        source, target = self.climates
        columns = {
            "source mean": [values.mean() for values in source.values],
            "target mean": [values.mean() for values in target.values],
            "share outside the source's range": list(self.results["outside_range"].values()),
        }
        return pd.DataFrame(columns, self.factors)

    def _fits(self) -> pd.DataFrame:
        measures = {}
        for subsystem, periods in self.failure_periods.items():
            for factor, weather in zip(self.factors, self.exposure.T, strict=True):
                if np.unique(weather[periods]).size >= FEWEST_FAILURES:
                    fits = [fit_cumulative(weather[periods], form, weather.min()) for form in _FORMS]
                    measures[subsystem, factor] = [fit.r_squared for fit in fits] + [fit.rmse for fit in fits]
        return pd.DataFrame(measures, [f"{measure} {form}" for measure in ("R²", "RMSE") for form in _FORMS]).T
