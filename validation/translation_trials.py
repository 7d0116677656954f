"""Trials of failure-rate translation whose right answer does not come from the fitted law."""

import numpy as np
import pandas as pd
from records import OPERATIONS
from scipy.stats import norm

import stormcalm as sc

ALARMS, MAST = OPERATIONS / "edp-alarms.csv.gz", OPERATIONS / "edp-mast.csv.gz"
HAS_EDP = ALARMS.exists() and MAST.exists()

_FEWEST_ROWS = 20  # of a kind of alarm; with fewer the prior decides, and any method would hold the ratio 1
_FEWEST_EVENTS = 50  # in both halves together; with fewer, the ratio seen is mostly chance
_DAY = pd.Timedelta(days=1)


def edp_mast() -> pd.DataFrame:
    """Ten-minute wind and temperature."""
    mast = pd.read_csv(MAST, sep=";", index_col="Timestamp", parse_dates=True).tz_localize(None)
    return pd.DataFrame({"wind": mast["Avg_Windspeed1"], "temperature": mast["Avg_AmbientTemp"]})


def edp_alarms() -> pd.DataFrame:
    """The rows of every common kind of message. A kind is a message without its numbers."""
    rows = pd.read_csv(ALARMS, sep=";").dropna(subset="Remark")
    kinds = rows["Remark"].str.replace(r"[\W\d_]+", " ", regex=True).str.strip().str.lower()
    times = pd.to_datetime(rows["TimeDetected"]).dt.tz_localize(None)
    log = pd.DataFrame({"time": times, "turbine": rows["UnitTitle"], "subsystem": kinds})
    return log[kinds.map(kinds.value_counts()) >= _FEWEST_ROWS]


def shifted(log: pd.DataFrame, days: int) -> pd.DataFrame:
    """The log so many days later, with its end wrapped round to its start. It keeps its bursts, not its weather."""
    start, end = log["time"].min().floor("D"), log["time"].max().ceil("D")
    return log.assign(time=start + (log["time"] - start + days * _DAY) % (end - start))


def translated(log: pd.DataFrame, source: pd.DataFrame, target: pd.DataFrame, **keys: object) -> pd.DataFrame:
    """A row of results for each subsystem."""
    results = sc.run(sc.TranslationScenario(failures=log, source=source, target=target, **keys)).results
    return pd.DataFrame({name: values for name, values in results.items() if name != "outside_range"})


def scores(found: pd.DataFrame, truth: float, name: str = "ratio") -> dict[str, float]:
    """How often the limits hold the truth, their median width as upper over lower, and the median relative error."""
    low, high = found[f"{name}_low"], found[f"{name}_high"]
    return {
        "coverage": float(((low <= truth) & (truth <= high)).mean()),
        "width": float((high / low).median()),
        "error": float((found[name] / truth - 1).abs().median()),
    }


def clustered_log(
    rates: pd.Series, clusters: int, size: float, days: int, rng: np.random.Generator, name: str
) -> pd.DataFrame:
    """A synthetic log of 200 turbines, whose failures come in clusters.

    `clusters` are expected, on days drawn in proportion to `rates`. Each has a geometric number of failures with the
    mean `size`, on random turbines, within `days` days.
    """
    first_days = rng.choice(len(rates), rng.poisson(clusters), p=rates / rates.sum())
    failure_days = np.repeat(first_days, rng.geometric(1 / size, first_days.size))
    failure_days = (failure_days + rng.integers(days, size=failure_days.size)) % len(rates)
    times = rates.index[failure_days] + pd.to_timedelta(rng.integers(1440, size=failure_days.size), "min")
    return pd.DataFrame({"time": times, "turbine": rng.integers(200, size=times.size), "subsystem": name})


def held_out(log: pd.DataFrame, mast: pd.DataFrame, block_days: int) -> pd.DataFrame:
    """Fit on the calmer half of the blocks of days and predict the windier half, and the other way round.

    Each row is a subsystem and a direction. "seen" is the ratio of the events per day that the two halves really had.
    """
    start = mast.index[0].floor("D")
    block_wind = mast["wind"].groupby((mast.index - start).days // block_days).mean()
    windy_blocks = block_wind.index[block_wind > block_wind.median()]
    is_windy_time = ((mast.index - start).days // block_days).isin(windy_blocks)
    is_windy_row = ((log["time"] - start).dt.days // block_days).isin(windy_blocks)
    calm, windy = mast[~is_windy_time], mast[is_windy_time]

    def fitted(rows: pd.DataFrame, source: pd.DataFrame, target: pd.DataFrame) -> pd.DataFrame:
        # One gap for bursts, so that both halves count alike.
        result = sc.run(sc.TranslationScenario(failures=rows, source=source, target=target, turbines=1, burst_hours=1))
        table = result.tables["Translation"]
        return table.assign(count_variance=result.tables["Events"]["dispersion of the count"] / table["failures"])

    on_calm, on_windy = fitted(log[~is_windy_row], calm, windy), fitted(log[is_windy_row], windy, calm)
    halves = {"calm to windy": _compared(on_calm, on_windy), "windy to calm": _compared(on_windy, on_calm)}
    return pd.concat(halves)


def _compared(fitted: pd.DataFrame, held: pd.DataFrame) -> pd.DataFrame:
    """The predicted ratio beside the one seen, and whether they agree within 90% limits that add the counts' chance."""
    fitted, held = fitted.align(held, join="inner", axis=0)
    seen = held["source rate"] / fitted["source rate"]
    limit = fitted["ratio high"].where(seen > fitted["ratio"], fitted["ratio low"])
    count_variance = fitted["count_variance"] + held["count_variance"]
    allowed = np.sqrt(np.log(limit / fitted["ratio"]) ** 2 + norm.ppf(0.95) ** 2 * count_variance)
    agrees = np.abs(np.log(seen / fitted["ratio"])) <= allowed
    compared = pd.DataFrame({"predicted": fitted["ratio"], "seen": seen, "agrees": agrees})
    return compared[fitted["failures"] + held["failures"] >= _FEWEST_EVENTS]
