"""The tables that the recursion reads, from a plan, its weather and the streams of jobs."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from stormcalm.analytic.farm.life.demand import Stage, Stream
from stormcalm.analytic.farm.life.residents import steps, windows
from stormcalm.analytic.farm.life.residents.compiled import Records, records
from stormcalm.analytic.farm.life.residents.packs import WIDTH, cells_of, one_lane_records, packed_records
from stormcalm.analytic.farm.life.residents.tables import (
    NODES,
    Choice,
    Desk,
    Farm,
    Group,
    Kind,
    Line,
    NextNode,
    Node,
    Pool,
    Round,
    Tally,
    Turn,
    Way,
    Window,
)
from stormcalm.analytic.farm.life.residents.teams import fit_teams
from stormcalm.analytic.farm.life.residents.windows import Access, Timeline
from stormcalm.analytic.farm.life.service import UnfollowedRuleError
from stormcalm.fits.farm.plan.farm import Plan
from stormcalm.fits.farm.plan.kinds import Origin
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Bools, Floats, Ints

_MOST_FLEETS = 6  # every set of them may be a pool, and a set of pools must fit the bits of an integer


class Layout:
    """The streams of jobs in the order in which they go, with their vessels and their windows.

    Parameters
    ----------
    plan, weather : Plan, PlanWeather
        The farm.
    streams : sequence of Stream
        Their rates serve only to tell the usual mix of teams.
    """

    def __init__(self, plan: Plan, weather: PlanWeather, streams: Sequence[Stream]) -> None:
        self.plan = plan
        self.lanes = weather.years
        self.order = sorted(range(len(streams)), key=lambda number: _rank(streams[number]))
        """The place in the demand of each kind."""
        self.streams = [streams[number] for number in self.order]
        self.fleets = sorted({option.fleet for stream in streams for option in stream.options})
        """The place in the plan of each fleet that has work."""
        if len(self.fleets) > _MOST_FLEETS:
            raise UnfollowedRuleError(f"more than {_MOST_FLEETS} types of resident vessel")
        self.people: Floats = np.array([stream.task.people for stream in self.streams], dtype=float)
        """Over kinds."""
        fleet_teams, technician_teams, gap_teams = self._teams()
        self.accesses: list[Access] = []
        kinds, ways = self._kinds_and_ways(fleet_teams)
        kinds["technician_teams"] = technician_teams
        kinds["people"] = self.people
        kinds["fits_gaps"] = gap_teams.any(axis=1)
        timeline, table = self._windows(weather)
        self.windows: Records = table
        """Of `Window`, for one lane, over (access, step of the weather)."""

        technicians_can_bind = bool((technician_teams < self._most_teams_afloat(fleet_teams)).any())
        kinds["line"] = 0 if technicians_can_bind else _lines(kinds)
        self.farm = Farm(
            kinds=kinds,
            ways=ways,
            fleet_teams=fleet_teams,
            gap_teams=gap_teams,
            is_continuous=plan.is_continuous,
            technicians_can_bind=technicians_can_bind,
            finishes_first=plan.finishes_first,
            window_cells=table.view(np.int64).reshape(*table.shape, -1),
            step_hours=timeline.step_hours,
            longest_step=float(timeline.step_hours.max()),
        )
        self._weigh()
        self.kind_of_way: Ints = np.repeat(np.arange(len(kinds)), kinds["ways"])
        self.is_fault: Bools = np.array([stream.kind.service is None for stream in self.streams])
        """Over kinds: whether its jobs come by chance."""
        self.fault_work: Floats = np.where(self.is_fault, kinds["assets"] * kinds["weight"] * kinds["hours"], 0.0)
        """Over kinds: the weighted work that one fault on each asset brings."""

    @cached_property
    def desk(self) -> Desk:
        """Room for the workings of a step."""
        kinds = self.farm.kinds
        line_cells = (kinds["line"].max() + 1) * len(Line.__annotations__)
        scratch = packed_records(Node, line_cells + len(kinds) * len(Tally.__annotations__)).view(float)
        step_windows = packed_records(Window, len(self.windows))
        return Desk(
            scratch=scratch,
            windows=step_windows,
            window_cells=cells_of(step_windows).view(np.int64),
            rounds=packed_records(Round, 1),
            lines=scratch[: line_cells * WIDTH].view(packed_records(Line).dtype),
            pools=packed_records(Pool, 2 ** len(self.fleets)),
            groups=packed_records(Group, kinds["group"].max() + 1),
            turns=packed_records(Turn, len(kinds)),
            tallies=scratch[line_cells * WIDTH :].view(packed_records(Tally).dtype),
            order=np.arange(len(kinds)),
            choices=np.zeros((len(kinds), len(self.fleets)), dtype=int),
            way_shares=packed_records(Choice, len(self.fleets)),
            after=packed_records(NextNode, NODES),
        )

    def _teams(self) -> tuple[Floats, Floats, Floats]:
        """`Farm.fleet_teams`, `Kind.technician_teams` over kinds, and `Farm.gap_teams`.

        A kind leaves the gaps of whatever limits it: the technicians, or else the seats of the vessels on its list. It
        leaves none where their number of teams is the limit.
        """
        at_work = np.array([self._usual_teams(stream) for stream in self.streams])
        is_campaign = np.array([bool(stream.campaigns) for stream in self.streams])
        by_technicians = fit_teams(self.plan.technicians, self.people, at_work, is_campaign)
        fleet_teams = np.zeros((len(self.streams), len(self.fleets)))
        teams_afloat = np.zeros(len(self.streams))
        gaps_afloat = np.zeros(by_technicians.in_gaps.shape)
        for number, place in enumerate(self.fleets):
            fleet = self.plan.fleets[place]
            if not fleet.count:
                continue
            takes_it = np.array([any(option.fleet == place for option in stream.options) for stream in self.streams])
            by_seats = fit_teams(fleet.count * fleet.seats, self.people, np.where(takes_it, at_work, 0), is_campaign)
            fleet_teams[:, number] = np.minimum(by_seats.teams, fleet.count * fleet.teams)
            teams_afloat += np.where(takes_it, fleet_teams[:, number], 0)
            lacks_seats = takes_it & (by_seats.teams < fleet.count * fleet.teams)
            gaps_afloat += np.where(np.outer(takes_it, lacks_seats), by_seats.in_gaps, 0)
        gaps = np.where(by_technicians.teams < teams_afloat, by_technicians.in_gaps, gaps_afloat)
        return fleet_teams, by_technicians.teams, gaps

    def _usual_teams(self, stream: Stream) -> float:
        """A first guess at the teams that a stream keeps busy: its work, in whole shifts if dispatch is daily."""
        shifts = self.plan.fleets[stream.options[0].fleet].shifts
        service = stream.kind.service
        rate = stream.rate.mean() if service is None else service.per_year / HOURS_PER_YEAR
        hours = stream.task.repair_hours
        if not self.plan.is_continuous:
            hours = max(hours, shifts[0].hours / self.plan.jobs_per_shift)
        return float(24 * rate * stream.assets * hours / sum(shift.hours for shift in shifts))

    def _most_teams_afloat(self, fleet_teams: Floats) -> Floats:
        """Over kinds: the most of its teams that the people who fit on all the vessels would make."""
        people_afloat = (fleet_teams * self.people[:, None]).max(axis=0).sum()
        return np.asarray(np.maximum(fleet_teams.sum(axis=1), np.floor(people_afloat / self.people)))

    def _kinds_and_ways(self, fleet_teams: Floats) -> tuple[Records, Records]:
        kinds = records(Kind, len(self.streams))
        ways = records(Way, sum(len(stream.options) for stream in self.streams))
        count = 0
        for kind, stream, teams in zip(kinds, self.streams, fleet_teams, strict=True):
            _describe(kind, stream)
            kind["first_way"] = count
            for option in stream.options:
                fleet = self.fleets.index(option.fleet)
                if teams[fleet] and stream.task.people <= self.plan.technicians:
                    self._route(ways[count], fleet, Access.of(stream.task, option, self.plan.fleets[option.fleet]))
                    kind["fleets"] |= 1 << fleet
                    count += 1
            kind["ways"] = count - kind["first_way"]
        return kinds, ways[:count]

    def _route(self, way: Records, fleet: int, access: Access) -> None:
        if access not in self.accesses:
            self.accesses.append(access)
        way["fleet"] = fleet
        way["access"] = self.accesses.index(access)
        way["setup"] = access.approach
        if not self.plan.is_continuous:
            way["setup"] += access.way_out / self.plan.jobs_per_shift
        if access.trip:
            way["way_back"] = self.plan.fleets[access.fleet].transit_hours

    def _windows(self, weather: PlanWeather) -> tuple[Timeline, Records]:
        plan = self.plan
        fleets = [plan.fleets[place] for place in self.fleets]
        accesses = [(access, plan.fleets[access.fleet]) for access in self.accesses]
        if plan.is_continuous:
            loses_output = any(stream.kind.output_lost for stream in self.streams)
            most_hours = steps.FINE_STEP_HOURS if loses_output else steps.COARSE_STEP_HOURS
            timeline = Timeline(weather, steps.continuous_steps(fleets, most_hours))
            table = one_lane_records(Window, len(accesses) + 1, timeline.starts.size)
            for place, (access, fleet) in enumerate(accesses):
                windows.fill_continuous(table[place], timeline, access, fleet)
            shifts = tuple(shift for fleet in fleets for shift in fleet.shifts)
            windows.fill_open(table[-1], timeline, windows.working_hours(timeline, shifts))
        else:
            watches = steps.Watches(fleets, plan.jobs_per_shift)
            timeline = Timeline(weather, watches.starts)
            table = one_lane_records(Window, len(accesses) + 1, timeline.starts.size)
            for place, (access, fleet) in enumerate(accesses):
                windows.fill_daily(table[place], timeline, access, fleet, watches, plan.jobs_per_shift)
            windows.fill_open(table[-1], timeline, 0.0)
        return timeline, table

    def _weigh(self) -> None:
        """Set the share of its line's teams that each kind's job holds, and that an hour of its work holds."""
        farm = self.farm
        kinds = farm.kinds
        in_line = np.bitwise_or.reduce(np.where(kinds["line"][:, None] == kinds["line"], kinds["fleets"], 0), axis=1)
        is_in_line = (in_line[:, None] & (1 << np.arange(len(self.fleets)))) > 0
        afloat = np.where(is_in_line, farm.fleet_teams, 0).sum(axis=1)
        kinds["size"] = 1 / np.maximum(np.minimum(afloat, kinds["technician_teams"]), 1)
        kinds["held_hours"] = kinds["hours"]
        if not self.plan.is_continuous:
            # However short the job, its team is taken for a whole part of the calm.
            for kind in np.flatnonzero(kinds["ways"]):
                way = farm.ways[kinds["first_way"][kind]]
                shift = self.plan.fleets[self.fleets[way["fleet"]]].shifts[0]
                part = shift.hours / self.plan.jobs_per_shift
                kinds["held_hours"][kind] = max(kinds["hours"][kind], part - way["setup"])
        kinds["weight"] = kinds["size"] * kinds["held_hours"] / kinds["hours"]


def _rank(stream: Stream) -> tuple[int, bool, int]:
    """By priority, then failures first, and then in the order of the categories."""
    return stream.kind.priority, stream.kind.origin is not Origin.FAILURE, stream.kind.task


def _describe(kind: Records, stream: Stream) -> None:
    service = stream.kind.service
    kind["group"] = stream.kind.group
    kind["assets"] = stream.assets
    kind["hours"] = stream.task.repair_hours
    kind["lead_hours"] = stream.task.lead_hours
    kind["is_unbroken"] = stream.task.unbroken
    kind["stops_when_fresh"] = stream.stops[Stage.NOT_BEGUN]
    kind["stops_when_paused"] = stream.stops[Stage.PAUSED]
    kind["stops_in_work"] = stream.stops[Stage.IN_WORK]
    if service is not None and service.season is None:
        kind["period"] = HOURS_PER_YEAR / service.per_year
    elif service is not None:
        kind["is_campaign"] = True


def _lines(kinds: Records) -> Ints:
    """Over kinds: a number that is the same for those that share a vessel, directly or through other kinds."""
    reach = kinds["fleets"]
    for _ in range(_MOST_FLEETS):
        reach = np.bitwise_or.reduce(np.where(reach[:, None] & reach, reach, 0), axis=1)
    return np.unique(reach, return_inverse=True)[1]
