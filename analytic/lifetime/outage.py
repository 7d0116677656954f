"""The outage of one unit of a substation: the wait for a vessel and a spare, the wait for weather, and the repair."""

from dataclasses import dataclass

import numpy as np

from stormcalm.analytic.delay.lattice import Points, convolve
from stormcalm.inputs.lifetime.parts import Triangle
from stormcalm.inputs.lifetime.substation import Equipment, Lognormal
from stormcalm.inputs.numbers import Floats

# Resolutions, which trade accuracy against time.
NODES = 2048
"""The nodes of a lattice of times. A power of two suits the FFT."""
LEVELS = (np.arange(1000) + 0.5) / 1000
"""The cumulative chances whose quantiles stand for a triangular time."""
_LOGNORMAL_POINTS = 800
_FARTHEST_SCORE = 6  # a normal score lies beyond this once in a billion


@dataclass(frozen=True)
class Outage:
    """The three stages of one unit's outage, which are independent and follow one another.

    Attributes
    ----------
    preparation : Points
        The time [h] until both the vessel and the spare part are there.
    wait : Points
        The time [h] spent waiting on weather.
    repair : Points
        The time [h] that the work takes, as equally likely values in rising order.
    """

    preparation: Points
    wait: Points
    repair: Points

    @classmethod
    def of(cls, part: Equipment, weather_wait: Points | None) -> "Outage":
        """Build the stages from a component's description.

        Parameters
        ----------
        part : Equipment
            The component, with its triangular times and perhaps a lognormal wait.
        weather_wait : Points or None
            The wait [h] for its weather window, if it has one.

        Returns
        -------
        Outage
            The distribution of each stage. With neither kind of wait, the wait is zero.
        """
        if part.wait_hours is not None:
            wait = _lognormal_points(part.wait_hours)
        elif weather_wait is not None:
            wait = weather_wait
        else:
            wait = Points.equally_likely(np.zeros(1))
        preparation = _longer_of(part.vessel_hours, part.spare_hours)
        repair = Points.equally_likely(triangular_quantiles(part.repair_hours))
        return cls(preparation, wait, repair)

    @property
    def mean(self) -> float:
        """The mean length [h] of the whole outage."""
        return self.preparation.mean + self.wait.mean + self.repair.mean

    @property
    def variation(self) -> float:
        """The standard deviation of the whole outage's length, over its mean."""
        stages = (self.preparation, self.wait, self.repair)
        variance = sum(stage.chances @ (stage.values - stage.mean) ** 2 for stage in stages)
        return float(np.sqrt(variance) / self.mean)

    def on_lattice(self, spacing: float) -> Floats:
        """The distribution of the whole outage's length.

        Parameters
        ----------
        spacing : float
            The time [h] between the lattice's nodes.

        Returns
        -------
        ndarray, shape (nodes,)
            The chance of each length 0, spacing, 2 spacing and so on. Longer outages are left out.
        """
        stages = (self.preparation, self.wait, self.repair)
        return convolve(*(stage.on_lattice(spacing, NODES) for stage in stages))


def _lognormal_points(time: Lognormal) -> Points:
    """A lognormal time [h], on evenly spaced normal scores."""
    # Seresina's eq. 3.2 has this ratio upside down.
    log_std = np.sqrt(np.log1p((time.std / time.mean) ** 2))
    # The mean square draws its weight from scores that are higher by twice the log's standard deviation.
    scores = np.linspace(-_FARTHEST_SCORE, _FARTHEST_SCORE + 2 * log_std, _LOGNORMAL_POINTS)
    density = np.exp(-(scores**2) / 2)
    return Points(np.exp(log_std * scores), density / density.sum()).with_mean(time.mean)


def _longer_of(first: Triangle, second: Triangle) -> Points:
    """The longer of two independent times [h], which is within a limit when both are."""
    first_quantiles = triangular_quantiles(first)
    second_quantiles = triangular_quantiles(second)
    hours = np.unique([first_quantiles, second_quantiles])
    first_within = np.searchsorted(first_quantiles, hours, "right")
    second_within = np.searchsorted(second_quantiles, hours, "right")
    both_within = first_within * second_within / LEVELS.size**2
    return Points(hours, np.diff(both_within, prepend=0))


def triangular_quantiles(time: Triangle) -> Floats:
    """Equally likely values of a triangular time.

    Parameters
    ----------
    time : Triangle
        Its least, likeliest and greatest value [h].

    Returns
    -------
    ndarray
        Its quantiles [h] at `LEVELS`, in rising order.
    """
    extent = time.max - time.min
    on_rising_side = time.min + np.sqrt(LEVELS * extent * (time.mode - time.min))
    on_falling_side = time.max - np.sqrt((1 - LEVELS) * extent * (time.max - time.mode))
    is_below_the_mode = LEVELS * extent <= time.mode - time.min
    return np.where(is_below_the_mode, on_rising_side, on_falling_side)
