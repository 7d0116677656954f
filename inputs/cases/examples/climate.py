"""Synthetic weather: a record at one place, and a small grid laid out as ERA5's are."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter
from scipy.special import ndtr

from stormcalm.inputs.numbers import Floats

_LATITUDES = [55.0, 54.5, 54.0, 53.5]
_LONGITUDES = [0.0, 0.5, 1.0, 1.5, 2.0, 2.5]


def synthetic_weather(
    years: int = 10, seed: int = 0, roughness: float = 1.0, step: int = 1, first_year: int = 2001
) -> pd.DataFrame:
    """Weather with rough winters: a Gaussian process, turned into lognormal Hs [m] and Weibull wind [m/s].

    `roughness` multiplies Hs, and `step` is the time between samples [h].
    """
    rng = np.random.default_rng(seed)
    time = pd.date_range(f"{first_year}-01-01", f"{first_year + years}-01-01", freq=f"{step}h", inclusive="left")

    def slow(hours: float) -> Floats:
        """A smooth standard normal series that remembers for about so many hours."""
        values = rng.standard_normal(time.size + 500)
        for memory in (np.exp(-step / hours), np.exp(-step / 5)):
            values = lfilter([1], [1, -memory], values)
        impulse = lfilter([1], np.poly([np.exp(-step / hours), np.exp(-step / 5)]), np.eye(1, 2000)[0])
        return np.asarray(values[500:] / np.linalg.norm(impulse))

    sea = slow(36)
    winter = np.cos(2 * np.pi * (time.day_of_year.to_numpy() - 15) / 365.25)
    hs = roughness * np.exp(0.25 + 0.33 * winter + 0.48 * sea)
    wind = 9.5 * (1 + 0.18 * winter) * (-np.log(ndtr(-0.8 * sea - 0.6 * slow(10)))) ** (1 / 2.3)
    return pd.DataFrame({"hs": hs.round(3), "wind": wind.round(2)}, time)


def synthetic_grid(years: int) -> xr.Dataset:
    """Three-hourly waves and wind that grow to the north-east, away from a corner of land where there are no waves."""
    weather = synthetic_weather(years, seed=2, step=3).rename_axis("valid_time").to_xarray()
    places = xr.Dataset(coords={"latitude": _LATITUDES, "longitude": _LONGITUDES})
    from_land = (places.latitude - min(_LATITUDES)) + 0.5 * places.longitude
    exposure = 1.15 - 0.55 * np.exp(-from_land)
    waves = (weather.hs * exposure).where(from_land > 0)
    wind_component = weather.wind * np.sqrt(exposure / 2)  # equal parts, so the wind is from the south-west
    variables = {
        "swh": waves.assign_attrs(units="m", long_name="Significant height of combined wind waves and swell"),
        "u10": wind_component.assign_attrs(units="m s**-1", long_name="10 metre U wind component"),
        "v10": wind_component.assign_attrs(units="m s**-1", long_name="10 metre V wind component"),
    }
    grid = xr.Dataset({name: values.astype("float32") for name, values in variables.items()})
    return grid.assign_attrs(title="Synthetic weather in the layout of ERA5. It holds no data of ERA5.")
