"""The queue for the berths, carried forward month by month from an empty port.

It is a birth and death process. The approximation is that the spread of the time for which a tow holds its berth enters
only as k = (1 + its squared coefficient of variation) / 2: once all berths are taken, the queue moves in units of k
turbines, at 1 / k of the rates. That keeps its drift and gives it the right variance. In a steady state its mean is k
times that for exponential times, which for one berth is exact (the Pollaczek-Khinchine formula).

A job that has queued may hold its berth for less time than one that found it free, since the tug is already there.
Each month is one implicit step. The variance comes from carrying E[total less its mean; state] beside the chances.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgtsv

from stormcalm.analytic.farm.life.charters.alike_years import members_of, sets_of_years
from stormcalm.analytic.farm.life.charters.years import SAME_STATE
from stormcalm.analytic.farm.life.life_months import MONTHS, month_hours
from stormcalm.inputs.numbers import Floats


@dataclass(frozen=True)
class BerthQueue:
    """Arrays are over months, unless they say otherwise."""

    waiting: Floats
    """The mean number of turbines that wait for a berth."""
    taken: Floats
    """The mean number of berths that are taken."""
    all_free: Floats
    """The chance that none is."""
    all_taken: Floats
    any_waiting: Floats
    of_year: Floats
    """The variance of the turbine-hours of waiting [h^2], and their covariance with arrivals [h], over (year, 2)."""
    of_life: Floats


def berth_queue(
    berths: int, turbines: int, rate: Floats, freeing: Floats, spread: float, wants_variance: bool, looseness: float
) -> BerthQueue:
    """How many turbines hold a berth or wait for one.

    Parameters
    ----------
    berths, turbines : int
    rate : array over months
        At which each other turbine comes to need a berth [1/h].
    freeing : array over (2, month)
        At which each berth that is taken comes free [1/h], if no turbine waits and if one does.
    spread : float
        The k above.
    wants_variance : bool
        If not, the variances are 0.
    looseness : float
        The factor on the differences within which one year stands for the next.
    """
    berths = min(berths, turbines)
    units = np.arange(berths + 1 + int(np.ceil((turbines - berths) / spread)))
    taken = np.minimum(units, berths)
    waiting = spread * (units - taken)
    pace = np.where(units < berths, 1.0, 1 / spread)
    rising = np.maximum(turbines - taken - waiting, 0) * pace
    falling = np.array([np.where(units <= berths, taken, 0), np.where(units > berths, taken / spread, 0)])
    any_waiting = np.minimum(waiting, 1) if spread < 1 else np.minimum(units - taken, 1)
    measures = np.array([waiting, taken, units == 0, units >= berths, any_waiting], dtype=float)

    start: Floats = np.zeros((units.size, 5 if wants_variance else 1))
    start[0, 0] = 1
    by_year = np.vstack([rate, freeing]).reshape(3, -1, MONTHS).swapaxes(0, 1)
    set_of_year = sets_of_years(by_year, [None] * len(by_year), looseness)
    mean_rates = [by_year[members].sum(axis=0) / len(members) for members in members_of(set_of_year)]
    years = []
    settled_in = None
    for alike in set_of_year:
        if alike != settled_in:
            rates = mean_rates[alike]
            chances, moments, end = _year(start, np.outer(rates[0], rising), rates[1:].T @ falling, waiting)
            has_settled = (np.abs(end - start).sum(axis=0) <= looseness * SAME_STATE * np.abs(end).sum(axis=0)).all()
            settled_in = alike if has_settled else None
            start = end
            by_month = chances @ measures.T
        years.append((by_month, moments))
    by_month, by_part = np.concatenate([year[0] for year in years]), np.array([year[1] for year in years])
    in_queue, in_berths, all_free, all_taken, any_in_queue = by_month.T
    return BerthQueue(in_queue, in_berths, all_free, all_taken, any_in_queue, by_part[:, 0], by_part.sum(axis=(0, 1)))


def _year(start: Floats, rising: Floats, falling: Floats, waiting: Floats) -> tuple[Floats, Floats, Floats]:
    """The chances over (month, state), the moments over (this year or earlier ones, 2), and the state at the end.

    The columns of a state are its chance, and then the layers of waiting and of arrivals: this year's, and the rest.
    `rising` and `falling` [1/h] are over (month, state).
    """
    hours = month_hours(1)[:, None]
    rising, falling = rising * hours, falling * hours
    matrices = list(zip(-rising[:, :-1], 1 + rising + falling, -falling[:, 1:], strict=True))
    chances = np.zeros(rising.shape)
    chance = start[:, 0]
    for month, matrix in enumerate(matrices):
        chances[month] = chance = dgtsv(*matrix, chance)[3]
    if start.shape[1] == 1:
        return chances, np.zeros((2, 2)), chance[:, None]

    # Each is over (month, state), and less its month's mean.
    waited = hours * (waiting - (chances @ waiting)[:, None])
    flow = rising * chances
    mean_arrivals = flow.sum(axis=1, keepdims=True)
    arrivals = rising - mean_arrivals
    layers = np.zeros((*rising.shape, 4))
    layers[:, :, 0] = waited * chances
    layers[:, 1:, 1] = flow[:, :-1]
    layers[:, :, 1] -= mean_arrivals * chances
    carried = start[:, 1:]
    for month, matrix in enumerate(matrices):
        layers[month] = carried = dgtsv(*matrix, carried + layers[month])[3]
    with_waiting, with_arrivals = np.array([waited.ravel(), arrivals.ravel()]) @ layers.reshape(-1, 4)
    moments = np.column_stack([2 * with_waiting[::2], with_waiting[1::2] + with_arrivals[::2]])
    end = np.zeros(start.shape)
    end[:, 0] = chance
    end[:, 3:] = carried[:, :2] + carried[:, 2:]
    return chances, moments, end
