"""The chartered fleets and the port as one part.

Each fleet is solved by itself, and so is the port. The approximation is that they meet only through their means: one's
stops thin another's faults, and one that shares a kind of job with another takes its waiting jobs at a steady rate.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stormcalm.analytic.farm.life.charters.accounts import serve_at_sea
from stormcalm.analytic.farm.life.charters.hire import FleetOnCharter
from stormcalm.analytic.farm.life.charters.job_times import Seas
from stormcalm.analytic.farm.life.charters.tows.accounts import Towing
from stormcalm.analytic.farm.life.charters.triggers import Loss
from stormcalm.analytic.farm.life.charters.years import ROUGHLY
from stormcalm.analytic.farm.life.demand import Demand, Stage, Stream, as_second_choice
from stormcalm.analytic.farm.life.life_months import MONTHS, month_hours
from stormcalm.analytic.farm.life.losses.farm import TURBINES
from stormcalm.analytic.farm.life.routes import rate_of_taking
from stormcalm.analytic.farm.life.service import Cause, Scatter, Service, UnfollowedRuleError
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.tasks import Option
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import Floats

_PORT = -1  # in place of a fleet
_HOURS_OF_OTHER_JOBS = 48.0  # a convention: about the time for which a fault that a crew boat mends is open
_SAME_RATES = 1e-3  # the share by which rates may differ for an answer to hold; results move by less than that


@dataclass
class _Queue:
    """One fleet's jobs at sea, or all the tows."""

    fleet: int
    options: dict[int, tuple[Option, ...]]
    """Its vessels, by the place of each of its streams in the part's demand."""
    serve: Callable[[Demand, Loss, float], Service] | None = None
    asked: Demand | None = None
    """The latest demand that was answered in full, and not roughly."""
    latest: Service | None = None


class Charters:
    """The `Part` for chartered vessels and for tows."""

    def __init__(self, plan: Plan, weather: PlanWeather) -> None:
        self._plan = plan
        self._seas = Seas(plan, weather)
        self._queues: list[_Queue] = []

    def serve(self, demand: Demand) -> Service:
        """What becomes of these jobs."""
        if not self._queues:
            self._queues = _queues_of(self._plan, demand.streams)
            for queue in self._queues[1:]:  # this may be the only pass, so the first must hear from the others
                self._ask(queue, demand, is_rough=True)
        is_rough = self._plan.years is not None and not demand.wants_scatter  # a life's last pass wants the scatter
        for queue in self._queues:
            self._ask(queue, demand, is_rough)
        return _joined(demand, self._queues)

    def _ask(self, queue: _Queue, demand: Demand, is_rough: bool) -> None:
        others = [other for other in self._queues if other is not queue]
        stopped = np.zeros((len(self._plan.groups), MONTHS * demand.years))
        variance = _variance_of_loss_elsewhere(demand)
        elsewhere = Loss(demand.lost_elsewhere, variance, variance / _HOURS_OF_OTHER_JOBS)
        taking = np.zeros((len(demand.streams), variance.size))
        for other in others:
            if other.latest is None:
                continue
            by_stage = np.einsum("kmsc->kms", other.latest.jobs)
            for row, place in enumerate(other.options):
                stream = demand.streams[place]
                if place in queue.options:
                    taking[place] += rate_of_taking(other.latest, row, demand.years)
                    continue
                stopped[stream.kind.group] += by_stage[row] @ stream.stops / stream.assets
                if self._goes_by_loss(queue):
                    hours = stream.task.lead_hours + other.latest.wait_hours[row] + stream.task.repair_hours
                    elsewhere = elsewhere.with_jobs(stream.farm_share, by_stage[row].sum(axis=-1), hours)

        streams = []
        for place, options in queue.options.items():
            stream = demand.streams[place]
            running = np.maximum(1 - stopped[stream.kind.group], 0) if stream.kind.service is None else 1.0
            leaving = stream.leaving + taking[place]
            if options[0] != stream.options[0]:
                # A charter's scatter holds the wait of all the jobs in its queue, whichever ship takes them.
                stream = replace(stream, amounts_per_hour=as_second_choice(stream.amounts_per_hour, share_taken=0))
            streams.append(replace(stream, options=options, rate=stream.rate * running, leaving=leaving))
        own = replace(demand, streams=tuple(streams))
        if queue.serve is None:
            queue.serve = self._server_for(queue.fleet, own)
        if queue.latest is None and _hardly_hears_others(own):
            own = replace(own, wants_scatter=demand.wants_scatter or self._plan.years is not None)
            is_rough = False
        if is_rough:
            own = replace(own, wants_scatter=False)
        if queue.asked is None or not _is_answered(self._plan, queue.asked, own):
            queue.asked = None if is_rough else own
            queue.latest = queue.serve(own, elsewhere, ROUGHLY if is_rough else 1.0)

    def _goes_by_loss(self, queue: _Queue) -> bool:
        charter = None if queue.fleet == _PORT else self._plan.fleets[queue.fleet].charter
        return charter is not None and charter.when_down is not None

    def _server_for(self, fleet: int, demand: Demand) -> Callable[[Demand, Loss, float], Service]:
        if fleet == _PORT:
            return Towing(self._seas, demand).serve
        return partial(serve_at_sea, FleetOnCharter(self._seas, fleet, demand))


def _variance_of_loss_elsewhere(demand: Demand) -> Floats:
    """Over months. The other parts' jobs pile up together while the weather keeps their crews away.

    Their number is Poisson only for a given time since they were last cleared. That time is taken to be exponential,
    which adds the square of the mean.
    """
    return demand.lost_elsewhere_variance + demand.lost_elsewhere**2


def _hardly_hears_others(demand: Demand) -> bool:
    """Whether one answer is likely to do for all passes: other parts do not thin service, and seldom stop a cable."""
    return all(stream.kind.service is not None or stream.kind.group != TURBINES for stream in demand.streams)


def _is_answered(plan: Plan, asked: Demand, demand: Demand) -> bool:
    """Whether the answer to an earlier demand holds for this one."""
    if demand.wants_scatter and not asked.wants_scatter:
        return False
    for before, stream in zip(asked.streams, demand.streams, strict=True):
        charter = plan.fleets[stream.options[0].fleet].charter
        if stream.task.tow or (charter is not None and charter.when_down is not None):
            return False
        for old, new in ((before.rate, stream.rate), (before.leaving, stream.leaving)):
            if (np.abs(new - old) > _SAME_RATES * new).any():
                return False
    return True


def _refuse_outages_that_sway_the_order(plan: Plan, stream: Stream) -> None:
    """The chain orders a charter by its count of jobs, and takes the faults that add to them as independent.

    But one outage of a cable or of plant may take enough output to order it. And while plant is out, the turbines
    that it cuts off raise no jobs, so that a threshold may never be met.
    """
    kind, ordered = stream.kind, stream.task.orders
    if kind.group == TURBINES or kind.service is not None or not kind.output_lost or ordered is None:
        return
    fleet = plan.fleets[ordered]
    if fleet.charter is None or fleet.charter.threshold == 1:
        return
    if fleet.charter.when_down is not None:
        key = f"vessels.{fleet.name}.charter_when_down"
        raise UnfollowedRuleError(f"a charter for cables or plant that is ordered by the output lost ({key})")
    if fleet.charter.threshold is not None and plan.groups[kind.group].behind is not None:
        key = f"vessels.{fleet.name}.charter_threshold"
        raise UnfollowedRuleError(f"a charter for plant that waits for several jobs ({key})")


def _refuse_warnings_that_wait_on_losses(plan: Plan, stream: Stream) -> None:
    """A warning takes no output, so it orders such a charter only by running out, at a time that its own age settles.

    The chain would have those failures come at random, which misjudges both the charters and the warnings met in time.
    """
    ordered = stream.task.orders
    if stream.kind.becomes is None or ordered is None:
        return
    fleet = plan.fleets[ordered]
    if fleet.charter is not None and fleet.charter.when_down is not None and fleet.charter.threshold != 1:
        key = f"vessels.{fleet.name}.charter_when_down"
        raise UnfollowedRuleError(f"monitoring of jobs whose charter is ordered by the output lost ({key})")


def _queues_of(plan: Plan, streams: Iterable[Stream]) -> list[_Queue]:
    queues: dict[int, _Queue] = {}
    for place, stream in enumerate(streams):
        _refuse_outages_that_sway_the_order(plan, stream)
        _refuse_warnings_that_wait_on_losses(plan, stream)
        if stream.task.tow:
            queues.setdefault(_PORT, _Queue(_PORT, {})).options[place] = stream.options
            continue
        for option in stream.options:
            fleet = plan.fleets[option.fleet]
            if fleet.charter is not None and fleet.charter.backs_up is not None:
                raise UnfollowedRuleError(f"a backup for jobs at sea (vessels.{fleet.name}.backs_up)")
            queues.setdefault(option.fleet, _Queue(option.fleet, {})).options[place] = (option,)
    # All but the first are also solved roughly beforehand, which the port needs in any case.
    return sorted(queues.values(), key=lambda queue: queue.fleet == _PORT)


def _joined(demand: Demand, queues: list[_Queue]) -> Service:
    """A job that waits in several queues is counted in that of its first vessel, and once begun where it is."""
    services = [queue.latest for queue in queues if queue.latest is not None]
    if len(services) == 1:
        return services[0]

    def total(name: str) -> Floats:
        return np.asarray(sum(getattr(service, name) for service in services))

    def empty(name: str) -> Floats:
        return np.zeros((len(demand.streams), *getattr(services[0], name).shape[1:]))

    joined = Service(
        jobs=empty("jobs"),
        jobs_by_power=empty("jobs_by_power"),
        done=empty("done"),
        skipped=empty("skipped"),
        left=empty("left"),
        wait_hours=empty("wait_hours"),
        wait_variance=empty("wait_variance"),
        person_hours=total("person_hours"),
        technician_shifts=total("technician_shifts"),
        vessel_cost=total("vessel_cost"),
        port_cost=total("port_cost"),
        charters=total("charters"),
        vessel_use=total("vessel_use"),
        scatter=_joined_scatter([each.scatter for each in services if each.scatter and demand.wants_scatter]),
        doubts=tuple(doubt for service in services for doubt in service.doubts),
    )
    for queue, service in zip(queues, services, strict=True):
        for row, (place, options) in enumerate(queue.options.items()):
            stream = demand.streams[place]
            is_first = options[0] == stream.options[0]
            stages = slice(None) if is_first else slice(Stage.PAUSED, None)
            joined.jobs[place, :, stages] += service.jobs[row, :, stages]
            joined.jobs_by_power[place, :, stages] += service.jobs_by_power[row, :, stages]
            joined.done[place] += service.done[row]
            if is_first:
                waiting = service.jobs[row, :, Stage.NOT_BEGUN, Cause.MOBILISATION :].sum(axis=-1)
                joined.left[place] = stream.leaving * waiting * month_hours(demand.years)
                joined.skipped[place] = service.skipped[row]
                joined.wait_hours[place] = service.wait_hours[row]
                joined.wait_variance[place] = service.wait_variance[row]
    return joined


def _joined_scatter(scatters: list[Scatter]) -> Scatter | None:
    if not scatters:
        return None
    return Scatter(
        of_year=np.sum([each.of_year for each in scatters], axis=0),
        of_life=np.sum([each.of_life for each in scatters], axis=0),
        by_weather=np.sum([each.by_weather for each in scatters], axis=0),
        of_berths=sum(each.of_berths for each in scatters),
    )
