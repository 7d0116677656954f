"""Each type of vessel as a fleet, with its shifts, its calendar and its terms of hire."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from stormcalm.inputs.farm.maintenance import MaintenanceScenario
from stormcalm.inputs.farm.presence import days_in_service, days_there
from stormcalm.inputs.farm.seasons import Season, day_of_year
from stormcalm.inputs.farm.shifts import StartAndEnd, shift_length
from stormcalm.inputs.farm.vessels import KM_PER_NAUTICAL_MILE, Hire, Vessel
from stormcalm.inputs.numbers import Bools


@dataclass(frozen=True)
class Shift:
    """One daily spell of work. It passes midnight if `start + hours` is over 24."""

    start: int
    """The hour of the day at which it begins."""
    hours: int
    """Its length [h]."""


@dataclass(frozen=True)
class Charter:
    """When a chartered fleet is ordered, and for how long."""

    days: int
    """The length of one charter [days]."""
    threshold: int | None
    """The number of ready jobs at which it is ordered, or None if jobs alone do not order it."""
    when_down: float | None
    """The share of the farm's output that is lost when it is ordered, or None."""
    arrival_days: tuple[int, ...]
    """The days of each year on which it is to arrive, in rising order."""
    backs_up: int | None = None
    """The place in `Plan.fleets` of the fleet whose waiting jobs order this one while that one is at work, or None."""


@dataclass(frozen=True)
class Fleet:
    """The vessels of one type. Calendars are over (year of the life, day), with a single year for the long run."""

    name: str
    hire: Hire
    count: float
    """The number of vessels: infinite if they are hired by the job, and 0 for a type that is never hired."""
    seats: float
    """The technicians on each vessel. It may be infinite."""
    teams: float
    """The jobs that each vessel serves at once. It may be infinite."""
    shifts: tuple[Shift, ...]
    """One or two, in the order of their start."""
    stays_at_farm: bool
    """Whether it sails nothing and loses its positioning for each job, and not once in each calm."""
    transit_hours: float
    """The time [h] to sail to its work, one way. It is 0 if it stays at the farm."""
    positioning_hours: float
    """The time [h] from reaching the asset to starting work."""
    port_sail_hours: float
    """The time [h] between the port and the farm without a tow, one way. It is 0 if there is no port."""
    tow_hours: float
    """The same with a turbine in tow [h]. It is 0 if it cannot tow."""
    in_service: Bools
    """The days of its season and years. A resident fleet is paid on these, and any other can arrive on them."""
    there: Bools
    """Those days, without its own port calls or its mother's."""
    season_starts: Bools
    """The days on which a resident fleet with a season pays its mobilisation."""
    mobilisation_days: int
    """The time [days] from an order to the arrival."""
    charter: Charter | None
    """None unless it is chartered."""
    day_rate: float
    """The hire of one vessel [currency/day]."""
    mobilisation_cost: float
    """For one vessel, and for each season, charter or job [currency]."""
    delay_charge: float
    """By the job: the share of the day rate that is paid while a failure waits for weather."""
    scheduled_delay_charge: float
    """The same for all other work."""


def shifts_of(written: Iterable[StartAndEnd]) -> tuple[Shift, ...]:
    """Shifts by their start and length.

    Parameters
    ----------
    written : iterable of (int, int)
        The hours of the day at which each starts and ends.

    Returns
    -------
    tuple of Shift
        In the order of their start.
    """
    return tuple(Shift(shift[0], shift_length(shift)) for shift in sorted(written))


def fleets_of(scenario: MaintenanceScenario, port_km: float) -> tuple[Fleet, ...]:
    """The farm's vessels.

    Parameters
    ----------
    scenario : MaintenanceScenario
        The farm.
    port_km : float
        The way [km] from the farm to the port that turbines are towed to, or 0 if there is none.

    Returns
    -------
    tuple of Fleet
        One for every vessel of the scenario, in its order, whether or not any job needs it.
    """
    return tuple(_fleet(scenario, name, port_km) for name in scenario.vessels)


def _fleet(scenario: MaintenanceScenario, name: str, port_km: float) -> Fleet:
    vessel = scenario.vessels[name]
    hire = vessel.hire(has_crews=scenario.crews is not None)
    counts = {Hire.RESIDENT: vessel.count or 0, Hire.CHARTERED: vessel.count or 1, Hire.BY_JOB: math.inf}
    usual_teams = math.inf if hire is Hire.RESIDENT else 1
    tow_speed = vessel.tow_speed_knots
    in_service = days_in_service(scenario, name)
    return Fleet(
        name=name,
        hire=hire,
        count=counts[hire],
        seats=vessel.capacity or math.inf,
        teams=vessel.teams or usual_teams,
        shifts=shifts_of(vessel.shifts(scenario.crews)),
        stays_at_farm=vessel.stays_at_farm,
        transit_hours=vessel.transit_hours(vessel.way_km(scenario.farm.distance_km)),
        positioning_hours=vessel.positioning_hours,
        port_sail_hours=vessel.transit_hours(port_km),
        tow_hours=port_km / (KM_PER_NAUTICAL_MILE * tow_speed) if tow_speed else 0.0,
        in_service=in_service,
        there=days_there(scenario, name),
        season_starts=_season_starts(scenario, name, hire, in_service),
        mobilisation_days=vessel.mobilisation_days,
        charter=_charter(vessel, list(scenario.vessels)),
        day_rate=vessel.day_rate,
        mobilisation_cost=vessel.mobilisation_cost,
        delay_charge=vessel.delay_charge,
        scheduled_delay_charge=vessel.scheduled_delay_charge,
    )


def _charter(vessel: Vessel, names: list[str]) -> Charter | None:
    if vessel.charter_days is None:
        return None
    return Charter(
        days=vessel.charter_days,
        threshold=vessel.jobs_to_order or None,
        when_down=vessel.charter_when_down,
        arrival_days=tuple(sorted(set(map(day_of_year, vessel.charter_dates)))),
        backs_up=None if vessel.backs_up is None else names.index(vessel.backs_up),
    )


def _season_starts(scenario: MaintenanceScenario, name: str, hire: Hire, in_service: Bools) -> Bools:
    """The first day of each season, and any other on which the fleet comes, as when a life begins in mid-season."""
    season = scenario.vessels[name].season
    if season is None or hire is not Hire.RESIDENT:
        return np.zeros_like(in_service)
    carries_on = np.roll(in_service, 1)
    carries_on[:, Season.of(season).first_day] = False
    if scenario.economics is not None:
        carries_on[0, 0] = False
    return in_service & ~carries_on
