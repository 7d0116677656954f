"""From the times of a farm's tows to their service. What happens outside the queue is by Little's law."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcalm.analytic.farm.life.charters.clock import delayed
from stormcalm.analytic.farm.life.charters.covariance import as_covariance, outer
from stormcalm.analytic.farm.life.charters.job_times import Seas
from stormcalm.analytic.farm.life.charters.tows.port import Port
from stormcalm.analytic.farm.life.charters.tows.timing import Tows
from stormcalm.analytic.farm.life.charters.tows.trips import Wait
from stormcalm.analytic.farm.life.charters.triggers import Loss
from stormcalm.analytic.farm.life.charters.years import ROUGHLY
from stormcalm.analytic.farm.life.demand import Demand, Stage
from stormcalm.analytic.farm.life.life_months import MONTHS, by_year, ratio
from stormcalm.analytic.farm.life.service import Amount, Cause, Doubt, Scatter, Service
from stormcalm.fits.farm.plan.kinds import Origin
from stormcalm.inputs.farm.vessels import Hire
from stormcalm.inputs.numbers import Floats


class Towing:
    """Serves the streams of tows. Each pass learns from the one before how crowded the port is."""

    def __init__(self, seas: Seas, demand: Demand) -> None:
        """Later demands must have the same streams as this one."""
        self._port = Port(seas, demand)
        self._latest: Tows | None = None

    def serve(self, demand: Demand, _: Loss, looseness: float) -> Service:
        """What becomes of these jobs. An answer that is not a rough one always has an earlier one to learn from."""
        if self._latest is None and looseness < ROUGHLY:
            self._latest = Tows(self._port, replace(demand, wants_scatter=False), None, ROUGHLY)
        self._latest = Tows(self._port, demand, self._latest, looseness)
        return _Accounts(self._latest).service()


@dataclass(frozen=True)
class _Accounts:
    """Arrays are over (stream, month) unless they say otherwise."""

    tows: Tows

    def service(self) -> Service:
        tows, port, streams = self.tows, self.tows.port, self.tows.demand.streams
        jobs = np.ascontiguousarray((self._open_hours / tows.hours).transpose(2, 3, 0, 1))
        by_power = jobs @ np.ones(len(Cause))
        by_power[..., Stage.IN_WORK] += (
            self._leading * self._in_tow * (tows.each_year(port.power_in_tow) - 1) / tows.hours
        )
        people = np.array([stream.task.people for stream in streams])
        person_hours = (people * port.repair_hours[:, 0]) @ self._done
        trip_hours = port.hours_in + port.hours_out
        if port.tug.hire is Hire.BY_JOB:
            person_hours += trip_hours * (people @ self._leading)
        is_resident = port.tug.hire is Hire.RESIDENT
        falling_due = np.array([stream.rate * stream.assets * tows.hours for stream in streams])
        is_service = np.array([[stream.kind.service is not None] for stream in streams])
        wait_hours, wait_variance = self._wait
        return Service(
            jobs=jobs,
            jobs_by_power=by_power,
            done=self._done,
            skipped=np.where(is_service, np.maximum(falling_due - tows.arrivals - self._riding, 0), 0.0),
            left=np.zeros(self._done.shape),
            wait_hours=wait_hours,
            wait_variance=wait_variance,
            person_hours=person_hours,
            technician_shifts=2 * people @ self._leading if is_resident else np.zeros(tows.hours.size),
            vessel_cost=self._vessel_cost,
            port_cost=self._port_cost,
            charters=self._charters,
            vessel_use=self._vessel_use(),
            scatter=self._scatter() if tows.demand.wants_scatter else None,
            doubts=tuple(self._doubts()),
        )

    @cached_property
    def _leading(self) -> Floats:
        """The jobs that take a berth."""
        tows = self.tows
        return np.asarray(np.maximum(tows.arrivals - tows.queue_shares * np.diff(tows.queue.waiting, prepend=0), 0))

    @cached_property
    def _riding(self) -> Floats:
        return np.asarray(self.tows.riders * self.tows.tows)

    @cached_property
    def _done(self) -> Floats:
        return delayed(self._leading + self._riding, self.tows.before_tow + self.tows.port.until_ready)

    @property
    def _in_tow(self) -> float:
        """The time [h] for which the trips stop a turbine."""
        port = self.tows.port
        return port.hours_in + port.hours_out - 2 * port.tug.port_sail_hours

    @cached_property
    def _open_hours(self) -> Floats:
        """Over (stage, cause, stream, month)."""
        tows, port = self.tows, self.tows.port
        leading, both = self._leading, self._leading + self._riding
        hours = np.zeros((len(Stage), len(Cause), *leading.shape))
        waiting, away = hours[Stage.NOT_BEGUN], hours[Stage.IN_WORK]

        def add_wait(stage: Floats, jobs: Floats, for_tug: Floats, wait: Wait) -> None:
            stage[Cause.MOBILISATION] += jobs * (for_tug + wait.out_of_season)
            stage[Cause.NIGHT] += jobs * wait.by_night
            stage[Cause.WEATHER] += jobs * np.maximum(wait.mean - wait.out_of_season - wait.by_night, 0)
            stage[Cause.QUEUE] += jobs * tows.behind_others

        middle_of_wait = delayed(leading, tows.before_tow / 2)
        middle_in_port = delayed(both, tows.before_tow + port.until_ready / 2)
        add_wait(waiting, leading + self._riding / 2, tows.for_tug_in, tows.wait_in)
        add_wait(away, delayed(leading, tows.held - tows.after_work), tows.for_tug_out, tows.wait_out)
        whole = waiting.sum(axis=0)
        waiting *= ratio(delayed(whole, tows.before_tow / 2), whole)
        waiting[Cause.PARTS] = tows.awaiting_parts * tows.hours + self._riding * port.lead_hours
        waiting[Cause.WORK] = middle_of_wait * port.tug.port_sail_hours
        waiting[Cause.QUEUE] += tows.queue_shares * tows.queue.waiting * tows.hours
        waiting[Cause.QUEUE] += self._riding / 2 * ratio(tows.queue.waiting * tows.hours, tows.arrivals.sum(axis=0))
        away[Cause.WORK] = middle_of_wait * self._in_tow + middle_in_port * port.repair_hours
        away[Cause.NIGHT] += middle_in_port * port.night_in_port
        return hours

    @cached_property
    def _wait(self) -> tuple[Floats, Floats]:
        """The mean [h] and the variance [h^2] of the time until the tug sets out, over streams.

        The wait for a berth, of those that have one, is taken to be exponential.
        """
        tows = self.tows
        weights = ratio(tows.arrivals, tows.arrivals.sum(axis=1, keepdims=True))
        for_berth = ratio(tows.queue_shares[:, 0] * (tows.queue.waiting @ tows.hours), tows.arrivals.sum(axis=1))
        with_berth = (weights * tows.before_tow).sum(axis=1)
        variance = (weights * (tows.wait_in_variance + (tows.before_tow - with_berth[:, None]) ** 2)).sum(axis=1)
        has_to_wait = weights @ tows.queue.all_taken
        return for_berth + with_berth, variance + np.maximum(ratio(2 * for_berth**2, has_to_wait) - for_berth**2, 0)

    @cached_property
    def _charters(self) -> Floats:
        """Over (month, fleet). In a cycle the first tug comes first, and then it and its backup take turns."""
        tows, port = self.tows, self.tows.port
        charters = np.zeros((tows.hours.size, len(port.plan.fleets)))
        if tows.cycle is not None and port.charter is not None:
            ordered = tows.cycle.charters_per_hour * tows.hours
            in_all = delayed(ordered[None], port.charter.mobilisation)[0]
            backups = in_all * tows.cycle.backup_share
            charters[:, port.tugs[0]] = in_all - backups
            charters[:, port.tugs[min(1, len(port.tugs) - 1)]] += backups
        return charters

    @cached_property
    def _vessel_cost(self) -> Floats:
        """Over (month, fleet)."""
        tows, port = self.tows, self.tows.port
        cost = np.zeros(self._charters.shape)
        trip_hours = port.hours_in + port.hours_out
        if port.tug.hire is Hire.BY_JOB:
            is_failure = [stream.kind.origin is Origin.FAILURE for stream in tows.demand.streams]
            charge = np.where(is_failure, port.tug.delay_charge, port.tug.scheduled_delay_charge)[:, None]
            on_weather = sum(wait.mean - wait.out_of_season for wait in (tows.wait_in, tows.wait_out))
            of_tow = 2 * port.tug.mobilisation_cost + (trip_hours + charge * on_weather) * port.tug.day_rate / 24
            cost[:, port.tugs[0]] = delayed(self._leading * of_tow, tows.held / 2 + tows.for_tug_in / 2).sum(axis=0)
        elif port.charter is not None:
            # A term ends during a trip with the chance trip / term. The rest of that trip is paid, in whole days.
            overstay_days = trip_hours / port.charter.term * (trip_hours / 4 / 24 + 0.5)
            for place in port.tugs:
                fleet = port.plan.fleets[place]
                charters = self._charters[:, place]
                tows_made = tows.tows * ratio(charters, self._charters.sum(axis=1))
                days = fleet.count * charters * port.charter.term / 24 + tows_made * overstay_days
                cost[:, place] = fleet.count * charters * fleet.mobilisation_cost + days * fleet.day_rate
        return cost

    @cached_property
    def _port_cost(self) -> Floats:
        """Over months. A spell in which any berth is taken touches one day more than its length, on average."""
        tows = self.tows
        spells = tows.queue.all_free * tows.arrivals.sum(axis=0)
        days = np.minimum((1 - tows.queue.all_free) * tows.hours / 24 + spells, tows.hours / 24)
        return np.asarray(tows.port.port.day_fee * days)

    def _vessel_use(self) -> Floats:
        port = self.tows.port
        use = np.zeros(len(port.plan.fleets))
        if port.tug.hire is not Hire.BY_JOB:
            days = self.tows.hours.sum() / 24 * port.tug.there[0].mean()
            if port.charter is not None:
                days = self._charters.sum() * port.charter.term / 24
            teams = port.teams if math.isfinite(port.teams) else port.tug.count
            hours = days * teams * sum(shift.hours for shift in port.tug.shifts)
            use[port.tugs] = ratio(self.tows.tows.sum() * (port.hours_in + port.hours_out), hours)
        return use

    def _scatter(self) -> Scatter:
        """A Poisson number of jobs, each with its own amounts, and the queue, which grows with their number.

        A charter or a day in port that is shared adds less to the variance than its share of the cost: as for a
        counter with a dead time, by the share of the time that is idle.
        """
        tows, port, streams = self.tows, self.tows.port, self.tows.demand.streams
        per_hour = np.array([stream.amounts_per_hour for stream in streams])
        waiting, away = per_hour[:, Stage.NOT_BEGUN], per_hour[:, Stage.IN_WORK]
        weights = ratio(self._leading, self._leading.sum(axis=1, keepdims=True))

        def mean_and_variance(hours: Floats, variance: Floats) -> tuple[Floats, Floats]:
            mean = (weights * hours).sum(axis=1, keepdims=True)
            return mean, (weights * (variance + (hours - mean) ** 2)).sum(axis=1)[:, None, None]

        before, before_variance = mean_and_variance(port.lead_hours + tows.before_tow, tows.wait_in_variance)
        after, after_variance = mean_and_variance(tows.held - tows.before_tow, tows.wait_out_variance)
        of_job = waiting * before + away * after
        tug_idle = 1.0 if tows.cycle is None else tows.cycle.idle_share
        shared = self._vessel_cost.sum(axis=1) * np.sqrt(tug_idle) + self._port_cost * np.sqrt(tows.queue.all_free)
        of_job[:, Amount.COST] += ratio(shared.sum(), tows.tows.sum()) + [stream.cost_per_job for stream in streams]
        squares = outer(of_job) + outer(waiting) * before_variance + outer(away) * after_variance
        by_jobs = np.einsum("ky,kab->yab", by_year(self._done).sum(axis=2), squares)

        in_queue = tows.queue_shares[:, 0] @ waiting
        with_jobs = np.outer(in_queue, tows.mix @ of_job)
        by_queue = np.stack([np.outer(in_queue, in_queue), with_jobs + with_jobs.T])
        return Scatter(
            of_year=as_covariance(by_jobs + np.tensordot(tows.queue.of_year, by_queue, 1)),
            of_life=as_covariance(by_jobs.sum(axis=0) + np.tensordot(tows.queue.of_life, by_queue, 1)),
            by_weather=np.zeros((port.weather_years, MONTHS, len(Amount))),
            of_berths=float(tows.queue.of_life @ by_queue[:, Amount.DOWN, Amount.DOWN]),
        )

    def _doubts(self) -> Iterator[Doubt]:
        """Each approximation is taken to be wrong by up to half of the effect that it stands for."""
        tows, port = self.tows, self.tows.port
        farm_shares = np.array([stream.farm_share for stream in tows.demand.streams])
        cost = float(self._vessel_cost.sum()) / tows.demand.years

        # While the tug is away all berths stand still together, and the queue magnifies any error in their time.
        tug_away = tows.wait_in.out_of_season + tows.wait_out.out_of_season
        if tows.cycle is not None:
            tug_away = tug_away + tows.for_tug_in + tows.for_tug_out
        share_away = float(np.mean(tows.mix @ tug_away) / np.mean(tows.mix @ tows.held))
        load = float(tows.queue.taken.mean()) / port.port.berths
        in_queue = float(farm_shares @ tows.queue_shares[:, 0] * tows.queue.waiting.mean()) / (
            1 - load + 1 / tows.turbines
        )
        in_berths = float(np.mean(tows.queue.taken * tows.queue.all_taken)) / tows.turbines
        reason = f"turbines queue for the berths while {port.tug.name} comes and goes"
        of_cost = cost * share_away * float(tows.queue.any_waiting.mean()) / 2
        yield Doubt(reason, share_away * (in_queue + in_berths) / 2, of_cost, is_direction_known=False)

        if len(port.tugs) > 1:
            of_backups = float(self._vessel_cost[:, port.tugs[1:]].sum()) / tows.demand.years
            reason = f"{port.plan.fleets[port.tugs[1]].name} is ordered whenever trips bunch together"
            yield Doubt(reason, cost=of_backups / 2)
