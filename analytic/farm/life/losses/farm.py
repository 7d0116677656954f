"""What the whole farm loses: what each turbine loses by itself, and what the balance of plant holds back of the rest.

The approximation is that a turbine's own state, the array and each plant are independent within a month. What the
balance of plant holds back is put down to the array and the plants in proportion to what each would hold back alone.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from stormcalm.analytic.farm.life.life_months import ratio
from stormcalm.analytic.farm.life.losses.array import ArrayCuts
from stormcalm.analytic.farm.life.losses.overlap import GroupState, Overlap
from stormcalm.analytic.farm.life.losses.plant import carried_by, least_of, share_carried
from stormcalm.analytic.farm.life.work import Work, stops_of
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.inputs.numbers import Floats, Ints

TURBINES = 0
"""Their place among the plan's groups."""
_ARRAY = 1  # its place, if there is one


@dataclass(frozen=True)
class Losses:
    """Shares of the whole farm."""

    running: Floats
    """The share of each group's assets that have any output of their own, over (group, month)."""
    connected: Floats
    """The share of the turbines that are not cut off, over months."""
    carried: Floats
    """The mean share of a turbine's output that the balance of plant carries, over months."""
    down: Floats
    """The availability that each kind of job takes, over (kind, month)."""
    lost: Floats
    """The output that each kind of job takes, over (kind, month)."""

    @classmethod
    def none(cls, groups: int, kinds: int, months: int) -> Self:
        """Those of a farm with no open job."""
        nothing = np.zeros((kinds, months))
        return cls(np.ones((groups, months)), np.ones(months), np.ones(months), nothing, nothing)

    @property
    def able_to_fail(self) -> Floats:
        """The share of each group's assets that can fail, over (group, month)."""
        shares = self.running.copy()
        shares[TURBINES] *= self.connected
        return shares


class Farm:
    """How the output of one plan's turbines depends on its assets."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.stops = stops_of(plan)
        """1 where a job has its asset stopped, over (kind, stage)."""
        self.group_of_kind: Ints = np.array([kind.group for kind in plan.kinds], dtype=np.intp)
        self.kinds_on = [np.flatnonzero(self.group_of_kind == group) for group in range(len(plan.groups))]
        """The places of the kinds of job on each group."""
        self._cuts = ArrayCuts(plan.network) if plan.network is not None else None
        behind = {number: group.behind for number, group in enumerate(plan.groups) if group.behind is not None}
        self._turbines_behind: dict[tuple[int, ...], list[int]] = {}
        for turbine in range(plan.turbines):
            plants = tuple(number for number, is_behind in behind.items() if is_behind[turbine])
            self._turbines_behind.setdefault(plants, []).append(turbine)

    def share_of_jobs(self, place: int) -> Floats:
        """The share of one kind's jobs that fall on each asset of its group."""
        kind = self.plan.kinds[place]
        if kind.service is not None or kind.part is None:
            weights: Floats = np.ones(self.plan.groups[kind.group].size)
        else:
            weights = self.plan.parts[kind.part].per_year
        return ratio(weights, weights.sum())

    def taken_by_one(self, number: int, output_lost: float) -> Floats:
        """The share of the farm's output that goes when one asset of a group loses this much, over its assets."""
        group = self.plan.groups[number]
        if group.behind is not None:
            return np.full(group.size, group.behind.mean() * (1 - share_carried(group, group.size - output_lost)))
        if number == TURBINES:
            return np.full(group.size, output_lost / group.size)
        assert self._cuts is not None
        return np.asarray(self._cuts.alone.mean(axis=0)) if output_lost == 1 else np.zeros(group.size)

    def shares_taken(self) -> Floats:
        """The mean share of the farm's output that one job takes while it waits, over kinds."""
        shares: Floats = np.array([kind.output_lost for kind in self.plan.kinds]) / self.plan.turbines
        for place in np.flatnonzero(self.group_of_kind != TURBINES).tolist():
            kind = self.plan.kinds[place]
            shares[place] = self.share_of_jobs(place) @ self.taken_by_one(kind.group, kind.output_lost)
        return shares

    def taken_by_one_more(self, number: int) -> float:
        """The further share that goes when so many cables or units are out that redundancy no longer helps."""
        group = self.plan.groups[number]
        if group.behind is not None:
            return float(group.behind.mean()) * share_carried(group, 1)
        assert self._cuts is not None
        return self._cuts.share_cut_by_a_pair

    def losses(self, work: Work, jobs: Floats) -> Losses:
        """The losses from these open jobs, over (kind, month, stage), which may be weighed by power."""
        plan = self.plan
        turbines = self._state(TURBINES, work, jobs)
        down = np.zeros(work.done.shape)
        lost = np.zeros(work.done.shape)
        down[self.kinds_on[TURBINES]] = turbines.down_by_kind
        lost[self.kinds_on[TURBINES]] = turbines.lost_by_kind
        if not jobs[self.group_of_kind != TURBINES].any():
            running = np.ones((len(plan.groups), turbines.running.size))
            running[TURBINES] = turbines.running
            whole = np.ones(turbines.running.size)
            return Losses(running, whole, whole, down, lost)

        states = [turbines, *(self._state(number, work, jobs) for number in range(TURBINES + 1, len(plan.groups)))]
        carried, connected, held_back_alone = self._carried(work, states)
        held_back = held_back_alone * ratio(1 - carried, held_back_alone.sum(axis=0))
        for number in range(TURBINES + 1, len(states)):
            is_plant = plan.groups[number].behind is not None
            blame = states[number].lost_by_kind if is_plant else states[number].down_by_kind
            by_kind = blame * ratio(held_back[number], blame.sum(axis=0))
            down[self.kinds_on[number]] = by_kind * turbines.running
            lost[self.kinds_on[number]] = by_kind * turbines.output
        return Losses(np.array([state.running for state in states]), connected, carried, down, lost)

    def _state(self, number: int, work: Work, jobs: Floats) -> GroupState:
        places = self.kinds_on[number]
        return Overlap(self.plan, places, self.stops, work).state(jobs[places] / self.plan.groups[number].size)

    def _carried(self, work: Work, states: list[GroupState]) -> tuple[Floats, Floats, Floats]:
        """The shares carried and connected, over months, and what each group would hold back alone."""
        plan = self.plan
        months = work.done.shape[1]
        held_back_alone = np.zeros((len(states), months))
        has_path: Floats = np.ones((plan.turbines, months))
        if self._cuts is not None and self.kinds_on[_ARRAY].size:
            on_each_cable = np.array([self.share_of_jobs(place) for place in self.kinds_on[_ARRAY].tolist()])
            chance_out = plan.groups[_ARRAY].size * on_each_cable.T @ states[_ARRAY].down_by_kind
            has_path = self._cuts.connected(chance_out, self._span_variance(work, _ARRAY, states[_ARRAY]))
            held_back_alone[_ARRAY] = 1 - has_path.mean(axis=0)

        plants = {}
        for number, group in enumerate(plan.groups):
            if group.behind is not None:
                plants[number] = carried_by(group, states[number], self._span_variance(work, number, states[number]))
                held_back_alone[number] = group.behind.mean() * np.maximum(1 - plants[number].mean, 0)

        carried = np.zeros(months)
        connected = np.zeros(months)
        for numbers, turbines in self._turbines_behind.items():
            share = has_path[turbines].sum(axis=0) / plan.turbines
            in_the_way = [plants[number] for number in numbers]
            carried += share * least_of(in_the_way) if in_the_way else share
            connected += share * np.prod([plant.chance_of_any for plant in in_the_way], axis=0)
        return np.minimum(carried, 1), connected, held_back_alone

    def _span_variance(self, work: Work, number: int, state: GroupState) -> float:
        """The relative variance, within a month, of the span of earlier time whose faults still stop a group's assets.

        A wait that all share has the same distribution as that span, so the variance is the wait's, less the part that
        lies between the months. Faults that stop an asset only once work begins add none.
        """
        places = self.kinds_on[number]
        by_kind = state.down_by_kind.mean(axis=1)
        waits_stopped = self.stops[places].min(axis=1)
        variation = waits_stopped * ratio(np.sqrt(work.wait_variance[places]), work.stage_hours[places].sum(axis=1))
        in_all = ratio(by_kind @ variation, by_kind.sum()) ** 2
        out = 1 - state.running
        between_months = ratio(out.var(), out.mean() ** 2)
        return float(np.maximum(in_all - between_months, 0) / (1 + between_months))
