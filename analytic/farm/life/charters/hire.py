"""One chartered fleet and its jobs at sea, as the chain is to see them.

The chain follows jobs only from being ready until they begin. The time before and after enters by Little's law.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stormcalm.analytic.farm.life.charters.calendar import awaiting_parts, calendar_of
from stormcalm.analytic.farm.life.charters.chain import tables
from stormcalm.analytic.farm.life.charters.chain.tables import Calendar, Terms
from stormcalm.analytic.farm.life.charters.clock import Clock, each_year
from stormcalm.analytic.farm.life.charters.job_times import JobTimes, Seas
from stormcalm.analytic.farm.life.charters.triggers import Loss, ordering_rates
from stormcalm.analytic.farm.life.charters.years import LifeBooks, carry_through_life
from stormcalm.analytic.farm.life.demand import Demand, Stage, Stream
from stormcalm.analytic.farm.life.life_months import MONTHS, TINY, month_hours
from stormcalm.analytic.farm.life.service import Amount
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.kinds import Origin
from stormcalm.inputs.farm.vessels import Hire
from stormcalm.inputs.numbers import Bools, Floats, Ints


class Run(NamedTuple):
    """The chain's inputs and its books."""

    rates: Floats
    """At which jobs are raised on an asset that no waiting job blocks [1/h], over (stream, month)."""
    terms: Terms
    calendar: Calendar
    books: LifeBooks


class FleetOnCharter:
    """Serves streams whose only option is this fleet."""

    def __init__(self, seas: Seas, place: int, demand: Demand) -> None:
        """`place` is the fleet's in the plan. Later demands must have the same streams as this one."""
        self.plan = plan = seas.plan
        self.place = place
        self.fleet = fleet = plan.fleets[place]
        assert fleet.charter is not None
        self.charter = fleet.charter
        self.weather_years = seas.weather.years
        streams = demand.streams
        has_dates = bool(self.charter.arrival_days) or not fleet.in_service.all()
        has_service = any(stream.kind.service is not None for stream in streams)
        self.clock = Clock.of(self.charter.days, kinds_of_date=sum([has_dates, has_service]))
        jobs = [(stream.task, stream.options[0]) for stream in streams]
        self.times = JobTimes.of(seas, self.clock, jobs, rough_numbers(streams))
        self.awaits_fleet: Bools = np.array([stream.task.orders == place for stream in streams])
        takes_output = self.awaits_fleet & [stream.farm_share > 0 for stream in streams]
        goes_by_loss = self.charter.threshold is None and self.charter.when_down is not None and takes_output.any()
        self.is_calling: Bools = takes_output if goes_by_loss else self.awaits_fleet
        self.ranks = _ranks(plan, streams, self.is_calling)
        self._blocks_by_stage = _blocks_of(streams)
        self.blocks = self._blocks_by_stage[Stage.NOT_BEGUN]

        self.lead_hours = np.array([[stream.task.lead_hours] for stream in streams])
        self.repair_hours = np.array([[stream.task.repair_hours] for stream in streams])
        self.paused_hours = np.maximum(self.times.in_hand - self.repair_hours - fleet.positioning_hours, 0)
        """Over (stream, month)."""
        before_work = self.lead_hours + fleet.positioning_hours
        self.stage_hours = np.stack(np.broadcast_arrays(before_work, self.paused_hours, self.repair_hours))
        """A job's time [h] outside the queue, over (stage, stream, month)."""

    def run(self, demand: Demand, elsewhere: Loss, looseness: float) -> Run:
        """Set up the chain for these jobs, while others take that much of the farm's output, and carry it through.

        `looseness` is a factor on the differences within which one year stands for another.
        """
        streams = demand.streams
        rates = self._rates_beside_the_queue(streams, demand.years)
        calendar = calendar_of(self.clock, self.fleet, streams, rates, self._ordering(streams, rates, elsewhere))
        most_jobs = sum(
            stream.assets for stream, is_calling in zip(streams, self.is_calling, strict=True) if is_calling
        )
        terms = self._terms(demand)
        books = carry_through_life(terms, self.times.lattice, calendar, most_jobs, looseness)
        return Run(rates, terms, calendar, books)

    def _rates_beside_the_queue(self, streams: Sequence[Stream], years: int) -> Floats:
        """The rates [1/h] on an asset that no *waiting* job blocks, over (stream, month).

        If jobs arise at the rate r on each of A assets that can raise them, and then block one for t outside the
        queue, those are A r t more. So the chain sees A (1 + r t) assets, and the rate r / (1 + r t) on each.
        """
        rates = np.array([stream.rate for stream in streams])
        jobs = rates * each_year(self.stage_hours, years)
        jobs[Stage.NOT_BEGUN] = awaiting_parts(rates, streams) + rates * self.fleet.positioning_hours
        blocked = (self._blocks_by_stage @ jobs).sum(axis=0)
        return np.asarray(rates / (1 + blocked))

    def _ordering(self, streams: Sequence[Stream], rates: Floats, elsewhere: Loss) -> Floats:
        shares = np.array([stream.farm_share for stream in streams])
        per_hour = rates * [[stream.assets] for stream in streams]
        if self.charter.when_down is not None:
            for stream, raised in zip(streams, per_hour, strict=True):  # the chain does not hold those that await parts
                lead_hours = stream.task.lead_hours
                elsewhere = elsewhere.with_jobs(stream.farm_share, raised * lead_hours, lead_hours)
        return ordering_rates(
            self.charter,
            farm_shares=shares[self.is_calling],
            mix=rough_numbers(streams)[self.is_calling],
            jobs_per_hour=per_hour[self.is_calling].sum(axis=0),
            elsewhere=elsewhere,
        )

    def _terms(self, demand: Demand) -> Terms:
        fleet, clock = self.fleet, self.clock
        per_hour = np.array([stream.amounts_per_hour for stream in demand.streams])
        job_amounts = np.einsum("skm,ksa->mka", self.stage_hours, per_hour, order="C")
        job_amounts[..., Amount.COST] += [stream.cost_per_job for stream in demand.streams]
        cost = np.eye(len(Amount))[Amount.COST]
        return Terms(
            layers=tables.ALL_LAYERS if demand.wants_scatter else 1,
            teams=int(fleet.count * fleet.teams),
            teams_on_ship=int(fleet.teams),
            step_hours=clock.step_hours,
            steps_in_year=clock.steps_in_year,
            steps_in_term=clock.steps_in_term,
            rest_of_term=max(clock.term_hours / clock.step_hours - clock.steps_in_term, 0.0),
            steps_to_mobilise=(24 * fleet.mobilisation_days + hours_to_order(self.plan)) / clock.step_hours,
            rank=self.ranks,
            ranks=int(self.ranks.max()) + 1,
            is_calling=self.is_calling,
            awaits_fleet=self.awaits_fleet,
            blocks=self.blocks,
            waiting_amounts=np.ascontiguousarray(per_hour[:, Stage.NOT_BEGUN]),
            job_amounts=job_amounts,
            charter_amounts=cost * fleet.count * (fleet.mobilisation_cost + self.charter.days * fleet.day_rate),
            overstay_amounts=cost * fleet.day_rate / 24,
        )


def hours_to_order(plan: Plan) -> float:
    """The mean time [h] from any moment to the next at which a charter can be ordered."""
    if plan.is_continuous:
        return 0.0
    starts = [shift.start for shift in plan.crew_shifts]
    gaps = np.diff(starts, append=starts[0] + 24)
    return float(gaps @ gaps / 48)


def rough_numbers(streams: Sequence[Stream]) -> Floats:
    """The jobs of each stream in the life if none held up another, and never quite 0."""
    hours = month_hours(streams[0].rate.size // MONTHS)
    return np.array([stream.assets * (stream.rate @ hours + len(stream.campaigns)) + TINY**0.5 for stream in streams])


def _blocks_of(streams: Sequence[Stream]) -> Floats:
    """1 if an asset with a job of the second stream at a stage cannot raise the first, over (stage, stream, stream)."""
    groups = np.array([stream.kind.group for stream in streams])
    is_fault = np.array([stream.kind.service is None for stream in streams])
    stops = np.array([stream.stops for stream in streams]).T[:, None]
    blocks = np.where(is_fault[:, None] & (groups[:, None] == groups), stops, 0.0)
    return np.ascontiguousarray(np.maximum(blocks, np.eye(len(streams))))


def _ranks(plan: Plan, streams: Sequence[Stream], is_calling: Bools) -> Ints:
    """The order in which kinds go. Of equals, those that called for the ships have waited longer."""
    keys = []
    for stream, calls in zip(streams, is_calling, strict=True):
        has_resident = any(plan.fleets[option.fleet].hire is Hire.RESIDENT for option in stream.task.options)
        place_in_file = stream.kind.task if has_resident else -1
        keys.append((stream.kind.priority, stream.kind.origin is not Origin.FAILURE, place_in_file, not calls))
    in_order = sorted(set(keys))
    return np.array([in_order.index(key) for key in keys], dtype=np.int64)
