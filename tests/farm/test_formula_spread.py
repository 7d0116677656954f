"""The spread that stops of plant add to a farm's life, and its warnings. All weather is synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stormcalm as sc
from stormcalm.analytic.farm.life.spread.quantiles import Jumps, excess_quantiles
from stormcalm.analytic.farm.life.spread.service_dates import PHASES, losses_by_phase
from stormcalm.analytic.farm.life.spread.stop_lengths import Calms
from stormcalm.fits.farm.plan.fleets import Shift

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
BOAT = {"hs": 2, "speed_knots": 20, "day_rate": 2000, "count": 1}
INSPECTION = {"vessel": "boat", "repair_hours": 30, "per_year": 1, "scheduled": True, "stays_stopped": True}


def farm(is_stormy, weather_years, **changes):
    hours = np.arange(8760 * weather_years)
    columns = {"hs": np.where(is_stormy(hours), 3.0, 1.0), "wind": 15.0}
    keys = {
        "weather": {"source": pd.DataFrame(columns, pd.date_range("2001", periods=hours.size, freq="h"))},
        "turbine": {"rated_mw": 10},
        "farm": {"turbines": 20, "distance_km": 0, "technicians": 12},
        "prices": {"energy_per_mwh": 80},
        "crews": {},
        "vessels": {"boat": BOAT},
        "plant": {"substation": {"units": 1}},
        "economics": {"years": 10},
    }
    return sc.MaintenanceScenario(**keys | changes)


def gaps(scenario):
    both = sc.run(scenario, method="formula"), sc.run(scenario, method="simulation", histories=1000)
    return [run.results["availability_p50"] - run.results["availability_p90"] for run in both]


def test_a_stop_is_long_if_a_storm_falls_within_it():
    """Calms of 600 h and storms of 130 h take turns. Jobs of 60 h meet a storm if they arise in a calm's last 60 h."""
    calms = Calms(np.arange(8760 * 20) % 730 < 600, (Shift(0, 24),), travel_hours=0)
    chance = 60 / 730
    exact = chance * (1 - chance) * 130**2 / (60 + chance * 130) ** 2
    assert calms.variation(60, np.ones(12)) == pytest.approx(exact, rel=0.02)


def test_travel_takes_its_part_of_each_calm():
    calms = Calms(np.ones(8760, dtype=bool), (Shift(7, 12),), travel_hours=2)
    assert calms.lengths(np.zeros(1), work_hours=25) == pytest.approx([2 * 24 + 5])


def test_a_life_keeps_the_dates_of_its_service():
    """A yearly job loses 9 if it falls due in the first half of the year, and 1 in the second."""
    losses = np.tile(np.repeat([9.0, 1.0], 6), 3)[:, None] / 12
    by_phase = losses_by_phase(np.full(36, 1 / 12), np.zeros((36, 3)), losses)
    assert by_phase[..., 0] == pytest.approx(np.tile(np.repeat([9.0, 1.0], PHASES // 2)[:, None], 3))


def test_quantiles_with_a_term_of_a_few_values():
    no_jumps = Jumps(np.zeros(0), np.zeros(0), np.zeros((1, 0)))
    shifts = np.array([-2.0, -2.0, -2.0, 6.0])
    found = excess_quantiles(np.ones(1), np.zeros(1), no_jumps, shifts[None, :, None])
    assert stats.norm.cdf(found - shifts).mean(axis=1) == pytest.approx([0.5, 0.9], abs=0.003)


def test_the_open_date_of_an_inspection_spreads_lives_as_in_the_simulator():
    """From October to February only one day in five is calm."""
    scenario = farm(
        lambda hour: ((hour + 92 * 24) % 8760 < 151 * 24) & (hour // 24 % 5 > 0),
        weather_years=1,
        categories={"inspection": INSPECTION | {"on": "substation"}},
    )
    formula, simulated = gaps(scenario)
    assert formula == pytest.approx(simulated, rel=0.2)


def test_storms_in_a_campaign_on_plant_spread_lives_as_in_the_simulator():
    """A storm begins on 2 January, and lasts three days longer in each year of the weather."""
    scenario = farm(
        lambda hour: (hour % 8760 >= 24) & (hour % 8760 < 24 + 72 * (hour // 8760)),
        weather_years=4,
        categories={"inspection": INSPECTION | {"on": "substation", "season": "Jan-Jun"}},
    )
    formula, simulated = gaps(scenario)
    assert formula == pytest.approx(simulated, rel=0.2)


@pytest.mark.parametrize(("years", "warns"), [(1, True), (25, False)])
def test_a_cost_that_comes_in_a_few_whole_charters_is_warned_of(years, warns):
    ship = {"hs": 2, "speed_knots": 10, "day_rate": 1e5, "charter_days": 30, "mobilisation_days": 10}
    lift = {"vessel": "ship", "repair_hours": 30, "per_year": 0.1, "parts_cost": 1e5}
    scenario = farm(
        lambda hour: hour < 0, 1, vessels={"ship": ship}, categories={"lift": lift}, economics={"years": years}
    )
    found = [str(warning) for warning in sc.run(scenario, method="formula").warnings]
    assert any("P50 and P90 of O&M cost" in warning for warning in found) is warns
