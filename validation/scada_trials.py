"""Faults put into real SCADA data, and what the screening makes of them."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from records import OPERATIONS

import stormcalm as sc

LA_HAUTE_BORNE = OPERATIONS / "la-haute-borne.csv.gz"
_COLUMNS = {
    "Date_time": "time",
    "Wind_turbine_name": "turbine",
    "Ws_avg": "wind",
    "P_avg": "power",
    "Ya_avg": "direction",
    "Va_avg": "vane",
    "Ba_avg": "pitch",
}
RATED_MW = 2.05
_CLEAR_DAYS = 3  # at each end of the record, in which no fault begins


class Fault(NamedTuple):
    """A step of the logged direction. It is the sensor's if `exponent` is zero, and otherwise a real yaw error.

    Power is multiplied by the cosine to `exponent`, and the turbine's own wind speed by the cosine to `anemometer`.
    """

    turbine: str
    since: pd.Timestamp
    degrees: float
    exponent: float = 0
    anemometer: float = 0


def la_haute_borne() -> pd.DataFrame:
    """ENGIE's four turbines in January 2014, under plain names."""
    export = pd.read_csv(LA_HAUTE_BORNE, usecols=list(_COLUMNS)).rename(columns=_COLUMNS)
    return export.assign(time=pd.to_datetime(export["time"], utc=True).dt.tz_localize(None))


def with_zeros(export: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Give each compass a zero anywhere on the circle."""
    zeros = {name: rng.uniform(0, 360) for name in sorted(set(export["turbine"]))}
    return export.assign(direction=(export["direction"] + export["turbine"].map(zeros)) % 360)


def with_faults(export: pd.DataFrame, *faults: Fault) -> pd.DataFrame:
    """The vane is left as it was, as when a vane that is askew causes the error, so it gives nothing away."""
    export = export.copy()
    for fault in faults:
        rows = (export["turbine"] == fault.turbine) & (export["time"] >= fault.since)
        cosine = abs(np.cos(np.radians(fault.degrees)))
        export.loc[rows, "direction"] = (export.loc[rows, "direction"] + fault.degrees) % 360
        export.loc[rows, "power"] *= cosine**fault.exponent
        export.loc[rows, "wind"] *= cosine**fault.anemometer
    return export


def verdicts(export: pd.DataFrame, rated_mw: float = RATED_MW) -> dict[str, str]:
    return sc.run(sc.ScadaScenario(data=export, rated_mw=rated_mw)).results["verdict"]


def trials(export: pd.DataFrame, sizes: list[int], dates: int, seed: int, rated_mw: float = RATED_MW) -> pd.DataFrame:
    """One screening for each size [deg], turbine, kind of fault and stretch of the record, with new zeros each time.

    The record is cut into as many stretches as `dates`, and the fault begins at a random time within its stretch.
    Its sign, and whether the export keeps its vane and pitch, are drawn too.
    """
    rng = np.random.default_rng(seed)
    first = export["time"].min() + pd.Timedelta(days=_CLEAR_DAYS)
    last = export["time"].max() - pd.Timedelta(days=_CLEAR_DAYS)
    kinds = [(0, 0), (0, 0), (2, 0), (3, 0), (2, 0.5), (3, 0.5)]
    rows = []
    for size, turbine, kind, stretch in product(sizes, sorted(set(export["turbine"])), kinds, range(dates)):
        since = first + (last - first) * (stretch + rng.random()) / dates
        fault = Fault(turbine, since, size * rng.choice([-1, 1]), *kind)
        has_vane = rng.random() < 1 / 2
        changed = with_faults(with_zeros(export, rng), fault)
        found = verdicts(changed if has_vane else changed.drop(columns=["vane", "pitch"], errors="ignore"), rated_mw)
        truth = "yaw misalignment" if fault.exponent else "sensor offset"
        outcomes = {truth: "right", "offset, cause unclear": "unclear", "healthy": "missed"}
        outcome = outcomes.get(found.pop(turbine), "wrong")
        blamed = sum(verdict != "healthy" for verdict in found.values())
        rows.append({**fault._asdict(), "size": size, "vane": has_vane, "outcome": outcome, "others blamed": blamed})
    return pd.DataFrame(rows)
