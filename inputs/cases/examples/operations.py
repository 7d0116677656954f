"""Synthetic failure logs and SCADA exports, whose truth is known."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy.signal import lfilter

_SAMPLES_A_DAY = 144
RATED_MW = 2.3
PLANTED = {
    "T02": ("sensor offset", -53),
    "T05": ("sensor offset", 178),
    "T07": ("sensor offset", 31),
    "T10": ("noisy sensor", 0),
    "T11": ("yaw misalignment", 20),
    "T14": ("stuck sensor", 0),
}
"""Verdict and offset. T07's offset holds for the last 7% of the time only."""


def failure_log(
    daily: pd.DataFrame,
    law: Callable[[pd.DataFrame], pd.Series],
    count: int,
    rng: np.random.Generator,
    name: str = "Gearbox",
) -> pd.DataFrame:
    """`count` failures on days drawn in proportion to `law`."""
    rate = np.asarray(law(daily))
    days = daily.index[rng.choice(len(daily), count, p=rate / rate.sum())]
    return pd.DataFrame({"time": days + pd.to_timedelta(rng.integers(24, size=count), "h"), "subsystem": name})


def scada_export(
    days: int = 90,
    seed: int = 0,
    faults: bool = True,
    prevailing: float = 350,
    *,
    yaw_steps: Mapping[str, tuple[int, float]] | None = None,
    sensor_steps: Mapping[str, tuple[int, float]] | None = None,
    compasses_north: bool = True,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Ten-minute data and the layout of 16 turbines, with wakes, stops, and small errors in every sensor.

    `faults` puts in those of `PLANTED`. `yaw_steps` and `sensor_steps` give, by turbine, the days that pass before a
    real yaw error or a sensor's error begins, and its size [degrees]. Unless `compasses_north`, each compass has a zero
    of its own.
    """
    rng, size = np.random.default_rng(seed), _SAMPLES_A_DAY * days

    def wander(hours: float, *shape: int) -> np.ndarray:
        memory = np.exp(-1 / 6 / hours)
        return np.asarray(lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal((size, *shape)), axis=0))

    names = [f"T{i:02}" for i in range(1, 17)]
    places = np.array([(500 * (i % 4) + 90 * (i // 4), 620 * (i // 4)) for i in range(16)], dtype=float)
    free, coming_from = 6.8 * np.hypot(wander(30), wander(30)) + 1, (prevailing + 75 * wander(40)) % 360
    apart = places[None] - places[:, None]
    bearing, distance = np.degrees(np.arctan2(apart[..., 0], apart[..., 1])), np.hypot(apart[..., 0], apart[..., 1])
    off_axis = (coming_from[:, None, None] - bearing + 180) % 360 - 180
    deficits = 0.2 * np.exp(-0.5 * (off_axis / 5) ** 2) * 500 / np.where(distance > 0, distance, np.inf)
    wind = free[:, None] * (1 - np.sqrt((deficits**2).sum(axis=-1))) * (1 + 0.03 * rng.standard_normal((size, 16)))

    yaw_error = 4 * wander(0.3, 16)
    sensor_error = np.tile(rng.normal(0, 0.7, 16), (size, 1))
    if faults:
        yaw_error[:, 10] += 20
        sensor_error[:, 1], sensor_error[:, 4] = -53, 178
        sensor_error[int(0.93 * size) :, 6] = 31
        sensor_error[:, 9] = rng.normal(0, 25, size)
    for error, steps in ((yaw_error, yaw_steps), (sensor_error, sensor_steps)):
        for name, (day, degrees) in (steps or {}).items():
            error[_SAMPLES_A_DAY * day :, names.index(name)] += degrees
    if not compasses_north:
        sensor_error += rng.uniform(-180, 180, 16)
    running = wander(20, 16) < 1.75
    power = (
        RATED_MW * np.minimum((wind * np.cos(np.radians(yaw_error)) / 12) ** 3, 1) * (wind > 4) * (wind < 25) * running
    )
    direction = (coming_from[:, None] + yaw_error + sensor_error) % 360
    if faults:
        direction[size // 3 : size // 2, 13] = 213.3
    export = pd.DataFrame(
        {
            "Timestamp": np.repeat(pd.date_range("2021-01-01", periods=size, freq="10min"), 16),
            "Turbine": np.tile(names, size),
            "Wind speed (m/s)": (wind * rng.normal(1, 0.007, 16) + rng.normal(0, 0.2, wind.shape))
            .clip(0)
            .round(2)
            .ravel(),
            "Active power (kW)": (1000 * power).round(1).ravel(),
            "Nacelle direction (deg)": direction.round(1).ravel(),
            "Status": np.where(running, "Faultless", "Stopped").ravel(),
            "Mast direction": np.repeat((coming_from + rng.normal(0, 2, size)).round(1) % 360, 16),
            "Mast wind speed": np.repeat(free.round(2), 16),
        }
    )
    return export, pd.DataFrame({"turbine": names, "x": places[:, 0], "y": places[:, 1]})
