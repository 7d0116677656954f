"""A tug that is chartered as soon as a trip waits for it: how often it comes, and how long trips wait for it.

A cycle is the mobilisation M, the term D and an idle time. The term's length against the work in port settles whether
one charter tows a turbine both in and out, so neither is blurred. Let C(d, t) be the chance that a tow which could
begin d before the end of a term calls for the tug again within t after it. The approximation is that the cycle is in a
steady state in each month, and that all tows but the one which ordered the tug are a Poisson stream, of rate r. The
idle time is then over t with the chance

    G(t) = (1 - q) (1 - a C(D, t)) exp(-r t - r M C(D, t) - r * integral of C(d, t) over d).

Here q is the chance that a job waits for a berth, and a is the chance that a new job ordered the tug, which is r times
the mean idle time. The integral leaves out the mobilisation, whose tows all begin with the term. A turbine that is
ready to go out t after the term waits for the integral of G from t - M to t, without its own factor.

A backup is ordered if a job waits while the only tug on hire is on a trip. That is taken to happen at a steady rate.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import gammainc

from stormcalm.analytic.farm.life.life_months import MONTHS, TINY
from stormcalm.inputs.numbers import Floats

_POINTS = 16  # in time, for each integral
_MOST_BACKUPS = 12  # that follow one another before the rest are counted as a geometric series
_LEAST_HOURS = 1e-6  # stands for no mobilisation in a divisor
_LEAST_SPREAD_HOURS = 6.0  # the port's shifts move the end of its work by about so much, whatever the weather


class Visit(NamedTuple):
    """From a tug's being free for a job until its tow out is under way [h], over (kind, month)."""

    wait_in: Floats
    wait_in_variance: Floats
    until_ready: Floats
    """The trip in and the work in port, over (kind, 1)."""
    wait_out: Floats
    wait_out_variance: Floats


class Cycle(NamedTuple):
    """Arrays are over months."""

    charters_per_hour: Floats
    backup_share: Floats
    """Of those charters."""
    idle_share: Floats
    """Of the time, with no tug on hire or coming."""
    wait_in: Floats
    """For the tug [h], of a job that finds a berth free."""
    wait_in_after_out: Floats
    """Of one that takes the berth of a turbine that is towed out."""
    wait_out: Floats
    """Over (kind, month)."""


@dataclass(frozen=True)
class CharteredTug:
    """The chances that do not depend on how often tows come. Arrays are over (month of the year, ..., time)."""

    term: float
    """[h]"""
    mobilisation: float
    """[h]"""
    times: Floats
    """After the end of a term [h]."""
    first_calls: Floats
    """C(D, t), over (month, kind, time)."""
    calls_in_term: Floats
    """The integral [h] of C over the term."""
    calls_from_before: Floats
    """That over the time before the mobilisation."""
    hours_stuck: Floats
    """The mean time [h] that a tow in waits on the weather, over (month, kind)."""

    @classmethod
    def of(cls, term: float, mobilisation: float, visit: Visit) -> Self:
        """From the term and the mobilisation [h]."""
        longest = float(np.max(visit.until_ready + visit.wait_in + 3 * np.sqrt(visit.wait_in_variance))) + mobilisation
        fractions = np.linspace(0, 1, _POINTS) ** 2  # finer at first, where a busy farm's idle times lie
        times = fractions * max(longest - term, term)
        span = np.concatenate(
            [fractions * (term + mobilisation), term + mobilisation + times[1:] + term * fractions[1:]]
        )

        def by_then(span: Floats, shift: Floats, mean: Floats, variance: Floats) -> Floats:
            """The chance that a fixed time and a gamma wait are over by each of `span`, over (month, kind, time)."""
            mean = mean + _LEAST_SPREAD_HOURS
            scale = ((variance + _LEAST_SPREAD_HOURS**2) / mean).T[..., None]
            waited = np.maximum(span - shift.T[..., None] + _LEAST_SPREAD_HOURS, 0)
            return np.asarray(gammainc(mean.T[..., None] / scale, waited / scale))

        span = np.union1d(span, term + times)
        ready = by_then(span, visit.until_ready, visit.wait_in, visit.wait_in_variance)
        both_waits = visit.wait_in + visit.wait_out
        gone = by_then(span, visit.until_ready, both_waits, visit.wait_in_variance + visit.wait_out_variance)
        in_term_only = span[span <= term]
        not_begun = 1 - by_then(in_term_only, np.zeros((1, 1)), visit.wait_in, visit.wait_in_variance)

        def calls_between(start: float, end: float) -> Floats:
            becoming_ready = ready @ (_integrals(span, end + times) - _integrals(span, start + times))
            return np.asarray(np.maximum(becoming_ready - gone @ np.diff(_integrals(span, np.array([start, end]))), 0))

        at_term = np.searchsorted(span, term + times)
        first_calls = np.maximum(ready[..., at_term] - gone[..., at_term[:1]], 0)
        still_stuck = not_begun @ _integrals(in_term_only, np.array([term]))
        in_term = calls_between(0, term)
        return cls(
            term=term,
            mobilisation=mobilisation,
            times=times,
            first_calls=first_calls + not_begun[..., -1:] * (1 - ready[..., at_term]),
            calls_in_term=in_term + still_stuck * (1 - in_term / term),
            calls_from_before=calls_between(term + mobilisation, span[-1]),
            hours_stuck=visit.wait_in.T,
        )

    def cycle(self, tows_per_hour: Floats, mix: Floats, queue_chance: Floats, backups_per_hour: Floats) -> Cycle:
        """The charters and the waits, in some whole years.

        Parameters
        ----------
        tows_per_hour : array over months
        mix : array over kinds
            Each one's share of the tows.
        queue_chance : array over months
            That a job waits for a berth.
        backups_per_hour : array over months
            The rate at which a second tug is ordered while just one is on hire.
        """
        times, mobilisation = self.times, self.mobilisation
        rate = np.maximum(tows_per_hour, TINY**0.25).reshape(-1, MONTHS, 1)
        first = mix @ self.first_calls
        others = times + mobilisation * first + mix @ (self.calls_in_term + self.calls_from_before)
        no_other = (1 - queue_chance.reshape(rate.shape)) * np.exp(-rate * others)
        # The mean idle time is linear in a, which is the rate times that mean.
        without = no_other @ self._whole_integral + no_other[..., -1:] / rate
        cut_short = (no_other * first) @ self._whole_integral + (no_other * first)[..., -1:] / rate
        by_new_job = np.minimum(rate * without / (1 + rate * cut_short), 1)
        idle = by_new_job / rate
        cycle = idle + mobilisation + self.term
        any_moment = mobilisation * (idle + mobilisation / 2) / cycle

        def wait_if_ready_then(still_idle: Floats) -> Floats:
            """Over the times after the term. One that is ready after the next term meets any moment of a cycle."""
            waits = still_idle @ self._over_mobilisation
            waits += np.maximum(mobilisation - times, 0)
            next_is_over = 1 - still_idle @ self._a_charter_earlier
            return np.asarray(waits + np.where(times > mobilisation + self.term, next_is_over, 0) * any_moment)

        as_first = _mean_wait(wait_if_ready_then(no_other), self._weights_as_first)
        as_other = wait_if_ready_then(no_other * (1 - by_new_job * first))
        in_cycle = _mean_wait(as_other, self._weights_as_other)
        wait_out = (by_new_job * as_first + rate * in_cycle) / (rate * cycle)

        charters, longer, as_before = self._with_backups(backups_per_hour.reshape(rate.shape))
        less_often = (cycle + as_before) / (cycle + longer)
        stuck = (self.hours_stuck @ mix)[:, None]
        waiting_again = mobilisation * stuck / self.term
        return Cycle(
            charters_per_hour=(charters / (cycle + longer)).ravel(),
            backup_share=((charters - 1) / (2 * charters - 1)).ravel(),  # every other one of a geometric number
            idle_share=(idle / (cycle + longer)).ravel(),
            wait_in=(less_often * (any_moment + waiting_again * _again_share(stuck, self.term, cycle))).ravel(),
            wait_in_after_out=(less_often * waiting_again).ravel(),
            wait_out=(less_often * wait_out).reshape(-1, mix.size).T,
        )

    @cached_property
    def _whole_integral(self) -> Floats:
        """The weights for an integral over all the times, over (time, 1)."""
        return _integrals(self.times, self.times[-1:])

    @cached_property
    def _over_mobilisation(self) -> Floats:
        """Those for an integral over the mobilisation that ends at each time, over (time, time)."""
        return _integrals(self.times, self.times) - _integrals(self.times, self.times - self.mobilisation)

    @cached_property
    def _a_charter_earlier(self) -> Floats:
        """Those for the value a mobilisation and a term before each time."""
        return _values(self.times, self.times - self.mobilisation - self.term)

    @cached_property
    def _weights_as_first(self) -> Floats:
        return _calls_around(self.first_calls)

    @cached_property
    def _weights_as_other(self) -> Floats:
        return _calls_around(self.mobilisation * self.first_calls + self.calls_in_term)

    def _with_backups(self, rate: Floats) -> tuple[Floats, Floats, Floats]:
        """The charters in a cycle, the time [h] by which the backups lengthen it, and the part that shortens no wait.

        That part goes by the share of a backup's mobilisation for which the tug before it has already gone.

        A tug that is alone for s is joined with the chance 1 - exp(-rate s). The next is alone from when it goes.
        """
        charters = np.ones(rate.shape)
        longer = np.zeros(rate.shape)
        as_before = np.zeros(rate.shape)
        if not rate.any():
            return charters, longer, as_before
        alone = np.full(rate.shape, self.term)
        reached = np.ones(rate.shape)
        for number in range(_MOST_BACKUPS):
            joined = -np.expm1(-rate * alone)
            ordered_after = (joined - rate * alone * (1 - joined)) / np.maximum(rate * joined, TINY)
            further = self.term + self.mobilisation - (alone - ordered_after)
            reached = reached * joined
            weight = reached if number < _MOST_BACKUPS - 1 else reached / np.maximum(1 - joined, 1e-3)
            charters += weight
            longer += weight * further
            as_before += weight * further * np.maximum(further - self.term, 0) / max(self.mobilisation, _LEAST_HOURS)
            alone = np.minimum(further, self.term)
        return charters, longer, as_before


def _again_share(stuck: Floats, term: float, cycle: Floats) -> Floats:
    """The terms that a tow in outlasts while it waits a mean of W on the weather, over W / D.

    They are W / D if it starts at any moment in a term. If it starts with the term, and its wait is exponential, they
    are 1 / (exp(D / W) - 1).
    """
    terms = np.maximum(stuck / term, 1e-2)
    from_start = 1 / np.expm1(1 / terms) / terms
    return np.asarray(from_start + (1 - from_start) * term / cycle)


def _calls_around(calls: Floats) -> Floats:
    """The calls that fall to each time, over (month, time, kind), from those by then, over (month, kind, time)."""
    weights = np.zeros(calls.shape)
    weights[..., 0] = calls[..., 0]
    between = np.diff(calls) / 2
    weights[..., :-1] += between
    weights[..., 1:] += between
    return np.ascontiguousarray(weights.swapaxes(1, 2))


def _mean_wait(waits: Floats, weights: Floats) -> Floats:
    """Over (year, month, kind), from waits over (year, month, time) and the weights of `_calls_around`."""
    return np.asarray((waits.swapaxes(0, 1) @ weights).swapaxes(0, 1))


def _values(points: Floats, times: Floats) -> Floats:
    """The weights, over (point, time), that give a function at each time. It is straight between its points."""
    places = np.interp(times, points, np.arange(points.size))
    return np.asarray(np.maximum(1 - np.abs(places - np.arange(points.size)[:, None]), 0))


def _integrals(points: Floats, times: Floats) -> Floats:
    """The weights, over (point, time), that give its integral from the first point. It is level after the last."""
    widths = np.diff(points)[:, None]
    into = np.clip((times - points[:-1, None]) / widths, 0, 1)
    weights = np.zeros((points.size, times.size))
    weights[:-1] += widths * (into - into**2 / 2)
    weights[1:] += widths * into**2 / 2
    weights[-1] += np.maximum(times - points[-1], 0)
    return weights
