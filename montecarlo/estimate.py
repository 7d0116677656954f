"""Means and standard errors from independent batches.

Draws within a batch may be correlated in any way, as faults in the same storm are. Only the batches
need to be independent, and only sums of their results are kept, which bounds the memory.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy.special import stdtrit

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.numbers import Floats

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

MIN_BATCHES = 64
DEFAULT_PRECISION = 0.005
DEFAULT_MAX_DRAWS = 20_000_000
_FALSE_ALARM = 1e-3


@dataclass(frozen=True)
class Estimate:
    """A simulated `mean` with its standard error `stderr`, from `draws` random faults, spells or histories."""

    mean: Any
    stderr: Any
    draws: int


@dataclass(frozen=True)
class Batch:
    values: Floats
    weights: Floats
    """How much each value counts among those of other batches, such as the time that it covers."""
    draws: int


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"The seed must be a whole number from 0, or a NumPy Generator, not {rng!r}.") from None


class Pool:
    """The weighted mean of batches, with the standard error of a ratio. It keeps running sums alone."""

    def __init__(self) -> None:
        self.batches = self.draws = 0
        self._origin: Any = 0.0
        self._sums: Any = 0.0

    def add(self, batch: Batch) -> None:
        if not self.batches:
            # Summing departures from a typical value keeps the variance from cancelling away.
            self._origin = np.where(np.isfinite(batch.values), batch.values, 0)
        weights = np.broadcast_to(batch.weights, batch.values.shape)
        weighted = weights * np.where(weights > 0, batch.values - self._origin, 0)
        self._sums += np.array([weights > 0, weights, weights**2, weighted, weighted**2, weights * weighted])
        self.batches, self.draws = self.batches + 1, self.draws + batch.draws

    def estimate(self) -> Estimate:
        count, weight, weight_squared, total, total_squared, cross = self._sums
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = total / weight
            scatter = np.maximum(total_squared - 2 * mean * cross + mean**2 * weight_squared, 0)
            stderr = np.sqrt(scatter * count / (count - 1)) / weight
        return Estimate(self._origin + mean, np.where(count > 1, stderr, np.nan), self.draws)


def estimate(batches: Iterable[Batch], precision: float, max_draws: float) -> Estimate:
    """Take batches until the first value's standard error is within `precision` of it, or `max_draws` is spent."""
    pool, review_at = Pool(), MIN_BATCHES
    for batch in batches:
        pool.add(batch)
        if pool.draws >= max_draws:
            break
        if pool.batches == review_at:
            so_far = pool.estimate()
            if not np.ravel(so_far.stderr)[0] > precision * abs(np.ravel(so_far.mean)[0]):
                break
            review_at += review_at // 4
    return pool.estimate()


def z_scores(formula: Any, mean: Any, stderr: Any) -> Floats:
    """Formula less simulation, in standard errors. NaN where the simulation could not resolve the value."""
    with np.errstate(invalid="ignore", divide="ignore"):
        z = np.divide(np.subtract(formula, mean), stderr)
    too_rare = (np.asarray(stderr) == 0) & (np.asarray(mean) == 0) & (np.abs(formula) < 1e-3)
    same = np.isclose(formula, mean, rtol=1e-7, atol=1e-9, equal_nan=True)
    return np.where(same, 0.0, np.where(too_rare, np.nan, z))


def z_limit(comparisons: int) -> float:
    """The z-score that a right formula passes, in any of this many comparisons, once in a thousand checks."""
    return float(stdtrit(MIN_BATCHES - 1, 1 - _FALSE_ALARM / (2 * max(comparisons, 1))))
