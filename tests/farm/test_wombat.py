"""Reading WOMBAT's projects."""

import sys
import warnings

import pandas as pd
import pytest
import yaml
from records import wombat_library

import stormcalm as sc
from stormcalm.inputs.cases.examples.wombat import LAYOUT, failure, maintenance, on_request, project_files, weather_text

CONFIG = "project/config/farm.yaml"
TURBINE = "turbines/five.yaml"
CTV = "vessels/ctv.yaml"
CRANE = "vessels/crane.yaml"
PLANT = "project/plant/layout.csv"

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")


def write_project(folder, files):
    """Returns the configuration's file."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False))
    return folder / "project/config/farm.yaml"


@pytest.fixture(scope="module")
def weather():
    return weather_text()


@pytest.fixture
def files(weather):
    return project_files() | {"weather/sea.csv": weather}


@pytest.fixture
def load(files, tmp_path):
    """The scenario of the files as they are by then, and its warnings as one text."""

    def loaded():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            scenario = sc.load_scenario(write_project(tmp_path / "library", files))
        assert {warning.category for warning in caught} == {sc.ReadingWarning}
        return scenario, "\n".join(str(warning.message) for warning in caught)

    return loaded


def test_the_farm_and_its_money(load):
    farm, told = load()
    assert (farm.name, farm.farm.turbines, farm.turbine.rated_mw) == ("Synthetic farm", 4, 5)
    assert farm.turbine.power_curve == [(4, 0.1), (8, 2), (12, 5), (25, 5)]
    assert (farm.weather.years, farm.economics.years, farm.economics.inflation) == ((2002, 2005), 4, 0.02)
    per_kw = {"marine_management": 1, "weather_forecasting": 2, "labor": 5}
    assert farm.economics.fixed_costs == {name: 20_000 * cost for name, cost in per_kw.items()} | {"port": 12_000}
    assert "energy_per_mwh = 100 is assumed" in told
    assert "not carried over" not in told


def test_each_strategy_is_a_way_of_hiring(files, load):
    files["vessels/cable_ship.yaml"] |= {"strategy": "Downtime", "strategy_threshold": 0.9}
    boat, crane, cable_ship, _ = load()[0].vessels.values()
    assert (boat.count, boat.teams, boat.charter_days, boat.day_rate) == (2, 1, None, 1000 + 3 * 200)
    assert (boat.speed_knots, boat.positioning_hours, boat.hs, boat.wind) == (10, 0.5, 2, None)
    assert (crane.charter_threshold, crane.charter_days, crane.mobilisation_days) == (2, 10, 20)
    assert (crane.mobilisation_cost, crane.wind) == (300_000, 12)
    assert (cable_ship.charter_when_down, cable_ship.charter_threshold) == (0.1, None)


def test_only_the_way_out_is_part_of_a_shift(load):
    """It is 20 km at 18.52 km/h, which is about an hour."""
    farm, _ = load()
    vessels = farm.vessels
    assert (vessels["crew_boat"].working_hours, farm.farm.distance_km) == ((7, 20), 20)
    assert vessels["cable_ship"].working_hours == (8, 19)
    assert vessels["crane"].working_hours == (0, 24)


def test_a_boat_with_no_way_to_sail_is_in_the_field(files, load):
    del files[CONFIG]["port_distance"]
    boat = load()[0].vessels["crew_boat"]
    assert (boat.in_field, boat.working_hours) == (True, None)


def test_a_scheduled_visit_is_a_charter_on_its_date(files, load):
    files[CRANE] |= {"strategy": "scheduled", "start_month": 6, "start_day": 1, "end_month": 6, "end_day": 20}
    files[CRANE] |= {"start_year": 2003, "end_year": 2004}
    farm, told = load()
    crane = farm.vessels["crane"]
    assert (crane.charter_dates, crane.charter_days, crane.in_years) == (["06-01"], 20, [2, 3])
    assert "strategy_threshold, charter_days in vessels/crane.yaml" in told


def test_non_operational_periods_of_farm_and_vessel_both_hold(files, load):
    files[CONFIG] |= {"non_operational_start": "12/1", "non_operational_end": "1/31"}
    files[CRANE] |= {"non_operational_start": "October 1", "non_operational_end": "12/15"}
    files[CTV] |= {"non_operational_start": "7/1", "non_operational_end": "7/31"}
    farm, _ = load()
    assert farm.vessels["crane"].season == ("02-01", "09-30")
    assert farm.vessels["tug"].season == ("02-01", "11-30")
    boats = [farm.vessels[name] for name in farm.categories["gearbox_minor_repair"].vessel]
    assert [(boat.charter_dates, boat.charter_days) for boat in boats] == [(["02-01"], 150), (["08-01"], 122)]


def test_vessels_that_differ_only_in_name_are_one_fleet(files, load):
    files["vessels/ctv2.yaml"] = files[CTV] | {"name": "Crew boat 2"}
    files[CTV]["name"] = "Crew boat 1"
    files[CONFIG]["service_equipment"][0:1] = ["ctv.yaml", [3, "ctv2.yaml"]]
    farm, _ = load()
    assert farm.vessels["crew_boat"].count == 4


def test_a_boat_that_is_added_brings_its_team(files, load):
    files[CONFIG]["service_equipment"][0] = "ctv.yaml"
    added = load()[0].replace({"vessels.crew_boat.count": 4})
    files[CONFIG]["service_equipment"][0] = ["ctv.yaml", 4]
    assert added == load()[0]


@pytest.mark.parametrize("code", ["CTV", "SCN", "MCN", "LCN", "CAB", "RMT", "DRN", "DSV", "AHV", "VSG", "ofs"])
def test_a_job_goes_to_the_equipment_with_its_code(files, load, code):
    files["vessels/special.yaml"] = on_request("Special", code)
    files[CONFIG]["service_equipment"].insert(0, "special.yaml")
    files[TURBINE]["hull"]["failures"].append(failure("leak", 3, code))
    assert load()[0].categories["hull_leak"].vessel_names[0] == "special"


def test_failures_keep_their_rates_costs_and_order(load):
    farm, _ = load()
    gearbox = farm.subsystems["gearbox"]
    assert (gearbox.failure_rate, gearbox.shares) == (2.5, {"gearbox_minor_repair": 0.8, "gearbox_replacement": 0.2})
    minor, replacement, crack, service = (
        farm.categories[name]
        for name in ("gearbox_minor_repair", "gearbox_replacement", "hull_crack", "gearbox_oil_change")
    )
    assert (minor.parts_cost, replacement.parts_cost) == (500, 0.1 * 5000 * 1000)
    assert (minor.output_lost, replacement.output_lost, minor.stays_stopped) == (0.25, 1, True)
    assert minor.priority < service.priority
    life = farm.subsystems["hull_crack"].weibull
    assert (life.shape, life.scale_years, crack.renews) == (2, 8, True)


def test_the_port_and_its_tug(load):
    farm, _ = load()
    port = farm.port
    assert (port.berths, port.distance_km, port.day_fee) == (2, 37.04, 300)
    assert (port.disconnect_hours, port.reconnect_hours, farm.vessels["tug"].tow_speed_knots) == (2, 4, 5)
    assert (farm.categories["hull_crack"].tow, farm.categories["hull_crack"].vessel) == (True, "tug")


def test_further_tugs_back_up_the_first(files, load):
    files["project/port/harbour.yaml"]["tugboats"] = [["tug.yaml", 3]]
    farm, _ = load()
    tugs = {name: farm.vessels[name].backs_up for name in farm.categories["hull_crack"].vessel}
    assert tugs == {"tug": None, "tug_2": "tug", "tug_3": "tug"}


def test_a_cable_carries_on_through_its_survey_but_not_through_its_repair(files, load):
    files["cables/export.yaml"]["maintenance"] = [maintenance("survey", 365)]
    farm, told = load()
    assert farm.categories["export_cable_survey"].keeps_running
    assert farm.categories["export_cable_fault"].stays_stopped
    assert "A cable carries nothing while it is repaired" in told


def test_hourly_pay_is_charged_for_the_hours_of_work(files, load):
    files[CRANE]["crew"] = files[CRANE]["crew"] | {"hourly_rate": 50, "n_hourly_rate": 4}
    farm, told = load()
    assert farm.categories["gearbox_replacement"].parts_cost == 500_000 + 10 * 4 * 50
    assert "part of parts_cost" in told


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"frequency": 73}, [5]),
        ({"frequency": 6, "frequency_basis": "months"}, [2]),
        ({"frequency": 1, "frequency_basis": "years"}, [(("01-01", "12-31"), 1, 2)]),
        ({"frequency": 730}, [(("01-01", "12-31"), 2, 3)]),
        ({"frequency": 1, "frequency_basis": "date-years"}, [(("01-01", "12-31"), 1, 2)]),
        ({"frequency": 3, "frequency_basis": "date-years", "start_date": "6/1/2000"}, [(("06-01", "05-31"), 3, 2)]),
        ({"frequency": 365, "frequency_basis": "date-days", "start_date": "2002-05-01"}, [(("05-01", "04-30"), 1, 1)]),
        ({"frequency": 146, "frequency_basis": "date-days"}, [2.5]),
        (
            {"frequency": 6, "frequency_basis": "date-months", "start_date": "4/15/2002"},
            [(("04-15", "10-14"), 1, 1), (("10-15", "04-14"), 1, 1)],
        ),
        (
            {"frequency": 18, "frequency_basis": "date-months", "start_date": "3/1/2002"},
            [(("03-01", "02-28"), 3, 1), (("09-01", "08-31"), 3, 2)],
        ),
        ({"frequency": 10, "frequency_basis": "years"}, []),
    ],
)
def test_maintenance_of_every_form(files, load, keys, expected):
    """Each is a rate, or a campaign's season, interval and first year. The life is 2002 to 2005."""
    files[TURBINE]["gearbox"]["maintenance"][0] |= keys
    services = [category for category in load()[0].categories.values() if category.scheduled]
    assert [own.per_year or (own.season, own.every_years, own.first_year) for own in services] == expected


def test_strings_follow_their_order_and_not_their_rows(load):
    """A hundredth of a degree of latitude is 1.112 km."""
    farm, _ = load()
    cables = {cable.ends: cable.km for cable in farm.array.cables}
    assert cables == {("shore", "A1"): 1.112, ("A1", "A2"): 1.112, ("shore", "B1"): 1.5, ("B1", "B2"): 1.25}
    assert {name: part.on for name, part in farm.subsystems.items() if part.on != "turbine"} == {
        "array_cable": "array",
        "substation_transformer": "substation",
        "export_cable": "export_cable",
    }


def test_a_second_substation_carries_its_own_strings(files, load):
    files[PLANT] = LAYOUT.replace(",OSS,B", ",FAR,B") + "FAR,OSS,FAR,substation,54,2.1,,,9,platform.yaml,export.yaml\n"
    farm, _ = load()
    places = {name: plant.at for name, plant in farm.plant.items()}
    assert places == {"substation": None, "export_cable": None, "substation_2": "FAR", "export_cable_2": "FAR"}
    assert {cable.ends: cable.rate_factor for cable in farm.array.cables if "FAR" in cable.ends} == {
        ("FAR", "B1"): 1,
        ("shore", "FAR"): 0,
    }


def test_types_of_turbine_are_weighted_by_number(files, load):
    files["turbines/nine.yaml"] = files[TURBINE] | {"capacity_kw": 9000, "gearbox": {"name": "none"}}
    files[PLANT] = LAYOUT.replace("1.25,five", "1.25,nine")
    files[CONFIG]["project_capacity"] = 24
    farm, told = load()
    assert (farm.turbine.rated_mw, farm.subsystems["gearbox"].failure_rate) == (6, 0.75 * 2.5)
    assert "turbines are of several types" in told


def test_a_consolidated_project_is_the_same_scenario(files, load):
    separate, _ = load()
    config = files[CONFIG]
    for name in [name for name in files if name.endswith(".yaml") and not name.startswith("project")]:
        kind, stem = name.removesuffix(".yaml").split("/")
        config.setdefault(kind, {})[stem] = files.pop(name)
    config["service_equipment"] = [["ctv", 2], "crane", "cable_ship"]
    config["port"] = files.pop("project/port/harbour.yaml") | {"tugboats": ["tug"]}
    config["fixed_costs"] = files.pop("project/config/costs.yaml")
    files[PLANT] = LAYOUT.replace(".yaml", "")
    consolidated, told = load()
    assert consolidated == separate
    assert "not carried over" not in told


def test_whatever_is_not_used_is_named(files, load, cli, tmp_path):
    files[CONFIG] |= {"reduced_speed": 10, "a_future_key": 1}
    files["project/config/costs.yaml"]["operations_management_administration"] = 4
    files[CTV] |= {"method": "turbine", "n_crews": 3, "max_waveheight_transport": 3}
    files[TURBINE]["hull"]["failures"][0]["colour"] = "red"
    files[PLANT] = LAYOUT.replace("\n", ",30\n").replace("cable,30", "cable,depth")
    _, told = load()
    assert cli("init -o farm.toml", tmp_path / "library" / CONFIG).status == 0
    comments = (tmp_path / "farm.toml").read_text().partition("format_version")[0]
    unused = ["reduced_speed", "a_future_key", "marine_management", "weather_forecasting", "method", "n_crews"]
    for name in (*unused, "max_waveheight_transport", "hull.failures.0.colour", "depth"):
        assert name in told
        assert name in comments


@pytest.mark.parametrize(
    ("keys", "is_noted"),
    [
        ({}, True),
        ({"replacement": False}, False),
        ({"operation_reduction": 0.5}, False),
        ({"replacement": False, "service_equipment": "TOW"}, True),
    ],
)
def test_a_fault_after_which_wombat_has_no_more_is_named_and_not_imitated(files, load, keys, is_noted):
    files[TURBINE]["gearbox"]["failures"][1] |= keys
    farm, _ = load()
    assert ("never fails or needs service again after gearbox_replacement." in farm.description) == is_noted
    assert ("fewer faults" in farm.description) == is_noted
    assert farm.subsystems["gearbox"].failure_rate == 2.5


def test_the_hours_that_wombat_loses_are_noted_for_boats_with_a_shift(files, load):
    assert "calm hours of their shifts unused" in load()[0].description
    files[CTV] |= {"workday_start": 0, "workday_end": 24}
    assert "calm hours" not in load()[0].description


def test_a_result_says_why_wombat_will_differ(load, cli):
    load()
    assert "WOMBAT 0.13.5 has fewer faults" in cli(f"run library/{CONFIG} --method simulation --histories 40").out


def test_work_that_no_equipment_can_do_is_left_out_if_it_costs_nothing(files, load):
    files[TURBINE]["hull"]["failures"].append(failure("scratch", 1, "DRN"))
    farm, told = load()
    assert "hull_scratch" not in farm.categories
    assert "'scratch' is left out: no equipment offers DRN" in told


def test_the_years_default_to_those_of_the_weather(files, load):
    del files[CONFIG]["start_year"]
    files[CONFIG]["end_year"] = 2030
    farm, told = load()
    assert (farm.weather.years, farm.economics.years) == ((2001, 2006), 6)
    assert "cut to 2001 to 2006" in told


def test_parquet_weather_stands_in_for_csv_and_needs_its_extra(files, load, tmp_path, monkeypatch):
    write_project(tmp_path / "library", files)
    csv = tmp_path / "library/weather/sea.csv"
    pd.read_csv(csv, parse_dates=["datetime"]).to_parquet(csv.with_suffix(".pqt"))
    csv.unlink()
    del files["weather/sea.csv"]
    farm, told = load()
    assert farm.weather.source.name == "sea.pqt"
    assert "sea.pqt is read in its place" in told
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(sc.InputError, match=r"pip install .*\[parquet\]"):
        load()


def _set(file, *path_and_value):
    *path, key, value = path_and_value

    def change(files):
        table = files[file]
        for step in path:
            table = table[step]
        table[key] = value

    return change


def _in_layout(old, new):
    return lambda files: files.update({PLANT: LAYOUT.replace(old, new, 1)})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (_set(CONFIG, "layout", None), "farm.yaml: layout is missing"),
        (_set(CONFIG, "weather", "see.csv"), "'see.csv', which is not in weather/. Did you mean 'sea.csv'"),
        (_set(CONFIG, "service_equipment", ["ctv"]), "no table of vessels"),
        (_set(CONFIG, "service_equipment", [{"ctv.yaml": 2}]), r"a name and a count: \[ctv.yaml, 3\]"),
        (_set(CONFIG, "project_capacity", 25), "25 MW, but the turbines of the layout add up to 20 MW"),
        (_set(CONFIG, "start_year", 2010), "holds none of the years of sea.csv"),
        (_set(CONFIG, "workday_end", 6), "workday_end must be later"),
        (_set(CONFIG, "port", None), "is TOW, but farm.yaml names no port"),
        (_set(CONFIG, "non_operational_start", "11/1"), "non_operational_end is missing"),
        (_set(CTV, "speed", "fast"), "vessels/ctv.yaml: speed must be a number"),
        (_set(CTV, "end_day", 32), "end_day is no date"),
        (_set(CTV, "crew", 3), "vessels/ctv.yaml: crew must be a table"),
        (_set(CRANE, "strategy", "request"), "Did you mean 'requests'"),
        (_set(CRANE, "capability", "LCM"), "unknown code 'LCM'. Did you mean 'LCN'"),
        (_set(CRANE, "capability", "SCN"), "gearbox.failures.1.service_equipment is LCN, which no equipment"),
        (_set(TURBINE, "hull", "failures", 0, "operation_reduction", 50), "must be from 0 to 1, not 50"),
        (_set("cables/array.yaml", "failures", 0, "service_equipment", "TOW"), "only a turbine can be towed"),
        (_in_layout("B2,turbine", "B2,electrolyzer"), "line 6: B2 is an electrolyser"),
        (_in_layout("B2,OSS", "B1,OSS"), "'B1' is used again"),
        (_in_layout("B2,OSS", "B2,OS"), "'OS' is no substation"),
        (_in_layout(",1,1,", ",1,,"), "line 6: a turbine needs a string and an order"),
        (_in_layout("subassembly", "model"), "no column 'subassembly'"),
        (lambda files: files.update({CTV: "name: a\n\tspeed: 3"}), "ctv.yaml, line 2, is not valid YAML"),
        (lambda files: files.update({CONFIG: ""}), "farm.yaml must be a table"),
    ],
)
def test_a_bad_project_is_refused_with_its_place(files, load, change, message):
    change(files)
    with pytest.raises(sc.InputError, match=message):
        load()


def test_a_configuration_must_lie_in_its_library(tmp_path):
    (tmp_path / "farm.yml").write_text("name: alone")
    with pytest.raises(sc.InputError, match="not in a folder project/config"):
        sc.load_scenario(tmp_path / "farm.yml")


def test_init_writes_the_same_scenario(load, cli, tmp_path):
    farm, _ = load()
    done = cli(f"init library/{CONFIG}")
    assert (done.status, "is assumed" in done.err) == (0, True)
    assert sc.load_scenario(tmp_path / "farm.toml") == farm
    assert 'source = "library/weather/sea.csv"' in (tmp_path / "farm.toml").read_text()


def test_a_project_runs_and_takes_changes(load, cli):
    """Two crew boats cost 1,600 a day each, so 1,000 more a day is 730,000 more a year."""
    load()
    line = f"run library/{CONFIG} --method simulation --histories 40 --json"
    usual = cli(line).json()["results"]
    dearer = cli(f"{line} --set vessels.crew_boat.day_rate=2600").json()["results"]
    assert dearer["farm_om_cost"] - usual["farm_om_cost"] == pytest.approx(730_000)
    assert dearer["availability"] == usual["availability"]


def _library_projects():
    library = wombat_library()
    if library is None:
        reason = "needs WOMBAT's library; install wombat, or set STORMCALM_WOMBAT_LIBRARY to its folder"
        return [pytest.param(None, marks=pytest.mark.skip(reason=reason))]
    configs = sorted(library.glob("**/project/config/*.yaml"))
    return [
        pytest.param(path, id=f"{path.parents[2].name}-{path.stem}") for path in configs if "costs" not in path.stem
    ]


@pytest.mark.parametrize("config", _library_projects())
def test_every_project_of_the_library_runs(config, cli, tmp_path):
    farm = sc.load_scenario(config)
    assert cli("init -o farm.toml", config).status == 0
    assert sc.load_scenario(tmp_path / "farm.toml") == farm
    results = sc.run(farm, method="simulation", histories=40, rng=0).results
    assert 0 < results["availability"] <= 1
    assert results["farm_om_cost"] >= sum(farm.economics.fixed_costs.values())
