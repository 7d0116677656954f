"""The chain of legs through a life.

A life begins on 1 January with no open job, in every year of the weather. Each lane runs on into the next year of the
weather, and on each 1 July the lanes are mixed.

A leg that nearly repeats an earlier one is not solved again, but found from it to first order in the fault rates: each
kind's totals go with its own rate, and beyond that with all the work that faults bring. The slopes for that come from
a few lanes that have had all fault rates a little higher since the last 1 July.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.residents.calendars import LEG_MONTHS, Dates, Leg
from stormcalm.analytic.farm.life.residents.lanes import FIELDS, JULY, NUDGE, Lanes, Sums
from stormcalm.analytic.farm.life.residents.layout import Layout
from stormcalm.analytic.farm.life.residents.tables import NEGLIGIBLE
from stormcalm.inputs.numbers import Floats

_NEARLY = 0.05
"""The relative difference in a rate or a backlog within which a leg repeats another. What first order leaves out is
then a few thousandths of the wait."""
_FEW_JOBS = 0.005  # a difference between two backlogs that does not count, however small they are
_FEW_ASSETS = 0.001  # the share of the assets by which a backlog of faults may differ at most, as a large one lasts
_SAME_WORK = 1e-6  # the relative difference in all the work of faults that needs no slope
_STEEPEST = 10.0  # bounds the elasticity of an amount that is next to nothing, such as rare skips


class SolvedLeg:
    """One leg in every lane.

    Parameters
    ----------
    layout : Layout
        The kinds of job.
    leg : Leg
        Its inputs.
    before : SolvedLeg or None
        The leg from whose end it starts, or None for a new farm.
    """

    def __init__(self, layout: Layout, leg: Leg, before: "SolvedLeg | None") -> None:
        self._layout = layout
        self.leg = leg
        self._start: Lanes = Lanes.of_new_farm(layout) if before is None else before.end
        end, sums = self._start.carried_through(layout, leg)
        self.sums: Sums = sums
        self.end: Lanes = end.mixed(layout) if leg.dates.first_month + LEG_MONTHS == JULY else end
        self.totals: Floats = self.sums.by_lane.mean(axis=0)
        """Over (month, kind, field)."""
        self._leeway = _NEARLY * leg.rates
        self._can_follow = {before: True}

    def is_repeated_by(self, leg: Leg, before: "SolvedLeg | None") -> bool:
        """Whether a leg with the same dates, which starts from the end of `before`, can be found from this one."""
        if before not in self._can_follow:
            self._can_follow[before] = before is not None and self._starts_near(before.end)
        return self._can_follow[before] and bool((np.abs(leg.rates - self.leg.rates) <= self._leeway).all())

    def _starts_near(self, start: Lanes) -> bool:
        mean_open = self.totals[:, :, : len(Stage)].sum(axis=(0, 2)) / (24 * len(self.leg.dates.there))
        difference = np.abs(start.open_jobs - self._start.open_jobs).mean(axis=0)
        most = np.where(self._layout.is_fault, _FEW_ASSETS * self._layout.farm.kinds["assets"], np.inf)
        return bool((difference <= np.minimum(_NEARLY * mean_open, most) + _FEW_JOBS).all())

    @cached_property
    def elasticities(self) -> Floats:
        """The relative change in the totals with a relative change in all fault rates, over (kind, field)."""
        usual, nudged = self.sums.not_nudged, self.sums.nudged
        is_known = np.minimum(usual, nudged) > NEGLIGIBLE
        slopes = np.log(np.where(is_known, nudged, 1) / np.where(is_known, usual, 1)) / np.log1p(NUDGE)
        return np.where(is_known, np.clip(slopes, -_STEEPEST, _STEEPEST), self._layout.is_fault[:, None])


@dataclass(frozen=True)
class Course:
    """What comes of a life, as the mean over the weather. Months are those of the life."""

    legs: list[SolvedLeg]
    """For each leg, the solved leg that it is or that it repeats."""
    rates: Floats
    """As `Stream.rate`, over (month, kind)."""
    totals: Floats
    """Over (month, kind, field)."""
    causes: Floats
    """As in `Sums`, as is the next."""
    visits: Floats


def elasticities_of(legs: Sequence[SolvedLeg]) -> Floats:
    """Those of each leg, over (month of the life, kind, field)."""
    return np.repeat([leg.elasticities for leg in legs], LEG_MONTHS, axis=0)


class Chain:
    """Follows lives, and keeps the legs that it has solved from one to the next.

    Parameters
    ----------
    layout : Layout
        The kinds of job.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._solved: dict[Dates, list[SolvedLeg]] = defaultdict(list)

    def follow(self, life: Sequence[Leg]) -> Course:
        """What comes of these legs, from a new farm."""
        legs: list[SolvedLeg] = []
        for leg in life:
            legs.append(self._found_or_solved(leg, legs[-1] if legs else None))
        rates = np.concatenate([leg.rates for leg in life])[:, 0]
        factors = self._factors(rates, legs)
        return Course(
            legs=legs,
            rates=rates,
            totals=np.concatenate([leg.totals for leg in legs]) * factors,
            causes=np.concatenate([leg.sums.causes for leg in legs]) * factors[:, :, : len(Stage), None],
            visits=np.concatenate([leg.sums.visits for leg in legs])
            * factors[:, self.layout.kind_of_way, FIELDS["done"], None],
        )

    def _found_or_solved(self, leg: Leg, before: SolvedLeg | None) -> SolvedLeg:
        with_same_dates = self._solved[leg.dates]
        for solved in reversed(with_same_dates):
            if solved.is_repeated_by(leg, before):
                return solved
        with_same_dates.append(SolvedLeg(self.layout, leg, before))
        return with_same_dates[-1]

    def _factors(self, rates: Floats, legs: Sequence[SolvedLeg]) -> Floats:
        """What turns the totals of the solved legs into those at these rates, over (month, kind, field)."""
        layout = self.layout
        solved_rates = np.concatenate([leg.leg.rates for leg in legs])[:, 0]
        own = np.divide(rates, solved_rates, out=np.ones(rates.shape), where=solved_rates > 0)[:, :, None]
        more_work = (rates @ layout.fault_work + NEGLIGIBLE) / (solved_rates @ layout.fault_work + NEGLIGIBLE) - 1
        if np.abs(more_work).max() < _SAME_WORK:
            return np.broadcast_to(own, (*rates.shape, len(FIELDS)))
        beyond_own = elasticities_of(legs) - layout.is_fault[:, None]
        return np.asarray(own * (1 + beyond_own * more_work[:, None, None]))
