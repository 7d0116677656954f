"""Which study answers a maintenance scenario: a formula where one follows all its rules, and else the simulator."""

from collections.abc import Sequence
from dataclasses import replace

from stormcalm.analytic.farm.life.service import UnfollowedRuleError
from stormcalm.fits.farm.plan.farm import plan_of
from stormcalm.inputs.advice import advise
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.farm.formula_scope import unfollowed_rules
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.studies.approach import FORMULA, SIMULATION, Approach
from stormcalm.studies.farm.farm_study import FarmStudy
from stormcalm.studies.farm.life.formula import FormulaStudy
from stormcalm.studies.farm.life.simulation import SimulatedStudy
from stormcalm.studies.farm.life.size import usual_lives
from stormcalm.studies.farm.maintenance import MaintenanceStudy
from stormcalm.weather.cache import WeatherCache


def farm_study_of(scenario: MaintenanceScenario, weather: WeatherCache, approach: Approach) -> FarmStudy:
    rules = []
    if approach.method != SIMULATION:
        if _is_plain(scenario, approach):
            return MaintenanceStudy(scenario, weather)
        study = FormulaStudy(scenario, weather)
        rules = _beyond(study)
        if not rules:
            return study
    return SimulatedStudy(scenario, weather, _by_simulation([scenario], approach, rules))


def approach_to_farms(
    scenarios: list[MaintenanceScenario], weather: WeatherCache, approach: Approach, by_trying: bool = True
) -> Approach:
    """One approach for them all, so that no difference between them is one between methods or numbers of lives."""
    rules = []
    if approach.method != SIMULATION:
        if not all(_is_plain(scenario, approach) for scenario in scenarios):
            approach = replace(approach, may_be_plain=False)
        if not by_trying:
            return approach
        not_plain = (scenario for scenario in scenarios if not _is_plain(scenario, approach))
        rules = [rule for scenario in not_plain for rule in _beyond(FormulaStudy(scenario, weather))]
        if not rules:
            return approach
    return _by_simulation(scenarios, approach, rules)


def _is_plain(scenario: MaintenanceScenario, approach: Approach) -> bool:
    """Whether the plain formula answers. It alone adds downtimes up, so it always answers a scenario that does."""
    if scenario.downtime == "additive":
        return True
    return approach.may_be_plain and not unfollowed_rules(scenario)


def _beyond(study: FormulaStudy) -> list[str]:
    """The rule, if any, that stops the formula. That can depend on the weather, so it is found by trying."""
    try:
        study.lives  # noqa: B018
    except UnfollowedRuleError as rule:
        return [str(rule)]
    return []


def _by_simulation(scenarios: Sequence[MaintenanceScenario], approach: Approach, rules: list[str]) -> Approach:
    """`rules` are those that the formula does not follow, if the simulator was not asked for."""
    if rules:
        listed = ", or ".join(dict.fromkeys(rules))
        if approach.method == FORMULA:
            raise InputError(f"The formula does not follow {listed}. {advise('Use {}.', 'method', SIMULATION)}")
        note = f"The simulator has answered, as the formula does not follow {listed}."
        approach = replace(approach, method=SIMULATION, notes=(note,))
    if any(scenario.downtime == "additive" for scenario in scenarios):
        raise InputError('The simulator cannot add downtimes up. Leave out downtime = "additive", or use the formula.')
    return replace(approach, lives=approach.lives or min(usual_lives(plan_of(scenario)) for scenario in scenarios))
