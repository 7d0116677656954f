"""What each subsystem's failures cost in a maintenance scenario, for an FMEA to score."""

from stormcalm.analytic.farm.maintenance import ledgers
from stormcalm.analytic.farm.workload import UNSCHEDULED, Workload
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.files import PathLike
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.files import as_scenario
from stormcalm.studies.failures.fmea import Costs
from stormcalm.studies.failures.fmea_sheet import SubsystemRisk
from stormcalm.studies.farm.maintenance import MaintenanceStudy, require_formula
from stormcalm.weather.cache import WeatherCache


def subsystem_risks(costs: Scenario | PathLike, weather: WeatherCache) -> Costs:
    """For each subsystem that fails, under reactive maintenance."""
    farm = as_scenario(costs)
    if not isinstance(farm, MaintenanceScenario) or not farm.subsystems:
        raise InputError("costs must be a maintenance scenario with subsystems.")
    if farm.crews:
        raise InputError("costs must be a scenario without [crews], as shared charters have no cost per failure.")
    require_formula(farm)
    weather.opened(farm.weather, "costs.weather")  # so that advice on reading it has the right path
    ledger = ledgers(farm, weather.climate(farm.weather), Workload.of(farm, monitored=False))[0]
    revenue_lost = ledger.energy[0].sum(axis=0) * farm.prices.energy_per_mwh
    cost_of_a_job = revenue_lost + ledger.vessel_cost[0] + ledger.wage_cost[0] + ledger.parts_cost[0]
    risks = {}
    for row, (name, subsystem) in enumerate(farm.subsystems.items()):
        failures = ledger.jobs[0, row, UNSCHEDULED]
        if failures.any():
            per_year_of_running = float(failures.sum() / ledger.exposure.running[0])
            risks[name] = SubsystemRisk(
                failure_rate=per_year_of_running / subsystem.ratio,
                ratio=subsystem.ratio,
                cost=float(failures @ cost_of_a_job[row, UNSCHEDULED] / failures.sum()),
                detectability=subsystem.detectability + subsystem.preempt,
            )
    return Costs(MaintenanceStudy(farm, weather), risks)
