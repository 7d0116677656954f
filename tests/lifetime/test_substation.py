import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import binom, poisson, weibull_min

import stormcalm as sc

CASE = sc.load_scenario("substation")
YEAR = 8760
LIFE = 25 * YEAR


def substation(part, **more):
    return sc.SubstationScenario(capacity_mw=100, capacity_factor=0.4, components={"part": part}, **more)


def test_the_thesis_inputs_give_a_loss_that_adds_up_by_hand():
    # Longer of vessel and spare, wait and repair, for each of three components; and 32 h of service a year.
    hours = (408 + 4382 + 3890) + (1339 + 3890) + (664 + 4382 + 3890)
    by_hand = hours / 1_752_000 + 32 / 8760
    # Overlaps, and outages cut off by the end of the life, take a little off.
    assert 0.96 * by_hand < 1 - sc.run(CASE).results["availability"] < by_hand


def test_availability_falls_with_reliability():
    found = sc.sweep(CASE, {"mtbf_factor": [0.25, 0.5, 1, 2]})["availability"]
    assert (np.diff(found) > 0.005).all()


@pytest.mark.parametrize(
    ("units", "loss"),
    [
        ({}, lambda q: q),
        ({"units": 2}, lambda q: q),
        ({"units": 2, "unit_capacity": 1}, lambda q: q**2),
        ({"units": 3, "unit_capacity": 0.5}, lambda q: 0.5 * 3 * q**2 * (1 - q) + q**3),
    ],
)
def test_redundancy_follows_the_binomial(units, loss):
    found = sc.run(substation({"mtbf_hours": 9500, "repair_hours": 500} | units, economics={"years": 100})).results
    assert 1 - found["availability"] == pytest.approx(loss(0.05), rel=0.003)


def test_percentiles_of_a_fixed_repair_time_are_those_of_a_poisson_count():
    found = sc.run(substation({"mtbf_hours": 43_800, "repair_hours": 100})).results
    for name, level in (("availability_p50", 0.5), ("availability_p90", 0.9)):
        assert (1 - found[name]) * 25 * 8760 == pytest.approx(100 * poisson(5).ppf(level), rel=0.01)


def test_energy_and_lcoe_by_hand():
    found = sc.run(CASE).results
    assert found["energy_mwh_p90"] == pytest.approx(50 * 0.25 * 8760 * found["availability_p90"])
    discount = 1.0878 ** -np.arange(1, 26)
    breaks_even = brentq(lambda price: (price * found["energy_mwh"] - 1e6) * discount.sum() - 24e6, 0, 1000)
    assert found["lcoe"] == pytest.approx(breaks_even)
    assert found["lcoe_p90"] > found["lcoe"] > found["lcoe_p50"]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"mtbf_factor": 0.05},
        {"mtbf_factor": 0.1, "components.Transformer.units": 2},
        {"mtbf_factor": 0.03, "components.*.units": 2, "components.*.unit_capacity": 1},
        {"mtbf_factor": 0.03, "components.*.units": 3, "components.*.unit_capacity": 0.4},
    ],
)
@pytest.mark.filterwarnings("ignore::stormcalm.ModelWarning")
def test_formula_agrees_with_simulation(changes):
    check = sc.run(CASE.replace(changes), check=True, histories=40_000, rng=2).check
    assert abs(check["availability"]["z"]) < 3
    assert all(found["agrees"] for found in check.values())


@pytest.mark.parametrize("source", ["record", "site", "seasonal_site"])
def test_waits_can_come_from_the_delay_model(source, request):
    weather = request.getfixturevalue(source)
    part = {"mtbf_hours": 20_000, "repair_hours": 48, "window": {"hs": 1.5, "hours": 48}}
    result = sc.run(substation(part, weather=weather), check=True, histories=20_000, rng=0)
    outage = sc.expected_delay(weather, hs=1.5, hours=48) + 48
    assert 1 - result.results["availability"] == pytest.approx(outage / (20_000 + outage), rel=0.005)
    assert all(found["agrees"] for found in result.check.values())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"components.Transformer.repair_hours.min": 9000}, "Transformer.repair_hours: min, mode and max must rise"),
        ({"components.Transformer.unit_capacity": 0.5}, "cannot carry the whole output"),
        ({"components.Transformer.window": {"hs": 2, "hours": 9}}, "needs weather"),
        ({"components.Transformer.mtbf_hours": 200}, "mtbf_hours"),
        ({"components.Transformer.weibull": {"shape": 2, "scale_years": 40}}, "mtbf_hours or weibull"),
        ({"components.Transformer.mtbf_hours": None}, "mtbf_hours or weibull"),
        ({"components.Transformer.beta_factor": 10}, "beta_factor"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(sc.InputError, match=message):
        CASE.replace(changes)


def checked(station, histories=20_000):
    """The results of a station, once its simulation has agreed with every one that it checks."""
    result = sc.run(station, check=True, histories=histories, rng=0)
    assert [name for name, found in result.check.items() if not found["agrees"]] == []
    return result.results


def test_short_trips_are_resolved_beside_a_rare_long_outage():
    parts = {
        "trip": {"mtbf_hours": 2 * YEAR, "repair_hours": 8},
        "transformer": {"mtbf_hours": 500 * YEAR, "repair_hours": 2 * YEAR},
    }
    found = sc.run(sc.SubstationScenario(capacity_mw=500, capacity_factor=0.45, components=parts)).results
    transformer_lasts = math.exp(-25 / 500)
    for name, level in (("availability_p50", 0.5), ("availability_p90", 0.9)):
        trips = poisson(12.5).ppf(level / transformer_lasts)
        assert (1 - found[name]) * LIFE == pytest.approx(8 * trips, rel=0.005)


def test_a_percentile_on_an_atom_is_service_and_one_partial_outage():
    part = {"mtbf_hours": 200 * YEAR, "repair_hours": 1000, "units": 2, "unit_capacity": 0.9}
    found = checked(substation(part, service={"per_year": 1, "hours": 10}))
    # No failure has the chance 0.78, and at most one 0.97.
    assert (1 - found["availability_p50"]) * LIFE == pytest.approx(250)
    assert (1 - found["availability_p90"]) * LIFE == pytest.approx(250 + 0.1 * 1000, rel=0.003)


def test_a_single_visit_keeps_its_triangular_shape():
    part = {"mtbf_hours": 1e12, "repair_hours": 1}
    found = sc.run(substation(part, service={"per_year": 1, "hours": [0, 0, 100]}, economics={"years": 1})).results
    assert (1 - found["availability_p50"]) * YEAR == pytest.approx(100 * (1 - math.sqrt(0.5)), rel=0.005)


def test_rounded_thirds_always_lose_what_they_lack():
    found = checked(substation({"mtbf_hours": 200 * YEAR, "repair_hours": 1200, "units": 3, "unit_capacity": 0.333}))
    assert 1 - found["availability"] == pytest.approx(0.001 + 0.999 * 1200 / (200 * YEAR), rel=0.003)
    assert 1 - found["availability_p50"] == pytest.approx(0.001)


def test_a_percentile_in_doubt_is_warned_of_with_a_size():
    crowded = CASE.replace({"mtbf_factor": 0.03, "components.*.units": 3, "components.*.unit_capacity": 0.4})
    with pytest.warns(sc.ModelWarning, match=r"may be off by about \d"):
        sc.run(crowded)


def test_repair_costs_follow_the_poisson_count_and_enter_the_lcoe():
    part = {"mtbf_hours": 5 * YEAR, "repair_hours": 1, "repair_cost": 1e6}
    found = checked(substation(part, economics={"capex": 1e7, "discount_rate": 0.08}))
    assert found["repair_cost"] == pytest.approx(5e6, rel=1e-3)
    assert [found["repair_cost_p50"], found["repair_cost_p90"]] == pytest.approx(1e6 * poisson(5).ppf([0.5, 0.9]))
    repayment = 1e7 / (1.08 ** -np.arange(1, 26)).sum()
    assert found["lcoe"] == pytest.approx((repayment + 2e5) / found["energy_mwh"], rel=1e-3)
    assert found["lcoe_p90"] == pytest.approx((repayment + 8e6 / 25) / found["energy_mwh_p90"], rel=1e-3)


def test_units_that_wear_out_fail_once_at_most_and_late():
    life = weibull_min(8, scale=28)
    part = {"weibull": {"shape": 8, "scale_years": 28}, "repair_hours": 100, "units": 4, "repair_cost": 1e6}
    found = checked(substation(part, economics={"discount_rate": 0.1}))
    failures = binom(4, life.cdf(25))
    assert (1 - found["availability"]) * LIFE == pytest.approx(25 * failures.mean(), rel=0.005)
    assert (1 - found["availability_p90"]) * LIFE == pytest.approx(25 * failures.ppf(0.9), rel=0.005)
    discount = 1.1 ** -np.arange(1, 26)
    yearly = 4e6 * np.diff(life.cdf(np.arange(26))) @ discount / discount.sum()
    assert found["lcoe"] * found["energy_mwh"] == pytest.approx(yearly, rel=0.002)


@pytest.mark.parametrize("shape", [0.7, 3])
def test_repair_renews_a_weibull_life(shape):
    part = {"weibull": {"shape": shape, "scale_years": 2}, "repair_hours": 1, "repair_cost": 1}
    mean, variance = weibull_min(shape, scale=2).stats()
    renewals = 25 / mean + (variance / mean**2 - 1) / 2  # the renewal function, long after the start
    assert checked(substation(part), 5000)["repair_cost"] == pytest.approx(renewals, rel=0.003)


def test_an_outage_that_outlasts_the_life_loses_the_weibull_distribution():
    part = {"weibull": {"shape": 2, "scale_years": 4}, "repair_hours": 5 * YEAR}
    found = checked(substation(part, economics={"years": 5}))
    life = weibull_min(2, scale=4)
    assert 1 - found["availability"] == pytest.approx(quad(life.cdf, 0, 5)[0] / 5, rel=0.002)
    assert found["availability_p90"] == pytest.approx(life.ppf(0.1) / 5, rel=0.002)


@pytest.mark.parametrize("beta", [0.1, 1])
def test_a_common_cause_stops_a_redundant_pair(beta):
    part = {"mtbf_hours": 50_000, "repair_hours": 500, "units": 2, "unit_capacity": 1, "repair_cost": 1}
    found = checked(substation(part | {"beta_factor": beta}))
    own, common = (share * 500 / (50_000 + share * 500) for share in (1 - beta, beta))
    assert 1 - found["availability"] == pytest.approx(1 - (1 - own**2) * (1 - common), rel=0.003)
    assert found["repair_cost"] == pytest.approx(2 * LIFE * (own + common) / 500, rel=0.003)


def test_ageing_common_causes_and_costs_combine_in_shared_weather(record):
    part = {"weibull": {"shape": 3, "scale_years": 6}, "repair_hours": [100, 400, 900], "repair_cost": 1e6}
    part |= {"units": 2, "unit_capacity": 0.7, "beta_factor": 0.1, "window": {"hs": 1.5, "hours": 48}}
    assert checked(substation(part, weather=record, economics={"years": 10}))["repair_cost"] > 0


def test_a_beta_factor_on_one_unit_is_named_as_idle():
    with pytest.warns(sc.InputWarning, match="only one unit"):
        sc.run(CASE.replace({"components.Transformer.beta_factor": 0.1}))


def test_a_long_tail_of_waits_does_not_blur_the_many_short_outages():
    checked(substation({"mtbf_hours": 3 * YEAR, "repair_hours": 10, "wait_hours": {"mean": 100, "std": 3000}}))


def test_failures_too_early_to_resolve_are_warned_of():
    part = {"weibull": {"shape": 0.3, "scale_years": 20}, "repair_hours": 20, "units": 2, "unit_capacity": 1}
    with pytest.warns(sc.ModelWarning, match="too low by up to"):
        sc.run(substation(part))
