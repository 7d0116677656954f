"""How busy the resident vessels and the technicians are."""

import numpy as np

from stormcalm.analytic.farm.life.residents.layout import Layout
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE
from stormcalm.fits.farm.plan.fleets import Fleet
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats


def person_shifts(layout: Layout, visits: Floats) -> Floats:
    """The person-shifts that technicians sail.

    Parameters
    ----------
    layout : Layout
        The kinds of job and their ways.
    visits : array over (month of the life, way, 2)
        As in `Sums`.

    Returns
    -------
    array over (month of the life, way)
    """
    return _team_shifts(layout, visits) * layout.people[layout.kind_of_way]


def vessel_use(layout: Layout, shifts: Floats) -> Floats:
    """The share of each fleet's seats that are filled in the shifts for which it is there.

    Parameters
    ----------
    layout : Layout
        The kinds of job and their ways.
    shifts : array over (month of the life, way)
        From `person_shifts`.

    Returns
    -------
    array over the plan's fleets
        A vessel with no limit on its seats is measured against all the technicians.
    """
    plan = layout.plan
    yearly = 12 * shifts.mean(axis=0)
    use = np.zeros(len(plan.fleets))
    for number, place in enumerate(layout.fleets):
        fleet = plan.fleets[place]
        seats = plan.technicians if np.isinf(fleet.seats) else fleet.count * fleet.seats
        offered = seats * len(fleet.shifts) * fleet.there.sum(axis=1).mean()
        use[place] = yearly[layout.farm.ways["fleet"] == number].sum() / max(offered, NEGLIGIBLE)
    return use


def open_shifts(layout: Layout) -> Floats:
    """The shifts' worth of calm of use that each way has in a year, while its vessel is there.

    Parameters
    ----------
    layout : Layout
        The kinds of job and their ways.

    Returns
    -------
    array over ways
    """
    plan, farm = layout.plan, layout.farm
    by_access = np.zeros(len(layout.accesses))
    for number, access in enumerate(layout.accesses):
        fleet = plan.fleets[access.fleet]
        windows = layout.windows[number]
        if plan.is_continuous:
            shifts = windows["calm_hours"] / _shift_hours(fleet)
        else:
            shifts = (windows["hours"] > 0) / plan.jobs_per_shift
        by_day = shifts.reshape(layout.lanes, -1).mean(axis=0).reshape(365, -1).sum(axis=1)
        by_access[number] = by_day @ fleet.there.mean(axis=0)
    return np.asarray(by_access[farm.ways["access"]])


def calm_shares(layout: Layout, shifts: Floats) -> Floats:
    """The share of all time in which each kind's best way has a calm of use.

    Parameters
    ----------
    layout : Layout
        The kinds of job and their ways.
    shifts : array over ways
        From `open_shifts`.

    Returns
    -------
    array over kinds
    """
    return _best_way(layout, shifts * _shift_hours_of_ways(layout)) / HOURS_PER_YEAR


def _team_shifts(layout: Layout, visits: Floats) -> Floats:
    """The shifts for which teams are taken, over (month, way), from `Sums.visits`."""
    if layout.plan.is_continuous:
        return visits[:, :, 1] / _shift_hours_of_ways(layout)
    return visits[:, :, 0] / layout.plan.jobs_per_shift


def _shift_hours(fleet: Fleet) -> float:
    return sum(shift.hours for shift in fleet.shifts) / len(fleet.shifts)


def _shift_hours_of_ways(layout: Layout) -> Floats:
    by_fleet = np.array([_shift_hours(layout.plan.fleets[place]) for place in layout.fleets])
    return np.asarray(by_fleet[layout.farm.ways["fleet"]])


def _best_way(layout: Layout, by_way: Floats) -> Floats:
    """The greatest of each kind's ways."""
    best = np.zeros(len(layout.streams))
    np.maximum.at(best, layout.kind_of_way, by_way)
    return best
