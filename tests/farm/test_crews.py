import numpy as np
import pandas as pd
import pytest

import stormcalm as sc
from stormcalm.fits.weather.days import longest_calms

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
FARM = sc.load_scenario("reference-farm")
CALM = pd.DataFrame({"hs": 0.5, "wind": 8.0}, pd.date_range("2001", periods=8760, freq="h"))
BOAT = {"hs": 1.5, "speed_knots": 10, "day_rate": 1000, "count": 1}


def farm(job, *, vessel=BOAT, turbines=50, technicians=100, **more):
    """In endless calm, an hour from port."""
    return sc.MaintenanceScenario(
        weather=CALM,
        turbine={"rated_mw": 5},
        farm={"turbines": turbines, "distance_km": 18.52, "technicians": technicians},
        prices={"energy_per_mwh": 50},
        vessels={"boat": vessel},
        **{"crews": {}, "categories": {"job": {"vessel": "boat"} | job}} | more,
    )


def both(scenario, name):
    result = sc.run(scenario, check=True, histories=100, rng=0)
    return result.results[name], result.check[name]["mean"]


@pytest.mark.parametrize(
    ("job", "hours"),
    [
        ({"repair_hours": 4}, 12 + 1 + 4),
        ({"repair_hours": 25}, 12 + 48 + 1 + 5),  # ten hours of work a day
        ({"repair_hours": 4, "lead_hours": 30}, 30 + 12 + 1 + 4),
    ],
)
def test_with_ample_crews_a_failure_waits_half_a_day_and_then_takes_whole_shifts(job, hours):
    days = 365 * 4 * hours / (8760 + 4 * hours)
    assert both(farm(job | {"per_year": 4}), "downtime_days") == pytest.approx((days, days), rel=0.015)


@pytest.mark.parametrize(
    ("limits", "jobs_a_day"),
    [
        ({"technicians": 5}, 2),
        ({"vessel": BOAT | {"count": 3, "capacity": 2}}, 3),
        ({"technicians": 2, "crews": {"jobs_per_shift": 2}}, 2),
    ],
)
def test_overloaded_crews_keep_as_many_turbines_running_as_they_can_mend(limits, jobs_a_day):
    scenario, share = farm({"repair_hours": 4, "per_year": 60}, **limits), 365 * jobs_a_day / (50 * 60)
    assert both(scenario, "availability") == pytest.approx((share, share), rel=0.015)
    with pytest.warns(sc.ResultWarning, match="crews or vessels are overloaded"):
        sc.run(scenario)


def test_service_that_does_not_fit_is_skipped_with_a_warning():
    scenario = farm({"repair_hours": 40, "per_year": 4, "scheduled": True}, technicians=2)
    with pytest.warns(sc.ResultWarning, match="are skipped"):
        found = sc.run(scenario).results
    assert found["technician_use"] == pytest.approx(1, abs=0.01)


@pytest.mark.xfail(reason="12% low, as the formula blurs the work left, so that 40 h take 4.5 visits of 10 h")
def test_a_swamped_team_does_one_service_in_every_four_shifts():
    scenario = farm({"repair_hours": 40, "per_year": 4, "scheduled": True}, technicians=2)
    assert sc.run(scenario).results["scheduled_done"] == pytest.approx(365 / 4 / 200, rel=0.01)


def test_priority_decides_who_waits():
    jobs = {name: {"vessel": "boat", "repair_hours": 4, "per_year": 7} for name in "ab"}
    waiting = [
        sc.run(farm({}, technicians=4, categories=jobs).replace(change)).tables["By category"]["jobs waiting"]
        for change in ({}, {"categories.b.priority": 0})
    ]
    assert waiting[0]["b"] > 2 * waiting[0]["a"]
    assert waiting[1]["a"] == pytest.approx(waiting[0]["b"])


def test_one_charter_serves_every_job_that_waits():
    ship = BOAT | {"charter_days": 20, "mobilisation_days": 40, "mobilisation_cost": 5000, "charter_threshold": 2}
    result = sc.run(farm({"repair_hours": 1, "per_year": 0.01}, vessel=ship, turbines=1000), check=True, rng=0)
    # Ten failures a year. Those of the charter's last day wait on, and the order waits for the next dispatch.
    cycle = 2 * 36.5 + 40 + 20 - 1 + 0.5
    waiting = (36.5 + 2 * 40.5 + 40.5**2 / 2 / 36.5 + 19 / 2 / 36.5) / cycle
    for name, by_hand in (("charters_per_year.boat", 365 / cycle), ("vessel_cost", 25 * 365 / cycle)):
        assert result.check[name]["mean"] == pytest.approx(by_hand, rel=0.015)
    assert result.results["charters_per_year"]["boat"] == pytest.approx(365 / cycle, rel=0.015)
    assert result.results["backlog"] == pytest.approx(waiting, rel=0.015)


def test_a_charter_that_never_has_its_weather_stops_the_farm():
    ship = BOAT | {"hs": 0.1, "charter_days": 30, "mobilisation_days": 60}
    result = sc.run(farm({"repair_hours": 4, "per_year": 0.08}, vessel=ship))
    assert any("No job of category job is ever finished" in note for note in result.notes)
    # Each turbine runs until its first fault, and the third to the twelfth year are counted.
    running = (np.exp(-0.08 * 2) - np.exp(-0.08 * 12)) / 0.8
    is_close = result.results["availability"] == pytest.approx(running, abs=0.01)
    assert is_close or any("points too high, because" in note for note in result.notes)


def test_long_jobs_that_hold_every_team_bring_a_warning():
    changes = {"crews.jobs_per_shift": 1, "farm.technicians": 30, "vessels.*.count": 2}
    with pytest.warns(sc.ModelWarning, match="points too high"):
        sc.run(sc.load_scenario("farm-n-crew-boats").replace(changes))


def test_weather_that_never_lets_a_boat_out_is_a_warning_and_no_failure(site):
    for weather in (CALM, site):
        scenario = farm({"repair_hours": 4, "per_year": 4}, vessel=BOAT | {"hs": 0.01}).replace({"weather": weather})
        with pytest.warns(sc.ResultWarning, match="overloaded"):
            assert sc.run(scenario).results["availability"] < 0.01


def test_winters_backlog_clears_in_spring(record):
    months = sc.run(FARM.replace({"weather": record})).tables["By month"]
    assert months["turbines awaiting repair"]["Jan"] > 2 * months["turbines awaiting repair"]["Jul"]
    assert months["scheduled jobs waiting"]["Mar"] > 2 * months["scheduled jobs waiting"]["Sep"]


@pytest.mark.parametrize("source", ["record", "site", "seasonal_site"])
@pytest.mark.parametrize(("technicians", "points"), [(30, 0.01), (10, 0.03)])
def test_formula_agrees_with_the_simulator(source, technicians, points, request):
    scenario = FARM.replace({"weather": request.getfixturevalue(source), "farm.technicians": technicians})
    result = sc.run(scenario, check=True, histories=100, rng=0)
    for name, allowed in (("availability", points), ("om_cost", 0.05 * result.results["om_cost"])):
        assert abs(result.results[name] - result.check[name]["mean"]) < allowed + 3 * result.check[name]["stderr"]


def test_the_reference_farm_has_the_gross_energy_of_table_45():
    assert sc.run(FARM).results["gross_energy_mwh"] == pytest.approx(11860.8 + 1389.4, rel=0.005)


def test_monitoring_and_two_fleets_agree_with_the_simulator(record):
    scenario = sc.load_scenario("farm-n-helicopter")
    keys = {name: {"count": 2, "capacity": 12, "mobilisation_cost": 0} for name in ("crew_boat", "helicopter")}
    hired = {category.vessel for category in scenario.categories.values()} - set(keys)
    keys |= {name: {"charter_days": 45, "mobilisation_days": 20, "count": 3} for name in hired}
    changes = {f"vessels.{name}.{key}": value for name, own in keys.items() for key, value in own.items()}
    scenario = scenario.replace(changes | {"crews": {}, "weather": record, "farm.technicians": 40, "farm.turbines": 40})
    result = sc.run(scenario, check=True, histories=100, rng=0)
    assert [name for name, found in result.check.items() if not found["agrees"]] == []
    assert result.results["monitored_availability"] > result.results["availability"]


@pytest.mark.parametrize("seed", range(6))
def test_more_technicians_never_lower_availability(seed, site):
    rng = np.random.default_rng(seed)
    changes = {"weather": site, "farm.turbines": int(rng.integers(5, 150)), "failure_factor": rng.uniform(0.3, 3)}
    found = sc.sweep(FARM.replace(changes), {"farm.technicians": [3, 8, 20, 36]})["availability"].to_numpy()
    assert 0 < found[0] <= found[-1] < 1
    # They also do more service, which stops turbines for up to 60 hours a year.
    assert (np.diff(found) > -60 / 8760).all()


def test_results_do_not_depend_on_the_number_of_workers():
    scenario = farm({"repair_hours": 4, "per_year": 4}, technicians=4)
    one, two = (sc.run(scenario, check=True, histories=300, workers=n, rng=5).check for n in (1, 2))
    assert one == two


def test_the_cheapest_fleet_lies_between_too_few_and_too_many(cli):
    out = cli("sweep reference-farm --vary farm.technicians=6,24,60 --vary vessels.ctv.count=1,2,6 --plot f.png").out
    assert "farm.technicians = 24, vessels.ctv.count = 2" in out


def test_longest_calm_in_a_shift():
    workable = np.random.default_rng(0).random(24 * 50) < 0.7
    shifts = ("".join(".x"[hour] for hour in day[7:19].tolist()) for day in workable.reshape(-1, 24))
    assert longest_calms(workable, (7, 19)).tolist() == [max(map(len, shift.split("."))) for shift in shifts]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"crews": None}, r"vessels.ctv.count counts only where crews are limited. Add a \[crews\]"),
        ({"vessels.ctv.count": None}, "give its count if it stays all year"),
        ({"vessels.ctv.mobilisation_days": 5}, "is for chartered vessels"),
        ({"vessels.ctv.capacity": 2}, "under the 3 people that medium_repair needs"),
        ({"farm.technicians": 2}, "farm.technicians is under"),
        ({"crews.working_hours": (7, 7)}, "a different end"),
        ({"farm.distance_km": 190}, "less 10.3 h of sailing"),
        ({"downtime": "additive"}, "cannot be added up"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(sc.InputError, match=message):
        FARM.replace(changes)
