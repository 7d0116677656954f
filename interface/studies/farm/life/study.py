"""What the formula and the simulator of a farm's life both start from."""

from collections.abc import Iterator
from functools import cached_property

from stormcalm.fits.farm.plan.farm import plan_of
from stormcalm.fits.farm.plan.weather import PlanWeather, plan_weather
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.farm.strategy import Strategy
from stormcalm.studies.farm import idle
from stormcalm.studies.farm.accounts import strategies_of
from stormcalm.studies.farm.farm_study import FarmStudy
from stormcalm.studies.farm.life.accounts import Accounts
from stormcalm.studies.farm.work import Work
from stormcalm.studies.idle import NoEffect
from stormcalm.weather.cache import WeatherCache


class LifeStudy(FarmStudy):
    def __init__(self, scenario: MaintenanceScenario, weather: WeatherCache) -> None:
        super().__init__(scenario, weather)
        self.plans = {
            strategy: self.plan if strategy is Strategy.REACTIVE else plan_of(scenario, strategy)
            for strategy in strategies_of(scenario)
        }
        self.accounts = Accounts(scenario, self.plan)

    def no_effect(self) -> Iterator[NoEffect]:
        return idle.no_effect(self.scenario, Work.of_plans(self.scenario, self.plans.values()), waits_have_dates=True)

    @cached_property
    def hours(self) -> PlanWeather:
        return plan_weather(self.plan, self.scenario.turbine, self.climate)
