"""How long a tow holds its berth, and the queue for berths that follows.

A berth is held from when a job takes it until its turbine's tow out begins: two waits for the tug and a window, the
trip in, and the work in port. The approximation is that the berths and the tug meet only through their monthly means.

A turbine that runs while it awaits its tow can raise other tow jobs meanwhile, which ride along.
"""

from functools import cached_property

import numpy as np

from stormcalm.analytic.farm.life.charters.calendar import awaiting_parts, ready_rates
from stormcalm.analytic.farm.life.charters.clock import each_year
from stormcalm.analytic.farm.life.charters.hire import rough_numbers
from stormcalm.analytic.farm.life.charters.job_times import rate_of_ending
from stormcalm.analytic.farm.life.charters.tows.berths import BerthQueue, berth_queue
from stormcalm.analytic.farm.life.charters.tows.chartered_tug import Cycle
from stormcalm.analytic.farm.life.charters.tows.port import Port
from stormcalm.analytic.farm.life.charters.tows.trips import Wait
from stormcalm.analytic.farm.life.demand import Demand, Stage
from stormcalm.analytic.farm.life.life_months import by_year, month_edges, month_hours, ratio
from stormcalm.fits.farm.plan.kinds import Origin
from stormcalm.inputs.farm.vessels import Hire
from stormcalm.inputs.numbers import Floats

_LEAST_SCALE_HOURS = 1e-3  # stands for a time with no spread
_FULLEST = 0.98  # the share of the berths' time beyond which the order of priority alone settles who waits


class Tows:
    """The times of a tow and the queue for berths. Arrays are over (stream, month), and times are in hours."""

    def __init__(self, port: Port, demand: Demand, earlier: "Tows | None", looseness: float) -> None:
        """`earlier` tells how crowded the port is. Without it, no job waits for a berth.

        `looseness` is the factor on the differences within which one year stands for another.
        """
        self.port = port
        self.demand = demand
        streams, years = demand.streams, demand.years
        self.turbines = streams[0].assets
        self.hours = month_hours(years)
        numbers = rough_numbers(streams)
        self.mix = numbers / numbers.sum()
        raised = np.array([stream.rate for stream in streams])
        ready = ready_rates(raised, streams, month_edges(years))
        in_lead_time = awaiting_parts(raised, streams)
        stops = np.array([stream.stops[Stage.NOT_BEGUN] for stream in streams])
        away = port.tug.tow_hours + port.port.reconnect_hours
        self._running = 1 / (1 + stops @ in_lead_time + away * ready.sum(axis=0))
        self._in_lead_time = in_lead_time
        self.rates = ready * self._running
        """On a turbine that neither holds a berth nor waits for one [1/h]."""
        self.runs_meanwhile = 1 - stops

        nothing = np.zeros(self.hours.size)
        self.finds_none = nothing if earlier is None else earlier.queue.all_taken
        """The chance that a job finds no berth free, over months."""
        self.riders = 0 * ready if earlier is None else earlier.riders_per_tow()
        """The jobs that ride along with one tow."""
        per_hour = self.turbines * self.rates.sum(axis=0) if earlier is None else earlier.tows / self.hours
        self.cycle = self._cycle(per_hour, nothing if earlier is None else earlier.queue.any_waiting)
        self.for_tug_in, self.for_tug_out = self._waits_for_tug()
        self.wait_in = Wait(*map(self._as_crowded, port.wait_in, port.wait_in_after_out))
        self.wait_out = Wait(*map(self.each_year, port.wait_out))
        self.behind_others = self._behind_other_trips(per_hour)

        self.before_tow = self.for_tug_in + self.wait_in.mean + self.behind_others
        riding = (port.repair_hours + port.night_in_port)[:, 0] @ self.riders
        self.after_work = self.for_tug_out + self.wait_out.mean + self.behind_others
        self.held = self.before_tow + port.until_ready + riding + self.after_work
        self.queue: BerthQueue = self._queue(demand.wants_scatter, looseness)

    def each_year(self, by_month: Floats) -> Floats:
        """An array over a year's months, for the whole life."""
        return each_year(by_month, self.demand.years)

    @cached_property
    def wait_in_variance(self) -> Floats:
        """Of `before_tow` [h^2]."""
        return self.wait_in.variance + self._tug_variance(self.for_tug_in)

    @cached_property
    def wait_out_variance(self) -> Floats:
        """Of `after_work` [h^2]."""
        return self.wait_out.variance + self._tug_variance(self.for_tug_out)

    @cached_property
    def arrivals(self) -> Floats:
        """The turbines that come to need a berth."""
        return np.asarray(self.rates * self._others * self.hours)

    @cached_property
    def awaiting_parts(self) -> Floats:
        """The mean number of those that are in their lead time."""
        return np.asarray(self._in_lead_time * self._running * self._others)

    @cached_property
    def _others(self) -> Floats:
        """The turbines that neither hold a berth nor wait for one, over months."""
        return np.asarray(np.maximum(self.turbines - self.queue.waiting - self.queue.taken, 0))

    @cached_property
    def tows(self) -> Floats:
        """Those that take one, over months."""
        return np.asarray(np.maximum(self.arrivals.sum(axis=0) - np.diff(self.queue.waiting, prepend=0), 0))

    @cached_property
    def queue_shares(self) -> Floats:
        """Each stream's share of the turbines that wait for a berth, over (stream, 1).

        By Cobham's formula, a rank waits in proportion to 1 / ((1 - load of better ranks) (1 - load with its own)).
        """
        ranks = [(stream.kind.priority, stream.kind.origin is not Origin.FAILURE) for stream in self.demand.streams]
        loads = (self.arrivals * self.held).sum(axis=1) / (self.port.port.berths * self.hours.sum())
        loads *= min(1, float(ratio(_FULLEST, loads.sum())))
        better = np.array([[other < rank for other in ranks] for rank in ranks]) @ loads
        with_own = np.array([[other <= rank for other in ranks] for rank in ranks]) @ loads
        weights = self.mix / ((1 - better) * (1 - with_own))
        return np.asarray(weights / weights.sum())[:, None]

    def riders_per_tow(self) -> Floats:
        """Jobs that are raised on a running turbine while one of another kind awaits its tow."""
        in_queue = ratio(self.queue.waiting * self.hours, self.arrivals.sum(axis=0))
        awaiting = self.mix[:, None] * (self.port.lead_hours + self.before_tow) + self.queue_shares * in_queue
        running = self.runs_meanwhile[:, None] * awaiting
        return np.asarray(-np.expm1(-self.rates * (running.sum(axis=0) - running)))

    def _as_crowded(self, if_free: Floats, after_out: Floats) -> Floats:
        return np.asarray(self.each_year(if_free) + self.finds_none * self.each_year(after_out - if_free))

    def _cycle(self, tows_per_hour: Floats, queue_chance: Floats) -> Cycle | None:
        port = self.port
        if port.charter is None:
            return None
        alone = port.charter.cycle(tows_per_hour, self.mix, queue_chance, np.zeros(tows_per_hour.size))
        if len(port.tugs) == 1 or port.teams > 1:
            return alone
        # A backup is ordered if a job waits for a berth during a trip, or if another call comes between a trip's own
        # call and its end. That time is taken to have a gamma distribution.
        calls_per_hour = tows_per_hour * (2 - 1 / port.port.berths)
        for_window = self.each_year(self.mix @ (port.wait_in.mean + port.wait_out.mean))
        for_tug = alone.wait_in + self.mix @ alone.wait_out
        mean = (port.hours_in + port.hours_out + for_window + for_tug) / 2
        variance = self.each_year(self.mix @ (port.wait_in.variance + port.wait_out.variance)) / 2
        scale = np.maximum((variance + self._tug_variance(for_tug / 2)) / mean, _LEAST_SCALE_HOURS)
        no_call = (1 - queue_chance) * np.exp(-mean / scale * np.log1p(calls_per_hour * scale))
        # Of calls that wait together, only the first can order it.
        per_hour = 2 * tows_per_hour * (1 - no_call) / (1 + calls_per_hour * (for_window + for_tug) / 2)
        on_hire = alone.charters_per_hour * port.charter.term
        # The last tug of a cycle is one that was not joined, so it leaves no queue.
        return port.charter.cycle(tows_per_hour, self.mix, 0 * queue_chance, ratio(per_hour, on_hire))

    def _waits_for_tug(self) -> tuple[Floats, Floats]:
        """For the tow in and the tow out."""
        shape = self.rates.shape
        if self.cycle is not None:
            wait_in = self.cycle.wait_in + self.finds_none * (self.cycle.wait_in_after_out - self.cycle.wait_in)
            return np.broadcast_to(wait_in, shape), self.cycle.wait_out
        tug = self.port.tug
        by_job = np.full(shape, 24.0 * tug.mobilisation_days if tug.hire is Hire.BY_JOB else 0.0)
        return by_job, by_job

    def _tug_variance(self, mean: Floats) -> Floats:
        """A wait for a charter is mostly either the whole mobilisation or nothing."""
        charter = self.port.charter
        return 0 * mean if charter is None else np.maximum(mean * (charter.mobilisation - mean), 0)

    def _behind_other_trips(self, tows_per_hour: Floats) -> Floats:
        """The wait while a lone tug takes another berth's trip first, over months."""
        port = self.port
        if port.teams * len(port.tugs) > 1:
            return np.zeros(tows_per_hour.size)
        trip = (port.hours_in + port.hours_out) / 2
        for_window = self.mix @ (self.for_tug_in + self.for_tug_out + self.wait_in.mean + self.wait_out.mean) / 2
        trips_ahead = 2 * tows_per_hour * (1 - 1 / port.port.berths) * (for_window + trip / 2)
        one_trip = self.each_year(self.mix @ port.wait_in_after_out.mean)
        return np.asarray(np.minimum(trips_ahead, (port.port.berths - 1) / 2) * one_trip)

    def _queue(self, wants_variance: bool, looseness: float) -> BerthQueue:
        mean = self.mix @ self.held
        variance = self.mix @ (self.wait_in_variance + self.wait_out_variance + (self.held - mean) ** 2)
        spread = (1 + variance.mean() / np.mean(mean**2)) / 2
        berths = self.port.port.berths
        saved = self.each_year(self.mix @ (self.port.wait_in.mean - self.port.wait_in_after_out.mean))
        if self.cycle is not None:
            saved = saved + self.cycle.wait_in - self.cycle.wait_in_after_out
        if_free = mean + self.finds_none * saved
        freeing = rate_of_ending(by_year(np.stack([if_free, if_free - saved]))).reshape(2, -1)
        rate = self.rates.sum(axis=0)
        return berth_queue(berths, self.turbines, rate, freeing, float(spread), wants_variance, looseness)
