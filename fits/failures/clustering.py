"""How much less a log tells because its failures come in clusters.

A grid fault stops many turbines on one day, and a sick bearing trips its turbine for a fortnight. Such failures are
not independent, so sums over them vary more than Poisson counts would, by a factor that is called the *dispersion*.
A log of n failures with the dispersion D tells as much as n / D independent ones.

Let y be the failures in each period, m those expected under the fitted law, and e = y - m. The count of failures errs
by sum(e). A factor's effect errs by sum(e d), where d is the factor's departure from its mean at failures. The variance
of such a sum is estimated from the products of its terms in nearby periods, with weights that fall linearly to zero
across a window (Bartlett's). A failure's product with itself is the Poisson variance, and all others are the excess.

The excess is estimated for a few windows, and the largest is taken among those that chance does not explain. A log of
independent failures therefore mostly keeps the dispersion 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import fftconvolve
from scipy.special import ndtri

from stormcalm.fits.failures.period_means import PeriodMeans
from stormcalm.fits.failures.rate_laws import expected_failures
from stormcalm.inputs.numbers import Floats

_BEYOND_CHANCE = ndtri(0.95)  # standard errors, for a one-sided test at 5%
_WEEK_DAYS = 7  # about the life of a weather system, and of a wait for a repair
# The longest window is this many times the root of the number of days: 22 days for four months, and 76 for four years.
# It must grow with the log to catch long spells, but more slowly, so that the estimate settles.
_LONGEST_WINDOW = 2
_MOST_HIDDEN = 0.5  # keeps the correction finite for a log of a few days
_REFITS = 4  # the law and the dispersion depend on each other, and settle within a few rounds


@dataclass(frozen=True)
class Dispersion:
    """Variances as multiples of those for independent failures. Each is at least 1.

    Attributes
    ----------
    of_count : float
        That of the number of failures.
    of_law : float
        That of the weather's effect on the rate, for the factor where it is largest.
    """

    of_count: float = 1.0
    of_law: float = 1.0


def dispersion_of(failures: Floats, exposure: PeriodMeans) -> Dispersion:
    """Estimate how strongly one subsystem's failures cluster, beyond what the weather explains.

    Parameters
    ----------
    failures : ndarray, shape (periods,)
        The number of failures in each period of the exposure, on all turbines together.
    exposure : PeriodMeans
        The weather in those periods, which may have gaps.

    Returns
    -------
    Dispersion
        Neither figure is above the number of failures, which would make them all one cluster.
    """
    total = failures.sum()
    if total < 2:
        return Dispersion()
    days = len(failures) * exposure.hours / 24
    window_days = (0, min(_WEEK_DAYS, np.sqrt(days)), _LONGEST_WINDOW * np.sqrt(days))
    windows = sorted({max(1, round(24 * length / exposure.hours)) for length in window_days})

    def on_calendar(values: Floats) -> Floats:
        """With zeros for the periods that have no weather, so that neighbours in the array are so in time."""
        return np.bincount(exposure.periods - exposure.periods[0], weights=values).astype(float)

    # A law that is fitted freely bends towards each cluster and hides it. So the first law is level.
    observed = on_calendar(failures)
    expected = np.full(len(failures), total / len(failures))
    of_law = np.inf
    for _ in range(_REFITS):
        departures = exposure.values - expected @ exposure.values / total
        by_factor = [_dispersion(observed, on_calendar(expected), on_calendar(d), windows) for d in departures.T]
        previous, of_law = of_law, min(max(by_factor), total)
        if of_law == previous:
            break
        expected = of_law * expected_failures(exposure.values, failures / of_law)
    of_count = _dispersion(observed, on_calendar(expected), np.ones(observed.size), windows)
    return Dispersion(float(min(of_count, total)), float(of_law))


def _dispersion(observed: Floats, expected: Floats, departures: Floats, windows: list[int]) -> float:
    """The variance of sum((observed - expected) departures) over its Poisson variance. Windows are in periods.

    There are two estimates for each window. The direct one sees clusters that favour extreme weather. The pooled one
    takes clusters to be alike in all weather, and so also sees those that happened to fall in ordinary weather.
    """
    poisson_terms = expected * departures**2
    poisson_variance = poisson_terms.sum()
    if poisson_variance == 0:  # a factor that never changes
        return 1.0
    errors = observed - expected
    direct = _lagged_products(errors * departures)
    direct[0] -= observed @ departures**2
    direct /= poisson_variance
    direct_noise = _lagged_products(poisson_terms) / poisson_variance**2

    persistence = _lagged_products(np.sqrt(expected) * departures) / poisson_variance
    pooled = _lagged_products(errors)
    pooled[0] -= observed.sum()
    pooled *= persistence / expected.sum()
    pooled_noise = _lagged_products(expected) * (persistence / expected.sum()) ** 2

    largest = 1.0
    for window in windows:
        lags = np.arange(min(window, observed.size))
        weights = 1 - lags / window
        sides = np.where(lags == 0, 1, 2)  # a lag counts forwards and backwards
        # The fit makes the whole sum zero, which hides the share of its variance that one window spans.
        hidden = min((sides * weights) @ persistence[lags] / np.count_nonzero(expected), _MOST_HIDDEN)
        for products, noise in ((direct, direct_noise), (pooled, pooled_noise)):
            excess = (sides * weights) @ products[lags]
            standard_error = np.sqrt(2 * (sides * weights**2) @ noise[lags])
            if excess > _BEYOND_CHANCE * standard_error:
                largest = max(largest, float((1 + excess) / (1 - hidden)))
    return largest


def _lagged_products(series: Floats) -> Floats:
    """For each lag from 0, the sum of the products of the values that lie so far apart."""
    return np.array(fftconvolve(series, series[::-1])[series.size - 1 :])
