"""A series of weather for a site of which only a published Weibull distribution is known.

A published Weibull describes hourly or ten-minute values. A rate law is fitted to means over a day or so, which vary
less, by an amount that the Weibull cannot tell. So the order of calm and windy hours is borrowed from a record: its
values are stretched until they have the Weibull's mean and standard deviation, and are then averaged as any record is.

A speed x is stretched to a x^b. That turns one Weibull into another exactly, keeps calms at zero, and leaves a record
as it is if the Weibull is its own. A factor whose zero is arbitrary, such as temperature, is stretched to a + b x.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.numbers import Floats

COARSEST_SPOT_HOURS = 12
"""Reanalyses and observers give spot values up to this far apart [h]. A record with longer steps holds means."""

_POWERS = (0.005, 200)  # the search for b; any two Weibulls with shapes of 0.5 to 50 lie within it


@dataclass(frozen=True)
class Moments:
    """The mean and standard deviation of a factor's hourly or ten-minute values, in its own unit."""

    mean: float
    deviation: float

    @classmethod
    def of_weibull(cls, shape: float, scale: float, location: float) -> "Moments":
        """Those of a Weibull distribution.

        Parameters
        ----------
        shape, scale, location : float
            Its parameters. The location is its lowest value.

        Returns
        -------
        Moments
            In the unit of the scale.
        """
        first, second = gamma(1 + 1 / shape), gamma(1 + 2 / shape)
        return cls(float(location + scale * first), float(scale * np.sqrt(second - first**2)))


def stretched(factor: str, values: Floats, step_hours: float, wanted: Moments, own: Moments | None) -> Floats:
    """A record's values, stretched to another climate.

    Parameters
    ----------
    factor : str
        The factor's name.
    values : ndarray, shape (samples,)
        Its values, none of them missing.
    step_hours : float
        The time between them [h].
    wanted : Moments
        The climate to give them.
    own : Moments or None
        The record's own climate, if it is known. It matters only for a record of daily or longer means, which does not
        show how hourly values spread. Without it, such a record keeps its spread, and only its mean is matched.

    Returns
    -------
    ndarray, shape (samples,)
        The values in the same order.
    """
    if values.min() == values.max():
        raise InputError(f"The source's {factor} never changes, so failures cannot be related to it. Check its column.")
    has_true_zero = factor != "temperature" and values.min() >= 0 and wanted.mean > 0
    is_of_means = step_hours > COARSEST_SPOT_HOURS
    if not has_true_zero:
        widening = wanted.deviation / values.std()
        if is_of_means:
            widening = wanted.deviation / own.deviation if own else 1.0
        return np.asarray(wanted.mean + widening * (values - values.mean()))

    variation = wanted.deviation / wanted.mean
    if is_of_means:
        widening = variation / (own.deviation / own.mean) if own else 1.0
        variation = widening * values.std() / values.mean()
    powered = _with_variation(factor, values / values.max(), variation)
    return np.asarray(powered * wanted.mean / powered.mean())


def _with_variation(factor: str, shares: Floats, variation: float) -> Floats:
    """Values between 0 and 1, raised to the power at which their deviation over their mean is `variation`."""

    def excess(power: float) -> float:
        powered = shares**power
        return float(powered.std() / powered.mean() - variation)

    if excess(_POWERS[0]) > 0 or excess(_POWERS[1]) < 0:
        raise InputError(
            f"The source's {factor} is too unlike that Weibull distribution to be stretched to it, as when much of it "
            "is zero. Check the Weibull's shape, or give a record as the target."
        )
    return np.asarray(shares ** brentq(excess, *_POWERS))
