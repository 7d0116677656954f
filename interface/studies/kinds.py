"""Which study answers which scenario."""

from collections.abc import Sequence
from typing import Any

from stormcalm.inputs.advice import by_place, option
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.fmea import FmeaScenario
from stormcalm.inputs.failures.scada import ScadaScenario
from stormcalm.inputs.failures.translation import TranslationScenario
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.lifetime.cables import CableScenario
from stormcalm.inputs.lifetime.substation import SubstationScenario
from stormcalm.inputs.lifetime.turbine import TurbineScenario
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.studies.approach import SIMULATION, Approach
from stormcalm.studies.study import Study
from stormcalm.weather.cache import WeatherCache


def shared_approach(
    scenarios: Sequence[Scenario], weather: WeatherCache, approach: Approach, by_trying: bool = True
) -> Approach:
    """The approach that serves all these scenarios of one kind alike.

    Only solving a farm shows whether the formula follows it. Without `by_trying`, it is taken to, and the caller must
    ask again if a study `has_fallen_back`.
    """
    farms = [scenario for scenario in scenarios if isinstance(scenario, MaintenanceScenario)]
    if not farms:
        return approach
    from stormcalm.studies.farm.choice import approach_to_farms  # saves start-up time

    return approach_to_farms(farms, weather, approach, by_trying)


def has_fallen_back(study: Study[Any], approach: Approach) -> bool:
    """Whether the simulator answers, though this approach did not ask for it."""
    return study.is_simulated and approach.method != SIMULATION


def study_of(scenario: Scenario, weather: WeatherCache | None = None, approach: Approach | None = None) -> Study[Any]:
    """Each study is imported only when it is needed, as some of them load pandas and much of SciPy."""
    weather = weather or WeatherCache()
    approach = approach or Approach()
    if approach.method == SIMULATION and not isinstance(scenario, MaintenanceScenario):
        check = by_place("run(..., check=True)", "stormcalm run --check")
        raise InputError(
            f"Only a maintenance scenario can be answered by simulation, and this one is of kind {scenario.kind!r}. "
            f"Leave out {option('method', SIMULATION)}. To have its formula checked by simulation, use {check}."
        )
    match scenario:
        case MaintenanceScenario():
            from stormcalm.studies.farm.choice import farm_study_of

            return farm_study_of(scenario, weather, approach)
        case TranslationScenario():
            from stormcalm.studies.failures.translation import TranslationStudy

            return TranslationStudy(scenario, weather)
        case FmeaScenario():
            from stormcalm.studies.failures.fmea import FmeaStudy
            from stormcalm.studies.farm.failure_costs import subsystem_risks

            return FmeaStudy(scenario, weather, subsystem_risks)
        case ScadaScenario():
            from stormcalm.studies.failures.scada import ScadaStudy

            return ScadaStudy(scenario, weather)
        case TurbineScenario():
            from stormcalm.studies.lifetime.turbine import TurbineStudy

            return TurbineStudy(scenario, weather)
        case SubstationScenario():
            from stormcalm.studies.lifetime.substation import SubstationStudy

            return SubstationStudy(scenario, weather)
        case CableScenario():
            from stormcalm.studies.lifetime.cables import CablesStudy

            return CablesStudy(scenario, weather)
    raise TypeError(f"No study answers a {type(scenario).__name__}.")
