import itertools

import numpy as np
import pytest

import stormcalm as sc


def network(links, **more):
    cables = [{"ends": (a, b), "km": km} for a, b, km in links]
    return sc.CableScenario(**{"cables": cables, "failures_per_km_day": 1e-3, "turbine_mwh_per_year": 1e4} | more)


def lost(scenario):
    return sc.run(scenario).results["energy_lost_fraction"]


def by_every_state(links, exposure):
    turbines, total = {end for link in links for end in link[:2]} - {"shore"}, 0
    for up in itertools.product((False, True), repeat=len(links)):
        live = {"shore"}
        for _ in links:
            live |= {end for link in itertools.compress(links, up) if live & set(link[:2]) for end in link[:2]}
        working = np.exp(-exposure * np.array([km for *_, km in links]))
        total += np.where(up, working, 1 - working).prod() * len(turbines - live)
    return total / len(turbines)


def test_the_string_is_just_under_its_first_order_loss():
    # 64 turbine-links in all; a fault waits 75 days on 150 days of the year.
    first_order = 3e-5 * 0.75 * 64 / 16 * (150**2 / 2 / 365 + 1)
    assert 0.99 * first_order < lost("cable-string") < first_order


def test_the_ring_allows_for_faults_that_wait_out_the_same_season():
    pairs = sum(left * (16 - left) for left in range(1, 16)) / 16
    mean_square_days = (151**3 - 1) / 3 / 365 + 215 / 365
    second_order = (3e-5 * 0.75) ** 2 * pairs * mean_square_days
    assert 0.97 * second_order < lost("cable-ring") < second_order


@pytest.mark.parametrize("seed", range(8))
def test_any_network_matches_a_list_of_every_state(seed):
    rng, names = np.random.default_rng(seed), ["shore", *"abcd"]
    pairs = [(rng.integers(i), i) for i in range(1, 5)] + [rng.choice(5, 2, replace=False) for _ in range(seed)]
    links = [(names[a], names[b], rng.uniform(0.5, 5)) for a, b in pairs]
    assert lost(network(links, repair_days=30)) == pytest.approx(by_every_state(links, 0.03), rel=1e-3)


def test_a_large_mesh_lies_within_its_error_bound():
    links = [(f"{r},{c}", f"{r + dr},{c + dc}", 1) for r in range(4) for c in range(4) for dr, dc in ((0, 1), (1, 0))]
    with pytest.warns(sc.ResultWarning, match="too large to work out closely"):
        result = sc.run(network([("shore", "1,1", 0), *links], repair_days=25), check=True, histories=2000, rng=0)
    low, bound = result.results["energy_lost_fraction"], result.results["error_bound"]
    found = result.check["energy_lost_fraction"]
    assert bound > 0
    assert low - 3 * found["stderr"] < found["mean"] < low + bound + 3 * found["stderr"]


@pytest.mark.parametrize("case", ["cable-string", "cable-ring", "cable-cluster"])
def test_formula_agrees_with_a_simulation_that_resolves_it(case):
    found = sc.run(case, check=True, precision=0.02, rng=0).check["energy_lost_fraction"]
    assert abs(found["z"]) < 3
    assert found["stderr"] < 0.02 * found["mean"]


@pytest.mark.parametrize("source", ["record", "site", "seasonal_site"])
def test_repairs_can_follow_the_delay_model(source, request):
    weather = request.getfixturevalue(source)
    case = network([("shore", "a", 0.1)], window={"hs": 1.5, "hours": 24}, weather=weather, lead_days=2)
    result = sc.run(case, check=True, histories=20_000, rng=0)
    days = 3 + sc.expected_delay(weather, hs=1.5, hours=24) / 24
    assert result.results["energy_lost_fraction"] == pytest.approx(1e-4 * days, rel=0.003)
    assert result.check["energy_lost_fraction"]["agrees"]


def test_capital_cost_grades_each_cable_by_its_load():
    grades = [{"turbines": 1, "cost_per_km": 10}, {"turbines": 3, "cost_per_km": 30}]
    found = sc.run(network([("shore", "a", 2), ("a", "b", 1), ("a", "c", 1)], grades=grades)).results
    assert found["capital_cost"] == 2 * 30 + 10 + 10


def test_a_cable_beyond_the_largest_grade_brings_a_warning():
    with pytest.warns(sc.ResultWarning, match="carries 20 turbines, but is priced at the largest grade, for 16"):
        sc.run(sc.load_scenario("cable-ring").replace({"layout.per_row": 10}))


def test_a_second_link_to_shore_is_worth_its_discounted_saving_less_its_cost():
    layout = {"shape": "string", "rows": 1, "per_row": 1, "spacing_km": 1, "shore_km": 10, "shore_links": 2}
    more = {"price_per_mwh": 50, "switchgear_cost": 900, "economics": {"years": 2, "discount_rate": 0.1}}
    out = 1 - np.exp(-0.01)
    worth = (out - out**2) * 1e4 * 50 * (1 / 1.1 + 1 / 1.21) - 900
    assert sc.run(network([], layout=layout, **more)).results["redundancy_worth"] == pytest.approx(worth, rel=1e-3)


@pytest.mark.parametrize(("name", "key"), [("failure_rate", "failures_per_km_day"), ("closed_days", "closed_days")])
def test_redundancy_is_worth_nothing_at_break_even(name, key):
    ring = sc.load_scenario("cable-ring")
    even = sc.run(ring).results[f"break_even_{name}"]
    assert sc.run(ring.replace({key: even})).results["redundancy_worth"] == pytest.approx(0, abs=100)


def test_the_break_even_rate_follows_from_the_capital_costs_that_takoudis_prints():
    extra_capital = (2_570_000 + 3_110_000) / 2 - (2_029_500 + 2_441_250) / 2
    found = sc.run("cable-ring").results
    assert found["capital_cost"] - sc.run("cable-string").results["capital_cost"] == pytest.approx(extra_capital)
    # The string's first-order loss less the ring's second-order one, as in the first two tests.
    per_cable = 0.75 * found["break_even_failure_rate"]
    saved = per_cable * 4 * (150**2 / 2 / 365 + 1) - per_cable**2 * 42.5 * 151**3 / 3 / 365
    assert saved * 16 * 10280 * 20 * 84.4 == pytest.approx(extra_capital, rel=0.01)


def test_cables_can_come_from_a_file(tmp_path):
    (path := tmp_path / "cables.csv").write_text(
        "From;To;Length (m);Redundant\nShore;T1;1500;\nt1;T2;500;no\nT2;shore;900;x\n"
    )
    links = [("shore", "1", 1.5), ("1", "2", 0.5), ("2", "shore", 0.9)]
    found = sc.run(network([], cables=path)).results
    assert found["energy_lost_fraction"] == pytest.approx(by_every_state(links, 1e-3), rel=1e-3)
    assert "redundancy_worth" in found


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ([("shore", "a", 1), ("b", "c", 1)], "no path to shore from b, c"),
        ([("land", "a", 1)], "no cable reaches the shore"),
        ([("shore", "a", 1), ("a", "a", 1)], "two different places"),
    ],
)
def test_bad_networks_are_explained(links, message):
    with pytest.raises(sc.InputError, match=message):
        network(links)
