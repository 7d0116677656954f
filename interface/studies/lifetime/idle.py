"""The keys of the lifetime scenarios that count for nothing, apart from those of the weather."""

from collections.abc import Iterator

from stormcalm.analytic.lifetime.cables import loads
from stormcalm.inputs.lifetime.cables import CableScenario
from stormcalm.inputs.lifetime.parts import Economics
from stormcalm.inputs.lifetime.substation import SubstationScenario
from stormcalm.inputs.lifetime.turbine import TurbineScenario
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.weather_use import idle_in_turbine

_FUZZY_KEYS = ("typical_downtime_hours", "fixed_part", "downtime_levels", "component_levels", "cost_levels", "rules")


def in_turbine_scenario(scenario: TurbineScenario) -> Iterator[NoEffect]:
    yield from idle_in_turbine(scenario.turbine)
    yield from _in_economics(scenario.economics)
    if scenario.failure_cost.method == "fixed":
        yield NoEffect('the method is "fixed"', ("failure_cost",), _FUZZY_KEYS)
    for name, part in scenario.components.items():
        table = ("components", name)
        for key in ("failure_rate", "downtime_hours"):
            if len(getattr(part, key)) == 1:
                yield NoEffect("there is only one database", table, [f"{key}_chances", f"{key}_population"])
            if getattr(part, f"{key}_chances") is not None:
                yield NoEffect("the chances are given", table, [f"{key}_population"])


def in_substation(scenario: SubstationScenario) -> Iterator[NoEffect]:
    if not any(part.repair_cost for part in scenario.components.values()):
        yield from _in_economics(scenario.economics)
    if not scenario.service.per_year:
        yield NoEffect("service.per_year is 0", ("service",), ["hours"])
    if not scenario.service.hours.max:
        yield NoEffect("service.hours is 0", ("service",), ["per_year"])
    for name, part in scenario.components.items():
        if part.units == 1:
            yield NoEffect("there is only one unit", ("components", name), ["beta_factor"])
        times = {"vessel_hours": part.vessel_hours, "spare_hours": part.spare_hours}
        for shorter, longer in (("vessel_hours", "spare_hours"), ("spare_hours", "vessel_hours")):
            if times[shorter].max < times[longer].min:
                reason = f"{longer} runs alongside it and is always longer"
                yield NoEffect(reason, ("components", name), [shorter], is_routine=True)


def _in_economics(economics: Economics) -> Iterator[NoEffect]:
    if not economics.capex:
        yield NoEffect("there is no capex to repay", ("economics",), ["discount_rate"])


def in_cables(scenario: CableScenario) -> Iterator[NoEffect]:
    network = scenario.network()
    if scenario.layout is not None:
        yield NoEffect("a layout has junctions of its own", keys=["junctions"])
    if not any(cable.redundant for cable in network.cables):
        yield NoEffect("no cable is redundant", keys=["switchgear_cost"])
    if not scenario.price_per_mwh:
        yield NoEffect("lost energy has no price_per_mwh", ("economics",), ["discount_rate"])
    for index, cable in enumerate(scenario.cables):
        if not cable.km:
            yield NoEffect("that cable has no length", ("cables", index), ["rate_factor", "cost_per_km"])
    if all(cable.cost_per_km is not None or not cable.km for cable in network.cables):
        yield NoEffect("every cable has a price of its own", keys=["grades"])
    if any(change.startswith("grades.") for change in scenario._changed_by_name()):  # else not worth the search
        yield from _unused_grades(scenario)


def _unused_grades(scenario: CableScenario) -> Iterator[NoEffect]:
    sizes = sorted(grade.turbines for grade in scenario.grades)
    taken = set()
    for network in filter(None, (scenario.network(), scenario.plain_network())):
        for cable, load in zip(network.cables, loads(network), strict=True):
            if cable.km and cable.cost_per_km is None:
                taken.add(next((size for size in sizes if size >= load), sizes[-1]))
    for index, grade in enumerate(scenario.grades):
        if grade.turbines not in taken:
            yield NoEffect("no cable takes that grade", ("grades", index), ["cost_per_km"], is_routine=True)
