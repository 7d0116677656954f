"""Where the residents' figures may be off.

A job that never waits for a team is followed almost exactly. So the error lies in the time that jobs lose to the queue,
and in the service that the queue causes to be skipped. It has three sources:

- The closure gives the shape of the demand for teams only roughly, so a share of all queueing is in doubt. It treats
  teams as divisible, so that share grows with the part of all the teams that one job holds.
- Faults that take several shifts come by chance and hold their teams for days. A few together can stop all other work,
  and that lies in the tail of the demand, which a mean and a variance do not fix. So all the queueing that they cause
  is in doubt. A wait grows about as the square of the load, so if they bring the share `s` of the load, they cause the
  share `1 - (1 - s)^2` of the queue.
- A team of most of the crew may seldom find its places, as `starving` finds.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.life_months import month_hours, ratio
from stormcalm.analytic.farm.life.losses.farm import TURBINES
from stormcalm.analytic.farm.life.residents.chain import Course
from stormcalm.analytic.farm.life.residents.lanes import FIELDS
from stormcalm.analytic.farm.life.residents.layout import Layout
from stormcalm.analytic.farm.life.residents.starving import large_teams
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE
from stormcalm.analytic.farm.life.service import Cause, Doubt, UnfollowedRuleError
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats

_ERROR_WITH_MANY_TEAMS = 0.1
_MORE_WITH_ONE_TEAM = 0.5
"""The likely error of the closure, as a share of what the queue causes. Both are round figures, from trials against the
simulator."""


def doubts_of(layout: Layout, course: Course, calm_shares: Floats) -> Iterator[Doubt]:
    """The doubts about a life.

    Parameters
    ----------
    layout : Layout
        The kinds of job.
    course : Course
        What came of the life.
    calm_shares : array over kinds
        The share of all time in which each has a calm of use.

    Raises
    ------
    UnfollowedRuleError
        If the team for a kind of fault finds its places less often than it needs them.
    """
    queue = _Queue(layout, course, calm_shares)
    yield queue.doubt_about_waits()
    yield from queue.doubts_about_large_teams()
    yield from queue.doubts_about_service()


class _Queue:
    """What the queue did in one life. Arrays are over kinds, unless they say otherwise."""

    def __init__(self, layout: Layout, course: Course, calm_shares: Floats) -> None:
        self._layout = layout
        self._course = course
        self._years = len(course.totals) // 12
        self._error_shares: Floats = _ERROR_WITH_MANY_TEAMS + _MORE_WITH_ONE_TEAM * layout.farm.kinds["size"]
        self._totals: Floats = course.totals.sum(axis=0)

        life_hours = self._years * HOURS_PER_YEAR
        held_hours = self._totals[:, FIELDS["done"]] * layout.farm.kinds["held_hours"]
        self._teams_needed = ratio(held_hours / life_hours, calm_shares)
        """The mean number at work in a calm."""

        shares_of_farm = [
            stream.stops * (1 / layout.plan.turbines if stream.kind.group == TURBINES else stream.farm_share)
            for stream in layout.streams
        ]
        down = course.causes.sum(axis=0) / life_hours * np.array(shares_of_farm)[:, :, None]
        self._down: Floats = down.sum(axis=(1, 2))
        """The availability that each takes, of which the next two are parts."""
        self._waiting: Floats = down[:, :, Cause.MOBILISATION :].sum(axis=(1, 2))
        # The queue is blamed only in a calm. A job that it holds up sits out the nights and storms between calms too.
        self._queued = np.minimum(ratio(down[:, :, Cause.QUEUE].sum(axis=1), calm_shares), self._waiting)

    def doubt_about_waits(self) -> Doubt:
        layout = self._layout
        kinds = layout.farm.kinds
        shift_hours = np.array([layout.plan.fleets[each.options[0].fleet].shifts[0].hours for each in layout.streams])
        past_first_shift = np.where(layout.is_fault, np.maximum(1 - shift_hours / kinds["hours"], 0), 0.0)
        # A campaign takes every team that it can get, for as long as the jobs behind it wait.
        load = np.where(kinds["is_campaign"], 1.0, self._teams_needed * kinds["size"])
        in_line = kinds["line"][:, None] == kinds["line"]
        of_long_faults = ratio(np.tril(in_line, -1) @ (load * past_first_shift), np.tril(in_line) @ load)
        by_long_faults = float(self._queued @ (1 - (1 - of_long_faults) ** 2))
        by_closure = float(self._error_shares @ self._queued)

        names = " or ".join(layout.plan.fleets[place].name for place in layout.fleets)
        reason = f"jobs often wait for a team on {names}"
        if by_long_faults > by_closure:
            reason = f"long repairs can hold all the teams on {names}"
        return Doubt(reason, availability=by_closure + by_long_faults, is_direction_known=False)

    def doubts_about_large_teams(self) -> Iterator[Doubt]:
        for kind, finds_room in self._chances_of_room.items():
            if not self._layout.is_fault[kind] or self._teams_needed[kind] < NEGLIGIBLE:
                continue
            name = self._layout.streams[kind].task.name
            to_spare = finds_room - self._teams_of_category(kind)
            if to_spare <= 0:
                raise UnfollowedRuleError(
                    f"a large team that smaller ones keep from its places (categories.{name}.people)"
                )
            unqueued = self._waiting[kind] - self._queued[kind]
            more_down = max(float(unqueued / to_spare - self._waiting[kind]), 0.0)
            # Assets that are stopped do not fail again.
            error = more_down / (1 + more_down)
            yield Doubt(f"the large team of category {name} waits until smaller ones are idle", availability=error)

    def doubts_about_service(self) -> Iterator[Doubt]:
        layout = self._layout
        done, skipped = self._totals[:, FIELDS["done"]], self._totals[:, FIELDS["skipped"]]
        cost_per_job = np.array([stream.cost_per_job for stream in layout.streams])
        fault_down = self._down[layout.is_fault].sum()
        fault_cost = (done * cost_per_job)[layout.is_fault].sum()
        for kind, stream in enumerate(layout.streams):
            if stream.kind.service is None:
                continue
            jobs_off = self._error_shares[kind] * min(skipped[kind], done[kind])
            if kind in self._chances_of_room:
                share_with_room = ratio(self._chances_of_room[kind], self._teams_of_category(kind))
                jobs_off = max(jobs_off, done[kind] * (1 - share_with_room))
            if jobs_off < NEGLIGIBLE:
                continue
            faults_off = abs(stream.kind.service.skip_factor - 1) * jobs_off / (skipped[kind] + done[kind])
            yield Doubt(
                f"the crews cannot keep up with {stream.task.name}",
                availability=float(faults_off * fault_down),
                cost=float(jobs_off * stream.cost_per_job + faults_off * fault_cost) / self._years,
                is_direction_known=False,
            )

    @cached_property
    def _chances_of_room(self) -> dict[int, float]:
        """By each kind that has a large team."""
        jobs = self._course.causes / month_hours(self._years)[:, None, None, None]
        ready = jobs.sum(axis=(2, 3)) - jobs[:, :, Stage.NOT_BEGUN, Cause.PARTS]
        begun = jobs[:, :, Stage.PAUSED :].sum(axis=(2, 3))
        return dict(large_teams(self._layout.plan, self._layout.streams, ready, begun))

    def _teams_of_category(self, kind: int) -> float:
        """Those needed by all the kinds of this one's category, which take turns at the same places."""
        streams = self._layout.streams
        return float(self._teams_needed[[stream.task is streams[kind].task for stream in streams]].sum())
