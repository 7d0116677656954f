"""What a demand gives for each leg of a life. A leg is two months, and is the unit that is solved or reused."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stormcalm.analytic.farm.life.demand import Campaign, Demand
from stormcalm.analytic.farm.life.residents.compiled import records
from stormcalm.analytic.farm.life.residents.layout import Layout
from stormcalm.analytic.farm.life.residents.tables import Calendar, Given
from stormcalm.fits.weather.history import MONTH_OF_DAY
from stormcalm.inputs.numbers import Floats

LEG_MONTHS = 2
"""It divides six, so that legs begin on 1 January and on 1 July."""
_LEGS_A_YEAR = 12 // LEG_MONTHS
_FIRST_DAYS = np.searchsorted(MONTH_OF_DAY, range(0, 13, LEG_MONTHS)).tolist()


class Event(NamedTuple):
    """What a campaign does on one day of a leg."""

    day: int
    kind: int
    field: str
    """That of `Given`."""
    value: float


class Dates(NamedTuple):
    """All the inputs of a leg but its rates."""

    first_month: int
    """Of the year, from 0."""
    there: bytes
    """The set of fleets that are there on each day, as one byte."""
    events: tuple[Event, ...]


class Leg(NamedTuple):
    """The inputs of one leg."""

    dates: Dates
    rates: Floats
    """`Stream.rate` and then `Stream.leaving`, over (month of the leg, 2, kind)."""

    def calendar(self) -> Calendar:
        """The same day by day, for the recursion."""
        first_day = _FIRST_DAYS[self.dates.first_month // LEG_MONTHS]
        there = np.frombuffer(self.dates.there, dtype=np.uint8).astype(np.int64)
        months = MONTH_OF_DAY[first_day : first_day + there.size] - self.dates.first_month
        given = records(Given, there.size, self.rates.shape[-1])
        given["rate"] = self.rates[months, 0]
        given["leaving"] = self.rates[months, 1]
        for event in self.dates.events:
            given[event.field][event.day, event.kind] = event.value
        return Calendar(first_day, months, there, given)


def legs_of(layout: Layout, demand: Demand) -> list[Leg]:
    """The legs of a life, in order.

    Parameters
    ----------
    layout : Layout
        The order of the kinds, and their fleets.
    demand : Demand
        The life's jobs.
    """
    streams = [demand.streams[number] for number in layout.order]
    rates = np.array([(stream.rate, stream.leaving) for stream in streams]).T
    by_leg = np.ascontiguousarray(rates).reshape(-1, LEG_MONTHS, *rates.shape[1:])
    there = np.zeros((demand.years, 365), dtype=np.uint8)
    for bit, place in enumerate(layout.fleets):
        there[np.resize(layout.plan.fleets[place].there, there.shape)] |= 1 << bit

    events: dict[tuple[int, int], list[Event]] = defaultdict(list)
    for kind, stream in enumerate(streams):
        for campaign in stream.campaigns:
            for day_of_life, field, value in _events_of(campaign, stream.task.lead_hours):
                year, day = divmod(day_of_life, 365)
                leg = bisect_right(_FIRST_DAYS, day) - 1
                events[year, leg].append(Event(day - _FIRST_DAYS[leg], kind, field, value))

    legs = []
    for year in range(demand.years):
        days = there[year].tobytes()
        for leg in range(_LEGS_A_YEAR):
            dates = Dates(leg * LEG_MONTHS, days[_FIRST_DAYS[leg] : _FIRST_DAYS[leg + 1]], tuple(events[year, leg]))
            legs.append(Leg(dates, by_leg[_LEGS_A_YEAR * year + leg]))
    return legs


def _events_of(campaign: Campaign, lead_hours: float) -> Iterator[tuple[int, str, float]]:
    """A lead time that ends within a day is shared between that day's start and the next's."""
    yield campaign.first_day, "falls_due", 1.0
    lead_days, part = divmod(lead_hours / 24, 1)
    for day, share in ((int(lead_days), 1 - part), (int(lead_days) + 1, 1.0)):
        if day < campaign.days:
            yield campaign.first_day + day, "made_ready", share
    yield campaign.first_day + campaign.days, "season_is_over", 1.0
