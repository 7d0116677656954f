"""How a failure rate depends on the weather, up to a constant.

A *factor* is one weather variable, such as wind speed, averaged over a day or another period. Its values over all
periods are the *exposure*. A *law* gives the relative failure rate at any value of a factor. There are two ways to it:

- `bayes_law` follows Yu's eq. 7. The rate is the density of the factor at failures over its density at all times.
  Each factor is treated alone, and the law is unsteady where either density is thin.
- `PoissonLaw` fits the log rate to all factors together, so that wind is not blamed for what cold does. Its priors
  pull the law towards level, so it also answers for a subsystem with few failures.

Every fitted curve is plain data, which can be pickled. See "Failure rates" in docs/equations.md.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import least_squares
from scipy.special import logsumexp, ndtri, softmax
from scipy.stats import qmc

from stormcalm.inputs.numbers import Floats

Curve: TypeAlias = Callable[[Floats], Floats]
"""A function of a factor's values, which are one-dimensional and in the factor's own unit."""

FEWEST_FAILURES = 5
"""Below this, Yu's likelihoods have more parameters than they can bear."""

# Floors that only prevent a division by zero, when a sample is constant or a density vanishes.
_LEAST_BANDWIDTH = 1e-6
_LEAST_SPREAD = 1e-9
_LEAST_DENSITY = 1e-12
_LEAST_RATE = 1e-12

_KERNEL_BINS = 400  # far narrower than the bandwidth, so binning saves time and changes little
_TABLE_POINTS = 300  # likewise for the table that holds a law

# Wide bounds that keep the exponential form finite, on the logarithms of its height, scale and shape.
_LOG_BOUNDS = ([-3, -10, -1], [3, 20, 4])
_STARTING_SHAPES = (0.6, 40)  # inside those bounds

# Prior standard deviations of the log rate's slope, per standard deviation of a factor, and of its bends.
# A slope of 0.5 makes the rate seven times higher at one end of the usual weather than at the other.
_SLOPE_PRIOR = 0.5
_BEND_PRIOR = 0.3
_BENDS = np.array([-1.0, 0.0, 1.0, 2.0])  # where the slope may change, in standard deviations from the mean
_PRIOR_PRECISION = np.append(_SLOPE_PRIOR**-2, np.full(_BENDS.size, _BEND_PRIOR**-2))  # of one factor's coefficients
_FARTHEST_SCORE = 8  # the law is level beyond so many standard deviations, so that a wild value cannot overflow
_POSTERIOR_POINTS = 1024  # a Sobol sequence is balanced at powers of two

_MOST_NEWTON_STEPS = 100  # a backstop: the misfit is convex, and a few steps suffice
_SETTLED_STEP = 1e-8  # far below the uncertainty of any coefficient
_MISFIT_ROUNDING = 1e-9  # a rise this small is rounding, and no reason to shorten a step


@dataclass(frozen=True)
class _KernelDensity:
    """A sum of normal densities of one `bandwidth`, with `counts` of them at each of `centres`."""

    centres: Floats
    counts: Floats
    bandwidth: float

    def __call__(self, values: Floats) -> Floats:
        scores = (values[:, None] - self.centres) / self.bandwidth
        area = self.counts.sum() * self.bandwidth * np.sqrt(2 * np.pi)
        return np.asarray(np.exp(-0.5 * scores**2) @ self.counts / area)


@dataclass(frozen=True)
class _PolynomialDensity:
    """The slope of a quadratic cumulative curve (Yu eq. 9), or zero where that curve falls."""

    slope: Polynomial

    def __call__(self, values: Floats) -> Floats:
        return np.asarray(np.maximum(self.slope(values), 0))


@dataclass(frozen=True)
class _ExponentialDensity:
    """Yu's eq. 11, with a, C and k as `height`, `scale` and `shape`, for a factor that is raised by `shift`."""

    height: float
    scale: float
    shape: float
    shift: float

    def __call__(self, values: Floats) -> Floats:
        reduced = (values + self.shift) / self.scale
        hazard = self.height * self.shape / self.scale * reduced ** (self.shape - 1)
        return np.asarray(hazard * np.exp(-(reduced**self.shape)))


@dataclass(frozen=True)
class _TabulatedLaw:
    """Relative `rates` on a `grid` of the factor. It is linear between the points, and level beyond the ends."""

    grid: Floats
    rates: Floats

    def __call__(self, values: Floats) -> Floats:
        return np.asarray(np.interp(values, self.grid, self.rates))


def kernel_density(sample: Floats) -> Curve:
    """Estimate a density with Gaussian kernels, whose bandwidth is by Silverman's rule of thumb.

    Parameters
    ----------
    sample : ndarray, shape (n,)
        Values of a factor. The rule smooths too much if they have several peaks.

    Returns
    -------
    Curve
        The density [1 / the factor's unit].
    """
    bandwidth = max(1.06 * sample.std() * sample.size**-0.2, _LEAST_BANDWIDTH)
    counts, edges = np.histogram(sample, _KERNEL_BINS)
    centres = (edges[1:] + edges[:-1]) / 2
    return _KernelDensity(centres, counts.astype(float), bandwidth)


@dataclass(frozen=True)
class CumulativeFit:
    """A curve fitted to the cumulative distribution of a factor at failures.

    Attributes
    ----------
    density : Curve
        The curve's slope [1 / the factor's unit], which is Yu's P(E|F).
    r_squared : float
        The share of the cumulative distribution's variance that the curve explains.
    rmse : float
        The root mean square error, as a share of all failures.
    """

    density: Curve
    r_squared: float
    rmse: float


def fit_cumulative(at_failures: Floats, form: str, lowest: float) -> CumulativeFit:
    """Fit a curve through the cumulative distribution of a factor at failures, by least squares (Yu eq. 8 to 11).

    Parameters
    ----------
    at_failures : ndarray, shape (failures,)
        The factor E at each failure. It needs `FEWEST_FAILURES` different values.
    form : {"polynomial", "exponential"}
        The curve: a E² + b E + c, or 1 - a exp(-(E / C)^k).
    lowest : float
        The lowest value of the factor at which the density will be wanted.

    Returns
    -------
    CumulativeFit
        The density, and how well the curve fits.
    """
    values = np.sort(at_failures)
    share_below = np.arange(1, values.size + 1) / values.size
    if form == "polynomial":
        fitted, density = _fit_polynomial(values, share_below)
    else:
        fitted, density = _fit_exponential(values, share_below, lowest)
    mean_square_error = np.mean((fitted - share_below) ** 2)
    r_squared = 1 - mean_square_error / share_below.var()
    return CumulativeFit(density, float(r_squared), float(np.sqrt(mean_square_error)))


def _fit_polynomial(values: Floats, share_below: Floats) -> tuple[Floats, Curve]:
    """Yu's eq. 8: the fitted share at each of `values`, and the density."""
    quadratic = Polynomial.fit(values, share_below, 2)
    return np.asarray(quadratic(values)), _PolynomialDensity(quadratic.deriv())


def _fit_exponential(values: Floats, share_below: Floats, lowest: float) -> tuple[Floats, Curve]:
    """Yu's eq. 10: the fitted share at each of `values`, and the density. Fitting logs keeps a, C and k positive."""
    # The form needs positive values, so a factor that reaches zero is shifted up to begin at 1.
    shift = 1 - lowest if lowest <= 0 else 0.0

    def cumulative(logs: Floats) -> Floats:
        log_height, log_scale, log_shape = logs
        reduced = (values + shift) / np.exp(log_scale)
        return np.asarray(1 - np.exp(log_height - reduced ** np.exp(log_shape)))

    # A Weibull's scale is near its mean, and its shape near its mean over its standard deviation.
    rough_scale = values.mean() + shift
    rough_shape = np.clip(rough_scale / max(values.std(), _LEAST_SPREAD), *_STARTING_SHAPES)
    start = np.log([1, rough_scale, rough_shape])
    best = least_squares(lambda logs: cumulative(logs) - share_below, start, bounds=_LOG_BOUNDS).x
    height, scale, shape = np.exp(best)
    return cumulative(best), _ExponentialDensity(height, scale, shape, shift)


def bayes_law(at_failures: Floats, exposure: Floats, method: str) -> Curve:
    """The rate at a value E of one factor over the mean rate: P(E|F) / P(E), by Yu's eq. 7.

    Parameters
    ----------
    at_failures : ndarray, shape (failures,)
        The factor at each failure. It needs `FEWEST_FAILURES` different values.
    exposure : ndarray, shape (periods,)
        The factor in every period, whose kernel density is P(E).
    method : {"kernel", "polynomial", "exponential"}
        How P(E|F) is estimated: by `kernel_density`, or as a form of `fit_cumulative`.

    Returns
    -------
    Curve
        The relative rate. It is held level beyond the exposure, or for the polynomial beyond the failures.
    """
    if method == "kernel":
        likelihood = kernel_density(at_failures)
    else:
        likelihood = fit_cumulative(at_failures, method, exposure.min()).density
    supported = at_failures if method == "polynomial" else exposure
    grid = np.linspace(supported.min(), supported.max(), _TABLE_POINTS)
    weather_density = np.maximum(kernel_density(exposure)(grid), _LEAST_DENSITY)
    return _TabulatedLaw(grid, np.maximum(likelihood(grid) / weather_density, _LEAST_RATE))


@dataclass(frozen=True)
class PoissonLaw:
    """A log rate that is piecewise linear in each factor, all fitted together, and shrunk towards level.

    With z the factor in standard deviations from its mean, each factor adds b0 z + sum(bj |z - zj| / 2) to the log
    rate. So bj is the change of slope at the bend zj. Each b has a normal prior about zero.

    Attributes
    ----------
    centre, spread : ndarray, shape (factors,)
        The mean and standard deviation of each factor, in its own unit.
    coefficients : ndarray, shape (points, factors, terms)
        Equally likely points of the posterior of b. The first point is its mode.
    """

    centre: Floats
    spread: Floats
    coefficients: Floats

    @classmethod
    def fit(cls, exposure: Floats, failures: Floats) -> "PoissonLaw":
        """Fit the law, taking the posterior as normal about its mode (Laplace's approximation).

        Parameters
        ----------
        exposure : ndarray, shape (periods, factors)
            The factors in each period. All periods must hold the same running time.
        failures : ndarray, shape (periods,)
            The number of failures in each, taken as independent Poisson counts. Clustered counts are first divided
            by their dispersion, which widens the posterior to match.

        Returns
        -------
        PoissonLaw
            With no failures at all, this is the prior.
        """
        factors = exposure.shape[1]
        centre, spread, design = _design(exposure)
        mode, curvature = _posterior_mode(design, failures, np.tile(_PRIOR_PRECISION, factors))
        points = _normal_points(mode, np.linalg.inv(curvature))
        return cls(centre, spread, points.reshape(len(points), factors, -1))

    def at_mode(self) -> "PoissonLaw":
        """Leave out the uncertainty.

        Returns
        -------
        PoissonLaw
            The same law with one point, the most probable.
        """
        return PoissonLaw(self.centre, self.spread, self.coefficients[:1].copy())

    def log_effect(self, values: Floats, factor: int) -> Floats:
        """What one factor adds to the log rate.

        Parameters
        ----------
        values : ndarray, shape (n,)
            Values of the factor, in its own unit.
        factor : int
            Its column in the exposure.

        Returns
        -------
        ndarray, shape (points, n)
            The effect at each point of the posterior.
        """
        terms = _terms(values, self.centre[factor], self.spread[factor])
        return np.asarray(self.coefficients[:, factor] @ terms.T)


@dataclass(frozen=True)
class FactorEffect:
    """One factor's part of a `PoissonLaw` at its mode, as a `Curve`.

    Attributes
    ----------
    law : PoissonLaw
        The law of all factors.
    factor : int
        The factor's column in the exposure.
    weight : float
        The power to which its effect on the rate is raised.
    """

    law: PoissonLaw
    factor: int
    weight: float

    def __call__(self, values: Floats) -> Floats:
        """The relative rate at each of `values`, of shape (n,)."""
        return np.asarray(np.exp(self.weight * self.law.log_effect(values, self.factor)[0]))


def expected_failures(exposure: Floats, failures: Floats) -> Floats:
    """Share out the failures among the periods as the most probable `PoissonLaw` would.

    Parameters
    ----------
    exposure, failures : ndarray
        As in `PoissonLaw.fit`.

    Returns
    -------
    ndarray, shape (periods,)
        The number expected in each period. They add up to the number of failures.
    """
    *_, design = _design(exposure)
    mode, _ = _posterior_mode(design, failures, np.tile(_PRIOR_PRECISION, exposure.shape[1]))
    return np.asarray(failures.sum() * softmax(design @ mode))


def _design(exposure: Floats) -> tuple[Floats, Floats, Floats]:
    """Each factor's mean and standard deviation, and the terms of all factors over (period, coefficient)."""
    centre = exposure.mean(axis=0)
    spread = np.maximum(exposure.std(axis=0), _LEAST_SPREAD)
    return centre, spread, np.hstack([_terms(*factor) for factor in zip(exposure.T, centre, spread, strict=True)])


def _terms(values: Floats, centre: float, spread: float) -> Floats:
    """What one factor's coefficients multiply, over (value, term): the slope's term, and then each bend's."""
    z = np.clip((values - centre) / spread, -_FARTHEST_SCORE, _FARTHEST_SCORE)[:, None]
    return np.hstack([z, np.abs(z - _BENDS) / 2])


def _posterior_mode(design: Floats, failures: Floats, prior_precision: Floats) -> tuple[Floats, Floats]:
    """The most probable coefficients by Newton's method, and the curvature of minus the log posterior there.

    `design` runs over (period, coefficient). Given their total, the failures fall among the periods in proportion to
    exp(design @ coefficients). The likelihood of that share-out needs no constant term.
    """
    total = failures.sum()
    observed_terms = failures @ design

    def misfit(coefficients: Floats) -> float:
        log_likelihood = observed_terms @ coefficients - total * logsumexp(design @ coefficients)
        log_prior = -prior_precision @ coefficients**2 / 2
        return float(-log_likelihood - log_prior)

    mode = np.zeros(prior_precision.size)
    for _ in range(_MOST_NEWTON_STEPS):
        log_rates = design @ mode
        share = np.exp(log_rates - logsumexp(log_rates))  # of the failures, expected in each period
        gradient = observed_terms - total * share @ design - prior_precision * mode
        departure = design - share @ design
        curvature = total * (departure.T * share) @ departure + np.diag(prior_precision)
        step = np.linalg.solve(curvature, gradient)
        while misfit(mode + step) > misfit(mode) + _MISFIT_ROUNDING:
            step /= 2
        mode = mode + step
        if np.abs(step).max() < _SETTLED_STEP:
            break
    return mode, curvature


def _normal_points(mean: Floats, covariance: Floats) -> Floats:
    """Evenly spread points of a normal distribution, over (point, dimension), which depend on no seed."""
    # The first Sobol point is a corner, whose score is infinite. The second is the middle, which gives the mean.
    uniform = qmc.Sobol(mean.size, scramble=False).random(_POSTERIOR_POINTS)[1:]
    return np.asarray(mean + ndtri(uniform) @ np.linalg.cholesky(covariance).T)
