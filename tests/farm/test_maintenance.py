import numpy as np
import pandas as pd
import pytest
from brute_force import hourly
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import stormcalm as sc

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
WIND = sc.Weibull(2, scale=10)
SITE = sc.site_from_durations({1.5: (sc.Weibull(1, 40), sc.Weibull(1, 20))}, wind=WIND)
# The trip is 2 + 1 + 19 + 2 = 24 h, for which this site's delay is 31.993795 h.
DOWN = 10 + 31.993795 + 3 + 19


def simple(**changes):
    return sc.MaintenanceScenario(
        weather=SITE,
        turbine={"rated_mw": 5},
        farm={"turbines": 10, "distance_km": 37.04, "technicians": 5},
        prices={"energy_per_mwh": 50, "wage_per_hour": 30, "technician_per_year": 60_000},
        vessels={
            "boat": {
                "hs": 1.5,
                "speed_knots": 10,
                "positioning_hours": 1,
                "day_rate": 2400,
                "mobilisation_cost": 500,
                "delay_charge": 0.5,
            }
        },
        categories={
            "fix": {
                "vessel": "boat",
                "repair_hours": 19,
                "lead_hours": 10,
                "people": 3,
                "parts_cost": 1000,
                "per_year": 12,
            }
        },
    ).replace(changes)


def test_one_category_by_hand():
    result = sc.run(simple())
    found, availability = result.results, 1 / (1 + 12 * DOWN / 8760)
    jobs = 12 * availability
    assert found["availability"] == pytest.approx(availability)
    assert found["vessel_cost"] == pytest.approx(jobs * (500 + 100 * (24 + 31.993795 / 2)))
    assert (found["wage_cost"], found["component_cost"]) == pytest.approx((jobs * 3 * 24 * 30, jobs * 1000))
    assert found["om_cost"] == pytest.approx(found["maintenance_cost"] + 30_000)
    assert found["farm_total_cost"] == pytest.approx(10 * (found["om_cost"] + 50 * found["energy_lost_mwh"]))
    assert found["om_cost_per_mwh"] == pytest.approx(
        found["om_cost"] / (found["gross_energy_mwh"] - found["energy_lost_mwh"])
    )
    assert result.tables["By cause"]["downtime (h)"].tolist() == pytest.approx(jobs * np.array([10, 31.993795, 3, 19]))


@pytest.mark.parametrize(("is_scheduled", "paid_wait"), [(False, 0.6 * 31.993795), (True, 0)])
def test_wages_cover_a_share_of_the_wait_of_failures_alone(is_scheduled, paid_wait):
    changes = {"downtime": "additive", "prices.waiting_wage_share": 0.6, "categories.fix.scheduled": is_scheduled}
    result = sc.run(simple(**changes), check=True, histories=8000, rng=0)
    by_hand = 12 * 3 * 30 * (24 + paid_wait)
    assert result.results["wage_cost"] == pytest.approx(by_hand)
    assert result.check["wage_cost"]["mean"] == pytest.approx(by_hand, rel=0.02)


def test_added_downtimes_may_pass_the_year_and_ours_may_not():
    assert sc.run(simple(downtime="additive")).results["availability"] == pytest.approx(1 - 12 * DOWN / 8760)
    with pytest.warns(sc.ResultWarning, match="exceed the year"):
        added = sc.run(simple(downtime="additive", failure_factor=20)).results
    assert added["downtime_days"] == pytest.approx(240 * DOWN / 24)
    assert added["availability"] == 0 and added["energy_mwh"] == pytest.approx(0, abs=1e-6)
    assert sc.run(simple(failure_factor=20)).results["availability"] == pytest.approx(1 / (1 + 240 * DOWN / 8760))


def test_planned_service_stops_the_turbine_for_the_work_alone():
    assert sc.run(simple(**{"categories.fix.scheduled": True})).results["downtime_days"] == pytest.approx(12 * 19 / 24)


def test_no_window_means_no_availability():
    with pytest.warns(sc.ResultWarning, match="never has a window"):
        found = sc.run(simple(weather="farm-n", **{"vessels.boat.hs": 0.1})).results
    assert found["availability"] == pytest.approx(0, abs=1e-6) and not np.isnan(list(found.values())).any()


@pytest.mark.parametrize("curve", [None, [(3, 0), (8, 2), (13, 5), (25, 5)]])
def test_energy_by_quadrature(curve):
    def power(wind):
        return np.interp(wind, *np.transpose(curve)) if curve else 5 * min(wind / 12, 1) ** 3 * (wind > 4)

    def part(low, high):
        return integrate.quad(
            lambda u: power(u) * stats.weibull_min.pdf(u, 2, scale=10), low, high, points=[4, 8, 12, 13]
        )[0]

    result = sc.run(simple(**{"turbine.power_curve": curve}))
    threshold = 10 * np.sqrt(np.log(3))  # exceeded a third of the time, as storms are
    by_cause = result.tables["By cause"]
    lost = by_cause["energy lost (MWh)"] / by_cause["downtime (h)"]
    assert result.results["gross_energy_mwh"] == pytest.approx(8760 * part(0, 25), rel=1e-6)
    assert (lost["lead time"], lost["repair"]) == pytest.approx((part(0, 25), part(0, threshold) * 1.5), rel=1e-6)
    assert part(0, 25) < lost["weather"] < 3 * part(threshold, 25)


def test_a_record_weighs_by_its_own_power():
    # Storms of 10 h at full power, and windless calms of 30 h. The trip of 24 h is blocked for 34 h in 40.
    stormy = np.resize([0] * 30 + [1] * 10, 8760)
    record = pd.DataFrame({"hs": hourly(1 + 2 * stormy), "wind": hourly(20 * stormy)})
    result = sc.run(simple(weather=record, failure_factor=1e-4))
    by_cause, jobs = result.tables["By cause"], 12e-4
    assert result.results["gross_energy_mwh"] == pytest.approx(8760 * 5 / 4)
    assert by_cause["downtime (h)"]["weather"] / jobs == pytest.approx(34**2 / 80, rel=1e-3)
    assert by_cause["energy lost (MWh)"].values / jobs == pytest.approx(
        [12.5, 5 * (24 * 10 + 50) / 40, 0, 0], rel=1e-3, abs=1e-6
    )


def monitored(routes):
    categories = {
        name: {"vessel": "boat", "repair_hours": 5, "parts_share": 1, **route} for name, route in routes.items()
    }
    part = {
        "failure_rate": 2,
        "shares": dict.fromkeys(routes, 1 / len(routes)),
        "detectability": 0.4,
        "preempt": 0.2,
        "false_positive": 0.1,
    }
    table = sc.run(simple(categories=categories, subsystems={"gearbox": part}, downtime="additive")).tables[
        "By category, condition-based"
    ]
    each = 2 / len(routes)
    return (table["unscheduled"] / each).tolist(), ((table["jobs"] - table["unscheduled"]) / each).tolist()


def test_monitoring_follows_equations_73_to_82():
    routes = {
        name: {"preempted_to": lighter, "false_alarms_to": check}
        for name, lighter, check in zip("ABCDE", [*"BCDE", None], "DDEEE", strict=True)
    }
    unscheduled, scheduled = monitored(routes)
    assert unscheduled == pytest.approx([0.4, 0.4, 0.4, 0.4, 0.6])
    assert scheduled == pytest.approx([0.4, 0.6, 0.6, 0.6 + 0.2, 0.6 + 0.3])


def test_monitoring_follows_equations_38_to_43():
    alarms = {"false_alarms_to": "D"}
    unscheduled, scheduled = monitored({"A": {"preempted_to": "C", **alarms}, "C": alarms, "D": alarms})
    assert unscheduled == pytest.approx([0.4, 0.6, 0.6]) and scheduled == pytest.approx([0.4, 0.6, 0.4 + 0.3])


def test_the_benefit_of_monitoring_is_net_of_its_cost():
    free, dear = (
        sc.run(sc.load_scenario("farm-t-point01").replace({"prices.monitoring_per_year": p})) for p in (0, 4000)
    )
    assert free.results["monitoring_benefit"] - dear.results["monitoring_benefit"] == pytest.approx(4000)


def test_rates_and_costs_scale_with_the_turbine():
    part = {
        "failure_share": 1,
        "shares": {"fix": 1},
        "fixed_cost": 100,
        "cost": 1000,
        "cost_at_mw": 2.5,
        "cost_exponent": 2,
    }
    changes = {
        "categories.fix.per_year": 0,
        "categories.fix.parts_share": 1,
        "subsystems": {"all": part},
        "downtime": "additive",
    }
    result = sc.run(simple(**changes))
    jobs = result.tables["By subsystem"]["jobs"]["all"]
    assert jobs == pytest.approx(7.83, abs=0.01)  # Yu's figure for 5 MW
    assert result.results["component_cost"] == pytest.approx(jobs * (1000 + 100 + 4000))


@pytest.mark.parametrize(
    ("case", "gross", "availability", "with_monitoring"),
    [
        ("farm-t-point01", 553.4 + 8631.5, 95.1, 95.8),
        ("farm-t-point02", 580.3 + 9412.1, 95.2, 95.8),
        ("farm-t-point05", 540.2 + 8834.0, 95.3, 95.9),
        ("farm-t-point06", 537.0 + 8935.8, 95.3, 95.9),
        ("farm-n-crew-boats", 1421.2 + 24184.6, 96.3, 96.9),
        ("farm-n-helicopter", 1119.7 + 24486.1, 96.8, 97.3),
        ("farm-n-mother-ship", 840.6 + 24765.2, 97.2, 97.6),
    ],
)
def test_published_tables(case, gross, availability, with_monitoring):
    found = sc.run(case).results
    assert found["gross_energy_mwh"] == pytest.approx(gross, rel=0.005)
    assert 100 * np.array([found["availability"], found["monitored_availability"]]) == pytest.approx(
        [availability, with_monitoring], abs=1
    )


@pytest.mark.parametrize(("case", "saving"), [("farm-t-point01", 9.72), ("farm-n-crew-boats", 12.34)])
def test_monitoring_saves_the_published_share_of_wages(case, saving):
    found = sc.run(case).results
    assert 100 * (1 - found["monitored_wage_cost"] / found["wage_cost"]) == pytest.approx(saving, rel=0.1)


def test_breakdowns_add_up():
    result = sc.run("farm-n-helicopter")
    for by in ("subsystem", "category"):
        total = result.tables[f"By {by}, reactive"]["total (GBP)"].sum()
        assert total == pytest.approx(result.results["maintenance_cost"] + result.results["revenue_lost"])


@pytest.mark.parametrize("weather", ["yearly", "additive", "seasonal", "record"])
def test_formula_agrees_with_simulation(weather, record, seasonal_site):
    changes = {
        "yearly": {},
        "additive": {"downtime": "additive"},
        "seasonal": {"weather": seasonal_site},
        "record": {"weather": record},
    }
    scenario = sc.load_scenario("farm-t-point01").replace(
        {"vessels.jack_up.hs": 2, "vessels.windcat.wind": None} | changes[weather]
    )
    check = sc.run(scenario, check=True, histories=128_000, rng=0).check
    assert all(found["agrees"] for found in check.values())
    assert weather == "seasonal" or max(abs(found["z"]) for found in check.values()) < 3.3


def test_a_record_with_gaps_and_no_wind(record):
    lost = (record.time.dt.year == 2003) & (record.time.dt.month < 4)
    scenario = simple(weather={"source": record.hs[~lost], "wind": {"shape": 2, "scale": 10}})
    result = sc.run(scenario)
    assert "taken from other years" in result.notes[0]
    assert result.results["availability"] == pytest.approx(
        sc.run(simple(weather=record)).results["availability"], abs=0.004
    )
    assert result.results["gross_energy_mwh"] == pytest.approx(sc.run(simple()).results["gross_energy_mwh"], rel=1e-3)
    monthly = result.tables["Availability by month"]["reactive"]
    assert monthly["Jan"] < monthly["Jul"] and monthly.mean() == pytest.approx(result.results["availability"], abs=1e-3)
    with pytest.raises(sc.InputError, match="no wind"):
        sc.run(simple(weather=record.hs))
    with pytest.raises(sc.InputError, match="whole year"):
        sc.run(simple(weather=record.isel(time=slice(4000))))


@settings(max_examples=30)
@given(st.floats(0, 1000), st.floats(0.2, 8), st.floats(0, 300))
def test_availability_stays_in_bounds_and_falls_with_failures(factor, limit, distance):
    scenario = sc.load_scenario("farm-n-crew-boats").replace({"vessels.*.hs": limit, "farm.distance_km": distance})
    fewer, more = (sc.run(scenario.replace({"failure_factor": f})).results for f in (factor / 2, factor))
    assert 0 <= more["availability"] <= fewer["availability"] + 1e-12 <= 1
    assert not np.isnan(list(more.values())).any()


def test_formula_and_check_both_answer_at_the_governing_limit_where_fits_are_out_of_order():
    fits = {1.0: (sc.Weibull(1, 40), sc.Weibull(1, 20)), 1.5: (sc.Weibull(1, 400), sc.Weibull(1, 200))}
    result = sc.run(simple(weather=sc.site_from_durations(fits, wind=WIND)), check=True, precision=0.02, rng=0)
    downtime_days = 365 * (1 - 1 / (1 + 12 * DOWN / 8760))
    assert result.results["downtime_days"] == pytest.approx(downtime_days)
    assert result.check["downtime_days"]["agrees"]
