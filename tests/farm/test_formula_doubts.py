"""The formula of a life says when it is out of its depth, and by about how much."""

import re

import numpy as np
import pytest
from scipy.stats import poisson

import stormcalm as sc
from stormcalm.analytic.farm.life.residents.starving import chance_of_at_most

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
FARM = sc.load_scenario("reference-farm").replace(
    {"economics": {"years": 5}, "farm.turbines": 40, "farm.technicians": 12}
)


def medium_repair(**keys):
    return {f"categories.medium_repair.{key}": value for key, value in keys.items()}


def accuracy_warnings(result):
    return " ".join(str(warning) for warning in result.warnings if str(warning).startswith("The formula's"))


def test_the_chance_of_room_is_that_of_counting_every_mix_of_teams():
    pairs, larger = np.meshgrid(np.arange(10), np.arange(10))
    chances = poisson.pmf(pairs, 1.2) * poisson.pmf(larger, 0.7)
    found = chance_of_at_most(7.5, np.array([2, 3.5]), np.array([[1.2, 0.7], [0, 0]]))
    assert found == pytest.approx([chances[2 * pairs + 3.5 * larger <= 7.5].sum(), 1])


@pytest.mark.parametrize("limit", [{}, {"farm.technicians": 40, "vessels.ctv.count": 1}], ids=["technicians", "seats"])
def test_a_large_team_that_small_ones_starve_is_left_to_the_simulator(limit):
    result = sc.run(FARM.replace(medium_repair(people=11, priority=3) | limit), histories=20)
    assert result.method.startswith("simulation") and "categories.medium_repair.people" in str(result.notes)
    assert result.results["availability"] < 0.8


def test_a_large_team_that_often_finds_its_places_is_answered_without_a_warning():
    farm = FARM.replace(medium_repair(people=7, priority=3) | {"farm.turbines": 10})
    result = sc.run(farm, method="formula")
    simulated = sc.run(farm, method="simulation", histories=100, rng=0)
    assert not accuracy_warnings(result)
    assert result.results["availability"] == pytest.approx(simulated.results["availability"], abs=0.01)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (medium_repair(people=8, priority=3), "the large team of category medium_repair"),
        (medium_repair(repair_hours=200, priority=0, per_year=0.3), "long repairs can hold all the teams on ctv"),
    ],
    ids=["large team", "long repairs"],
)
def test_a_warning_gives_the_reason_and_the_error_within_a_factor_of_three(changes, reason):
    farm = FARM.replace(changes)
    result = sc.run(farm, method="formula")
    simulated = sc.run(farm, method="simulation", histories=60, rng=0)
    points = 100 * (result.results["availability"] - simulated.results["availability"])
    warned = accuracy_warnings(result)
    assert reason in warned
    assert points / 3 < float(re.search(r"about ([\d.]+) points", warned)[1]) < 3 * points


def test_outages_of_plant_that_can_order_a_charter_bring_a_warning():
    on_plant = {"on": "transformer", "failure_rate": 0.3, "shares": {"medium_repair": 1}}
    plant = {"plant": {"transformer": {"units": 2, "unit_capacity": 0.5}}, "subsystems": {"transformer": on_plant}}
    trigger = {"vessels.hlv.charter_when_down": 0.1, "vessels.hlv.charter_threshold": None}
    assert "outages of plant can order hlv" in accuracy_warnings(sc.run(FARM.replace(plant | trigger)))


def test_a_yearly_charter_that_leaves_jobs_behind_brings_a_warning():
    yearly = {"vessels.hlv.charter_dates": ["06-01"], "vessels.hlv.charter_threshold": None, "economics.years": 10}
    too_short, ample = (sc.run(FARM.replace(yearly | {"vessels.hlv.charter_days": days})) for days in (5, 40))
    assert "jobs of category replacement wait long for their vessel" in accuracy_warnings(too_short)
    assert not accuracy_warnings(ample)


def test_a_crew_that_makes_only_one_large_team_is_warned_of():
    """Four technicians are one team of three, which leaves no room for a team of two."""
    crew = {"farm.technicians": 4, "farm.turbines": 12, "crews.dispatch": "continuous"}
    jobs = {"categories.minor_repair.people": 3, "categories.reset.priority": 4, "categories.service.priority": 3}
    farm = FARM.replace(crew | jobs)
    result = sc.run(farm, method="formula")
    simulated = sc.run(farm, method="simulation", histories=20, rng=0)
    assert abs(result.results["availability"] - simulated.results["availability"]) > 0.01
    assert "wait for a team" in accuracy_warnings(result)
