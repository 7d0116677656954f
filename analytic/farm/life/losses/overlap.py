"""The share of a group's assets that are stopped, when the stops of several jobs can overlap.

Let p_i be the share of the assets that jobs of kind i have stopped. Faults that stop an asset at once never overlap,
since a stopped asset does not fail, so their shares add up to some F. If all other stops were independent of these and
of each other, the share running would be (1 - F) times the product of (1 - p_i).

They overlap less than that, because a fault's job is raised on a running asset. If it waits a_j before it stops the
asset, a stop of kind i and length s_i has had the time to come back to a_j / (a_j + s_i) of its usual chance. That stop
then covers s_i / (s_i + s_j) of the new one. Both are exact for exponential times. So j's stop lies within an earlier
one of kind i for the share p_i c_ij of its time, with

    c_ij = a_j / (a_j + s_i) * s_i / (s_i + s_j).

Service falls due whether or not the asset runs, as if a_j were endless. Independent stops have c_ij + c_ji = 1.

The approximation is to count only pairs: each pair lowers the log of the share running by (1 - c_ij - c_ji) times the
product of their odds. Downtime goes to the stop that came first, so kind j takes a part in proportion to
p_j exp(-sum of p_i c_ij). Faults that take only some of the output are independent of everything else.
"""

from dataclasses import dataclass

import numpy as np

from stormcalm.analytic.farm.life.life_months import ratio
from stormcalm.analytic.farm.life.work import Work
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.inputs.numbers import Floats, Ints

_MOST_STOPPED = 1 - 1e-9  # keeps the odds finite


@dataclass(frozen=True)
class GroupState:
    """The mean state of a group's assets. Kinds are those that its `Overlap` was given."""

    running: Floats
    """The share with any output, over months."""
    output: Floats
    """The mean share of its output that an asset gives, over months."""
    derated: Floats
    """The share of the running assets that give only some of their output, over months."""
    down_by_kind: Floats
    """The parts of 1 - running, over (kind, month)."""
    lost_by_kind: Floats
    """The parts of 1 - output, over (kind, month)."""


class Overlap:
    """How the stops of some kinds of job, all on one group of assets, fall together."""

    def __init__(self, plan: Plan, places: Ints, stops: Floats, work: Work) -> None:
        """`places` are the kinds' places in the plan, and `stops` runs over (kind of the plan, stage)."""
        kinds = [plan.kinds[place] for place in places]
        self.places = places
        self._stops = stops[places]
        self._output_lost = np.array([kind.output_lost for kind in kinds])
        self._is_at_once = self._output_lost == 1

        hours = work.stage_hours[places]
        stop_hours = (hours * self._stops).sum(axis=1)
        hours_before = hours.sum(axis=1) - stop_hours
        earlier_hours = stop_hours[:, None]
        is_service = np.array([kind.service is not None for kind in kinds], dtype=bool)
        come_back = np.where(is_service, 1.0, ratio(hours_before, hours_before + earlier_hours))
        covered = come_back * ratio(earlier_hours, earlier_hours + stop_hours)
        are_different = places != places[:, None]
        self._covered = np.where(are_different, covered, 0)  # c_ij
        are_in_one_sum = self._is_at_once & self._is_at_once[:, None]  # which has allowed for their being apart
        self._apart = np.where(are_different & ~are_in_one_sum, 1 - self._covered - self._covered.T, 0)

    def running(self, shares: Floats) -> Floats:
        """The share of the assets with any output, from the open jobs on one asset over (kind, month, stage)."""
        return self._running(self._stopped(shares))

    def state(self, shares: Floats) -> GroupState:
        """All that follows from the open jobs on one asset, over (kind, month, stage)."""
        stopped = self._stopped(shares)
        running = self._running(stopped)
        came_first = stopped * np.exp(-self._covered.T @ stopped)
        down_by_kind = came_first * ratio(1 - running, came_first.sum(axis=0))

        is_partial = (self._output_lost > 0) & ~self._is_at_once
        if not is_partial.any():
            return GroupState(running, running, np.zeros(running.size), down_by_kind, down_by_kind)
        holding = np.clip(shares[is_partial].sum(axis=-1) - stopped[is_partial], 0, 1)
        taken = self._output_lost[is_partial, None] * holding
        output = running * np.prod(1 - taken, axis=0)
        lost_by_kind = down_by_kind.copy()
        lost_by_kind[is_partial] += taken * ratio(running - output, taken.sum(axis=0))
        return GroupState(running, output, 1 - np.prod(1 - holding, axis=0), down_by_kind, lost_by_kind)

    def _stopped(self, shares: Floats) -> Floats:
        """Each p_i, over (kind, month)."""
        return np.asarray(np.clip((shares @ self._stops[:, :, None])[..., 0], 0, _MOST_STOPPED))

    def _running(self, stopped: Floats) -> Floats:
        not_failed = 1 - np.minimum(stopped[self._is_at_once].sum(axis=0), _MOST_STOPPED)
        if_independent = not_failed * np.prod(1 - stopped[~self._is_at_once], axis=0)
        odds = stopped / np.where(self._is_at_once[:, None], not_failed, 1 - stopped)
        over_pairs = (odds * (self._apart @ odds)).sum(axis=0) / 2
        return np.asarray(if_independent * np.exp(-over_pairs))
