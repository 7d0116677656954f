"""The fuzzy cost of a failure: a case worked by hand, and what must hold for any data."""

import itertools

import numpy as np
import pytest

import stormcalm as sc
from stormcalm.fits.lifetime.reliability import CostCurves

HOURS = np.append(0, np.geomspace(0.01, 1e4, 200))
UNIT_EXPONENTIAL = -np.log1p(-(np.arange(2000) + 0.5) / 2000)  # equally likely downtimes, over their mean
ROUNDING = 1 - 1e-12


def turbine(prices, downtimes=100, **failure_cost):
    rows = zip(prices, np.broadcast_to(downtimes, len(prices)), strict=True)
    parts = {
        f"part {number}": {"cost": float(price), "failure_rate": 0.1, "downtime_hours": float(hours)}
        for number, (price, hours) in enumerate(rows)
    }
    wind = {"shape": 2, "scale": 10}
    return sc.TurbineScenario(turbine={"rated_mw": 10}, wind=wind, components=parts, failure_cost=failure_cost)


def costs(scenario, hours=HOURS):
    curves = CostCurves.of(scenario)
    return np.array([np.interp(hours, curves.hours, curve) for curve in curves.costs])


def over_fixed(scenario):
    fixed = scenario.replace({"failure_cost": {"method": "fixed"}})
    return sc.run(scenario).results["failure_cost"] / sc.run(fixed).results["failure_cost"]


def rising_rules(rng):
    """Any levels, listed in any order, with any rules that never fall."""
    sizes = rng.integers(2, 7, 3)
    ranks = rng.integers(sizes[2], size=sizes[:2])
    ranks = np.sort(np.sort(ranks, axis=0), axis=1)
    settings = {"rules": [(str(row), str(column), str(rank)) for (row, column), rank in np.ndenumerate(ranks)]}
    for key, size in zip(("downtime_levels", "component_levels", "cost_levels"), sizes, strict=True):
        values = np.sort(10 ** rng.uniform(0, 3, size))
        settings[key] = {str(rank): values[rank] for rank in rng.permutation(size)}
    return settings | {"fixed_part": rng.choice([0, rng.random()]), "typical_downtime_hours": 10 ** rng.uniform(0, 3)}


@pytest.mark.parametrize("own_rules", [False, True])
def test_no_cost_falls_as_any_downtime_or_price_rises(own_rules):
    rng = np.random.default_rng(0)
    for _ in range(150):
        settings = rising_rules(rng) if own_rules else {}
        count = rng.integers(1, 7)
        prices, downtimes = 10 ** rng.uniform(3, 7, count), 10 ** rng.uniform(0, 3.5, count)
        scenario = turbine(prices, downtimes, **settings)
        before = costs(scenario)
        assert not scenario.failure_cost.falling_rules()
        assert (before[:, 1:] >= ROUNDING * before[:, :-1]).all()
        by_price = before[np.argsort(prices)]
        assert (by_price[1:] >= ROUNDING * by_price[:-1]).all()

        one_rises = np.where(np.arange(count) == rng.integers(count), 1 + 10 ** rng.uniform(-2, 1), 1)
        assert (costs(turbine(prices * one_rises, downtimes, **settings)) >= ROUNDING * before).all()
        assert (costs(turbine(prices, downtimes * one_rises, **settings)) >= ROUNDING * before).all()


def test_a_case_worked_by_hand():
    rules = [("short", "low", "a"), ("short", "high", "b"), ("long", "low", "b"), ("long", "high", "c")]
    scenario = turbine(
        [1000, 750, 250],
        rules=rules,
        downtime_levels={"short": 1, "long": 3},
        component_levels={"low": 1, "high": 2},
        cost_levels={"a": 1, "b": 4, "c": 6},
        typical_downtime_hours=20,
        fixed_part=0,
    )
    # The levels are 10 and 30 h, and 500 and 1,000. Costs of 0, 1 and 6 at 0, 10 and 30 h have this mean:
    typical = 20 * (0.1 * (1 - np.exp(-0.5)) + 0.25 * (np.exp(-0.5) - np.exp(-1.5)))
    # A short stop at the low price is lifted from 1 to 2, which is the same share of the price as 4 is of the high one.
    at_levels = np.array([[2, 4, 5, 6, 6], [1.5, 3, 4, 5, 5], [0.5, 1, 1.5, 2, 2]])
    assert costs(scenario, [5, 10, 20, 30, 900]) == pytest.approx(100 * at_levels / typical)


def test_typical_failures_cost_about_the_share():
    assert over_fixed(turbine([1e6], 104)) == pytest.approx(1, abs=0.05)
    assert over_fixed(turbine([1e6], 900, typical_downtime_hours=900)) == pytest.approx(1, abs=0.05)
    for cheap in (1e2, 5e4, 2e5, 6e5):
        assert 1 < costs(turbine([1e6, cheap]), 104 * UNIT_EXPONENTIAL)[1].mean() / (0.1 * cheap) < 1.3


def test_any_failure_costs_from_half_the_share_to_little_over_twice():
    prices = 10 ** np.random.default_rng(0).uniform(0, 8, 100)
    shares = costs(turbine(prices)) / prices[:, None]
    assert shares.min() == pytest.approx(0.05)
    # The rules give at most the highest level of cost over the mean level, which is found here by sampling.
    typical = np.interp(UNIT_EXPONENTIAL, np.array([0, 7.5, 22, 26, 52]) / 26.875, [0, 1, 18.5, 73.5, 334.5]).mean()
    assert shares.max() == pytest.approx(0.05 + 0.05 * 334.5 / typical, rel=1e-3)


def test_longer_mean_downtimes_cost_more():
    ratios = [over_fixed(turbine([1e6, 1e5], hours)) for hours in (3, 10, 30, 100, 300, 1000)]
    assert all(longer > shorter for shorter, longer in itertools.pairwise(ratios))
    assert ratios[-1] > 3 * ratios[0]


def test_the_unit_of_money_makes_no_difference():
    assert costs(turbine([2e6, 3e5, 5e3])) == pytest.approx(1000 * costs(turbine([2e3, 300, 5])))


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (("very long", "high"), "a very long downtime with a high component cost cheaper than a long downtime"),
        (("medium", "high"), "a medium downtime with a high component cost cheaper than a short downtime"),
    ],
)
def test_rules_that_fall_are_followed_with_a_warning(pair, message):
    rules = [(*rule[:2], "low") if rule[:2] == pair else rule for rule in turbine([1]).failure_cost.rules]
    scenario = turbine([1e6], rules=rules)
    with pytest.warns(sc.InputWarning, match=message):
        sc.run(scenario)
    assert np.diff(costs(scenario)).min() < 0


def test_rules_that_disagree_count_equally():
    pairs = [rule[:2] for rule in turbine([1]).failure_cost.rules]
    low, high = ([(*pair, level) for pair in pairs] for level in ("low", "high"))
    each = [costs(turbine([1e6, 1e5], rules=rules)) for rules in (low, high)]
    assert costs(turbine([1e6, 1e5], rules=low + high)) == pytest.approx(np.mean(each, axis=0))
