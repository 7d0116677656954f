"""The queue for technicians and seats, followed from dispatch to dispatch through the year.

In each lane of weather we carry the mean number of each kind of job, and the variance of the number of turbines down.
The people whom the waiting jobs need are taken to have a gamma distribution, of which only as many as there are can
sail. That is exact for ample crews and for swamped ones, and an approximation between them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammaln

from stormcalm.analytic.daily_weather import Days
from stormcalm.analytic.workload import Stream
from stormcalm.fits.history import MONTH_OF_DAY
from stormcalm.fits.shifts import crews_of, hours_of_work
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats
from stormcalm.inputs.scenarios.maintenance import MaintenanceScenario

_RUNNING_IN = 20
_TINY = 1e-9


@dataclass(frozen=True)
class QueueYear:
    """Over (day, lane, stream)."""

    waiting: Floats
    """Jobs open at the dispatch."""
    teams: Floats
    """Whole shifts worked."""
    done: Floats
    stopped: Floats
    """Turbine-hours lost to failures."""


def visits(scenario: MaintenanceScenario, stream: Stream, calm_chances: Floats) -> tuple[float, float]:
    """The mean number of visits that a job takes, and the mean hours of the last one."""
    hours = hours_of_work(scenario, stream.vessel, np.arange(calm_chances.size)) / crews_of(scenario).jobs_per_shift
    if not (chances := calm_chances[hours > 0]).any():
        return np.inf, 0.0
    hours, chances = hours[hours > 0], chances / chances.sum()
    mean = float(hours @ chances)
    if stream.hours > 30 * mean:
        return stream.hours / mean + 0.5, mean / 2
    count, last, so_far = 0.0, 0.0, np.ones(1)
    spacing = hours[1] - hours[0] if hours.size > 1 else 0.0
    for made in range(int(stream.hours / hours[0]) + 1):
        left = stream.hours - made * hours[0] - spacing * np.arange(so_far.size)
        so_far = so_far * (left > _TINY)
        count += so_far.sum()
        last += (so_far * left) @ (hours >= left[:, None] - _TINY) @ chances
        so_far = np.convolve(so_far, chances)
    return count, last


class Queue:
    def __init__(self, scenario: MaintenanceScenario, streams: list[Stream], days: Days) -> None:
        self.days, self.turbines, self.steps = days, scenario.farm.turbines, crews_of(scenario).step_hours
        self.people = np.array([stream.people for stream in streams], dtype=float)
        self.stops = np.array([stream.stops for stream in streams], dtype=float)
        rates = np.array([stream.per_year for stream in streams]) / HOURS_PER_YEAR
        self.calendar = rates * self.turbines * [stream.on_calendar for stream in streams]
        self.rates = rates * [not stream.on_calendar for stream in streams]
        hours = np.stack([days.hours[stream.vessel] for stream in streams], axis=-1)
        self.workable = np.einsum("dl,dls->s", days.weight, hours > 0)
        self.places = (hours > 0) * self.people

        counts, last = np.transpose([visits(scenario, s, days.calm_chances[s.vessel]) for s in streams])
        self.finishing = np.stack([_finishing(hours[..., i], days.weight, n) for i, n in enumerate(counts)], axis=-1)
        vessels = [scenario.vessels[stream.vessel] for stream in streams]
        out = np.array([scenario.transit_hours(vessel) + vessel.positioning_hours for vessel in vessels])
        self.last_hours = self.stops * (last + out / len(self.steps))
        self.serviced_hours = (1 - self.stops) * [stream.hours for stream in streams]

        # Person-shifts a year that each stream would take if every turbine ran.
        self.demand = rates * HOURS_PER_YEAR * self.turbines * self.people * counts / len(self.steps)
        seats = {s.vessel: (v.count or 1) * (v.capacity or np.inf) for s, v in zip(streams, vessels, strict=True)}
        technicians = min(scenario.farm.technicians, sum(seats.values()))
        self.pools = [
            (np.array([stream.vessel == name for stream in streams]), size)
            for name, size in seats.items()
            if size < technicians
        ] + [(np.ones(len(streams), dtype=bool), technicians)]
        self._limits = [self._limit(*pool) for pool in self.pools]
        self._last_failure = max(np.flatnonzero(self.stops), default=0)

        access = (days.weight * (hours > 0).mean(axis=-1)).sum(axis=1)
        # The year is entered where the backlog should be least.
        self._first = int(np.convolve(np.tile(access, 2), np.ones(90))[365:730].argmax() + 10) % 365
        self._state = np.zeros((days.weight.shape[1], len(streams) + 1))
        self._entered = False

    def load(self, among: Floats | float = 1.0) -> float:
        """The work that some streams bring, over the most that the tightest pool of people or seats can do."""
        with np.errstate(divide="ignore", invalid="ignore"):
            shifts = np.where(among, self.demand / self.workable, 0)
            whole_teams = [size // self.people * self.people for _, size in self.pools]
            return float(
                max((shifts / size)[members].sum() for (members, _), size in zip(self.pools, whole_teams, strict=True))
            )

    def _limit(self, members: np.ndarray, size: float) -> tuple[Floats, Floats, Floats]:
        """Sums over the streams up to each and before each; the same over failures; and the places open to each."""
        order = np.arange(members.size)
        sums = np.hstack([order[:, None] <= order, order[:, None] < order]) * np.outer(members, np.tile(members, 2))
        # Teams do not split, so a few places stay empty. How many depends on the teams ahead, taken as Poisson.
        teams = np.minimum(self.demand / self.people / np.maximum(self.workable, 1), size) * members
        usable = []
        for k, people in enumerate(self.people.astype(int)):
            roots = np.exp(-2j * np.pi * np.arange(people) / people)
            ahead = np.fft.ifft(np.exp((roots[:, None] ** self.people[:k] - 1) @ teams[:k])).real
            usable.append(max(size - ahead @ ((size - np.arange(people)) % people), size // people * people / 2))
        return sums.astype(float), sums * self.stops[:, None], np.tile(usable, 2)

    def settle(self, elsewhere: Floats, most_years: int = 10) -> QueueYear:
        """Run until the year ends as it began. `elsewhere` turbines are down for other causes, by month."""
        standing = np.maximum(self.turbines - elsewhere, 0)[MONTH_OF_DAY].tolist()
        if not self._entered:
            self._run(range(self._first - _RUNNING_IN, self._first), standing)
            self._entered = True
        weight, before = self.days.weight[self._first - 1], None
        close_enough = self.turbines * np.where(self.stops, 0.004, 0.03)
        for _ in range(most_years):
            start = self._state
            year = self._run(range(self._first, self._first + 365), standing)
            change = (weight @ (self._state - start))[:-1]
            if (np.abs(change) < close_enough).all():
                break
            if before is not None:
                # Aitken's jump to where a slow drift is heading.
                ratio = np.clip(change * before / (before**2 + _TINY), 0, 0.9)
                self._state[:, :-1] = np.clip(self._state[:, :-1] + change * ratio / (1 - ratio), 0, self.turbines)
            before = change if before is None else None
        return year

    def _run(self, days: range, standing: list[float]) -> QueueYear:
        people, stops, moves, weight = self.people, self.stops, self.days.moves, self.days.weight[..., None]
        failing, count, turbines = self.rates @ stops, stops.size, self.turbines
        log = np.zeros((4, *self.places.shape))
        state = self._state.copy()
        jobs, variance = state[:, :-1], state[:, -1]
        for day in (day % 365 for day in days):
            if moves is not None:
                variance += (jobs @ stops) ** 2
                state[:] = moves[MONTH_OF_DAY[day]] @ (state * weight[day - 1]) / weight[day]
                variance -= (jobs @ stops) ** 2
            elif not day:
                state[:] = np.roll(state, 1, axis=0)
            places, finishing = self.places[day], self.finishing[day]
            log[0, day] = jobs
            for hours in self.steps:
                down = jobs @ stops + _TINY
                sailing, slope, spread = self._sailing(jobs * places, (variance - down) / down**2)
                teams = sailing / people
                done = teams * finishing
                pace = (jobs * finishing) @ stops / down
                jobs -= done

                fails = -np.expm1(-failing * hours)
                up = np.maximum(standing[day] - jobs @ stops, 0)
                running = np.maximum(up * hours - done @ self.last_hours, 0)
                running *= np.maximum(1 - done @ self.serviced_hours / (turbines * hours), 0)
                new = running[:, None] * (self.rates * (fails / (failing * hours) if failing else 1))
                kept = 1 - pace
                variance *= kept * (kept + 2 * pace * slope) + pace * pace * spread
                variance[:] = (1 - fails) ** 2 * (variance + kept * (done @ stops)) + (1 - fails) * fails * up
                log[1, day] += teams
                log[2, day] += done
                log[3, day] += (jobs + new / 2) * hours + done * self.last_hours
                np.minimum(jobs + new + self.calendar * hours, turbines, out=jobs)
        self._state = state
        return QueueYear(log[0], log[1] / len(self.steps), log[2], log[3] * stops[:count])

    def _sailing(self, wanted: Floats, clustering: Floats) -> tuple[Floats, Floats, Floats]:
        """The people who sail for each stream. For the failures left ashore, their slope on the backlog and variance.

        Given the weather's past, jobs are Poisson. `clustering` is the variance that the past adds, over the mean
        squared.
        """
        count, last = wanted.shape[1], self._last_failure
        for sums, failure_sums, places in self._limits:
            mean = wanted @ sums + _TINY
            variance = (wanted * self.people) @ sums + clustering[:, None] * (wanted @ failure_sums) ** 2
            rate = mean / np.maximum(variance, 0.1 * mean)
            shape, x = mean * rate, places * rate
            beyond, edge = gammaincc(shape, x), np.exp(shape * np.log(x) - x - gammaln(shape + 1))
            excess = mean - places
            ashore = excess * beyond + mean * edge
            wanted = np.minimum(np.maximum(wanted - ashore[:, :count] + ashore[:, count:], 0), wanted)
        slope, left = (beyond + edge)[:, last], ashore[:, last]
        return wanted, slope, slope + (excess[:, last] - left) * left * rate[:, last] / mean[:, last]


def _finishing(hours: Floats, weight: Floats, visits: float) -> Floats:
    """The chance that a visit ends its job: in proportion to its hours, up to 1, and right on average."""
    lengths, which = np.unique(hours, return_inverse=True)
    shares = np.bincount(which.ravel(), weight.ravel()) * (lengths > 0)
    if not shares.any():
        return np.zeros(hours.shape)
    slopes = np.append(0, 1 / lengths[lengths > 0][::-1])
    means = np.minimum(np.outer(slopes, lengths), 1) @ shares / shares.sum()
    return np.asarray(np.minimum(np.interp(1 / visits, means, slopes) * hours, 1))
