"""The open jobs of every lane at one moment, and how they are carried through a leg.

There is one lane for each year of the weather. A few more repeat some of those years with all fault rates a little
higher, which gives the slopes of the totals. They also fill up the last pack.
"""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage
from stormcalm.analytic.farm.life.residents.calendars import LEG_MONTHS, Leg
from stormcalm.analytic.farm.life.residents.compiled import Records
from stormcalm.analytic.farm.life.residents.layout import Layout
from stormcalm.analytic.farm.life.residents.packs import WIDTH, by_lane, cells_of, packed_records
from stormcalm.analytic.farm.life.residents.recursion import follow_lanes
from stormcalm.analytic.farm.life.residents.tables import (
    NEGLIGIBLE,
    NODES,
    Backlog,
    Causes,
    Lane,
    Node,
    Pace,
    Totals,
    Visits,
)
from stormcalm.inputs.numbers import Floats, Ints

FIELDS = {name: place for place, name in enumerate(Totals.__annotations__)}
"""The place of each field of `Totals` on the last axis of an array of them. The first three are the stages."""
JULY = 6
"""The month, from 0, at whose start the weather changes year."""
NUDGE = 0.02
"""The relative rise in the fault rates from which slopes are found."""
_LEAST_NUDGED_LANES = 4  # slopes are used only as ratios, which a few lanes give well enough


class Sums(NamedTuple):
    """What came of a leg. Months are those of the leg."""

    by_lane: Floats
    """The `Totals`, over (year of the weather, month, kind, field)."""
    causes: Floats
    """Job-hours as the mean over the weather, over (month, kind, stage, cause)."""
    visits: Floats
    """Likewise the `Visits`, over (month, way, field)."""
    nudged: Floats
    """The sum of the `Totals` of the lanes with higher rates, over (kind, field)."""
    not_nudged: Floats
    """That of the usual lanes in the same weather."""


class Lanes:
    """The state of all the lanes, with the usual ones first.

    Parameters
    ----------
    years : array over lanes
        The year of the weather that each is in.
    backlogs, begun : arrays over (pack, kind) and (pack, kind, node)
        As in `Lane`.
    usual : int
        The number of usual lanes, which is that of the weather's years.
    """

    def __init__(self, years: Ints, backlogs: Records, begun: Records, usual: int) -> None:
        self.years = years
        self.backlogs = backlogs
        self.begun = begun
        self._usual = usual

    @classmethod
    def of_new_farm(cls, layout: Layout) -> Self:
        """Every year of the weather, with no open job."""
        kinds = layout.farm.kinds
        packs = -(-(layout.lanes + min(_LEAST_NUDGED_LANES, layout.lanes)) // WIDTH)
        nudged = packs * WIDTH - layout.lanes
        different = min(nudged, layout.lanes)
        years = np.append(np.arange(layout.lanes), np.arange(nudged) % different * layout.lanes // different)
        backlogs = packed_records(Backlog, packs, len(kinds))
        backlogs["admitted"].T[:] = kinds["assets"][:, None]
        return cls(years, backlogs, packed_records(Node, packs, len(kinds), NODES), layout.lanes)

    @cached_property
    def open_jobs(self) -> Floats:
        """Over (year of the weather, kind)."""
        awaiting_parts, fresh, begun = (self._field(name) for name in ("awaiting_parts", "fresh", "begun"))
        return np.asarray(awaiting_parts + fresh + begun)[self._in_order]

    @cached_property
    def _in_order(self) -> Ints:
        """The usual lane that is in each year of the weather."""
        return np.argsort(self.years[: self._usual])

    def _field(self, name: str) -> Floats:
        """One field of the backlogs, over (usual lane, kind)."""
        packs, kinds = self.backlogs.shape
        return self.backlogs[name].reshape(packs, kinds, WIDTH).swapaxes(1, 2).reshape(-1, kinds)[: self._usual]

    def carried_through(self, layout: Layout, leg: Leg) -> tuple["Lanes", Sums]:
        """The state at the end of a leg, and what came of it."""
        packs, kinds = self.backlogs.shape
        end = self._copy()
        lanes = Lane(
            backlogs=end.backlogs,
            begun=end.begun,
            totals=packed_records(Totals, packs, LEG_MONTHS, kinds),
            causes=packed_records(Causes, packs, LEG_MONTHS, kinds, len(Stage)),
            visits=packed_records(Visits, packs, LEG_MONTHS, len(layout.farm.ways)),
            paces=packed_records(Pace, packs, 1),
        )
        paces = lanes.paces.view(float).reshape(-1)
        paces[: self._usual] = 1.0
        paces[self._usual :] = 1 + NUDGE
        follow_lanes(layout.farm, leg.calendar(), lanes, layout.desk, self.years.reshape(packs, WIDTH))

        totals = by_lane(lanes.totals)
        by_year = totals[self._in_order]
        sums = Sums(
            by_lane=by_year,
            causes=_without_negatives(self._mean(lanes.causes)),
            visits=self._mean(lanes.visits),
            nudged=totals[self._usual :].sum(axis=(0, 1)),
            not_nudged=by_year[self.years[self._usual :]].sum(axis=(0, 1)),
        )
        if leg.dates.first_month + LEG_MONTHS == 12:
            end.years = (self.years + 1) % self._usual
        return end, sums

    def mixed(self, layout: Layout) -> "Lanes":
        """Every lane with the mean state. The variance of the backlog between lanes is added to that within them."""
        kinds = layout.farm.kinds
        mixed = Lanes.of_new_farm(layout)
        cells_of(mixed.backlogs)[:] = self._mean(self.backlogs)[..., None]
        cells_of(mixed.begun)[:] = self._mean(self.begun)[..., None]
        work = kinds["weight"] * (self._field("begun_hours") + self._field("fresh") * kinds["hours"])
        is_ahead = np.triu(kinds["line"][:, None] == kinds["line"])
        mixed.backlogs["excess"].T[:] += (work @ is_ahead).var(axis=0)[:, None]
        return mixed

    def _copy(self) -> "Lanes":
        backlogs, begun = packed_records(Backlog, *self.backlogs.shape), packed_records(Node, *self.begun.shape)
        cells_of(backlogs)[:] = cells_of(self.backlogs)
        cells_of(begun)[:] = cells_of(self.begun)
        return Lanes(self.years, backlogs, begun, self._usual)

    def _mean(self, table: Records) -> Floats:
        """The mean over the usual lanes, of a table with the packs first. The fields are its last axis."""
        cells = cells_of(table)
        weights = np.where(np.arange(self.years.size) < self._usual, 1 / self._usual, 0.0)
        by_pack = cells.reshape(len(table), cells[0].size // WIDTH, WIDTH) @ weights.reshape(-1, WIDTH, 1)
        return np.asarray(by_pack.sum(axis=0).reshape(cells.shape[1:-1]))


def _without_negatives(causes: Floats) -> Floats:
    """Job-hours with the causes last. Where their split has left one below zero, the others make up for it."""
    positive = np.maximum(causes, 0)
    total = np.maximum(causes.sum(axis=-1, keepdims=True), 0)
    return np.asarray(positive * total / np.maximum(positive.sum(axis=-1, keepdims=True), NEGLIGIBLE))
