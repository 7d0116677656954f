"""What the weather does to a turbine's jobs: how long they wait, and what energy is lost meanwhile.

A job is ready once its lead time is over, and then waits for a calm that holds its whole trip. There are three kinds
of weather (docs/equations.md, "Availability and cost"):

- On a yearly site, the event tree gives one mean wait for each category of work.
- On a seasonal site that knows each limit alone, the seasonal recursion gives a mean wait for a fault on each day.
- On a record or a joint site, a fault in the middle of each hour of its whole years is followed, and lost energy
  follows the wind. Whole years may leave out part of a record or fill its gaps, so each category's waits are then
  scaled to have the exact mean of the record itself, which is that of `expected_delay`.

The first two have no wind through time. There, lead time loses the mean power, travel and repair lose the power of
calms, and the wait loses that of storms or of calms, according to the time that it spends in each.

Waits that vary through time are averaged over the moments at which the turbine runs, which `balance` finds. Those
depend on how often it fails. So `respond` does the weather's part once, and returns a function of the rates of jobs
that serves every strategy of maintenance.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from stormcalm.analytic.delay import event_tree
from stormcalm.analytic.delay.censoring import monthly_distributions
from stormcalm.analytic.delay.governing_limit import governing_limits
from stormcalm.analytic.delay.record_delay import plain_delays, record_waits
from stormcalm.analytic.delay.record_progress import job_progress
from stormcalm.analytic.delay.seasonal import chain_at
from stormcalm.analytic.farm.balance import Outages, running_share
from stormcalm.analytic.farm.workload import Jobs, stacked
from stormcalm.analytic.weather.energy import calm_and_storm_power, power_below
from stormcalm.fits.farm.shifts import farm_history, limits_by_vessel, unbroken_job
from stormcalm.fits.weather.between_limits import GovernedLimit, between_limits, governing_row
from stormcalm.fits.weather.climate import ScenarioClimate, hub_wind, site_limit
from stormcalm.fits.weather.history import MONTH_OF_HOUR
from stormcalm.fits.weather.seasonal import MONTH, SeasonalDurations
from stormcalm.fits.weather.site import Site
from stormcalm.fits.weather.timeline import Timeline
from stormcalm.fits.weather.typical_dependence import TYPICAL, AssumedDependence
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.numbers import Floats, Ints
from stormcalm.inputs.weather.scenario_weather import HUB_WIND

CAUSES = ("lead time", "weather", "travel", "repair")
"""The parts of a failure's downtime, in the order in which they pass."""
ENDLESS = 1e12
"""Stands for a wait [h] that never ends, so that the sums stay finite."""
_NO_WAIT = 1e-6  # a mean wait [h] below this is rounding error


@dataclass(frozen=True)
class Exposure:
    """What the weather does to one turbine under one strategy."""

    running: Floats
    """The share of time in which the turbine can fail, over (scenario,)."""
    wait: Floats
    """The mean wait for weather [h], over (scenario, category)."""
    energy: Floats
    """The energy lost [MWh] in one failure, over (scenario, cause, category)."""
    mean_power: Floats
    """Of a turbine that never stops [MW], over (scenario,)."""
    least_power: Floats
    """The lowest mean power [MW] of any kind of weather that the model tells apart, over (scenario,)."""
    down_by_month: Floats | None = None
    """The share of each calendar month in which the turbine is stopped. A yearly site has none."""


Response: TypeAlias = Callable[[Floats], Exposure]
"""The exposure that follows from jobs per year over (scenario, way, category)."""


def respond(scenario: MaintenanceScenario, climate: ScenarioClimate, jobs: Jobs) -> Response:
    """Work out what the weather does to each category of job.

    Parameters
    ----------
    scenario : MaintenanceScenario
        The farm. On a yearly site, a sweep may have put arrays in place of its numbers.
    climate : ScenarioClimate
        The weather.
    jobs : Jobs
        The times of one job.

    Returns
    -------
    Response
        A function from the rates of jobs to an `Exposure`.
    """
    site = climate.limit_by_limit
    if site is None:
        return _on_years(scenario, climate, jobs)
    limits = category_limits(scenario, site, climate.dependence)
    if site.seasonal:
        return _on_seasonal_site(scenario, site, limits[0], jobs)
    return _on_yearly_site(scenario, site, limits, jobs)


def category_limits(scenario: MaintenanceScenario, site: Site, dependence: AssumedDependence = TYPICAL) -> Floats:
    """The one limit that stands on a site for each category's limits of waves and wind.

    Parameters
    ----------
    scenario : MaintenanceScenario
        Gives the categories and their vessels.
    site : Site
        The weather.
    dependence : AssumedDependence
        How wind goes with waves.

    Returns
    -------
    array over (scenario, category)
        Significant wave heights [m], as from `site_limit`.
    """
    categories = scenario.categories.values()
    vessels = {category.first_vessel: scenario.vessels[category.first_vessel] for category in categories}
    limits = {
        name: site_limit(site, scenario.weather, vessel.hs, vessel.wind, dependence) for name, vessel in vessels.items()
    }
    return stacked(limits[category.first_vessel] for category in categories)


def governed_limits(scenario: MaintenanceScenario, site: Site) -> dict[str, GovernedLimit]:
    """Where the formula asks a site for each category, so that a simulation can meet the same weather.

    Parameters
    ----------
    scenario : MaintenanceScenario
        A single scenario.
    site : Site
        One that knows each limit alone.

    Returns
    -------
    dict
        By category. Wherever the site's fits are in order, these are the `category_limits`.
    """
    limits = category_limits(scenario, site)[0]
    trips = Jobs.of(scenario).trip[0]
    model = site._model
    if isinstance(model, SeasonalDurations):
        pairs = zip(limits.tolist(), trips.tolist(), strict=True)
        governed = [GovernedLimit(limit, _governing_rows(model, limit, trip)) for limit, trip in pairs]
    else:
        governed = list(map(GovernedLimit, governing_limits(site._yearly, limits, trips).tolist()))
    return dict(zip(scenario.categories, governed, strict=True))


def _on_yearly_site(scenario: MaintenanceScenario, site: Site, limits: Floats, jobs: Jobs) -> Response:
    """The event tree's waits, for all scenarios and categories at once."""
    limits, trip = np.broadcast_arrays(limits, jobs.trip)
    limits = governing_limits(site._yearly, limits.ravel(), trip.ravel()).reshape(limits.shape)
    wait, wait_in_storms, calm_share = (np.empty(limits.shape) for _ in range(3))
    for chosen, (calm, storm) in site._yearly.at_each(limits):
        wait[chosen] = event_tree.mean_delay(calm, storm, trip[chosen])
        wait_in_storms[chosen] = event_tree.storm_delay(calm, storm, trip[chosen])
        calm_share[chosen] = event_tree.accessibility(calm, storm)
    # An endless wait meets storms as often as all time does.
    wait_in_storms = np.where(wait < ENDLESS, wait_in_storms, ENDLESS * (1 - calm_share))
    wait = np.minimum(wait, ENDLESS)

    wind = hub_wind(site, scenario.weather)
    # Categories go first for this call, so that a sweep of the turbine or the wind lines up with the scenarios.
    calm_power, storm_power = (power.T for power in calm_and_storm_power(scenario.turbine, wind, calm_share.T))
    mean_power = stacked([power_below(scenario.turbine, wind)])
    lost_waiting = wait_in_storms * storm_power + (wait - wait_in_storms) * calm_power
    by_cause = (jobs.lead * mean_power, lost_waiting, jobs.travel * calm_power, jobs.repair * calm_power)
    energy = np.stack(np.broadcast_arrays(*by_cause), axis=1)
    least_power = np.minimum(calm_power, storm_power).min(axis=-1)

    def response(rates: Floats) -> Exposure:
        return Exposure(running_share(scenario, rates, jobs, wait), wait, energy, mean_power[:, 0], least_power)

    return response


def _on_seasonal_site(scenario: MaintenanceScenario, site: Site, limits: Floats, jobs: Jobs) -> Response:
    """For a fault at noon on each day, the mean wait of the month in which its job is ready."""
    model = site._model
    assert isinstance(model, SeasonalDurations)
    wind = hub_wind(site, scenario.weather)
    faults = 12.0 + 24 * np.arange(365)
    waits, energies, powers = [], [], []
    for limit, (lead, travel, repair, trip) in zip(limits, _times_by_category(jobs), strict=True):
        wait, wait_in_storms, storm_share = _monthly_waits(model, limit, trip)
        calm_power, storm_power = calm_and_storm_power(scenario.turbine, wind, 1 - storm_share.mean())
        monthly_power = calm_power + storm_share * (storm_power - calm_power)
        daily_power = monthly_power[_model_month(faults)]
        energy_by = _energy_meter(daily_power, cell_hours=24)

        ready = faults + lead
        month_ready = _model_month(ready)
        lost_in_lead = energy_by(ready) - energy_by(faults)
        lost_waiting = wait_in_storms * storm_power + (wait - wait_in_storms) * calm_power
        by_cause = (lost_in_lead, lost_waiting[month_ready], travel * calm_power, repair * calm_power)
        waits.append(wait[month_ready])
        energies.append(np.broadcast_arrays(*by_cause))
        powers.append(daily_power)
    return _through_time(scenario, jobs, np.array(waits), np.array(energies), float(np.mean(powers)), cell_hours=24)


def _model_month(moments: Floats) -> Ints:
    """Which of a seasonal site's twelve equal months holds each moment [h from 1 January]."""
    return (moments // MONTH).astype(np.intp) % 12


def _monthly_waits(model: SeasonalDurations, limit: float, trip: float) -> tuple[Floats, Floats, Floats]:
    """Over months: the mean wait [h], the part of it spent in storms [h], and the share of time in storms.

    Each is solved at the fitted limits around `limit` [m], and interpolated between them.
    """
    _, position = model.neighbours(limit)
    chains = [chain_at(model, row) for row in _governing_rows(model, limit, trip)]
    at_fitted_limits = [
        [chain.mean_delay(trip, trip, by_month=True), chain.storm_delay(trip), chain.blocked_share(0, by_month=True)]
        for chain in chains
    ]
    ends = list(np.minimum(at_fitted_limits, ENDLESS))
    wait, wait_in_storms, storm_share = np.minimum(between_limits(ends, position), ENDLESS)
    return wait, np.minimum(wait_in_storms, wait), np.minimum(storm_share, 1)


def _governing_rows(model: SeasonalDurations, limit: float, trip: float) -> tuple[int, ...]:
    """The fitted limits that answer for those around `limit` [m], so that a tighter one never waits less."""

    def mean_wait(row: int) -> Floats:
        return np.array([chain_at(model, row).mean_delay(trip, trip, by_month=True).mean()])

    neighbours, _ = model.neighbours(limit)
    return tuple(governing_row(row, model.trusted_row, mean_wait)[0].item() for row in neighbours)


def _on_years(scenario: MaintenanceScenario, climate: ScenarioClimate, jobs: Jobs) -> Response:
    """For a fault in the middle of each hour of the whole years, the wait and the lost energy."""
    history = farm_history(scenario, climate)
    power = history.hourly_mean(scenario.turbine.power(history.values[HUB_WIND]))
    energy_by = _energy_meter(power, cell_hours=1)
    faults = np.arange(power.size) + 0.5
    limits_of = limits_by_vessel(scenario, climate)
    categories = scenario.categories.values()
    waits, energies = [], []
    for category, (lead, travel, repair, trip) in zip(categories, _times_by_category(jobs), strict=True):
        limits = limits_of[category.first_vessel]
        ready = faults + lead
        back_in_port = job_progress(history.timeline, unbroken_job(trip, limits))
        wait = np.full(faults.size, ENDLESS) if back_in_port is None else back_in_port(ready) - ready - trip
        sailing = ready + wait
        at_turbine = sailing + travel
        mended = at_turbine + repair
        energy = np.diff([energy_by(moments) for moments in (faults, ready, sailing, at_turbine, mended)], axis=0)

        exact_mean = min(_mean_delay(climate.timeline(limits), limits, trip), ENDLESS)
        waiting = CAUSES.index("weather")
        if wait.mean() > _NO_WAIT:
            scale = exact_mean / wait.mean()
            wait = wait * scale
            energy[waiting] *= scale
        else:  # the record's only storms, if any, lie outside the whole years
            wait = np.full(faults.size, exact_mean)
            energy[waiting] = exact_mean * power.mean()
        waits.append(wait)
        energies.append(energy)
    return _through_time(scenario, jobs, np.array(waits), np.array(energies), power.mean(), cell_hours=1)


def _mean_delay(timeline: Timeline, limits: Mapping[str, float], hours: float) -> float:
    """The mean wait [h] for an unbroken window, allowing for gaps and for uneven coverage of the months."""
    if timeline.is_plain:
        delays, _ = plain_delays(timeline, limits, np.array([hours]))
        return float(delays[0])
    waits = record_waits(timeline, unbroken_job(hours, limits))
    if waits is None:
        return np.inf
    monthly, _ = monthly_distributions(waits)
    means = [distribution.mean for distribution in monthly.values()]
    return float(np.average(means, weights=timeline.month_shares[list(monthly)]))


def _times_by_category(jobs: Jobs) -> Iterator[tuple[float, float, float, float]]:
    """Each category's lead time, travel, repair and trip [h], for a single scenario."""
    return zip(jobs.lead[0], jobs.travel[0], jobs.repair[0], jobs.trip[0], strict=True)


def _energy_meter(power: Floats, cell_hours: int) -> Callable[[Floats], Floats]:
    """The energy [MWh] made by any moment [h], on a loop in which each `power` [MW] holds for `cell_hours`."""
    by_cell_start = np.append(0, np.cumsum(power) * cell_hours)

    def energy_by(moments: Floats) -> Floats:
        laps, position = np.divmod(moments / cell_hours, power.size)
        cell = position.astype(np.intp)
        within_cell = (position - cell) * cell_hours * power[cell]
        return np.asarray(laps * by_cell_start[-1] + by_cell_start[cell] + within_cell)

    return energy_by


def _through_time(
    scenario: MaintenanceScenario, jobs: Jobs, waits: Floats, energies: Floats, mean_power: float, cell_hours: int
) -> Response:
    """Averages waits [h] over (category, cell) and energies [MWh] over (category, cause, cell), as failures fall."""
    outages = Outages(scenario, jobs, waits, cell_hours)
    month_of_cell = np.resize(MONTH_OF_HOUR[::cell_hours], waits.shape[1])

    def response(rates: Floats) -> Exposure:
        running, down = outages.balance(rates)
        share_of_failures = running / running.sum()
        mean_wait = (waits @ share_of_failures)[None]
        return Exposure(
            running=running_share(scenario, rates, jobs, mean_wait),
            wait=mean_wait,
            energy=(energies @ share_of_failures).T[None],
            mean_power=np.array([mean_power]),
            least_power=np.zeros(1),
            down_by_month=np.bincount(month_of_cell, down) / np.bincount(month_of_cell),
        )

    return response
