"""Lifetimes of a substation, from new.

Every unit's outages are drawn, and planned service is added as one more component that stops everything. Between any
two changes, the component with the least capacity left sets the share of the output that gets through.

A component with a beta factor has a common failure too, which stops all its units for one outage. It is followed as one
more unit in series. Every life that ends is a common failure with the chance beta, and a unit's own failure otherwise.

Each life enters a run of weather at a random moment, and follows it to its end. Every unit of that life that needs a
window waits for it in that same run, from the moment at which its vessel and spare are there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from stormcalm.inputs.lifetime.parts import Triangle
from stormcalm.inputs.lifetime.substation import Equipment, Lognormal, SubstationScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats, Ints
from stormcalm.montecarlo.lifetime.histories import Outages, draw_outages, states
from stormcalm.montecarlo.lifetime.weather_run import WeatherRun

_OUTAGES_PER_BATCH = 60_000  # bounds the memory


@dataclass(frozen=True)
class Lifetimes:
    """A batch of lifetimes: the availability of each, the cost of its repairs, and their present value [money]."""

    availability: Floats
    repair_cost: Floats
    discounted_cost: Floats


@dataclass(frozen=True)
class _Units:
    """So many units of a `part`, with the `share` of their lives that end in an outage, and the `cost` of each."""

    part: Equipment
    count: int
    capacity: float
    share: float
    cost: float


def simulate_lifetimes(
    scenario: SubstationScenario, runs: Iterator[WeatherRun], most: int, rng: np.random.Generator
) -> Iterator[Lifetimes]:
    """Batches of up to `most` lifetimes.

    Each batch takes the next of `runs`, if some component needs a window.
    """
    life = scenario.economics.years * HOURS_PER_YEAR
    parts = scenario.components.values()
    visits = scenario.service.per_year * scenario.economics.years
    failures = life * sum(part.units / part.mean_life_hours for part in parts) / scenario.mtbf_factor
    lifetimes = int(np.clip(_OUTAGES_PER_BATCH / (visits + 1 + failures), 1, most))
    in_series = [_Units(part, part.units, part.capacity, 1 - part.common_share, part.repair_cost) for part in parts]
    in_series += [
        _Units(part, 1, 1, part.common_share, part.units * part.repair_cost) for part in parts if part.common_share
    ]

    # Service comes last, as a single unit that carries the whole output.
    counts = np.array([*(units.count for units in in_series), 1.0])
    unit_capacity = np.array([*(units.capacity for units in in_series), 1.0])
    needs_weather = any(part.window for part in parts)
    while True:
        run = next(runs) if needs_weather else None
        entry = rng.random(lifetimes) * run.span if run else np.zeros(lifetimes)
        by_component = []
        cost, discounted = np.zeros(lifetimes), np.zeros(lifetimes)
        for units in in_series:
            of_units = _draw_unit_outages(units, scenario.mtbf_factor, run, np.tile(entry, units.count), life, rng)
            outages = Outages(of_units.owner % lifetimes, of_units.start, of_units.end)
            by_component.append(outages)
            spent = np.where(outages.start < life, units.cost, 0.0)
            discount = (1 + scenario.economics.discount_rate) ** -np.ceil(outages.start / HOURS_PER_YEAR)
            cost += np.bincount(outages.owner, spent, lifetimes)
            discounted += np.bincount(outages.owner, spent * discount, lifetimes)
        by_component.append(_draw_service(scenario.service.hours, visits, life, lifetimes, rng))
        yield Lifetimes(1 - _hours_lost(by_component, counts, unit_capacity, life, lifetimes) / life, cost, discounted)


def _draw_unit_outages(
    units: _Units, mtbf_factor: float, run: WeatherRun | None, born: Floats, life: float, rng: np.random.Generator
) -> Outages:
    """The outages, by age [h], of units that are new at the moments `born` [h] of a run of weather."""
    part = units.part
    if part.weibull is None and part.window is None:
        rate = units.share / (part.mean_life_hours * mtbf_factor)
        return draw_outages(np.full(born.size, rate), life, partial(_draw_downtimes, part, rng), rng)

    owners, starts, ends = [], [], []
    unit = np.arange(born.size)
    age = np.zeros(born.size)
    while unit.size > 0:
        age = age + _draw_lives(part, unit.size, rng) * mtbf_factor
        is_in_life = age < life
        unit, age = unit[is_in_life], age[is_in_life]
        fails = rng.random(unit.size) < units.share if units.share < 1 else np.full(unit.size, True)
        failed, start = unit[fails], age[fails]
        if part.window and run:
            ready = start + _draw_preparation(part, failed.size, rng)
            work_begins = run.begins(part.window, born[failed] + ready) - born[failed]
            end = work_begins + _draw_triangular(part.repair_hours, failed.size, rng)
        else:
            end = start + _draw_downtimes(part, rng, failed)
        age[fails] = end
        owners.append(failed)
        starts.append(start)
        ends.append(end)
    return Outages(np.concatenate(owners), np.concatenate(starts), np.concatenate(ends))


def _draw_lives(part: Equipment, count: int, rng: np.random.Generator) -> Floats:
    """Running times [h] from new to failure."""
    if part.weibull is None:
        return part.mean_life_hours * rng.standard_exponential(count)
    return part.weibull.scale_years * HOURS_PER_YEAR * rng.weibull(part.weibull.shape, count)


def _draw_triangular(time: Triangle, count: int, rng: np.random.Generator) -> Floats:
    if time.max == time.min:
        return np.full(count, time.min)
    return rng.triangular(time.min, time.mode, time.max, count)


def _draw_lognormal(time: Lognormal, count: int, rng: np.random.Generator) -> Floats:
    root_mean_square = np.hypot(time.mean, time.std)
    log_mean = np.log(time.mean**2 / root_mean_square)
    log_std = np.sqrt(2 * np.log(root_mean_square / time.mean))
    return rng.lognormal(log_mean, log_std, count)


def _draw_preparation(part: Equipment, count: int, rng: np.random.Generator) -> Floats:
    """The time [h] until both the vessel and the spare part are there."""
    vessel = _draw_triangular(part.vessel_hours, count, rng)
    spare = _draw_triangular(part.spare_hours, count, rng)
    return np.maximum(vessel, spare)


def _draw_downtimes(part: Equipment, rng: np.random.Generator, owner: Ints) -> Floats:
    """One downtime [h] for each of `owner`, for a component that needs no window."""
    count = owner.size
    without_wait = _draw_preparation(part, count, rng) + _draw_triangular(part.repair_hours, count, rng)
    if part.wait_hours is None:
        return without_wait
    return without_wait + _draw_lognormal(part.wait_hours, count, rng)


def _draw_service(time: Triangle, visits: int, life: float, lifetimes: int, rng: np.random.Generator) -> Outages:
    """Evenly spaced `visits` in each lifetime of `life` [h]."""
    schedule = (np.arange(visits) + 0.5) * life / max(visits, 1)
    start = np.tile(schedule, lifetimes)
    lifetime = np.repeat(np.arange(lifetimes), visits)
    return Outages(lifetime, start, start + _draw_triangular(time, start.size, rng))


def _hours_lost(
    by_component: Sequence[Outages], units: Floats, unit_capacity: Floats, life: float, lifetimes: int
) -> Floats:
    """The hours of full output that each lifetime loses. The owner of an outage is its lifetime."""
    component = np.repeat(np.arange(len(by_component)), [outages.owner.size for outages in by_component])
    lifetime = np.concatenate([outages.owner for outages in by_component])
    start = np.concatenate([outages.start for outages in by_component])
    end = np.concatenate([outages.end for outages in by_component])

    # Lifetimes are laid end to end, with a gap between them.
    stride = 2 * life
    start = np.minimum(start, life) + stride * lifetime
    end = np.minimum(end, life) + stride * lifetime
    moment, hours, units_out = states(start, end, component, len(by_component))
    capacity_left = (units - units_out) * unit_capacity
    gets_through = np.minimum(capacity_left.min(axis=1), 1)
    lifetime_of_stretch = (moment // stride).astype(np.intp)
    # The stretches leave out a life's quiet start and run on into the gap, so they count only what outages take.
    intact = min((units * unit_capacity).min(), 1)
    lost = np.bincount(lifetime_of_stretch, weights=hours * (intact - gets_through), minlength=lifetimes)
    return np.asarray(lost[:lifetimes] + (1 - intact) * life, dtype=float)
