"""What the notebooks share: the records to use, and comparisons that fail outside their tolerance."""

import importlib.util
import os
import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from records import LONG_RECORDS, real_record, record_file, synthetic_record

import stormcalm as sc

QUICK = os.environ.get("STORMCALM_QUICK") == "1"
"""Fewer repeats and no peers, for CI."""

REAL = all(record_file(name) for name in LONG_RECORDS)
if not (REAL or QUICK):
    raise RuntimeError('The real records come with WOMBAT. Run: pip install -e ".[validation]"')

pd.set_option("display.precision", 3, "display.max_rows", 100, "display.max_columns", 30, "display.width", 160)
warnings.simplefilter("ignore", sc.ResultWarning)


def long_records() -> dict[str, xr.Dataset]:
    """The three real records, roughest first; without them, synthetic stand-ins for the quick form."""
    if REAL:
        return {name: real_record(name) for name in LONG_RECORDS}
    return {f"synthetic x{scale}": synthetic_record(30, seed, scale) for seed, scale in enumerate((1.2, 1, 0.6))}


def has_peer(module: str) -> bool:
    if not QUICK and importlib.util.find_spec(module) is None:
        raise RuntimeError(f'This comparison needs {module}. Run: pip install -e ".[validation]"')
    return not QUICK


def require(what: str, differences: Any, tolerance: float) -> None:
    """Print the largest difference, and fail unless it is within the tolerance."""
    largest = float(np.max(np.abs(np.asarray(differences, dtype=float))))
    if not largest <= tolerance:
        raise AssertionError(f"{what}: {largest:.3g} is outside the tolerance of {tolerance:g}")
    print(f"{what}: at most {largest:.3g} (tolerance {tolerance:g})")
