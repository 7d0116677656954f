"""How the storm and calm durations of a site depend on the limit, for the year as a whole."""

from dataclasses import dataclass

import numpy as np

from stormcalm.fits.distributions import SHAPE_RANGE, Durations, Empirical, Weibull, mixture
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.numbers import Floats, checked_number

_WORKABLE_RANGE = (0.05, 0.995)
_NO_STORMS = Weibull(1, np.inf), Weibull(1, 0)
_NO_CALMS = Weibull(1, 0), Weibull(1, np.inf)


@dataclass(frozen=True)
class TabulatedDurations:
    """A pair of distributions at each of some limits [m]."""

    limits: tuple[float, ...]
    calms: tuple[Durations, ...]
    storms: tuple[Durations, ...]

    @property
    def hs_range(self) -> tuple[float, float]:
        return self.limits[0], self.limits[-1]

    @property
    def method(self) -> str:
        return f"event tree on {'Weibull' if isinstance(self.calms[0], Weibull) else 'empirical'} durations"

    def at(self, hs: float) -> tuple[Durations, Durations]:
        """The calm and storm durations at any limit.

        Mean storm length and the exceedance hazard -ln P are both close to powers of the limit (as in
        Kuwashima and Hogben), so these are what is interpolated, on logarithmic axes.
        """
        limits = np.array(self.limits)
        if (same := np.flatnonzero(np.abs(limits - hs) <= 1e-9 * limits)).size:
            return self.calms[same[0]], self.storms[same[0]]
        if limits.size == 1:
            raise InputError(f"This site has durations for a limit of {limits[0]:g} m only, not {hs:g} m.")
        if hs == 0 or np.isinf(hs):
            return _NO_STORMS if hs else _NO_CALMS
        calm, storm = (np.array([spells.mean for spells in side]) for side in (self.calms, self.storms))
        hazard = np.exp(_along_limits(hs, limits, np.log(np.log1p(calm / storm)), rising=True))
        if not 1e-12 < hazard < 200:
            return _NO_STORMS if hazard > 1 else _NO_CALMS
        mean_storm = np.exp(_along_limits(hs, limits, np.log(storm), rising=False))
        position = np.interp(np.log(hs), np.log(limits), np.arange(limits.size))
        return (
            _blend(self.calms, position, mean_storm * np.expm1(hazard)),
            _blend(self.storms, position, mean_storm),
        )


def _along_limits(hs: float, limits: Floats, values: Floats, rising: bool) -> float:
    x = np.log(limits)
    if limits[0] <= hs <= limits[-1]:
        return float(np.interp(np.log(hs), x, values))
    # The last two fits rest on the fewest spells, so the slope comes from further in.
    end, inner = (0, min(3, x.size - 1)) if hs < limits[0] else (-1, -min(4, x.size))
    slope = (values[end] - values[inner]) / (x[end] - x[inner])
    return float(values[end] + (max(slope, 0) if rising else min(slope, 0)) * (np.log(hs) - x[end]))


def _blend(fits: tuple[Durations, ...], position: float, mean: float) -> Durations:
    """A distribution with this mean and a form between those of the two nearest fits."""
    row = min(int(position), len(fits) - 2)
    lower, upper, share = fits[row], fits[row + 1], position - row
    if isinstance(lower, Weibull) and isinstance(upper, Weibull):
        return Weibull(np.clip(lower.shape ** (1 - share) * upper.shape**share, *SHAPE_RANGE), mean)
    assert isinstance(lower, Empirical) and isinstance(upper, Empirical)
    if 0 < share < 1 and (lower.mean - mean) * (upper.mean - mean) <= 0:
        # A mixture alone can reach the mean, and leaves durations on the record's time step.
        share = share if lower.mean == upper.mean else (mean - lower.mean) / (upper.mean - lower.mean)
        return mixture([lower, upper], [1 - share, share])
    mixed = mixture([lower, upper], [1 - share, share])
    return Empirical(mixed.hours * mean / mixed.mean, mixed.exceedance)


@dataclass(frozen=True)
class KuwashimaHogben:
    """Durations from the distribution of Hs, after Kuwashima and Hogben (1986).

    With P the chance that Hs exceeds the limit H, and Hm its mean::

        mean storm = duration / (-ln P)^duration_exponent    mean calm = mean storm (1 - P) / P
        calm shape = shape_scaling (H / Hm)^-shape_exponent  storm shape = the same with +shape_exponent
    """

    hs: Weibull
    duration: float
    duration_exponent: float
    shape_scaling: float
    shape_exponent: float

    method = "event tree on Kuwashima-Hogben durations"

    def __post_init__(self) -> None:
        checked_number(self.hs.scale, "The scale of Hs", positive=True)
        for name in ("duration", "duration_exponent", "shape_scaling"):
            checked_number(getattr(self, name), name, positive=True)
        checked_number(self.shape_exponent, "shape_exponent")

    @classmethod
    def from_hs(cls, hs: Weibull) -> "KuwashimaHogben":
        """With the constants of their regression on North Sea sites."""
        checked_number(hs.scale, "The scale of Hs", positive=True)
        gamma = hs.shape + 1.8 * hs.location / (hs.mean - hs.location)
        return cls(hs, float(35 / np.sqrt(gamma)), 0.6 * gamma**0.287, 0.267 * gamma, 0.4)

    @property
    def hs_range(self) -> tuple[float, float]:
        lowest, highest = self.hs.isf(1 - np.array(_WORKABLE_RANGE))
        return float(lowest), float(highest)

    def at(self, hs: float) -> tuple[Durations, Durations]:
        with np.errstate(over="ignore"):
            hazard = np.float64(max(hs - self.hs.location, 0) / self.hs.scale) ** self.hs.shape
        if not 1e-12 < hazard < 200:
            return _NO_STORMS if hazard > 1 else _NO_CALMS
        mean_storm = self.duration / hazard**self.duration_exponent
        tilt = (hs / self.hs.mean) ** self.shape_exponent
        return (
            Weibull(np.clip(self.shape_scaling / tilt, *SHAPE_RANGE), mean_storm * np.expm1(hazard)),
            Weibull(np.clip(self.shape_scaling * tilt, *SHAPE_RANGE), mean_storm),
        )
