import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stormcalm as sc
from stormcalm.inputs.cases import bundled_cases

CASE = "farm-n-crew-boats"
pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")


def edited(folder, old, new):
    text = bundled_cases()[CASE]()
    assert old in text
    (folder / "farm.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
    return folder / "farm.toml"


@pytest.mark.parametrize("case", bundled_cases())
def test_every_case_survives_init_and_saving(case, cli):
    assert case in cli("cases").out and cli(f"init {case}").status == 0
    sc.save(sc.load_scenario(f"{case}.toml"), "again.toml")
    assert sc.load_scenario("again.toml") == sc.load_scenario(case)
    assert cli("run again.toml --json").json()["results"] == sc.run(case).results
    assert "exists already" in cli(f"init {case}").err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "day_rate = 1111.1",
            "dayrate = 1111.1",
            r"vessels\.crew_boat\.dayrate: unknown key\. Did you mean 'day_rate'",
        ),
        (
            'vessel = "jack_up"',
            'vessel = "jackup"',
            r"categories\.A\.vessel: unknown vessel 'jackup'\. Did you mean 'jack_up'",
        ),
        ("A = 0.06", "A = 0.16", r"subsystems\.Gearbox\.shares add up to 1\.1, not 1"),
        ("failure_share = 0.051", "failure_share = 0.51", "failure_share add up"),
        ("delay_charge = 0.47", "delay_charge = 47", "as fractions"),
        ("hs = 1.5", "hs = nan", r"crew_boat\.hs.*finite"),
        ("hs = 1.5", "hs = true", "must be a number"),
        ("hs = 1.5", "hs = 1,5", "not valid TOML"),
        ("rated_mw = 8", "rated_mw = 8000", "rated_mw"),
        ("format_version = 1", "format_version = 2", "Upgrade stormcalm"),
        ('kind = "maintenance"', 'kind = "maintainance"', "Did you mean 'maintenance'"),
        ('source = "farm-n"', 'source = "absent.csv"', "no file"),
    ],
)
def test_errors_name_the_place_and_the_fix(tmp_path, old, new, message):
    with pytest.raises(sc.InputError, match=message):
        sc.run(edited(tmp_path, old, new))


@pytest.mark.parametrize("name", ["parts.csv", "parts.xlsx"])
def test_subsystems_from_a_table_beside_the_scenario(tmp_path, name):
    parts = {
        "Gearbox": {"failure_rate": 0.5, "cost": 2e5, "shares": {"A": 0.25, "D": 0.75}},
        "Yaw": {"failure_rate": 2, "shares": {"D": 1}},
    }
    table = pd.DataFrame(
        {
            "Subsystem": ["Gearbox", "Yaw"],
            "Failure rate": [0.5, 2],
            "Cost (GBP)": [2e5, None],
            "A (%)": [25, None],
            "D": ["75%", "100%"],
            "Remarks": ["new", ""],
        }
    )
    (table.to_csv if name.endswith("csv") else table.to_excel)(tmp_path / name, index=False)
    text = bundled_cases()[CASE]().split("[subsystems.")[0].replace("[weather]", f'subsystems = "{name}"\n[weather]')
    (tmp_path / "farm.toml").write_text(text, encoding="utf-16")
    assert sc.load_scenario(tmp_path / "farm.toml") == sc.load_scenario(CASE).replace({"subsystems": parts})


def test_weather_files_stay_relative_to_the_scenario(tmp_path, site):
    sc.save(site, tmp_path / "site.json")
    scenario = sc.load_scenario(edited(tmp_path, 'source = "farm-n"', 'source = "site.json"'))
    assert sc.run(scenario).results == sc.run(scenario.replace({"weather": site})).results
    sc.save(scenario, tmp_path / "copy.toml")
    assert 'source = "site.json"' in (tmp_path / "copy.toml").read_text()
    with pytest.raises(sc.InputError, match="in memory"):
        sc.save(scenario.replace({"weather": site}), tmp_path / "copy.toml")


def numeric_inputs(value, path=""):
    if isinstance(value, dict):
        return [found for key, item in value.items() for found in numeric_inputs(item, f"{path}{key}.")]
    return [(path[:-1], value)] if type(value) in (int, float) and ".shares." not in path else []


def test_any_input_can_be_swept_and_matches_a_single_run(site):
    scenario = sc.load_scenario(CASE).replace({"weather": {"source": site, "wind": {"shape": 2, "scale": 9}}})
    scenario = scenario.replace({"prices.waiting_wage_share": 0.5})  # so that it can rise
    beyond_the_plain_formula = ("mobilisation_days", "_loss", "alpha", "output_lost", "skip_factor")
    inputs = numeric_inputs(scenario.model_dump(exclude={"weather": {"source"}}))
    inputs = [
        (path, x)
        for path, x in inputs
        if not re.match(r"subsystems\.(?!Gearbox)|categories\.[B-E]|vessels\.[hm]", path)
        and not path.endswith(beyond_the_plain_formula)
    ]
    assert len(inputs) > 50
    for path, value in inputs:
        other = value + 1 if isinstance(value, int) else value * 1.05 + 0.001
        swept, single = sc.sweep(scenario, {path: [value, other]}), sc.run(scenario.replace({path: other})).results
        for name in ("total_cost", "monitored_farm_total_cost", "capacity_factor"):
            assert swept[name].values[1] == pytest.approx(single[name]), path


def test_sweeps_over_grids_shared_dimensions_and_names(seasonal_site):
    base = sc.load_scenario(CASE)
    boat = {"boat": ["small", "large"]}
    inputs = {
        "vessels.crew_boat.hs": xr.DataArray([1.5, 2], boat),
        "vessels.crew_boat.day_rate": xr.DataArray([1000, 3000], boat),
        "farm.distance_km": np.linspace(10, 100, 1500),
    }
    single = base.replace({"vessels.crew_boat.hs": 2, "vessels.crew_boat.day_rate": 3000, "farm.distance_km": 100})
    grid = sc.sweep(base, inputs)
    assert grid.total_cost.dims == ("boat", "farm.distance_km") and grid.total_cost.attrs["units"] == "GBP/yr"
    assert grid.total_cost[1, -1] == pytest.approx(sc.run(single).results["total_cost"])
    named = sc.sweep(base, {"categories.E.vessel": ["crew_boat", "helicopter"], "weather": ["farm-n", seasonal_site]})
    assert (
        named.availability[1, 1]
        == sc.run(base.replace({"categories.E.vessel": "helicopter", "weather": seasonal_site})).results["availability"]
    )


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"farm.distance": [1]}, "Did you mean 'distance_km'"),
        ({"farm.distance_km": [5, -1, 9]}, "greater than or equal"),
        ({"farm.distance_km": [5, np.nan]}, "finite"),
        ({"farm.turbines": [1, 2.5, 9]}, "integer"),
        ({"subsystems.Gearbox.detectability": [0, 0.7], "subsystems.Gearbox.preempt": [0, 0.5]}, "sum"),
        ({"farm.distance_km": range(2000), "failure_rate": range(1000)}, "limit"),
    ],
)
def test_bad_sweeps(inputs, message):
    with pytest.raises(sc.InputError, match=message):
        sc.sweep(CASE, inputs)


def test_sensitivity_and_comparison():
    table, base = sc.sensitivity(CASE, changes=[-0.2, 0.6]), sc.run(CASE).results
    assert table.vessel_cost.sel(input="day rates").values == pytest.approx(
        base["vessel_cost"] * np.array([0.8, 1, 1.6])
    )
    assert table.availability.sel(input="wind and waves").diff("change").max() < 0
    fewer = sc.run(sc.load_scenario(CASE).replace({"failure_factor": 0.8})).results
    assert table.availability.sel(input="failure rate", change=-0.2) == fewer["availability"]
    assert np.isnan(table.total_cost.sel(input="detectability", change=0.6))  # over 100% with pre-emption
    assert len(sc.plot(table, result="availability").axes) == 2
    side_by_side = sc.compare([CASE, "farm-n-helicopter"])
    assert side_by_side.availability.sel(scenario=CASE) == base["availability"]


def test_the_report_stands_alone_and_keeps_text_as_text(cli):
    name = "=<script>$x^$</script>"
    done = cli(f"run farm-t-point01 --report r.html -o r.xlsx -o r.json --plot r.png --set name={name}")
    page = Path("r.html").read_text(encoding="utf-8")
    assert done.status == 0 and "<script" not in page and "&lt;script&gt;" in page
    assert (
        all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page)) and page.count("<img") == 4
    )
    availability = json.loads(Path("r.json").read_text())["results"]["availability"]
    assert f"{availability:.2%}" in page
    sheets = pd.read_excel("r.xlsx", sheet_name=None, index_col=0)
    assert sheets["Per turbine and year"]["reactive"]["availability"] == pytest.approx(availability)
    assert sheets["About"]["Text"]["Scenario"] == name
    assert "<table>" in sc.run(CASE)._repr_html_()


def test_commands(cli):
    assert "farm.distance_km = 20" in cli(f"sweep {CASE} --vary farm.distance_km=20:60:20 --plot s.png -o s.csv").out
    assert len(pd.read_csv("s.csv")) == 3
    assert "day rates" in cli(f"sensitivity {CASE} --by -0.1,0.1 --plot t.png").out
    assert "farm-n-helicopter" in cli(f"compare {CASE} farm-n-helicopter --plot c.png -o c.xlsx").out
    assert cli("run farm-x").status == cli(f"run {CASE} --set farm.turbines=0").status == 2
