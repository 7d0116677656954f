"""Downtime, lost energy and cost of one turbine whose repairs never queue (after Yu's StraPCost+).

Each yearly total is the number of jobs times the amount for one job, summed over the kinds of job. `workload` gives
the rates, and `exposure` the waits for weather, the energy lost, and the share of time in which the turbine runs and
so can fail. For one job (docs/maintenance.md, "The model"):

    downtime = lead time + wait + travel + repair       for a failure, and the repair alone for other work
    vessel cost = mobilisation + hourly rate x (trip + the share of the wait that is charged)
    wages = people x hourly wage x (trip + the share of a failure's wait that is paid)

This holds where every job gets a vessel and a team as soon as the weather allows. `year` treats limited crews.
"""

from dataclasses import dataclass, replace

import numpy as np

from stormcalm.analytic.farm.exposure import CAUSES, Exposure, respond
from stormcalm.analytic.farm.workload import PLANNED, UNSCHEDULED, WAYS, Workload, stacked
from stormcalm.fits.weather.climate import ScenarioClimate
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Bools, Floats

_ROUNDING = 1e-9  # of the gross energy; a loss that passes its cap by less is left as it is

# Over (way, 1), to broadcast against the categories.
_IS_UNSCHEDULED = np.equal(WAYS, UNSCHEDULED)[:, None]
_IS_PLANNED = np.equal(WAYS, PLANNED)[:, None]
# Over (cause, way, 1). Scheduled work lets the turbine run through lead time, weather and travel.
_STOPS_TURBINE = _IS_UNSCHEDULED | np.array([cause == "repair" for cause in CAUSES])[:, None, None]


@dataclass(frozen=True)
class Ledger:
    """A turbine's year under one strategy. Costs are in the scenario's currency, and causes are `CAUSES`."""

    jobs: Floats
    """Jobs per calendar year, over (scenario, subsystem, way, category)."""
    hours: Floats
    """The downtime [h] of one job, over (scenario, cause, way, category)."""
    energy: Floats
    """The energy lost [MWh] in one job, over (scenario, cause, way, category)."""
    vessel_cost: Floats
    """For one job, over (scenario, way, category)."""
    wage_cost: Floats
    """For one job, over (scenario, way, category)."""
    parts_cost: Floats
    """For one job, over (scenario, subsystem, 1, category)."""
    exposure: Exposure
    """The waits and the running time on which these rest."""
    is_energy_capped: Bools | bool = False
    """Whether the energy of each job was scaled down to what the year can lose, over (scenario,)."""

    def totals(self) -> dict[str, Floats]:
        """The sums over all jobs.

        Returns
        -------
        dict of arrays over scenarios
            For one turbine and year: downtime [h], energy lost [MWh], the three costs, and gross energy [MWh].
        """
        jobs = self.jobs.sum(axis=1)

        def yearly(per_job: Floats) -> Floats:
            return np.asarray((jobs * per_job).sum(axis=(1, 2)))

        return {
            "downtime_hours": yearly(self.hours.sum(axis=1)),
            "energy_lost_mwh": yearly(self.energy.sum(axis=1)),
            "vessel_cost": yearly(self.vessel_cost),
            "wage_cost": yearly(self.wage_cost),
            "component_cost": (self.jobs * self.parts_cost).sum(axis=(1, 2, 3)),
            "gross_energy_mwh": self.exposure.mean_power * HOURS_PER_YEAR,
        }


def ledgers(scenario: MaintenanceScenario, climate: ScenarioClimate, workload: Workload) -> list[Ledger]:
    """A turbine's year under each strategy of maintenance.

    Parameters
    ----------
    scenario : MaintenanceScenario
        The farm. On a yearly site, a sweep may have put arrays in place of its numbers.
    climate : ScenarioClimate
        The weather.
    workload : Workload
        The scenario's jobs.

    Returns
    -------
    list of Ledger
        For each of the workload's strategies.
    """
    jobs = workload.jobs
    response = respond(scenario, climate, jobs)

    def ledger(rates: Floats) -> Ledger:
        exposure = response(rates.sum(axis=1))
        hours_by_cause = np.stack(np.broadcast_arrays(jobs.lead, exposure.wait, jobs.travel, jobs.repair), axis=1)
        # Planned work keeps to the calendar. The rest arises only while the turbine runs.
        share_of_year = np.where(_IS_PLANNED, 1, exposure.running[:, None, None, None])
        by_job = Ledger(
            jobs=rates * share_of_year,
            hours=np.where(_STOPS_TURBINE, hours_by_cause[:, :, None], 0),
            energy=np.where(_STOPS_TURBINE, exposure.energy[:, :, None], 0),
            vessel_cost=_vessel_cost(scenario, jobs.trip, exposure.wait),
            wage_cost=_wage_cost(scenario, jobs.trip, exposure.wait),
            parts_cost=workload.parts_cost,
            exposure=exposure,
        )
        return _within_the_year(by_job, is_additive=scenario.downtime == "additive")

    return [ledger(rates) for rates in workload.rates]


def _within_the_year(ledger: Ledger, is_additive: bool) -> Ledger:
    """The ledger, with no more energy lost than its downtime can hold.

    On a site, each failure loses the power of the storms that it waits for. A turbine that is down most of the time is
    thereby charged with more hours of storm than the year has. Yet while it runs, it makes at least the power of the
    poorest weather, and that caps the loss. Added downtimes overlap by design, so their cap is the gross energy.
    """
    totals = ledger.totals()
    running_hours = np.maximum(HOURS_PER_YEAR - totals["downtime_hours"], 0)
    least_energy = 0 if is_additive else running_hours * ledger.exposure.least_power
    gross = totals["gross_energy_mwh"]
    lost, most_lost = np.broadcast_arrays(totals["energy_lost_mwh"], np.maximum(gross - least_energy, 0))
    is_capped = lost - most_lost > _ROUNDING * gross
    if not is_capped.any():
        return ledger
    scale = np.divide(most_lost, lost, out=np.ones(lost.shape), where=is_capped)
    return replace(ledger, energy=ledger.energy * scale[:, None, None, None], is_energy_capped=is_capped)


def _vessel_cost(scenario: MaintenanceScenario, trip: Floats, wait: Floats) -> Floats:
    """The hire for one job over (scenario, way, category), from its trip and wait [h] over (scenario, category)."""
    vessels = [scenario.vessels[category.first_vessel] for category in scenario.categories.values()]
    mobilisation = stacked(vessel.mobilisation_cost for vessel in vessels)[:, None]
    hourly_rate = stacked(vessel.day_rate for vessel in vessels)[:, None] / 24
    unscheduled_charge = stacked(vessel.delay_charge for vessel in vessels)[:, None]
    scheduled_charge = stacked(vessel.scheduled_delay_charge for vessel in vessels)[:, None]
    paid_wait = wait[:, None] * np.where(_IS_UNSCHEDULED, unscheduled_charge, scheduled_charge)
    return mobilisation + hourly_rate * (trip[:, None] + paid_wait)


def _wage_cost(scenario: MaintenanceScenario, trip: Floats, wait: Floats) -> Floats:
    """The wages for one job over (scenario, way, category), from its trip and wait [h] over (scenario, category)."""
    prices = scenario.prices
    team_wage = stacked(category.people * prices.wage_per_hour for category in scenario.categories.values())[:, None]
    paid_share = stacked([prices.waiting_wage_share])[:, None]
    paid_wait = wait[:, None] * np.where(_IS_UNSCHEDULED, paid_share, 0)
    return team_wage * (trip[:, None] + paid_wait)
