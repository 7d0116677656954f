"""The records that the validation runs on: real ones, and a synthetic one that needs no download."""

import importlib.util
import os
from functools import cache
from pathlib import Path

import xarray as xr

import stormcalm as sc
from stormcalm.inputs.cases.examples.climate import synthetic_weather

FOLDER = Path(os.environ.get("STORMCALM_RECORDS", Path(__file__).parents[2] / "shared" / "records"))
OPERATIONS = Path(os.environ.get("STORMCALM_OPERATIONS", Path(__file__).parents[2] / "shared" / "operations"))
"""The folder of real SCADA data, alarms and masts."""
_IN_WOMBAT = {
    "north-sea-58n": "ore_validation_58.0_-1.5*.pqt",
    "new-york-bight": "*40.0N_72.5W*.pqt",
    "alpha-ventus": "alpha_ventus_weather_2002_2014.pqt",
    "horns-rev-3": "hornsrev3_weather_1996_2015.pqt",
    "central-california": "central_ca.pqt",
    "pacific-41n": "*41.0N_125.0W*.pqt",
}
LONG_RECORDS, FURTHER_RECORDS = tuple(_IN_WOMBAT)[:3], tuple(_IN_WOMBAT)[3:]


def wombat_library() -> Path | None:
    """WOMBAT's folder of projects: the one that STORMCALM_WOMBAT_LIBRARY names, or else that of an installed WOMBAT."""
    if named := os.environ.get("STORMCALM_WOMBAT_LIBRARY"):
        return Path(named)
    wombat = importlib.util.find_spec("wombat")
    if wombat is None or wombat.origin is None:
        return None
    folders = (root / "library" for root in Path(wombat.origin).parents[:2])
    return next((folder for folder in folders if folder.is_dir()), None)


def record_file(name: str) -> Path | None:
    """From the folder that STORMCALM_RECORDS names, or else as WOMBAT distributes it."""
    if (path := FOLDER / f"{name}.csv.gz").exists():
        return path
    library = wombat_library()
    return next(library.glob(f"**/weather/{_IN_WOMBAT[name]}"), None) if library else None


@cache
def real_record(name: str) -> xr.Dataset:
    path = record_file(name)
    if path is None:
        raise FileNotFoundError(f'The record {name} comes with WOMBAT. Run: pip install ".[validation]"')
    return sc.read_record(path).assign_attrs(name=name)


def synthetic_record(years: int = 10, seed: int = 0, roughness: float = 1.0, step: int = 1) -> xr.Dataset:
    """Synthetic weather with rough winters: a Gaussian process, turned into lognormal Hs and Weibull wind."""
    return sc.read_record(synthetic_weather(years, seed, roughness, step)).assign_attrs(name="synthetic")
