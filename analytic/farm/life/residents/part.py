"""The part of the farm's formula that serves the jobs of resident vessels."""

import numpy as np

from stormcalm.analytic.farm.life.demand import Demand, Stage
from stormcalm.analytic.farm.life.residents import use
from stormcalm.analytic.farm.life.residents.calendars import legs_of
from stormcalm.analytic.farm.life.residents.chain import Chain
from stormcalm.analytic.farm.life.residents.doubts import doubts_of
from stormcalm.analytic.farm.life.residents.lanes import FIELDS
from stormcalm.analytic.farm.life.residents.layout import Layout
from stormcalm.analytic.farm.life.residents.scatter import scatter_of
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE
from stormcalm.analytic.farm.life.service import Service
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.weather.months import MONTH_HOURS

_STAGES = slice(len(Stage))
_STAGES_BY_POWER = slice(FIELDS["not_begun_by_power"], FIELDS["in_work_by_power"] + 1)


class Residents:
    """The resident vessels and the technicians of one farm. Importing this module loads Numba.

    Parameters
    ----------
    plan, weather : Plan, PlanWeather
        The farm.
    """

    def __init__(self, plan: Plan, weather: PlanWeather) -> None:
        self._plan = plan
        self._weather = weather
        self._chain: Chain | None = None

    def serve(self, demand: Demand) -> Service:
        """What becomes of these jobs.

        Parameters
        ----------
        demand : Demand
            Its streams must be the same in every call, but for their rates and amounts.

        Returns
        -------
        Service
        """
        if self._chain is None:
            self._chain = Chain(Layout(self._plan, self._weather, demand.streams))
        layout = self._chain.layout
        course = self._chain.follow(legs_of(layout, demand))
        totals = course.totals
        shifts = use.person_shifts(layout, course.visits)
        open_shifts = use.open_shifts(layout)
        wait_hours, wait_variance = _waits(totals.sum(axis=0))

        in_demand = np.argsort(layout.order)
        by_stream = totals.swapaxes(0, 1)[in_demand]
        hours = np.tile(MONTH_HOURS, demand.years)
        no_hire = np.zeros((hours.size, len(self._plan.fleets)))
        return Service(
            jobs=course.causes.swapaxes(0, 1)[in_demand] / hours[:, None, None],
            jobs_by_power=np.maximum(by_stream[:, :, _STAGES_BY_POWER], 0) / hours[:, None],
            done=by_stream[:, :, FIELDS["done"]],
            skipped=by_stream[:, :, FIELDS["skipped"]],
            left=by_stream[:, :, FIELDS["left"]],
            wait_hours=wait_hours[in_demand],
            wait_variance=wait_variance[in_demand],
            person_hours=totals[:, :, FIELDS["in_work"]] @ layout.people,
            technician_shifts=shifts.sum(axis=1),
            vessel_cost=no_hire,
            port_cost=np.zeros(hours.size),
            charters=no_hire,
            vessel_use=use.vessel_use(layout, shifts),
            scatter=scatter_of(layout, course, demand) if demand.wants_scatter else None,
            doubts=tuple(doubts_of(layout, course, use.calm_shares(layout, open_shifts))),
        )


def _waits(totals: Floats) -> tuple[Floats, Floats]:
    """The mean [h] and the variance [h^2] of the wait over kinds, from a life's totals over (kind, field)."""
    ready = np.maximum(totals[:, FIELDS["ready"]], NEGLIGIBLE)
    mean = totals[:, FIELDS["waits"]] / ready
    return mean, np.maximum(totals[:, FIELDS["squared_waits"]] / ready - mean**2, 0)
