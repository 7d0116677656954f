"""Logs and masts as operators keep them: bursts, clusters, status rows, and columns under other names."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from records import OPERATIONS
from scipy import stats
from translation_trials import (
    ALARMS,
    HAS_EDP,
    MAST,
    clustered_log,
    edp_alarms,
    edp_mast,
    scores,
    shifted,
    translated,
)

import stormcalm as sc
from stormcalm.analytic.failures.translation import Ratio, rate_with_experience

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
needs_edp = pytest.mark.skipif(not HAS_EDP, reason="needs EDP's files; set STORMCALM_OPERATIONS to their folder")

COLUMNS = ["time", "turbine", "subsystem"]
DAYS = pd.date_range("2021-01-01", periods=365, name="time")
WEATHER = pd.DataFrame({"wind": 8 * np.random.default_rng(0).weibull(3, DAYS.size)}, DAYS)


def run(log, **keys):
    return sc.run(sc.TranslationScenario(**{"failures": log, "source": WEATHER, "target": 1.2 * WEATHER} | keys))


def bursts(turbines=("T1",)):
    """Eight faults on each turbine, each of which writes 25 rows, some of them after midnight."""
    times = [day + pd.Timedelta(hours=23, minutes=5 * row) for day in DAYS[5::45] for row in range(25)]
    return pd.DataFrame([(time, name, "Pitch") for time in times for name in turbines], columns=COLUMNS)


def test_bursts_become_events_on_each_turbine():
    with pytest.warns(sc.DataWarning, match="400 rows became 16 events"):
        result = run(bursts(["T1", "T2"]).sample(frac=1, random_state=0), turbines=2)
    assert result.results["source_rate"]["Pitch"] == pytest.approx(8)
    # Both turbines always fail together, so the second tells nothing more.
    assert result.tables["Events"].loc["Pitch", "dispersion of the count"] == pytest.approx(2, abs=0.25)
    assert run(bursts(), burst_hours=0).results["failures"] == {"Pitch": 200}


def test_without_turbines_only_plain_bursts_are_merged():
    assert run(bursts().drop(columns="turbine")).results["failures"] == {"Pitch": 8}
    fleet = clustered_log(WEATHER.wind**2, 600, 1, 1, np.random.default_rng(0), "Pitch").drop(columns="turbine")
    for log in (fleet, fleet.assign(time=fleet.time.dt.floor("D"))):
        assert run(log).results["failures"] == {"Pitch": len(fleet)}


def test_rows_during_a_long_stop_belong_to_it():
    log = pd.DataFrame({"start": DAYS[[10, 14, 40]], "end": DAYS[[20, 15, 41]], "turbine": 1, "subsystem": "Pitch"})
    assert run(log).results["failures"] == {"Pitch": 2}


@pytest.mark.parametrize("days", [1, 10])
def test_limits_hold_when_failures_cluster_across_turbines_and_days(days):
    rng = np.random.default_rng(0)
    log = pd.concat(clustered_log(1 + 0 * WEATHER.wind, 25, 6, days, rng, f"part {i}") for i in range(40))
    found = translated(log, WEATHER, 1.2 * WEATHER, turbines=200)
    ratios, rates = scores(found, 1), scores(found, 25 * 6 / 200, "rate")
    assert min(ratios["coverage"], rates["coverage"]) >= 0.8
    # Such clusters multiply a count's variance by 2 * 6 - 1, which alone makes limits 2.4 times apart.
    assert rates["width"] < 3


def test_repeating_every_row_makes_yus_limits_no_narrower():
    once = clustered_log(WEATHER.wind, 60, 1, 1, np.random.default_rng(1), "Pitch")
    single, repeated = (
        scores(translated(log, WEATHER, 1.2 * WEATHER, method="kernel", burst_hours=0), 1)["width"]
        for log in (once, once.loc[once.index.repeat(20)])
    )
    assert np.log(repeated) > 0.7 * np.log(single)


@pytest.mark.parametrize(("seen", "years_seen"), [(0, 0), (30, 10)])
def test_the_rate_averages_over_the_ratio(seen, years_seen):
    rng, spread = np.random.default_rng(0), np.exp(0.5 * stats.norm.ppf(0.95))
    draws = rng.gamma(20, 1 / 40, 400_000) * rng.lognormal(np.log(2), 0.5, 400_000)
    kept = draws[rng.poisson(draws * years_seen) == seen]
    found = rate_with_experience(20, 40, Ratio(2, 2 / spread, 2 * spread, [], []), 0.9, seen, years_seen)
    assert found == pytest.approx([kept.mean(), *np.quantile(kept, [0.05, 0.95])], rel=0.03)


def test_a_source_climate_leaves_the_targets_rate_alone():
    log = clustered_log(WEATHER.wind**2, 200, 1, 1, np.random.default_rng(0), "Pitch")
    plain = run(log, turbines=200).results
    calmer = run(log, turbines=200, source_climate={"wind": {"shape": 2, "scale": 6}}).results
    assert calmer["ratio"]["Pitch"] > 1.3 * plain["ratio"]["Pitch"]
    assert calmer["rate"] == pytest.approx(plain["rate"])


def status_log(turbine):
    kinds = [
        "02:00:00,Stop,41,Converter trip,Forced outage",
        "-,Informational,0,All well,Full Performance",
        "26:00:00,Stop,7,Planned visit,Scheduled Maintenance",
        "00:05:00,Stop,9,Fan trip,Forced outage",
    ]
    rows = [f"{day},{kinds[row % 4]}\n" for row, day in enumerate(DAYS[::9][:40])]
    return f"# Turbine: {turbine}\n#\nTimestamp start,Duration,Status,Code,Message,IEC category\n" + "".join(rows)


@pytest.fixture
def status_file(tmp_path):
    (tmp_path / "T1.csv").write_text(status_log("T1"))
    return tmp_path / "T1.csv"


@pytest.mark.parametrize(
    ("keys", "left"),
    [
        ({"keep": {"category": "forced outage"}}, {"Converter trip", "Fan trip"}),
        ({"keep": {"status": "Stop"}, "drop": {"message": "planned*"}}, {"Converter trip", "Fan trip"}),
        ({"keep": {"Code": [41, 7]}}, {"Converter trip", "Planned visit"}),
        ({"min_hours": 2}, {"Converter trip", "Planned visit"}),
    ],
)
def test_rows_are_picked(status_file, keys, left):
    assert run(status_file, **keys).results["failures"] == dict.fromkeys(left, 10)


def test_a_status_log_and_a_misspelt_choice_are_pointed_out(status_file):
    with pytest.warns(sc.DataWarning, match="looks like a status log"):
        run(status_file)
    with pytest.warns(sc.InputWarning, match="'Stop', 'Informational'"), pytest.raises(sc.InputError, match="None of"):
        run(status_file, keep={"status": "Stopp"})
    with pytest.raises(sc.InputError, match="no durations"):
        run(bursts(), min_hours=1)


@pytest.mark.parametrize(
    "durations",
    [
        {"Downtime (min)": [30, 90, 600]},
        {"duration_s": [1800, 5400, 36000]},
        {"hours": [0.5, 1.5, 10]},
        {"Duration": pd.to_timedelta([0.5, 1.5, 30], "h")},
        {"TimeReset": DAYS[[5, 50, 300]] + pd.to_timedelta([0.5, 1.5, 10], "h")},
    ],
)
def test_durations_in_any_form(durations):
    log = pd.DataFrame({"time": DAYS[[5, 50, 300]], "subsystem": "Pitch"} | durations)
    assert run(log, min_hours=1).results["failures"] == {"Pitch": 2}


def test_an_end_has_its_own_time_of_day():
    dates = ["2021-01-05", "2021-03-01", "2021-11-20"]
    columns = {"Start date": dates, "Start time": "08:00", "End date": dates, "End time": ["08:30", "09:30", "18:00"]}
    assert run(pd.DataFrame(columns).assign(subsystem="Pitch"), min_hours=1).results["failures"] == {"Pitch": 2}


def test_several_files_from_the_command_line_and_from_toml(cli):
    WEATHER.to_csv("weather.csv")
    for turbine in ("T1", "T2"):
        Path(f"{turbine}.csv").write_text(status_log(turbine))
    flags = "--source weather.csv --climate wind=2,9 --keep code=41 --keep code=9 --min-hours 1 --json"
    assert cli(f"translate T1.csv T2.csv {flags}").json()["results"]["failures"] == {"Converter trip": 20}
    Path("case.toml").write_text(
        'format_version = 1\nkind = "translation"\n'
        'failures = "T?.csv"\nsource = "weather.csv"\ntarget = "weather.csv"\n'
        'keep = { category = "Forced outage" }\ndrop = { turbine = "T2", code = 9 }\n'
    )
    assert sc.run("case.toml").results["failures"] == {"Converter trip": 10}


@pytest.mark.parametrize("name", ["t_2m", "T2M", "Avg_AmbientTemp", "Ot_avg", "T (degC)", "AirTemp_80m", "TT_TU"])
def test_temperature_under_its_usual_names(name):
    weather = WEATHER.assign(**{"Min_AmbientTemp": 0.0, "temp_water": 4.0, name: np.linspace(0, 20, DAYS.size)})
    climates = run(bursts(), source=weather, target=weather).tables["Climates"]
    assert climates.loc["temperature", "source mean"] == pytest.approx(10)


def test_a_temperature_that_is_left_out_is_pointed_out():
    weather = WEATHER.assign(SensorTemp7=np.linspace(0, 20, DAYS.size))
    with pytest.warns(sc.ReadingWarning, match="Temperature is left out.*SensorTemp7"):
        run(bursts(), source=weather, target=weather)


def test_any_column_of_a_mast():
    mast = pd.DataFrame({"Avg_Windspeed1": WEATHER.wind, "Avg_Windspeed2": WEATHER.wind / 2})

    def source_mean(**keys):
        return run(bursts(), **{"source": mast} | keys).tables["Climates"]["source mean"].item() / WEATHER.wind.mean()

    with pytest.warns(sc.ReadingWarning, match="'Avg_Windspeed1' was taken"):
        assert source_mean() == pytest.approx(1)
    assert source_mean(source={"source": mast, "columns": {"wind": "Avg_Windspeed2"}}) == pytest.approx(0.5)
    assert source_mean(target=mast, factors=["Avg_Windspeed2"]) == pytest.approx(0.5)


@needs_edp
def test_edps_files_are_read_as_they_come():
    with pytest.warns(sc.ReadingWarning, match="no duration"):
        result = run(ALARMS, source=MAST, target=MAST, min_hours=0, keep={"message": "Pause pressed*"})
    assert result.tables["Events"]["rows"].to_dict() == {"Pause pressed on keyboard": 108}
    assert result.tables["Climates"].index.tolist() == ["wind", "temperature"]
    weather = pd.DataFrame({"wind": np.arange(731) % 11 + 1}, pd.date_range("2016-01-01", periods=731))
    assert sum(run(OPERATIONS / "edp-logbook.csv", source=weather).results["failures"].values()) == 23


@needs_edp
def test_limits_hold_on_edps_alarms_shifted_in_time():
    wind = edp_mast()[["wind"]]
    found = scores(translated(shifted(edp_alarms(), 61), wind, 1.25 * wind), 1)
    assert found["coverage"] >= 0.85 and found["width"] < 2
