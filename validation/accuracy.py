"""The accuracy grid, on which every method is scored against the exact answer of a record."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

import stormcalm as sc

LIMITS = (1, 1.5, 2, 2.5, 3)
HOURS = (3, 6, 12, 24, 48, 72, 120)


def delays(source: Any, limits: Sequence[float] = LIMITS) -> xr.DataArray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.ResultWarning)
        return sc.delay_table(source, limits, HOURS)["delay"]


def kept_cells(record: xr.Dataset, limits: Sequence[float] = LIMITS) -> np.ndarray:
    """Cells that are workable 15% to 98.5% of the time and have 100 windows or more, on an hourly record."""
    kept = []
    for limit in limits:
        calm = record["hs"].to_numpy() <= limit
        lengths = np.diff(np.flatnonzero(np.diff(calm, prepend=False, append=False)))[::2]
        kept.append([0.15 <= calm.mean() <= 0.985 and np.sum(lengths >= hours) >= 100 for hours in HOURS])
    return np.array(kept)


def errors(source: Any, record: xr.Dataset, limits: Sequence[float] = LIMITS, truth: Any = None) -> np.ndarray:
    """The relative errors of `source` in the record's cells, against the record or against `truth`."""
    exact = delays(record if truth is None else truth, limits)
    return np.asarray((delays(source, limits) / exact - 1).to_numpy()[kept_cells(record, limits)])


def summary(*parts: np.ndarray) -> dict[str, float]:
    signed = np.concatenate(parts)
    return {
        "cells": signed.size,
        "median": float(np.median(np.abs(signed))),
        "90th percentile": float(np.quantile(np.abs(signed), 0.9, method="higher")),
        "median signed": float(np.median(signed)),
    }


def with_gaps(record: xr.Dataset, pattern: str, seed: int = 0) -> xr.Dataset:
    """Remove "singles" (10% of samples), "blocks" (10%, up to 60 days each), "winters" (every other), or "both"."""
    rng, time = np.random.default_rng(seed), record.indexes["time"]
    lost = np.zeros(time.size, dtype=bool)
    if pattern in ("singles", "both"):
        lost |= rng.random(time.size) < 0.1
    if pattern in ("winters", "both"):
        lost |= time.month.isin([12, 1, 2]) & ((time.year + (time.month == 12)) % 2 == seed % 2)
    while pattern == "blocks" and lost.mean() < 0.1:
        first = rng.integers(time.size)
        lost[first : first + rng.integers(1, 60 * 24)] = True
    return record.isel(time=~lost)
