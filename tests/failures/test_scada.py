from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from synthetic_farm import PLANTED, RATED_MW, scada_export

import stormcalm as sc


@pytest.fixture(scope="module")
def farm():
    return scada_export(days=60)


def screen(data, **options):
    return sc.run(sc.ScadaScenario(data=data, rated_mw=RATED_MW, **options))


# T02's and T05's compasses are off throughout, which is their calibration. T11's yaw error is there throughout too.
FAULTS = {name: verdict for name, (verdict, _) in PLANTED.items() if name not in ("T02", "T05")}


def suspects(result):
    return {name: verdict for name, verdict in result.results["verdict"].items() if verdict != "healthy"}


@pytest.mark.parametrize("reference", ["the mast", "the neighbours"])
def test_planted_faults_are_found_and_no_others(farm, reference):
    data, layout = farm
    result = screen(data if reference == "the mast" else data.iloc[:, :-2], layout=layout)
    assert reference in result.method and suspects(result) == FAULTS
    for name, offset in result.results["offset"].items():
        assert abs((offset - PLANTED.get(name, (0, 0))[1] + 180) % 360 - 180) < 2
    assert abs(pd.Timestamp(result.results["since"]["T07"]) - data.Timestamp.quantile(0.93)) < pd.Timedelta("12h")
    evidence, signals = result.tables["Verdicts"], result.tables["Direction signals"]
    assert evidence["wake offset (deg)"][["T02", "T11"]].tolist() == pytest.approx([-53, 20], abs=4)
    assert signals["cross-correlation"]["T10"] < 0.8 < signals["cross-correlation"]["T01"]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_healthy_farm_is_accused_of_nothing(seed):
    assert not suspects(screen(scada_export(30, seed, faults=False)[0].iloc[:, :-2]))


def test_a_faulty_mast_accuses_nobody():
    data = scada_export(30, faults=False)[0]
    with pytest.warns(sc.ResultWarning, match="mast's direction is 25 degrees"):
        assert not suspects(screen(data.assign(**{"Mast direction": data["Mast direction"] + 25})))


def test_performance_by_hand(farm):
    data = farm[0]
    result, first = screen(data), data[data.Turbine == "T01"]
    row = result.tables["Performance"].loc["T01"]
    assert row["availability"] == pytest.approx((first.Status == "Faultless").mean())
    assert row["capacity factor"] == pytest.approx(first["Active power (kW)"].mean() / 2300)
    assert result.tables["Power curves (MW)"]["T01"][8.0] == pytest.approx(2.3 * (8 / 12) ** 3, rel=0.06)
    running = data[(data.Status == "Faultless") & (data["Active power (kW)"] > 46)]
    free = (2300 * np.minimum(running["Mast wind speed"] / 12, 1) ** 3).sum()
    assert result.results["array_efficiency"] == pytest.approx(running["Active power (kW)"].sum() / free, abs=0.01)
    northerly = (first["Mast direction"] + 15) % 360 < 30
    assert result.tables["Wind rose"].loc[0].sum() == pytest.approx(northerly.mean())


def test_codes_and_stuck_signals_are_counted(farm):
    data = farm[0].astype({"Active power (kW)": object})
    rows = data.index[data.Turbine == "T01"]
    data.loc[rows[:7], "Active power (kW)"], data.loc[rows[10:13], "Nacelle direction (deg)"] = "I/O Timeout", -999
    data.loc[rows[1000:1300], "Wind speed (m/s)"] = 7.77
    row = screen(data).tables["Performance"].loc["T01"]
    assert row[["invalid power", "invalid direction", "stuck wind (h)"]].tolist() == pytest.approx([7, 3, 50])


def test_columns_for_each_turbine(farm):
    wide = farm[0].pivot(index="Timestamp", columns="Turbine", values=list(farm[0].columns[2:5])).astype(float)
    wide.columns = [f"{turbine} {signal}" for signal, turbine in wide.columns]
    # With no layout there are no wakes to confirm T11's constant offset.
    assert suspects(screen(wide)) == FAULTS | {"T11": "offset, cause unclear"}


def test_bad_exports(farm):
    data = farm[0][:8000]
    for changed, options, message in [
        (data.drop(columns="Nacelle direction (deg)"), {}, "no direction column"),
        (data.assign(Status=7), {}, "running_status"),
        (data, {"layout": farm[1][1:]}, "no turbine 'T01'"),
    ]:
        with pytest.raises(sc.InputError, match=message):
            screen(changed, **options)


def test_command_drops_false_yaw_faults(farm, cli):
    farm[0].to_csv("scada.csv", index=False), farm[1].to_csv("layout.csv", index=False)
    rows = [
        "2021-01-20,T02,Yaw system",
        "2021-01-20,T02,Gearbox",
        "2021-01-20,T07,Yaw system",
        "2021-03-01,T07,Yaw system",
        "2021-01-20,T11,Yaw system",
    ]
    Path("log.csv").write_text("\n".join(["Date,Turbine,Subsystem", *rows]))
    done = cli(
        "scada scada.csv --rated-mw 2.3 --layout layout.csv --clean-log log.csv new.csv --animate map.gif --report "
        "r.html"
    )
    assert done.status == 0 and pd.read_csv("new.csv").line.tolist() == [2, 3, 4, 6]
    assert Path("map.gif").read_bytes().startswith(b"GIF8")
