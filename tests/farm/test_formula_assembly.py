"""The formula's rates, losses and spread, each against a case that can be solved outright. All weather is synthetic."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import brentq

import stormcalm as sc
from stormcalm.analytic.farm.life import loop
from stormcalm.analytic.farm.life.gamma_wait import GammaWait
from stormcalm.analytic.farm.life.losses.array import ArrayCuts
from stormcalm.analytic.farm.life.losses.overlap import GroupState
from stormcalm.analytic.farm.life.losses.plant import carried_by, least_of
from stormcalm.analytic.farm.life.rates.ageing import renewal_of, unrenewed_factor
from stormcalm.analytic.farm.life.service import Cause, Doubt
from stormcalm.analytic.farm.life.spread.quantiles import Jumps, excess_quantiles
from stormcalm.fits.farm.plan.assets import Group
from stormcalm.fits.farm.plan.parts import FailingPart
from stormcalm.inputs.lifetime.cables import Cable, Network
from stormcalm.montecarlo.farm.life.outcome import CAUSES
from stormcalm.studies.farm.life.accuracy import accuracy_warnings
from stormcalm.studies.solution import flattened

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
SHIP = {"hs": 2, "speed_knots": 10, "day_rate": 2400}
REMOTE = {"vessel": [], "repair_hours": 10}


def weather(is_stormy=lambda hour: hour < 0, wind=lambda hour: 15.0, years=1):
    hours = np.arange(8760 * years)
    columns = {"hs": np.where(is_stormy(hours), 3.0, 1.0), "wind": wind(hours)}
    return {"source": pd.DataFrame(columns, pd.date_range("2001", periods=hours.size, freq="h"))}


def farm(categories, **changes):
    """Without crews, so that no job queues."""
    keys = {
        "weather": weather(),
        "turbine": {"rated_mw": 10},
        "farm": {"turbines": 20, "distance_km": 0, "wake_loss": 0.1},
        "prices": {"energy_per_mwh": 80},
        "vessels": {"ship": SHIP},
        "categories": categories,
    }
    return sc.MaintenanceScenario(**keys | changes)


def by_formula(scenario):
    return flattened(sc.run(scenario, method="formula").results)


def test_both_methods_list_the_causes_alike():
    assert tuple(cause.name.lower() for cause in Cause) == CAUSES


def test_an_old_part_fails_at_its_weibull_rate():
    part = FailingPart("gear", True, 0, np.ones(1), shape=3, scale_years=5, age_factors=(2.0, 1.0))
    faults_by_year = unrenewed_factor(part, 24).reshape(2, 12).mean(axis=1) / 5
    assert faults_by_year == pytest.approx([2 * (1 / 5) ** 3, (2 / 5) ** 3 - (1 / 5) ** 3])


@pytest.mark.parametrize("shape", [1, 2, 4])
def test_replacements_settle_as_in_renewal_theory(shape):
    """Their rate tends to one over the mean life, and their variance to Smith's straight line in time."""
    part = FailingPart("gear", True, 0, np.ones(1), shape=shape, scale_years=4)
    renewal = renewal_of(part, np.full(480, 1 / 4), replacement_hours=0)
    first, second, third = (4**power * math.gamma(1 + power / shape) for power in (1, 2, 3))
    variation = second / first**2 - 1
    variance = (
        40 * variation / first + 5 * second**2 / (4 * first**4) - 2 * third / (3 * first**3) - second / 2 / first**2
    )
    assert renewal.factor[-1] / 4 == pytest.approx(1 / first, rel=0.005)
    assert renewal.dispersion == pytest.approx(variance / (40 / first + (variation - 1) / 2), abs=0.025)


def test_faults_that_stop_a_turbine_never_overlap():
    results = by_formula(farm({"a": REMOTE | {"per_year": 100}, "b": REMOTE | {"per_year": 20, "lead_hours": 90}}))
    assert results["availability"] == pytest.approx(8760 / (8760 + 100 * 10 + 20 * 100))


@pytest.mark.parametrize("guess", [1.0, 0.93, 0.92, 0.5])
def test_the_loop_makes_up_for_any_first_guess(monkeypatch, guess):
    monkeypatch.setattr(loop, "guessed_running", lambda *_: guess)
    categories = {
        "boat": {"vessel": "ship", "repair_hours": 24, "per_year": 10},
        "remote": REMOTE | {"repair_hours": 100, "per_year": 8},
    }
    crews = {"working_hours": [0, 24], "dispatch": "continuous"}
    ample = {"turbines": 20, "distance_km": 0, "technicians": 60}
    found = by_formula(farm(categories, farm=ample, crews=crews, vessels={"ship": SHIP | {"count": 1}}))
    assert found["availability"] == pytest.approx(1 / (1 + (10 * 24 + 8 * 100) / 8760), abs=0.002)


def test_a_partial_fault_takes_energy_and_no_availability():
    job = REMOTE | {"per_year": 2, "lead_hours": 990, "output_lost": 0.3, "keeps_running": True}
    results = by_formula(farm({"derate": job}))
    assert results["availability"] == 1
    assert results["energy_availability"] == pytest.approx(1 - 0.3 * 2000 / (8760 + 2000))


def test_work_that_begins_at_once_overlaps_no_more_than_a_fault_does():
    """Such stops exclude each other, and taking them as independent would add a point of availability."""
    at_once = REMOTE | {"per_year": 50, "output_lost": 0}
    results = by_formula(farm({"a": at_once, "b": at_once, "c": at_once}))
    assert results["availability"] == pytest.approx(8760 / (8760 + 3 * 500), abs=0.001)


def test_storms_stop_turbines_as_they_would_one_by_one():
    """In each storm of 240 h the turbines stop at the rate of 1 in 438 h, and all restart in the calm of 490 h."""
    job = {"vessel": "ship", "repair_hours": 1e-3, "per_year": 20}
    results = by_formula(farm({"fix": job}, weather=weather(lambda hour: (hour - 100) % 730 < 240)))
    hours_down = 240 - 438 * -math.expm1(-240 / 438)
    assert 1 - results["availability"] == pytest.approx(hours_down / 730, rel=0.005)


def test_a_job_pays_for_its_trip_and_a_share_of_its_wait():
    ship = SHIP | {"mobilisation_cost": 5000, "mobilisation_days": 3, "delay_charge": 0.5, "positioning_hours": 2}
    job = {"vessel": "ship", "repair_hours": 8, "per_year": 0.001}
    results = by_formula(farm({"fix": job}, vessels={"ship": ship}, weather=weather(lambda hour: hour % 730 < 240)))
    wait = 250**2 / 2 / 730  # no trip of 10 h can begin in the storm, or just before it
    assert results["vessel_cost"] == pytest.approx(0.001 * (5000 + 100 * (10 + wait / 2)), rel=0.001)
    assert results["downtime_days"] == pytest.approx(0.001 * (72 + wait + 10) / 24, rel=0.001)


def test_a_new_farm_has_no_job_older_than_itself():
    scenario = farm(
        {"slow": REMOTE | {"per_year": 0.001, "lead_hours": 4370, "parts_cost": 1e6}}, economics={"years": 2}
    )
    years = sc.run(scenario).tables["By year"]
    assert list(1 - years["availability"]) == pytest.approx([0.001 * 3 / 8, 0.001 / 2], rel=0.002)
    assert list(years["O&M cost (GBP)"]) == pytest.approx([10_000, 20_000], rel=0.002)


def test_a_campaign_that_has_no_window_is_skipped_and_brings_failures():
    service = {"vessel": "ship", "repair_hours": 5, "scheduled": True, "per_year": 1, "season": "Jun", "skip_factor": 3}
    scenario = farm(
        {"service": service, "fault": REMOTE | {"per_year": 0.01, "parts_cost": 1e4}},
        weather=weather(lambda hour: (hour > 3000) & (hour < 5000)),
        economics={"years": 2},
    )
    costs = sc.run(scenario).tables["By year"]["O&M cost (GBP)"]
    assert list(costs) == pytest.approx([2000 * (181 + 3 * 184) / 365, 2000 * 3], rel=0.003)


@pytest.mark.parametrize(("warning_days", "hours_down"), [(40, 10), (20, 730)])
def test_a_warning_saves_the_wait_only_if_it_outlasts_it(warning_days, hours_down):
    gear = {"failure_rate": 0.01, "shares": {"fix": 1}, "detectability": 1, "warning_days": warning_days}
    vessels = {"ship": SHIP | {"mobilisation_days": 30}}
    scenario = farm({"fix": {"vessel": "ship", "repair_hours": 10}}, vessels=vessels, subsystems={"gear": gear})
    assert by_formula(scenario)["monitored_downtime_days"] == pytest.approx(0.01 * hours_down / 24, rel=0.01)


def test_the_tail_of_a_gamma_wait():
    wait, exact = GammaWait(mean=50, variance=300, least=20), stats.gamma(3, loc=20, scale=10)
    for hours in (5, 60):
        assert wait.chance_over(hours) == pytest.approx(exact.sf(hours))
        assert wait.hours_over(hours) == pytest.approx(exact.expect(lambda x, t=hours: x - t, lb=max(hours, 20)))


def ring_with_a_spur():
    ends = [("shore", "A"), ("A", "B"), ("B", "C"), ("C", "shore"), ("B", "D"), ("shore", "E")]
    return Network.of([Cable(ends=pair, km=1) for pair in ends], [], "array")


def test_cuts_agree_with_a_list_of_every_set_of_outages():
    network = ring_with_a_spur()
    chance_out = np.array([0.1, 0.2, 0.3, 0.15, 0.05, 0.25])
    expected = np.zeros(network.turbines)
    for is_out in map(np.array, itertools.product([False, True], repeat=6)):
        sound = [pair for pair, out in zip(network.ends, is_out, strict=True) if not out]
        reached = Network([], sound, network.names, network.turbines).reached(0)
        chance = np.where(is_out, chance_out, 1 - chance_out).prod()
        expected += chance * np.isin(np.arange(1, network.turbines + 1), list(reached))
    assert ArrayCuts(network).connected(chance_out[:, None], 0)[:, 0] == pytest.approx(expected, rel=1e-5)


def test_a_shared_wait_makes_a_ring_fail_more_often():
    """Two cables are out together with the chance rate^2 E W^2. A has one cable on one side and three on the other."""
    connected = ArrayCuts(ring_with_a_spur()).connected(np.full((6, 1), 1e-4), span_variance=2)
    assert 1 - connected[0, 0] == pytest.approx(3 * 1e-8 * (1 + 2), rel=0.002)


def plant(units, capacity, chance_out, span_variance=0.0):
    running = np.array([1 - chance_out])
    group = Group("plant", ("unit",) * units, np.zeros(units), np.ones(units), capacity)
    return carried_by(group, GroupState(running, running, np.zeros(1), None, None), span_variance)


def test_the_plant_that_carries_least_sets_the_share():
    expected = sum(
        stats.binom.pmf(one, 2, 0.9) * stats.binom.pmf(other, 3, 0.8) * min(1, 0.7 * one, 0.4 * other)
        for one in range(3)
        for other in range(4)
    )
    assert least_of([plant(2, 0.7, 0.1), plant(3, 0.4, 0.2)]) == pytest.approx(expected)
    assert 1 - plant(2, 1, 1e-4, span_variance=2).mean == pytest.approx(3e-8, rel=0.001)


def test_quantiles_of_a_gamma_body():
    exact = stats.gamma(9, scale=2)
    no_jumps = Jumps(np.zeros(0), np.zeros(0), np.zeros((1, 0)))
    found = excess_quantiles(np.array([36.0]), np.array([2 * 9 * 2.0**3]), no_jumps)
    assert found[:, 0] == pytest.approx(exact.ppf([0.5, 0.9]) - 18, abs=0.01)


@pytest.mark.parametrize("count", [0.05, 1.5, 40])
def test_quantiles_of_a_poisson_number_of_exponential_jumps(count):
    numbers = np.arange(1, 200)

    def quantile(chance):
        def excess(x):
            return math.exp(-count) + stats.poisson.pmf(numbers, count) @ stats.gamma.cdf(x, numbers) - chance

        return brentq(excess, 0, 200) if excess(0) < 0 else 0.0

    found = excess_quantiles(np.zeros(1), np.zeros(1), Jumps(np.ones(1), np.ones(1), np.array([[count]])))
    assert found[:, 0] + count == pytest.approx([quantile(0.5), quantile(0.9)], abs=0.02 * math.sqrt(2 * count))


def test_the_spread_of_cost_is_that_of_a_poisson_count():
    job = REMOTE | {"repair_hours": 0.01, "per_year": 2, "parts_cost": 1000}
    results = by_formula(farm({"fix": job}, economics={"years": 10}))
    assert results["farm_om_cost_p90"] == pytest.approx(100 * stats.poisson.ppf(0.9, 400), abs=100)


def test_the_spread_of_energy_is_that_of_the_weathers_years():
    """One year of the weather has full power and one has none. A life of 20 years takes a half of each in each winter,
    so only its first and its last half-year differ."""
    one_windy_year = weather(wind=lambda hour: np.where(hour < 8760, 15.0, 0.0), years=2)
    results = by_formula(farm({"fix": REMOTE | {"per_year": 1e-6}}, weather=one_windy_year, economics={"years": 20}))
    full_day = 20 * 10 * 0.9 * 24
    std = full_day / 2 * math.sqrt(181**2 + 184**2 + 19 * 3**2) / 20
    assert results["farm_energy_mwh_p90"] == pytest.approx(full_day * 365 / 2 - stats.norm.ppf(0.9) * std, rel=1e-4)


def test_a_farm_with_wear_and_export_cables_agrees_with_the_simulator(record):
    lift = {"vessel": "ship", "repair_hours": 30, "parts_cost": 2e5, "renews": True}
    scenario = farm(
        {"lift": lift, "minor": {"vessel": "ship", "repair_hours": 5, "per_year": 3}},
        weather={"source": record},
        vessels={"ship": SHIP | {"mobilisation_days": 10}},
        economics={"years": 10, "capex": 5e8},
        plant={"export": {"units": 2, "unit_capacity": 0.6, "km": 50}},
        subsystems={
            "gear": {"weibull": {"shape": 3, "scale_years": 5}, "shares": {"lift": 1}},
            "cable": {"on": "export", "failures_per_km_day": 2e-5, "shares": {"lift": 1}},
        },
    )
    formula, simulated = by_formula(scenario), sc.run(scenario, method="simulation", histories=1000).results
    assert formula["availability"] == pytest.approx(simulated["availability"], abs=0.002)
    assert formula["farm_om_cost"] == pytest.approx(simulated["farm_om_cost"], rel=0.02)
    for name in ("availability", "farm_energy_mwh", "farm_om_cost", "lcoe"):
        gaps = [results[f"{name}_p90"] - results[f"{name}_p50"] for results in (formula, simulated)]
        assert gaps[0] == pytest.approx(gaps[1], rel=0.2), name


def test_doubts_are_added_and_warned_of_with_their_size_and_direction():
    doubts = [Doubt("the crane is busy", availability=0.008, cost=-4), Doubt("the tug is late", availability=0.007)]
    assert not list(accuracy_warnings(doubts[1:], om_cost=100))
    assert "0.8 points too high" in str(*accuracy_warnings(doubts[:1], om_cost=200))
    of_availability, of_cost = map(str, accuracy_warnings(doubts, om_cost=50))
    assert "1.5 points too high, because the crane is busy, and the tug is late" in of_availability
    assert "8% too low, because the crane is busy." in of_cost and "method='simulation'" in of_cost


def test_a_comparison_solves_each_farm_once(monkeypatch):
    closed = []
    close = loop.Loop.close
    monkeypatch.setattr(loop.Loop, "close", lambda self: closed.append(close(self)))
    sc.compare([farm({"fix": REMOTE | {"per_year": rate}}) for rate in (1, 2)])
    assert len(closed) == 2
