"""P50 and P90 of a total that is a smooth body plus a compound Poisson sum of large jumps.

The body has a shifted gamma distribution with its variance and third cumulant, and each class of jump a gamma
distribution. The Laplace transform of their sum is the product of theirs:

    log E exp(-s X) = k (s θ - log(1 + s θ)) + sum of n_j ((1 + s θ_j)^(-k_j) - 1 + s k_j θ_j),

for the excess X of the total over its mean, with shapes k, scales θ, and n_j jumps on average. It is inverted by FFT on
a lattice that need only reach P90. Taking s a little to the right of the imaginary axis damps what lies beyond the
lattice, so that it does not wrap round. A term with a few equally likely values multiplies the transform by its own.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stormcalm.analytic.farm.life.life_months import ratio
from stormcalm.inputs.numbers import Floats

_CHANCES = (0.5, 0.9)
_NODES = 512
_DAMPING = 8.0  # over the lattice, which lets exp(-8) of the chance beyond it wrap round
_BODY_BELOW = 6.0  # standard deviations, beyond which a normal variable lies once in a billion
_ABOVE = 3.5  # standard deviations; by Cantelli's inequality, P90 is at most 3 above the mean
_LEAST_STEPS = 1.5  # of the lattice in the body's standard deviation, below which the inversion would ring
_UNDAMPING = np.exp(_DAMPING * np.arange(_NODES) / _NODES)
_FADED = 16.0  # the body's transform is left out where it is under exp(-16), or about 1e-7
_LEAST_SKEW = 1e-3
_MOST_SKEW = 1.5  # from 2 on, the gamma's density has a cliff that the lattice cannot hold
_LEAST_VARIATION = 1e-4  # of a jump, as a gamma distribution needs some


@dataclass(frozen=True)
class Jumps:
    """Classes of large losses."""

    means: Floats
    """Of the size of one, over classes."""
    variation: Floats
    """Its variance over the square of its mean, over classes."""
    counts: Floats
    """The mean number, over (case, class)."""


def excess_quantiles(variance: Floats, third_cumulant: Floats, jumps: Jumps, shifts: Floats | None = None) -> Floats:
    """How far the median and the 90% quantile lie above the mean.

    Parameters
    ----------
    variance, third_cumulant : array over cases
        Those of the body. A skew to the left is taken as none.
    jumps : Jumps
        In the same unit.
    shifts : array over (term, value, case), optional
        Further terms of the total. Each takes one of its values, which are equally likely and have a mean of 0.

    Returns
    -------
    array over (quantile, case)
    """
    variation = np.maximum(jumps.variation, _LEAST_VARIATION)
    jump_mean = jumps.counts @ jumps.means
    if shifts is None:
        shifts = np.zeros((0, 1, variance.size))
    of_shifts = np.mean(shifts**2, axis=1).sum(axis=0)
    total_std = np.sqrt(variance + of_shifts + jumps.counts @ (jumps.means**2 * (1 + variation)))
    if not total_std.any():
        return np.zeros((len(_CHANCES), variance.size))
    # Jumps cannot be fewer than none, and their sum's lower tail is thinner than a normal one.
    least_shift = shifts.min(axis=1).sum(axis=0)
    below = np.minimum(jump_mean - least_shift + _BODY_BELOW * np.sqrt(variance), _BODY_BELOW * total_std)
    spare_nodes = 2 * _BODY_BELOW * _LEAST_STEPS
    step = np.max(below + _ABOVE * total_std) / (_NODES - spare_nodes)
    lowest = -below - step * spare_nodes / 2

    std = np.maximum(np.sqrt(variance), _LEAST_STEPS * step)[:, None]
    skew = np.clip(ratio(third_cumulant, variance**1.5), _LEAST_SKEW, _MOST_SKEW)[:, None]
    s = (_DAMPING + 2j * np.pi * np.arange(_frequencies(std / step, skew))) / (_NODES * step)
    scaled = s * (std * skew / 2)
    exponent = (scaled - _log1p(scaled)) * (4 / skew**2) + s * (jump_mean + lowest)[:, None]
    if jumps.means.any():
        of_one_jump = np.exp(_log1p(s * (jumps.means * variation)[:, None]) / -variation[:, None])
        exponent += jumps.counts @ (of_one_jump - 1)
    # Dividing by s gives the transform of the cumulative distribution, which tends to 1 and so wraps round a little.
    transform = np.exp(exponent) / (s * step)
    for values in shifts:
        transform *= _transform_on_lattice(values / step)[:, : s.size]
    at_most = np.fft.irfft(transform, _NODES) * _UNDAMPING - np.exp(-_DAMPING)
    return np.asarray(np.where(total_std > 0, lowest + step * _crossings(at_most), 0.0))


def _frequencies(std: Floats, skew: Floats) -> int:
    """How many the bodies need, from their deviations [steps]. A gamma's transform falls as (1 + (θ ω)^2)^(-k / 2)."""
    highest = np.sqrt(np.expm1(_FADED * skew**2 / 2)) / (std * skew / 2)
    return min(int(highest.max() * _NODES / (2 * np.pi)) + 2, _NODES // 2 + 1)


def _log1p(values: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """By real functions, which NumPy takes several times as fast."""
    real, imaginary = values.real, values.imag
    return np.asarray(np.log1p(real * (2 + real) + imaginary**2) / 2 + 1j * np.arctan2(imaginary, 1 + real))


def _crossings(at_most: Floats) -> Floats:
    """Where distributions over (case, node) first reach each chance [steps], over (chance, case)."""
    chances = np.array(_CHANCES)[:, None]
    cases = np.arange(len(at_most))
    above = (at_most >= chances[..., None]).argmax(axis=-1)
    over = at_most[cases, above]
    return np.asarray(above - ratio(over - chances, over - at_most[cases, above - 1]))


def _transform_on_lattice(values: Floats) -> Floats:
    """That of equally likely values [steps] over (value, case), each shared between its two nearest nodes."""
    count, cases = values.shape
    lower = np.floor(values)
    nodes = np.stack([lower, lower + 1])
    chances = (1 - np.abs(nodes - values)) / count
    cells = np.arange(cases) * _NODES + nodes.astype(int) % _NODES
    damped = np.bincount(cells.ravel(), (chances * np.exp(-_DAMPING * nodes / _NODES)).ravel(), cases * _NODES)
    return np.asarray(np.fft.rfft(damped.reshape(cases, _NODES)))
