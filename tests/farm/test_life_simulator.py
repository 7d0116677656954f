"""The simulator of a farm's life as a whole: its random numbers, and its agreement with answers from elsewhere.

Means over lives are judged by their standard errors.
"""

import numpy as np
import pandas as pd
import pytest

import stormcalm as sc
from stormcalm.fits.farm.plan.farm import plan_of
from stormcalm.fits.farm.plan.weather import plan_weather
from stormcalm.inputs.farm.strategy import Strategy
from stormcalm.montecarlo.farm.life.outcome import CAUSES
from stormcalm.montecarlo.farm.life.simulate import log_life, simulate_lives
from stormcalm.weather.cache import WeatherCache

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
MOST_ERRORS = 4
CALM = pd.DataFrame({"hs": 0.5, "wind": 8.0}, pd.date_range("2001", periods=8760, freq="h"))
BOAT = {"hs": 1.5, "wind": 14, "speed_knots": 20, "positioning_hours": 0.5, "day_rate": 2400}
SHIP = {"hs": 2.0, "speed_knots": 10, "positioning_hours": 3, "day_rate": 90_000}
REPAIRS = {
    "minor": {"vessel": "boat", "repair_hours": 6, "per_year": 5, "parts_cost": 1000},
    "major": {"vessel": "ship", "repair_hours": 40, "lead_hours": 200, "per_year": 0.4, "parts_cost": 2e5, "people": 6},
}
# Work so short that the turbine as good as never stops, and so that faults come at their full rate.
RESET = {"vessel": [], "repair_hours": 1e-4}


def farm(weather, **tables):
    usual = {
        "turbine": {"rated_mw": 5},
        "farm": {"turbines": 20, "distance_km": 40},
        "prices": {"energy_per_mwh": 80, "wage_per_hour": 50},
        "vessels": {"boat": BOAT, "ship": SHIP},
        "categories": REPAIRS,
    }
    return sc.MaintenanceScenario(weather=weather, **usual | tables)


def planned(scenario, strategy=Strategy.REACTIVE):
    plan = plan_of(scenario, strategy)
    return plan, plan_weather(plan, scenario.turbine, WeatherCache().climate(scenario.weather))


def lives_of(scenario, count):
    return simulate_lives(*planned(scenario), count, seed=0)


def per_turbine(lives, turbines):
    """Each life's mean year, by the names of the results."""
    totals = {
        "downtime_days": lives.hours_down.sum(axis=2) / 24,
        "gross_energy_mwh": lives.gross_energy,
        "energy_lost_mwh": lives.energy_lost,
        "vessel_cost": lives.vessel_cost.sum(axis=2),
        "wage_cost": lives.wage_cost,
        "component_cost": lives.parts_cost,
    }
    return {name: total.mean(axis=1) / turbines for name, total in totals.items()}


def assert_agrees(samples, expected, its_error=0.0):
    error = np.hypot(samples.std(axis=0, ddof=1) / np.sqrt(len(samples)), its_error)
    np.testing.assert_array_less(abs(samples.mean(axis=0) - expected), MOST_ERRORS * error + 1e-12)


def assert_same(lives, others, rows=slice(None)):
    for name, values in vars(lives).items():
        np.testing.assert_array_equal(values[rows], getattr(others, name), err_msg=name)


def test_a_life_depends_on_the_seed_and_its_number_alone(record):
    plan, weather = planned(farm(record))
    lives = simulate_lives(plan, weather, 200, seed=7)
    assert_same(lives, simulate_lives(plan, weather, 200, seed=7, workers=3))
    assert_same(lives, simulate_lives(plan, weather, range(80, 90), seed=7), slice(80, 90))
    assert_same(lives, log_life(plan, weather, 150, seed=7).totals, slice(150, 151))
    with_another_seed = simulate_lives(plan, weather, 200, seed=8)
    assert np.unique([lives.energy_lost, with_another_seed.energy_lost]).size == 2 * 200 * 10


def test_weather_years_are_drawn_evenly_and_with_replacement(record):
    plan, weather = planned(farm(record, economics={"years": 100}, farm={"distance_km": 40}))
    years = np.array([log_life(plan, weather, life, seed=0).weather_years for life in range(12)])
    assert_agrees(years.reshape(-1, 1) == np.arange(weather.years), 1 / weather.years)
    assert_agrees((np.diff(years) == 0).ravel(), 1 / weather.years)


def test_both_strategies_meet_the_same_weather_and_faults(record):
    gearbox = {"failure_rate": 2, "shares": {"reset": 1}, "detectability": 0.5, "false_positive": 0.5}
    categories = {"reset": RESET | {"false_alarms_to": "look"}, "look": RESET}
    scenario = farm(record, vessels={}, categories=categories, subsystems={"gearbox": gearbox})
    logs, faults = [], []
    for strategy in Strategy:
        plan, weather = planned(scenario, strategy)
        logs.append(log_life(plan, weather, 3, seed=0))
        faults.append([job for job in logs[-1].jobs if plan.kinds[job.kind].origin != "false alarm"])
    reactive, monitored = ([(job.raised, job.asset) for job in jobs] for jobs in faults)
    assert logs[0].weather_years == logs[1].weather_years
    assert len(logs[1].jobs) > len(reactive) > 400
    np.testing.assert_allclose(monitored, reactive)


def test_a_log_of_any_length_is_whole():
    """Both the log and the agenda of warnings need more room than they are first given."""
    gearbox = {"failure_rate": 40, "shares": {"reset": 1}, "detectability": 1, "warning_days": 300}
    tables = {"vessels": {}, "categories": {"reset": RESET}, "subsystems": {"gearbox": gearbox}}
    scenario = farm(CALM, economics={"years": 2}, farm={"turbines": 200, "distance_km": 40}, **tables)
    log = log_life(*planned(scenario, Strategy.CONDITION_BASED), 0, seed=0)
    assert len(log.jobs) == len(log.visits) == log.totals.jobs_done.sum()
    assert abs(len(log.jobs) - 16_000) < MOST_ERRORS * np.sqrt(16_000)


def test_an_interruption_stops_the_workers(record):
    finished = []

    def interrupt(lives):
        finished.append(lives)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate_lives(*planned(farm(record)), 100_000, seed=0, workers=2, progress=interrupt)
    assert len(finished) == 1


@pytest.mark.parametrize(
    ("subsystem", "farm_factors", "faults_by_year"),
    [
        ({"weibull": {"shape": 2, "scale_years": 2}}, None, [0.25, 0.75, 1.25, 1.75]),
        ({"weibull": {"shape": 0.5, "scale_years": 1}}, None, np.diff(np.sqrt(range(5)))),
        ({"weibull": {"shape": 2, "scale_years": 2}}, [2, 1], [0.5, 0.75, 1.25, 1.75]),
        ({"failure_rate": 1, "age_factors": [3, 0.5, 1]}, [1, 1, 1, 2], [3, 0.5, 1, 2]),
    ],
)
def test_faults_come_at_the_rate_of_their_age(subsystem, farm_factors, faults_by_year):
    tables = {"vessels": {}, "categories": {"reset": RESET}, "subsystems": {"a": subsystem | {"shares": {"reset": 1}}}}
    if farm_factors:
        tables["age_factors"] = farm_factors
    assert_agrees(lives_of(farm(CALM, economics={"years": 4}, **tables), 500).jobs_done / 20, faults_by_year)


def test_a_part_that_is_renewed_lasts_its_mean_life():
    part = {"weibull": {"shape": 2, "scale_years": 0.5}, "shares": {"swap": 1}}
    tables = {"vessels": {}, "categories": {"swap": RESET | {"renews": True}}, "subsystems": {"a": part}}
    settled_years = lives_of(farm(CALM, economics={"years": 10}, **tables), 200).jobs_done[:, 3:]
    mean_life = 0.5 * np.sqrt(np.pi) / 2
    assert_agrees(settled_years.mean(axis=1) / 20, 1 / mean_life)


def test_wear_that_nothing_renews_is_refused_before_it_runs_for_days():
    part = {"weibull": {"shape": 6, "scale_years": 0.5}, "shares": {"reset": 1}}
    scenario = farm(CALM, economics={"years": 25}, vessels={}, categories={"reset": RESET}, subsystems={"a": part})
    with pytest.raises(sc.InputError, match="renews = true"):
        lives_of(scenario, 1)


@pytest.mark.parametrize(
    "categories", [REPAIRS, {"service": {"vessel": "boat", "repair_hours": 20, "per_year": 1, "scheduled": True}}]
)
def test_without_crews_it_is_the_plain_model(record, categories):
    charges = {"mobilisation_cost": 5000, "delay_charge": 0.5, "scheduled_delay_charge": 0.2}
    scenario = farm(record, categories=categories, vessels={"boat": BOAT | charges, "ship": SHIP | charges})
    formula = sc.run(scenario).results
    lives = lives_of(scenario, 300)
    for name, samples in per_turbine(lives, 20).items():
        assert_agrees(samples, formula[name])
    assert lives.hours_down[..., CAUSES.index("night")].max() == 0


def test_ample_continuous_crews_with_unbroken_jobs_are_the_plain_model(record):
    """Their vessels and wages are paid on other terms."""
    formula = sc.run(farm(record)).results
    scenario = farm(
        record,
        crews={"dispatch": "continuous", "working_hours": [0, 24]},
        farm={"turbines": 20, "distance_km": 40, "technicians": 500},
        vessels={"boat": BOAT | {"count": 1}, "ship": SHIP | {"count": 1}},
        categories={name: category | {"unbroken": True} for name, category in REPAIRS.items()},
    )
    found = per_turbine(lives_of(scenario, 300), 20)
    for name in ("downtime_days", "energy_lost_mwh", "component_cost"):
        assert_agrees(found[name], formula[name])


# The mean and standard error of 100 histories from the simulator of version 0.1.0, on the same synthetic record.
# Heavy lifts are left out, since that simulator dropped the job in hand when a charter ended.
RELEASED = {
    "reference-farm-no-hlv": {
        "downtime_days": (31.26, 0.094),
        "energy_lost_mwh": (1076.4, 4),
        "vessel_cost": (31570, 1.2e02),
        "backlog": (6.9273, 0.021),
        "technician_use": (0.50107, 0.00037),
    },
    "reference-farm-only-major-repairs": {
        "downtime_days": (0.8774, 0.014),
        "energy_lost_mwh": (24.218, 0.45),
        "vessel_cost": (32022, 1.1e02),
        "backlog": (0.1951, 0.0031),
    },
    "reference-farm-only-minor-repairs": {
        "downtime_days": (7.4161, 0.025),
        "energy_lost_mwh": (272.7, 1.2),
        "backlog": (1.7382, 0.0058),
        "technician_use": (0.079219, 0.00018),
    },
}


@pytest.mark.parametrize("case", RELEASED)
def test_the_reference_farm_keeps_its_meaning(record, case):
    released_turbine = {"turbine.cut_in": 3.5, "turbine.rated_speed": 13}
    scenario = sc.load_scenario(case).replace({"weather": record} | released_turbine)
    lives = lives_of(scenario, 100)
    found = per_turbine(lives, 80) | {
        "backlog": lives.backlog.mean(axis=1),
        "technician_use": lives.technician_shifts.mean(axis=1) / 365 / scenario.farm.technicians,
    }
    for name, (mean, stderr) in RELEASED[case].items():
        assert_agrees(found[name], mean, stderr)
