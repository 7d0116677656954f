"""The formula's queue for resident vessels, against cases that can be solved outright. All weather is synthetic."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from simple_farm import CALM, RESIDENT, YEAR, keys

import stormcalm as sc
from stormcalm.analytic.farm.life.demand import Campaign, Demand, Stage, Stream
from stormcalm.analytic.farm.life.residents import crowding
from stormcalm.analytic.farm.life.residents.part import Residents
from stormcalm.analytic.farm.life.residents.teams import fit_teams
from stormcalm.analytic.farm.life.service import Amount, Cause, UnfollowedRuleError
from stormcalm.fits.farm.plan.farm import plan_of
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.weather.months import MONTH_HOURS
from stormcalm.studies.farm.life.load import crew_load

YEARS = 3
MANY = 10**7  # assets, so that open jobs thin no faults
ALWAYS = np.ones(YEAR, dtype=bool)
ONE_TEAM = RESIDENT | {"teams": 1}
VISIT = 10  # hours of work in a 12-hour shift, an hour from port


def stormy(years=2, seed=0):
    """Calms of about a day and a half, between storms of about a day."""
    lengths = np.random.default_rng(seed).geometric([1 / 36, 1 / 24], size=(400 * years, 2)).ravel()
    return np.repeat(np.resize([True, False], lengths.size), lengths)[: years * YEAR]


class Case:
    """Each category has `a_day`, its faults on the whole farm while all assets run, or else it is service."""

    def __init__(self, categories, vessels=None, crews=None, workable=ALWAYS, assets=MANY, technicians=500, power=None):
        vessels = vessels or {"boat": RESIDENT}
        a_day = {name: category.get("a_day", 0) for name, category in categories.items()}
        categories = {
            name: {"vessel": list(vessels), "per_year": 1} | {k: v for k, v in category.items() if k != "a_day"}
            for name, category in categories.items()
        }
        tables = keys(years=YEARS, technicians=technicians, categories=categories, vessels=vessels, crews=crews or {})
        self.plan = plan_of(sc.MaintenanceScenario(weather={"source": CALM}, **tables))
        rows = workable if isinstance(workable, dict) else {limits["hs"]: workable for limits in self.plan.limits}
        workable = np.array([rows[limits["hs"]] for limits in self.plan.limits])
        self.weather = PlanWeather(workable, np.ones(workable.shape[1]) if power is None else power)
        self.streams = [self._stream(place, assets, a_day) for place in range(len(self.plan.kinds))]

    def _stream(self, place, assets, a_day):
        kind = self.plan.kinds[place]
        task = self.plan.tasks[kind.task]
        rate = a_day[task.name] / 24 / assets
        campaigns = ()
        if kind.service and kind.service.season:
            season = kind.service.season
            campaigns = tuple(Campaign(365 * year + season.first_day, season.days) for year in range(YEARS))
        elif kind.service:
            rate = kind.service.per_year / YEAR
        stops = np.array([kind.output_lost == 1, kind.output_lost == 1 or task.stays_stopped, True], dtype=float)
        amounts = np.outer(stops, [1, 1, 0])
        months = np.ones(12 * YEARS)
        return Stream(
            place, kind, task, task.options, assets, rate * months, campaigns, 0 * months, stops, 0, amounts, 7
        )

    def demand(self, **changes):
        streams = tuple(replace(stream, **changes) for stream in self.streams)
        return Demand(YEARS, streams, np.zeros(12 * YEARS), np.zeros(12 * YEARS), wants_scatter=True)

    def serve(self, **changes):
        return Residents(self.plan, self.weather).serve(self.demand(**changes))


def mean_jobs(jobs):
    """The last year's mean of an array over (stream, month, ...), summed over what follows."""
    return jobs[:, -12:].reshape(len(jobs), 12, -1).sum(axis=2) @ MONTH_HOURS / YEAR


def hours_open(service):
    return mean_jobs(service.jobs) * YEAR / service.done[:, -12:].sum(axis=1)


def python_of(function):
    return getattr(function, "py_func", function)


@pytest.mark.parametrize(("count", "variance", "room"), [(0.7, 0.7, 1), (2.5, 6.0, 3), (9.0, 30.0, 7.5)])
def test_the_closure_has_the_moments_of_its_distribution(count, variance, room, monkeypatch):
    monkeypatch.setattr(crowding, "_idle_room", python_of(crowding._idle_room))
    law = stats.poisson(count) if variance == count else stats.nbinom(count**2 / (variance - count), count / variance)
    jobs = np.arange(400)
    chances, taken = law.pmf(jobs), np.minimum(jobs, room)
    mean = chances @ taken
    fill = python_of(crowding.fill)(count / room, 1 / room, variance / room**2)
    assert fill.taken == pytest.approx(mean / room)
    assert fill.elasticity == pytest.approx((chances @ (jobs * taken) - count * mean) / variance * count / mean)
    assert fill.steadiness == pytest.approx((chances @ taken**2 - mean**2) / mean**2 / (variance / count**2))


def test_places_stay_empty_where_teams_do_not_fit():
    assert fit_teams(8, np.array([3.0, 3.0, 9.0]), np.ones(3), False).teams.tolist() == [2, 2, 0]
    assert fit_teams(7, np.array([2.3]), np.ones(1), False).teams.tolist() == [3]
    pairs = np.arange(60)
    empty = stats.poisson(1.5).pmf(pairs) @ ((20 - 2 * pairs) % 3)
    assert fit_teams(20, np.array([2.0, 3.0]), np.array([1.5, 1.0]), True).teams[1] == pytest.approx((20 - empty) / 3)


def calms_of_use(workable, is_daily):
    """The start and end of each calm from 07:00 to 19:00 that leaves two hours of work, as the weather repeats."""
    for day, hours in enumerate(np.tile(workable, 2).reshape(-1, 24)[:, 7:19]):
        runs = [list(run) for is_calm, run in itertools.groupby(range(12), hours.__getitem__) if is_calm]
        for run in sorted(runs, key=len, reverse=True)[:1] if is_daily else runs:
            if len(run) >= 4:
                yield 24 * day + 7 + run[0], 24 * day + 8 + run[-1]


def lone_job_hours(workable, work, is_daily):
    """The time from a fault to the end of its repair, for one that comes in the middle of each hour."""
    calms = list(calms_of_use(workable, is_daily))
    last_starts = [begins if is_daily else ends - 3 for begins, ends in calms]
    hours = []
    for fault in np.arange(workable.size) + 0.5:
        left = work
        for begins, ends in calms[np.searchsorted(last_starts, fault) :][:60]:
            first_work = max(begins + 1, fault)
            if left <= ends - 1 - first_work:
                break
            left -= ends - 1 - first_work
        hours.append(first_work + left - fault)
    return np.array(hours)


@pytest.mark.parametrize("dispatch", ["daily", "continuous"])
@pytest.mark.parametrize("work", [2.5, 7.5, 24.5, 95.0])
def test_a_lone_job_takes_as_long_as_a_walk_through_the_weather(dispatch, work):
    workable = stormy()
    crews = {"dispatch": dispatch, "min_visit_hours": 2}
    service = Case({"job": {"repair_hours": work, "a_day": 0.01}}, crews=crews, workable=workable).serve()
    assert hours_open(service) == pytest.approx(lone_job_hours(workable, work, dispatch == "daily").mean(), rel=0.015)
    assert service.person_hours[-12:].sum() == pytest.approx(3.65 * 2 * work, rel=0.01)


@pytest.mark.parametrize("dispatch", ["daily", "continuous"])
def test_an_unbroken_job_waits_for_its_whole_trip(dispatch):
    workable = stormy()
    fits = np.lib.stride_tricks.sliding_window_view(np.tile(workable, 2), 20).all(axis=1)
    hours = np.arange(fits.size)
    faults = np.arange(workable.size) + 0.5
    in_shift = (hours % 24 >= 7) & (hours % 24 < 19)
    if dispatch == "daily":
        starts = np.array(
            [begins for begins, _ in calms_of_use(workable, is_daily=True) if fits[begins % workable.size]]
        )
        # A calm that is cut short by the shift's end is of use to a trip, though not to a visit.
        late = hours[fits & (hours % 24 > 15) & in_shift]
        late = [hour for hour in late if not np.tile(workable, 2)[hour - hour % 24 + 7 : hour].any()]
        starts = np.union1d(starts, late)
        waits = starts[np.searchsorted(starts, faults)] - faults
    else:
        starts = hours[fits & in_shift]
        at_once = (fits[:-1] & fits[1:] & in_shift[:-1])[: workable.size]
        waits = np.where(at_once, 0, starts[np.searchsorted(starts, faults)] - faults)
    job = {"repair_hours": 18, "unbroken": True, "a_day": 0.01}
    service = Case({"job": job}, crews={"dispatch": dispatch}, workable=workable).serve()
    assert hours_open(service) == pytest.approx(waits.mean() + 1 + 18, rel=0.02)
    assert service.wait_hours == pytest.approx(waits.mean(), rel=0.03)
    assert service.wait_variance == pytest.approx(waits.var(), rel=0.1)


@pytest.mark.parametrize("days", [1, 5])
@pytest.mark.parametrize("load", [0.3, 0.6, 0.85])
def test_one_team_gives_the_pollaczek_khinchine_wait(days, load):
    """Work comes in a Poisson batch each morning. A job waits for what is left over, and for half of its batch."""
    job = {"repair_hours": VISIT * (days - 0.5), "a_day": load / days}
    service = Case({"job": job}, {"boat": ONE_TEAM}).serve()
    left_over = (load * days + load**2 - load) / (2 * (1 - load))
    queue_days = left_over + load / 2
    alone = 12 + 24 * (days - 1) + 1 + VISIT / 2
    assert hours_open(service) == pytest.approx(alone + 24 * queue_days, rel=0.02)


@pytest.mark.parametrize("a_day", [0.5, 1.5, 2.5, 6.0])
def test_a_machine_repair_queue_agrees_with_its_chain(a_day):
    """Twelve turbines and two teams. Each repair is over nine hours after the teams set out."""
    turbines, teams = 12, 2
    fails_in = lambda hours: -np.expm1(-a_day / turbines * hours / 24)  # noqa: E731
    down = np.arange(turbines + 1)
    moves = np.zeros((down.size, down.size))
    for now in down:
        served = min(now, teams)
        new = stats.binom(turbines - now, fails_in(24)).pmf(down)
        again = stats.binom(served, fails_in(15)).pmf(down)
        moves[now, now - served :] = np.convolve(new, again)[: down.size - now + served]
    repairs_a_day = np.linalg.matrix_power(moves, 2000)[0] @ np.minimum(down, teams)
    availability = repairs_a_day / a_day  # as faults come only while a turbine runs

    job = {"repair_hours": 8, "a_day": a_day}
    service = Case({"job": job}, {"boat": RESIDENT | {"teams": teams}}, assets=turbines).serve()
    assert mean_jobs(service.jobs) / turbines == pytest.approx(1 - availability, rel=0.04)


def test_an_urgent_kind_does_not_feel_those_behind_it():
    urgent = {"repair_hours": 8, "a_day": 0.4}
    alone = Case({"urgent": urgent}, {"boat": ONE_TEAM}).serve()
    both = Case({"urgent": urgent, "other": urgent | {"a_day": 0.3}}, {"boat": ONE_TEAM}).serve()
    assert hours_open(both)[0] == pytest.approx(hours_open(alone)[0], rel=1e-4)
    # The order of alike jobs does not change their mean wait, which is that of one kind at their joint load.
    assert hours_open(both) @ [0.4, 0.3] / 0.7 == pytest.approx(12 + 9 + 24 * 0.7 / (2 * 0.3), rel=0.01)


def test_an_urgent_job_waits_for_one_that_is_finished_first():
    """Cobham: it meets a five-day job on half of all days, of which 4, 3, 2, 1 or 0 days are then left."""
    categories = {"urgent": {"repair_hours": 8, "a_day": 0.01}, "long": {"repair_hours": 48, "a_day": 0.1}}
    service = Case(categories, {"boat": ONE_TEAM}, {"finish_first": True}).serve()
    assert service.wait_hours[0] == pytest.approx(12 + 24 * 0.5 * 2, rel=0.15)


def test_a_job_that_is_called_off_stays_paused_for_the_busy_period():
    """With one team, a begun job has it on the share of days that urgent work leaves."""
    categories = {"urgent": {"repair_hours": 8, "a_day": 0.3}, "long": {"repair_hours": 195, "a_day": 0.01}}
    service = Case(categories, {"boat": ONE_TEAM}).serve()
    begun_days = mean_jobs(service.jobs[:, :, Stage.PAUSED :])[1] / 0.01
    assert begun_days == pytest.approx(19 / 0.7 + 0.25, rel=0.05)


def test_vessels_on_one_list_pool_their_teams_and_share_the_technicians():
    job = {"job": {"repair_hours": 8, "people": 2, "a_day": 1.5}}
    two_teams = hours_open(Case(job, {"boat": RESIDENT | {"teams": 2}}).serve())
    pair = Case(job, {"first": ONE_TEAM, "second": ONE_TEAM}).serve()
    assert hours_open(pair) == pytest.approx(two_teams)
    assert pair.vessel_use[0] > pair.vessel_use[1] > 0
    assert hours_open(Case(job, {"boat": RESIDENT | {"capacity": 5}}).serve()) == pytest.approx(two_teams)
    assert hours_open(Case(job, technicians=5).serve()) == pytest.approx(two_teams)


def test_the_crew_load_is_the_work_over_what_the_pooled_teams_can_do():
    a_year = 1.5 * 365
    case = Case({"job": {"repair_hours": 8, "people": 2, "per_year": a_year}}, {"first": ONE_TEAM, "second": ONE_TEAM})
    assert crew_load(case.plan, case.weather) == pytest.approx(case.plan.turbines * 1.5 / 2, rel=1e-3)


def test_a_small_team_goes_in_the_places_that_large_ones_leave():
    """Large teams always fill 12 of the 14 places, so the small ones have a queue for one team of their own."""
    categories = {
        "large": {"repair_hours": 8, "people": 3, "output_lost": 0, "a_day": 40},
        "small": {"repair_hours": 8, "a_day": 0.2},
    }
    case = Case(categories, technicians=14, assets=1000)
    assert hours_open(case.serve())[1] == pytest.approx(12 + 9 + 24 * 0.2 / (2 * 0.8), rel=0.05)


def test_a_campaign_skips_what_its_season_has_no_room_for():
    campaign = {"repair_hours": 8, "scheduled": True, "season": ["06-01", "06-20"]}
    service = Case({"service": campaign}, {"boat": RESIDENT | {"teams": 3}}, assets=100).serve()
    assert service.done[0, -12:].sum() == pytest.approx(60, abs=0.5)
    assert service.skipped[0, -12:].sum() == pytest.approx(40, abs=0.5)
    assert any(doubt.cost for doubt in service.doubts)


def test_even_service_is_skipped_only_beyond_what_the_team_can_do():
    def skipped(assets):
        case = Case(
            {"service": {"repair_hours": 8, "scheduled": True, "per_year": 4}}, {"boat": ONE_TEAM}, assets=assets
        )
        return case.serve().skipped[0, -12:].sum()

    assert skipped(80) == pytest.approx(0, abs=0.1)
    assert skipped(150) == pytest.approx(4 * 150 - 365, rel=0.03)


def test_jobs_wait_for_parts_and_for_the_vessel_to_come():
    job = {"repair_hours": 8, "lead_hours": 100, "a_day": 0.1}
    service = Case({"job": job}, {"boat": RESIDENT | {"season": "Apr-Oct"}}).serve()
    assert mean_jobs(service.jobs[..., Cause.PARTS]) == pytest.approx(0.1 * 100 / 24, rel=1e-3)
    assert mean_jobs(service.jobs[..., Cause.MOBILISATION]) == pytest.approx(0.1 * 151**2 / 2 / 365, rel=0.02)
    assert service.done[0, -12:-9].sum() == 0


@pytest.mark.parametrize(("hours", "wait"), [([19, 7], 12), ([[6, 14], [14, 22]], (8**2 + 16**2) / 2 / 24)])
def test_a_job_waits_for_the_next_shift(hours, wait):
    service = Case({"job": {"repair_hours": 3, "a_day": 0.1}}, crews={"working_hours": hours}).serve()
    assert hours_open(service) == pytest.approx(wait + 1 + 3, rel=1e-3)


def test_a_kind_whose_calm_begins_later_finds_the_team_gone():
    late = np.arange(YEAR) % 24 >= 9
    categories = {"urgent": {"repair_hours": 3, "hs": 1, "a_day": 0.001}, "other": {"repair_hours": 3, "a_day": 0.3}}
    service = Case(categories, {"boat": ONE_TEAM}, workable={1: late, 1.5: ALWAYS}).serve()
    # It waits out the busy period that the other jobs of its first morning begin, and what is left from before.
    left_over = 0.3**2 / (2 * 0.7)
    assert service.wait_hours[0] == pytest.approx(12 + 24 * (0.3 + left_over) / 0.7, rel=0.15)


def test_jobs_leave_while_they_wait_and_the_wait_is_of_those_that_stay():
    service = Case({"job": {"repair_hours": 3, "a_day": 1}}).serve(leaving=np.full(12 * YEARS, 1 / 24))
    assert service.done[0, -12:].sum() == pytest.approx(365 * -np.expm1(-1), rel=1e-3)
    assert service.left[0, -12:].sum() == pytest.approx(365 * np.exp(-1), rel=1e-3)
    assert (service.wait_hours[0], service.wait_variance[0]) == pytest.approx((12, 24**2 / 12), rel=0.01)


def test_work_is_weighed_by_the_power_of_its_own_hours():
    by_night = np.where((np.arange(YEAR) % 24 >= 7) & (np.arange(YEAR) % 24 < 19), 1.0, 3.0)
    service = Case({"job": {"repair_hours": 3, "a_day": 1}}, power=by_night).serve()
    assert mean_jobs(service.jobs_by_power[:, :, Stage.IN_WORK]) == pytest.approx(3 / 24 * 0.5, rel=1e-3)


def test_independent_faults_scatter_as_a_compound_poisson_sum():
    scatter = Case({"job": {"repair_hours": 3, "a_day": 1}}).serve().scatter
    mean, variance = 12 + 1 + 3, 24**2 / 12
    assert scatter.of_year[-1, Amount.DOWN, Amount.DOWN] == pytest.approx(365 * (mean**2 + variance), rel=0.01)
    assert scatter.of_year[-1, Amount.DOWN, Amount.COST] == pytest.approx(365 * mean * 7, rel=0.01)


def test_each_year_of_the_weather_keeps_its_own_months():
    workable = np.ones(3 * YEAR, dtype=bool)
    workable[YEAR + 24 * 35 : YEAR + 24 * 45] = False
    down = (
        Case({"job": {"repair_hours": 3, "a_day": 1}}, workable=workable).serve().scatter.by_weather[..., Amount.DOWN]
    )
    extra = down - down[0]
    assert extra[1, 1] == pytest.approx(24 * 10 * 11 / 2, rel=0.01)
    assert np.abs(extra).sum() == pytest.approx(extra[1, 1], rel=0.01)


@pytest.mark.parametrize("unbroken", [False, True])
def test_years_of_weather_that_are_followed_together_do_not_touch(unbroken):
    """Until the first 1 July, the figures for many years are the mean of those for each year alone."""
    jobs = {
        "long": {"repair_hours": 9, "unbroken": unbroken, "a_day": 0.3},
        "short": {"repair_hours": 3, "vessel": "small", "a_day": 0.4},
    }
    vessels = {"small": ONE_TEAM | {"hs": 1.0}, "large": ONE_TEAM | {"hs": 2.0}}
    calm = {1.0: stormy(10, seed=1).reshape(10, YEAR), 2.0: stormy(10, seed=2).reshape(10, YEAR)}

    def first_months(years):
        workable = {hs: hours[years].ravel() for hs, hours in calm.items()}
        return Case(jobs, vessels, workable=workable, assets=30).serve().jobs[:, :6].sum(axis=-1)

    alone = np.mean([first_months([year]) for year in range(10)], axis=0)
    assert first_months(range(10)) == pytest.approx(alone, rel=1e-9)


def test_a_life_found_from_a_nearby_one_is_the_same_as_if_solved():
    case = Case({"job": {"repair_hours": 15, "a_day": 0.35}}, {"boat": RESIDENT | {"teams": 2}}, workable=stormy(4))
    faster = 1.04 * case.streams[0].rate
    part = Residents(case.plan, case.weather)
    usual = mean_jobs(part.serve(case.demand()).jobs)
    found = mean_jobs(part.serve(case.demand(rate=faster)).jobs)
    assert found - usual == pytest.approx(mean_jobs(case.serve(rate=faster).jobs) - usual, rel=0.1)


@pytest.mark.parametrize("dispatch", ["daily", "continuous"])
@pytest.mark.parametrize("unbroken", [False, True])
@pytest.mark.parametrize("is_calm", [False, True])
def test_weather_that_never_changes_gives_finite_figures(dispatch, unbroken, is_calm):
    categories = {"job": {"repair_hours": 3, "unbroken": unbroken, "a_day": 0.5}, "never": {"repair_hours": 3}}
    crews = {"dispatch": dispatch, "working_hours": [0, 24]}
    case = Case(categories, crews=crews, workable=np.full(YEAR, is_calm), assets=10)
    service = case.serve()
    assert crew_load(case.plan, case.weather) > 0
    assert np.isfinite([*service.wait_variance, *service.scatter.of_life.ravel()]).all()
    hours = {"daily": 12 + 1 + 3, "continuous": 3 + (1 if unbroken else 0)}[dispatch]
    down = 10 * 0.05 * hours / (24 + 0.05 * hours) if is_calm else 10
    assert mean_jobs(service.jobs) == pytest.approx([down, 0], rel=0.04)


@pytest.mark.parametrize("dispatch", ["daily", "continuous"])
def test_a_vessel_that_is_never_hired_does_nothing(dispatch):
    case = Case({"job": {"repair_hours": 3, "a_day": 0.5}}, crews={"dispatch": dispatch}, assets=10)
    case.plan = replace(case.plan, fleets=(replace(case.plan.fleets[0], count=0),))
    service = case.serve()
    assert service.done.sum() == 0
    assert mean_jobs(service.jobs[..., Cause.MOBILISATION]) == pytest.approx(10, rel=1e-3)


def test_too_many_types_of_vessel_are_left_to_the_simulator():
    with pytest.raises(UnfollowedRuleError):
        Case({"job": {"repair_hours": 3}}, {f"boat_{number}": RESIDENT for number in range(7)}).serve()
