"""The formula for charters and tows, against queues that can be solved outright and against the simulator."""

import math

import numpy as np
import pytest

import stormcalm as sc
from stormcalm.analytic.farm.life.charters.alike_years import sets_of_years
from stormcalm.analytic.farm.life.charters.openings import Spells, broken_access, calms_of_use, shift_spells
from stormcalm.analytic.farm.life.charters.part import Charters
from stormcalm.analytic.farm.life.charters.tows.berths import berth_queue
from stormcalm.analytic.farm.life.demand import Demand, Stage, Stream
from stormcalm.analytic.farm.life.life_months import month_hours
from stormcalm.analytic.farm.life.rates.servicing import campaigns_of
from stormcalm.analytic.farm.life.service import Amount, Cause, UnfollowedRuleError
from stormcalm.fits.farm.plan.farm import plan_of
from stormcalm.fits.farm.plan.fleets import Shift
from stormcalm.fits.farm.plan.weather import PlanWeather
from stormcalm.inputs.farm.strategy import Strategy

YEARS = 10
MANY = 4000  # turbines, so that those which wait hardly lower the farm's rate of faults
SHIP = {"hs": 2, "speed_knots": 10, "day_rate": 1000, "working_hours": (0, 24)}
PORT = {"berths": 1, "distance_km": 37.04, "disconnect_hours": 3, "reconnect_hours": 5, "working_hours": (0, 24)}
TUG = {"hs": 2, "speed_knots": 10, "tow_speed_knots": 4, "day_rate": 1000}  # sails for 2 h, and tows for 5 h


def farm(vessels, categories, turbines=MANY, strategy=Strategy.REACTIVE, **more):
    """Each category's `per_year` is given for the whole farm."""
    listed = {}
    for name, category in categories.items():
        listed[name] = {"vessel": list(vessels)} | category
        if not category.get("scheduled"):
            listed[name]["per_year"] = category["per_year"] / turbines
    scenario = sc.MaintenanceScenario(
        weather={"source": "farm-n"},
        turbine={"rated_mw": 8},
        farm={"turbines": turbines, "distance_km": 40},
        prices={"energy_per_mwh": 90},
        economics={"years": YEARS},
        crews={"dispatch": "continuous"},
        vessels=vessels,
        categories=listed,
        **more,
    )
    return plan_of(scenario, strategy)


def calm(plan):
    return PlanWeather(np.ones((len(plan.limits), 8760), dtype=bool), np.ones(8760))


def stormy(plan):
    """Twenty synthetic years of calms of five days and storms of two, on average."""
    lengths = np.random.default_rng(0).geometric([1 / 120, 1 / 48], size=(2000, 2)).ravel()
    workable = np.repeat(np.arange(lengths.size) % 2 == 0, lengths)[: 20 * 8760]
    return PlanWeather(np.tile(workable, (len(plan.limits), 1)), np.ones(workable.size))


def serve(plan, weather=calm, leaving=0.0, ageing=1.0):
    months = 12 * YEARS
    streams = []
    for place, kind in enumerate(plan.kinds):
        task = plan.tasks[kind.task]
        campaigns = campaigns_of(kind.service, YEARS)
        per_year = plan.parts[kind.part].per_year.mean() if kind.service is None else kind.service.per_year
        stops = np.array([kind.output_lost, kind.output_lost, 1.0])
        stream = Stream(
            place=place,
            kind=kind,
            task=task,
            options=task.options,
            assets=plan.turbines,
            rate=np.full(months, 0.0 if campaigns else per_year / 8760) * ageing,
            campaigns=campaigns,
            leaving=np.full(months, leaving),
            stops=stops,
            farm_share=kind.output_lost / plan.turbines,
            amounts_per_hour=np.outer(stops, [1, 1, 0]),
            cost_per_job=kind.parts_cost,
        )
        streams.append(stream)
    demand = Demand(YEARS, tuple(streams), np.zeros(months), np.zeros(months), wants_scatter=True)
    return Charters(plan, weather(plan)).serve(demand)


def last_year(by_month):
    return by_month[..., -12:].sum(axis=-1)


def waiting_at_last(service):
    """The mean number of jobs that are ready and not begun in the last year, over streams."""
    waiting = service.jobs[:, -12:, Stage.NOT_BEGUN, Cause.MOBILISATION :].sum(axis=-1)
    return waiting @ month_hours(1) / 8760


@pytest.mark.parametrize("trigger", [{"charter_threshold": 3}, {"charter_when_down": 3 / MANY}])
def test_quick_jobs_make_a_renewal_cycle(trigger):
    ship = SHIP | trigger | {"charter_days": 20, "mobilisation_days": 45}
    service = serve(farm({"ship": ship}, {"fix": {"repair_hours": 0.1, "per_year": 6}}))
    rate, mobilisation, term = 6 / 365, 45, 20
    cycle = 3 / rate + mobilisation + term
    job_days = (0 + 1 + 2) / rate + 3 * mobilisation + rate * mobilisation**2 / 2

    assert last_year(service.charters[:, 0]) == pytest.approx(365 / cycle, rel=0.005)
    assert waiting_at_last(service)[0] == pytest.approx(job_days / cycle, rel=0.01)
    # A renewal count has the variance t v / m^3, and a constant of about a sixth.
    variance = 365 * YEARS * (3 / rate**2) / cycle**3 + 1 / 6
    assert service.scatter.of_life[Amount.COST, Amount.COST] / (term * 1000) ** 2 == pytest.approx(variance, rel=0.1)


def test_short_and_long_jobs_that_each_outlast_a_charter_queue_as_pollaczek_and_khinchine_say():
    ship = SHIP | {"charter_days": 3, "mobilisation_days": 10}
    jobs = {"blade": {"repair_hours": 24 * 5.5, "per_year": 6}, "gearbox": {"repair_hours": 24 * 60.5, "per_year": 1.5}}
    service = serve(farm({"ship": ship}, jobs))
    rates = np.array([6, 1.5]) / 365
    days = 10 + np.array([5.5, 60.5])
    wait = rates @ days**2 / (2 * (1 - rates @ days)) + 10

    assert waiting_at_last(service).sum() == pytest.approx(rates.sum() * wait, rel=0.02)
    assert last_year(service.vessel_cost[:, 0]) == pytest.approx(1000 * (6 * 6 + 1.5 * 61), rel=0.01)  # whole days


def test_an_overloaded_charter_ends_one_job_in_each_cycle_and_the_farm_limits_its_queue():
    ship = SHIP | {"charter_days": 5, "mobilisation_days": 20}
    service = serve(farm({"ship": ship}, {"lift": {"repair_hours": 240, "per_year": 60}}, turbines=30))
    done = 365 / 30

    assert service.done[0, -6 * 12 :].sum() == pytest.approx(6 * done, rel=0.01)  # a whole number of cycles
    assert service.jobs[0, -1].sum() == pytest.approx(
        30 - done / 2, rel=0.01
    )  # each running turbine fails twice a year


def test_jobs_wait_half_a_year_for_a_dated_charter():
    ship = SHIP | {"charter_days": 10, "charter_dates": ["06-01"]}
    service = serve(farm({"ship": ship}, {"fix": {"repair_hours": 0.1, "per_year": 4}}))

    assert service.charters.sum() == pytest.approx(YEARS)
    assert waiting_at_last(service)[0] == pytest.approx(4 * (355 / 365) ** 2 / 2, rel=0.01)
    # A Poisson number of waits, each uniform over the time without the ship, has a variance of its mean square.
    of_one_year = 4 * (355 / 365) * (355 * 24) ** 2 / 3
    assert service.scatter.of_life[Amount.DOWN, Amount.DOWN] == pytest.approx(YEARS * of_one_year, rel=0.1)


@pytest.mark.parametrize("ships", [1, 2])
def test_a_campaign_skips_what_its_charter_cannot_begin(ships):
    ship = SHIP | {"charter_days": 30, "charter_dates": ["06-01"], "count": ships}
    survey = {"scheduled": True, "per_year": 1, "season": "May-Sep", "repair_hours": 4 * 24}
    service = serve(farm({"ship": ship}, {"survey": survey}, turbines=40))
    begun = ships * math.ceil(30 / 4)

    assert last_year(service.done)[0] == pytest.approx(begun, rel=0.01)
    assert last_year(service.skipped)[0] == pytest.approx(40 - begun, rel=0.01)


def test_evenly_due_service_orders_a_charter_for_each_job():
    ship = SHIP | {"charter_days": 20}
    survey = {"scheduled": True, "per_year": 0.25, "repair_hours": 8}
    service = serve(farm({"ship": ship}, {"survey": survey}, turbines=24))

    assert last_year(service.charters[:, 0]) == pytest.approx(6, rel=0.01)


def test_jobs_that_a_ship_never_comes_for_leave_at_their_rate():
    ship = SHIP | {"charter_days": 10, "charter_threshold": 40}
    service = serve(farm({"ship": ship}, {"fix": {"repair_hours": 8, "per_year": 12}}), leaving=1 / 730)

    assert waiting_at_last(service)[0] == pytest.approx(1, rel=0.01)
    assert last_year(service.left)[0] == pytest.approx(12, rel=0.01)


def test_results_are_smooth_in_the_length_of_a_job():
    ship = SHIP | {"charter_days": 14, "mobilisation_days": 30}
    plans = (farm({"ship": ship}, {"lift": {"repair_hours": hours, "per_year": 6}}, 60) for hours in range(60, 72, 2))
    steps = np.diff([serve(plan, stormy).vessel_cost.sum() for plan in plans])

    assert steps.min() > 0.5 * steps.max() > 0


def test_daily_dispatch_keeps_the_first_of_each_shifts_longest_calms():
    workable = np.zeros(48, dtype=bool)
    for start, end in [(5, 9), (10, 13), (14, 17), (18, 33), (35, 36)]:
        workable[start:end] = True
    calms = calms_of_use(Spells.where(workable), shift_spells((Shift(7, 12),), 48, False), is_continuous=False)

    assert list(zip(calms.starts, calms.ends, strict=True)) == [(10, 13), (31, 33)]


def test_berths_with_exponential_times_are_a_machine_repair_queue():
    queue = berth_queue(2, 6, np.full(60, 1 / 2000), np.full((2, 60), 1 / 400), 1.0, wants_variance=False, looseness=1)
    chances = np.cumprod([1, *((6 - jobs) / 2000 / (min(jobs + 1, 2) / 400) for jobs in range(6))])
    chances /= chances.sum()

    assert queue.waiting[-1] == pytest.approx(chances @ np.maximum(np.arange(7) - 2, 0), rel=1e-4)
    assert queue.all_free[-1] == pytest.approx(chances[0], rel=1e-4)


def test_the_variance_of_the_wait_for_berths_is_that_of_the_chain_solved_outright():
    queue = berth_queue(1, 4, np.full(240, 1 / 800), np.full((2, 240), 1 / 200), 1.0, wants_variance=True, looseness=1)
    generator = np.diag((4 - np.arange(4)) / 800, 1) + np.diag(np.full(4, 1 / 200), -1)
    generator -= np.diag(generator.sum(axis=1))
    chances = np.linalg.lstsq(np.vstack([generator.T, np.ones(5)]), np.eye(6)[-1], rcond=None)[0]
    waiting = np.maximum(np.arange(5) - 1, 0)
    surplus = waiting - chances @ waiting
    per_hour = 2 * (chances * surplus) @ np.linalg.solve(np.outer(np.ones(5), chances) - generator, surplus)

    assert queue.of_life[0] == pytest.approx(per_hour * 20 * 8760, rel=0.02)


def test_one_berth_queues_as_pollaczek_and_khinchine_say():
    tug = TUG | {"hire_by_job": True, "mobilisation_days": 2, "mobilisation_cost": 500}
    tows = {"short": {"repair_hours": 100, "per_year": 9}, "long": {"repair_hours": 800, "per_year": 2}}
    service = serve(farm({"tug": tug}, {name: tow | {"tow": True} for name, tow in tows.items()}, port=PORT))
    rates = np.array([9, 2]) / 8760
    held = 48 + (2 + 3 + 5) + np.array([100, 800]) + 48
    for_berth = rates @ held**2 / (2 * (1 - rates @ held))

    assert waiting_at_last(service) == pytest.approx(rates * (for_berth + 48), rel=0.01)
    assert last_year(service.vessel_cost[:, 0]) == pytest.approx(11 * (2 * 500 + 1000 * (10 + 12) / 24), rel=0.01)


@pytest.mark.parametrize(("days_in_port", "charters"), [(5, 1), (30, 2)])
def test_a_lone_tow_needs_a_second_charter_only_if_its_work_outlasts_the_first(days_in_port, charters):
    tug = TUG | {"charter_days": 14, "mobilisation_days": 7, "working_hours": (0, 24)}
    tow = {"tow": True, "repair_hours": 24 * days_in_port, "per_year": 0.01}
    service = serve(farm({"tug": tug}, {"tow": tow}, port=PORT))

    assert last_year(service.charters[:, 0]) == pytest.approx(0.01 * charters, rel=0.01)
    days_for_tug = service.jobs[0, -1, :, Cause.MOBILISATION].sum() * 365 / 0.01
    assert days_for_tug == pytest.approx(7 * charters, rel=0.02)


@pytest.mark.parametrize(
    ("vessels", "category", "key"),
    [
        ({"tug": TUG | {"charter_days": 9, "charter_threshold": 2}}, {"tow": True}, "vessels.tug"),
        ({"a": SHIP | {"charter_days": 9}, "b": SHIP | {"charter_days": 9, "backs_up": "a"}}, {}, "vessels.b.backs_up"),
    ],
)
def test_a_rule_that_is_not_followed_is_named(vessels, category, key):
    plan = farm(vessels, {"work": category | {"repair_hours": 24, "per_year": 1}}, port=PORT)
    with pytest.raises(UnfollowedRuleError, match=key):
        serve(plan)


def test_monitoring_with_a_charter_that_goes_by_lost_output_is_left_to_the_simulator():
    plan = farm(
        {"ship": SHIP | {"charter_days": 9, "charter_when_down": 0.05}},
        {"work": {"repair_hours": 24, "per_year": 1}},
        strategy=Strategy.CONDITION_BASED,
        subsystems={"drive": {"failure_rate": 0.1, "shares": {"work": 1}, "detectability": 0.9, "warning_days": 200}},
    )
    with pytest.raises(UnfollowedRuleError, match=r"monitoring .*vessels\.ship\.charter_when_down"):
        serve(plan)


@pytest.mark.parametrize(
    ("vessel", "category"), [(SHIP | {"charter_days": 9}, {}), (TUG | {"hire_by_job": True}, {"tow": True})]
)
def test_jobs_await_their_parts_from_when_they_are_raised(vessel, category):
    work = category | {"repair_hours": 24, "per_year": 3, "lead_hours": 2 * 8760}
    service = serve(farm({"ship": vessel}, {"work": work}, port=PORT))
    years = (np.cumsum(month_hours(YEARS)) - month_hours(YEARS) / 2) / 8760

    assert service.jobs[0, :, Stage.NOT_BEGUN, Cause.PARTS] == pytest.approx(3 * np.minimum(years, 2), rel=0.01)


def test_years_that_are_solved_as_one_keep_their_jobs():
    plan = farm({"ship": SHIP | {"charter_days": 9}}, {"work": {"repair_hours": 24, "per_year": 3}})
    steady = serve(plan)
    rising = serve(plan, ageing=np.repeat(np.linspace(0.996, 1.004, YEARS), 12))

    assert rising.done.sum() == pytest.approx(steady.done.sum(), rel=1e-4)


def test_years_are_alike_only_with_near_rates_and_the_same_dates():
    rates = np.array([[1, 0], [1.005, 0], [1.05, 0], [1, 0], [1, 1e-6], [1.052, 0]])

    assert sets_of_years(rates, "aaabaa", looseness=1) == [0, 0, 1, 2, 3, 1]


@pytest.mark.parametrize("work_hours", [0.3, 10, 52.05, 9000])
def test_the_mean_length_of_a_job_is_its_work_over_the_share_of_the_day_that_is_worked(work_hours):
    days = 24.0 * np.arange(365)
    shifts = Spells(days + 7, days + 15, 8760.0)
    access = broken_access(shifts, shifts, min_visit_hours=1, is_continuous=True)

    assert access.mean_lengths(np.array([work_hours])) == pytest.approx(3 * work_hours)


def test_only_teams_with_unlike_jobs_are_doubted():
    ship = SHIP | {"charter_days": 10, "count": 2}

    def doubted_cost(hours):
        jobs = {f"job_{place}": {"repair_hours": each, "per_year": 5} for place, each in enumerate(hours)}
        service = serve(farm({"ship": ship}, jobs, turbines=50))
        return sum(doubt.cost for doubt in service.doubts) / (service.vessel_cost.sum() / YEARS)

    assert doubted_cost([100, 100]) < 1e-6
    assert doubted_cost([8, 400]) > 0.02


JACK_UP = SHIP | {"charter_days": 14, "mobilisation_days": 60, "mobilisation_cost": 3000}
MIXED = {"gearbox": {"repair_hours": 168, "per_year": 1.2}, "blade": {"repair_hours": 24, "per_year": 4}}
LIFT = {"lift": {"repair_hours": 48, "unbroken": True, "per_year": 3, "lead_hours": 200, "priority": 0}}


@pytest.mark.parametrize(
    ("vessels", "categories", "more"),
    [
        ({"ship": JACK_UP}, MIXED, {}),
        ({"ship": JACK_UP | {"charter_threshold": 3, "season": "Mar-Oct", "charter_days": 30}}, MIXED | LIFT, {}),
        ({"ship": JACK_UP | {"count": 2, "working_hours": (7, 19)}}, {"blade": MIXED["blade"]}, {}),
        (
            {"tug": TUG | {"charter_days": 14, "mobilisation_days": 7, "working_hours": (0, 24)}},
            {"tow": {"tow": True, "repair_hours": 150, "per_year": 6}},
            {"port": PORT | {"berths": 2, "day_fee": 500}},
        ),
    ],
)
def test_means_and_spreads_agree_with_the_simulator(vessels, categories, more):
    from stormcalm.montecarlo.farm.life.simulate import simulate_lives  # loads Numba, which most tests here need not

    plan = farm(vessels, categories, turbines=80, **more)
    service = serve(plan, stormy)
    lives = simulate_lives(plan, stormy(plan), 1000, seed=0)
    down = lives.hours_down.sum(axis=(1, 2))
    cost = lives.vessel_cost.sum(axis=(1, 2)) + lives.port_cost.sum(axis=1)

    assert service.jobs.sum(axis=(0, 2, 3)) @ month_hours(YEARS) == pytest.approx(down.mean(), rel=0.05)
    assert service.vessel_cost.sum() + service.port_cost.sum() == pytest.approx(cost.mean(), rel=0.05)
    deviations = np.sqrt(np.diagonal(service.scatter.of_life))
    assert deviations[[Amount.DOWN, Amount.COST]] == pytest.approx([down.std(), cost.std()], rel=0.2)
