import numpy as np
import pandas as pd
import pytest
from records import synthetic_record
from scipy import stats
from scipy.signal import lfilter
from synthetic_farm import failure_log

import stormcalm as sc
from stormcalm.analytic.failures import translation as analytic

pytestmark = pytest.mark.filterwarnings("ignore::stormcalm.ResultWarning")
METHODS = ["poisson", "kernel", "polynomial", "exponential"]


def climate(seed, wind_factor, temperature):
    days = synthetic_record(4, seed).wind.to_dataframe().resample("D").mean() * wind_factor
    cycle = -6 * np.cos(2 * np.pi * days.index.day_of_year / 365)
    return days.assign(temperature=temperature + cycle + np.random.default_rng(seed).normal(0, 3, len(days)))


ONSHORE, OFFSHORE = climate(1, 0.85, 4), climate(2, 1, 6)


def windy(days):
    return np.exp(0.15 * days.wind)


TRUTH = windy(OFFSHORE).mean() / windy(ONSHORE).mean()


def translate(count=300, law=windy, seed=0, check=False, **changes):
    inputs = {
        "failures": failure_log(ONSHORE, law, count, np.random.default_rng(seed)),
        "source": ONSHORE,
        "target": OFFSHORE,
    }
    return sc.run(sc.TranslationScenario(**inputs | changes), check=check, rng=0)


def hourly_weibull(shape, scale):
    """A year of persistent wind, whose hourly values have exactly this distribution."""
    order = lfilter([1], [1, -0.93], np.random.default_rng(3).standard_normal(8760))
    wind = stats.weibull_min(shape, scale=scale).ppf((stats.rankdata(order) - 0.5) / order.size)
    return pd.DataFrame({"wind": wind}, pd.date_range("2021-01-01", periods=order.size, freq="h", name="time"))


MAST = hourly_weibull(2, 8)
MAST_LOG = failure_log(MAST.resample("D").mean(), lambda days: np.exp(0.35 * days.wind), 200, np.random.default_rng(0))


def gearbox_ratio(**keys):
    return sc.run(sc.TranslationScenario(**{"failures": MAST_LOG, "source": MAST} | keys)).results["ratio"]["Gearbox"]


def weibull(shape, scale):
    return {"wind": {"shape": shape, "scale": scale}}


@pytest.mark.parametrize("hours", [1, 24, 168])
@pytest.mark.parametrize("method", METHODS)
def test_a_site_translated_to_its_own_weibull_gives_one(method, hours):
    ratio = gearbox_ratio(target_climate=weibull(2, 8), method=method, averaging_hours=hours)
    assert ratio == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("method", "tolerance"), [("poisson", 0.03), ("kernel", 0.06), ("polynomial", 0.6), ("exponential", 0.1)]
)
def test_the_true_ratio_is_recovered(method, tolerance):
    ratio = translate(3000, method=method, factors=["wind"]).results["ratio"]["Gearbox"]
    assert ratio > 1 and ratio == pytest.approx(TRUTH, rel=tolerance)


def test_intervals_cover_at_about_their_stated_rate():
    rng = np.random.default_rng(0)
    logs = pd.concat([failure_log(ONSHORE, windy, 50, rng, f"part {i}") for i in range(80)])
    found = pd.DataFrame(translate(failures=logs, factors=["wind"]).tables["Translation"])
    assert abs(((found["ratio low"] <= TRUTH) & (found["ratio high"] >= TRUTH)).mean() - 0.9) < 2.5 * np.sqrt(0.09 / 80)


def test_factors_that_go_together_are_not_counted_twice():
    source, target = (days.assign(gust=1.4 * days.wind) for days in (ONSHORE, OFFSHORE))
    joint, multiplied = (
        translate(2000, source=source, target=target, factors=["wind", "gust"], method=m) for m in ("poisson", "kernel")
    )
    assert joint.results["ratio"]["Gearbox"] == pytest.approx(TRUTH, rel=0.04)
    assert multiplied.results["ratio"]["Gearbox"] > 1.15 * TRUTH


def test_weights_are_exponents():
    plain, weighted = (translate(method="exponential", weights=w) for w in ({}, {"wind": 0.5, "temperature": 0}))
    assert weighted.results["ratio"]["Gearbox"] == pytest.approx(plain.tables["Ratio by factor"].wind["Gearbox"] ** 0.5)


def test_temperatures_below_zero_and_in_kelvin():
    def frosty(days):
        return np.exp(-0.1 * days.temperature)

    truth, in_kelvin = (
        frosty(OFFSHORE).mean() / frosty(ONSHORE).mean(),
        pd.DataFrame({"t2m": OFFSHORE.temperature + 273.15}),
    )
    result = translate(2000, frosty, method="exponential", target=in_kelvin)
    assert ONSHORE.temperature.min() < 0 and result.results["ratio"]["Gearbox"] == pytest.approx(truth, rel=0.08)
    assert result.tables["Fit of the cumulative curves"]["R² exponential"].item() > 0.99


def test_a_weibull_stands_for_a_record_of_hourly_values():
    other = hourly_weibull(2.4, 10)
    expected = gearbox_ratio(target=other)
    assert expected > 1.3
    assert gearbox_ratio(target_climate=weibull(2.4, 10)) == pytest.approx(expected, rel=0.005)
    assert gearbox_ratio(target=MAST, source_climate=weibull(2.4, 10)) == pytest.approx(1 / expected, rel=0.005)


def test_a_record_of_daily_means_needs_its_own_weibull_for_a_shape_to_count():
    daily = MAST.resample("D").mean()
    with pytest.warns(sc.DataWarning, match="Only the Weibull's mean"):
        assert gearbox_ratio(source=daily, target_climate=weibull(2, 8)) == pytest.approx(1, abs=0.005)
    found = gearbox_ratio(source=daily, source_climate=weibull(2, 8), target_climate=weibull(2.6, 9))
    assert found == pytest.approx(gearbox_ratio(target=hourly_weibull(2.6, 9)), rel=0.03)


def test_weather_beyond_the_source_is_reported():
    with pytest.warns(sc.ResultWarning, match="outside the source's range"):
        found = translate(target=OFFSHORE * 2, factors=["wind"]).results
    assert found["outside_range"]["wind"] == pytest.approx((2 * OFFSHORE.wind > ONSHORE.wind.max()).mean(), abs=1e-3)


def test_experience_is_a_gamma_poisson_update():
    # With equal climates the prior is gamma(40, 40 turbine-years).
    years = 10 * len(ONSHORE) / 365
    found = translate(
        40, target=ONSHORE, turbines=10, experience={"turbine_years": 20, "failures": {"gearbox": 50}}
    ).results
    assert (found["source_rate"]["Gearbox"], found["rate"]["Gearbox"]) == pytest.approx((40 / years, 90 / (years + 20)))
    assert found["rate_low"]["Gearbox"] == pytest.approx(stats.gamma(90, scale=1 / (years + 20)).ppf(0.05))


def test_nothing_is_dropped_silently():
    log = failure_log(ONSHORE, windy, 30, np.random.default_rng(0))
    log.loc[3, "time"], log.loc[4, "subsystem"] = pd.Timestamp("1999-01-01"), "Yaw"
    with pytest.warns(sc.ResultWarning, match="1 failures have no weather"):
        result = translate(failures=log, subsystems=["Tower"], method="kernel")
    assert result.tables["Failures without weather"].index.tolist() == [4]
    assert result.tables["Translation"].flag.tolist() == [
        "",
        "too few failures: ratio kept at 1",
        "no failures: ratio kept at 1",
    ]
    with pytest.warns(sc.ResultWarning, match="covers only"):
        translate(failures=log[log.time.dt.year.isin([2001, 2002])])
    with pytest.raises(sc.InputError, match="outside the source's weather"):
        translate(failures=log.assign(time=log.time + pd.Timedelta(days=9000)))
    with pytest.raises(sc.InputError, match="line 3"):
        translate(failures=log.assign(time=log.time.astype(str).mask(log.index == 2, "last week")))


def test_the_check_notices_a_wrong_average(monkeypatch):
    assert translate(check=True).check["ratio.Gearbox"]["agrees"]
    # The rate in mean weather, in place of the mean rate.
    monkeypatch.setattr(
        analytic, "logsumexp", lambda log_rates, axis: log_rates.mean(axis) + np.log(log_rates.shape[1])
    )
    assert not translate(check=True).check["ratio.Gearbox"]["agrees"]


def test_rates_feed_a_cost_scenario():
    result, farm = translate(turbines=50), sc.load_scenario("farm-t-point01")
    with pytest.warns(sc.ResultWarning, match="Not translated.*Generator"):
        by_ratio = farm.with_translation(result)
    assert by_ratio.subsystems["Gearbox"].ratio == result.results["ratio"]["Gearbox"]
    gearbox = farm.with_translation(result, rates=True).subsystems["Gearbox"]
    assert gearbox.failure_rate * (1 - 0.0841) == pytest.approx(result.results["rate"]["Gearbox"])
    ranked = sc.run(sc.FmeaScenario(components={"gearbox": {"rpn": 100}}).with_translation(result))
    assert ranked.results["rpn"]["gearbox"] == pytest.approx(100 * result.results["ratio"]["Gearbox"])


def test_command(cli):
    ONSHORE.to_csv("on.csv"), OFFSHORE.to_csv("off.csv")
    failure_log(ONSHORE, windy, 300, np.random.default_rng(0)).to_excel("log.xlsx", index=False)
    done = cli(
        "translate log.xlsx --source on.csv --target off.csv --json --report r.html --apply farm-t-point01 new.toml"
    )
    ratio = done.json()["results"]["ratio"]["Gearbox"]
    assert (
        ratio
        == pytest.approx(translate().results["ratio"]["Gearbox"])
        == sc.load_scenario("new.toml").subsystems["Gearbox"].ratio
    )


def test_a_summer_is_not_taken_for_a_climate(operator_files, tmp_path, record):
    summer = record.sel(time=slice("2001-06", "2001-08"))
    with pytest.warns(sc.ResultWarning, match="target's weather favours one time of year"):
        sc.run(sc.TranslationScenario(failures=tmp_path / "log.csv", source=tmp_path / "onshore.csv", target=summer))
