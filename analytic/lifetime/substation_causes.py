"""The independent causes of a substation's outages, and the history of one unit under each, from new.

A component has up to two causes. Its units fail one by one, and with a beta factor they also fail all together. As in
a fault tree, that common failure is an event of its own, in series with the units: it acts as one more unit that
carries the whole output. Each cause takes its share of the ends of a unit's life. So its time to failure is a geometric
number of lives, which for a constant rate is that share of the rate.

A repair makes a unit as good as new, and it does not age while it is out. Its failures are therefore a renewal process,
which is solved on a lattice of ages. See "Lifetime risk" in docs/equations.md.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np
from scipy.special import gammainc, gammaln, xlogy

from stormcalm.analytic.delay.lattice import convolve, renewals
from stormcalm.analytic.lifetime.outage import NODES, Outage
from stormcalm.inputs.lifetime.substation import Equipment, SubstationScenario
from stormcalm.inputs.numbers import HOURS_PER_YEAR, Floats

NEGLIGIBLE_CHANCE = 1e-9
"""Counts of failures are followed until more are this unlikely."""


@dataclass(frozen=True)
class Cause:
    """Like units that fail and are repaired independently. Arrays run over (age,) unless they say otherwise.

    Attributes
    ----------
    component : str
        The name of the component that it stops.
    units : int
        The number of units in parallel.
    capacity : float
        The share of the station's output that each can carry.
    mean_life : float
        The mean [h] of a unit's Weibull life.
    shape : float
        The shape of that life, which is 1 for a constant rate.
    share : float
        The share of the ends of a life that belong to this cause.
    repairs : int
        The number of the component's units that one failure leaves to be repaired.
    outage : Outage
        The outage that follows a failure.
    lifetime : float
        The station's life [h].
    """

    component: str
    units: int
    capacity: float
    mean_life: float
    shape: float
    share: float
    repairs: int
    outage: Outage
    lifetime: float

    @property
    def has_constant_rate(self) -> bool:
        """Whether a unit is as likely to fail at one age as at another."""
        return self.shape == 1

    @cached_property
    def rate(self) -> float:
        """A unit's failures in an hour of running [1/h], as a mean over the lifetime."""
        if self.has_constant_rate:
            return self.share / self.mean_life
        return float(self.failures.sum() / (self.lifetime * self.chance_up.mean()))

    @property
    def ages(self) -> Floats:
        """The ages [h] of the lattice."""
        return self._spacing * np.arange(NODES)

    @cached_property
    def failures(self) -> Floats:
        """The expected failures of one unit around each age. They add up to those of the lifetime."""
        return convolve(self._time_to_failure, renewals(self._cycle))

    @cached_property
    def chance_up(self) -> Floats:
        """The chance that a unit is up. It is out if it failed at some earlier age and that outage still lasts."""
        if self.has_constant_rate:
            return self.chance_up_at_constant_rate
        still_out = 1 - np.cumsum(self.outage.on_lattice(self._spacing))
        return np.clip(1 - convolve(self.failures, still_out), 0, 1)

    @cached_property
    def chance_up_at_constant_rate(self) -> Floats:
        """That chance for a unit that fails at `rate` whatever its age.

        It obeys 1 - up(t) = ∫ rate up(s) still_out(t - s) ds. On the lattice that is a division of power series.
        """
        spacing = self.lifetime / NODES
        still_out = 1 - np.cumsum(self.outage.on_lattice(spacing))
        changes = renewals(-self.rate * spacing * still_out)
        return np.clip(np.cumsum(changes), 0, 1)

    @cached_property
    def count_chances(self) -> Floats:
        """The chance that one unit fails 0, 1, 2 and more times in the lifetime, over (count,)."""
        at_least = [1.0]
        age_at_failure = self._time_to_failure
        while at_least[-1] > NEGLIGIBLE_CHANCE:
            at_least.append(float(age_at_failure.sum()))
            age_at_failure = convolve(age_at_failure, self._cycle)
        return np.maximum(-np.diff(at_least, append=0), 0)

    def counts_in_running(self, hours: Floats) -> Iterator[Floats]:
        """The chance of exactly 0, 1, 2 and more failures of one unit in a given time of running.

        Parameters
        ----------
        hours : ndarray
            Times of running [h], none longer than the lifetime.

        Yields
        ------
        ndarray
            For each count in turn, without end, its chance in each of those times.
        """
        if self.has_constant_rate:
            expected = self.rate * hours
            for failures in count():
                yield np.exp(xlogy(failures, expected) - expected - gammaln(failures + 1))
        step_ends = np.append(0, self.ages + self._spacing / 2)
        at_least = np.ones(hours.size)
        running_to_failure = self._time_to_failure
        while True:
            more = np.interp(hours, step_ends, np.append(0, np.cumsum(running_to_failure)))
            yield at_least - more
            at_least = more
            running_to_failure = convolve(running_to_failure, self._time_to_failure)

    @property
    def _spacing(self) -> float:
        """The time [h] between ages. Each stands for half a step on either side, so the last reaches the life's end."""
        return self.lifetime / (NODES - 0.5)

    @cached_property
    def _time_to_failure(self) -> Floats:
        """The distribution of the running time from one failure by this cause to the next."""
        scale = self.mean_life / np.exp(gammaln(1 + 1 / self.shape))
        edges = self._spacing * np.arange(NODES + 1)
        # Differences of E (age - life)+ share each life between two nodes, which keeps its mean however short it is.
        hazard = (edges / scale) ** self.shape
        time_since_end = -edges * np.expm1(-hazard) - self.mean_life * gammainc(1 + 1 / self.shape, hazard)
        has_ended = np.minimum(np.maximum.accumulate(np.diff(time_since_end) / self._spacing), 1)
        life = np.diff(has_ended, prepend=0)
        if self.share == 1:
            return life
        return self.share * convolve(life, renewals((1 - self.share) * life))

    @cached_property
    def _cycle(self) -> Floats:
        """The distribution of the time from one failure to the next, outage included."""
        return convolve(self._time_to_failure, self.outage.on_lattice(self._spacing))


def causes_of(scenario: SubstationScenario, name: str, outage: Outage) -> list[Cause]:
    """The causes of one component's outages.

    Parameters
    ----------
    scenario, name
        The station, and the name of the component.
    outage : Outage
        The outage that follows any of its failures.

    Returns
    -------
    list of Cause
        The failures of single units and those of all units together, as far as each has a share.
    """
    part: Equipment = scenario.components[name]
    mean_life = part.mean_life_hours * scenario.mtbf_factor
    shape = part.weibull.shape if part.weibull else 1
    lifetime = scenario.economics.years * HOURS_PER_YEAR
    common = part.common_share
    one_by_one = Cause(name, part.units, part.capacity, mean_life, shape, 1 - common, 1, outage, lifetime)
    together = Cause(name, 1, 1, mean_life, shape, common, part.units, outage, lifetime)
    return [cause for cause in (one_by_one, together) if cause.share > 0]
