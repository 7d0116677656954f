"""The weather that simulated turbines meet where repairs never queue, one batch at a time.

On a record or a joint site, every job meets the same whole years. Those may leave out part of a record or fill its
gaps, so each batch also drops faults on the record itself, and corrects the waits to their mean. On a site that knows
each limit alone, each job meets a stretch of simulated weather of its own, at the same time of year.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from stormcalm.fits.farm.shifts import farm_history, limits_by_vessel, unbroken_job
from stormcalm.fits.weather.between_limits import GovernedLimit
from stormcalm.fits.weather.climate import ScenarioClimate, hub_wind
from stormcalm.fits.weather.site import Site
from stormcalm.inputs.delay.jobs import Job, Step
from stormcalm.inputs.farm.categories import Category
from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats
from stormcalm.inputs.weather.scenario_weather import HUB_WIND
from stormcalm.montecarlo.delay.attempts import finish_times
from stormcalm.montecarlo.delay.faults import Faults
from stormcalm.montecarlo.delay.record_delay import recorded_storms, simulate_faults
from stormcalm.montecarlo.weather.power import RankedPower, energy_meter
from stormcalm.montecarlo.weather.runs import site_histories
from stormcalm.montecarlo.weather.storms import Storms

NEVER = 1e12
"""Stands for a wait [h] that never ends, so that the sums stay finite."""

# Conventions: the length of a batch's loop of a site's weather, and how many loops are drawn together for speed.
_WEATHER_YEARS = 40
_LOOPS_AT_ONCE = 64

_OfMoments: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Correction:
    """What turns a wait in the whole years into one of the record: `scale` times that wait, plus `hours`."""

    scale: float
    hours: float

    @classmethod
    def between(cls, in_years: Faults, in_record: Faults) -> "Correction":
        """The correction that gives the first faults the mean wait of the second."""
        found, wanted = (
            np.average(np.minimum(faults.wait, NEVER), weights=faults.weight) for faults in (in_years, in_record)
        )
        return cls(scale=wanted / found, hours=0.0) if found > 0 else cls(scale=1.0, hours=wanted)


@dataclass(frozen=True)
class Seas:
    """A loop of weather. The dictionaries are by category of work, and hold functions of moments [h]."""

    trip_ends: dict[str, _OfMoments]
    """When a job that is ready at each moment is back in port [h]."""
    energy_by: dict[str, _OfMoments]
    """The energy [MWh] that a turbine which never stops has made by each moment."""
    gross_energy: float
    """The same [MWh] in a mean year."""
    years: int
    is_shared: bool
    """Whether all the jobs of a turbine meet one run of weather."""
    corrections: dict[str, Correction] = field(default_factory=dict)
    """For the categories whose whole years are not simply the source's own weather."""


def trip_hours(scenario: MaintenanceScenario, category: Category) -> float:
    """The window [h] that a job needs: out, positioning, repair and back."""
    vessel = scenario.vessels[category.first_vessel]
    return float(2 * scenario.transit_hours(vessel) + vessel.positioning_hours + category.repair_hours)


def endless_seas(
    scenario: MaintenanceScenario,
    climate: ScenarioClimate,
    limits: Mapping[str, GovernedLimit],
    rng: np.random.Generator,
) -> Iterator[Seas]:
    """The weather of each batch: the same years again and again, or ever new draws from a site.

    `limits` says by category where to ask a site that knows each limit alone. Other weather needs none.
    """
    site = climate.limit_by_limit
    return _repeated(scenario, climate, rng) if site is None else _drawn(scenario, site, limits, rng)


def _repeated(scenario: MaintenanceScenario, climate: ScenarioClimate, rng: np.random.Generator) -> Iterator[Seas]:
    history = farm_history(scenario, climate)
    years = history.timeline
    power = scenario.turbine.power(history.values[HUB_WIND])
    limits_of = limits_by_vessel(scenario, climate)
    storms = {
        name: recorded_storms(years, unbroken_job(0, limits).steps[0], None) for name, limits in limits_of.items()
    }
    by_category = {name: storms[category.first_vessel] for name, category in scenario.categories.items()}
    seas = Seas(
        trip_ends=_trip_ends(scenario, by_category),
        energy_by=dict.fromkeys(scenario.categories, energy_meter(years.edges, power)),
        gross_energy=history.hourly_mean(power).mean() * HOURS_PER_YEAR,
        years=history.years,
        is_shared=True,
    )
    faults = {}
    if climate.site is None:
        for name, category in scenario.categories.items():
            limits = limits_of[category.first_vessel]
            job = unbroken_job(trip_hours(scenario, category), limits)
            faults[name] = [simulate_faults(timeline, job, rng) for timeline in (years, climate.timeline(limits))]
    while True:
        corrections = {name: Correction.between(*map(next, pair)) for name, pair in faults.items()}
        yield replace(seas, corrections=corrections)


def _drawn(
    scenario: MaintenanceScenario, site: Site, limits: Mapping[str, GovernedLimit], rng: np.random.Generator
) -> Iterator[Seas]:
    """The categories of one vessel share their weather if one limit governs them."""
    ranked = RankedPower.of(scenario.turbine, hub_wind(site, scenario.weather))
    sea_of = {name: (category.first_vessel, limits[name]) for name, category in scenario.categories.items()}
    while True:
        loops = {
            (vessel, limit): site_histories(site, limit, _WEATHER_YEARS, _LOOPS_AT_ONCE, rng)
            for vessel, limit in dict.fromkeys(sea_of.values())
        }
        powers = {sea: ranked.split(float(np.mean([loop.share for loop in loops[sea]]))) for sea in loops}
        for batch in range(_LOOPS_AT_ONCE):
            meters = {sea: _two_level_meter(loops[sea][batch], *powers[sea]) for sea in loops}
            yield Seas(
                trip_ends=_trip_ends(scenario, {name: loops[sea][batch] for name, sea in sea_of.items()}),
                energy_by={name: meters[sea] for name, sea in sea_of.items()},
                gross_energy=ranked.so_far[-1] * HOURS_PER_YEAR,
                years=_WEATHER_YEARS,
                is_shared=False,
            )


def _trip_ends(scenario: MaintenanceScenario, storms: Mapping[str, Storms]) -> dict[str, _OfMoments]:
    """By category, from the storms that each meets."""
    return {
        name: finish_times(Job((Step(trip_hours(scenario, category)),)), storms[name])
        for name, category in scenario.categories.items()
    }


def _two_level_meter(storms: Storms, calm_power: float, storm_power: float) -> _OfMoments:
    """The energy [MWh] made by each moment, with one power [MW] in calms and another in storms."""
    if not 0 < storms.share < 1:
        steady_power = storm_power if storms.share else calm_power
        return energy_meter(np.array([0, storms.span]), np.array([steady_power]))
    edges = np.append(np.column_stack([storms.starts, storms.ends]), storms.starts[0] + storms.span)
    return energy_meter(edges, np.resize([storm_power, calm_power], edges.size - 1))
