"""The loop between how fast jobs arise and how they are served.

Rates depend on service in four ways: stopped assets do not fail, replaced parts are new, skipped service raises
failures, and warnings run out. The parts are asked in turn, each with the latest word from all the others.

Each part allows for its own stops, so the loop need only thin its rates by the share running over the share that its
own jobs would leave running. That factor hardly depends on the part itself, and so it settles at once. In the first
pass, a `first_guess` stands in for the parts that have yet to answer. The second then changes the rates so little that
most answers are simply carried over to them, by `closing`. Warnings, skipped service and jobs that parts compete for
feed back more strongly, and get three full passes. Their number is fixed, which keeps results smooth in every input.
"""

from collections.abc import Callable, Mapping

import numpy as np

from stormcalm.analytic.farm.life.closing import carried_over, part_way, share_to_ask_again
from stormcalm.analytic.farm.life.demand import Demand, Stage, Stream, as_second_choice
from stormcalm.analytic.farm.life.first_guess import guessed_running
from stormcalm.analytic.farm.life.life_months import ratio
from stormcalm.analytic.farm.life.losses.farm import TURBINES, Farm, Losses
from stormcalm.analytic.farm.life.losses.overlap import Overlap
from stormcalm.analytic.farm.life.rates.arrivals import Arrivals
from stormcalm.analytic.farm.life.rates.servicing import campaigns_of
from stormcalm.analytic.farm.life.rates.warning_times import shares_raised_afresh, with_warnings_run_out
from stormcalm.analytic.farm.life.routes import Route, Server, leaving_rate, routes_of, share_taken
from stormcalm.analytic.farm.life.service import Amount, Part, Service
from stormcalm.analytic.farm.life.work import Answer, Work
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import Floats

_PASSES_WITH_FEEDBACK = 3


class Loop:
    """One farm's parts, and the latest that is known of its jobs."""

    def __init__(
        self, plan: Plan, weather: PlanWeather, years: int, makers: Mapping[Server, Callable[[Plan, PlanWeather], Part]]
    ) -> None:
        self.plan = plan
        self.years = years
        self.farm = Farm(plan)
        self.routes = routes_of(plan)
        self.answers: dict[Server, Answer] = {}
        self.work = Work.gathered(len(plan.kinds), years, [])
        self.losses = Losses.none(len(plan.groups), *self.work.done.shape)
        self.rates: Floats = np.zeros(self.work.done.shape)
        """On one running asset [1/h], over (kind, month)."""
        self.down_before_last_pass: Floats | None = None
        """That of `losses`, if there were passes enough for the last to change little."""
        self._parts = {server: makers[server](plan, weather) for server in self.routes}
        self.arrivals = Arrivals(plan, years)
        self._raised_afresh = np.zeros(len(plan.kinds))
        self._weather = weather
        self._asked: dict[Server, Demand] = {}
        self._shares_taken = self.farm.shares_taken()
        self._amounts_per_hour = _amounts_per_hour(plan, self.farm.stops)

    def close(self) -> None:
        """Ask the parts in turn until the rates and the service agree."""
        has_life = self.plan.years is not None
        has_feedback = self._has_feedback()
        self._update_rates()
        self._ask_all(wants_scatter=has_life and not has_feedback)
        if has_feedback:
            for number in range(2, _PASSES_WITH_FEEDBACK + 1):
                # More failures mean fewer warnings in the queue, which can overshoot. So later steps are halved.
                step = 1.0 if number == 2 else 0.5
                self._raised_afresh += step * (shares_raised_afresh(self.plan, self.work) - self._raised_afresh)
                self.down_before_last_pass = self.losses.down
                self._update_rates()
                self._ask_all(wants_scatter=has_life and number == _PASSES_WITH_FEEDBACK)
        elif self.arrivals.renewing or len(self.plan.groups) > 1 or len(self.routes) > 1:
            if self.arrivals.renewing:
                self._update_rates()
            self._carry_all_over(wants_scatter=has_life)

    def thinning(self, server: Server) -> Floats:
        """The share able to fail, over the share that one part's own jobs leave running, over (group, month)."""
        thinning = self.losses.able_to_fail
        if (answer := self.answers.get(server)) is not None:
            for number, group in enumerate(self.plan.groups):
                is_own = self.farm.group_of_kind[answer.places] == number
                if is_own.any():
                    overlap = Overlap(self.plan, answer.places[is_own], self.farm.stops, self.work)
                    own_running = overlap.running(answer.by_stage[is_own] / group.size)
                    thinning[number] = np.minimum(ratio(thinning[number], own_running), 1)
        return thinning

    def _has_feedback(self) -> bool:
        kinds = self.plan.kinds
        is_shared = any(route.is_shared for routes in self.routes.values() for route in routes)
        has_warnings = any(kind.becomes is not None for kind in kinds)
        has_skip_factors = any(kind.service is not None and kind.service.skip_factor != 1 for kind in kinds)
        return is_shared or has_warnings or has_skip_factors

    def _update_rates(self) -> None:
        self.rates = self.arrivals.rates(self.work, self.losses.able_to_fail, self._raised_afresh)

    def _ask_all(self, wants_scatter: bool) -> None:
        for server, part in self._parts.items():
            self._asked[server] = self._demand(server, wants_scatter)
            self._note(server, part.serve(self._asked[server]))
            self._gather()

    def _carry_all_over(self, wants_scatter: bool) -> None:
        """The last pass of a farm without strong feedback."""
        for server, part in self._parts.items():
            service, asked = self.answers[server].service, self._asked[server]
            wanted = self._demand(server, wants_scatter)
            share = 1.0 if self._hears_of_losses(server) else share_to_ask_again(service, asked, wanted)
            if share:
                asked = part_way(asked, wanted, share)
                service = part.serve(asked)
            self._note(server, carried_over(service, asked, wanted))
            self._gather()

    def _hears_of_losses(self, server: Server) -> bool:
        """Whether a part's answer depends on the output that is lost elsewhere, as well as on its rates."""
        charters = (fleet.charter for fleet in self.plan.fleets if fleet.charter is not None)
        return server is Server.CHARTERS and any(charter.when_down is not None for charter in charters)

    def _demand(self, server: Server, wants_scatter: bool) -> Demand:
        routes = self.routes[server]
        thinning = self.thinning(server)
        if unheard := self._unheard_by(server):
            thinning[TURBINES] *= guessed_running(self.plan, self._weather, unheard, self.rates, self._shares_taken)
        is_elsewhere = np.ones(len(self.plan.kinds), dtype=bool)
        is_elsewhere[[route.place for route in routes]] = False
        lost_elsewhere = self.losses.lost[is_elsewhere]
        return Demand(
            years=self.years,
            streams=tuple(self._stream(route, server, thinning) for route in routes),
            lost_elsewhere=lost_elsewhere.sum(axis=0),
            lost_elsewhere_variance=self._sizes_of_loss()[is_elsewhere] @ lost_elsewhere,
            wants_scatter=wants_scatter,
        )

    def _unheard_by(self, server: Server) -> list[Route]:
        """The kinds of job that thin a part's faults and have no answer yet. Its own do so by cutting turbines off."""
        return [
            route
            for other, routes in self.routes.items()
            for route in routes
            if other not in self.answers and (other is not server or self.plan.kinds[route.place].group != TURBINES)
        ]

    def _note(self, server: Server, service: Service) -> None:
        routes = self.routes[server]
        self.answers[server] = Answer(
            service=service,
            places=np.array([route.place for route in routes]),
            is_first_choice=np.array([route.is_first_choice for route in routes]),
        )

    def _gather(self) -> None:
        gathered = Work.gathered(len(self.plan.kinds), self.years, list(self.answers.values()))
        self.work = with_warnings_run_out(self.plan, gathered, self._raised_afresh)
        self.losses = self.farm.losses(self.work, self.work.by_stage)

    def _sizes_of_loss(self) -> Floats:
        """The share of the farm that one job of each kind takes, which for a Poisson number is variance over mean."""
        return np.maximum(self._shares_taken, 1 / self.plan.turbines)

    def _stream(self, route: Route, server: Server, thinning: Floats) -> Stream:
        plan = self.plan
        kind = plan.kinds[route.place]
        task = plan.tasks[kind.task]
        rate = self.rates[route.place]
        amounts = self._amounts_per_hour[route.place]
        if not route.is_first_choice:
            amounts = as_second_choice(amounts, share_taken(route, server, self.answers))
        return Stream(
            place=route.place,
            kind=kind,
            task=task,
            options=route.options,
            assets=plan.groups[kind.group].size,
            rate=rate * thinning[kind.group] if kind.service is None else rate,
            campaigns=campaigns_of(kind.service, self.years),
            leaving=leaving_rate(route, server, self.answers, self.years),
            stops=self.farm.stops[route.place],
            farm_share=float(self._shares_taken[route.place]),
            amounts_per_hour=amounts,
            cost_per_job=kind.parts_cost + task.people * task.repair_hours * plan.wage_per_hour,
        )


def _amounts_per_hour(plan: Plan, stops: Floats) -> Floats:
    """`Stream.amounts_per_hour`, over (kind, stage, amount), from the stops over (kind, stage)."""
    amounts = np.zeros((len(plan.kinds), len(Stage), len(Amount)))
    amounts[..., Amount.DOWN] = stops
    amounts[..., Amount.LOST] = np.maximum(stops, np.array([kind.output_lost for kind in plan.kinds])[:, None])
    amounts[[kind.group != TURBINES for kind in plan.kinds]] = 0
    return amounts
