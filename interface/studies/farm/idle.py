"""The keys of a maintenance scenario that count for nothing, given the work that it has."""

from collections.abc import Iterator

from stormcalm.inputs.farm.assets import ARRAY
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.farm.subsystems import Subsystem
from stormcalm.inputs.farm.vessels import Hire, Vessel
from stormcalm.studies.farm.work import Work
from stormcalm.studies.idle import NoEffect
from stormcalm.studies.weather_use import idle_in_turbine

_PRICE_KEYS = ("cost", "fixed_cost", "cost_at_mw", "cost_exponent")
# What a vessel costs when it comes whether or not there is work, and when its daughter craft can sail.
_KEYS_OF_PRESENCE = {
    "count",
    "day_rate",
    "mobilisation_cost",
    "season",
    "in_years",
    "charter_days",
    "charter_dates",
    "in_field",
    "port_call",
    "working_hours",
}
# Each key of a subsystem that sends work elsewhere, and the key of a category that says where.
_ROUTES = {"detectability": "detected_to", "preempt": "preempted_to", "false_positive": "false_alarms_to"}


def no_effect(scenario: MaintenanceScenario, work: Work, waits_have_dates: bool) -> Iterator[NoEffect]:
    """All but the keys of the weather. `waits_have_dates` says whether a wait depends on when a job is ready."""
    yield from idle_in_turbine(scenario.turbine)
    yield from _in_the_farm(scenario, work)
    yield from _in_the_crews(scenario, work)
    yield from _in_the_life(scenario, work)
    yield from _in_the_plant(scenario, work)
    for name in scenario.vessels:
        yield from _in_vessel(scenario, work, name)
    for name in scenario.categories:
        yield from _in_category(scenario, work, name, waits_have_dates)
    for name in scenario.subsystems:
        yield from _in_subsystem(scenario, work, name)


def _in_the_farm(scenario: MaintenanceScenario, work: Work) -> Iterator[NoEffect]:
    prices = scenario.prices
    if all(part.failure_share is None for part in scenario.subsystems.values()):
        yield NoEffect("no subsystem has a failure_share", keys=["failure_rate"])
    if not work.failures and scenario.failure_factor:
        yield NoEffect("all work is scheduled", keys=["failure_factor", "age_factors"])
    if not prices.wage_per_hour:
        yield NoEffect("there is no prices.wage_per_hour", ("prices",), ["waiting_wage_share"])
    elif not any(scenario.categories[name].vessel_names for name in work.failures):
        yield NoEffect("no failure waits on the weather", ("prices",), ["waiting_wage_share"])
    if not scenario.is_monitored:
        yield NoEffect("nothing is monitored", ("prices",), ["monitoring_per_year"])
    if not scenario.farm.technicians:
        yield NoEffect("farm.technicians is 0", ("prices",), ["technician_per_year"])
    if scenario.crews is None:
        if not prices.technician_per_year:
            yield NoEffect("there are no [crews] and no prices.technician_per_year", ("farm",), ["technicians"])
        if not prices.wage_per_hour:
            yield NoEffect("there are no [crews] and no prices.wage_per_hour", ("categories", "*"), ["people"])


def _in_the_crews(scenario: MaintenanceScenario, work: Work) -> Iterator[NoEffect]:
    vessels = [scenario.vessels[name] for name, served in work.by_vessel.items() if served]
    has_tows = any(scenario.categories[name].tow for name in work.categories)
    is_port_at_the_base = has_tows and scenario.port is not None and scenario.port.distance_km is None
    sail_from_base = [v for v in vessels if v.distance_km is None and not v.mother and not v.stays_at_farm]
    if scenario.crews is not None and vessels and all(vessel.charter_days for vessel in vessels):
        reason = "all work is for chartered vessels, which stay at the farm with their own crews"
        base_reason = reason
    else:
        reason = "no resident vessel has any work"
        base_reason = "no vessel with any work sails from the farm's base"
    if not sail_from_base and not is_port_at_the_base:
        yield NoEffect(base_reason, ("farm",), ["distance_km"])
    if scenario.crews is None:
        return
    if all(vessel.hire(has_crews=True) is not Hire.RESIDENT for vessel in vessels):
        yield NoEffect(reason, ("crews",), ["jobs_per_shift", "finish_first"])
        if not scenario.prices.technician_per_year:
            yield NoEffect(reason, ("farm",), ["technicians"])
    if all(
        _has_no_least_visit(scenario, name) or scenario.categories[name].min_visit_hours for name in work.categories
    ):
        yield NoEffect("no category of work takes its least visit from the crews", ("crews",), ["min_visit_hours"])


def _in_the_life(scenario: MaintenanceScenario, work: Work) -> Iterator[NoEffect]:
    if scenario.economics is None:
        return
    years = scenario.economics.years
    for name in work.categories:
        category = scenario.categories[name]
        if category.season is not None and category.first_campaign_year > years:
            yield NoEffect("its first campaign would come after the end of the life", ("categories", name))


def _in_the_plant(scenario: MaintenanceScenario, work: Work) -> Iterator[NoEffect]:
    working = [part for name, part in scenario.subsystems.items() if work.by_subsystem[name]]
    services = [category for category in scenario.categories.values() if category.own_jobs_per_year]
    with_work = {part.on for part in working} | {category.on for category in services}
    for name in scenario.plant:
        if name not in with_work:
            yield NoEffect("no subsystem or service is on that plant", ("plant", name))
        elif not any(part.on == name and part.failures_per_km_day for part in working):
            yield NoEffect("no subsystem on that plant gives failures_per_km_day", ("plant", name), ["km"])
    if ARRAY not in with_work and all(plant.at is None for plant in scenario.plant.values()):
        yield NoEffect("no subsystem or service is on the array", keys=["array"])
    if not any(scenario.categories[name].tow for name in work.categories):
        yield NoEffect("no job needs a tow", keys=["port"])


def _has_no_least_visit(scenario: MaintenanceScenario, name: str) -> bool:
    """Whether every job of a category is done in one go."""
    category = scenario.categories[name]
    is_by_the_job = all(scenario.vessels[vessel].hire_by_job for vessel in category.vessel_names)
    return category.unbroken or category.tow or is_by_the_job


def _in_vessel(scenario: MaintenanceScenario, work: Work, name: str) -> Iterator[NoEffect]:
    vessel, table = scenario.vessels[name], ("vessels", name)
    served = work.by_vessel[name]
    hire = vessel.hire(has_crews=scenario.crews is not None)
    is_paid_anyway = (vessel.count is not None and hire is Hire.RESIDENT) or vessel.charter_dates
    if not served and not is_paid_anyway:
        yield NoEffect("no job needs that vessel", table)
    elif not served:
        yield NoEffect("no job needs that vessel", table, [*Vessel.model_fields.keys() - _KEYS_OF_PRESENCE])
    tows = {key for key in served if scenario.categories[key].tow}
    if not tows:
        yield NoEffect("that vessel tows for no job", table, ["tow_speed_knots"])

    charges = ["delay_charge", "scheduled_delay_charge"]
    if hire is not Hire.BY_JOB:
        yield NoEffect("with [crews] a vessel is paid for the whole year or charter", table, charges)
    if not vessel.day_rate:
        yield NoEffect("that vessel has no day rate", table, charges)
    if not served & work.failures:
        yield NoEffect("that vessel serves no failures", table, ["delay_charge"])
    if not served & work.scheduled:
        yield NoEffect("that vessel does no scheduled work", table, ["scheduled_delay_charge"])

    if vessel.charter_days:
        yield NoEffect("a chartered vessel carries a crew of its own", table, ["capacity"])
    if tows:
        return
    if vessel.stays_at_farm:
        reason = "a chartered vessel stays at the farm" if vessel.charter_days else "that vessel stays in the field"
        yield NoEffect(reason, table, ["speed_knots"])
    elif not vessel.way_km(scenario.farm.distance_km):
        is_its_own = vessel.mother or vessel.distance_km is not None
        yield NoEffect("its distance_km is 0" if is_its_own else "farm.distance_km is 0", table, ["speed_knots"])


def _in_category(scenario: MaintenanceScenario, work: Work, name: str, waits_have_dates: bool) -> Iterator[NoEffect]:
    category, table = scenario.categories[name], ("categories", name)
    if name not in work.categories:
        yield NoEffect("no job falls in that category", table)
        return
    if name not in work.failures and not waits_have_dates:
        yield NoEffect("the turbine runs while scheduled work waits", table, ["lead_hours"])
    if name not in work.failures:
        yield NoEffect("no failure falls in that category", table, ["output_lost"])
    if _has_no_least_visit(scenario, name):
        yield NoEffect("that work is not split into visits", table, ["stays_stopped"])
    if scenario.crews is None:
        yield NoEffect("without [crews] every job is done in one window", table, ["unbroken", "stays_stopped"])

    mended = [scenario.subsystems[part] for part, categories in work.by_subsystem.items() if name in categories]
    if not any(part.cost or part.fixed_cost for part in mended):
        yield NoEffect("no subsystem with a cost has jobs in that category", table, ["parts_share"])
    if not any(part.weibull or part.age_factors for part in mended):
        yield NoEffect("no subsystem that ages has jobs in that category", table, ["renews"])
    if not work.failures:
        yield NoEffect("all work is scheduled", table, ["skip_factor"])

    failing = [scenario.subsystems[part] for part, kinds in work.failures_by_subsystem.items() if name in kinds]
    for share, route in _ROUTES.items():
        if not any(getattr(part, share) for part in failing):
            yield NoEffect(f"no subsystem that fails in that category has a {share}", table, [route])

    vessels = [scenario.vessels[key] for key in category.vessel_names]
    if not vessels:
        yield NoEffect(
            "work without a vessel takes no technicians and waits for nothing", table, ["people", "priority"]
        )
    elif all(vessel.charter_days or vessel.hire_by_job for vessel in vessels) and not scenario.prices.wage_per_hour:
        yield NoEffect("a chartered crew is in the day rate", table, ["people"], is_routine=True)
    rivals = any(work.by_vessel[key] - {name} for key in category.vessel_names)
    if vessels and all(vessel.charter_days or vessel.hire_by_job for vessel in vessels) and not rivals:
        yield NoEffect("priority is for technicians, and a chartered vessel has its own", table, ["priority"])
    elif len(work.categories) == 1:
        yield NoEffect("there is no other category of work", table, ["priority"])


def _in_subsystem(scenario: MaintenanceScenario, work: Work, name: str) -> Iterator[NoEffect]:
    part, table = scenario.subsystems[name], ("subsystems", name)
    if not work.by_subsystem[name]:
        keys = [key for key in Subsystem.model_fields if key in (*_PRICE_KEYS, "shares", *_ROUTES)]
        yield NoEffect("that subsystem never fails", table, keys)
        return
    if not any(scenario.categories[key].parts_share for key in work.by_subsystem[name]):
        yield NoEffect("no category of that subsystem has a parts_share", table, _PRICE_KEYS)
    if not part.cost:
        yield NoEffect("that subsystem has no cost", table, ["cost_at_mw", "cost_exponent"])
    if part.cost_at_mw is None:
        yield NoEffect("that subsystem has no cost_at_mw", table, ["cost_exponent"])

    failing_in = [scenario.categories[key] for key in work.failures_by_subsystem[name]]
    if not failing_in:
        yield NoEffect("that subsystem has only scheduled work", table, [*_ROUTES, "age_factors"])
    if not part.detectability and not part.preempt:
        yield NoEffect("monitoring catches no fault of that subsystem", table, ["warning_days"])
    for share in ("preempt", "false_positive"):
        if not any(getattr(category, _ROUTES[share]) for category in failing_in):
            yield NoEffect(f"no category in which that subsystem fails has {_ROUTES[share]}", table, [share])
