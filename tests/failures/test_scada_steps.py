"""Each turbine is judged against its own baseline. Every truth here is one that the test puts in."""

import numpy as np
import pandas as pd
import pytest
from scada_trials import LA_HAUTE_BORNE, Fault, la_haute_borne, verdicts, with_faults, with_zeros
from synthetic_farm import RATED_MW, scada_export

import stormcalm as sc

SENSOR, YAW, UNCLEAR = "sensor offset", "yaw misalignment", "offset, cause unclear"
pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")


def day(number):
    return pd.Timestamp("2022-03-01") + pd.Timedelta(days=number)


def farm(turbines=5, days=24, north=False, mast=None):
    """Synthetic hourly data of healthy 2 MW turbines, under a wind that swings across north."""
    rng = np.random.default_rng(turbines)
    hours = np.arange(24 * days)
    heading = 50 * np.sin(hours / 17)
    parts = []
    for number in range(1, turbines + 1):
        wind = 7.5 + 1.5 * np.sin(hours / 7) + rng.normal(0, 0.25, hours.size)
        swing = rng.normal(0, 4, hours.size)
        signals = {"wind": wind, "power": 1.6 * wind**3 * rng.normal(1, 0.02, hours.size), "vane": -swing}
        signals["direction"] = (heading + swing) % 360
        if mast is not None:
            signals["mast direction"] = (heading + mast) % 360
        parts.append(pd.DataFrame({"time": day(0) + pd.to_timedelta(hours, "h"), "turbine": f"T{number}", **signals}))
    export = pd.concat(parts, ignore_index=True)
    return export if north else with_zeros(export, rng)


def screen(export, *faults, **options):
    return sc.run(sc.ScadaScenario(data=with_faults(export, *faults), rated_mw=2, **options))


def suspects(result):
    return {name: verdict for name, verdict in result.results["verdict"].items() if verdict != "healthy"}


def rows_of(export, turbine, first=0, last=1000):
    return (export.turbine == turbine) & (export.time >= day(first)) & (export.time < day(last))


def dropped(export, *faults):
    """The days whose yaw entries for T2 are cleaned from a log."""
    log = pd.DataFrame({"time": [day(3), day(10), day(20)], "turbine": "T2", "subsystem": "Yaw drive"})
    times = screen(export, *faults, failures=log).tables["False yaw faults"]["time"]
    return [(pd.Timestamp(time) - day(0)).days for time in times]


def test_a_constant_offset_is_calibration_even_with_low_output():
    export = farm()
    export.loc[rows_of(export, "T2"), "power"] *= 0.92
    result = screen(export)
    assert not suspects(result) and any("not north-calibrated" in note for note in result.notes)


@pytest.mark.parametrize("turbines", [3, 10])
@pytest.mark.parametrize(
    ("degrees", "exponent", "anemometer", "verdict"),
    [(20, 0, 0, SENSOR), (180, 0, 0, SENSOR), (-15, 2, 0, YAW), (25, 2, 2 / 3, YAW)],
)
def test_a_step_is_told_apart_and_blames_no_neighbour(turbines, degrees, exponent, anemometer, verdict):
    result = screen(farm(turbines), Fault("T2", day(11), degrees, exponent, anemometer))
    assert suspects(result) == {"T2": verdict}
    assert abs(result.results["offset"]["T2"]) == pytest.approx(abs(degrees), abs=2)
    assert abs(pd.Timestamp(result.results["since"]["T2"]) - day(11)) <= pd.Timedelta("3h")


def test_seven_steps_in_sixteen_months():
    sizes = {40: 170, 43: -60, 150: 25, 220: -135, 300: 90, 304: -90, 470: -30}
    steps = screen(farm(4, 487), *(Fault("T3", day(at), size) for at, size in sizes.items())).tables["Steps"]
    assert steps.index.tolist() == ["T3"] * 7 and set(steps["cause"]) == {SENSOR}
    assert steps["step (deg)"].tolist() == pytest.approx(list(sizes.values()), abs=2)
    assert pd.to_datetime(steps["time"]).dt.round("D").tolist() == [day(at) for at in sizes]


@pytest.mark.parametrize("second_day", [8, 15])
def test_steps_in_two_of_four_turbines(second_day):
    result = screen(farm(4), Fault("T1", day(8), 22, 3), Fault("T4", day(second_day), -50))
    assert suspects(result) == {"T1": YAW, "T4": SENSOR}


def test_a_step_with_no_sure_owner_is_unclear():
    assert suspects(screen(farm(2), Fault("T2", day(8), 40))) == {"T1": UNCLEAR, "T2": UNCLEAR}
    all_reset = [Fault(f"T{number}", day(8), 65 * number) for number in range(1, 5)]
    assert list(suspects(screen(farm(4), *all_reset)).values()) == [UNCLEAR] * 4


def test_power_or_a_mast_settles_a_step_between_two_turbines():
    assert suspects(screen(farm(2), Fault("T2", day(8), 20, 2))) == {"T2": YAW}
    assert suspects(screen(farm(2, mast=0), Fault("T2", day(8), 40))) == {"T2": SENSOR}


def test_a_repair_puts_the_error_before_the_step():
    export = with_faults(farm(), Fault("T2", day(0), 20, 2))
    result = screen(export, Fault("T2", day(12), -20, -2))
    assert result.tables["Steps"]["cause"].tolist() == ["yaw corrected"]
    row = result.tables["Verdicts"].loc["T2"]
    assert (row["verdict"], row["from"], row["to"]) == (YAW, "2022-03-01T00:00", "2022-03-12T23:00")


def test_cleaning_drops_only_what_a_sensor_surely_explains():
    export = farm()
    assert dropped(export) == []
    assert dropped(export, Fault("T2", day(7), 25), Fault("T2", day(15), 60)) == [10, 20]
    assert dropped(export, Fault("T2", day(7), 40), Fault("T2", day(15), -40)) == [10]
    assert dropped(export, Fault("T2", day(7), 15, 2)) == []
    # At 10 degrees the loss would be 3%, which cannot be ruled out.
    assert suspects(screen(export, Fault("T2", day(7), 10))) == {"T2": UNCLEAR}
    assert dropped(export, Fault("T2", day(7), 10)) == []
    # Setting a compass to north excuses nothing.
    assert dropped(farm(north=True), Fault("T2", day(0), 40), Fault("T2", day(7), -40)) == []


@pytest.mark.parametrize("cap", [450, 800])
def test_curtailment_is_no_yaw_error(cap):
    export = farm()
    capped = rows_of(export, "T2", 11)
    export.loc[capped, "power"] = export.loc[capped, "power"].clip(upper=cap)
    assert suspects(screen(export, Fault("T2", day(11), 20))) in ({"T2": SENSOR}, {"T2": UNCLEAR})


def test_a_loss_far_beyond_the_cosine_is_unclear():
    assert suspects(screen(farm(), Fault("T2", day(11), 15, exponent=12))) == {"T2": UNCLEAR}


def test_the_vane_settles_a_step_too_small_for_the_power():
    export = farm()
    export.loc[rows_of(export, "T2", 11), "vane"] -= 10
    assert suspects(screen(export, Fault("T2", day(11), 10, 2, 2 / 3))) == {"T2": YAW}


def test_power_against_the_vane_shows_a_constant_yaw_error():
    export = farm()
    rows = rows_of(export, "T2")
    export.loc[rows, "power"] *= np.cos(np.radians(18 - export.loc[rows, "vane"])) ** 2.5
    result = screen(export)
    assert suspects(result) == {"T2": YAW} and result.results["offset"]["T2"] == pytest.approx(18, abs=2)
    assert not suspects(screen(export.drop(columns="vane")))


def test_a_still_nacelle_that_loses_power_is_not_put_down_to_the_sensor():
    export = farm()
    export.loc[rows_of(export, "T2", 8, 13), "direction"] = 77.0
    assert suspects(screen(export)) == {"T2": "stuck sensor"} and dropped(export) == [10]
    export.loc[rows_of(export, "T2", 8, 13), "power"] *= 0.7
    assert suspects(screen(export)) == {"T2": UNCLEAR} and dropped(export) == []


@pytest.mark.parametrize("turbines", [2, 3])
def test_one_noisy_compass_of_few(turbines):
    export = farm(turbines)
    rows = rows_of(export, "T2")
    export.loc[rows, "direction"] = (export.direction[rows] + np.random.default_rng(0).normal(0, 30, rows.sum())) % 360
    assert suspects(screen(export)) == {"T2": "noisy sensor"}


def test_one_of_four_down_is_explained():
    export = farm(4)
    export.loc[rows_of(export, "T2"), "power"] = 0
    result = screen(export)
    assert suspects(result) == {"T2": "too little data"}
    assert any("Fewer than three neighbours produce" in note for note in result.notes)


def test_a_small_farm_checks_its_mast():
    with pytest.warns(sc.ResultWarning, match="mast's direction is 25 degrees"):
        assert not suspects(screen(farm(2, north=True, mast=25)))
    export = farm(3, mast=0)
    export.loc[export.time >= day(9), "mast direction"] = (export["mast direction"] + 30) % 360
    with pytest.warns(sc.ResultWarning, match="mast's direction steps by 30"):
        assert not suspects(screen(export))
    for useless in (np.nan, 12.0):
        result = screen(export.assign(**{"mast direction": useless}))
        assert not suspects(result) and "nan" not in " ".join(map(str, result.warnings))


def test_the_wakes_find_each_zero_or_say_nothing():
    export, layout = scada_export(15, faults=False)
    zeros = pd.Series(np.linspace(-170, 170, 16), layout.turbine)
    export = export.iloc[:, :-2]
    export["Nacelle direction (deg)"] = (export["Nacelle direction (deg)"] + export.Turbine.map(zeros)) % 360

    def wake_offsets(places):
        result = sc.run(sc.ScadaScenario(data=export, rated_mw=RATED_MW, layout=places))
        assert not suspects(result)
        return result.tables["Verdicts"]["wake offset (deg)"]

    assert wake_offsets(layout).tolist() == pytest.approx(zeros.tolist(), abs=3)
    shuffled = layout.assign(turbine=np.random.default_rng(0).permutation(layout.turbine))
    assert wake_offsets(shuffled).isna().all()


@pytest.mark.skipif(not LA_HAUTE_BORNE.exists(), reason="needs La Haute Borne; set STORMCALM_OPERATIONS to its folder")
def test_la_haute_borne():
    export = la_haute_borne()
    assert set(verdicts(with_zeros(export, np.random.default_rng(0))).values()) == {"healthy"}
    since = pd.Timestamp("2014-01-09")
    found = verdicts(with_faults(export, Fault("R80711", since, 25, 2, 0.5), Fault("R80790", since, -40)))
    assert found == {"R80711": YAW, "R80790": SENSOR, "R80721": "healthy", "R80736": "healthy"}
