"""SCADA exports in the layouts that real ones have. Headers follow public exports; values are synthetic."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from records import OPERATIONS

import stormcalm as sc
from stormcalm.fits.failures.scada_performance import performance
from stormcalm.inputs.failures.scada_export import read_scada
from stormcalm.inputs.scenarios.reads import reads_collected

pytestmark = pytest.mark.filterwarnings("error::stormcalm.ReadingWarning")

NAMES = ["T1", "T2", "T3", "T4"]
SIGNALS = ["wind", "power", "direction"]


def farm(times=240, step="1h", mean_wind=8.0):
    """Four turbines of 2 MW, which reach their rating at 11 m/s. Power is in kW."""
    rng = np.random.default_rng(0)
    index = np.arange(times)
    wind = mean_wind + (2.5 * np.sin(index / 9) + np.sin(index / 3.7))[:, None] + rng.normal(0, 0.3, (times, 4))
    return pd.DataFrame(
        {
            "time": pd.date_range("2022-03-01", periods=times, freq=step).repeat(4),
            "turbine": NAMES * times,
            "wind": wind.ravel().round(2),
            "power": np.minimum(2000, 2000 * (wind / 11) ** 3 * rng.normal(1, 0.02, wind.shape)).ravel().round(),
            "direction": (220 + 60 * np.sin(index / 31).repeat(4) + rng.normal(0, 3, 4 * times)).round(1),
        }
    )


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(data, **keys):
    return read_scada(sc.ScadaScenario(**{"data": data, "rated_mw": 2, **keys}))


def screen(data, **keys):
    return sc.run(sc.ScadaScenario(data=data, rated_mw=2, **keys))


def assert_is_the_farm(scada, names=NAMES):
    assert scada.turbines == names
    truth = farm()
    for role, scale in zip(SIGNALS, (1, 1000, 1), strict=True):
        np.testing.assert_allclose(scada.signals[role].ravel() * scale, truth[role])


@pytest.mark.parametrize(
    ("taken", "beside"),
    [
        ("TurbineName|WindSpeedMean|ActivePowerMean|YawAngleMean", "WindSpeedMax|ReactivePowerMean|WindDirectionMean"),
        ("Wind_turbine_name|Ws_avg|P_avg|Ya_avg", "Ws1_avg|Ws_std|P_min|Q_avg|S_avg|Wa_avg|Na_c_avg|Yt_avg|Pas_avg"),
        (
            "Turbine_ID|Amb_WindSpeed_Avg|Grd_Prod_Pwr_Avg|Nac_Direction_Avg",
            "Amb_WindSpeed_Est_Avg|Amb_WindDir_Abs_Avg|Grd_Prod_PsblePwr_Avg|Grd_Prod_ReactPwr_Avg|Nac_Temp_Avg"
            "|Prod_LatestAvg_TotActPwr",
        ),
        ("StationId|wtc_AcWindSp_mean|wtc_ActPower_mean|wtc_NacelPos_mean", "wtc_YawPos_mean|wtc_ActPower_endvalue"),
        ("asset_id|WMET_HorWdSpd|WTUR_W|WNAC_Dir", "WMET_HorWdDir|WTUR_VAr|WTUR_SupWh"),
        ("WTG|Avg wind speed m/s|Power_kW_avg|Nacelle position", "Power (kvar)|Power (max)|Direction|Comm status"),
    ],
)
def test_the_means_are_taken_among_their_lookalikes(taken, beside):
    data = farm().set_axis(["time", *taken.split("|")], axis=1)
    for header in beside.split("|"):
        data.insert(1, header, 7.0)
    scada = read(data)
    assert_is_the_farm(scada)
    assert list(scada.signals) == SIGNALS


@pytest.mark.parametrize(
    ("role", "header"),
    [
        ("direction", "Wind direction"),
        ("direction", "Direction (wind, deg)"),
        ("power", "ReactivePower"),
        ("wind", "ws_max"),
    ],
)
def test_a_lookalike_never_stands_in(role, header):
    data = farm().rename(columns={role: header})
    with pytest.raises(sc.InputError, match=f"no {role} column"):
        read(data)
    assert_is_the_farm(read(data, columns={role: header}))


def test_extra_signals_and_given_units():
    data = farm().assign(Va_avg=350.0, Ba_avg=-1.0, cap=50.0)
    data["wind"] *= 3.6
    scada = read({"source": data, "units": {"wind": "km/h", "cap": "%"}}, columns={"set_point": "cap"})
    assert_is_the_farm(scada)
    assert [scada.signals[role][0, 0] for role in ("vane", "pitch", "set_point")] == pytest.approx([-10, -1, 1])


@pytest.mark.parametrize("form", ["{t} {s}", "{s}_{t}_avg", "{s}{t}", "{s} ({t})", "{s};{t}", None])
def test_wide_tables(form):
    words = {"wind": "WindSpeed", "power": "ActivePower", "direction": "NacellePosition"}
    wide = farm().rename(columns=words).pivot(index="time", columns="turbine")
    if form:
        wide.columns = [form.format(s=signal, t=turbine) for signal, turbine in wide.columns]
        for other in ("WindDirection", "ReactivePower", "WindSpeedMax", "ActivePowerMax"):
            wide[form.format(s=other, t="T1")] = 7.0
    assert_is_the_farm(read(wide))


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("scada_{t}_{half}.csv", NAMES),
        ("202{half}-01-01 {t} export.csv.gz", NAMES),
        ("{t}/part{half}.csv", NAMES),
        ("Data_Hill_{n}_202{half}_{n}{half}7.csv", ["Hill_1", "Hill_2", "Hill_3", "Hill_4"]),
    ],
)
def test_turbines_take_their_names_from_their_files(form, names):
    for name, rows in farm().groupby("turbine"):
        for half, part in enumerate((rows[:120], rows[120:])):
            file = Path("export", form.format(t=name, n=name[1], half=half))
            file.parent.mkdir(parents=True, exist_ok=True)
            part.drop(columns="turbine").to_csv(file, index=False)
    assert_is_the_farm(read("export"), names)


def test_a_greenbyte_export_as_a_zip_file_a_pattern_and_a_list(cli):
    header = '# Date and time,Wind speed (m/s),Power (kW),Nacelle position (°),"Power, Maximum (kW)",Wind direction (°)'
    with zipfile.ZipFile("export.zip", "w") as archive:
        for name, rows in farm().groupby("turbine"):
            top = f"# Synthetic\n#\n# Turbine: Hill {name[1]}\n# Turbine type: Any\n# Time zone: UTC\n#\n"
            body = rows.drop(columns="turbine").assign(a=7, b=7).to_csv(index=False, header=False)
            archive.writestr(f"Turbine_Data_{name}.csv", f"{top}{header}\n{body}")
            archive.writestr(f"Status_{name}.csv", f"{top}Timestamp start,Status,Code\n2022-03-02 10:00:00,Stop,4\n")
        archive.extractall()
    names = ["Hill 1", "Hill 2", "Hill 3", "Hill 4"]
    for source in ("export.zip", "Turbine_*.csv"):
        assert_is_the_farm(read(source), names)
    answer = cli(f"scada {' '.join(f'Turbine_Data_{name}.csv' for name in NAMES)} --rated-mw 2 --json").json()
    assert list(answer["results"]["verdict"]) == names
    assert "power from 'Power (kW)', in kW" in answer["read"][0]["notes"]


def test_signals_in_separate_tables_and_a_meter_among_them():
    data = farm()
    Path("export").mkdir()
    data.drop(columns="power").to_csv("export/tblSCTurbine.csv", index=False)
    data[["time", "turbine", "power"]].sort_values("turbine").to_csv("export/tblSCTurGrid.csv", index=False)
    data.groupby("time")["power"].sum().to_csv("export/tblGrid.csv")
    with pytest.warns(sc.ReadingWarning, match="'tblGrid' .* not taken for a turbine"):
        assert_is_the_farm(read("export"))


def test_turbines_and_signals_in_header_rows_sheets_and_file_names():
    wide = farm().pivot(index="time", columns="turbine")
    wide.to_csv("signal-above.csv")
    wide.swaplevel(axis=1).to_csv("turbine-above.csv")
    Path("signals").mkdir()
    for role in SIGNALS:
        wide[role].to_csv(f"signals/{role}.csv")
    with pd.ExcelWriter("sheets.xlsx") as book:
        for name, rows in farm().groupby("turbine"):
            rows.drop(columns="turbine").to_excel(book, sheet_name=name, index=False)
    for source in ("signal-above.csv", "turbine-above.csv", "signals", "sheets.xlsx"):
        assert_is_the_farm(read(source))


def test_an_unknown_turbine_column_is_not_read_as_one_turbine():
    data = farm().rename(columns={"turbine": "Anlage"})
    with pytest.raises(sc.InputError, match="no turbine column"):
        read(data)
    assert_is_the_farm(read(data, columns={"turbine": "Anlage"}))


@pytest.mark.parametrize(("times", "minutes"), [(540, 1), (3300, 10)])
def test_seconds_are_averaged_and_directions_as_vectors(times, minutes):
    data = farm(times, "20s")
    data["direction"] = np.resize([350.0, 20.0, 5.0], times).repeat(4)
    scada = read(data)
    assert scada.step_hours == pytest.approx(minutes / 60)
    means = data[data.turbine == "T2"].resample(f"{minutes}min", on="time")["power"].mean()
    np.testing.assert_allclose(scada.signals["power"][:, 1] * 1000, means)
    np.testing.assert_allclose(scada.signals["direction"], 5)


def test_a_unit_within_a_header():
    wide = farm().eval("wind = 3.6 * wind").pivot(index="time", columns="turbine")
    words = {"wind": "wind_kmh", "power": "power_kW", "direction": "yaw_deg"}
    assert_is_the_farm(read(wide.set_axis([f"{words[role]}_{name}_avg" for role, name in wide.columns], axis=1)))


def test_true_repeats_are_still_told():
    data = farm()
    with pytest.warns(sc.ReadingWarning, match="8 rows repeat"):
        assert_is_the_farm(read(pd.concat([data[:8].assign(power=0), data])))


@pytest.mark.parametrize("scale", [0.001, 1, 1000])
def test_the_rating_is_read_off_a_level_curve_in_any_unit(scale):
    data = farm(mean_wind=11)
    data.loc[[5, 77], "power"] = 9999
    with reads_collected() as reads:
        assert read(data.assign(power=data.power * scale), rated_mw=None).rated_mw == 2
    assert any("rating of 2 MW" in note for note in reads[0]["notes"])


@pytest.mark.parametrize(("mean_wind", "cap"), [(6.5, 2000), (11, 500)])
def test_the_rating_is_asked_for_in_light_wind_and_under_a_cap(mean_wind, cap):
    data = farm(mean_wind=mean_wind)
    with pytest.raises(sc.InputError, match="rated_mw"):
        read(data.assign(power=data.power.clip(upper=cap)), rated_mw=None)


def test_a_status_that_does_not_tell_of_running():
    data = farm(mean_wind=10)
    data.loc[(data.turbine == "T2") & (data.index >= 480), "power"] = 0
    table = screen(data.assign(**{"Comm status": "OK"})).tables["Performance"]
    assert table["availability"].tolist() == pytest.approx([1, 0.5, 1, 1])
    with pytest.warns(sc.ReadingWarning, match="status of T2 often says running"):
        screen(data.assign(Status="OK"))


def test_a_layout_with_several_names():
    layout = pd.DataFrame(
        {
            "Wind Farm": "Hill",
            "Title": ["North", "East", "South", "West"],
            "Alternative Title": NAMES[::-1],
            "Identity": ["SN 7", "SN 8", "SN 9", "SN 10"],
            "x": [0, 500, 1000, 1500],
            "y": 0,
        }
    )
    Path("layout.csv").write_text(layout.to_csv(index=False) + "Hill,,,,,\n")
    assert screen(farm(), layout="layout.csv")._solution.positions["T1"] == (1500, 0)
    with pytest.warns(sc.ReadingWarning, match="matched by number"):
        result = screen(farm(), layout={f"WTG0{number}": (500 * number, 0) for number in (4, 3, 2, 1)})
    assert result._solution.positions["T1"] == (500, 0)


@pytest.mark.parametrize("noise", [0, 0.01])
def test_levels_of_curtailment_and_curves_without_them(noise):
    free = farm(1440, "10min", mean_wind=9.5)
    cap = np.select([free.turbine != "T2", free.index < 2000, free.index < 4000], [np.inf, 1500, 800], np.inf)
    is_capped = free.power > cap
    held = cap * np.random.default_rng(1).normal(1, noise, len(free))
    tables = screen(free.assign(power=np.where(is_capped, held, free.power))).tables
    assert tables["Curtailment"]["curtailment levels"].tolist() == [0, 2, 0, 0]
    row = tables["Curtailment"].loc["T2"]
    assert [float(level) for level in row["levels (MW)"].split(",")] == pytest.approx([1.5, 0.8], abs=0.01)
    assert row["curtailed (h)"] == pytest.approx(is_capped.sum() / 6, rel=0.1)
    assert row["energy lost (MWh)"] == pytest.approx((free.power - cap)[is_capped].sum() / 6000, rel=0.05)
    assert tables["Power curves (MW)"]["T2"][10.5] == pytest.approx(2 * (10.5 / 11) ** 3, rel=0.03)


def test_a_set_point_shows_a_moving_cap_unless_it_only_follows_the_power():
    data = farm(mean_wind=10)
    limit = np.where(data.index < 400, np.random.default_rng(1).uniform(200, 400, len(data)), 2000)
    capped = read(data.assign(power=np.minimum(data.power, limit), PowerSetpoint=limit))
    np.testing.assert_array_equal(performance(capped, 2).curtailed.ravel(), data.index < 400)
    assert not performance(read(data.assign(PowerSetpoint=data.power)), 2).curtailed.any()


def test_la_haute_borne_with_no_options():
    file = OPERATIONS / "la-haute-borne.csv.gz"
    if not file.exists():
        pytest.skip("La Haute Borne's data is not at hand; set STORMCALM_OPERATIONS to its folder")
    with pytest.warns(sc.ReadingWarning, match="rating was taken as"):
        scada = read(file, rated_mw=None)
    assert scada.rated_mw == pytest.approx(2.05, rel=0.05)
    first = [scada.signals[role][0, 0] for role in (*SIGNALS, "vane", "pitch")]
    assert first == pytest.approx([7.12, 0.64278, 181.34, 0.66, -1], abs=1e-4)
    assert not performance(scada, 2.05).curtailed.any()
