"""What each kind of study supplies, so that running, checking and sweeping are written once."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from stormcalm.inputs.reservations import InputWarning
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.plausible import implausible_inputs
from stormcalm.inputs.scenarios.reads import Read
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.studies.check import Simulation
from stormcalm.studies.idle import NoEffect, idle_inputs
from stormcalm.studies.solution import Labels, Solution
from stormcalm.studies.weather_use import WeatherUse
from stormcalm.weather.cache import WeatherCache

Kind = TypeVar("Kind", bound=Scenario)


class Study(ABC, Generic[Kind]):
    labels: ClassVar[Mapping[str, tuple[str, str]]]
    """The long name and the unit of each result."""
    headline: ClassVar[str]
    """The result that sensitivities and sweeps show unless asked for another."""
    is_simulated: ClassVar[bool] = False

    @property
    def key_results(self) -> tuple[str, ...]:
        """The few that sum the study up."""
        return ()

    def __init__(self, scenario: Kind, weather: WeatherCache) -> None:
        self.scenario = scenario
        self.weather = weather

    @abstractmethod
    def solve(self) -> Solution:
        """The answer."""

    @abstractmethod
    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        """Some of the same results, by sampling."""

    def no_effect(self) -> Iterable[NoEffect]:
        """The keys that count for nothing in this scenario, apart from those of its weather."""
        return ()

    def weather_use(self) -> WeatherUse | None:
        """What the study needs of the scenario's `weather`, if it has any."""
        return None

    def idle_rules(self) -> list[NoEffect]:
        use = self.weather_use()
        return [*self.no_effect(), *(use.no_effect() if use else ())]

    def idle_inputs(self) -> dict[str, str]:
        """By path, the reason for each input that is given and has no effect."""
        return idle_inputs(self.scenario, self.idle_rules())

    def doubtful_inputs(self) -> list[InputWarning]:
        """Warnings of inputs that are implausible, or do not match one another."""
        use = self.weather_use()
        return [*implausible_inputs(self.scenario), *(use.warnings() if use else ())]

    def read(self) -> list[Read]:
        """The weather and the tables that the answer rests on. Ask after `solve`."""
        use = self.weather_use()
        return [*([use.read()] if use else []), *self.scenario._tables_read]

    def label(self, result: str) -> tuple[str, str]:
        return self.labels[result]

    def labels_of(self, results: Iterable[str]) -> Labels:
        names = {result.partition(".")[0] for result in results}
        return Labels({name: self.label(name) for name in names}, self.scenario.currency)

    def factors(self) -> dict[str, list[str]]:
        """The inputs that a sensitivity study varies by default, in named groups."""
        return {}

    def solve_many(self, changes: Mapping[tuple[Any, ...], np.ndarray]) -> Solution | None:
        """Results for arrays of inputs at once, or None where each scenario must be solved by itself."""
        return None
