"""A farm's results from the formula that follows it through its life."""

from functools import cached_property

from stormcalm.analytic.farm.life.driver import Life, solve_life
from stormcalm.fits.farm.plan.weather import plan_weather
from stormcalm.fits.weather.climate import ScenarioClimate
from stormcalm.inputs.farm.strategy import Strategy
from stormcalm.inputs.reservations import ResultWarning
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.studies.approach import Approach
from stormcalm.studies.check import Simulation
from stormcalm.studies.farm.accounts import PREFIXES
from stormcalm.studies.farm.assumed_wind import Outcome, doubts_about_wind, farm_outcome
from stormcalm.studies.farm.life.accuracy import accuracy_warnings, gap_warnings
from stormcalm.studies.farm.life.doubts import doubts_about
from stormcalm.studies.farm.life.load import crew_load
from stormcalm.studies.farm.life.percentiles import spread_of
from stormcalm.studies.farm.life.simulation import SimulatedStudy
from stormcalm.studies.farm.life.study import LifeStudy
from stormcalm.studies.farm.life.tables import LifeSolution
from stormcalm.studies.farm.life.totals import Books
from stormcalm.studies.farm.tolerances import tolerances_of


class FormulaStudy(LifeStudy):
    """Any maintenance scenario with crews, or with a rule that the plain formula lacks."""

    @cached_property
    def lives(self) -> dict[Strategy, Life]:
        """It raises `UnfollowedRuleError` if the formula would have to ignore a rule."""
        return {strategy: solve_life(plan, self.hours) for strategy, plan in self.plans.items()}

    def solve(self) -> LifeSolution:
        books = {strategy: self._books(life, strategy) for strategy, life in self.lives.items()}
        results = self.accounts.results(books)
        doubts = [doubt for strategy in books for doubt in self._doubts(books[strategy], strategy, results)]
        wind_warnings, wind_notes = doubts_about_wind(
            self.scenario, self.climate, farm_outcome(results), self._outcome_in
        )
        years = f"a life of {self.plan.years} years" if self.plan.years else "the long run"
        return LifeSolution(
            results=results,
            method=f"queues for crews and vessels, month by month through {years}",
            warnings=list(dict.fromkeys([*self.doubts_about_years(), *wind_warnings, *doubts])),
            notes=[*self.weather_notes(), *wind_notes],
            tolerances=tolerances_of(results),
            accounts=self.accounts,
            books=books,
        )

    def simulate(self, simulation: Simulation) -> dict[str, Estimate]:
        return SimulatedStudy(self.scenario, self.weather, Approach()).simulate(simulation)

    def _books(self, life: Life, strategy: Strategy) -> Books:
        return Books(
            totals=life.totals,
            spread=spread_of(self.accounts, life.totals, life.spread, strategy) if life.spread else None,
            crew_load=crew_load(self.plans[strategy], self.hours),
        )

    def _doubts(self, books: Books, strategy: Strategy, results: dict[str, float]) -> list[ResultWarning]:
        doubts = doubts_about(self.plans[strategy], books)
        doubts += accuracy_warnings(self.lives[strategy].doubts, results[f"{PREFIXES[strategy]}farm_om_cost"])
        doubts += gap_warnings(self.lives[strategy].gap_doubts)
        return doubts if strategy is Strategy.REACTIVE else [doubt.about("With monitoring") for doubt in doubts]

    def _outcome_in(self, climate: ScenarioClimate) -> Outcome:
        life = solve_life(self.plan, plan_weather(self.plan, self.scenario.turbine, climate))
        return farm_outcome(self.accounts.of_life(life.totals, Strategy.REACTIVE))
