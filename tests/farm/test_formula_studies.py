"""Checks, sweeps and sensitivities on the formula of a farm."""

from types import SimpleNamespace

import numpy as np
import pytest

import stormcalm as sc
from stormcalm.analytic.farm.life.service import UnfollowedRuleError
from stormcalm.montecarlo.estimate import Estimate
from stormcalm.studies.check import compared
from stormcalm.studies.farm.life import formula
from stormcalm.studies.farm.tolerances import tolerances_of

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")


@pytest.fixture(scope="module")
def life():
    return sc.load_scenario("reference-farm").replace({"economics": {"years": 3}})


def agrees(results, name, simulated):
    solution = SimpleNamespace(results=results, tolerances=tolerances_of(results))
    return compared(solution, {name: Estimate(simulated, 1e-4 * abs(simulated), 1000)})[name]["agrees"]


@pytest.mark.parametrize(
    ("results", "name", "near", "far"),
    [
        ({"availability": 0.99}, "availability", 0.9893, 0.984),  # under a point, but a loss 38% low
        ({"availability": 0.99, "downtime_days": 3.65}, "downtime_days", 3.9, 5.9),
        ({"availability": 0.75}, "availability", 0.743, 0.732),  # under a tenth of the loss, but 1.8 points
        ({"availability": 0.75, "downtime_days": 91.0}, "downtime_days", 94.0, 97.6),
        ({"availability": 0.95, "availability_p90": 0.94}, "availability_p90", 0.936, 0.93),
        ({"availability": 0.95, "farm_om_cost_p90": 100.0}, "farm_om_cost_p90", 104.0, 107.0),
        (
            {"availability": 0.95, "charters_per_year": {"often": 5.0, "seldom": 0.2}},
            "charters_per_year.seldom",
            0.21,
            0.3,
        ),
    ],
)
def test_a_check_allows_a_share_of_what_it_tests(results, name, near, far):
    assert agrees(results, name, near)
    assert not agrees(results, name, far)


def test_the_benefit_of_monitoring_is_judged_by_what_monitoring_saves():
    results = {"availability": 0.95, "monitored_availability": 0.96, "total_cost": 500_000.0}
    results |= {"monitored_monitoring_cost": 9000.0, "monitoring_benefit": 1000.0}
    assert agrees(results, "monitoring_benefit", 200.0)
    assert not agrees(results, "monitoring_benefit", 3000.0)


def test_a_check_covers_percentiles_and_monitoring():
    plain = sc.load_scenario("farm-t-point01")
    assert sc.run(plain, check=True, histories=5000, rng=0).check["monitoring_benefit"]["agrees"]
    with_a_life = plain.replace({"economics": {"years": 3}})
    check = sc.run(with_a_life, check=True, histories=200, rng=0).check
    for name in ("availability_p50", "availability_p90", "monitored_farm_om_cost_p90", "monitoring_benefit"):
        assert check[name]["stderr"] > 0
        assert check[name]["agrees"]


def test_a_vessel_by_the_job_that_almost_never_comes_in_time_leaves_the_spread_alone(life):
    spot = {"hs": 2, "speed_knots": 12, "day_rate": 10_000, "hire_by_job": True, "mobilisation_days": 200}
    with_spot = life.replace({"vessels": life.vessels | {"spot": spot}, "categories.reset.vessel": ["spot", "ctv"]})
    usual, found = (sc.run(farm, method="formula").results for farm in (life, with_spot))
    spreads = [results["availability_p50"] - results["availability_p90"] for results in (usual, found)]
    assert spreads[1] == pytest.approx(spreads[0], rel=0.2)


@pytest.mark.parametrize("trigger", [{"charter_threshold": 3}, {"charter_threshold": None, "charter_when_down": 0.2}])
def test_the_simulator_answers_if_an_export_cable_sways_the_order_of_its_charter(life, trigger):
    cable = {"on": "export", "failure_rate": 0.2, "shares": {"replacement": 1}}
    changes = {f"vessels.hlv.{key}": value for key, value in trigger.items()}
    farm = life.replace(changes | {"plant": {"export": {"units": 1}}, "subsystems": {"cable": cable}})
    result = sc.run(farm, histories=20)
    assert result.stderr
    assert any(f"vessels.hlv.{list(trigger)[-1]}" in note for note in result.notes)


def test_the_wait_for_a_season_is_not_charged_for_in_the_spread_of_cost(life):
    ship = {"hs": 2.5, "speed_knots": 11, "day_rate": 150_000, "hire_by_job": True, "delay_charge": 0.5}
    farm = life.replace({"vessels.hlv": ship | {"season": "May-Aug"}, "farm.turbines": 20, "economics.years": 10})
    formula_results = sc.run(farm, method="formula").results
    simulated = sc.run(farm, method="simulation", histories=1000).results
    ours, theirs = (found["farm_om_cost_p90"] - found["farm_om_cost_p50"] for found in (formula_results, simulated))
    assert ours == pytest.approx(theirs, rel=0.25)


def test_a_loss_that_takes_no_time_leaves_availability_alone_throughout_a_sweep():
    table = sc.sweep("farm-t-point01", {"farm.wake_loss": [0, 0.1]})
    assert np.ptp(table["availability"].values) < 1e-12
    assert table["energy_mwh"].values[1] == pytest.approx(0.9 * table["energy_mwh"].values[0])


@pytest.mark.parametrize("method", [None, "formula"])
def test_and_throughout_a_comparison_and_a_sensitivity(method):
    plain = sc.load_scenario("farm-t-point01")
    waked = plain.replace({"farm.wake_loss": 0.1})
    assert np.ptp(sc.compare([plain, waked], method=method)["availability"].values) < 1e-12
    assert np.ptp(sc.sensitivity(waked, "farm.wake_loss", [-1, 1], method=method)["availability"].values) < 1e-12


def test_added_downtimes_keep_their_formula_in_a_comparison():
    added = sc.load_scenario("farm-t-point01").replace({"downtime": "additive"})
    table = sc.compare([added, "reference-farm"])
    assert table["availability"][0] == sc.run(added).results["availability"]


def test_a_sweep_is_simulated_throughout_if_the_formula_stops_within_it(life, monkeypatch):
    solve_life = formula.solve_life

    def stops_at_70_turbines(plan, hours):
        if plan.turbines == 70:
            raise UnfollowedRuleError("a made-up rule")
        return solve_life(plan, hours)

    monkeypatch.setattr(formula, "solve_life", stops_at_70_turbines)
    table = sc.sweep(life, {"farm.turbines": [60, 70, 80]}, histories=20)
    assert table.attrs["method"] == "simulation of 20 lives of 3 years, with seed 0"


@pytest.mark.parametrize(
    ("path", "low", "high"),
    [
        ("failure_factor", 0.8, 1.2),
        ("categories.replacement.repair_hours", 40, 64),
        ("categories.replacement.lead_hours", 100, 400),
        ("vessels.hlv.mobilisation_days", 51, 69),
        ("vessels.hlv.charter_days", 24, 36),
    ],
)
def test_a_sweep_by_formula_is_smooth(life, path, low, high):
    """Noise or a step would make neighbouring slopes differ by as much as the slope itself."""
    table = sc.sweep(life, {path: np.linspace(low, high, 7)}, method="formula")
    for name in ("availability", "availability_p90", "farm_om_cost", "farm_om_cost_p90"):
        slopes = np.diff(table[name].values)
        assert np.abs(np.diff(slopes)).max() < 0.3 * np.abs(slopes).max(), name


@pytest.mark.parametrize("path", ["failure_factor", "categories.replacement.repair_hours"])
def test_a_sensitivity_by_formula_has_the_same_slope_for_small_changes_as_for_tiny_ones(life, path):
    table = sc.sensitivity(life, path, [1e-3, 2e-2], method="formula")
    for name in ("availability", "availability_p90", "farm_om_cost"):
        slopes = (table[name] - table[name].sel(change=0)).drop_sel(change=0) / table["change"]
        np.testing.assert_allclose(slopes.isel(change=0), slopes.isel(change=1), rtol=0.1)
