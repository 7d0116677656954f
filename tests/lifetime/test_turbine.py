import itertools

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm, weibull_min

import stormcalm as sc
from stormcalm.fits.lifetime.reliability import Choice
from stormcalm.fits.weather.arma import ArmaWind

CASE = sc.load_scenario("direct-drive-10mw")


def small(components, **more):
    return sc.TurbineScenario(
        turbine={"rated_mw": 5},
        wind={"shape": 2, "scale": 10},
        components=components,
        failure_cost={"method": "fixed", "share": 0.1},
        **more,
    )


@pytest.mark.parametrize(
    ("rates", "downtimes", "percent"),
    [
        ("CIRCE", "uncertain", 0.058),
        ("LWK", "uncertain", 0.266),
        ("Strath", "uncertain", 1.61),
        ("uncertain", "LWK", 0.525),
        ("uncertain", "CIRCE", 1.65),
        ("uncertain", "uncertain", 1.31),
    ],
)
def test_spread_of_availability_matches_an_enumeration_of_daos_table_2(rates, downtimes, percent):
    found = sc.run(CASE.replace({"failure_rates": rates, "downtimes": downtimes})).results
    assert 100 * found["availability_cv"] == pytest.approx(percent, rel=0.01)


def test_databases_near_the_mean_are_likelier():
    (part,) = small(
        {"a": {"cost": 1, "failure_rate": {"x": 1, "y": 2, "z": 6}, "downtime_hours": {"x": 9}}}
    ).components.values()
    # Mean 3 and range 5 give the weights 0.6, 0.8 and 0.4.
    assert Choice.of(part, "failure_rate").chances == pytest.approx(np.array([3, 4, 2]) / 9)


@pytest.mark.parametrize("seed", range(5))
def test_moments_match_a_list_of_every_selection(seed):
    rng = np.random.default_rng(seed)
    rates, hours, costs = rng.uniform(0.1, 5, (3, 2)), rng.uniform(10, 900, (3, 2)), rng.uniform(1e4, 1e6, 3)
    odds = rng.uniform(0.1, 0.9, (3, 2))
    parts = {
        str(i): {
            "cost": costs[i],
            "failure_rate": dict(zip("xy", rates[i], strict=True)),
            "downtime_hours": dict(zip("xy", hours[i], strict=True)),
            "failure_rate_chances": {"x": odds[i, 0], "y": 1 - odds[i, 0]},
            "downtime_hours_chances": {"x": odds[i, 1], "y": 1 - odds[i, 1]},
        }
        for i in range(3)
    }
    found = sc.run(small(parts, economics={"years": 10, "capex": 1e7, "opex_per_year": 1e5})).results
    rows, chances = [], []
    for picks in itertools.product((0, 1), repeat=6):
        picks = np.reshape(picks, (3, 2))
        rate, down = rates[range(3), picks[:, 0]], hours[range(3), picks[:, 1]]
        up = 8760 / (8760 + rate * down)
        cost = rate * up @ costs / 10
        rows.append([up.prod(), 10 * cost, (1.1e6 + cost) / (found["gross_energy_mwh"] * up.prod())])
        chances.append(np.where(picks, 1 - odds, odds).prod())
    for name, values in zip(("availability", "failure_cost", "lcoe"), np.transpose(rows), strict=True):
        mean = values @ chances
        assert found[name] == pytest.approx(mean, rel=1e-6)
        assert found[f"{name}_cv"] == pytest.approx(np.sqrt((values - mean) ** 2 @ chances) / mean, rel=1e-5)


def test_chance_within_a_lifetime_is_kept_apart_from_uncertain_data():
    found = sc.run(small({"a": {"cost": 10, "failure_rate": {"x": 2}, "downtime_hours": {"x": 20}}})).results
    # 50 failures with exponential downtimes: a compound Poisson sum.
    assert found["availability_lifetime_cv"] == pytest.approx(np.sqrt(50 * 2 * 20**2) / (25 * 8760), rel=0.01)
    assert found["failure_cost_lifetime_cv"] == pytest.approx(50**-0.5, rel=0.01)
    assert found["availability_cv"] == found["lcoe_cv"] == 0


def test_rules_can_be_replaced():
    dear = [(downtime, component, "very high") for downtime, component, _ in CASE.failure_cost.rules]
    costs = [sc.run(case).results["failure_cost"] for case in (CASE, CASE.replace({"failure_cost.rules": dear}))]
    assert costs[1] > 1.5 * costs[0]


def test_more_failures_never_cost_less():
    found = sc.sweep(CASE.replace({"failure_rates": "LWK"}), {"components.Pitch.failure_rate.LWK": [0, 0.1, 1, 10]})
    assert (np.diff(found["failure_cost"]) > 0).all()


def test_arma_fit_recovers_a_known_process():
    scores = lfilter([1, 0.3], [1, -1.2, 0.3], np.random.default_rng(0).standard_normal(200_000))
    fitted = ArmaWind.fit(weibull_min(2, scale=9).ppf(norm.cdf(scores / scores.std())))
    assert (*fitted.ar, *fitted.ma) == pytest.approx((1.2, -0.3, 0.3), abs=0.02)
    assert np.interp(0, fitted.scores, fitted.speeds) == pytest.approx(9 * np.log(2) ** 0.5, rel=0.02)


@pytest.mark.parametrize("on_record", [False, True])
def test_formula_agrees_with_simulation(on_record, record):
    case = CASE.replace({"wind": None, "weather": record}) if on_record else CASE
    check = sc.run(case, check=True, histories=30_000, rng=1).check
    assert {"availability", "availability_cv", "availability_lifetime_cv", "failure_cost", "lcoe"} <= set(check)
    assert max(abs(found["z"]) for found in check.values()) < 3


def test_the_simulation_stops_at_the_accuracy_asked_for():
    found = sc.run(CASE.replace({"accuracy": 5e-5}), check=True, rng=0).check["energy_availability"]
    assert 4e-5 < 1.96 * found["stderr"] / found["mean"] <= 5e-5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"components.Pitch.failure_rate_chances": {"CIRCE": 0.5, "LWK": 0.4}}, "add up to 0.9, not 1"),
        ({"components.Pitch.failure_rate_chances": {"CIRC": 1}}, "unknown database 'CIRC'"),
        ({"downtimes": "Strath"}, "unknown database 'Strath'"),
        ({"failure_cost.rules": [("short", "low", "low")]}, "No rule covers"),
        ({"wind": None}, "Give wind"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(sc.InputError, match=message):
        CASE.replace(changes)
