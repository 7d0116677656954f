"""From the books of a chartered fleet's chain to the service of its jobs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcalm.analytic.farm.life.charters.calendar import awaiting_parts
from stormcalm.analytic.farm.life.charters.chain import tables
from stormcalm.analytic.farm.life.charters.chain.tables import Calendar, Terms
from stormcalm.analytic.farm.life.charters.clock import delayed, each_year
from stormcalm.analytic.farm.life.charters.covariance import as_covariance, outer
from stormcalm.analytic.farm.life.charters.hire import FleetOnCharter
from stormcalm.analytic.farm.life.charters.triggers import Loss
from stormcalm.analytic.farm.life.charters.years import LifeBooks
from stormcalm.analytic.farm.life.demand import Demand, Stage
from stormcalm.analytic.farm.life.life_months import MONTHS, by_year, month_hours, ratio
from stormcalm.analytic.farm.life.service import Amount, Cause, Doubt, Scatter, Service
from stormcalm.inputs.numbers import Floats


def serve_at_sea(hire: FleetOnCharter, demand: Demand, elsewhere: Loss, looseness: float) -> Service:
    """What becomes of one fleet's jobs, while others take that much of the farm's output."""
    return _Accounts(hire, demand, elsewhere, looseness, *hire.run(demand, elsewhere, looseness)).service()


@dataclass(frozen=True)
class _Accounts:
    """One run of the chain, by month. Arrays are over (stream, month) unless they say otherwise."""

    hire: FleetOnCharter
    demand: Demand
    elsewhere: Loss
    looseness: float
    rates: Floats
    terms: Terms
    calendar: Calendar
    books: LifeBooks

    def service(self) -> Service:
        hire, streams = self.hire, self.demand.streams
        fleets = np.eye(len(hire.plan.fleets))[hire.place]
        ship_days, vessel_cost = self._hire()
        jobs = self._open_jobs()
        hours_worked = self._half_way.sum(axis=1) @ (hire.repair_hours[:, 0] + hire.fleet.positioning_hours)
        hours_hired = ship_days.sum() * hire.fleet.teams * sum(shift.hours for shift in hire.fleet.shifts)
        return Service(
            jobs=jobs,
            jobs_by_power=self._by_power(jobs),
            done=delayed(self._begun, self._each_year(hire.times.in_hand)),
            skipped=self._skipped(),
            left=self._left,
            wait_hours=self._wait_moments[0],
            wait_variance=np.maximum(self._wait_moments[1] - self._wait_moments[0] ** 2, 0),
            person_hours=[stream.task.people * stream.task.repair_hours for stream in streams] @ self._half_way,
            technician_shifts=np.zeros(self._hours.size),
            vessel_cost=np.outer(vessel_cost, fleets),
            port_cost=np.zeros(self._hours.size),
            charters=np.outer(self._charters, fleets),
            vessel_use=ratio(hours_worked, hours_hired) * fleets,
            scatter=self._scatter() if self.demand.wants_scatter else None,
            doubts=tuple(self._doubts(jobs, ship_days, vessel_cost)) if self.looseness == 1 else (),
        )

    @cached_property
    def _hours(self) -> Floats:
        return month_hours(self.demand.years)

    @cached_property
    def _tallies(self) -> Floats:
        """Over (tally, stream, month)."""
        return self.hire.clock.by_month(self.books.jobs)

    @cached_property
    def _charters(self) -> Floats:
        """Over months."""
        return self.hire.clock.by_month(self.books.charters)

    @property
    def _begun(self) -> Floats:
        return np.asarray(self._tallies[tables.BEGUN])

    @cached_property
    def _waited(self) -> Floats:
        """[h]"""
        return np.asarray(self._tallies[tables.WAITED_FOR_SHIP] + self._tallies[tables.WAITED_ON_HIRE])

    @cached_property
    def _left(self) -> Floats:
        return np.asarray(self._waited * [stream.leaving for stream in self.demand.streams])

    @cached_property
    def _half_way(self) -> Floats:
        """The jobs, each in the month in which it is half done."""
        return delayed(self._begun, self._each_year(self.hire.times.in_hand) / 2)

    @cached_property
    def _made_ready(self) -> Floats:
        """The jobs that join the queue."""
        clock = self.hire.clock
        steps = self.books.charters.size
        rate = clock.by_month(np.ascontiguousarray(self.calendar.rate[:steps].T))
        return np.asarray(rate * clock.step_hours * self._free_assets + self._tallies[tables.FELL_DUE])

    @cached_property
    def _free_assets(self) -> Floats:
        """Those that no waiting job blocks."""
        blocked = self.hire.blocks @ self._waited / self._hours
        return np.asarray(np.maximum(self.calendar.assets[0, :, None] - blocked, 0))

    def _hours_for_parts(self) -> Floats:
        """[h]. A fault's lie in the months before it is ready, which matters if they are many."""
        streams = self.demand.streams
        of_faults = awaiting_parts(self.rates, streams) * self._free_assets * self._hours
        is_fault = np.array([[stream.kind.service is None] for stream in streams])
        return np.where(is_fault, of_faults, self._made_ready * self.hire.lead_hours)

    @cached_property
    def _wait_moments(self) -> tuple[Floats, Floats]:
        """The mean [h] and the mean square [h^2] of a wait, over streams, by Little's law and its like for squares."""
        jobs = self._made_ready.sum(axis=1)
        squares = 2 * self._tallies[tables.HALF_SQUARED_WAITS].sum(axis=1)
        return ratio(self._waited.sum(axis=1), jobs), ratio(squares, jobs)

    def _each_year(self, by_month: Floats) -> Floats:
        return each_year(by_month, self.demand.years)

    def _hire(self) -> tuple[Floats, Floats]:
        """The ship-days that are paid for, and all that the fleet costs, over months."""
        fleet, clock = self.hire.fleet, self.hire.clock
        in_term = fleet.count * self.hire.charter.days * self._charters
        days = np.stack([in_term, clock.by_month(self.books.overstay_days)])
        # A step's books are spread over the step already.
        ship_days = delayed(days, max(clock.term_hours - clock.step_hours, 0) / 2).sum(axis=0)
        return ship_days, fleet.day_rate * ship_days + fleet.count * fleet.mobilisation_cost * self._charters

    def _open_jobs(self) -> Floats:
        """Over (stream, month, stage, cause)."""
        hire, times = self.hire, self.hire.times
        hours = np.zeros((len(Stage), len(Cause), *self._begun.shape))
        waiting = hours[Stage.NOT_BEGUN]
        waiting[Cause.PARTS] = self._hours_for_parts()
        waiting[Cause.MOBILISATION] = self._tallies[tables.WAITED_FOR_SHIP]
        waiting[Cause.WORK] = self._begun * hire.fleet.positioning_hours

        # A job waits for one opening whatever is ahead of it. The rest of its wait meets the hours as they come.
        on_hire = self._tallies[tables.WAITED_ON_HIRE]
        for_opening = np.minimum(on_hire, self._begun * self._each_year(times.first_wait))
        behind_others = on_hire - for_opening
        night_share = 1 - sum(shift.hours for shift in hire.fleet.shifts) / 24
        waiting[Cause.NIGHT] = for_opening * self._each_year(ratio(times.first_wait_by_night, times.first_wait))
        waiting[Cause.NIGHT] += behind_others * night_share
        waiting[Cause.QUEUE] = behind_others * self._each_year(times.calm_share)
        waiting[Cause.WEATHER] = np.maximum(on_hire - waiting[Cause.NIGHT] - waiting[Cause.QUEUE], 0)

        paused = delayed(self._begun * self._each_year(hire.paused_hours), self._each_year(times.in_hand) / 2)
        by_night = self._each_year(np.minimum(ratio(times.paused_by_night, hire.paused_hours), 1))
        hours[Stage.PAUSED, Cause.NIGHT] = paused * by_night
        hours[Stage.PAUSED, Cause.WEATHER] = paused * (1 - by_night)
        hours[Stage.IN_WORK, Cause.WORK] = self._half_way * hire.repair_hours
        return np.ascontiguousarray((hours / self._hours).transpose(2, 3, 0, 1))

    def _by_power(self, jobs: Floats) -> Floats:
        """Work meets the calms' power, and pauses the rest. A wait for the ships meets the mean."""
        times = self.hire.times
        by_power = jobs @ np.ones(len(Cause))
        paused_power = ratio(1 - times.calm_share * times.work_power, 1 - times.calm_share)
        by_power[..., Stage.IN_WORK] *= self._each_year(times.work_power)
        by_power[..., Stage.PAUSED] *= self._each_year(np.maximum(paused_power, 0))
        return np.asarray(by_power)

    def _skipped(self) -> Floats:
        skipped = self._tallies[tables.SKIPPED].copy()
        for place, stream in enumerate(self.demand.streams):
            if stream.kind.service is not None and not stream.campaigns:
                falling_due = delayed((stream.rate * stream.assets * self._hours)[None], stream.task.lead_hours)[0]
                skipped[place] = np.maximum(falling_due - self._made_ready[place], 0)
        return np.asarray(skipped)

    def _scatter(self) -> Scatter:
        """The chain prices every job at the mean of those that wait or begin with it, which hides their differences.

        A Poisson number of jobs has a variance of their mean number times the mean square of one. So each fault adds
        the mean square of its own amounts, less that of the amounts at which the chain priced it.
        """
        terms, streams = self.terms, self.demand.streams
        of_job = terms.job_amounts.mean(axis=0)
        calling = np.where(terms.is_calling[:, None], self._waited, 0.0)
        own = self._mean_square(of_job, terms.waiting_amounts)
        as_priced = self._mean_square(_among(self._begun, of_job), _among(calling, terms.waiting_amounts))
        is_fault = np.array([stream.kind.service is None for stream in streams])
        begun = by_year(self._begun)
        of_year = np.einsum("ky,kab->yab", begun.sum(axis=2)[is_fault], (own - as_priced)[is_fault])

        while_paused = np.array([stream.amounts_per_hour[Stage.PAUSED] for stream in streams])
        pause_variance = (begun * self.hire.times.in_hand_variance[:, None]).sum(axis=2)
        of_year += np.einsum("ky,kab->yab", pause_variance, outer(while_paused))
        return Scatter(
            of_year=as_covariance(self.books.of_year + of_year),
            of_life=as_covariance(self.books.of_life + of_year.sum(axis=0)),
            by_weather=np.zeros((self.hire.weather_years, MONTHS, len(Amount))),
        )

    def _mean_square(self, of_job: Floats, of_waiting_hour: Floats) -> Floats:
        """Of one job's amounts, over (stream, amount, amount)."""
        wait, squared_wait = self._wait_moments
        wait_variance = np.maximum(squared_wait - wait**2, 0)[:, None, None]
        return outer(of_job + of_waiting_hour * wait[:, None]) + outer(of_waiting_hour) * wait_variance

    def _doubts(self, jobs: Floats, ship_days: Floats, vessel_cost: Floats) -> Iterator[Doubt]:
        """Each approximation is taken to be wrong by up to half of the effect that it stands for."""
        hire, fleet, years = self.hire, self.hire.fleet, self.demand.years
        farm_shares = np.array([stream.farm_share for stream in self.demand.streams])
        lost_by_waiting = float(
            farm_shares @ jobs[:, :, Stage.NOT_BEGUN, Cause.MOBILISATION :].sum(axis=-1).mean(axis=1)
        )
        cost = float(vessel_cost.sum()) / years
        begun = self._begun.sum(axis=1)
        mix = ratio(begun, begun.sum())

        if self.terms.teams > 1:
            lengths = hire.times.in_hand.mean(axis=1)
            unlike = 1 - float(ratio((mix @ lengths) ** 2, mix @ lengths**2))
            busy = min(float(ratio(begun @ lengths, 24 * ship_days.sum() * fleet.teams)), 1)
            share = unlike * busy * (1 - 1 / self.terms.teams) / 2
            reason = f"the teams of {fleet.name} work side by side on short and long jobs"
            yield Doubt(reason, share * lost_by_waiting, share * cost, is_direction_known=False)

        # Windows come in clusters, which matters once the wait for one is a good part of a term.
        for_window = hire.times.first_wait.mean(axis=1) * (1 - hire.times.lattice.fits.mean(axis=0))
        share = float(mix @ np.minimum(for_window / hire.clock.term_hours, 1)) / 2
        if share > 0:
            reason = f"unbroken jobs with few windows share {fleet.name} with easier ones"
            yield Doubt(reason, share * lost_by_waiting, share * cost, is_direction_known=False)

        if hire.charter.when_down is not None:
            yield self._doubt_about_loss_elsewhere(farm_shares, cost)
        groups = [hire.plan.groups[stream.kind.group] for stream in self.demand.streams]
        serves_cables = hire.plan.network is not None and any(group is hire.plan.groups[1] for group in groups)
        if hire.charter.when_down is not None and hire.charter.threshold != 1 and serves_cables:
            reason = f"cables that cut off different shares of the farm order {fleet.name}"
            yield Doubt(reason, lost_by_waiting / 2, cost / 2, is_direction_known=False)

    def _doubt_about_loss_elsewhere(self, farm_shares: Floats, cost: float) -> Doubt:
        """Neither how long that loss lasts nor how much it varies is worked out from the weather.

        So all the orders that it places are in doubt. About half as many are at stake if it comes and goes half as
        often, or has twice the variance. Each takes another run of the chain, and the greater change counts.
        """
        hire, loss = self.hire, self.elsewhere
        slower = loss._replace(turnover=loss.turnover / 2)
        wider = loss._replace(variance=2 * loss.variance, turnover=2 * loss.turnover)
        lost = charters = 0.0
        for other_loss in (slower, wider):
            other = hire.run(replace(self.demand, wants_scatter=False), other_loss, self.looseness).books
            waited = other.jobs[[tables.WAITED_FOR_SHIP, tables.WAITED_ON_HIRE]].sum(axis=(0, 2))
            more_lost = farm_shares @ (waited - self._waited.sum(axis=1)) / self._hours.sum()
            fewer = ratio(self._charters.sum() - other.charters.sum(), self._charters.sum())
            lost = max(lost, abs(float(more_lost)))
            charters = max(charters, abs(float(fewer)))
        reason = f"other jobs' downtime, which comes and goes with the weather, orders {hire.fleet.name}"
        return Doubt(reason, 2 * lost, 2 * charters * cost, is_direction_known=False)


def _among(numbers: Floats, amounts: Floats) -> Floats:
    """The mean amounts of the jobs of the same month, as each stream's jobs meet them, over (stream, amount).

    `numbers` runs over (stream, month), and `amounts` over (stream, amount).
    """
    by_month = ratio(numbers, numbers.sum(axis=0)).T @ amounts
    return np.asarray(ratio(numbers, numbers.sum(axis=1, keepdims=True)) @ by_month)
