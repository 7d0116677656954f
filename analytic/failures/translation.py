"""The ratio of failure rates in two climates, and the rate that follows from it.

A failure log comes from a *source* site, often onshore, and rates are wanted for a *target* site. The weather is
described by *factors*, such as wind and temperature, each averaged over *periods* of a day or so. A *law* r(w), fitted
to the log in `fits.failures.rate_laws`, gives the failure rate in weather w up to a constant. A site's rate is the mean
of r over its periods (Yu eq. 5), so the constant cancels in

    ratio = mean of r over the target's weather / mean of r over the source's weather     (Yu eq. 6)

For example, let a gearbox fail three times as often on windy days as on calm ones. If a quarter of the source's days
are windy and half of the target's, the ratio is (0.5 * 3 + 0.5) / (0.25 * 3 + 0.75) = 1.33. This holds if the same
machines follow the same law at both sites, and the factors are all that differs.

A log fixes the law only roughly, so the ratio has limits. They are found in a different way for each kind of law:

- `poisson_ratio` is given about a thousand versions of the law, all equally plausible in the light of the log. It
  works out the ratio under each, and the limits are percentiles of those ratios.
- `bayes_ratio` uses Yu's laws, which come with no measure of doubt. It fits them again and again, each time without
  one group of the failures, and sees how far the ratio moves. This is called a jackknife.

`rate_with_experience` multiplies the source's rate by the ratio, and updates the product with any failures seen at the
target itself. See "Failure rates" in docs/equations.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, gammaincinv, logsumexp, ndtri, softmax, stdtrit

from stormcalm.fits.failures.rate_laws import Curve, FactorEffect, PoissonLaw, bayes_law
from stormcalm.inputs.numbers import Floats, Ints

_JACKKNIFE_GROUPS = 20  # each costs a new fit; Student's t allows for there being so few
_JEFFREYS_COUNT = 0.5  # stands for a count of zero, as it does under Jeffreys' prior

# An interval this wide says nothing already. The caps keep its exponential finite.
_LARGEST_LOG_RATIO = 50
_LARGEST_LOG_DEVIATION = 5

# The ratio's normal scores at which the rate is worked out. They reach far, as experience may contradict the ratio.
_SCORES = np.linspace(-8, 8, 641)


@dataclass(frozen=True)
class Climate:
    """The weather of one site.

    Attributes
    ----------
    values : sequence of ndarray
        For each factor, its mean in each of the site's periods, in its own unit.
    groups : sequence of sequence of int
        The factors, by their places in `values`, sorted into those whose periods match row by row. If wind and
        temperature come from one record, this is [[0, 1]], and a windy day keeps its own temperature. If they come from
        different places, it is [[0], [1]], and any wind may go with any temperature.
    """

    values: Sequence[Floats]
    groups: Sequence[Sequence[int]]


@dataclass(frozen=True)
class Ratio:
    """The target's failure rate over the source's.

    Attributes
    ----------
    value : float
        The best estimate.
    low, high : float
        The limits of its interval.
    by_factor : sequence of float
        The ratio due to each factor alone, with its weight.
    laws : sequence of Curve
        Each factor's effect on the rate, up to a constant. Those of `poisson_ratio` include the factor's weight.
        Those of `bayes_ratio` do not, as there the weight acts on the factor's ratio.
    """

    value: float
    low: float
    high: float
    by_factor: Sequence[float]
    laws: Sequence[Curve]


def poisson_ratio(law: PoissonLaw, source: Climate, target: Climate, weights: Floats, confidence: float) -> Ratio:
    """The ratio under a law of all factors together, with limits from the law's plausible versions.

    Parameters
    ----------
    law : PoissonLaw
        The law fitted at the source. Its versions are equally likely points of its coefficients' posterior.
    source, target : Climate
        The two climates, with their factors in the law's order. They are taken as known exactly.
    weights : ndarray, shape (factors,)
        The power to which each factor's effect is raised: 1 keeps it, and 0 leaves it out.
    confidence : float
        The chance that the interval holds the ratio.

    Returns
    -------
    Ratio
        Its value is that under the most probable version.
    """

    def ratios(points: PoissonLaw, factors: Sequence[int]) -> Floats:
        at_target = _log_mean_rate(points, target, weights, factors)
        at_source = _log_mean_rate(points, source, weights, factors)
        return np.asarray(np.exp(at_target - at_source))

    all_factors = range(weights.size)
    posterior = ratios(law, all_factors)
    low, high = np.quantile(posterior, _tails(confidence))
    mode = law.at_mode()
    by_factor = [float(ratios(mode, [factor])[0]) for factor in all_factors]
    laws = [FactorEffect(mode, factor, weights[factor]) for factor in all_factors]
    return Ratio(float(posterior[0]), float(low), float(high), by_factor, laws)


def _log_mean_rate(law: PoissonLaw, climate: Climate, weights: Floats, factors: Sequence[int]) -> Floats:
    """The log of the climate's mean rate under each version of the law, of shape (versions,).

    Only the effects of `factors` count. Within a group, effects are multiplied period by period and then averaged.
    Groups are independent, so their averages multiply, and the logs add.
    """
    total = np.zeros(len(law.coefficients))
    for group in climate.groups:
        counted = [factor for factor in group if factor in factors]
        if counted:
            log_rates = sum(weights[factor] * law.log_effect(climate.values[factor], factor) for factor in counted)
            periods = climate.values[counted[0]].size
            total += logsumexp(log_rates, axis=1) - np.log(periods)
    return total


def bayes_ratio(
    at_failures: Floats,
    exposure: Floats,
    method: str,
    source: Climate,
    target: Climate,
    weights: Floats,
    confidence: float,
    dispersion: float = 1.0,
) -> Ratio:
    """The product of a ratio for each factor alone (Yu eq. 72), with limits from a jackknife over the failures.

    Each factor's law is by Bayes' rule: how common a value is at failures, over how common it is at all times.
    The product holds for independent factors. It counts twice an effect that correlated factors share.

    Parameters
    ----------
    at_failures : ndarray, shape (failures, factors)
        The weather at each failure.
    exposure : ndarray, shape (periods, factors)
        The weather in every period that the log covers.
    method : {"kernel", "polynomial", "exponential"}
        The curve that is fitted to a factor's values at failures, as in `bayes_law`.
    source, target : Climate
        The two climates, with their factors in the same order.
    weights : ndarray, shape (factors,)
        The power to which each factor's ratio is raised.
    confidence : float
        The chance that the interval holds the ratio.
    dispersion : float, optional
        How many times greater clustering makes the ratio's variance; see `fits.failures.clustering`.

    Returns
    -------
    Ratio
        Its interval is symmetric in the logarithm.
    """

    def fit_laws(sample: Floats) -> list[Curve]:
        return [bayes_law(sample[:, factor], exposure[:, factor], method) for factor in range(weights.size)]

    def log_ratios(laws: Sequence[Curve]) -> Floats:
        at_target = [law(values).mean() for law, values in zip(laws, target.values, strict=True)]
        at_source = [law(values).mean() for law, values in zip(laws, source.values, strict=True)]
        return np.asarray(weights * np.log(np.divide(at_target, at_source)))

    laws = fit_laws(at_failures)
    log_by_factor = log_ratios(laws)

    groups = min(len(at_failures), _JACKKNIFE_GROUPS)
    group_of_failure = np.arange(len(at_failures)) % groups
    if dispersion > 1:
        # Dealt out in turn, each cluster would fall evenly on all groups, and leaving one out would change nothing.
        group_of_failure = group_of_failure[_scrambled_order(len(at_failures))]
    without_each = [log_ratios(fit_laws(at_failures[group_of_failure != group])).sum() for group in range(groups)]
    standard_error = np.sqrt(dispersion * (groups - 1) * np.var(without_each))
    half_width = stdtrit(groups - 1, (1 + confidence) / 2) * standard_error

    logs = log_by_factor.sum() + np.array([0, -half_width, half_width])
    value, low, high = np.exp(np.clip(logs, -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)).tolist()
    return Ratio(value, low, high, np.exp(log_by_factor).tolist(), laws)


def _scrambled_order(count: int) -> Ints:
    """A fixed order in which neighbours are unrelated: that of the fractional parts of n^2 times the root of 2."""
    return np.argsort(np.arange(count) ** 2 * np.sqrt(2) % 1)


def rate_with_experience(
    failures: int,
    turbine_years: float,
    ratio: Ratio,
    confidence: float,
    seen: int = 0,
    years_seen: float = 0,
    dispersion: float = 1.0,
) -> tuple[float, float, float]:
    """The target's failure rate, from the source's rate, the ratio, and any failures seen at the target.

    Suppose first that the ratio R is known. Then n failures in T years at the source are worth n failures in T / R
    years at the target. With k more seen there in t years, the rate has a gamma distribution whose mean is
    (n + k) / (T / R + t).

    As R is uncertain, these distributions are averaged over it. Its value is taken as its median, and its logarithm as
    normal on either side, with the spread that gives that side's limit. So the mean of R, which is what costs follow,
    mostly lies above its value. Experience also gives more weight to those R under which k failures were likely.

    Parameters
    ----------
    failures : int
        The number of failures at the source.
    turbine_years : float
        The time in which they were counted [turbine-years].
    ratio : Ratio
        The translation from source to target.
    confidence : float
        That of the ratio's interval, and of the one returned.
    seen : int, optional
        The number of failures at the target so far.
    years_seen : float, optional
        The time in which those were counted [turbine-years].
    dispersion : float, optional
        How many times greater clustering makes the variance of a count, at both sites. Counts and years are divided by
        it, which keeps the rates and widens their limits.

    Returns
    -------
    mean, low, high : float
        The rate and its limits [failures per turbine and year].
    """
    count = max(failures, _JEFFREYS_COUNT) / dispersion
    count_seen = seen / dispersion
    source_years = turbine_years / dispersion / _ratio_at_scores(ratio, confidence)  # as years at the target
    shape = count + count_seen
    years = source_years + years_seen / dispersion

    # The chance of the count seen is negative binomial. Only its terms that depend on the ratio matter.
    log_chance_of_seen = count * np.log(source_years) - shape * np.log(years)
    weights = softmax(log_chance_of_seen - _SCORES**2 / 2)

    def quantile(chance: float) -> float:
        def excess(log_rate: float) -> float:
            return float(weights @ gammainc(shape, years * np.exp(log_rate)) - chance)

        # It lies between the lowest and highest of the separate distributions' quantiles.
        separate = np.log(gammaincinv(shape, chance) / years)
        return float(np.exp(brentq(excess, separate.min() - 1, separate.max() + 1)))

    low, high = map(quantile, _tails(confidence))
    return float(weights @ (shape / years)), low, high


def _ratio_at_scores(ratio: Ratio, confidence: float) -> Floats:
    """The ratio at each of `_SCORES`, which are standard deviations from its median."""
    score_of_limit = ndtri((1 + confidence) / 2)
    log_distances = np.log([ratio.value / ratio.low, ratio.high / ratio.value])
    below, above = np.clip(log_distances / score_of_limit, 0, _LARGEST_LOG_DEVIATION)
    return np.asarray(ratio.value * np.exp(_SCORES * np.where(_SCORES < 0, below, above)))


def _tails(confidence: float) -> list[float]:
    """The cumulative chances at the two ends of a central interval."""
    return [(1 - confidence) / 2, (1 + confidence) / 2]
