"""A part's answer carried over to slightly different rates, which saves asking it again.

The approximation is that each job takes as long as before, so that the jobs which are open and those which end are in
proportion to their rate. What vessels cost lies between being fixed and being in proportion, and is put half way. That
leaves out the change in the time that jobs queue, in the share of the assets that can still fail, and in the scatter.
Where this could matter, the part is asked again.

No result may jump at the point where that begins. So the part is asked at rates that lie only some of the way from the
old to the new, and its answer is carried over the rest. That share of the way rises smoothly from 0, at which the old
answer already is the one wanted, to 1.
"""

from dataclasses import replace

import numpy as np

from stormcalm.analytic.farm.life.demand import Demand, Stage
from stormcalm.analytic.farm.life.life_months import ratio
from stormcalm.analytic.farm.life.service import Cause, Service
from stormcalm.inputs.numbers import Floats

# Conventions, at a fiftieth and a tenth of the stated accuracy: what may be left out without asking again.
_SLIGHT_OUTPUT = 2e-4  # of the farm's
_SLIGHT_COST = 5e-3  # of the part's
_HALF_WAY = 0.5


def share_to_ask_again(service: Service, asked: Demand, wanted: Demand) -> float:
    """How far from the rates that were asked to those that are wanted a part must be asked again, from 0 to 1.

    The time in the queue is taken to change by as large a share as the rates do.
    """
    changes = np.abs(_factors(asked, wanted) - 1)
    open_jobs = np.einsum("smtc->sm", service.jobs)
    queueing = np.einsum("smt->sm", service.jobs[..., Cause.QUEUE])
    farm_shares = np.array([stream.farm_share for stream in asked.streams])
    lost = farm_shares @ open_jobs
    left_out = np.mean(farm_shares @ (changes * (queueing + open_jobs * lost))) / _SLIGHT_OUTPUT
    if service.vessel_cost.any() or service.port_cost.any():
        left_out += _HALF_WAY * _mean_by_work(service, changes) / _SLIGHT_COST
    beyond = min(max(left_out - 1, 0.0), 1.0)
    return float(beyond**2 * (3 - 2 * beyond))


def part_way(asked: Demand, wanted: Demand, share: float) -> Demand:
    """The demand whose rates lie this share of the way from one to the other."""
    streams = (
        replace(new, rate=old.rate + share * (new.rate - old.rate))
        for old, new in zip(asked.streams, wanted.streams, strict=True)
    )
    return replace(wanted, streams=tuple(streams))


def carried_over(service: Service, asked: Demand, wanted: Demand) -> Service:
    """The answer to the demand that is wanted, from that to the one which was asked."""
    factors = _factors(asked, wanted)
    people = np.array([stream.task.people for stream in asked.streams])
    in_work = service.jobs[:, :, Stage.IN_WORK, Cause.WORK]
    more_work = 1 + ratio(people @ (in_work * (factors - 1)), people @ in_work)
    more_hire = 1 + _HALF_WAY * _mean_by_work(service, factors - 1)
    return replace(
        service,
        jobs=service.jobs * factors[:, :, None, None],
        jobs_by_power=service.jobs_by_power * factors[:, :, None],
        done=service.done * factors,
        person_hours=service.person_hours * more_work,
        technician_shifts=service.technician_shifts * more_work,
        vessel_cost=service.vessel_cost * more_hire,
        port_cost=service.port_cost * more_hire,
        charters=service.charters * more_hire,
    )


def _factors(asked: Demand, wanted: Demand) -> Floats:
    """The new rates over the old, over (stream, month)."""
    old = np.array([stream.rate for stream in asked.streams])
    new = np.array([stream.rate for stream in wanted.streams])
    return 1 + ratio(new - old, old)


def _mean_by_work(service: Service, values: Floats) -> float:
    """The mean of values over (stream, month), each weighed by its jobs in work."""
    in_work = service.jobs[:, :, Stage.IN_WORK, Cause.WORK]
    return float(ratio((values * in_work).sum(), in_work.sum()))
