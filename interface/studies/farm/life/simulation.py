"""A farm's results from simulated lives."""

from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import islice
from typing import Any

from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.totals import LONG_RUN_YEARS, Totals
from stormcalm.fits.farm.plan.weather import PlanWeather, plan_weather
from stormcalm.fits.weather.climate import ScenarioClimate
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.farm.strategy import Strategy
from stormcalm.inputs.reservations import ResultWarning
from stormcalm.montecarlo.estimate import Estimate, z_limit
from stormcalm.progress import track
from stormcalm.studies.approach import Approach, seed_from
from stormcalm.studies.check import Simulation
from stormcalm.studies.farm import accounts
from stormcalm.studies.farm.assumed_wind import Outcome, doubts_about_wind, farm_outcome
from stormcalm.studies.farm.life import statistics
from stormcalm.studies.farm.life.doubts import doubts_about
from stormcalm.studies.farm.life.histories import histories_of
from stormcalm.studies.farm.life.load import crew_load
from stormcalm.studies.farm.life.size import refuse_many_lives, usual_lives
from stormcalm.studies.farm.life.study import LifeStudy
from stormcalm.studies.farm.life.tables import LifeSolution
from stormcalm.studies.farm.life.totals import Books, Percentiles
from stormcalm.studies.solution import flattened
from stormcalm.weather.cache import WeatherCache

_LIVES_FOR_THE_WIND = 50
"""Enough to tell what the dependence of wind on waves does, since each life meets the same faults under all three."""
_CHECKED_QUEUES = ("backlog", "technician_use", "charters_per_year")
_CHECKED_PERCENTILES = ("availability", "energy_availability", "farm_om_cost")


class SimulatedStudy(LifeStudy):
    """Any maintenance scenario, by the simulator. Both strategies meet the same weather and the same faults."""

    is_simulated = True

    def __init__(self, scenario: MaintenanceScenario, weather: WeatherCache, approach: Approach) -> None:
        super().__init__(scenario, weather)
        self.approach = approach

    def solve(self) -> LifeSolution:
        count = self.approach.lives or usual_lives(self.plan)
        lives = self._lives(count, self.approach.seed, self.approach.workers)
        books = {strategy: self._books(totals, strategy) for strategy, totals in lives.items()}
        results = self.accounts.results(books)
        errors = statistics.standard_errors(self.accounts, lives)
        stderr = {name: errors.get(name, 0.0) for name in results}  # the crews' load owes nothing to chance
        doubts = [doubt for strategy, plan in self.plans.items() for doubt in self._doubts(plan, books, strategy)]
        wind_warnings, wind_notes = self._doubts_about_wind(lives[Strategy.REACTIVE])
        years = f"{self.plan.years} years" if self.plan.years else f"{LONG_RUN_YEARS} years after running in"
        return LifeSolution(
            results=results,
            stderr=stderr,
            histories=histories_of(self.accounts, lives),
            method=f"simulation of {count:,} lives of {years}, with seed {self.approach.seed}",
            warnings=list(dict.fromkeys([*self.doubts_about_years(), *wind_warnings, *doubts])),
            notes=[*self.approach.notes, *self.weather_notes(), *wind_notes],
            tolerances=_own_scatter(stderr),
            accounts=self.accounts,
            books=books,
        )

    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        """The results that a check compares, from lives that are independent of those of `solve`."""
        count = simulation.histories or usual_lives(self.plan)
        seed = seed_from(simulation.rng) + 1  # a copy of that generator may have seeded those
        lives = self._lives(count, seed, simulation.workers)
        results = self.accounts.results({strategy: self._books(totals, strategy) for strategy, totals in lives.items()})
        errors = flattened(statistics.standard_errors(self.accounts, lives))
        percentiles = [
            f"{accounts.PREFIXES[strategy]}{name}_{percentile}"
            for strategy in lives
            for name in _CHECKED_PERCENTILES
            for percentile in Percentiles._fields
        ]
        further = {name: results[name] for name in (*_CHECKED_QUEUES, *percentiles) if name in results}
        checked = accounts.checked(results) | further
        return {name: Estimate(float(mean), errors[name], count) for name, mean in flattened(checked).items()}

    def _lives(self, count: int, seed: int, workers: int) -> dict[Strategy, Totals]:
        refuse_many_lives(self.plan, count, len(self.plans))
        return {strategy: _simulated(plan, self.hours, count, seed, workers) for strategy, plan in self.plans.items()}

    def _books(self, lives: Totals, strategy: Strategy) -> Books:
        has_life = self.scenario.economics is not None
        return Books(
            totals=statistics.mean_of(lives),
            spread=statistics.spread_of(self.accounts, lives, strategy) if has_life else None,
            crew_load=crew_load(self.plans[strategy], self.hours),
        )

    def _doubts(self, plan: Plan, books: Mapping[Strategy, Books], strategy: Strategy) -> Iterator[ResultWarning]:
        for doubt in doubts_about(plan, books[strategy]):
            yield doubt if strategy is Strategy.REACTIVE else doubt.about("With monitoring")

    def _doubts_about_wind(self, lives: Totals) -> tuple[list[ResultWarning], list[str]]:
        def outcome_of(some_lives: Totals) -> Outcome:
            mean = statistics.mean_of(some_lives, first=_LIVES_FOR_THE_WIND)
            return farm_outcome(self.accounts.of_life(mean, Strategy.REACTIVE))

        def outcome_in(climate: ScenarioClimate) -> Outcome:
            hours = plan_weather(self.plan, self.scenario.turbine, climate)
            approach = self.approach
            return outcome_of(_simulated(self.plan, hours, _LIVES_FOR_THE_WIND, approach.seed, approach.workers))

        return doubts_about_wind(self.scenario, self.climate, outcome_of(lives), outcome_in)


def _simulated(plan: Plan, hours: PlanWeather, count: int, seed: int, workers: int) -> Totals:
    from stormcalm.montecarlo.farm.life.simulate import simulate_lives  # Numba is slow to load

    with closing(track(range(count), "Simulating lives")) as bar:

        def advance(lives_done: int) -> None:
            deque(islice(bar, lives_done), maxlen=0)

        return simulate_lives(plan, hours, count, seed, workers=workers, progress=advance)


def _own_scatter(stderr: Mapping[str, Any]) -> dict[str, float]:
    """What a check must allow a result that was itself simulated."""
    most_errors = z_limit(len(stderr))
    return {name: most_errors * error for name, error in flattened(stderr).items()}
